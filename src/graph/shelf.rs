//! A table that one thread fills while others read what it held earlier.

use std::ops::Index;
use std::sync::Arc;

const CHUNK: usize = 1 << 12;

/// A growing table whose clones share their full chunks. Growing never copies it.
#[derive(Clone, Debug)]
pub struct Shelf<T> {
    full: Vec<Arc<[T; CHUNK]>>,
    last: Vec<T>,
}

impl<T> Default for Shelf<T> {
    fn default() -> Self {
        Self { full: Vec::new(), last: Vec::new() }
    }
}

impl<T> Shelf<T> {
    /// How many entries it has.
    #[inline]
    pub fn len(&self) -> usize {
        self.full.len() * CHUNK + self.last.len()
    }

    /// Whether it has none.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Adds an entry, and gives its position.
    ///
    /// # Panics
    ///
    /// If there are 2^32 entries.
    #[inline]
    pub fn push(&mut self, entry: T) -> u32 {
        if self.last.len() == CHUNK {
            self.seal();
        }
        self.last.push(entry);
        self.len() as u32 - 1
    }

    #[cold]
    fn seal(&mut self) {
        assert!(self.len() < u32::MAX as usize - CHUNK, "a table has fewer than 2^32 entries");
        let chunk: Arc<[T]> = self.last.drain(..).collect();
        self.full.push(chunk.try_into().unwrap_or_else(|_| unreachable!("the chunk is full")));
    }

    /// The entry at a position, if there is one.
    #[inline(always)]
    pub fn get(&self, position: usize) -> Option<&T> {
        match self.full.get(position / CHUNK) {
            Some(chunk) => Some(&chunk[position % CHUNK]),
            None => self.last.get(position - self.full.len() * CHUNK),
        }
    }

    /// The entries in order.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = &T> {
        self.full.iter().flat_map(|chunk| chunk.iter()).chain(&self.last)
    }
}

impl<T: Clone> Shelf<T> {
    /// An entry, to be changed. Clones of the table keep the old one.
    pub fn entry_mut(&mut self, position: usize) -> &mut T {
        let sealed = self.full.len() * CHUNK;
        match self.full.get_mut(position / CHUNK) {
            Some(chunk) => &mut Arc::make_mut(chunk)[position % CHUNK],
            None => &mut self.last[position - sealed],
        }
    }
}

impl<T> Index<usize> for Shelf<T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, position: usize) -> &T {
        self.get(position).expect("the position is in the table")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_clone_keeps_what_it_had() {
        let mut shelf = Shelf::default();
        (0..2 * CHUNK + 5).for_each(|entry| assert_eq!(shelf.push(entry) as usize, entry));
        let earlier = shelf.clone();
        for position in [3, 2 * CHUNK + 1] {
            *shelf.entry_mut(position) = 0;
            assert_eq!((shelf[position], earlier[position]), (0, position));
        }
        (0..CHUNK).for_each(|entry| _ = shelf.push(entry));
        assert!(earlier.iter().copied().eq(0..2 * CHUNK + 5));
        assert_eq!((earlier.get(2 * CHUNK + 5), shelf.get(2 * CHUNK + 6)), (None, Some(&1)));
    }
}
