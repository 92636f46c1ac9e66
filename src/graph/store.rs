//! Hash-consed records: two with the same kind and parts are one vertex.
//!
//! | Kind | Parts |
//! | --- | --- |
//! | Variable | its depth, its domain |
//! | Atom | the host's three words, its behaviour |
//! | Natural | its digits in base 2^32, the lowest first |
//! | Application | a head that is no application, and the arguments |
//! | Lambda, Product, Let | an expression, an instance, and a value for each variable that it uses |
//! | Abstraction | a domain, a variable or nothing, and a codomain: a Π type made of values |
//! | Link | a value, the link before it, a link further back, and the length of the list |
//!
//! The words before the parts are no part of a record's identity. They hold what is known of it.
//!
//! A look-up in a large hash table misses the processor's cache, and most records are new. So the
//! first record that is built on a part is kept in that part, which has just been used. Only the
//! later ones go into the table.

use std::ops::Range;

use crate::error::Stop;

/// A value of a [`Graph`](super::Graph). Two vertices that are `==` are the same term, and two that
/// were built alike are `==`.
///
/// It is a position in one graph, and has no meaning in another, or after
/// [`clear`](super::Graph::clear).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Vertex(pub(super) u32);

impl Vertex {
    /// No value. As a link it is the empty list.
    pub(super) const NONE: Self = Self(0);

    #[inline(always)]
    pub(super) fn get(self) -> Option<Self> {
        (self != Self::NONE).then_some(self)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Link,
    Variable,
    Atom,
    Natural,
    Application,
    Lambda,
    Product,
    Let,
    Abstraction,
}

/// A word of a record that holds another vertex, once that is known.
#[derive(Clone, Copy)]
pub(super) enum Slot {
    /// What it reduces to, or if it is [`REDUCED`](flag::REDUCED), what it unfolds to.
    Next = 2,
    /// Its weak head form.
    Forced = 3,
    /// The host's.
    Note = 4,
    /// The first record that had it as its youngest part.
    Parent = 5,
}

/// The bits that share a word with the depth.
pub(super) mod flag {
    /// No beta step, `let` or rule applies at its head.
    pub(in crate::graph) const REDUCED: u32 = 1;
    /// It is reduced, and does not unfold either.
    pub(in crate::graph) const INERT: u32 = 1 << 1;
    pub(in crate::graph) const RELEVANT: u32 = 1 << 2;
    pub(in crate::graph) const IRRELEVANT: u32 = 1 << 3;
    /// It has been built again since its weak head form was last asked for.
    pub(in crate::graph) const REBUILT: u32 = 1 << 4;
    /// The cost of its weak head form is on record.
    pub(in crate::graph) const COSTLY: u32 = 1 << 5;
    /// The host's.
    pub(in crate::graph) const MARKED: u32 = 1 << 6;
    /// Nothing that it is applied to will ever make it reduce or unfold.
    pub(in crate::graph) const RIGID: u32 = 1 << 7;
}

const FLAG_BITS: u32 = 8;
const KIND_BITS: u32 = 4;
const HEADER: usize = 6;
const FIRST_TABLE: usize = 1 << 8;
pub(super) const MOST_DEPTH: u32 = u32::MAX >> FLAG_BITS;

pub(super) struct Store {
    /// Each record: its length and kind, its depth and flags, four slots, and its parts.
    words: Vec<Vertex>,
    /// Open addressing. An entry has a hash in its high half and a vertex in its low half.
    table: Vec<u64>,
    /// How many more records the table may take.
    room: usize,
}

impl Store {
    pub(super) fn new() -> Self {
        // The record of `Vertex::NONE` is all zeros, so it reads as a link of length 0.
        let words = vec![Vertex::NONE; HEADER + 4];
        Self { words, table: vec![0; FIRST_TABLE], room: FIRST_TABLE / 2 }
    }

    /// Forgets every record, and keeps about `kept` bytes for the next ones.
    pub(super) fn clear(&mut self, kept: usize) {
        self.words.truncate(HEADER + 4);
        self.words.shrink_to(kept / size_of::<Vertex>());
        let needed = 2 * (self.table.len() / 2 - self.room);
        self.table.truncate(needed.min(kept / 64).next_power_of_two().max(FIRST_TABLE));
        self.table.shrink_to_fit();
        self.table.fill(0);
        self.room = self.table.len() / 2;
    }

