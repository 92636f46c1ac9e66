//! The state of the [scheduler](super::schedule): which goals are having a turn, and until when.

use std::collections::VecDeque;
use std::ops::Range;

use super::task::{Step, keep_all};
use crate::machine::budget::Effort;
use crate::machine::heap::{Copier, Ref};

/// A goal that has been given some time.
#[derive(Clone, Copy)]
pub(super) struct Turn {
    pub(super) goal: Goal,
    /// The time of the work around it.
    pub(super) outer: Allotment,
    /// The position of its task, and the height of the `held` stack.
    pub(super) task: usize,
    pub(super) held: u32,
}

#[derive(Clone, Copy)]
pub(super) enum Goal {
    Choice(Choice),
    /// The pair that waited at this position among the tasks.
    Waiting {
        place: usize,
    },
}

/// A way to compare two applications of constants that reduce.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Way {
    /// Compares the arguments, at a form where the heads are the same. A difference proves nothing.
    Meet,
    /// Reduces one constant at a time, and compares each new pair.
    Unfold,
    /// Evaluates both sides directly, and so sees no folded form.
    Direct,
}

#[derive(Clone, Copy)]
pub(super) struct Choice {
    pub(super) pair: [Ref; 2],
    /// What [`Way::Direct`] evaluates; null until its first turn.
    pub(super) copies: [Ref; 2],
    /// How many turns it has had. With `None` it has one share for the arguments, and then unfolds.
    pub(super) turn: Option<u8>,
    /// The effort of which its first turns are multiples.
    pub(super) part: u64,
    pub(super) has_one_head: bool,
    /// Whether it goes on taking turns once the heads no longer reduce, and whether they have
    /// stopped in this turn.
    pub(super) is_lasting: bool,
    pub(super) has_heads: bool,
}

impl Turn {
    pub(super) fn trace(&mut self, copier: &mut Copier<'_>) {
        if let Goal::Choice(Choice { pair, copies, .. }) = &mut self.goal {
            keep_all(copier, pair.iter_mut().chain(copies));
        }
    }
}

/// The time that the running goal has.
#[derive(Clone, Copy)]
pub(super) struct Allotment {
    /// When its turn ends, or one around it.
    pub(super) ends: Effort,
    /// The effort for the next goal inside it. With none, that goal takes turns of its own.
    pub(super) share: Option<u64>,
    /// The least effort of which the turns of a choice inside it are multiples. Were they to start
    /// small at every depth, each would cut short all those inside it, again and again.
    pub(super) part: u64,
    /// Whether it unfolds all that it meets, and so makes no choices.
    pub(super) is_direct: bool,
}

impl Allotment {
    const UNLIMITED: Self = Self { ends: Effort::NEVER, share: None, part: 0, is_direct: false };
}

pub(super) struct Schedule {
    pub(super) current: Allotment,
    /// How many goals have used up their share of the current turn.
    pub(super) spent_shares: u64,
    /// How many choices there have been between different heads.
    pub(super) head_choices: usize,
    /// When the callback that this work is for must return.
    pub(super) outer_ends: Effort,
    /// When comparing began, and when the pairs that wait have their next turn.
    pub(super) started: Effort,
    pub(super) next_round: Effort,
    pub(super) round: Option<Box<Round>>,
}

impl Schedule {
    pub(super) fn new(outer_ends: Effort) -> Self {
        let (started, next_round) = (Effort::NEVER, Effort::NEVER);
        Self {
            current: Allotment::UNLIMITED,
            spent_shares: 0,
            head_choices: 0,
            outer_ends,
            started,
            next_round,
            round: None,
        }
    }

    /// When something else should run.
    #[inline]
    pub(super) fn turn_ends(&self) -> Effort {
        let next_round = if self.round.is_some() { Effort::NEVER } else { self.next_round };
        self.current.ends.min(self.outer_ends).min(next_round)
    }
}

/// The turns of the [pairs that wait](super::round).
pub(super) struct Round {
    /// The interrupted work: its step, and its number of tasks.
    pub(super) step: Step,
    pub(super) height: usize,
    pub(super) started: Effort,
    pub(super) length: u64,
    /// How many pairs have had a turn.
    pub(super) count: u64,
    /// The stretches of tasks that may have pairs left. They give one each in turn.
    pub(super) stretches: VecDeque<Range<usize>>,
}
