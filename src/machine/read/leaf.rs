//! Writes the leaves of a term, and finds room for its nodes.

use super::{CLOSED, Reach};
use crate::error::{Error, Stop};
use crate::machine::Machine;
use crate::machine::heap::{Kind, Ref, application, grow, variable};
use crate::machine::symbols::Origin;
use crate::term::{Id, Name, Natural, Primitive, Terms};

/// The most nodes that one step of reading writes.
const STEP: usize = application::MAX_ARGUMENTS + 8;
/// The nodes written between two updates of the memory count.
const BATCH: usize = 1 << 12;

impl Machine {
    /// Makes sure that reading can go on while the store is shorter than the reader's `room`.
    #[cold]
    pub(super) fn make_room(&mut self, terms: &mut Terms) -> Result<(), Stop> {
        let length = terms.len();
        if length.max(terms.natural_count()) + 2 * (BATCH + STEP) > Terms::MAX_NODES {
            return Err(Stop::TermSize);
        }
        let storage = terms.storage();
        if storage.capacity() - length < 2 * STEP {
            let most = self.budget.limits.memory.saturating_add(8 * self.reader.first_node);
            grow(storage, 2 * STEP, most)?;
        }
        self.reader.last_node = length;
        self.reader.room = (storage.capacity() - STEP).min(length + BATCH);
        Ok(())
    }

    /// The term for a value that has no parts.
    pub(super) fn read_leaf(
        &mut self,
        value: Ref,
        depth: u32,
        terms: &mut Terms,
    ) -> Result<Id, Error> {
        Ok(match self.heap.header(value).kind() {
            Some(Kind::Variable) => self.read_variable(value, depth, terms)?,
            Some(Kind::Loose) => {
                self.reader.outermost = 0;
                outer_index(
                    depth,
                    self.reader.context_length.saturating_add(self.heap.word(value, 1)),
                )?
            }
            Some(Kind::Free) => {
                Id::free(self.code.names.export(Name(self.heap.word(value, 1)), terms))
            }
            Some(Kind::Natural) => self.write_natural(value, terms),
            Some(Kind::Spine) => {
                self.read_origin(self.symbols[self.symbol_of(value)].origin, terms)
            }
            Some(Kind::Continuation) => Id::primitive(Primitive::Continuation),
            Some(Kind::Host) => return Err(Error::Unsupported("a host value has no term".into())),
            _ => return Err(Error::Unsupported("a value that needs itself has no term".into())),
        })
    }

    /// A big natural is stored once, so that the result is never far larger than the heap.
    fn write_natural(&mut self, value: Ref, terms: &mut Terms) -> Id {
        let is_big = self.small_natural(value).is_none();
        if is_big && let Some(&(id, _)) = self.reader.known.get(&(value, CLOSED)) {
            return id;
        }
        let id = terms.push_natural(self.read_natural(value));
        self.reader.other_bytes += size_of::<Natural>() + 4 * self.heap.header(value).length();
        if is_big {
            self.reader.known.insert((value, CLOSED), (id, Reach::MAX));
            // The next step looks at the limits.
            self.reader.room = 0;
        }
        id
    }

    pub(super) fn read_origin(&self, origin: Origin, terms: &mut Terms) -> Id {
        match origin {
            Origin::Constant(index) => terms.push_constant(self.signature.constant(index)),
            Origin::Primitive(primitive) => Id::primitive(primitive),
        }
    }

    #[inline(always)]
    pub(super) fn read_variable(
        &mut self,
        variable: Ref,
        depth: u32,
        terms: &mut Terms,
    ) -> Result<Id, Error> {
        let level = self.heap.word(variable, variable::LEVEL);
        if level < depth && self.serial(variable) >= self.reader.first_variable {
            self.reader.outermost = self.reader.outermost.min(level + 1);
            return Ok(Id::variable(depth - 1 - level));
        }
        self.read_outer_variable(variable, depth, terms)
    }

    #[inline(never)]
    fn read_outer_variable(
        &mut self,
        variable: Ref,
        depth: u32,
        terms: &mut Terms,
    ) -> Result<Id, Error> {
        self.reader.outermost = 0;
        match self.reader.context.get(&self.serial(variable)) {
            Some(&index) => Ok(outer_index(depth, index)?),
            None if self.heap.word(variable, variable::LEVEL) == variable::ERASED => {
                Ok(Id::free(terms.intern("_")))
            }
            None => Err(Error::OutOfScope),
        }
    }
}

fn outer_index(depth: u32, index: u32) -> Result<Id, Stop> {
    let index = depth.checked_add(index).filter(|&index| index <= Terms::MAX_INDEX);
    index.map(Id::variable).ok_or(Stop::TermSize)
}
