//! A table of answers, which are looked up first and added only if they are absent.

use std::hash::{BuildHasher, Hash};

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

/// Unlike a map, it does not look for a key again when it adds one.
pub(super) struct Cache<Key, Answer>(HashTable<(Key, Answer)>);

impl<Key, Answer> Default for Cache<Key, Answer> {
    fn default() -> Self {
        Self(HashTable::new())
    }
}

impl<Key: Copy + Eq + Hash, Answer: Copy> Cache<Key, Answer> {
    #[inline(always)]
    pub(super) fn get(&self, key: Key) -> Option<Answer> {
        self.0.find(FxBuildHasher.hash_one(key), |entry| entry.0 == key).map(|entry| entry.1)
    }

    #[inline(always)]
    pub(super) fn add(&mut self, key: Key, answer: Answer) {
        let hash = |entry: &(Key, Answer)| FxBuildHasher.hash_one(entry.0);
        self.0.insert_unique(hash(&(key, answer)), (key, answer), hash);
    }

    pub(super) fn len(&self) -> usize {
        self.0.len()
    }

    pub(super) fn clear(&mut self) {
        self.0.clear();
    }
}
