//! Tables that keep a graph from being treated as a tree. Forgetting an entry loses only speed.

use std::hash::Hash;
use std::mem;

use smallvec::SmallVec;

use crate::machine::code::Mode;
use crate::machine::heap::{Address, Copier, NearbyMap, NodeId};
use crate::machine::tuning::Tuning;

/// The objects that a result was made from.
trait Key: Hash + Eq + Clone {
    /// Whether the entry holds for whatever those objects become.
    const FOLLOWS: bool;

    fn objects(&mut self) -> &mut [Address];
}

pub(super) type Instance = (Mode, NodeId, SmallVec<[Address; 4]>);

impl Key for Instance {
    const FOLLOWS: bool = true;

    fn objects(&mut self) -> &mut [Address] {
        &mut self.2
    }
}

impl<const LENGTH: usize> Key for [Address; LENGTH] {
    // These entries are about an object's form, which evaluation changes. If a thunk evaluates to one
    // of its parts, the thunk's copy is not that part's copy. And a host function may give a value
    // with other variables than its call has.
    const FOLLOWS: bool = false;

    fn objects(&mut self) -> &mut [Address] {
        self
    }
}

/// The serials of the variables that an object may mention lie in this range.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Span {
    pub(super) oldest: u64,
    pub(super) newest: u64,
}

/// An object, and the generation in which it was last asked for.
pub(super) type Product = (Address, u32);

#[derive(Default)]
pub(crate) struct Memo {
    /// A product of this generation lives as long as what it was made from. An older one lives only
    /// if something else refers to it.
    pub(super) generation: u32,
    /// The one closure of a shared node with these captures.
    pub(super) instances: NearbyMap<Instance, Product>,
    /// An object under a substitution, or without a variable.
    pub(super) copies: NearbyMap<[Address; 2], Product>,
    pub(super) spans: NearbyMap<[Address; 1], Span>,
    /// Whether an object mentions a variable.
    pub(super) occurrences: NearbyMap<[Address; 2], bool>,
}

impl Memo {
    #[inline]
    pub(super) fn age(&mut self) {
        self.generation = self.generation.wrapping_add(1);
    }

    pub(super) fn forget_instances(&mut self) {
        self.instances = NearbyMap::default();
    }

    /// Follows a collection whose roots have all been copied.
    pub(crate) fn trace(&mut self, copier: &mut Copier<'_>, tuning: &Tuning) {
        let Self { generation, instances, copies, spans, occurrences } = self;
        let before = copier.copied();
        for _ in 0..tuning.memo_passes {
            let kept = keep(instances, *generation, copier) + keep(copies, *generation, copier);
            copier.copy_reachable();
            if kept == 0 {
                break;
            }
        }
        // If the memo alone keeps far more alive than its entries explain, it is holding a stream. So its
        // results are allowed to die.
        if copier.copied() - before
            > tuning.memo_words + tuning.memo_words_per_entry * (instances.len() + copies.len())
        {
            *generation = generation.wrapping_add(1);
        }
        let product = |(object, age): Product| Some((copier.survivor_at(object)?, age));
        let entries = forward(instances, copier, product)
            + forward(copies, copier, product)
            + forward(spans, copier, Some)
            + forward(occurrences, copier, Some);
        copier.count_work(16 * entries);
    }

    pub(crate) fn bytes(&self) -> usize {
        fn bytes<K, V>(table: &NearbyMap<K, V>) -> usize {
            table.capacity() * (size_of::<(K, V)>() + 4)
        }
        bytes(&self.instances) + bytes(&self.copies) + bytes(&self.spans) + bytes(&self.occurrences)
    }
}

fn forward_key<K: Key>(mut key: K, copier: &Copier<'_>) -> Option<K> {
    for object in key.objects() {
        *object = if K::FOLLOWS { copier.survivor_at(*object) } else { copier.moved_to(*object) }?;
    }
    Some(key)
}

/// Copies the products whose keys live, and counts those that nothing else had kept.
fn keep<K: Key>(table: &NearbyMap<K, Product>, generation: u32, copier: &mut Copier<'_>) -> usize {
    let mut kept = 0;
    for (key, &(object, age)) in table {
        let is_lost = age == generation && copier.survivor_at(object).is_none();
        if is_lost && forward_key(key.clone(), copier).is_some() {
            copier.copy(object);
            kept += 1;
        }
    }
    kept
}

/// Gives the number of entries that are left.
fn forward<K: Key, V>(
    table: &mut NearbyMap<K, V>,
    copier: &Copier<'_>,
    value: impl Fn(V) -> Option<V>,
) -> usize {
    let entry = |(key, old)| Some((forward_key(key, copier)?, value(old)?));
    // Counting the entries first spares the new table its growth.
    let entries: Vec<_> = mem::take(table).into_iter().filter_map(entry).collect();
    table.extend(entries);
    table.len()
}
