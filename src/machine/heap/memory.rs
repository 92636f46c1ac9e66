//! The heap: objects of 32-bit words, allocated by bumping a cursor in one block.
//!
//! Allocation never moves an object: when the block is full it grows, and offsets stay valid.
//! Only a collection moves them.

#![allow(unsafe_code)]

use std::slice;

use super::object::{Address, Header, Kind, Ref, application};
use super::old::Old;
use super::pages::HUGE_PAGE;
use super::space::Space;
use crate::error::Stop;
use crate::machine::tuning::Tuning;

/// Words past the last object that the interpreter may read and ignore.
pub(crate) const SLACK: usize = 3;
/// What byte offsets of 32 bits reach.
const MAX_WORDS: usize = (1 << 30) - SLACK;

pub(crate) struct Heap {
    pub(super) space: Space,
    /// Where a collection puts the survivors before they return to the start of `space`.
    pub(super) spare: Space,
    /// The words in use. All are initialised, and `top + SLACK` is within the space.
    pub(super) top: usize,
    /// The `top` at which a collection is due. `limit + SLACK` is within the space.
    pub(super) limit: usize,
    pub(super) old: Old,
    /// Whether the last full collection, and each minor one since, kept most of what it found.
    pub(super) is_growing: bool,
    /// The limit of a busy machine with little live data. The usual one fits a level-two cache.
    /// With 0, every allocation makes a collection due.
    nursery: usize,
    first_limit: usize,
    /// The most words of `space` and of `spare` that were in use at a collection.
    pub(super) touched: [usize; 2],
    /// The number of collections, with which a debug build stamps each [`Ref`].
    pub(super) era: u32,
    /// The words that had been allocated, copied or traced by the end of the last collection, less
    /// those that it left.
    pub(super) past_work: u64,
}

impl Heap {
    pub(crate) fn new(tuning: &Tuning) -> Self {
        let (space, spare) = (Space::empty(), Space::empty());
        Self {
            space,
            spare,
            top: 0,
            limit: 0,
            old: Old::default(),
            is_growing: false,
            nursery: tuning.nursery,
            first_limit: tuning.first_heap,
            touched: [0; 2],
            era: 0,
            past_work: 0,
        }
    }

    #[inline(always)]
    pub(super) fn words(&self) -> &[u32] {
        // SAFETY: the first `top` words of the space are initialised.
        unsafe { slice::from_raw_parts(self.space.base(), self.top) }
    }

    #[inline(always)]
    pub(super) fn words_mut(&mut self) -> &mut [u32] {
        // SAFETY: as in `words`, and `&mut self` makes the access exclusive.
        unsafe { slice::from_raw_parts_mut(self.space.base(), self.top) }
    }

    /// The object at an address that the heap, the stack or the code holds.
    #[inline(always)]
    pub(crate) fn at(&self, address: Address) -> Ref {
        Ref::new(address, self.era)
    }

    #[inline(always)]
    pub(crate) fn address(&self, object: Ref) -> Address {
        object.checked(self.era)
    }

    #[inline(always)]
    fn position(&self, object: Ref) -> usize {
        self.address(object).0 as usize / 4
    }

    #[inline(always)]
    pub(crate) fn word(&self, object: Ref, field: usize) -> u32 {
        self.words()[self.position(object) + field]
    }

    /// The number in two words, the lower first.
    #[inline]
    pub(crate) fn double_word(&self, object: Ref, field: usize) -> u64 {
        u64::from(self.word(object, field + 1)) << 32 | u64::from(self.word(object, field))
    }

    /// Sets a word that is no reference.
    #[inline(always)]
    pub(crate) fn set_word(&mut self, object: Ref, field: usize, word: u32) {
        let position = self.position(object) + field;
        self.words_mut()[position] = word;
    }

    #[inline(always)]
    pub(crate) fn field(&self, object: Ref, field: usize) -> Ref {
        self.at(Address(self.word(object, field)))
    }

