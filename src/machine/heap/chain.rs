//! Chains of spines, each of which has reduced to the next. A chain may be a cycle.

use super::memory::Heap;
use super::object::{Kind, Ref, spine};

impl Heap {
    /// What a spine has reduced to, if that stands for it whatever hook or arguments come later.
    #[inline]
    pub(crate) fn final_result(&self, spine: Ref) -> Option<Ref> {
        let is_final = !matches!(self.word(spine, spine::STATE), spine::BY_HOOK | spine::SHORT);
        self.field(spine, spine::UNFOLDED).get().filter(|_| is_final)
    }

    /// Makes a spine forget what it has reduced to, or why it is stuck.
    pub(crate) fn forget_result(&mut self, spine: Ref) {
        self.set_header(spine, self.header(spine).unmarked());
        self.set_word(spine, spine::STATE, 0);
        self.set_field(spine, spine::UNFOLDED, Ref::NULL);
    }

    /// Whether an object is a spine with no arguments.
    #[inline]
    pub(crate) fn is_bare(&self, object: Ref) -> bool {
        self.header(object).is(Kind::Spine) && self.word(object, spine::COUNT) == 0
    }

    /// Whether an object is a spine that has been rewritten for good.
    #[inline]
    pub(crate) fn is_rewritten(&self, object: Ref) -> bool {
        self.header(object).is(Kind::Spine) && self.word(object, spine::STATE) == spine::REWRITTEN
    }

    /// Whether an object is a spine that has a [final result](Self::final_result).
    #[inline]
    pub(crate) fn is_reduced(&self, object: Ref) -> bool {
        self.header(object).is(Kind::Spine) && self.final_result(object).is_some()
    }

    /// Follows indirections and rewrites for good, as a collection may.
    #[inline(always)]
    pub(crate) fn latest(&mut self, object: Ref) -> Ref {
        let first = self.resolve(object);
        if !self.is_rewritten(first) {
            return first;
        }
        let second = self.resolve(self.field(first, spine::UNFOLDED));
        if !self.is_rewritten(second) {
            return second;
        }
        self.compress(first, Self::is_rewritten, |heap, result| heap.resolve(result))
    }

    /// Follows unfoldings too. A rewritten spine goes on pointing at the next folded form, which
    /// is its result where definitions stay folded.
    #[inline]
    pub(crate) fn end_of_chain(&mut self, object: Ref) -> Ref {
        let first = self.latest(object);
        if self.is_reduced(first) {
            self.compress(first, Self::is_reduced, Self::latest)
        } else {
            first
        }
    }

    /// Finds the first object that is no link, or one link of a cycle. Points each link on the way
    /// at it, so that no chain is walked twice.
    #[inline(never)]
    fn compress(
        &mut self,
        first: Ref,
        is_link: impl Fn(&Self, Ref) -> bool,
        skip: impl Fn(&mut Self, Ref) -> Ref,
    ) -> Ref {
        let next = |heap: &mut Self, link| skip(heap, heap.field(link, spine::UNFOLDED));
        let (mut last, mut mark, mut links) = (first, first, 0_usize);
        while is_link(self, last) {
            (last, links) = (next(self, last), links + 1);
            if last == mark {
                break;
            }
            if links.is_power_of_two() {
                mark = last;
            }
        }
        let mut link = first;
        for _ in 0..links {
            if link == last {
                break;
            }
            let following = next(self, link);
            // A constant goes on naming the application that it is defined as.
            let is_definition = self.is_bare(link) && !self.is_bare(following);
            if following != last && !is_definition {
                self.set_field(link, spine::UNFOLDED, last);
            }
            link = following;
        }
        last
    }
}