    /// The bytes of the records.
    #[inline]
    pub(super) fn used(&self) -> usize {
        size_of_val(&self.words[..])
    }

    pub(super) fn bytes(&self) -> usize {
        self.used() + size_of_val(&self.table[..])
    }

    #[inline(always)]
    fn word(&self, vertex: Vertex, offset: usize) -> u32 {
        self.words[vertex.0 as usize + offset].0
    }

    #[inline(always)]
    pub(super) fn kind(&self, vertex: Vertex) -> Kind {
        match self.word(vertex, 0) % (1 << KIND_BITS) {
            0 => Kind::Link,
            1 => Kind::Variable,
            2 => Kind::Atom,
            3 => Kind::Natural,
            4 => Kind::Application,
            5 => Kind::Lambda,
            6 => Kind::Product,
            7 => Kind::Let,
            _ => Kind::Abstraction,
        }
    }

    #[inline(always)]
    pub(super) fn len(&self, vertex: Vertex) -> usize {
        (self.word(vertex, 0) >> KIND_BITS) as usize
    }

    #[inline(always)]
    pub(super) fn parts(&self, vertex: Vertex) -> &[Vertex] {
        let start = vertex.0 as usize + HEADER;
        &self.words[start..start + self.len(vertex)]
    }

    #[inline(always)]
    pub(super) fn part(&self, vertex: Vertex, position: usize) -> Vertex {
        Vertex(self.word(vertex, HEADER + position))
    }

    /// The head of an application, and anything else itself.
    #[inline(always)]
    pub(super) fn head(&self, vertex: Vertex) -> Vertex {
        if self.kind(vertex) == Kind::Application { self.part(vertex, 0) } else { vertex }
    }

    /// No variable in it has a greater depth. That of a variable is at least 1.
    #[inline(always)]
    pub(super) fn depth(&self, vertex: Vertex) -> u32 {
        self.word(vertex, 1) >> FLAG_BITS
    }

    #[inline(always)]
    pub(super) fn flags(&self, vertex: Vertex) -> u32 {
        self.word(vertex, 1) % (1 << FLAG_BITS)
    }

    /// Whether any of these flags is set.
    #[inline(always)]
    pub(super) fn has(&self, vertex: Vertex, flags: u32) -> bool {
        self.word(vertex, 1) & flags != 0
    }

    #[inline(always)]
    pub(super) fn raise(&mut self, vertex: Vertex, flags: u32) {
        self.words[vertex.0 as usize + 1].0 |= flags;
    }

    pub(super) fn lower(&mut self, vertex: Vertex, flags: u32) {
        self.words[vertex.0 as usize + 1].0 &= !flags;
    }

    #[inline(always)]
    pub(super) fn slot(&self, vertex: Vertex, slot: Slot) -> Option<Vertex> {
        Vertex(self.word(vertex, slot as usize)).get()
    }

    #[inline(always)]
    pub(super) fn set(&mut self, vertex: Vertex, slot: Slot, value: Vertex) {
        self.words[vertex.0 as usize + slot as usize] = value;
    }

    /// The greatest depth among some values.
    #[inline(always)]
    pub(super) fn deepest(&self, values: &[Vertex]) -> u32 {
        values.iter().fold(0, |most, &value| most.max(self.word(value, 1))) >> FLAG_BITS
    }