    #[inline]
    pub(crate) fn set_field(&mut self, object: Ref, field: usize, target: Ref) {
        self.set_word(object, field, self.address(target).0);
        self.mark(self.position(object) + field);
    }

    #[inline(always)]
    pub(crate) fn header(&self, object: Ref) -> Header {
        Header(self.word(object, 0))
    }

    /// Sets a header that is no indirection.
    #[inline(always)]
    pub(crate) fn set_header(&mut self, object: Ref, header: Header) {
        self.set_word(object, 0, header.0);
    }

    /// Overwrites an object with an indirection to another, unless that leads back to it.
    #[inline]
    pub(crate) fn redirect(&mut self, object: Ref, target: Ref) {
        let target = self.resolve(target);
        if target != object {
            self.set_field(object, 0, target);
        }
    }

    /// Lets an object be evaluated directly, if it is a thunk. Gives the object.
    #[inline]
    pub(crate) fn mark_direct(&mut self, object: Ref) -> Ref {
        let header = self.header(object);
        if header.is_thunk() {
            self.set_header(object, header.marked());
        }
        object
    }

    /// Makes an object keep its folded form when it is evaluated, if it is a thunk. Gives the object.
    #[inline(always)]
    pub(crate) fn keep_folded(&mut self, object: Ref) -> Ref {
        let header = self.header(object);
        if header.is_direct_thunk() {
            self.set_header(object, header.unmarked());
        }
        object
    }

    /// The first `size` words of an object, its header among them.
    #[inline(always)]
    pub(crate) fn object(&self, object: Ref, size: usize) -> &[u32] {
        &self.words()[self.position(object)..][..size]
    }

    /// The words of a cell from the field `first` on.
    #[inline]
    pub(crate) fn fields(&self, cell: Ref, first: usize) -> &[u32] {
        &self.object(cell, 1 + self.header(cell).length())[first..]
    }

    /// The same, where they are references.
    #[inline]
    pub(crate) fn references(
        &self,
        cell: Ref,
        first: usize,
    ) -> impl DoubleEndedIterator<Item = Ref> + ExactSizeIterator {
        self.fields(cell, first).iter().map(|&word| self.at(Address(word)))
    }

    /// Follows indirections.
    #[inline(always)]
    pub(crate) fn resolve(&self, object: Ref) -> Ref {
        self.inspect(object).0
    }

    /// Follows indirections, and gives the header at their end too.
    #[inline(always)]
    pub(crate) fn inspect(&self, mut object: Ref) -> (Ref, Header) {
        loop {
            let header = self.header(object);
            if !header.is_indirection() {
                return (object, header);
            }
            object = self.at(Address(header.0));
        }
    }

    /// Like [`inspect`](Self::inspect), but an `Apply` of a neutral function, which takes no
    /// evaluation, becomes the value that it is.
    #[inline(always)]
    pub(crate) fn inspect_neutral(&mut self, object: Ref) -> (Ref, Header) {
        let (object, mut header) = self.inspect(object);
        if header.is(Kind::Apply)
            && self.header(self.field(object, application::FUNCTION)).is_neutral()
        {
            header = header.into_rigid();
            self.set_header(object, header);
        }
        (object, header)
    }

    /// Goes down the applications of a neutral `head` to one argument that have not been visited,
    /// as in a numeral, and marks them. Gives what follows them, and their number up to `most`.
    #[inline]
    pub(crate) fn visit_chain(&mut self, head: Ref, first: Ref, most: usize) -> (Ref, usize) {
        const LINKS: [Header; 2] = [Header::cell(Kind::Rigid, 2), Header::cell(Kind::Apply, 2)];
        let (head, mut position, mut links) = (self.address(head).0, self.position(first), 0);
        let words = self.words_mut();
        while links < most
            && let Some([header, function, argument]) = words.get_mut(position..position + 3)
            && (Header(*header) == LINKS[0] || Header(*header).unmarked() == LINKS[1])
            && *function == head
        {
            *header = LINKS[0].visited().0;
            (position, links) = (*argument as usize / 4, links + 1);
        }
        (self.at(Address(4 * position as u32)), links)
    }

