//! Tells whether a machine spends its time in the loop, which is all that native code speeds up.
//!
//! A proof checker mostly does not: it makes short evaluations, between which it unfolds and
//! matches. Counting their runs and going in and out of native code would only slow it.

use crate::machine::budget::{Budget, Effort};

#[derive(Default)]
pub(super) struct Load {
    /// When the last look was, with the betas and the other steps until then.
    last: Option<(Effort, u64, u64)>,
    pub(super) is_busy: bool,
    /// The betas of all the stretches that were busy.
    pub(super) betas: u64,
}

impl Load {
    #[inline]
    pub(super) fn measure(&mut self, budget: &Budget) {
        let (now, tuning) = (budget.effort(), budget.tuning());
        if self.last.is_some_and(|(then, ..)| now.since(then) < tuning.native_window as u64) {
            return;
        }
        let counts = budget.counts();
        let steps = budget.steps();
        let (_, old_betas, old_steps) = self.last.unwrap_or((now, counts.beta, steps));
        // The host may have reset the counts.
        let betas = counts.beta.saturating_sub(old_betas);
        self.is_busy = 2 * betas >= tuning.native_lead as u64 * steps.saturating_sub(old_steps);
        self.betas += if self.is_busy { betas } else { 0 };
        self.last = Some((now, counts.beta, steps));
    }
}
