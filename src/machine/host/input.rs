//! A stream of bytes as a lazy list.
//!
//! The part that has not been read is a thunk that applies a *gate*, which is a host cell. A
//! running evaluator stops at that with its stack intact. More is then read, the gate becomes a
//! function that gives it, and the evaluation goes on. So input costs the evaluator's loop nothing.

use std::io::{ErrorKind, Read};

use super::handles::Value;
use super::machine::Machine;
use crate::error::{Error, Stop};
use crate::machine::evaluate::GATE;
use crate::machine::heap::{Kind, NodeId, Ref};
use crate::machine::value::Core;
use crate::term::{Term, Terms};

/// What the items of a program's input and output are.
///
/// A list is `\p. p item rest`, or `\x y. y` if it is empty. The bit 0 is `\x y. x`, and the bit 1
/// is `\x y. y`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Io {
    /// Each is a list of eight bits, the highest first.
    #[default]
    Bytes,
    /// Each is a bit. It is read as the lowest bit of a byte, and written as `0` or `1`.
    Bits,
}

pub(super) struct Input<'r> {
    reader: &'r mut dyn Read,
    buffer: Vec<u8>,
    /// The code of `\p. p ^0 ^1`. No sweep moves it, since a run is one call.
    pair: NodeId,
    /// The second of these is the empty list too.
    bits: [Value; 2],
    /// The item for each byte, which all its occurrences share.
    items: Vec<Value>,
    /// By the hash of an address, the byte that was last found there.
    hints: Vec<u8>,
    /// Holds null once the stream has ended.
    gate: Value,
    /// What a gate is applied to.
    label: Value,
}

impl<'r> Input<'r> {
    /// Gives the whole list too. Reads nothing.
    pub(super) fn new(
        machine: &mut Machine,
        io: Io,
        reader: &'r mut dyn Read,
    ) -> Result<(Self, Ref), Stop> {
        let Machine { core, handles, .. } = machine;
        let mut terms = Terms::new();
        let mut import = |make: &dyn Fn(&mut Terms) -> Term| {
            let body = make(&mut terms);
            let lambda = terms.lambda("p", body);
            core.code.import(&mut core.heap, &mut core.budget, (&terms, terms.id(lambda)))
        };
        let pair = import(&|terms| {
            terms.apply_all(terms.variable(0), [1, 2].map(|index| terms.variable(index)))
        })?;
        let [zero, one] =
            [1, 0].map(|index| import(&|terms| terms.lambda("q", terms.variable(index))));
        let bits = [core.top_closure(zero?)?, core.top_closure(one?)?];
        let items = match io {
            Io::Bits => bits.repeat(128),
            Io::Bytes => (0..8).try_fold(vec![bits[1]], |shorter, _| {
                let cells =
                    bits.iter().flat_map(|&bit| shorter.iter().map(move |&rest| [bit, rest]));
                cells
                    .map(|parts| core.closure(pair, 2, |_, index| Ok(parts[index as usize])))
                    .collect::<Result<Vec<_>, _>>()
            })?,
        };
        let label = free_name(core, "input")?;
        let (gate, list) = unread(core, label)?;
        let input = Self {
            reader,
            buffer: vec![0; core.budget.tuning().input_chunk],
            pair,
            bits: bits.map(|bit| handles.add(bit)),
            items: items.into_iter().map(|item| handles.add(item)).collect(),
            hints: vec![0; 1 << core.budget.tuning().input_hint_bits],
            gate: handles.add(gate),
            label: handles.add(label),
        };
        Ok((input, list))
    }

    /// Waits for some more bytes or for the end, and opens the gate.
    pub(super) fn read_more(&mut self, machine: &mut Machine) -> Result<(), Error> {
        let length = loop {
            match self.reader.read(&mut self.buffer) {
                Err(error) if error.kind() == ErrorKind::Interrupted => machine.poll()?,
                outcome => break outcome.map_err(Error::Input)?,
            }
        };

        let Machine { core, handles, .. } = machine;
        let (next_gate, mut list) = match length {
            0 => (Ref::NULL, handles.get(self.bits[1])),
            _ => unread(core, handles.get(self.label))?,
        };
        for &byte in self.buffer[..length].iter().rev() {
            let parts = [handles.get(self.items[usize::from(byte)]), list];
            list = core.closure(self.pair, 2, |_, index| Ok(parts[index as usize]))?;
        }
        let constant = core.application(handles.get(self.bits[0]), &[list])?;
        core.heap.redirect(handles.get(self.gate), constant);
        handles.set(self.gate, next_gate);
        // The count of steps must not depend on how the stream was cut into reads.
        core.budget.credit(2);
        Ok(())
    }

    /// Leaves what has not been read as the term `unread input`, for any value that outlives the run.
    pub(super) fn close(self, machine: &mut Machine) -> Result<(), Stop> {
        machine.finish_collection();
        let Machine { core, handles, .. } = machine;
        if let Some(gate) = handles.get(self.gate).get() {
            let name = free_name(core, "unread")?;
            core.heap.redirect(gate, name);
        }
        Ok(())
    }

    /// The byte that a value is, if it came from the input and has been [noted](Self::note) there.
    #[inline]
    pub(super) fn recognize(&self, machine: &Machine, value: Ref) -> Option<u8> {
        let byte = self.hints[Self::hint(machine, value)];
        (machine.handles.get(self.items[usize::from(byte)]) == value).then_some(byte)
    }

    /// Where the hint for a value is kept. A collection only makes hints useless, never wrong.
    #[inline]
    pub(super) fn hint(machine: &Machine, value: Ref) -> usize {
        let hash = machine.core.heap.address(value).0.wrapping_mul(0x9e37_79b9);
        (hash >> (32 - machine.core.budget.tuning().input_hint_bits)) as usize
    }

    pub(super) fn note(&mut self, hint: usize, byte: u8) {
        self.hints[hint] = byte;
    }
}

/// A new gate, and the thunk that applies it.
fn unread(core: &mut Core, label: Ref) -> Result<(Ref, Ref), Stop> {
    // It is never a value by itself, so nothing looks it up among the host's.
    let gate = core.heap.cell(Kind::Host, &[GATE], &[])?;
    Ok((gate, core.application(gate, &[label])?))
}

fn free_name(core: &mut Core, text: &str) -> Result<Ref, Stop> {
    let name = core.code.intern_name(text);
    core.heap.cell(Kind::Free, &[name.0], &[])
}