    /// A new object with these raw words, and then these references, after its header.
    #[inline(always)]
    pub(crate) fn allocate(
        &mut self,
        header: Header,
        raw: &[u32],
        references: &[Ref],
    ) -> Result<Ref, Stop> {
        self.allocate_from(header, raw, references.iter().copied())
    }

    #[inline(always)]
    pub(crate) fn allocate_from(
        &mut self,
        header: Header,
        raw: &[u32],
        mut references: impl ExactSizeIterator<Item = Ref>,
    ) -> Result<Ref, Stop> {
        let size = 1 + raw.len() + references.len();
        self.reserve(size)?;
        let object = self.at(Address((self.top * 4) as u32));
        // SAFETY: `reserve` made room, and nothing given can borrow from the heap.
        unsafe {
            let start = self.space.base().add(self.top);
            start.write(header.0);
            start.add(1).copy_from_nonoverlapping(raw.as_ptr(), raw.len());
            for position in 1 + raw.len()..size {
                start.add(position).write(self.address(references.next().unwrap_or(Ref::NULL)).0);
            }
        }
        self.top += size;
        Ok(object)
    }

    #[inline(always)]
    pub(crate) fn cell(
        &mut self,
        kind: Kind,
        raw: &[u32],
        references: &[Ref],
    ) -> Result<Ref, Stop> {
        let length = raw.len() + references.len();
        if length > Header::MAX_LENGTH {
            return Err(Stop::HeapSize);
        }
        self.allocate(Header::cell(kind, length), raw, references)
    }

    /// Makes sure that `words` more can be allocated without fail.
    #[inline]
    pub(crate) fn reserve(&mut self, words: usize) -> Result<(), Stop> {
        if self.top + words + SLACK > self.space.capacity() { self.enlarge(words) } else { Ok(()) }
    }

    #[cold]
    fn enlarge(&mut self, words: usize) -> Result<(), Stop> {
        let needed = (self.top + 1 + words).max(self.first_limit);
        let larger = Self::space_for(needed)?;
        // SAFETY: the new space is distinct, and has room for the words in use and one more.
        unsafe {
            larger.base().write(Header::BLACKHOLE.0);
            larger.base().copy_from_nonoverlapping(self.space.base(), self.top);
        }
        self.space = larger;
        self.top = self.top.max(1);
        self.limit = self.limit.max(self.first_limit.min(self.nursery));
        Ok(())
    }

    pub(super) fn space_for(words: usize) -> Result<Space, Stop> {
        if words > MAX_WORDS {
            return Err(Stop::HeapSize);
        }
        Space::new(words + SLACK, words.saturating_mul(4).min(MAX_WORDS) + SLACK)
    }

    /// Maps the pages that so many more words would reach. A heap that is not growing is used again
    /// and again, which pays for huge pages at any price.
    #[inline]
    pub(crate) fn prepare(&mut self, words: usize) {
        if self.is_growing {
            self.space.prepare(self.top + words.min(self.room()));
        }
    }

    /// The words that may be allocated before a collection is due.
    #[inline]
    pub(crate) fn room(&self) -> usize {
        self.limit.saturating_sub(self.top)
    }

    #[inline]
    pub(crate) fn is_full(&self) -> bool {
        self.top > self.limit
    }

