//! Keeps the values of one path in the processor's registers, for as long as they are needed.
//!
//! Paths never join, so each branch goes on from a copy of this state. When the registers are full,
//! the value that is needed last gives way. It is saved only if it has no home.

use std::ops::Range;

use smallvec::SmallVec;

use super::assembly::{
    ATOMS, Assembly, FIRST_SPILL, FREE, GENERAL, Register, SCRATCH, SPILLS, STACK, TABLE, Word,
};
use super::tree::{Home, Tree, Value};

#[derive(Clone)]
pub(super) struct Places<'a> {
    tree: &'a Tree,
    /// The action under way, and those that may follow it.
    pub(super) actions: Range<usize>,
    /// How many of the [`GENERAL`] registers may be used, and the value in each.
    count: usize,
    held: [Option<Value>; GENERAL.len()],
    /// The values that have been saved, in the order of their slots.
    spilled: SmallVec<[Value; 8]>,
    /// The arguments whose frames have been overwritten.
    homeless: SmallVec<[Value; 4]>,
}

impl<'a> Places<'a> {
    /// At the start of a function, which may use `count` registers.
    pub(super) fn new(tree: &'a Tree, count: usize) -> Self {
        let held = std::array::from_fn(|position| (position == 0).then_some(Value::CLOSURE));
        let (spilled, homeless) = Default::default();
        Self { tree, actions: 0..tree.actions.len(), count, held, spilled, homeless }
    }

    pub(super) fn has_spilled(&self) -> bool {
        !self.spilled.is_empty()
    }

    fn position(&self, value: Value) -> Option<usize> {
        self.held.iter().position(|&held| held == Some(value))
    }

    fn is_needed_later(&self, value: Value) -> bool {
        self.tree.next_use(value, self.actions.start + 1..self.actions.end).is_some()
    }

    fn home(&self, value: Value) -> Home {
        if self.homeless.contains(&value) { Home::Nowhere } else { self.tree.home(value) }
    }

    /// A register that holds the value. It may be the scratch one, if this is the last use.
    pub(super) fn peek(&mut self, assembly: &mut Assembly, value: Value) -> Register {
        if self.position(value).is_some() || self.is_needed_later(value) {
            return self.hold(assembly, value);
        }
        self.copy(assembly, SCRATCH, value);
        SCRATCH
    }

    /// A general register that holds the value, until this action ends.
    pub(super) fn hold(&mut self, assembly: &mut Assembly, value: Value) -> Register {
        let position = self.position(value).unwrap_or_else(|| {
            self.hold_owner(assembly, value);
            let position = self.vacate(assembly);
            self.copy(assembly, GENERAL[position], value);
            self.held[position] = Some(value);
            position
        });
        GENERAL[position]
    }

    /// Brings back the object whose field a value is, if more of its fields are to come.
    fn hold_owner(&mut self, assembly: &mut Assembly, value: Value) {
        if let Home::Field(object, _) = self.home(value)
            && self.is_needed_later(object)
            && self.count == GENERAL.len()
        {
            self.hold(assembly, object);
        }
    }

    /// A register for the new value `object`, which starts as a copy of `source`.
    pub(super) fn define(
        &mut self,
        assembly: &mut Assembly,
        object: Value,
        source: Value,
    ) -> Register {
        let reusable = self.position(source).filter(|_| !self.is_needed_later(source));
        let position = reusable.unwrap_or_else(|| self.vacate(assembly));
        self.copy(assembly, GENERAL[position], source);
        self.held[position] = Some(object);
        GENERAL[position]
    }

    /// Puts a value in a register, and changes no other.
    pub(super) fn copy(&self, assembly: &mut Assembly, register: Register, value: Value) {
        if let Some(position) = self.position(value) {
            return assembly.set(register, GENERAL[position], 0);
        }
        match self.home(value) {
            Home::Frame(bytes) => assembly.load(register, Word::At(STACK, bytes)),
            Home::Fresh(bytes, _) => assembly.set(register, FREE, bytes),
            Home::Atom(position) => assembly.load(register, Word::At(ATOMS, 4 * position as i32)),
            Home::Field(object, bytes) => {
                let base = self.position(object).map_or(register, |position| GENERAL[position]);
                self.copy(assembly, base, object);
                assembly.load(register, Word::Heap(base, bytes));
            }
            Home::Nowhere => {
                let slot = self.spilled.iter().position(|&spilled| spilled == value);
                assembly.load(register, spill(slot.expect("a value that is needed was saved")));
            }
        }
    }

    /// The frame at this offset is about to be overwritten, and `argument` may have its home there.
    pub(super) fn evict_frame(&mut self, assembly: &mut Assembly, argument: Value) {
        if self.tree.next_use(argument, self.actions.clone()).is_some() {
            self.hold(assembly, argument);
        }
        self.homeless.push(argument);
    }

    /// Frees the register whose value is needed last. No action needs more than two values, so
    /// that is none that it has been given.
    fn vacate(&mut self, assembly: &mut Assembly) -> usize {
        let next_use = |position: usize| {
            let value = self.held[position]?;
            self.tree.next_use(value, self.actions.clone())
        };
        let mut latest = (0, 0);
        for position in 0..self.count {
            match next_use(position) {
                Some(action) => latest = latest.max((action, position)),
                None => {
                    self.held[position] = None;
                    return position;
                }
            }
        }
        let (action, position) = latest;
        assert!(action > self.actions.start, "an action needs more registers than there are");
        let value = self.held[position].take().expect("the register is in use");
        if self.home(value) == Home::Nowhere && !self.spilled.contains(&value) {
            assembly.store(spill(self.spilled.len()), GENERAL[position]);
            self.spilled.push(value);
        }
        position
    }
}

fn spill(slot: usize) -> Word {
    assert!(slot < SPILLS, "guards bound the values that have no home");
    Word::At(TABLE, FIRST_SPILL + 4 * slot as i32)
}
