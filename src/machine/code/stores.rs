//! What has been imported from each store of terms.

use std::mem;
use std::sync::Weak;

use rustc_hash::FxHashMap;

use crate::machine::heap::{NodeId, occupied};
use crate::term::{Id, Name, Stamp, Terms};

/// What has been imported from one store.
#[derive(Default)]
pub(super) struct Imported {
    /// By cell of the store; [`NodeId::NONE`] where nothing has.
    pub(super) nodes: Vec<NodeId>,
    /// By name of the store.
    names: Vec<ImportedName>,
    /// How many cells have been imported since the last sweep.
    pub(super) unswept: usize,
}

/// What a name of a store has become, so far, as a binder's and as a free variable.
#[derive(Clone, Copy)]
pub(super) struct ImportedName {
    pub(super) hint: Name,
    pub(super) free: NodeId,
}

impl Imported {
    #[inline]
    pub(super) fn name(&mut self, name: Name) -> &mut ImportedName {
        let position = name.0 as usize;
        if position >= self.names.len() {
            let unknown = ImportedName { hint: Name::ANONYMOUS, free: NodeId::NONE };
            self.names.resize(position + 1, unknown);
        }
        &mut self.names[position]
    }

    pub(super) fn bytes(&self) -> usize {
        occupied(&self.nodes) + occupied(&self.names)
    }

    /// Forgets all but `nodes`.
    fn start_afresh(&mut self) {
        self.names.clear();
        self.unswept = 0;
    }
}

/// One of the host's stores.
#[derive(Default)]
struct Store {
    life: Weak<()>,
    /// Whether the host has come back to it after using another. Only then does a sweep keep its
    /// nodes, so a host that goes through many stores once does not fill the machine.
    recurs: bool,
    imported: Imported,
}

impl Store {
    fn is_alive(&self) -> bool {
        self.life.strong_count() > 0
    }

    fn bytes(&self) -> usize {
        2 * size_of::<(Stamp, Self)>() + self.imported.bytes()
    }
}

#[derive(Default)]
pub(crate) struct Stores {
    pub(super) signature: Imported,
    /// The store that was used last.
    stamp: Option<Stamp>,
    current: Store,
    others: FxHashMap<Stamp, Store>,
    others_bytes: usize,
    /// The cells that have come from the store before the current one since the last sweep.
    previous_unswept: usize,
    /// The stack of the importer, kept for its buffer.
    pub(super) pending: Vec<(Id, Option<NodeId>)>,
}

impl Stores {
    /// The table for one of the host's stores.
    #[inline]
    pub(super) fn of(&mut self, terms: &Terms) -> &mut Imported {
        if self.stamp != Some(terms.stamp()) {
            self.turn_to(terms);
        }
        &mut self.current.imported
    }

    fn turn_to(&mut self, terms: &Terms) {
        let mut left = mem::take(&mut self.current);
        let mut spare = Imported::default();
        self.previous_unswept = left.imported.unswept;
        match self.stamp.replace(terms.stamp()) {
            Some(stamp) if left.is_alive() => {
                self.others_bytes += left.bytes();
                if self.others.len() == self.others.capacity() {
                    self.others.retain(|_, store| store.is_alive());
                    self.others.reserve(self.others.len());
                    self.others_bytes =
                        self.others.values().map(Store::bytes).sum::<usize>() + left.bytes();
                }
                self.others.insert(stamp, left);
            }
            _ => {
                left.imported.nodes.clear();
                left.imported.start_afresh();
                spare = left.imported;
            }
        }
        self.current = match self.others.remove(&terms.stamp()) {
            Some(store) => {
                self.others_bytes -= store.bytes();
                Store { recurs: true, ..store }
            }
            None => Store { life: terms.life(), recurs: false, imported: spare },
        };
    }

    /// Forgets the stores that will not be used again, and the names of all.
    pub(super) fn prune(&mut self) {
        self.others.retain(|_, store| store.is_alive());
        for store in self.others.values_mut() {
            store.imported.start_afresh();
            if !store.recurs {
                store.imported = Imported::default();
            }
        }
        self.others_bytes = self.others.values().map(Store::bytes).sum();
        self.previous_unswept = 0;
        self.current.imported.start_afresh();
        self.signature.start_afresh();
    }

    pub(super) fn nodes_mut(&mut self) -> impl Iterator<Item = &mut NodeId> {
        let stores = self.others.values_mut().chain([&mut self.current]);
        stores.flat_map(|store| &mut store.imported.nodes).chain(&mut self.signature.nodes)
    }

    pub(super) fn bytes(&self) -> usize {
        self.signature.bytes() + self.current.bytes() + self.others_bytes
    }

    /// How many cells of the signature and of the last two stores have come since the last sweep.
    #[inline]
    pub(super) fn unswept(&self) -> usize {
        self.signature.unswept + self.current.imported.unswept + self.previous_unswept
    }
}
