//! Counts reductions and enforces limits.

use std::cell::Cell;

use super::memory::live_bytes;
use crate::error::Stop;
use crate::limits::{Limits, Stats, step_allowance};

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
    /// The steps since the last reduction, and the nodes of the input, which allow for more.
    steps: Cell<u64>,
    input_nodes: Cell<usize>,
    /// The bytes that were live before the computation began.
    baseline: usize,
}

impl Meter {
    /// A full budget, whose counts go on from `stats`.
    pub(crate) fn new(limits: Limits, stats: Stats) -> Self {
        let (fuel, (steps, input_nodes)) = (limits.fuel.into(), Default::default());
        Self { fuel, limits, stats: stats.into(), steps, input_nodes, baseline: live_bytes() }
    }

    pub(crate) fn natural_bits(&self) -> usize {
        self.limits.natural_bits
    }

    pub(crate) fn stats(&self) -> Stats {
        self.stats.get()
    }

    pub(crate) fn count_input_node(&self) {
        self.input_nodes.update(|nodes| nodes + 1);
    }

    /// Does work that a caller may ask for any number of times, and so is no part of the steps.
    pub(crate) fn aside<T>(&self, work: impl FnOnce() -> T) -> T {
        let steps = self.steps.take();
        let result = work();
        self.steps.set(steps);
        result
    }

    /// Counts a step, and checks the limits. Every loop whose length the user controls calls it.
    pub(crate) fn poll(&self) -> Result<(), Stop> {
        self.steps.update(|steps| steps + 1);
        if self.steps.get() > step_allowance(self.limits.fuel, self.input_nodes.get()) {
            return Err(Stop::Fuel);
        }
        let (stats, memory) = (self.stats(), live_bytes().saturating_sub(self.baseline));
        if memory > stats.peak_memory {
            self.stats.set(Stats { peak_memory: memory, ..stats });
        }
        self.limits.poll(stats.reductions(), memory)
    }

    /// Pays for a reduction that is about to be made.
    pub(crate) fn spend(&self, reduction: Reduction) -> Result<(), Stop> {
        self.fuel.set(self.fuel.get().checked_sub(1).ok_or(Stop::Fuel)?);
        self.steps.set(0);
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
