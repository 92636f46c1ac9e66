//! Cheney's copying collection. The other parts supply the roots.
//!
//! It neither moves nor changes an [old](super::generations) object before it finishes. So until
//! then every object outside the copy refers to the places that objects had when it began.

#![allow(unsafe_code)]

use super::memory::Heap;
use super::object::{Address, Header, Kind, Ref, spine};
use super::old::Old;
use crate::error::Stop;
use crate::machine::tuning::{Event, Tally, Tuning};

/// How many words ahead of the scan objects are fetched.
const LOOKAHEAD: usize = 64;

/// A collection under way. Every object given to it must be null or have been valid when it began;
/// each part upholds that by tracing each of its roots exactly once.
pub(crate) struct Copier<'a> {
    heap: &'a mut Heap,
    /// The number of fields in the closures of each node.
    captures: &'a [u8],
    tuning: &'a Tuning,
    tally: &'a mut Tally,
    from: *mut u32,
    /// Where the start of the heap would be, if the old objects lay before the copies.
    to: *mut u32,
    /// The address of the first object that may move. Null never does.
    young: u32,
    /// The end of the copies, and of those that have had their fields copied too, in words.
    copied: usize,
    scanned: usize,
    /// A measure of the work that roots and weak tables have taken, in words.
    work: usize,
}

/// How far a collection had come when it was put aside. All its roots had been copied.
pub(crate) struct Unfinished {
    copied: usize,
    scanned: usize,
    work: usize,
}

impl<'a> Copier<'a> {
    pub(crate) fn new(
        heap: &'a mut Heap,
        captures: &'a [u8],
        tuning: &'a Tuning,
        tally: &'a mut Tally,
    ) -> Result<Self, Stop> {
        heap.reserve(0)?;
        let start = heap.old.end.max(4) as usize / 4;
        if heap.spare.capacity() < heap.top - start {
            (heap.spare, heap.touched[1]) = (Heap::space_for(heap.top - start)?, 0);
        }
        let mut copier = Self::resume(
            heap,
            captures,
            tuning,
            tally,
            Unfinished { copied: start, scanned: start, work: 0 },
        );
        let marks = std::mem::take(&mut copier.heap.old.marks);
        Old::visit_marked(&marks, |position| {
            copier.copy(Address(copier.heap.words()[position]));
        });
        copier.heap.old.marks = marks;
        Ok(copier)
    }

    /// Takes up a collection that was put aside. Nothing has touched the heap since.
    pub(crate) fn resume(
        heap: &'a mut Heap,
        captures: &'a [u8],
        tuning: &'a Tuning,
        tally: &'a mut Tally,
        Unfinished { copied, scanned, work }: Unfinished,
    ) -> Self {
        let young = heap.old.end.max(4);
        let (from, to) = (heap.space.base(), heap.spare.base().wrapping_sub(young as usize / 4));
        Self { heap, captures, tuning, tally, from, to, young, copied, scanned, work }
    }

    /// Puts the collection aside. Until it is resumed and finished, no object may be used.
    pub(crate) fn put_aside(self) -> Unfinished {
        self.tally.note(Event::CollectionCancelled);
        Unfinished { copied: self.copied, scanned: self.scanned, work: self.work }
    }

    #[inline(always)]
    fn is_old(&self, object: Address) -> bool {
        object.0 < self.young
    }

    pub(crate) fn is_minor(&self) -> bool {
        self.heap.has_old()
    }

    /// Counts work on roots or weak tables, in words.
    #[inline]
    pub(crate) fn count_work(&mut self, words: usize) {
        self.work += words;
    }

    /// Keeps a root alive, and points it at its object's new place.
    pub(crate) fn keep(&mut self, root: &mut Ref) {
        self.work += 2;
        *root = Ref::new(self.copy(self.heap.address(*root)), self.heap.era.wrapping_add(1));
    }

