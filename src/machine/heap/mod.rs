//! The heap: objects of 32-bit words, allocated by bumping a cursor in one block.
//!
//! Allocation never moves an object: when the block is full it grows, and offsets stay valid.
//! Only [`collect`](crate::machine::Machine::collect) moves them, so a [`Ref`] in a local variable
//! is good until the next call that may evaluate.

#![allow(unsafe_code)]

mod copy;
mod object;
mod space;

use std::slice;

pub(crate) use copy::Copier;
pub(crate) use object::{Header, Kind, Ref, application, spine, template, variable};
use space::Space;
pub(crate) use space::{grow, occupied};

use crate::error::Stop;

/// Words past the last object that the interpreter may read and ignore.
pub(crate) const SLACK: usize = 3;
/// What byte offsets of 32 bits reach.
const MAX_WORDS: usize = (1 << 30) - SLACK;
/// A fresh machine touches little memory.
const FIRST_LIMIT: usize = 1 << 11;
/// The limit of a busy machine with little live data. It fits a level-two cache.
const WARM_LIMIT: usize = 1 << 17;

pub(crate) struct Heap {
    space: Space,
    /// Where a collection puts the survivors before they return to the start of `space`.
    spare: Space,
    /// The words in use. All are initialised, and `top + SLACK` is within the space.
    top: usize,
    /// The `top` at which a collection is due. `limit + SLACK` is within the space.
    limit: usize,
    /// The most words of `space` and of `spare` that were in use at a collection.
    touched: [usize; 2],
}

impl Heap {
    pub(crate) fn new() -> Self {
        Self { space: Space::empty(), spare: Space::empty(), top: 0, limit: 0, touched: [0; 2] }
    }

    #[inline]
    fn words(&self) -> &[u32] {
        // SAFETY: the first `top` words of the space are initialised.
        unsafe { slice::from_raw_parts(self.space.base(), self.top) }
    }

    #[inline]
    fn words_mut(&mut self) -> &mut [u32] {
        // SAFETY: as in `words`, and `&mut self` makes the access exclusive.
        unsafe { slice::from_raw_parts_mut(self.space.base(), self.top) }
    }

    #[inline]
    pub(crate) fn word(&self, object: Ref, field: usize) -> u32 {
        self.words()[object.0 as usize / 4 + field]
    }

    #[inline]
    pub(crate) fn set_word(&mut self, object: Ref, field: usize, word: u32) {
        self.words_mut()[object.0 as usize / 4 + field] = word;
    }

    #[inline]
    pub(crate) fn field(&self, object: Ref, field: usize) -> Ref {
        Ref(self.word(object, field))
    }

    #[inline]
    pub(crate) fn header(&self, object: Ref) -> Header {
        Header(self.word(object, 0))
    }

    #[inline]
    pub(crate) fn set_header(&mut self, object: Ref, header: Header) {
        self.set_word(object, 0, header.0);
    }

    /// The first `size` words of an object, its header among them.
    #[inline]
    pub(crate) fn object(&self, object: Ref, size: usize) -> &[u32] {
        &self.words()[object.0 as usize / 4..][..size]
    }

    /// The words of a cell from the field `first` on.
    #[inline]
    pub(crate) fn fields(&self, cell: Ref, first: usize) -> &[u32] {
        &self.object(cell, 1 + self.header(cell).length())[first..]
    }

    /// Follows indirections.
    #[inline]
    pub(crate) fn resolve(&self, object: Ref) -> Ref {
        self.inspect(object).0
    }

    /// Follows indirections, and gives the header at their end too.
    #[inline]
    pub(crate) fn inspect(&self, mut object: Ref) -> (Ref, Header) {
        loop {
            let header = self.header(object);
            if !header.is_indirection() {
                return (object, header);
            }
            object = Ref(header.0);
        }
    }

