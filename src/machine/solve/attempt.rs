//! Comparing two applications of one reducible constant.
//!
//! Equal arguments prove them equal, and reducing them decides it; either may take for ever, or
//! fail, where the other is quick. So the two take turns of growing length. Thunks keep the work of
//! a turn that is cut short, and no verdict comes of it.
//!
//! Only the outermost attempt takes turns; if all did, the cost would be exponential in their
//! depth. One inside it tries the arguments once, with a share of the outermost turn. After `n` of
//! them have been given up the next gets `1 / (n + 1)` of that share, so that they waste little.
//!
//! Two applications of different constants are a *fork*, for as long as their heads reduce. Reducing
//! then takes turns with a [search](super::search) for a form that they have in common.

use super::solver::Solver;
use super::task::{Attempt, Step, Task};
use super::verdicts::Verdict;
use crate::error::Stop;
use crate::machine::evaluate::Evaluator;
use crate::machine::heap::Ref;
use crate::machine::tuning::Event;
use crate::machine::value::Core;

impl Attempt {
    fn is_on_arguments(&self) -> bool {
        self.turn.is_none_or(|turn| turn.is_multiple_of(2)) != self.is_fork
    }

    pub(super) fn is_reducing_fork(&self) -> bool {
        self.is_fork && !self.is_on_arguments()
    }
}

impl Solver {
    #[inline]
    pub(super) fn start_attempt(
        &mut self,
        core: &mut Core,
        pair: [Ref; 2],
        turn: u8,
        is_fork: bool,
    ) -> Result<Step, Stop> {
        let (tuning, now) = (&core.budget.tuning, self.run.turns.now(&core.budget));
        let attempts = &mut self.run.turns.attempts;
        let attempt = Attempt {
            pair,
            outer_ends: attempts.end,
            held: u32::try_from(self.run.held.len()).map_err(|_| Stop::HeapSize)?,
            turn: (is_fork || attempts.share.is_none()).then_some(turn),
            is_fork,
        };
        let length = match attempts.share {
            _ if is_fork => {
                (tuning.first_turn as u64)
                    << (turn & !1).min(48)
                    << if turn.is_multiple_of(2) { 2 } else { 0 }
            }
            Some(share) if attempts.given_up == 0 => share.max(tuning.least_turn as u64),
            Some(share) => (share / (attempts.given_up + 1)).max(tuning.least_turn as u64),
            None => {
                let for_arguments = (tuning.first_turn as u64) << (turn & !1).min(48);
                (attempts.share, attempts.given_up) = (Some(for_arguments / 2), 0);
                // Reducing is the way that always decides, so it gets more.
                if attempt.is_on_arguments() { for_arguments } else { 4 * for_arguments }
            }
        };
        attempts.end = attempts.end.min(now.after(length));
        self.run.tasks.push(Task::Attempt(attempt));
        self.set_alarm(core);
        Ok(match attempt.is_on_arguments() {
            true if is_fork => self.start_search(pair, turn / 2 % 2),
            true => self.compare_spines(core, pair),
            false => Step::Reduce(pair[0], pair[1]),
        })
    }

    #[inline]
    pub(super) fn leave_attempt(&mut self, attempt: Attempt) {
        self.run.turns.attempts.end = attempt.outer_ends;
        if attempt.turn.is_some() && !attempt.is_fork {
            self.run.turns.attempts.share = None;
        }
    }

    /// Reduces two values whose heads differ, in the fork that has led to them if there is one.
    #[inline]
    pub(super) fn fork(&mut self, core: &mut Core, pair: [Ref; 2]) -> Result<Step, Stop> {
        match self.run.tasks.last() {
            Some(Task::Attempt(attempt)) if attempt.is_reducing_fork() => {
                Ok(Step::Reduce(pair[0], pair[1]))
            }
            _ => self.start_attempt(core, pair, 0, true),
        }
    }

    /// Ends the fork that has led here, if there is one, so that it keeps nothing alive.
    #[inline]
    pub(super) fn leave_fork(&mut self, core: &mut Core) {
        if let Some(&Task::Attempt(attempt)) = self.run.tasks.last()
            && attempt.is_reducing_fork()
        {
            self.run.tasks.pop();
            self.leave_attempt(attempt);
            self.set_alarm(core);
        }
    }

    /// A turn has reached a verdict. Different arguments prove nothing.
    #[inline]
    pub(super) fn end_attempt(
        &mut self,
        core: &mut Core,
        attempt: Attempt,
        equal: bool,
    ) -> Result<Step, Stop> {
        self.leave_attempt(attempt);
        self.set_alarm(core);
        match (attempt.is_on_arguments(), equal, attempt.is_fork) {
            (true, false, true) => self.next_turn(core, attempt),
            (true, false, false) => Ok(Step::Reduce(attempt.pair[0], attempt.pair[1])),
            (is_search, _, is_fork) => {
                core.budget.tally.when(is_search && is_fork, Event::CommonFormFound);
                Ok(Step::Compared(equal))
            }
        }
    }

    /// The time of an attempt is up. Gives what follows it.
    pub(super) fn cut_attempt(
        &mut self,
        core: &mut Core,
        evaluator: &mut Evaluator,
    ) -> Result<Step, Stop> {
        let end = self.run.turns.attempts.end;
        let is_cause =
            |task: &Task| matches!(task, Task::Attempt(attempt) if attempt.outer_ends > end);
        let position =
            self.run.tasks.iter().rposition(is_cause).expect("an attempt has set the end");
        let attempt = self.drop_attempt(core, evaluator, position)?;
        self.next_turn(core, attempt)
    }

    /// The attempt at a position has met an error, which the other way may not.
    pub(super) fn fail_attempt(
        &mut self,
        core: &mut Core,
        evaluator: &mut Evaluator,
        position: usize,
    ) -> Result<Step, Stop> {
        let attempt = self.drop_attempt(core, evaluator, position)?;
        if attempt.is_fork || !attempt.is_on_arguments() {
            return self.next_turn(core, attempt);
        }
        self.verdicts.insert(attempt.pair, Verdict::ArgumentsFail);
        Ok(Step::Reduce(attempt.pair[0], attempt.pair[1]))
    }

    fn drop_attempt(
        &mut self,
        core: &mut Core,
        evaluator: &mut Evaluator,
        position: usize,
    ) -> Result<Attempt, Stop> {
        evaluator.settle(core)?;
        let Task::Attempt(attempt) = self.run.tasks[position] else {
            unreachable!("it is an attempt")
        };
        self.unwind(position);
        Ok(attempt)
    }

    fn next_turn(&mut self, core: &mut Core, attempt: Attempt) -> Result<Step, Stop> {
        let [left, right] = attempt.pair;
        match attempt.turn {
            Some(turn) if attempt.is_fork || core.have_same_head(left, right) => {
                core.note(Event::TurnEnded);
                self.start_attempt(
                    core,
                    attempt.pair,
                    turn.checked_add(1).unwrap_or(u8::MAX - 3),
                    attempt.is_fork,
                )
            }
            // A collection has put its result in the place of a side, so it has no arguments left.
            Some(_) => Ok(Step::Compare(left, right)),
            None => {
                core.note(Event::InnerAttemptGivenUp);
                self.run.turns.attempts.given_up += 1;
                Ok(Step::Reduce(left, right))
            }
        }
    }
}
