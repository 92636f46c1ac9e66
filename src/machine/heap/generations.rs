//! Spares a large heap from being copied again and again.
//!
//! The objects that have survived a collection are *old*, and lie at the start of the space. A
//! *minor* collection leaves them in place, and adds the young survivors to them. It finds the young
//! objects that only old ones refer to by a *mark* on each old word that is set to a reference.
//!
//! A small heap has no old objects, since copying it is cheap. Nor has one in which minor
//! collections have proved not to pay, until its next full collection.
//!
//! A heap in which nearly all survives is *growing*. A full collection would copy it all and free
//! nothing, so that is put off for longer, while minor ones watch for the growth to end.

use super::memory::{Heap, SLACK};
use super::old::{MARKS_PER_WORD, Old};
use crate::machine::tuning::{Event, Tally, Tuning};

impl Heap {
    /// Whether the next collection may be a minor one.
    pub(crate) fn has_old(&self) -> bool {
        self.old.end > 0
    }

    /// Makes every object young, so that the next collection is a full one.
    pub(crate) fn forget_old(&mut self) {
        self.old = Old::default();
    }

    /// The word at this position has been set to a reference.
    #[inline(always)]
    pub(super) fn mark(&mut self, position: usize) {
        if 4 * position < self.old.end as usize {
            self.old.marks[position / MARKS_PER_WORD] |= 1 << (position % MARKS_PER_WORD);
        }
    }

    /// The end of the old objects and their marks, for the interpreter to mark its updates.
    #[inline]
    pub(crate) fn marks(&mut self) -> (u32, *mut u32) {
        (self.old.end, self.old.marks.as_mut_ptr())
    }

    /// After a full collection has set the limit, makes the survivors old if there are many.
    /// No limit will be above `most`.
    pub(crate) fn begin_generations(&mut self, [roots, needed, most]: [usize; 3], tuning: &Tuning) {
        if self.top > tuning.old && tuning.nursery > 0 {
            let most = most.min(self.space.capacity() - SLACK);
            self.old.limits = [self.full_limit(roots, needed, tuning).min(most), self.limit];
            self.promote(roots, needed, tuning);
        }
    }

    /// Sets the limit after a minor collection, of `young` words, in which the roots took this much
    /// work. Tells whether it has; if not, a full collection is due now.
    pub(crate) fn continue_generations(
        &mut self,
        [young, roots, needed]: [usize; 3],
        tuning: &Tuning,
        tally: &mut Tally,
    ) -> bool {
        self.old.limits[0] = self.old.limits[0].min(self.full_limit(roots, needed, tuning));
        // A minor collection copies what a full one will copy again. So it must free nearly all,
        // or else be putting that one off.
        if tally.when(self.is_growing, Event::HeapGrowing)
            || !tally.when(self.young() > young / 3, Event::GenerationsGivenUp)
        {
            return self.promote(roots, needed, tuning);
        }
        self.limit = self.old.limits[1];
        self.forget_old();
        self.top + needed <= self.limit
    }

    /// The words of the young objects.
    pub(crate) fn young(&self) -> usize {
        self.top - self.old.end as usize / 4
    }

    /// The `top` at which a full collection would be due, if there had just been one.
    fn full_limit(&self, roots: usize, needed: usize, tuning: &Tuning) -> usize {
        let factor = if self.is_growing { tuning.growth } else { 2 };
        self.top
            .saturating_mul(factor)
            .saturating_add(4 * self.room_for_young(roots, needed, tuning))
    }

    /// The roots and the marks are gone through at each collection, which bounds how often.
    fn room_for_young(&self, roots: usize, needed: usize, tuning: &Tuning) -> usize {
        let work = roots + self.top / (4 * MARKS_PER_WORD);
        needed + tuning.young + work * tuning.young.ilog2() as usize / 2
    }

    /// Makes all objects old, if there is room for young ones before a full collection is due.
    fn promote(&mut self, roots: usize, needed: usize, tuning: &Tuning) -> bool {
        let limit = self.top + self.room_for_young(roots, needed, tuning);
        let (marks, length) = (&mut self.old.marks, self.top.div_ceil(MARKS_PER_WORD));
        let fits = limit <= self.old.limits[0] && marks.try_reserve(length - marks.len()).is_ok();
        if fits {
            marks.resize(length, 0);
            (self.old.end, self.limit) = (4 * self.top as u32, limit);
        }
        fits
    }
}
