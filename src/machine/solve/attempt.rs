//! Comparing two applications of one reducible constant.
//!
//! Equal arguments prove them equal, and reducing them decides it; either may take for ever where
//! the other is quick. So the two take turns with growing allowances of fuel. Thunks keep the
//! work of a turn that is cut short, and no verdict comes of it.

use super::{Step, Task};
use crate::error::Stop;
use crate::machine::Machine;
use crate::machine::heap::Ref;

/// The fuel of the first turn at the arguments is 2 to this power.
const FIRST_TURN: u32 = 12;

#[derive(Clone, Copy)]
pub(crate) struct Attempt {
    pub(super) left: Ref,
    pub(super) right: Ref,
    /// The deadline to go back to, and the height of the `held` stack.
    outer_deadline: u64,
    held: u32,
    /// Even turns compare the arguments, odd ones reduce.
    turn: u8,
}

impl Attempt {
    fn is_on_arguments(&self) -> bool {
        self.turn.is_multiple_of(2)
    }

    /// Reducing is the way that always decides, so it gets four times as much.
    fn fuel(&self) -> u64 {
        let turn = u32::from(self.turn);
        1 << (FIRST_TURN + turn + turn % 2).min(63)
    }
}

impl Machine {
    pub(super) fn start_attempt(&mut self, left: Ref, right: Ref, turn: u8) -> Result<Step, Stop> {
        let held = u32::try_from(self.held.len()).map_err(|_| Stop::HeapSize)?;
        let attempt = Attempt { left, right, outer_deadline: self.budget.deadline, held, turn };
        self.tasks.push(Task::Attempt(attempt));
        let deadline = self.budget.clock.saturating_add(attempt.fuel());
        self.budget.deadline = deadline.min(attempt.outer_deadline);
        Ok(if attempt.is_on_arguments() {
            self.compare_spines(left, right)
        } else {
            Step::Reduce(left, right)
        })
    }

    /// A turn has reached a verdict. Different arguments prove nothing.
    pub(super) fn end_attempt(&mut self, attempt: Attempt, equal: bool) -> Step {
        self.budget.deadline = attempt.outer_deadline;
        if attempt.is_on_arguments() && !equal {
            Step::Reduce(attempt.left, attempt.right)
        } else {
            Step::Compared(equal)
        }
    }

    /// Drops the tasks above `base`, and with them the deadlines of their attempts.
    pub(crate) fn abandon_tasks(&mut self, base: usize) {
        while self.tasks.len() > base {
            if let Task::Attempt(attempt) = self.pop_task() {
                self.budget.deadline = attempt.outer_deadline;
            }
        }
    }

    /// A deadline has come. If it is that of an attempt above `base`, starts its next turn.
    #[cold]
    pub(super) fn end_attempt_in_time(&mut self, base: usize) -> Result<Step, Stop> {
        let deadline = self.budget.deadline;
        let is_cause = |task: &Task| matches!(task, Task::Attempt(attempt) if attempt.outer_deadline > deadline);
        let position = self.tasks[base..].iter().rposition(is_cause).ok_or(Stop::Fuel)?;
        self.tasks.truncate(base + position + 1);
        self.settle()?;
        let Task::Attempt(attempt) = self.pop_task() else { unreachable!("the cause is on top") };
        self.held.truncate(attempt.held as usize);
        self.budget.deadline = attempt.outer_deadline;
        let [left, right] = [attempt.left, attempt.right].map(|side| self.heap.resolve(side));
        if self.have_same_head(left, right) {
            self.start_attempt(left, right, attempt.turn.saturating_add(1))
        } else {
            // A rule has overwritten a side, so there are no arguments left to try.
            Ok(Step::Compare(left, right))
        }
    }
}
