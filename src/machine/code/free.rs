//! Sets of free de Bruijn indices, which fix what a closure captures and in which order.

use smallvec::SmallVec;

use crate::machine::heap::occupied;

const MASK_BITS: u32 = 63;

/// The free indices of a node: a bit mask, a sorted run in a [`FreeSets`] pool, or *wide*.
///
/// A node is wide if it or a subterm has too many free variables for a flat closure. Copying them
/// at each binder would take quadratic time, so its closures link to a whole environment instead.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Free(u64);

impl Free {
    pub(crate) const NONE: Self = Self(0);
    pub(crate) const WIDE: Self = Self(u64::MAX);

    #[inline]
    fn is_mask(self) -> bool {
        self.0 >> MASK_BITS == 0
    }

    /// The number of indices; 0 if wide.
    #[inline]
    pub(crate) fn len(self) -> usize {
        match self {
            _ if self.is_mask() => self.0.count_ones() as usize,
            Self::WIDE => 0,
            _ => (self.0 & 0xff) as usize,
        }
    }
}

/// The storage of the sets that are not masks.
pub(crate) struct FreeSets {
    pool: Vec<u32>,
    /// The most indices in one.
    most_sparse: usize,
}

impl FreeSets {
    pub(super) fn new(most_sparse: usize) -> Self {
        Self { pool: Vec::new(), most_sparse }
    }

    #[inline]
    pub(super) fn single(&mut self, index: u32) -> Free {
        if index < MASK_BITS { Free(1 << index) } else { self.store(&[index]) }
    }

    #[inline]
    pub(super) fn union(&mut self, left: Free, right: Free) -> Free {
        let both = Free(left.0 | right.0);
        if both.is_mask() { both } else { self.sparse_union(left, right) }
    }

    #[cold]
    fn sparse_union(&mut self, left: Free, right: Free) -> Free {
        if left == Free::WIDE || right == Free::WIDE {
            return Free::WIDE;
        }
        let mut indices: SmallVec<[u32; 64]> =
            self.indices(left).chain(self.indices(right)).collect();
        indices.sort_unstable();
        indices.dedup();
        let same = [left, right].into_iter().find(|set| set.len() == indices.len());
        same.unwrap_or_else(|| self.store(&indices))
    }

    /// The free indices of a lambda whose body has these.
    #[inline]
    pub(super) fn outside_binder(&mut self, body: Free) -> Free {
        match body {
            _ if body.is_mask() => Free(body.0 >> 1),
            Free::WIDE => Free::WIDE,
            _ => {
                let outer = self.indices(body).filter_map(|index| index.checked_sub(1));
                self.store(&outer.collect::<SmallVec<[u32; 32]>>())
            }
        }
    }

    #[cold]
    fn store(&mut self, sorted: &[u32]) -> Free {
        if sorted.last().is_none_or(|&highest| highest < MASK_BITS) {
            return Free(sorted.iter().map(|index| 1 << index).sum());
        }
        if sorted.len() > self.most_sparse {
            return Free::WIDE;
        }
        let start = self.pool.len() as u64;
        self.pool.extend_from_slice(sorted);
        Free(1 << MASK_BITS | start << 8 | sorted.len() as u64)
    }

    fn run(&self, set: Free) -> &[u32] {
        debug_assert_ne!(set, Free::WIDE);
        &self.pool[((set.0 & !(1 << MASK_BITS)) >> 8) as usize..][..set.len()]
    }

    /// The indices of a set that is not wide, in increasing order.
    #[inline]
    pub(crate) fn indices(&self, set: Free) -> impl Iterator<Item = u32> {
        let (mut mask, run) = if set.is_mask() { (set.0, &[][..]) } else { (0, self.run(set)) };
        let mut run = run.iter().copied();
        std::iter::from_fn(move || {
            if mask == 0 {
                return run.next();
            }
            let index = mask.trailing_zeros();
            mask &= mask - 1;
            Some(index)
        })
    }

    /// The position of a member among [`indices`](Self::indices).
    #[inline]
    pub(crate) fn rank(&self, set: Free, index: u32) -> usize {
        if set.is_mask() {
            debug_assert!(set.0 >> index & 1 == 1);
            (set.0 & ((1 << index) - 1)).count_ones() as usize
        } else {
            self.run(set).binary_search(&index).expect("the index is free in the node")
        }
    }

    /// Whether the set may hold an index of at least `bound`.
    pub(crate) fn reaches(&self, set: Free, bound: u32) -> bool {
        set == Free::WIDE || self.indices(set).any(|index| index >= bound)
    }

    pub(super) fn bytes(&self) -> usize {
        occupied(&self.pool)
    }
}
