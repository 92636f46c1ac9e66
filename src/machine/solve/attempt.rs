//! Comparing two applications of one reducible constant.
//!
//! Equal arguments prove them equal, and reducing them decides it; either may take for ever where
//! the other is quick. So the two take turns with growing allowances of fuel. Thunks keep the
//! work of a turn that is cut short, and no verdict comes of it.
//!
//! Only the outermost attempt takes turns; if all did, the cost would be exponential in their
//! depth. One inside it tries the arguments once, with a share that halves whenever it proves too
//! little, so that together they waste no more than the outermost turn at the arguments.

use super::{Step, Task};
use crate::error::Stop;
use crate::machine::Machine;
use crate::machine::heap::Ref;

/// The fuel of the first turn at the arguments is 2 to this power.
const FIRST_TURN: u32 = 12;
const SMALLEST_SHARE: u64 = 32;

#[derive(Clone, Copy)]
pub(crate) struct Attempt {
    pub(super) left: Ref,
    pub(super) right: Ref,
    /// The deadline to go back to, and the height of the `held` stack.
    outer_deadline: u64,
    held: u32,
    /// Even turns compare the arguments, odd ones reduce. An inner attempt has none.
    turn: Option<u8>,
}

impl Attempt {
    fn is_on_arguments(&self) -> bool {
        self.turn.is_none_or(|turn| turn.is_multiple_of(2))
    }
}

impl Machine {
    #[inline]
    pub(super) fn start_attempt(&mut self, left: Ref, right: Ref, turn: u8) -> Result<Step, Stop> {
        let attempt = Attempt {
            left,
            right,
            outer_deadline: self.budget.deadline,
            held: u32::try_from(self.held.len()).map_err(|_| Stop::HeapSize)?,
            turn: self.solver.share.is_none().then_some(turn),
        };
        self.tasks.push(Task::Attempt(attempt));
        let fuel = self.solver.share.unwrap_or_else(|| {
            let for_arguments: u64 = 1 << (FIRST_TURN + u32::from(turn & !1)).min(60);
            self.solver.share = Some(for_arguments / 2);
            // Reducing is the way that always decides, so it gets more.
            if attempt.is_on_arguments() { for_arguments } else { 4 * for_arguments }
        });
        self.budget.deadline = self.budget.clock.saturating_add(fuel).min(attempt.outer_deadline);
        Ok(if attempt.is_on_arguments() {
            self.compare_spines(left, right)
        } else {
            Step::Reduce(left, right)
        })
    }

    #[inline]
    fn leave_attempt(&mut self, attempt: Attempt) {
        self.budget.deadline = attempt.outer_deadline;
        if attempt.turn.is_some() {
            self.solver.share = None;
        }
    }

    /// A turn has reached a verdict. Different arguments prove nothing.
    #[inline]
    pub(super) fn end_attempt(&mut self, attempt: Attempt, equal: bool) -> Step {
        self.leave_attempt(attempt);
        if attempt.is_on_arguments() && !equal {
            Step::Reduce(attempt.left, attempt.right)
        } else {
            Step::Compared(equal)
        }
    }

    /// Drops the tasks above `base`, and with them the deadlines of their attempts.
    pub(crate) fn abandon_tasks(&mut self, base: usize) {
        while self.tasks.len() > base {
            match self.pop_task() {
                Task::Attempt(attempt) => self.leave_attempt(attempt),
                Task::Mode { compares_domains } => self.solver.compares_domains = compares_domains,
                _ => {}
            }
        }
    }

    /// A deadline has come. If it is that of an attempt above `base`, gives what follows it.
    #[cold]
    pub(super) fn end_attempt_in_time(&mut self, base: usize) -> Result<Step, Stop> {
        self.check_steps()?;
        let deadline = self.budget.deadline;
        let is_cause = |task: &Task| matches!(task, Task::Attempt(attempt) if attempt.outer_deadline > deadline);
        let position = self.tasks[base..].iter().rposition(is_cause).ok_or(Stop::Fuel)?;
        self.abandon_tasks(base + position + 1);
        self.settle()?;
        let Task::Attempt(attempt) = self.pop_task() else { unreachable!("the cause is on top") };
        self.held.truncate(attempt.held as usize);
        self.leave_attempt(attempt);
        let [left, right] = [attempt.left, attempt.right].map(|side| self.heap.resolve(side));
        match attempt.turn {
            Some(turn) if self.have_same_head(left, right) => {
                self.start_attempt(left, right, turn.saturating_add(1))
            }
            // A rule has overwritten a side, so there are no arguments left to try.
            Some(_) => Ok(Step::Compare(left, right)),
            None => {
                self.solver.share = self.solver.share.map(|share| (share / 2).max(SMALLEST_SHARE));
                Ok(Step::Reduce(left, right))
            }
        }
    }
}
