//! Cheney's copying collection. The machine supplies the roots.

#![allow(unsafe_code)]

use super::{Header, Heap, Kind, Ref, spine};
use crate::error::Stop;
use crate::machine::code::Entry;

/// A glued chain of unfoldings longer than this loses its middle, so that a loop through
/// definitions runs in constant space.
const LONGEST_CHAIN: usize = 32;

/// How many words ahead of the scan objects are fetched.
const LOOKAHEAD: usize = 64;

/// A collection under way. Every [`Ref`] given to it must be null or point at an object that was
/// valid when it began; the machine upholds that by visiting each of its roots exactly once.
pub(crate) struct Copier<'a> {
    heap: &'a mut Heap,
    entries: &'a [Entry],
    from: *mut u32,
    to: *mut u32,
    /// Words copied, and how many of them have had their fields copied too.
    copied: usize,
    scanned: usize,
}

impl<'a> Copier<'a> {
    pub(crate) fn new(heap: &'a mut Heap, entries: &'a [Entry]) -> Result<Self, Stop> {
        heap.reserve(0)?;
        if heap.spare.capacity() < heap.top {
            (heap.spare, heap.touched[1]) = (Heap::space_for(heap.top)?, 0);
        }
        heap.set_header(Ref::NULL, Header::moved(Ref::NULL));
        let (from, to) = (heap.space.base(), heap.spare.base());
        // SAFETY: the spare space holds at least `top >= 1` words.
        unsafe { to.write(Header::BLACKHOLE.0) };
        Ok(Self { heap, entries, from, to, copied: 1, scanned: 1 })
    }

    /// Copies an object, unless it has been, and gives its new place. Indirections vanish.
    #[inline]
    pub(crate) fn copy(&mut self, mut object: Ref) -> Ref {
        // SAFETY: `object` is valid, so its header gives its size and a closure's node has an
        // entry. Each object is copied once, so the copies fit a space as large as the old one.
        unsafe {
            loop {
                debug_assert!((object.0 as usize) < 4 * self.heap.top);
                let source = self.from.byte_add(object.0 as usize);
                let header = Header(source.read());
                if header.is_moved() {
                    return header.target();
                }
                if header.is_indirection() {
                    object = self.end_of_indirections(object);
                    continue;
                }
                let size = self.size(header);
                debug_assert!(self.copied + size <= self.heap.top);
                let target = self.to.add(self.copied);
                target.write(header.0);
                for field in 1..size {
                    // Volatile keeps this a plain loop: most objects are too short for `memcpy`.
                    target.add(field).write(source.add(field).read_volatile());
                }
                let copy = Ref((self.copied * 4) as u32);
                self.copied += size;
                source.write(Header::moved(copy).0);
                return copy;
            }
        }
    }

    /// Follows indirections, and shortens them so that no chain is walked twice.
    #[inline]
    fn end_of_indirections(&mut self, mut object: Ref) -> Ref {
        let end = self.heap.resolve(object);
        while object != end {
            let next = self.heap.header(object).target();
            self.heap.set_header(object, Header::indirection(end));
            object = next;
        }
        end
    }

    /// # Safety
    ///
    /// The header is that of a closure or cell in the heap.
    #[inline]
    unsafe fn size(&self, header: Header) -> usize {
        if header.is_closure() {
            debug_assert!(header.node().index() < self.entries.len());
            // SAFETY: every node has an entry.
            1 + usize::from(unsafe { self.entries.get_unchecked(header.node().index()) }.captures)
        } else {
            1 + header.length()
        }
    }

    /// Copies everything that the objects copied so far reach.
    pub(crate) fn copy_reachable(&mut self) {
        while self.scanned < self.copied {
            // SAFETY: `scanned` is the start of a copied object, whose fields from its kind's
            // first reference on are valid references, tagged only in a continuation.
            unsafe {
                let object = self.to.add(self.scanned);
                let header = Header(object.read());
                let size = self.size(header);
                // Closures and `Apply` cells, which most objects are, have no raw words.
                let kind = if header.is_closure() || header.is(Kind::Apply) {
                    None
                } else {
                    header.kind()
                };
                if kind == Some(Kind::Spine) {
                    let unfolded = object.add(spine::UNFOLDED);
                    unfolded.write(self.shorten_unfoldings(Ref(unfolded.read())).0);
                }
                for field in kind.map_or(1, Kind::first_reference)..size {
                    self.prefetch(self.scanned + field + LOOKAHEAD);
                    let word = object.add(field).read();
                    object.add(field).write(self.copy(Ref(word & !3)).0 | word & 3);
                }
                self.scanned += size;
            }
        }
    }

    /// Starts to load what a copied word would point at, if it is a reference. A breadth-first scan
    /// jumps about the old space, and in a large one each jump would wait for memory.
    #[inline(always)]
    fn prefetch(&self, position: usize) {
        if position < self.copied {
            #[cfg(all(target_arch = "x86_64", not(miri)))]
            // SAFETY: the copied words are initialised, and a prefetch of any address is harmless.
            unsafe {
                use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
                let offset = self.to.add(position).read() as usize;
                _mm_prefetch::<_MM_HINT_T0>(self.from.wrapping_byte_add(offset).cast());
            }
        }
    }

    /// What a spine that unfolds to `first` should point at.
    fn shorten_unfoldings(&mut self, first: Ref) -> Ref {
        let next = |heap: &Heap, object: Ref| {
            let object = heap.resolve(object);
            let unfolded =
                heap.header(object).is(Kind::Spine).then(|| heap.field(object, spine::UNFOLDED));
            unfolded.filter(|&unfolded| unfolded != Ref::NULL && heap.resolve(unfolded) != object)
        };
        let (mut last, mut length) = (first, 0);
        // The bound ends a cycle, which the loop below then breaks for good.
        while let Some(unfolded) = next(self.heap, last).filter(|_| length < self.heap.top) {
            (last, length) = (unfolded, length + 1);
        }
        if length <= LONGEST_CHAIN {
            return first;
        }
        let mut link = first;
        for _ in 0..length {
            let Some(unfolded) = next(self.heap, link) else { break };
            self.heap.set_word(self.heap.resolve(link), spine::UNFOLDED, last.0);
            link = unfolded;
        }
        last
    }

    /// The new place of an object, if something else kept it alive.
    #[inline]
    pub(crate) fn survivor(&self, object: Ref) -> Option<Ref> {
        let header = self.heap.header(self.heap.resolve(object));
        header.is_moved().then(|| header.target())
    }

    /// Moves the survivors back to the start of the space, which is still in the cache.
    pub(crate) fn finish(self) {
        debug_assert_eq!(self.scanned, self.copied);
        // SAFETY: the spaces are distinct, and no more was copied than the old one held.
        unsafe { self.from.copy_from_nonoverlapping(self.to, self.copied) };
        let [space, spare] = self.heap.touched;
        self.heap.touched = [space.max(self.heap.top), spare.max(self.copied)];
        self.heap.top = self.copied;
    }
}