    /// Like [`inspect`](Self::inspect), but an `Apply` of a neutral function, which takes no
    /// evaluation, becomes the value that it is.
    #[inline]
    pub(crate) fn ripen(&mut self, object: Ref) -> (Ref, Header) {
        let (object, mut header) = self.inspect(object);
        if header.is(Kind::Apply)
            && self.header(self.field(object, application::FUNCTION)).is_neutral()
        {
            header = header.into_rigid();
            self.set_header(object, header);
        }
        (object, header)
    }

    /// A new object with these words after its header.
    #[inline]
    pub(crate) fn allocate(&mut self, header: Header, fields: &[u32]) -> Result<Ref, Stop> {
        self.reserve(1 + fields.len())?;
        let object = Ref((self.top * 4) as u32);
        // SAFETY: `reserve` made room, and `fields` cannot borrow from the heap.
        unsafe {
            let start = self.space.base().add(self.top);
            start.write(header.0);
            start.add(1).copy_from_nonoverlapping(fields.as_ptr(), fields.len());
        }
        self.top += 1 + fields.len();
        Ok(object)
    }

    #[inline]
    pub(crate) fn cell(&mut self, kind: Kind, fields: &[u32]) -> Result<Ref, Stop> {
        if fields.len() > Header::MAX_LENGTH {
            return Err(Stop::HeapSize);
        }
        self.allocate(Header::cell(kind, fields.len()), fields)
    }

    /// Makes sure that `words` more can be allocated without fail.
    #[inline]
    pub(crate) fn reserve(&mut self, words: usize) -> Result<(), Stop> {
        if self.top + words + SLACK > self.space.capacity() { self.enlarge(words) } else { Ok(()) }
    }

    #[cold]
    fn enlarge(&mut self, words: usize) -> Result<(), Stop> {
        let needed = (self.top + 1 + words).max(FIRST_LIMIT);
        let larger = Self::space_for(needed)?;
        // SAFETY: the new space is distinct, and has room for the words in use and one more.
        unsafe {
            larger.base().write(Header::BLACKHOLE.0);
            larger.base().copy_from_nonoverlapping(self.space.base(), self.top);
        }
        self.space = larger;
        self.top = self.top.max(1);
        self.limit = self.limit.max(FIRST_LIMIT);
        Ok(())
    }

    fn space_for(words: usize) -> Result<Space, Stop> {
        if words > MAX_WORDS {
            return Err(Stop::HeapSize);
        }
        Space::new(words + SLACK, words.saturating_mul(4).min(MAX_WORDS) + SLACK)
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

    /// The memory that the heap has touched.
    pub(crate) fn bytes(&self) -> usize {
        4 * (self.touched[0].max(self.top) + self.touched[1])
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

    /// Sets the next limit after a collection that left `self.top` words and scanned `roots` more.
    ///
    /// The room is a multiple of the work done, which bounds the collector's share of the time.
    /// `most` bounds the limit; `needed` words must fit under it.
    pub(crate) fn resize(&mut self, roots: usize, needed: usize, most: usize) -> Result<(), Stop> {
        let live = self.top;
        // The multiple falls as memory gets dearer: past the level-three cache, and past 32 MiB.
        let room = (32 * live).min(1 << 20).max((8 * live).min(1 << 23)).max(2 * live);
        let wanted = (live + room + roots).max((2 * self.limit).min(WARM_LIMIT));
        // Less room than this would leave little but collections.
        let least = live + needed + live / 8;
        if least > MAX_WORDS {
            return Err(Stop::HeapSize);
        }
        let limit = wanted.min(most).clamp(least, MAX_WORDS);
        let oversized = self.touched[0] > most || self.touched[0] > 16 * limit.max(WARM_LIMIT);
        if oversized {
            (self.spare, self.touched[1]) = (Space::empty(), 0);
        }
        if least > most {
            self.limit = self.limit.min(live);
            return Err(Stop::Memory);
        }
        if oversized || limit + SLACK > self.space.capacity() {
            let space = Self::space_for(limit)?;
            // SAFETY: the new space is distinct, and `live <= limit`.
            unsafe { space.base().copy_from_nonoverlapping(self.space.base(), live) };
            (self.space, self.touched[0]) = (space, 0);
        }
        self.limit = limit;
        Ok(())
    }
}