    /// Copies an object, unless it has been, and gives its new place. Indirections vanish.
    #[inline(always)]
    pub(crate) fn copy(&mut self, mut object: Address) -> Address {
        // SAFETY: `object` is valid, so its header gives its size and a closure's node has an
        // entry. Each object is copied once, so the copies fit as many words as are young.
        unsafe {
            loop {
                debug_assert!((object.0 as usize) < 4 * self.heap.top);
                if self.is_old(object) {
                    return object;
                }
                let source = self.from.byte_add(object.0 as usize);
                let header = Header(source.read());
                if header.is_moved() {
                    return header.target();
                }
                if header.is_indirection() {
                    let next = Header(self.from.byte_add(header.0 as usize).read());
                    object = match next.is_indirection() {
                        true => self.end_of_indirections(object),
                        false => header.target(),
                    };
                    continue;
                }
                if header.is(Kind::Spine) && self.drop_rewritten(self.heap.at(object)) {
                    continue;
                }
                let size = self.size(header);
                debug_assert!(self.copied + size <= self.heap.top);
                let target = self.to.wrapping_add(self.copied);
                target.write(header.0);
                for field in 1..size {
                    // Volatile keeps this a plain loop: most objects are too short for `memcpy`.
                    target.add(field).write(source.add(field).read_volatile());
                }
                let copy = Address((self.copied * 4) as u32);
                self.copied += size;
                source.write(Header::moved(copy).0);
                return copy;
            }
        }
    }

    /// Follows indirections, and shortens them so that no chain is walked twice.
    #[inline(never)]
    fn end_of_indirections(&mut self, first: Address) -> Address {
        let mut object = self.heap.at(first);
        let end = self.heap.resolve(object);
        while object != end && !self.is_old(object.address) {
            let next = self.heap.field(object, 0);
            self.heap.set_header(object, Header::indirection(end.address));
            object = next;
        }
        end.address
    }

    /// Puts its result in the place of a rewritten spine, so that its arguments can die. Tells
    /// whether it did. The spine stays if they are known to live anyway, or are variables, since
    /// it shows that the value is the same term as another.
    #[inline(never)]
    fn drop_rewritten(&mut self, spine: Ref) -> bool {
        let (heap, young) = (&mut *self.heap, self.young);
        let is_free = |part| {
            let (part, header) = heap.inspect(part);
            part.address.0 < young || header.is_moved() || header.is(Kind::Variable)
        };
        if !heap.is_rewritten(spine) || heap.references(spine, spine::FUNCTION).all(is_free) {
            return false;
        }
        let result = heap.resolve(heap.field(spine, spine::UNFOLDED));
        if result != spine {
            heap.set_header(spine, Header::indirection(result.address));
        }
        self.tally.when(result != spine, Event::RewriteDropped)
    }

    /// # Safety
    ///
    /// The header is that of a closure or cell in the heap.
    #[inline]
    unsafe fn size(&self, header: Header) -> usize {
        if header.is_closure() {
            debug_assert!(header.node().index() < self.captures.len());
            // SAFETY: every node has its number of captures.
            1 + usize::from(*unsafe { self.captures.get_unchecked(header.node().index()) })
        } else {
            1 + header.length()
        }
    }

    /// Copies everything that the objects copied so far reach.
    pub(crate) fn copy_reachable(&mut self) {
        self.copy_reachable_unless(|| false);
    }

    /// The same, but gives up after any stride if it `is_cancelled`. Tells whether it is done.
    pub(crate) fn copy_reachable_unless(&mut self, is_cancelled: impl Fn() -> bool) -> bool {
        while self.scanned < self.copied {
            if self.heap.is_growing {
                self.heap
                    .spare
                    .prepare(self.copied - self.young as usize / 4 + 4 * self.tuning.scan_stride);
            }
            self.scan(self.scanned + self.tuning.scan_stride);
            if is_cancelled() {
                break;
            }
        }
        self.scanned == self.copied
    }

    /// Copies what the objects before the position `end` refer to.
    fn scan(&mut self, end: usize) {
        while self.scanned < self.copied.min(end) {
            // SAFETY: `scanned` is the start of a copied object, whose fields from its kind's
            // first reference on are valid references, tagged only in a continuation.
            unsafe {
                let object = self.to.wrapping_add(self.scanned);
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
                    let first = self.heap.at(Address(unfolded.read()));
                    unfolded.write(self.shorten_unfoldings(first).address.0);
                }
                for field in kind.map_or(1, Kind::first_reference)..size {
                    self.prefetch(self.scanned + field + LOOKAHEAD);
                    let word = object.add(field).read();
                    object.add(field).write(self.copy(Address(word & !3)).0 | word & 3);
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
                let offset = self.to.wrapping_add(position).read() as usize;
                _mm_prefetch::<_MM_HINT_T0>(self.from.wrapping_byte_add(offset).cast());
            }
        }
    }

