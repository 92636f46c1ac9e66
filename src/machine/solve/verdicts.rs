//! What conversion has found out about pairs of values. It keeps none of them alive.

use crate::machine::heap::{Copier, NearbyMap, Ref};

#[derive(Clone, Copy)]
pub(super) enum Verdict {
    Equal {
        by_hook: bool,
    },
    Different {
        epoch: u32,
    },
    /// No verdict: comparing their arguments ends in an error. It says nothing of their results.
    ArgumentsFail,
}

#[derive(Default)]
pub(super) struct Verdicts(NearbyMap<[Ref; 2], Verdict>);

impl Verdicts {
    #[inline]
    pub(super) fn get(&self, pair: [Ref; 2]) -> Option<Verdict> {
        self.0.get(&pair).copied()
    }

    pub(super) fn insert(&mut self, pair: [Ref; 2], verdict: Verdict) {
        self.0.insert(pair, verdict);
    }

    /// Follows a collection that has copied all that lives.
    pub(super) fn trace_weak(&mut self, copier: &mut Copier<'_>, now: u32) {
        let forward = |([left, right], verdict): ([Ref; 2], Verdict)| match verdict {
            Verdict::Different { epoch } if epoch != now => None,
            Verdict::ArgumentsFail => {
                Some(([copier.intact_survivor(left)?, copier.intact_survivor(right)?], verdict))
            }
            _ => Some(([copier.survivor(left)?, copier.survivor(right)?], verdict)),
        };
        self.0 = std::mem::take(&mut self.0).into_iter().filter_map(forward).collect();
        copier.count_work(8 * self.0.len());
    }

    pub(super) fn bytes(&self) -> usize {
        20 * self.0.capacity()
    }
}
