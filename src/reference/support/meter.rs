//! Counts reductions and enforces limits.

use std::cell::Cell;

use super::memory::live_bytes;
use crate::error::Stop;
use crate::limits::{Limits, Stats};

/// What fuel is spent on.
#[derive(Clone, Copy)]
pub(crate) enum Reduction {
    Beta,
    Unfolding,
    Rewrite,
}

/// The budget of one computation.
pub(crate) struct Meter {
    limits: Limits,
    fuel: Cell<u64>,
    stats: Cell<Stats>,
    /// The bytes that were live before the computation began.
    baseline: usize,
}

impl Meter {
    /// A full budget, whose counts go on from `stats`.
    pub(crate) fn new(limits: Limits, stats: Stats) -> Self {
        Self { fuel: limits.fuel.into(), limits, stats: stats.into(), baseline: live_bytes() }
    }

    pub(crate) fn stats(&self) -> Stats {
        self.stats.get()
    }

    /// Checks memory and cancellation. Every loop whose length the user controls calls it.
    pub(crate) fn poll(&self) -> Result<(), Stop> {
        let (stats, memory) = (self.stats(), live_bytes().saturating_sub(self.baseline));
        if memory > stats.peak_memory {
            self.stats.set(Stats { peak_memory: memory, ..stats });
        }
        self.limits.poll(stats.reductions(), memory)
    }

    /// Pays for a reduction that is about to be made.
    pub(crate) fn spend(&self, reduction: Reduction) -> Result<(), Stop> {
        self.fuel.set(self.fuel.get().checked_sub(1).ok_or(Stop::Fuel)?);
        let mut stats = self.stats();
        match reduction {
            Reduction::Beta => stats.beta += 1,
            Reduction::Unfolding => stats.unfoldings += 1,
            Reduction::Rewrite => stats.rewrites += 1,
        }
        self.stats.set(stats);
        Ok(())
    }
}