    /// What a spine that unfolds to `first` should point at.
    fn shorten_unfoldings(&mut self, first: Ref) -> Ref {
        let young = self.young;
        let next = |heap: &Heap, object: Ref| {
            let object = heap.resolve(object);
            // What a hook has allowed must stay where it can be undone, and a short spine where
            // it can get more arguments.
            let is_link = object.address.0 >= young
                && heap.header(object).is(Kind::Spine)
                && !matches!(heap.word(object, spine::STATE), spine::BY_HOOK | spine::SHORT);
            let unfolded = is_link.then(|| heap.field(object, spine::UNFOLDED));
            unfolded.filter(|&unfolded| unfolded != Ref::NULL && heap.resolve(unfolded) != object)
        };
        let (mut last, mut length) = (first, 0);
        // The bound ends a cycle, which the loop below then breaks for good.
        while let Some(unfolded) = next(self.heap, last).filter(|_| length < self.heap.top) {
            (last, length) = (unfolded, length + 1);
        }
        if !self.tally.when(length > self.tuning.chain, Event::ChainShortened) {
            return first;
        }
        let mut link = first;
        for _ in 0..length {
            let Some(unfolded) = next(self.heap, link) else { break };
            self.heap.set_word(self.heap.resolve(link), spine::UNFOLDED, last.address.0);
            link = unfolded;
        }
        last
    }

    /// The new place of an object, if something else kept it alive.
    #[inline]
    pub(crate) fn survivor(&self, object: Ref) -> Option<Ref> {
        let address = self.survivor_at(self.heap.address(object))?;
        Some(Ref::new(address, self.heap.era.wrapping_add(1)))
    }

    #[inline]
    pub(crate) fn survivor_at(&self, address: Address) -> Option<Address> {
        self.moved_to(self.heap.resolve(self.heap.at(address)).address)
    }

    /// The same, unless the object has been overwritten with another.
    #[inline]
    pub(crate) fn moved_to(&self, address: Address) -> Option<Address> {
        let header = self.heap.header(self.heap.at(address));
        match self.is_old(address) {
            true => (!header.is_indirection()).then_some(address),
            false => header.is_moved().then(|| header.target()),
        }
    }

    /// The new place of an object that is still itself. A fact about a spine's form needs this,
    /// since [`survivor`](Self::survivor) may give the spine's result instead.
    #[inline]
    pub(crate) fn intact_survivor(&self, object: Ref) -> Option<Ref> {
        let address = self.moved_to(self.heap.address(object))?;
        Some(Ref::new(address, self.heap.era.wrapping_add(1)))
    }

    /// The words that have been kept.
    pub(crate) fn copied(&self) -> usize {
        self.copied
    }

    /// Moves the survivors back to the end of the old objects, where the space is still in the
    /// cache. Gives the [`work`](Self::work).
    pub(crate) fn finish(mut self) -> usize {
        debug_assert_eq!(self.scanned, self.copied);
        let mut marks = std::mem::take(&mut self.heap.old.marks);
        Old::visit_marked(&marks, |position| {
            let target = self.copy(Address(self.heap.words()[position]));
            self.heap.words_mut()[position] = target.0;
        });
        assert_eq!(self.scanned, self.copied, "what a marked word refers to has been copied");
        marks.fill(0);
        self.heap.old.marks = marks;

        let start = self.young as usize / 4;
        let survivors = self.copied - start;
        // SAFETY: the spaces are distinct, and no more was copied than was young.
        unsafe { self.from.add(start).copy_from_nonoverlapping(self.heap.spare.base(), survivors) };
        let [space, spare] = self.heap.touched;
        self.heap.touched = [space.max(self.heap.top), spare.max(survivors)];
        let keeps_most = survivors > (self.heap.top - start) / 4 * 3;
        self.heap.is_growing = keeps_most && (self.heap.is_growing || !self.heap.has_old());
        self.heap.past_work += (self.heap.top - self.copied + survivors + self.work) as u64;
        self.heap.top = self.copied;
        self.heap.era = self.heap.era.wrapping_add(1);
        self.work
    }
}
