//! Copies terms into the machine, each stored node once.

use std::mem;

use super::{Form, NodeId};
use crate::error::Stop;
use crate::machine::Machine;
use crate::machine::heap::{Kind, occupied};
use crate::machine::symbols::Origin;
use crate::term::{Id, Name, Shape, Stamp, Terms};

/// What has been imported from one store.
#[derive(Default)]
pub(crate) struct Imported {
    store: Option<Stamp>,
    /// By cell of the store; [`NodeId::NONE`] where nothing has.
    pub(super) nodes: Vec<NodeId>,
    pub(super) names: Vec<Option<Name>>,
}

#[derive(Default)]
pub(crate) struct Imports {
    pub(super) signature: Imported,
    /// The host's stores, the most recently used first.
    pub(super) stores: [Imported; 3],
    /// Nodes that wait for a child, with the first child once it is done.
    pending: Vec<(Id, NodeId)>,
}

impl Imports {
    pub(crate) fn bytes(&self) -> usize {
        let tables = self.stores.iter().chain([&self.signature]);
        tables.map(|table| occupied(&table.nodes)).sum()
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
                stores[0].names.clear();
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
        let mut imported = mem::take(table(&mut self.imports));
        let mut pending = mem::take(&mut self.imports.pending);
        pending.clear();
        let result = self.import_graph(&mut imported, &mut pending, terms, root);
        *table(&mut self.imports) = imported;
        pending.shrink_to(1 << 12);
        self.imports.pending = pending;
        result
    }

    fn import_graph(
        &mut self,
        imported: &mut Imported,
        pending: &mut Vec<(Id, NodeId)>,
        terms: &Terms,
        mut id: Id,
    ) -> Result<NodeId, Stop> {
        loop {
            // Down the first children, to a leaf or a node that is done.
            let mut node = loop {
                let Some(cell) = id.cell() else { break self.import_leaf(imported, terms, id)? };
                if cell >= imported.nodes.len() {
                    imported.nodes.resize(cell + 1, NodeId::NONE);
                }
                if let Some(node) = imported.nodes[cell].get() {
                    break node;
                }
                pending.push((id, NodeId::NONE));
                id = terms.children(id).next().expect("a cell has a child");
            };
            // Up, until a node has another child to do.
            loop {
                let Some((parent, first)) = pending.last_mut() else { return Ok(node) };
                let form = match terms.shape(*parent) {
                    Shape::Application(_, last)
                    | Shape::Lambda { domain: Some(_), body: last, .. }
                        if *first == NodeId::NONE =>
                    {
                        (*first, id) = (node, last);
                        break;
                    }
                    Shape::Lambda { name, .. } => {
                        let name = self.import_name(imported, terms, name);
                        Form::Lambda { name, domain: *first, body: node }
                    }
                    _ => Form::Application(*first, node),
                };
                node = self.code.add(form);
                imported.nodes[parent.cell().expect("a parent is a cell")] = node;
                pending.pop();
                self.tick()?;
            }
        }
    }

    #[inline]
    fn import_leaf(
        &mut self,
        imported: &mut Imported,
        terms: &Terms,
        id: Id,
    ) -> Result<NodeId, Stop> {
        match terms.shape(id) {
            Shape::Variable(index) => Ok(self.code.variable(index)),
            Shape::Constant(index) => self.symbol_node(Origin::Constant(index)),
            Shape::Primitive(primitive) => self.symbol_node(Origin::Primitive(primitive)),
            Shape::Natural(number) => {
                self.allocate_natural(number).map(|natural| self.code.atom(natural))
            }
            Shape::Free(name) => {
                let name = self.import_name(imported, terms, name);
                if let Some(&node) = self.code.free_names.get(&name) {
                    return Ok(node);
                }
                let node = self.code.atom(self.heap.cell(Kind::Free, &[name.0])?);
                self.code.free_names.insert(name, node);
                Ok(node)
            }
            Shape::Lambda { .. } | Shape::Application(..) => unreachable!("not a leaf"),
        }
    }

    #[inline]
    fn import_name(&mut self, imported: &mut Imported, terms: &Terms, name: Name) -> Name {
        let position = name.0 as usize;
        if position >= imported.names.len() {
            imported.names.resize(position + 1, None);
        }
        *imported.names[position].get_or_insert_with(|| self.code.names.intern(terms.text(name)))
    }
}
