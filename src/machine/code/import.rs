//! Copies terms into the machine, each stored node once.

use std::mem;

use super::{Form, NodeId};
use crate::error::Stop;
use crate::machine::Machine;
use crate::machine::heap::{Kind, occupied};
use crate::machine::symbols::Origin;
use crate::term::{Fold, Id, Name, Shape, Stamp, Terms};

/// What has been imported from one store.
#[derive(Default)]
pub(crate) struct Imported {
    store: Option<Stamp>,
    /// By cell of the store; [`NodeId::NONE`] where nothing has.
    pub(super) nodes: Vec<NodeId>,
    /// By name of the store.
    names: Vec<ImportedName>,
    /// How many cells have been imported since the last sweep.
    unswept: usize,
}

/// What a name of a store has become, so far, as a binder's and as a free variable.
#[derive(Clone, Copy)]
struct ImportedName {
    hint: Name,
    free: NodeId,
}

impl Imported {
    #[inline]
    fn name(&mut self, name: Name) -> &mut ImportedName {
        let position = name.0 as usize;
        if position >= self.names.len() {
            let unknown = ImportedName { hint: Name::ANONYMOUS, free: NodeId::NONE };
            self.names.resize(position + 1, unknown);
        }
        &mut self.names[position]
    }

    fn bytes(&self) -> usize {
        occupied(&self.nodes) + occupied(&self.names)
    }

    /// Forgets all but `nodes`.
    pub(super) fn start_afresh(&mut self) {
        self.names.clear();
        self.unswept = 0;
    }
}

#[derive(Default)]
pub(crate) struct Imports {
    pub(super) signature: Imported,
    /// The host's stores, the most recently used first.
    pub(super) stores: [Imported; 3],
    /// The stack of the [`Fold`], kept for its buffer.
    pending: Vec<(Id, Option<NodeId>)>,
}

impl Imports {
    pub(crate) fn bytes(&self) -> usize {
        self.tables().map(Imported::bytes).sum()
    }

    /// How many cells of the signature and of recent stores have come since the last sweep.
    pub(super) fn unswept(&self) -> usize {
        self.tables().map(|table| table.unswept).sum()
    }

    fn tables(&self) -> impl Iterator<Item = &Imported> {
        self.stores.iter().chain([&self.signature])
    }
}

impl Machine {
    /// Imports a term of one of the host's stores.
    pub(crate) fn import(&mut self, terms: &Terms, root: Id) -> Result<NodeId, Stop> {
        terms.check_signature(self.signature.stamp());
        let stores = &mut self.imports.stores;
        if stores[0].store != Some(terms.stamp()) {
            let known = stores.iter().position(|table| table.store == Some(terms.stamp()));
            let last = known.unwrap_or(stores.len() - 1);
            stores[..=last].rotate_right(1);
            if known.is_none() {
                stores[0].store = Some(terms.stamp());
                stores[0].nodes.clear();
                stores[0].start_afresh();
            }
        }
        self.import_into(|imports| &mut imports.stores[0], terms, root)
    }

    /// Imports a term of the signature's store.
    pub(crate) fn import_meaning(&mut self, terms: &Terms, root: Id) -> Result<NodeId, Stop> {
        self.import_into(|imports| &mut imports.signature, terms, root)
    }

    #[inline]
    fn import_into(
        &mut self,
        table: impl Fn(&mut Imports) -> &mut Imported,
        terms: &Terms,
        root: Id,
    ) -> Result<NodeId, Stop> {
        let known = root.cell().and_then(|cell| table(&mut self.imports).nodes.get(cell).copied());
        if let Some(node) = known.and_then(NodeId::get) {
            return Ok(node);
        }
        let imported = mem::take(table(&mut self.imports));
        let mut pending = mem::take(&mut self.imports.pending);
        pending.clear();
        let mut importer = Importer { machine: self, imported, terms };
        let result = importer.run(terms, root, &mut pending);
        let imported = importer.imported;
        *table(&mut self.imports) = imported;
        self.budget.borrowed = 0;
        pending.shrink_to(1 << 12);
        self.imports.pending = pending;
        result
    }
}

struct Importer<'a> {
    machine: &'a mut Machine,
    imported: Imported,
    terms: &'a Terms,
}

impl Fold for Importer<'_> {
    type Result = NodeId;
    type Error = Stop;

    #[inline]
    fn recall(&mut self, cell: usize) -> Option<NodeId> {
        let nodes = &mut self.imported.nodes;
        if cell >= nodes.len() {
            nodes.resize(cell + 1, NodeId::NONE);
        }
        nodes[cell].get()
    }

    #[inline]
    fn keep(&mut self, cell: usize, node: NodeId) {
        self.imported.nodes[cell] = node;
        self.imported.unswept += 1;
    }

    fn watch(&mut self, stack_bytes: usize) -> Result<(), Stop> {
        self.machine.budget.borrowed = self.imported.bytes() + stack_bytes;
        self.machine.poll()
    }

    #[inline(always)]
    fn combine(
        &mut self,
        id: Id,
        first: Option<NodeId>,
        last: Option<NodeId>,
    ) -> Result<NodeId, Stop> {
        let (first, Some(last)) = (first.unwrap_or(NodeId::NONE), last) else {
            return self.leaf(id);
        };
        let form = match self.terms.shape(id) {
            Shape::Lambda { name, .. } => {
                Form::Lambda { name: self.hint(name), domain: first, body: last }
            }
            _ => Form::Application(first, last),
        };
        self.machine.tick()?;
        Ok(self.machine.code.add(form))
    }
}

impl Importer<'_> {
    #[inline]
    fn leaf(&mut self, id: Id) -> Result<NodeId, Stop> {
        let machine = &mut *self.machine;
        match self.terms.shape(id) {
            Shape::Variable(index) => Ok(machine.code.variable(index)),
            Shape::Constant(index) => machine.symbol_node(Origin::Constant(index)),
            Shape::Primitive(primitive) => machine.symbol_node(Origin::Primitive(primitive)),
            Shape::Natural(number) => {
                machine.allocate_natural(number).map(|natural| machine.code.atom(natural))
            }
            Shape::Free(name) => {
                let known = &mut self.imported.name(name).free;
                if *known == NodeId::NONE {
                    *known = machine.free_node(self.terms.text(name))?;
                }
                Ok(*known)
            }
            Shape::Lambda { .. } | Shape::Application(..) => unreachable!("not a leaf"),
        }
    }

    #[inline]
    fn hint(&mut self, name: Name) -> Name {
        let known = &mut self.imported.name(name).hint;
        if *known == Name::ANONYMOUS {
            *known = self.machine.code.names.hint(self.terms.text(name), name);
        }
        *known
    }
}

impl Machine {
    fn free_node(&mut self, text: &str) -> Result<NodeId, Stop> {
        let name = self.code.names.intern(text);
        if let Some(node) = *self.code.free_names.at(name.0 as usize) {
            return Ok(node);
        }
        let node = self.code.atom(self.heap.cell(Kind::Free, &[name.0])?);
        *self.code.free_names.at(name.0 as usize) = Some(node);
        Ok(node)
    }
}
