//! Writes the leaves of a term, and finds room for its nodes.

use super::reader::{CLOSED, Reach, Reader};
use crate::error::{Error, Stop};
use crate::machine::budget::Account;
use crate::machine::code::Origin;
use crate::machine::heap::{Kind, Ref, application, grow, variable};
use crate::machine::value::Core;
use crate::term::{Hole, Id, Name, Natural, Primitive, Terms};

/// The most nodes that one step of reading writes.
const STEP: usize = application::MAX_ARGUMENTS + 8;

impl Reader {
    /// Makes sure that reading can go on while the store is shorter than the reader's `room`.
    #[cold]
    pub(super) fn make_room(&mut self, core: &mut Core, terms: &mut Terms) -> Result<(), Stop> {
        let (length, batch) = (terms.len(), core.budget.tuning().read_batch);
        if length.max(terms.natural_count()) + 2 * (batch + STEP) > Terms::MAX_NODES {
            return Err(Stop::TermSize);
        }
        let storage = terms.storage();
        if storage.capacity() - length < 2 * STEP {
            let most =
                core.budget.limits().memory.saturating_add(Terms::NODE_BYTES * self.first_node);
            grow(storage, 2 * STEP, most)?;
        }
        // A node takes at most two frames. A deep term's are many, and the system may refuse more.
        if self.frames.len() >= batch {
            self.frames.try_reserve(2 * (batch + STEP)).map_err(|_| Stop::Memory)?;
        }
        if length - self.first_node >= core.budget.tuning().large_result {
            self.pager.prepare(storage, batch + STEP);
        }
        self.last_node = length;
        self.room = (storage.capacity() - STEP).min(length + batch);
        core.budget.set_usage(Account::Reader, self.total_bytes());
        Ok(())
    }

    /// The term for a value that has no parts.
    pub(super) fn read_leaf(
        &mut self,
        core: &mut Core,
        value: Ref,
        depth: u32,
        terms: &mut Terms,
    ) -> Result<Id, Error> {
        Ok(match core.heap.header(value).kind() {
            Some(Kind::Variable) => self.read_variable(core, value, depth)?,
            Some(Kind::Loose) => {
                self.outermost = 0;
                outer_index(depth, self.context_length.saturating_add(core.heap.word(value, 1)))?
            }
            Some(Kind::Free) => {
                Id::free(core.code.export_name(Name(core.heap.word(value, 1)), terms))
            }
            Some(Kind::Natural) => self.write_natural(core, value, terms),
            Some(Kind::Spine) => match core.code.symbols()[core.symbol_of(value)].origin {
                Origin::Constant(index) => {
                    terms.push_constant(core.code.symbols().signature().constant(index))
                }
                Origin::Primitive(primitive) => Id::primitive(primitive),
            },
            Some(Kind::Continuation) => Id::primitive(Primitive::Continuation),
            Some(Kind::Host) => return Err(Error::Unsupported("a host value has no term".into())),
            _ => return Err(needs_itself()),
        })
    }

    /// A big natural is stored once, so that the result is never far larger than the heap.
    fn write_natural(&mut self, core: &mut Core, value: Ref, terms: &mut Terms) -> Id {
        let is_big = core.heap.small_natural(value).is_none();
        if is_big && let Some(&(id, _)) = self.known.get(&(value, CLOSED)) {
            return id;
        }
        let id = terms.push_natural(core.heap.natural(value));
        self.other_bytes += size_of::<Natural>() + 4 * core.heap.header(value).length();
        if is_big {
            self.known.insert((value, CLOSED), (id, Reach::MAX));
            // The next step looks at the limits.
            self.room = 0;
        }
        id
    }

    #[inline(always)]
    pub(super) fn read_variable(
        &mut self,
        core: &Core,
        variable: Ref,
        depth: u32,
    ) -> Result<Id, Error> {
        let level = core.heap.word(variable, variable::LEVEL);
        if level < depth && core.serial(variable) >= self.first_variable {
            self.outermost = self.outermost.min(level + 1);
            return Ok(Id::variable(depth - 1 - level));
        }
        self.read_outer_variable(core, variable, depth)
    }

    #[inline(never)]
    fn read_outer_variable(&mut self, core: &Core, variable: Ref, depth: u32) -> Result<Id, Error> {
        self.outermost = 0;
        match self.context.get(&core.serial(variable)) {
            Some(&index) => Ok(outer_index(depth, index)?),
            None => Err(Error::OutOfScope),
        }
    }
}

/// Fills a hole with a lambda. Gives the holes of its domain, if `typed`, and of its body.
pub(super) fn write_lambda(
    core: &mut Core,
    name: Name,
    typed: bool,
    hole: Hole,
    terms: &mut Terms,
) -> (Hole, Hole) {
    let name = core.code.export_name(name, terms);
    terms.open_lambda(hole, name, typed)
}

pub(super) fn needs_itself() -> Error {
    Error::Unsupported("a value that needs itself has no term".into())
}

fn outer_index(depth: u32, index: u32) -> Result<Id, Stop> {
    let index = depth.checked_add(index).filter(|&index| index <= Terms::MAX_INDEX);
    index.map(Id::variable).ok_or(Stop::TermSize)
}

#[cfg(all(test, target_os = "linux", target_pointer_width = "64", not(miri)))]
mod tests {
    use crate::{Error, Machine, Signature, Stop, Terms, Unfold};

    #[test]
    #[ignore = "needs 4 GiB of address space"]
    fn reading_back_into_a_full_store_is_an_error() {
        let (mut machine, mut terms) = (Machine::new(&Signature::new()), Terms::new());
        let identity = terms.lambda("x", terms.variable(0));
        let value = machine.evaluate(&terms, identity, &[]).unwrap();
        // These zeros are never touched, so they take only address space.
        let mut full = Terms::new();
        *full.storage() = vec![[0; 2]; Terms::MAX_NODES - 1];
        let result = machine.read_back(value, &[], Unfold::Definitions, &mut full);
        assert!(matches!(result, Err(Error::Stopped(Stop::TermSize))), "{result:?}");
    }
}
