//! Bounds on a computation, and counts of what it did.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering::Relaxed};

use crate::error::Stop;
use crate::term::Natural;

/// Bounds on a computation. There are none by default.
///
/// ```
/// let limits = lamrho::Limits::new().fuel(1_000_000).memory(64 << 20);
/// ```
#[derive(Clone, Debug)]
pub struct Limits {
    pub(crate) fuel: u64,
    pub(crate) memory: usize,
    pub(crate) natural_bits: usize,
    monitor: Option<Monitor>,
}

impl Default for Limits {
    fn default() -> Self {
        Self::new()
    }
}

impl Limits {
    /// No bounds.
    pub fn new() -> Self {
        Self { fuel: u64::MAX, memory: usize::MAX, natural_bits: Natural::MAX_BITS, monitor: None }
    }

    /// Allows each call this many [reductions](Stats::reductions).
    ///
    /// Walking a shared term as a tree can take exponential time with no reduction. So each unit
    /// of fuel, and each node of the input, also allows about a thousand steps of such work.
    #[must_use]
    pub fn fuel(mut self, reductions: u64) -> Self {
        self.fuel = reductions;
        self
    }

    /// Allows this many bytes for closures, stacks, code, tables and the result.
    #[must_use]
    pub fn memory(mut self, bytes: usize) -> Self {
        self.memory = bytes;
        self
    }

    /// Allows native naturals of this many bits, from 64 to 2^28, instead of [`Natural::MAX_BITS`].
    /// One operation cannot be cancelled, and on the largest numbers it takes seconds or more.
    #[must_use]
    pub fn natural_bits(mut self, bits: usize) -> Self {
        self.natural_bits = bits.clamp(64, 1 << 28);
        self
    }

    /// Lets another thread watch and cancel the computation.
    #[must_use]
    pub fn monitor(mut self, monitor: &Monitor) -> Self {
        self.monitor = Some(monitor.clone());
        self
    }

    /// The bytes that [`memory`](Self::memory) allows, or `usize::MAX`. A host that has two
    /// evaluators can so give each what the other leaves.
    pub fn memory_limit(&self) -> usize {
        self.memory
    }

    pub(crate) fn is_cancelled(&self) -> bool {
        self.monitor.as_ref().is_some_and(Monitor::is_cancelled)
    }

    /// Publishes progress and checks every bound but fuel. Called every few thousand steps.
    pub(crate) fn poll(&self, reductions: u64, memory: usize) -> Result<(), Stop> {
        if let Some(Monitor(shared)) = &self.monitor {
            shared.reductions.store(reductions, Relaxed);
            shared.memory.store(memory, Relaxed);
            if shared.cancelled.load(Relaxed) {
                return Err(Stop::Cancelled);
            }
        }
        if memory > self.memory { Err(Stop::Memory) } else { Ok(()) }
    }
}

/// The steps other than reductions that a computation with this fuel may take.
pub(crate) fn step_allowance(fuel: u64, input_nodes: usize) -> u64 {
    const STEPS_PER_UNIT: u64 = 1 << 10;
    const FREE_UNITS: u64 = 1 << 10;
    fuel.saturating_add(input_nodes as u64 + FREE_UNITS).saturating_mul(STEPS_PER_UNIT)
}

/// Watches and cancels computations from another thread. Clones share one state.
#[derive(Clone, Debug, Default)]
pub struct Monitor(Arc<Shared>);

#[derive(Debug, Default)]
struct Shared {
    cancelled: AtomicBool,
    reductions: AtomicU64,
    memory: AtomicUsize,
}

impl Monitor {
    /// A monitor that has cancelled nothing.
    pub fn new() -> Self {
        Self::default()
    }

    /// Stops the watched computations, and later ones until [`reset`](Self::reset).
    pub fn cancel(&self) {
        self.0.cancelled.store(true, Relaxed);
    }

    /// Whether [`cancel`](Self::cancel) is in force.
    pub fn is_cancelled(&self) -> bool {
        self.0.cancelled.load(Relaxed)
    }

    /// Withdraws a cancellation and zeroes the readings.
    pub fn reset(&self) {
        self.0.cancelled.store(false, Relaxed);
        self.0.reductions.store(0, Relaxed);
        self.0.memory.store(0, Relaxed);
    }

    /// A recent reading of [`Stats::reductions`].
    pub fn reductions(&self) -> u64 {
        self.0.reductions.load(Relaxed)
    }

    /// A recent reading of the bytes in use.
    pub fn memory(&self) -> usize {
        self.0.memory.load(Relaxed)
    }
}

/// Counts of the work done.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Stats {
    /// Beta reductions.
    pub beta: u64,
    /// Definitions unfolded.
    pub unfoldings: u64,
    /// Applications of rewrite rules, primitives, continuations and host functions.
    pub rewrites: u64,
    /// Garbage collections.
    pub collections: u64,
    /// The most bytes that counted against the memory limit.
    pub peak_memory: usize,
}

impl Stats {
    /// What fuel counts: beta reductions, unfoldings and rewrites.
    pub fn reductions(&self) -> u64 {
        self.beta + self.unfoldings + self.rewrites
    }
}
