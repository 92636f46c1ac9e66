//! The states of the solver: what it does next, and what waits for the answer.

use crate::machine::budget::Effort;
use crate::machine::code::{Mode, Symbol};
use crate::machine::heap::{Copier, Ref};
use crate::machine::options::Unfold;

/// How far an object is forced.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Depth {
    /// No further than the rewrite under way, for a direct evaluation to go on from.
    OneRewrite,
    /// Until no rule applies at its head.
    Rules,
    /// Until its head is not defined either.
    Definitions,
}

impl Depth {
    #[inline]
    pub(super) fn mode(self) -> Mode {
        if self == Self::Definitions { Mode::Direct } else { Mode::Folded }
    }
}

impl From<Unfold> for Depth {
    #[inline]
    fn from(unfold: Unfold) -> Self {
        if unfold == Unfold::Definitions { Self::Definitions } else { Self::Rules }
    }
}

/// What to do next, or the answer to hand to the top task.
#[derive(Clone, Copy)]
pub(super) enum Step {
    Force(Ref, Depth),
    /// Evaluates, and leaves every constant as it is.
    Peek(Ref),
    /// Rewrites a spine once.
    Rewrite(Ref),
    /// Ends the run with the error that it has put off.
    Raise,
    /// Goes on with the evaluation that has paused.
    Evaluate,
    /// Goes on with the match on top, which has asked the host in vain.
    Rematch,
    /// Finds an equal value that lacks the variable, or else answers `Compared(false)`.
    Strengthen {
        object: Ref,
        variable: Ref,
    },
    Forced(Ref),
    Compare(Ref, Ref),
    /// Compares two values, at least one of which reduces, by reducing.
    Reduce(Ref, Ref),
    Compared(bool),
}

/// What waits for an answer.
#[derive(Clone, Copy)]
pub(super) enum Task {
    /// Forces the evaluated value further.
    Force(Depth),
    /// Forces this spine again, now that the one it extends is rewritten or stuck.
    Retry(Ref, Depth),
    Match(Matching),
    /// Compares these, with the forced value in the place of the one at this position.
    Sides([Ref; 2], u8),

    /// Compares these next, if all is equal so far.
    Pair([Ref; 2]),
    /// The place of a pair that is having its turn, or has been found equal.
    Taken,
    /// Lies under the tasks of a [`Turn`](super::turn::Turn).
    Turn,
    /// Goes on with the parked evaluation that has asked a question.
    Resume,
    /// Stands for an evaluation that is parked for a round.
    Interrupted,
    /// Asks the hook about a pair that differs.
    Hook([Ref; 2]),
    Meeting(Meeting),
    /// Records the verdict on a pair. This keeps neither alive; a dead one becomes null.
    Remember {
        pair: [Ref; 2],
        since: Effort,
        moment: Moment,
    },

    /// Strengthens the parts of the forced value.
    Dissect {
        variable: Ref,
    },
    /// Takes the strengthened part at `next` of the value that is held from `start` on.
    Rebuild {
        start: u32,
        next: u32,
    },
    /// The three stages of taking `\x.f x` for `f`: with the body forced, with its last argument
    /// compared to the variable, and with the rest strengthened.
    ContractBody {
        function: Ref,
        variable: Ref,
        is_contracted: bool,
    },
    ContractArgument {
        function: Ref,
        variable: Ref,
        rest: Ref,
    },
    ContractRest {
        function: Ref,
    },
}

/// What the solver had seen when it began on something.
#[derive(Clone, Copy, Default)]
pub(super) struct Moment {
    /// Changes of the hook, or of a meaning that it has looked at. That two values differ is a fact
    /// for one epoch only.
    pub(super) epoch: u32,
    /// Uses of an equality that rests on the hook. What is found while this changes may rest on it.
    pub(super) hook_uses: u32,
}

/// A match under way. Its slots are on the `held` stack, around the spine at `base`.
#[derive(Clone, Copy)]
pub(super) struct Matching {
    pub(super) base: u32,
    pub(super) symbol: Symbol,
    /// The number of arguments.
    pub(super) count: u32,
    pub(super) group: u32,
    /// `END` until one of the group is chosen.
    pub(super) rule: u32,
    pub(super) test: u32,
    /// Where its part of the `blockers` stack starts.
    pub(super) blockers: u32,
    /// The solver's counts of these when it began.
    pub(super) hook_uses: u32,
    pub(super) wakings: u32,
    /// How to force the result.
    pub(super) depth: Depth,
    /// Whether the subject that it waits for has been through eta-contraction.
    pub(super) is_contracted: bool,
    /// Whether it is the outermost match that has waited for a comparison or a callback.
    pub(super) is_watcher: bool,
    /// Whether a collection has put the spine's result in its place, which may look just like it.
    pub(super) is_spine_dropped: bool,
}

impl Matching {
    /// The height of the `held` stack without its slots.
    #[inline]
    pub(super) fn bottom(&self) -> usize {
        (self.base - self.count) as usize
    }
}

/// A search for a form that two sides with different heads have in common.
#[derive(Clone, Copy)]
pub(super) struct Meeting {
    pub(super) forms: [Ref; 2],
    /// The first forms.
    pub(super) pair: [Ref; 2],
    pub(super) has_swapped: bool,
    /// The unfoldings that have led to each form, and the side that is unfolded.
    pub(super) depths: [u8; 2],
    pub(super) leader: u8,
}

impl Step {
    pub(super) fn trace(&mut self, copier: &mut Copier<'_>) {
        match self {
            Self::Force(object, _)
            | Self::Peek(object)
            | Self::Rewrite(object)
            | Self::Forced(object) => copier.keep(object),
            Self::Strengthen { object: first, variable: second }
            | Self::Compare(first, second)
            | Self::Reduce(first, second) => keep_all(copier, [first, second]),
            Self::Evaluate | Self::Raise | Self::Rematch | Self::Compared(_) => {}
        }
    }
}

impl Task {
    pub(super) fn trace(&mut self, copier: &mut Copier<'_>) {
        match self {
            Self::Retry(object, _)
            | Self::Dissect { variable: object }
            | Self::ContractRest { function: object } => copier.keep(object),
            Self::Sides(pair, _) | Self::Pair(pair) | Self::Hook(pair) => keep_all(copier, pair),
            Self::Meeting(Meeting { forms, pair, .. }) => {
                keep_all(copier, forms.iter_mut().chain(pair))
            }
            Self::ContractBody { function, variable, is_contracted: _ } => {
                keep_all(copier, [function, variable]);
            }
            Self::ContractArgument { function, variable, rest } => {
                keep_all(copier, [function, variable, rest]);
            }
            Self::Force(_)
            | Self::Match(_)
            | Self::Taken
            | Self::Turn
            | Self::Resume
            | Self::Interrupted => {}
            Self::Remember { .. } | Self::Rebuild { .. } => {}
        }
    }

    pub(super) fn trace_weak(&mut self, copier: &Copier<'_>) {
        if let Self::Remember { pair, .. } = self {
            *pair = pair.map(|object| copier.survivor(object).unwrap_or(Ref::NULL));
        }
    }
}

pub(super) fn keep_all<'a>(copier: &mut Copier<'_>, roots: impl IntoIterator<Item = &'a mut Ref>) {
    roots.into_iter().for_each(|root| copier.keep(root));
}
