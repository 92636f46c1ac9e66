//! A table keyed by the nodes of one term.

use rustc_hash::FxHashMap;

/// A term is usually built in one go and so lies just before its root. Those nodes go in an array,
/// which stays within a multiple of their number however large the store is, and the rest are
/// hashed.
pub(super) struct NodeTable<T> {
    root: usize,
    /// By distance from the root.
    near: Vec<Option<T>>,
    far: FxHashMap<usize, T>,
    len: usize,
}

impl<T: Copy> NodeTable<T> {
    pub(super) fn new(root: usize) -> Self {
        Self { root, near: Vec::new(), far: FxHashMap::default(), len: 0 }
    }

    #[inline]
    pub(super) fn get(&self, cell: usize) -> Option<T> {
        let near = self.near.get(self.root.wrapping_sub(cell)).copied().flatten();
        near.or_else(|| self.far.get(&cell).copied())
    }

    #[inline]
    pub(super) fn insert(&mut self, cell: usize, value: T) {
        self.len += 1;
        let distance = self.root.wrapping_sub(cell);
        if distance >= self.near.len() && distance < 64 * (self.len + 16) {
            self.near.resize(distance + 1, None);
        }
        match self.near.get_mut(distance) {
            Some(slot) => *slot = Some(value),
            None => drop(self.far.insert(cell, value)),
        }
    }
}
