//! Hash tables that serve one entry after another.

use rustc_hash::FxHashMap;

/// Clearing takes time in the capacity, so one huge entry must not slow all those after it.
const KEPT_CAPACITY: usize = 1 << 12;

/// Empties a table, and keeps enough room that most entries need not grow it.
pub(crate) fn recycle<Key, Value>(table: &mut FxHashMap<Key, Value>) {
    if table.capacity() > KEPT_CAPACITY {
        *table = FxHashMap::default();
    } else {
        table.clear();
    }
}