    /// The vertex with these parts, of which those at `values` are vertices. `describe` gives
    /// the depth and the flags of a new one.
    #[inline(always)]
    pub(super) fn intern(
        &mut self,
        kind: Kind,
        parts: &[Vertex],
        values: Range<usize>,
        describe: impl FnOnce(&Self) -> (u32, u32),
    ) -> Result<Vertex, Stop> {
        let header = (parts.len() as u32) << KIND_BITS | kind as u32;
        let youngest = parts[values].iter().fold(Vertex::NONE, |most, &part| most.max(part));
        let vacancy = match self.slot(youngest, Slot::Parent) {
            None if youngest != Vertex::NONE => None,
            Some(first) if self.is_record(first, header, parts) => return Ok(self.rebuilt(first)),
            _ => match self.find(header, parts) {
                Ok(found) => return Ok(self.rebuilt(found)),
                Err(vacancy) => Some(vacancy),
            },
        };
        let (depth, flags) = describe(self);
        if self.words.capacity() - self.words.len() < HEADER + parts.len() {
            self.grow_words(parts.len())?;
        }
        let vertex = Vertex(self.words.len() as u32);
        self.words.extend_from_slice(&[header, depth << FLAG_BITS | flags, 0, 0, 0, 0].map(Vertex));
        self.words.extend(parts.iter().copied());
        match vacancy {
            None => self.set(youngest, Slot::Parent, vertex),
            Some((place, hash)) => self.enter(place, hash, vertex)?,
        }
        Ok(vertex)
    }

    #[inline(always)]
    fn rebuilt(&mut self, vertex: Vertex) -> Vertex {
        self.raise(vertex, flag::REBUILT);
        vertex
    }

    #[inline(always)]
    fn is_record(&self, vertex: Vertex, header: u32, parts: &[Vertex]) -> bool {
        let own = || &self.words[vertex.0 as usize + HEADER..][..parts.len()];
        self.word(vertex, 0) == header && own().iter().zip(parts).all(|(own, part)| own == part)
    }

    /// A record in the table, or else the place and the hash for it.
    #[inline(always)]
    fn find(&self, header: u32, parts: &[Vertex]) -> Result<Vertex, (usize, u32)> {
        let mix = |hash: u64, part: &Vertex| {
            (hash.rotate_left(23) ^ u64::from(part.0)).wrapping_mul(MULTIPLIER)
        };
        let hash = (parts.iter().fold(u64::from(header) << 32, mix) >> 32) as u32;
        let mask = self.table.len() - 1;
        let mut place = hash as usize & mask;
        loop {
            let entry = self.table[place];
            if entry == 0 {
                return Err((place, hash));
            }
            if (entry >> 32) as u32 == hash && self.is_record(Vertex(entry as u32), header, parts) {
                return Ok(Vertex(entry as u32));
            }
            place = (place + 1) & mask;
        }
    }

    #[inline(always)]
    fn enter(&mut self, mut place: usize, hash: u32, vertex: Vertex) -> Result<(), Stop> {
        if self.room == 0 {
            self.grow_table()?;
            place = vacancy(&self.table, hash);
        }
        self.room -= 1;
        self.table[place] = u64::from(hash) << 32 | u64::from(vertex.0);
        Ok(())
    }

    #[cold]
    fn grow_words(&mut self, parts: usize) -> Result<(), Stop> {
        const MOST_WORDS: usize = u32::MAX as usize / 2;
        let needed = self.words.len() + HEADER + parts;
        if parts >= 1 << (u32::BITS - KIND_BITS) || needed > MOST_WORDS {
            return Err(Stop::HeapSize);
        }
        let wanted = needed.max(2 * self.words.len()).min(MOST_WORDS);
        self.words.try_reserve_exact(wanted - self.words.len()).map_err(|_| Stop::Memory)
    }

    #[cold]
    fn grow_table(&mut self) -> Result<(), Stop> {
        let mut table = zeros(2 * self.table.len())?;
        for &entry in self.table.iter().filter(|&&entry| entry != 0) {
            let place = vacancy(&table, (entry >> 32) as u32);
            table[place] = entry;
        }
        self.room = self.table.len() / 2;
        self.table = table;
        Ok(())
    }
}

/// 2^64 over the golden ratio.
pub(super) const MULTIPLIER: u64 = 0x9e37_79b9_7f4a_7c15;

fn vacancy(table: &[u64], hash: u32) -> usize {
    let mut place = hash as usize & (table.len() - 1);
    while table[place] != 0 {
        place = (place + 1) & (table.len() - 1);
    }
    place
}

/// An empty table, unless the system refuses the memory.
pub(super) fn zeros<T: Clone + Default>(length: usize) -> Result<Vec<T>, Stop> {
    let mut table = Vec::new();
    table.try_reserve_exact(length).map_err(|_| Stop::Memory)?;
    table.resize(length, T::default());
    Ok(table)
}
