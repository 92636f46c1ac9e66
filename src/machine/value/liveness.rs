//! Finds the defined constants that nothing which is left to run mentions.
//!
//! A constant keeps its value for later calls. In a program that runs for long, that value may be a
//! stream which the program has passed, and which would fill the memory.

use super::core::Core;
use crate::error::Stop;
use crate::machine::code::{Form, Meaning, Symbol};
use crate::machine::heap::{Kind, NodeId, Ref, spine};
use crate::machine::tuning::Event;

enum Item {
    Object(Ref),
    Node(NodeId),
}

/// A set of small numbers.
#[derive(Default)]
struct Seen(Vec<u64>);

impl Seen {
    /// Tells whether the number is new.
    fn insert(&mut self, number: usize) -> bool {
        let (word, bit) = (number / 64, 1 << (number % 64));
        self.0.resize(self.0.len().max(word + 1), 0);
        let is_new = self.0[word] & bit == 0;
        self.0[word] |= bit;
        is_new
    }
}

impl Core {
    /// Forgets the values of the defined constants that the roots do not reach, through objects or
    /// through code. Tells whether there were any.
    pub(crate) fn release_definitions(
        &mut self,
        roots: impl Iterator<Item = Ref>,
    ) -> Result<bool, Stop> {
        let (mut objects, mut nodes) = (Seen::default(), Seen::default());
        let mut pending: Vec<Item> = roots.map(Item::Object).collect();
        while let Some(item) = pending.pop() {
            self.tick()?;
            match item {
                Item::Node(node) if node == NodeId::NONE || !nodes.insert(node.index()) => {}
                Item::Node(node) => match self.code.form(node) {
                    Form::Atom(position) => {
                        pending.push(Item::Object(self.code.atom_at(&self.heap, position)))
                    }
                    Form::Lambda { domain: first, body: last, .. }
                    | Form::Application(first, last)
                    | Form::Recursive { original: first, target: last } => {
                        pending.extend([first, last].map(Item::Node))
                    }
                    Form::Variable(_) | Form::Constant(_) => {}
                },
                Item::Object(object) if object.is_null() || !objects.insert(self.place(object)) => {
                }
                Item::Object(object) => self.add_parts(object, &mut pending)?,
            }
        }
        let mut has_released = false;
        for symbol in (0..self.code.symbols().next().0).map(Symbol) {
            let bare = self.code.symbols()[symbol].bare;
            let has_value = self.heap.field(bare, spine::UNFOLDED).get().is_some();
            if has_value
                && objects.insert(self.place(bare))
                && matches!(self.meaning(symbol), Meaning::Defined { .. })
            {
                self.heap.forget_result(bare);
                has_released = true;
            }
        }
        Ok(self.budget.when(has_released, Event::DefinitionsReleased))
    }

    fn place(&self, object: Ref) -> usize {
        self.heap.address(object).0 as usize / 4
    }

    /// Adds what an object refers to. A constant's meaning is among that.
    fn add_parts(&mut self, object: Ref, pending: &mut Vec<Item>) -> Result<(), Stop> {
        let header = self.heap.header(object);
        if header.is_indirection() {
            pending.push(Item::Object(self.heap.resolve(object)));
            return Ok(());
        }
        let fields = header.kind().map_or(1, Kind::first_reference)..self.code.object_size(header);
        pending.extend(fields.map(|field| Item::Object(self.heap.field(object, field))));
        match header.kind() {
            None | Some(Kind::WideFunction | Kind::WideThunk) => {
                pending.push(Item::Node(self.closure_node(object)))
            }
            Some(Kind::Spine) if self.count(object) == 0 => match self
                .meaning(self.symbol_of(object))
            {
                Meaning::Rules => {
                    let symbol = self.symbol_of(object);
                    self.reducible(symbol)?;
                    pending.extend(self.code.rules().right_sides(symbol).map(Item::Node));
                }
                Meaning::Defined { .. } if self.heap.field(object, spine::UNFOLDED).is_null() => {
                    let symbol = self.symbol_of(object);
                    pending.push(Item::Node(self.code.import_definition(
                        &mut self.heap,
                        &mut self.budget,
                        symbol,
                    )?));
                }
                _ => {}
            },
            _ => {}
        }
        Ok(())
    }
}
