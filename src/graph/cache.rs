//! Tables from a pair of words to a word.

use super::store::{MULTIPLIER, zeros};
use crate::error::Stop;

const FIRST_SIZE: usize = 1 << 6;

#[derive(Clone, Copy, Default)]
struct Entry {
    key: u32,
    stamp: u32,
    value: u32,
}

/// A key is a word and a *stamp*. Entries whose stamps are below the *floor* count as absent, so
/// raising that empties the table at no cost.
pub(super) struct Cache {
    entries: Vec<Entry>,
    floor: u32,
    /// How many entries are present.
    count: usize,
}

impl Cache {
    /// A table with the floor 1.
    pub(super) fn new() -> Self {
        Self { entries: vec![Entry::default(); FIRST_SIZE], floor: 1, count: 0 }
    }

    /// Empties it, keeps about `kept` bytes of it, and sets the floor to 1.
    pub(super) fn clear(&mut self, kept: usize) {
        self.entries.truncate((kept / size_of::<Entry>()).next_power_of_two().max(FIRST_SIZE));
        self.entries.shrink_to_fit();
        self.entries.fill(Entry::default());
        (self.floor, self.count) = (1, 0);
    }

    /// The new floor must be above every stamp so far.
    #[inline(always)]
    pub(super) fn raise_floor(&mut self, floor: u32) {
        (self.floor, self.count) = (floor, 0);
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.entries[..])
    }

    /// The bytes that the present entries need.
    pub(super) fn used(&self) -> usize {
        2 * self.count * size_of::<Entry>()
    }

    #[inline(always)]
    fn home(&self, key: u32, stamp: u32) -> usize {
        let hash = (u64::from(stamp) << 32 | u64::from(key)).wrapping_mul(MULTIPLIER);
        (hash >> 32) as usize & (self.entries.len() - 1)
    }

    #[inline(always)]
    pub(super) fn get(&self, key: u32, stamp: u32) -> Option<u32> {
        let mut place = self.home(key, stamp);
        loop {
            let entry = self.entries[place];
            if entry.key == key && entry.stamp == stamp {
                return Some(entry.value);
            }
            if entry.stamp < self.floor {
                return None;
            }
            place = (place + 1) & (self.entries.len() - 1);
        }
    }

    /// Adds an entry. If the key is present, lookups go on finding the older one.
    #[inline(always)]
    pub(super) fn add(&mut self, key: u32, stamp: u32, value: u32) -> Result<(), Stop> {
        debug_assert!(stamp >= self.floor);
        if 2 * self.count >= self.entries.len() {
            self.grow()?;
        }
        self.count += 1;
        self.place(Entry { key, stamp, value });
        Ok(())
    }

    #[inline(always)]
    fn place(&mut self, entry: Entry) {
        let mut place = self.home(entry.key, entry.stamp);
        while self.entries[place].stamp >= self.floor {
            place = (place + 1) & (self.entries.len() - 1);
        }
        self.entries[place] = entry;
    }

    #[cold]
    fn grow(&mut self) -> Result<(), Stop> {
        let larger = zeros(2 * self.entries.len())?;
        for entry in std::mem::replace(&mut self.entries, larger) {
            if entry.stamp >= self.floor {
                self.place(entry);
            }
        }
        Ok(())
    }
}
