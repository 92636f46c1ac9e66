//! Collections whose memory is counted.

use std::collections::BTreeMap;
use std::iter;
use std::ops::{Deref, DerefMut};

use super::memory::{Charge, GROWTH, Shared};

/// A vector that is charged in advance for its next doubling.
pub(crate) struct Stack<T> {
    items: Vec<T>,
    charge: Charge,
}

impl<T> Stack<T> {
    pub(crate) fn new() -> Self {
        Self { items: Vec::new(), charge: Charge::default() }
    }

    pub(crate) fn of(item: T) -> Self {
        let mut stack = Self::new();
        stack.push(item);
        stack
    }

    pub(crate) fn push(&mut self, item: T) {
        self.items.push(item);
        let needed = GROWTH * size_of_val(self.items.as_slice());
        self.charge.add(needed.saturating_sub(self.charge.bytes()));
    }

    pub(crate) fn pop(&mut self) -> Option<T> {
        self.items.pop()
    }

    pub(crate) fn truncate(&mut self, length: usize) {
        self.items.truncate(length);
    }
}

impl<T> Extend<T> for Stack<T> {
    fn extend<I: IntoIterator<Item = T>>(&mut self, items: I) {
        items.into_iter().for_each(|item| self.push(item));
    }
}

impl<T> Deref for Stack<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.items
    }
}

impl<T> DerefMut for Stack<T> {
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.items
    }
}

/// A map that grows in small blocks, so that no insertion takes long.
pub(crate) struct Map<K, V> {
    entries: BTreeMap<K, V>,
    charge: Charge,
}

impl<K: Ord, V> Map<K, V> {
    pub(crate) fn new() -> Self {
        Self { entries: BTreeMap::new(), charge: Charge::default() }
    }

    pub(crate) fn get(&self, key: &K) -> Option<&V> {
        self.entries.get(key)
    }

    pub(crate) fn insert(&mut self, key: K, value: V) {
        // A block has room for eleven entries, and is at worst about half full.
        let entries = if self.entries.is_empty() { 12 } else { 3 };
        self.charge.add(entries * size_of::<(K, V)>());
        self.entries.insert(key, value);
    }
}

/// An immutable linked list.
pub(crate) struct List<T: 'static>(Option<Shared<(T, List<T>)>>);

impl<T> List<T> {
    pub(crate) fn new() -> Self {
        Self(None)
    }

    /// This list with one more item in front.
    pub(crate) fn with(&self, item: T) -> Self {
        Self(Some(Shared::new((item, self.clone()))))
    }

    /// The first item and the rest.
    pub(crate) fn split(&self) -> Option<(&T, &Self)> {
        self.0.as_deref().map(|(first, rest)| (first, rest))
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &T> {
        iter::successors(self.split(), |(_, rest)| rest.split()).map(|(item, _)| item)
    }
}

impl<T> Clone for List<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}
