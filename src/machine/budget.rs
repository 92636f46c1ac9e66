//! Counts reductions and memory, and stops the machine at its limits.

use super::Machine;
use super::heap::occupied;
use crate::error::Stop;
use crate::limits::{Limits, Stats, step_allowance};

/// Steps outside the interpreter between two looks at the limits.
const POLL_INTERVAL: u64 = 1 << 10;
/// Steps along a possible cycle that count as one reduction.
const IDLE_STEPS: u64 = 16;
/// Steps that a call may take for each word that the heap has at its start.
const STEPS_PER_WORD: u64 = 16;
/// Where the clock starts, so that [`Budget::credit`] cannot take it below zero.
const EPOCH: u64 = 1 << 62;

pub(super) struct Budget {
    pub(super) limits: Limits,
    /// The limits that the next outermost call will take on.
    next_limits: Option<Limits>,
    /// Reductions so far, from [`EPOCH`].
    pub(super) clock: u64,
    /// The reading that the clock may reach: the end of the fuel, or of an attempt.
    pub(super) deadline: u64,
    /// The fuel that the outermost call began with.
    pub(super) granted: u64,
    /// The reading at which the counts were last reset.
    start: u64,
    /// All counts but `beta`, which is what the clock has beyond the others.
    pub(super) stats: Stats,
    /// The bytes that a walk under way holds outside the machine.
    pub(super) borrowed: usize,
    /// Steps outside the interpreter, and the count from which the outermost call's are reckoned.
    ticks: u64,
    first_tick: u64,
    idle_steps: u64,
    may_have_cycles: bool,
}

impl Budget {
    pub(super) fn new() -> Self {
        Self {
            limits: Limits::new(),
            next_limits: None,
            clock: EPOCH,
            deadline: u64::MAX,
            granted: 0,
            start: EPOCH,
            stats: Stats::default(),
            borrowed: 0,
            ticks: 0,
            first_tick: 0,
            idle_steps: 0,
            may_have_cycles: false,
        }
    }

    /// Gives an outermost call its fuel. Tells whether the limits are new.
    #[inline]
    pub(super) fn refuel(&mut self, unspent: u64, heap_words: usize) -> bool {
        let changed = self.next_limits.is_some();
        if changed {
            self.limits = self.next_limits.take().unwrap_or_default();
        }
        self.granted = self.limits.fuel.saturating_add(unspent);
        self.deadline = self.clock.saturating_add(self.granted);
        self.idle_steps = 0;
        // The call may have to walk values that earlier calls paid for.
        self.first_tick = self.ticks + STEPS_PER_WORD * heap_words as u64;
        changed
    }

    #[inline]
    pub(super) fn fuel(&self) -> u64 {
        self.deadline.saturating_sub(self.clock)
    }

    #[inline]
    pub(super) fn afford(&self, reductions: u64) -> Result<(), Stop> {
        if reductions > self.fuel() { Err(Stop::Fuel) } else { Ok(()) }
    }

    #[inline]
    pub(super) fn count_beta(&mut self) -> Result<(), Stop> {
        self.afford(1)?;
        self.clock += 1;
        Ok(())
    }

    #[inline]
    pub(super) fn count_unfolding(&mut self) -> Result<(), Stop> {
        self.count_beta()?;
        self.stats.unfoldings += 1;
        Ok(())
    }

    #[inline]
    pub(super) fn count_rewrite(&mut self) -> Result<(), Stop> {
        self.count_beta()?;
        self.stats.rewrites += 1;
        Ok(())
    }

    pub(super) fn refund_rewrite(&mut self) {
        self.clock -= 1;
        self.stats.rewrites = self.stats.rewrites.saturating_sub(1);
    }

    /// Going under a binder applies a function to a variable. That is no reduction of the term,
    /// so it is paid for in advance.
    #[inline]
    pub(super) fn credit(&mut self, binders: usize) {
        self.clock -= binders as u64;
    }

    /// Notes that values may be cyclic, because something is recursive.
    pub(super) fn expect_cycles(&mut self) {
        self.may_have_cycles = true;
    }

    /// Marks a step that follows remembered work. Around a cycle such steps go on for ever with
    /// no reduction, so where there may be one, fuel covers them too.
    #[inline]
    pub(super) fn idle(&mut self) -> Result<(), Stop> {
        if self.may_have_cycles { self.count_idle_step() } else { Ok(()) }
    }

    /// Counts a fraction of a reduction.
    #[inline]
    pub(super) fn count_idle_step(&mut self) -> Result<(), Stop> {
        self.idle_steps += 1;
        if self.idle_steps.is_multiple_of(IDLE_STEPS) { self.count_unfolding() } else { Ok(()) }
    }

    /// A measure of all the work done so far, reductions or not.
    #[inline]
    pub(super) fn effort(&self) -> u64 {
        self.clock.wrapping_add(self.ticks)
    }
}

impl Machine {
    /// Sets the limits of later calls. Each outermost call gets the whole of the fuel, and shares
    /// it with the calls that host functions make from within it.
    pub fn set_limits(&mut self, limits: Limits) {
        self.budget.next_limits = Some(limits);
    }

    /// The work done since the machine was made, or since [`reset_stats`](Self::reset_stats).
    pub fn stats(&self) -> Stats {
        let Budget { clock, start, stats, .. } = self.budget;
        Stats {
            beta: clock.saturating_sub(start + stats.unfoldings + stats.rewrites),
            peak_memory: stats.peak_memory.max(self.memory()),
            ..stats
        }
    }

    /// Zeroes the counts.
    pub fn reset_stats(&mut self) {
        self.budget.start = self.budget.clock;
        self.budget.stats = Stats::default();
    }

    /// Marks a step of any loop that may run long. It never collects.
    #[inline]
    pub(super) fn tick(&mut self) -> Result<(), Stop> {
        self.budget.ticks += 1;
        if self.budget.ticks.is_multiple_of(POLL_INTERVAL) { self.poll() } else { Ok(()) }
    }

    /// Checks that the steps outside the interpreter are in proportion to the fuel.
    pub(super) fn check_steps(&self) -> Result<(), Stop> {
        let steps = self.budget.ticks.saturating_sub(self.budget.first_tick);
        let allowance = step_allowance(self.budget.granted, self.code.len());
        if steps > allowance { Err(Stop::Fuel) } else { Ok(()) }
    }

    /// Checks every limit but the number of reductions.
    #[cold]
    pub(super) fn poll(&mut self) -> Result<(), Stop> {
        if self.code.is_exhausted() {
            return Err(Stop::TermSize);
        }
        self.check_steps()?;
        self.stack.note_depth();
        let memory = self.memory();
        let budget = &mut self.budget;
        budget.stats.peak_memory = budget.stats.peak_memory.max(memory);
        budget.limits.poll(budget.clock.saturating_sub(budget.start), memory)
    }

    /// The bytes that count against the memory limit.
    pub(super) fn memory(&self) -> usize {
        self.heap.bytes() + self.memory_beside_heap()
    }

    pub(super) fn memory_beside_heap(&self) -> usize {
        let readers = self.outer_readers.iter().chain([&self.reader]);
        self.stack.bytes()
            + self.budget.borrowed
            + self.code.bytes()
            + self.imports.bytes()
            + self.rules.bytes()
            + self.host.bytes()
            + occupied(&self.tasks)
            + occupied(&self.held)
            + self.solver.bytes()
            + readers.map(|reader| reader.bytes()).sum::<usize>()
    }
}
