//! Decides when the thunks of a shared node are looked up in the table of instances.
//!
//! A node that has two parents may be met twice with the same captures, and is then evaluated once.
//! But a store also shares equal subterms that never meet, and a lookup would slow a hot loop. So a
//! node that keeps missing is left to the loop until the next collection.

use rustc_hash::FxHashMap;

use super::instruction::{Charge, Entry, Mode};
use crate::machine::heap::NodeId;

#[derive(Clone, Copy)]
struct Watch {
    /// Lookups that found nothing, since the last that found something.
    misses: usize,
    /// The charge of the node's block. While it is watched its entry has none, so the loop leaves.
    charge: Charge,
}

impl Default for Watch {
    fn default() -> Self {
        Self { misses: 0, charge: Charge::UNCOMPILED }
    }
}

#[derive(Default)]
pub(crate) struct Sharing {
    watches: FxHashMap<(Mode, NodeId), Watch>,
    unwatched: Vec<(Mode, NodeId)>,
}

impl Sharing {
    pub(super) fn watch(&mut self, node: (Mode, NodeId), charge: &mut Charge) {
        if *charge != Charge::UNCOMPILED {
            let charge = std::mem::replace(charge, Charge::UNCOMPILED);
            self.watches.insert(node, Watch { misses: 0, charge });
        }
    }

    pub(super) fn note_hit(&mut self, node: (Mode, NodeId)) {
        self.watches.entry(node).or_default().misses = 0;
    }

    /// Counts a miss. After too many, gives the node's entry back to the loop and tells so. The
    /// entry may then still have to be compiled.
    pub(super) fn note_miss(
        &mut self,
        node: (Mode, NodeId),
        entry: &mut Entry,
        most: usize,
    ) -> bool {
        let watch = self.watches.entry(node).or_default();
        watch.misses += 1;
        if watch.misses > most {
            entry.charge = std::mem::take(watch).charge;
            self.unwatched.push(node);
            return true;
        }
        false
    }

    /// Watches each node that has been given up.
    pub(super) fn watch_again(&mut self, entries: &mut [Vec<Entry>; 2]) {
        while let Some((mode, node)) = self.unwatched.pop() {
            self.watch((mode, node), &mut entries[mode as usize][node.index()].charge);
        }
    }

    pub(super) fn bytes(&self) -> usize {
        self.watches.capacity() * size_of::<(NodeId, Watch)>()
    }
}
