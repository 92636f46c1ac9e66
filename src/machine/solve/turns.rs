//! The clocks by which one comparison shares its time among attempts and probes.

use std::collections::VecDeque;
use std::ops::Range;

use super::task::Step;
use crate::machine::budget::{Budget, Effort};

/// The state of the attempts under way.
#[derive(Clone, Copy)]
pub(super) struct Attempts {
    /// When the first of them ends, by [`Turns::now`].
    pub(super) end: Effort,
    /// The effort for inner attempts, unless the next will be an outermost one; and how many of
    /// them have been given up.
    pub(super) share: Option<u64>,
    pub(super) given_up: u64,
}

impl Attempts {
    pub(super) const NONE: Self = Self { end: Effort::NEVER, share: None, given_up: 0 };
}

/// A comparison of a waiting pair, above the work that it has interrupted.
pub(super) struct Probe {
    /// The positions of its `Task::Probe`, and of the task that it took its pair from.
    pub(super) marker: usize,
    pub(super) root: usize,
    /// What was so under it.
    pub(super) held: usize,
    pub(super) attempts: Attempts,
}

/// Some probes in a row.
pub(super) struct Round {
    /// The interrupted work: its step, its number of tasks, and whether it has an evaluation.
    pub(super) step: Step,
    pub(super) height: usize,
    pub(super) is_parked: bool,
    pub(super) started: Effort,
    /// The effort for all the probes, and when the latest ends.
    pub(super) length: u64,
    pub(super) probe_ends: Effort,
    /// How many probes there have been, and those that still have tasks.
    pub(super) count: u64,
    pub(super) probes: Vec<Probe>,
    /// The stretches of tasks that may have pairs left to probe. They take turns.
    pub(super) stretches: VecDeque<Range<usize>>,
}

pub(super) struct Turns {
    /// When the callback that this work is for must return.
    pub(super) outer_ends: Effort,
    pub(super) attempts: Attempts,
    /// When comparing began, and when the next round is due, by [`now`](Self::now).
    pub(super) started: Effort,
    pub(super) next_round: Effort,
    /// The effort that rounds have taken.
    pub(super) in_rounds: u64,
    pub(super) round: Option<Box<Round>>,
}

impl Turns {
    pub(super) fn new(outer_ends: Effort) -> Self {
        let (started, next_round) = (Effort::NEVER, Effort::NEVER);
        Self {
            outer_ends,
            attempts: Attempts::NONE,
            started,
            next_round,
            in_rounds: 0,
            round: None,
        }
    }

    /// The time without the rounds that have ended, so that they take nothing from an attempt.
    #[inline]
    pub(super) fn now(&self, budget: &Budget) -> Effort {
        budget.effort().before(self.in_rounds)
    }

    /// Starts the clock of the rounds, unless it is running.
    #[inline]
    pub(super) fn start_comparing(&mut self, budget: &Budget) {
        if self.started == Effort::NEVER {
            self.started = self.now(budget);
            self.next_round = self.started.after(budget.tuning.first_round as u64);
        }
    }

    /// When the running attempt or probe must stop.
    #[inline]
    pub(super) fn speculation_ends(&self) -> Effort {
        let probe_ends = self.round.as_ref().map_or(Effort::NEVER, |round| round.probe_ends);
        self.attempts.end.after(self.in_rounds).min(probe_ends).min(self.outer_ends)
    }

    /// When something else should run.
    #[inline]
    pub(super) fn turn_ends(&self) -> Effort {
        let next_round = if self.round.is_some() { Effort::NEVER } else { self.next_round };
        self.speculation_ends().min(next_round.after(self.in_rounds))
    }
}
