//! Counts reductions, effort and memory, and stops the machine at its limits.
//!
//! *Fuel* is the user's bound on reductions, and running out of it ends a call. [`Effort`] is the
//! clock by which conversion shares its time, and the end of a turn only changes what runs next.

use super::tuning::{Event, Tally, Tuning};
use crate::error::Stop;
use crate::limits::{Limits, Stats, step_allowance};

/// Steps along a possible cycle that count as one reduction.
const IDLE_STEPS: u64 = 16;
/// Steps that a call may take for each word that the heap has at its start.
const STEPS_PER_WORD: u64 = 16;
/// A step outside the loop counts as this many reductions. It takes longer still, but a larger number
/// would let an endless goal use up more of the fuel.
const STEP_EFFORT: u64 = 2;
/// Where the clock starts, so that [`Budget::credit`] cannot take it below zero.
const EPOCH: u64 = 1 << 62;

/// A moment, as all the work that the machine has done until then, in reductions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Effort(u64);

impl Effort {
    pub(crate) const NEVER: Self = Self(u64::MAX);

    #[inline]
    pub(crate) fn after(self, steps: u64) -> Self {
        Self(self.0.saturating_add(steps))
    }

    /// After so many steps outside the loop.
    #[inline]
    pub(crate) fn after_steps(self, steps: usize) -> Self {
        self.after(STEP_EFFORT * steps as u64)
    }

    #[inline]
    pub(crate) fn since(self, earlier: Self) -> u64 {
        self.0.saturating_sub(earlier.0)
    }
}

/// Who holds memory. Each says how much before it polls, and the sum counts against the limit.
#[derive(Clone, Copy)]
pub(crate) enum Account {
    Heap,
    Code,
    Memo,
    Optimizer,
    Native,
    Stack,
    Solver,
    Reader,
    Host,
    /// The tables of a walk that is under way.
    Walk,
}

pub(crate) struct Budget {
    limits: Limits,
    /// The limits that the next outermost call will take on.
    next_limits: Option<Limits>,
    tuning: Tuning,
    tally: Tally,
    /// Reductions so far, from [`EPOCH`], and the reading at which the fuel is spent.
    clock: u64,
    fuel_ends: u64,
    /// The fuel that the outermost call began with.
    granted: u64,
    /// When evaluation must hand back to conversion.
    turn_ends: Effort,
    /// The reading at which the counts were last reset.
    start: u64,
    /// All counts but `beta`, which is what the clock has beyond the others.
    stats: Stats,
    usage: [usize; Account::Walk as usize + 1],
    /// Steps outside the loop, and the count from which the outermost call's are reckoned.
    ticks: u64,
    first_tick: u64,
    poll_mask: u64,
    idle_steps: u64,
    may_have_cycles: bool,
}

impl Budget {
    pub(crate) fn new(tuning: Tuning) -> Self {
        Self {
            limits: Limits::new(),
            next_limits: None,
            tuning,
            tally: Tally::default(),
            clock: EPOCH,
            fuel_ends: u64::MAX,
            granted: 0,
            turn_ends: Effort::NEVER,
            start: EPOCH,
            stats: Stats::default(),
            usage: Default::default(),
            ticks: 0,
            first_tick: 0,
            poll_mask: tuning.poll_interval.next_power_of_two() as u64 - 1,
            idle_steps: 0,
            may_have_cycles: false,
        }
    }

    #[inline(always)]
    pub(crate) fn limits(&self) -> &Limits {
        &self.limits
    }

    /// Sets the limits that the next outermost call will take on.
    pub(crate) fn set_limits(&mut self, limits: Limits) {
        self.next_limits = Some(limits);
    }

    #[inline(always)]
    pub(crate) fn tuning(&self) -> &Tuning {
        &self.tuning
    }

    /// Changes the weight from which nodes that are imported are shared, and gives the old one.
    pub(crate) fn replace_shared_weight(&mut self, weight: usize) -> usize {
        std::mem::replace(&mut self.tuning.shared_weight, weight)
    }

    #[inline]
    pub(crate) fn note(&mut self, event: Event) {
        self.tally.note(event);
    }

    /// Notes the event if it `happened`, and tells whether it did.
    #[inline]
    pub(crate) fn when(&mut self, happened: bool, event: Event) -> bool {
        self.tally.when(happened, event)
    }

    #[cfg(feature = "testing")]
    pub(crate) fn tally(&self) -> &Tally {
        &self.tally
    }

    /// What the heap needs, since it comes before the budget.
    pub(crate) fn for_heap(&mut self) -> (&Tuning, &mut Tally, &Limits) {
        (&self.tuning, &mut self.tally, &self.limits)
    }

    /// What the loop needs. It counts its unfoldings and rewrites itself.
    #[inline(always)]
    pub(crate) fn for_running(&mut self) -> (&Tuning, &mut Stats) {
        (&self.tuning, &mut self.stats)
    }

    pub(crate) fn count_collection(&mut self) {
        self.stats.collections += 1;
        self.note(Event::Collection);
    }

    pub(crate) fn granted(&self) -> u64 {
        self.granted
    }

    #[inline]
    pub(crate) fn turn_ends(&self) -> Effort {
        self.turn_ends
    }

    #[inline]
    pub(crate) fn set_turn_ends(&mut self, moment: Effort) {
        self.turn_ends = moment;
    }

