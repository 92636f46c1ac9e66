//! Shares the time of a comparison among its goals, any of which may be costly or endless.
//!
//! The tasks are a path through a tree of goals. At a [choice](super::choice), one of several ways
//! to compare a pair is enough. Among the pairs of two applications, [one difference](super::round) is
//! enough. One rule serves both.
//!
//! > The goal that is running has a *turn*. When that is spent the other goals get theirs, and the
//! > next turns are longer. A goal inside another's turn gets only a share of it, and the shares
//! > shrink as goals use them up.
//!
//! Growing turns bound the work that is lost at each change. Shrinking shares keep the cost from
//! being exponential in the depth of the tree. Thunks keep the work of a turn that is cut short, and
//! no verdict comes of it.

use super::solver::Solver;
use super::task::{Step, Task};
use super::turn::{Allotment, Goal, Turn};
use crate::error::{Error, Stop};
use crate::machine::budget::Effort;
use crate::machine::evaluate::Evaluator;
use crate::machine::value::{Core, Pause};

impl Solver {
    /// Starts the clock of a comparison, unless it is running.
    #[inline]
    pub(super) fn start_comparing(&mut self, core: &mut Core) {
        let schedule = &mut self.run.schedule;
        if schedule.started == Effort::NEVER {
            schedule.started = core.budget.effort();
            schedule.next_round = schedule.started.after(core.budget.tuning().first_turn as u64);
            self.set_alarm(core);
        }
    }

    /// Tells the evaluator and the solver's own loop when the turn ends.
    #[inline]
    pub(super) fn set_alarm(&mut self, core: &mut Core) {
        core.budget.set_turn_ends(self.run.schedule.turn_ends());
        self.next_look = self.next_look.min(core.budget.turn_ends());
    }

    #[inline]
    pub(super) fn begin_turn(
        &mut self,
        core: &mut Core,
        goal: Goal,
        allotment: Allotment,
    ) -> Result<(), Stop> {
        let held = u32::try_from(self.run.held.len()).map_err(|_| Stop::HeapSize)?;
        let outer = std::mem::replace(&mut self.run.schedule.current, allotment);
        self.run.turns.push(Turn { goal, outer, task: self.run.tasks.len(), held });
        self.run.tasks.push(Task::Turn);
        self.set_alarm(core);
        Ok(())
    }

    /// Ends the innermost turn, whose task has been popped.
    #[inline]
    pub(super) fn leave_turn(&mut self, core: &mut Core) -> Goal {
        let turn = self.run.turns.pop().expect("a turn is under way");
        self.run.held.truncate(turn.held as usize);
        self.run.schedule.current = turn.outer;
        self.set_alarm(core);
        turn.goal
    }

    /// The goal of the innermost turn has reached a verdict.
    #[inline]
    pub(super) fn finish_turn(
        &mut self,
        core: &mut Core,
        evaluator: &mut Evaluator,
        equal: bool,
    ) -> Result<Step, Stop> {
        match self.leave_turn(core) {
            Goal::Choice(choice) => self.finish_way(core, choice, equal),
            Goal::Waiting { place } => self.finish_waiting(core, evaluator, place, equal),
        }
    }

    /// Finds whose time is up, and gives what runs instead.
    #[cold]
    pub(super) fn end_turn(
        &mut self,
        core: &mut Core,
        evaluator: &mut Evaluator,
    ) -> Result<Step, Pause> {
        let (schedule, now) = (&self.run.schedule, core.budget.effort());
        if now >= schedule.outer_ends {
            return Err(Pause::Turn);
        }
        if schedule.round.is_none() && now >= schedule.next_round {
            return Ok(self.start_round(core, evaluator)?);
        }
        // The turn of a waiting pair is not part of those under it.
        let is_cause =
            |turn: &Turn| turn.outer.ends > now || matches!(turn.goal, Goal::Waiting { .. });
        let position = self.run.turns.iter().rposition(is_cause).expect("a turn has set the end");
        Ok(self.cut(core, evaluator, position, false)?)
    }

