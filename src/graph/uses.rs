//! The variables that an expression takes from its surroundings.

use smallvec::SmallVec;

use super::shelf::Shelf;

/// The indices below this fit a mask.
const NEAR: u32 = 54;
/// Copying more variables than this into each closure would make deep terms quadratic.
const MOST_LISTED: usize = 256;

const POLYMORPHIC: u64 = 1 << 7;
const LISTED: u64 = 1 << 8;
const WIDE: u64 = 1 << 9;
const SHIFT: u32 = u64::BITS - NEAR;

/// A set of loose indices, and whether a leaf depends on the instance. The low seven bits are zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Uses(pub(super) u64);

/// What [`Uses`] stands for.
pub(super) enum Indices<'a> {
    Mask(u64),
    /// In increasing order.
    List(&'a [u32]),
    /// Too many to keep track of, and all below this. Whatever contains it is wide too, or closed.
    Wide(u32),
}

impl Uses {
    pub(super) const NOTHING: Self = Self(0);

    pub(super) fn leaf(is_polymorphic: bool) -> Self {
        Self(if is_polymorphic { POLYMORPHIC } else { 0 })
    }

    #[inline(always)]
    pub(super) fn is_closed(self) -> bool {
        self.0 & !POLYMORPHIC == 0
    }

    #[inline(always)]
    pub(super) fn is_polymorphic(self) -> bool {
        self.0 & POLYMORPHIC != 0
    }

    #[inline(always)]
    fn is_mask(self) -> bool {
        self.0 & (LISTED | WIDE) == 0
    }

    fn with_polymorphism_of(self, other: Self) -> Self {
        Self(self.0 | other.0 & POLYMORPHIC)
    }

    fn wide(bound: u32) -> Self {
        if bound == 0 { Self::NOTHING } else { Self(u64::from(bound) << SHIFT | WIDE) }
    }
}

/// The sets that fit no mask.
#[derive(Clone, Debug, Default)]
pub(super) struct Lists {
    lists: Shelf<Box<[u32]>>,
    pub(super) bytes: usize,
}

type List = SmallVec<[u32; 64]>;

impl Lists {
    #[inline(always)]
    pub(super) fn indices(&self, uses: Uses) -> Indices<'_> {
        match uses.0 >> SHIFT {
            mask if uses.is_mask() => Indices::Mask(mask),
            position if uses.0 & LISTED != 0 => Indices::List(&self.lists[position as usize]),
            bound => Indices::Wide(bound as u32),
        }
    }

    /// How many binders make it closed.
    #[inline]
    pub(super) fn bound(&self, uses: Uses) -> u32 {
        match self.indices(uses) {
            Indices::Mask(mask) => u64::BITS - mask.leading_zeros(),
            Indices::List(list) => list[list.len() - 1] + 1,
            Indices::Wide(bound) => bound,
        }
    }

    /// Whether index 0 may be among them. Only of a wide set is that not known.
    #[inline(always)]
    pub(super) fn may_have_innermost(&self, uses: Uses) -> bool {
        match self.indices(uses) {
            Indices::Mask(mask) => mask & 1 != 0,
            Indices::List(list) => list[0] == 0,
            Indices::Wide(_) => true,
        }
    }

    pub(super) fn variable(&mut self, index: u32) -> Uses {
        self.pack(&[index])
    }

    #[inline(always)]
    pub(super) fn union(&mut self, left: Uses, right: Uses) -> Uses {
        let both = Uses(left.0 | right.0);
        if both.is_mask() { both } else { self.merge(left, right).with_polymorphism_of(both) }
    }

    #[inline(never)]
    fn merge(&mut self, left: Uses, right: Uses) -> Uses {
        let (Some(first), Some(second)) = (self.list(left), self.list(right)) else {
            return Uses::wide(self.bound(left).max(self.bound(right)));
        };
        let (mut merged, mut rest) = (List::new(), &second[..]);
        for &index in &first {
            while let [next, later @ ..] = rest
                && *next <= index
            {
                merged.extend((*next < index).then_some(*next));
                rest = later;
            }
            merged.push(index);
        }
        merged.extend_from_slice(rest);
        match merged.len() {
            length if length == first.len() => left,
            length if length == second.len() => right,
            _ => self.pack(&merged),
        }
    }

    /// The same variables but index 0, as they are seen from outside its binder.
    #[inline(always)]
    pub(super) fn outside(&mut self, body: Uses) -> Uses {
        let outer = match body.is_mask() {
            true => Uses(body.0 >> (SHIFT + 1) << SHIFT),
            false => self.lower(body),
        };
        outer.with_polymorphism_of(body)
    }

    #[inline(never)]
    fn lower(&mut self, body: Uses) -> Uses {
        match self.list(body) {
            Some(list) => {
                self.pack(&list.iter().filter_map(|index| index.checked_sub(1)).collect::<List>())
            }
            None => Uses::wide(self.bound(body) - 1),
        }
    }

    fn list(&self, uses: Uses) -> Option<List> {
        match self.indices(uses) {
            Indices::Mask(mask) => Some(bits(mask).collect()),
            Indices::List(list) => Some(List::from_slice(list)),
            Indices::Wide(_) => None,
        }
    }

    fn pack(&mut self, list: &[u32]) -> Uses {
        match list.last() {
            Some(&last) if list.len() > MOST_LISTED => Uses::wide(last + 1),
            Some(&last) if last >= NEAR => {
                self.bytes += size_of::<Box<[u32]>>() + size_of_val(list);
                Uses(u64::from(self.lists.push(list.into())) << SHIFT | LISTED)
            }
            _ => Uses(list.iter().fold(0, |mask, index| mask | 1 << (index + SHIFT))),
        }
    }
}

/// The positions of the bits that are set, from the lowest on.
#[inline(always)]
pub(super) fn bits(mut mask: u64) -> impl Iterator<Item = u32> {
    std::iter::from_fn(move || {
        let position = (mask != 0).then(|| mask.trailing_zeros());
        mask &= mask.wrapping_sub(1);
        position
    })
}
