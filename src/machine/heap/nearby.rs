//! Hash tables in which neighbouring keys get neighbouring places.
//!
//! A walk meets objects and nodes much in the order in which they were made. With an ordinary hash,
//! each step of it would miss the cache once the table is large.

use std::collections::HashMap;
use std::hash::{BuildHasherDefault, Hasher};

use rustc_hash::FxHasher;

/// The keys are made of addresses, nodes and other 32-bit numbers.
pub(crate) type NearbyMap<Key, Value> = HashMap<Key, Value, BuildHasherDefault<Nearby>>;

/// Numbers that differ by less than this mostly lie in one run.
const RUN: u32 = 1 << 10;

/// Scatters the runs that the numbers lie in, and adds up their places within those.
#[derive(Default)]
pub(crate) struct Nearby {
    runs: FxHasher,
    places: u64,
}

impl Hasher for Nearby {
    #[inline]
    fn write(&mut self, bytes: &[u8]) {
        self.runs.write(bytes);
    }

    #[inline]
    fn write_usize(&mut self, length: usize) {
        self.runs.write_usize(length);
    }

    #[inline]
    fn write_u32(&mut self, number: u32) {
        self.runs.write_u32(number / RUN);
        // An odd factor keeps keys apart that have the same numbers in another order.
        self.places = self.places.wrapping_mul(3).wrapping_add((number % RUN).into());
    }

    /// The table takes the place from the lowest bits, and tells entries apart by the highest.
    #[inline]
    fn finish(&self) -> u64 {
        self.runs.finish().wrapping_add(self.places << 57).wrapping_add(self.places / 4)
    }
}