    /// Ends the turn at a position with no verdict, because of its time or because it `has_failed`.
    fn cut(
        &mut self,
        core: &mut Core,
        evaluator: &mut Evaluator,
        position: usize,
        has_failed: bool,
    ) -> Result<Step, Stop> {
        let Turn { goal, task, .. } = self.run.turns[position];
        match goal {
            Goal::Choice(choice) => {
                self.unwind(core, evaluator, task)?;
                self.next_way(core, choice, has_failed)
            }
            Goal::Waiting { .. } => self.cut_waiting(core, evaluator, task),
        }
    }

    /// An error in work that may not be needed ends only that work.
    #[cold]
    pub(super) fn recover(
        &mut self,
        core: &mut Core,
        evaluator: &mut Evaluator,
        error: Box<Error>,
    ) -> Result<Step, Pause> {
        if matches!(*error, Error::Stopped(stop) if stop != Stop::NaturalSize) {
            return Err(Pause::Failed(error));
        }
        let is_speculation = |turn: &Turn| match turn.goal {
            Goal::Choice(choice) => choice.has_other_hope(),
            Goal::Waiting { .. } => true,
        };
        let (tasks, turns) = (&self.run.tasks, &self.run.turns);
        match turns.iter().rposition(is_speculation) {
            // A waiting pair must still be among the tasks, or it would be lost.
            Some(position)
                if matches!(turns[position].goal, Goal::Choice(_))
                    || tasks[turns[position].task + 1..].iter().any(|task| {
                        matches!(task, Task::Sides(..) | Task::Hook(_) | Task::Turn)
                    }) =>
            {
                self.run.step = Step::Compared(true);
                Ok(self.cut(core, evaluator, position, true)?)
            }
            // A difference among the pairs that wait would be the answer.
            None if tasks.iter().any(|task| matches!(task, Task::Pair(_))) => {
                evaluator.settle(core)?;
                (self.run.step, self.run.put_off) = (Step::Raise, Some(error));
                Ok(self.start_round(core, evaluator)?)
            }
            _ => Err(Pause::Failed(error)),
        }
    }

    /// When a callback that starts now must return. One that is cut short starts again. So, except
    /// in a choice between arguments and unfolding, it is cut only after a long time, and only by the
    /// outermost run that has something else to do.
    pub(super) fn callback_ends(&self, core: &Core) -> Effort {
        let (tasks, schedule) = (&self.run.tasks, &self.run.schedule);
        let (tuning, now) = (core.budget.tuning(), core.budget.effort());
        let has_pairs = schedule.started != Effort::NEVER
            && schedule.outer_ends == Effort::NEVER
            && core.is_lazy()
            && (tasks.len() > tuning.searched_tasks
                || tasks.iter().any(|task| matches!(task, Task::Pair(_))));
        let lenient = now.after(now.since(schedule.started).max(tuning.callback_turn as u64));
        let for_pairs = if has_pairs { schedule.turn_ends().max(lenient) } else { Effort::NEVER };
        let is_in_choice = schedule.current.share.is_some() && schedule.round.is_none();
        let least = if is_in_choice { now.after(tuning.first_turn as u64) } else { lenient };
        schedule.current.ends.max(least).min(for_pairs).min(schedule.outer_ends)
    }

    /// Drops the tasks from `height` on, with all that they hold. Their evaluations keep their work.
    pub(super) fn unwind(
        &mut self,
        core: &mut Core,
        evaluator: &mut Evaluator,
        height: usize,
    ) -> Result<(), Stop> {
        evaluator.settle(core)?;
        while self.run.tasks.len() > height {
            match self.pop_task() {
                Task::Turn => _ = self.leave_turn(core),
                Task::Resume | Task::Interrupted => {
                    evaluator.unpark(core);
                    evaluator.settle(core)?;
                }
                Task::Match(matching) => {
                    self.run.held.truncate(matching.bottom());
                    drop(self.blockers.end(matching.blockers as usize, matching.is_watcher));
                }
                Task::Rebuild { start, .. } => self.run.held.truncate(start as usize),
                _ => {}
            }
        }
        Ok(())
    }
}
