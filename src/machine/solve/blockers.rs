//! Gathers what the matches under way have depended on, in case they fail.

use super::reasons::{Reason, Reasons};
use crate::machine::heap::{Kind, Ref, occupied, spine};
use crate::machine::value::Core;

/// A stack of reasons, of which each match owns those from some height on.
#[derive(Default)]
pub(super) struct Blockers {
    stack: Vec<Reason>,
    /// While a match waits for a comparison or a callback, whatever that finds stuck counts too.
    /// This is the height at the start of the latest such wait.
    pub(super) watch: Option<usize>,
}

impl Blockers {
    #[inline]
    pub(super) fn len(&self) -> usize {
        self.stack.len()
    }

    /// Notes what would have to change for a forced value to reduce.
    #[inline(always)]
    pub(super) fn note(&mut self, core: &Core, reasons: &mut Reasons, value: Ref) {
        if core.heap.header(value).is(Kind::Spine) {
            self.stack.push(match core.heap.word(value, spine::STATE) {
                0 => reasons.symbol(core.symbol_of(value)),
                state => Reason(state),
            });
        }
    }

    /// The same, if a match is waiting for this work.
    #[inline(always)]
    pub(super) fn meet(&mut self, core: &Core, reasons: &mut Reasons, value: Ref) {
        if let Some(start) = self.watch {
            self.meet_since(start, core, reasons, value);
        }
    }

    fn meet_since(&mut self, start: usize, core: &Core, reasons: &mut Reasons, value: Ref) {
        match core.is_lazy() && self.len() <= start + core.budget.tuning().watched {
            true => self.note(core, reasons, value),
            false => self.meet_anything(reasons),
        }
    }

    /// The work has an answer whose reasons are not known.
    pub(super) fn meet_anything(&mut self, reasons: &mut Reasons) {
        if let Some(start) = self.watch
            && (self.len() <= start || self.stack.last() != Some(&reasons.anything()))
        {
            self.stack.push(reasons.anything());
        }
    }

    /// A match starts to wait. Tells whether it is the outermost that does.
    pub(super) fn start_watch(&mut self) -> bool {
        self.watch.replace(self.len()).is_none()
    }

    /// A match has ended. Gives its reasons.
    #[inline]
    pub(super) fn end(&mut self, height: usize, ends_watch: bool) -> impl Iterator<Item = Reason> {
        self.watch = self.watch.filter(|_| !ends_watch).map(|start| start.min(height));
        self.stack.drain(height.min(self.stack.len())..)
    }

    pub(super) fn bytes(&self) -> usize {
        occupied(&self.stack)
    }
}