    /// The words in use.
    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.top
    }

    /// The words that have ever been allocated, copied or traced.
    #[cfg(feature = "testing")]
    pub(crate) fn work(&self) -> u64 {
        self.past_work + self.top as u64
    }

    /// The memory that the heap has touched.
    pub(crate) fn bytes(&self) -> usize {
        4 * (self.touched[0].max(self.top) + self.touched[1] + self.old.marks.len())
    }

    /// The start of the space, for the interpreter to allocate in.
    #[inline]
    pub(crate) fn base(&mut self) -> *mut u32 {
        self.space.base()
    }

    /// Takes in what the interpreter allocated.
    ///
    /// # Safety
    ///
    /// The first `top` words are initialised, and no more than [`room`](Self::room) are new.
    #[inline]
    pub(crate) unsafe fn set_len(&mut self, top: usize) {
        debug_assert!(top <= self.top + self.room());
        self.top = top;
    }

    /// Sets the next limit after a full collection that left `self.top` words and scanned `roots` more.
    ///
    /// The room is a multiple of the work done, which bounds the collector's share of the time.
    /// `most` bounds the limit; `needed` words must fit under it.
    pub(crate) fn resize(
        &mut self,
        [roots, needed, most]: [usize; 3],
        tuning: &Tuning,
    ) -> Result<(), Stop> {
        let live = self.top;
        // The multiple falls as memory gets dearer.
        let room = (32 * live)
            .min(tuning.cached_room)
            .max((8 * live).min(tuning.cheap_room))
            .max(2 * live);
        let wanted = match self.nursery {
            0 => 0,
            // Tests ask for frequent collections, but they must not be quadratic.
            tiny if tiny < Tuning::USUAL.first_heap => live + (live + roots) / 4 + tiny,
            nursery => (live + room + roots).max((2 * self.limit).min(nursery)),
        };
        // Less room than this would leave little but collections.
        let least = live + needed + if self.nursery == 0 { 0 } else { live / 8 };
        if least > MAX_WORDS {
            return Err(Stop::HeapSize);
        }
        let limit = wanted.min(most).clamp(least, MAX_WORDS);
        let oversized =
            self.touched[0] > most || self.touched[0] > 16 * limit.max(tuning.kept_heap);
        if oversized {
            (self.spare, self.touched[1]) = (Space::empty(), 0);
        }
        if least > most {
            self.limit = self.limit.min(live);
            return Err(Stop::Memory);
        }
        let must_move = oversized || limit + SLACK > self.space.capacity();
        // A growing heap should not need a full collection just for want of a larger space.
        let growth = if self.is_growing { live.saturating_mul(tuning.growth).min(most) } else { 0 };
        if must_move || growth.min(MAX_WORDS) + SLACK > self.space.capacity() {
            match Self::space_for(limit) {
                Ok(space) if must_move || space.capacity() > self.space.capacity() => {
                    self.move_to(space, most);
                }
                Err(stop) if must_move => return Err(stop),
                _ => {}
            }
        }
        self.limit = limit;
        Ok(())
    }

    /// Moves the objects to a space that has room for them. A heap may have `most` words.
    fn move_to(&mut self, mut space: Space, most: usize) {
        let live = self.top;
        // The memory limit allows for two copies of the heap, and this would be a third.
        if self.touched[0] + self.touched[1] + live > most {
            (self.spare, self.touched[1]) = (Space::empty(), 0);
        }
        if self.is_growing {
            (0..live).step_by(HUGE_PAGE / 4).for_each(|words| space.prepare(words));
        }
        assert!(live <= space.capacity());
        // SAFETY: the new space is distinct, and large enough.
        unsafe { space.base().copy_from_nonoverlapping(self.space.base(), live) };
        (self.space, self.touched[0]) = (space, 0);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_heap_is_too_large_only_past_what_addresses_reach() {
        // With no memory allowed, nothing is allocated.
        let resize = |needed| Heap::new(&Tuning::USUAL).resize([0, needed, 0], &Tuning::USUAL);
        assert_eq!(resize(MAX_WORDS), Err(Stop::Memory));
        assert_eq!(resize(MAX_WORDS + 1), Err(Stop::HeapSize));
    }
}
