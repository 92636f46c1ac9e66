//! Counts the steps of a graph, and knows when each budget ends.

use crate::limits::Limits;

/// The words that are built between two looks at the limits.
const POLL_INTERVAL: isize = 1 << 13;
/// About the memory that a reduction takes.
const STEP_BYTES: usize = 64;

/// Why the work under way is being unwound.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Halt {
    /// The innermost attempt has spent its budget.
    Deadline,
    /// The goal at this position has been computed by other means.
    Goal(usize),
    /// A limit was reached, or the host failed.
    Failure,
}

pub(super) struct Clock {
    pub(super) limits: Limits,
    /// The reductions so far, and those that remembered results have spared.
    pub(super) steps: u64,
    pub(super) spared: f64,
    /// The least of the next three.
    alarm: u64,
    pub(super) fuel_end: u64,
    pub(super) deadline: u64,
    /// When the host is next offered the pending goals.
    pub(super) next_offer: u64,
    countdown: isize,
    /// How many calls of the host are under way.
    pub(super) nesting: usize,
    pub(super) halt: Option<Halt>,
    /// The native stack that has been added.
    pub(super) stack_bytes: usize,
}

impl Clock {
    pub(super) fn new() -> Self {
        Self {
            limits: Limits::new(),
            steps: 0,
            spared: 0.0,
            alarm: u64::MAX,
            fuel_end: u64::MAX,
            deadline: u64::MAX,
            next_offer: u64::MAX,
            countdown: POLL_INTERVAL,
            nesting: 0,
            halt: None,
            stack_bytes: 0,
        }
    }

    /// Must follow each change of a budget.
    #[inline]
    pub(super) fn set_alarm(&mut self) {
        self.alarm = self.fuel_end.min(self.deadline).min(self.next_offer);
    }

    /// Counts a reduction, and tells whether some budget has ended.
    #[inline(always)]
    pub(super) fn step(&mut self) -> bool {
        self.steps += 1;
        self.steps > self.alarm
    }

    /// Counts other work, and tells whether it is time to look at the limits.
    #[inline(always)]
    pub(super) fn work(&mut self, words: usize) -> bool {
        self.countdown -= words as isize;
        self.countdown < 0
    }

    /// Brings the host's turn nearer, for a result that takes the memory of many steps.
    pub(super) fn hasten_offer(&mut self, bytes: usize) {
        if self.next_offer != u64::MAX {
            self.next_offer = self.next_offer.saturating_sub((bytes / STEP_BYTES) as u64);
            self.set_alarm();
        }
    }

    pub(super) fn restart_countdown(&mut self) {
        self.countdown = POLL_INTERVAL;
    }
}