    /// Gives an outermost call its fuel. Tells whether the limits are new.
    #[inline]
    pub(crate) fn refuel(&mut self, unspent: u64, heap_words: usize) -> bool {
        let changed = self.next_limits.is_some();
        if changed {
            self.limits = self.next_limits.take().unwrap_or_default();
        }
        self.granted = self.limits.fuel.saturating_add(unspent);
        self.fuel_ends = self.clock.saturating_add(self.granted);
        self.idle_steps = 0;
        // The call may have to walk values that earlier calls paid for.
        self.first_tick = self.ticks + STEPS_PER_WORD * heap_words as u64;
        changed
    }

    #[inline]
    pub(crate) fn fuel(&self) -> u64 {
        self.fuel_ends.saturating_sub(self.clock)
    }

    /// The work that the loop may do at once. Work is never less than reductions.
    #[inline]
    pub(crate) fn allowance(&self) -> usize {
        let turn = self.turn_ends.since(self.effort()).saturating_add(self.tuning.grace as u64);
        self.fuel().min(turn).min(self.tuning.slice as u64) as usize
    }

    #[inline]
    pub(crate) fn afford(&self, reductions: u64) -> Result<(), Stop> {
        if reductions > self.fuel() { Err(Stop::Fuel) } else { Ok(()) }
    }

    /// Counts reductions that an allowance has covered.
    #[inline]
    pub(crate) fn count_afforded(&mut self, reductions: u64) {
        self.clock += reductions;
    }

    #[inline]
    pub(crate) fn count_beta(&mut self) -> Result<(), Stop> {
        self.afford(1)?;
        self.clock += 1;
        Ok(())
    }

    #[inline]
    pub(crate) fn count_unfolding(&mut self) -> Result<(), Stop> {
        self.count_beta()?;
        self.stats.unfoldings += 1;
        Ok(())
    }

    #[inline]
    pub(crate) fn count_rewrite(&mut self) -> Result<(), Stop> {
        self.count_beta()?;
        self.stats.rewrites += 1;
        Ok(())
    }

    pub(crate) fn refund_rewrite(&mut self) {
        self.clock -= 1;
        self.stats.rewrites = self.stats.rewrites.saturating_sub(1);
    }

    /// Going under a binder applies a function to a variable. That is no reduction of the term,
    /// so it is paid for in advance.
    #[inline]
    pub(crate) fn credit(&mut self, binders: usize) {
        self.clock -= binders as u64;
    }

    /// Notes that values may be cyclic, because something is recursive.
    pub(crate) fn expect_cycles(&mut self) {
        self.may_have_cycles = true;
    }

    /// Marks a step that follows remembered work. Around a cycle such steps go on for ever with
    /// no reduction, so where there may be one, fuel covers them too.
    #[inline]
    pub(crate) fn idle(&mut self) -> Result<(), Stop> {
        if self.may_have_cycles { self.count_idle_step() } else { Ok(()) }
    }

    /// The reductions and other steps that have ever been taken.
    #[cfg(feature = "testing")]
    pub(crate) fn work(&self) -> u64 {
        (self.clock + self.ticks).saturating_sub(EPOCH)
    }

    /// Whether such steps have taken half of the outermost call's fuel.
    pub(crate) fn was_mostly_idle(&self) -> bool {
        self.may_have_cycles && self.idle_steps / IDLE_STEPS > self.granted / 2
    }

    /// Counts a fraction of a reduction.
    #[inline]
    pub(crate) fn count_idle_step(&mut self) -> Result<(), Stop> {
        self.idle_steps += 1;
        if self.idle_steps.is_multiple_of(IDLE_STEPS) { self.count_unfolding() } else { Ok(()) }
    }

    /// Counts a step of any loop that may run long. Tells whether it is time to poll.
    #[inline]
    pub(crate) fn tick(&mut self) -> bool {
        self.ticks += 1;
        self.ticks & self.poll_mask == 0
    }

    #[inline]
    pub(crate) fn count_steps(&mut self, steps: usize) {
        self.ticks += steps as u64;
    }

    /// The steps that have been taken outside the loop.
    #[cfg(native_code)]
    pub(crate) fn steps(&self) -> u64 {
        self.ticks
    }

    #[inline]
    pub(crate) fn effort(&self) -> Effort {
        Effort(self.clock + STEP_EFFORT * self.ticks)
    }

    #[inline]
    pub(crate) fn is_turn_over(&self) -> bool {
        self.effort() >= self.turn_ends
    }

    #[inline]
    pub(crate) fn set_usage(&mut self, account: Account, bytes: usize) {
        self.usage[account as usize] = bytes;
    }

    pub(crate) fn usage(&self, account: Account) -> usize {
        self.usage[account as usize]
    }

    /// The bytes that count against the memory limit, as the parts last gave them.
    pub(crate) fn memory(&self) -> usize {
        self.usage.iter().sum()
    }

    pub(crate) fn note_peak(&mut self) {
        self.stats.peak_memory = self.stats.peak_memory.max(self.memory());
    }

    /// Checks every limit but the number of reductions. The input allows steps by its `nodes`.
    pub(crate) fn poll(&mut self, nodes: usize) -> Result<(), Stop> {
        if self.ticks.saturating_sub(self.first_tick) > step_allowance(self.granted, nodes) {
            return Err(Stop::Fuel);
        }
        self.note_peak();
        self.limits.poll(self.clock.saturating_sub(self.start), self.memory())
    }

    /// The counts since the last reset.
    pub(crate) fn counts(&self) -> Stats {
        let others = self.stats.unfoldings + self.stats.rewrites;
        Stats { beta: self.clock.saturating_sub(self.start + others), ..self.stats }
    }

    pub(crate) fn reset_counts(&mut self) {
        (self.start, self.stats) = (self.clock, Stats::default());
    }
}
