//! Raw memory: a block taken from an arena, and the growth of large vectors.

#![allow(unsafe_code)]

use std::alloc::Layout;
use std::ptr::NonNull;

use bumpalo::Bump;

use super::pages::{Pager, advise_huge_pages};
use crate::error::Stop;

/// One uninitialised block of words. Objects refer to each other by offset, so it is contiguous.
pub(super) struct Space {
    _arena: Bump,
    base: NonNull<u32>,
    capacity: usize,
    pager: Pager,
}

// SAFETY: `base` points into the arena, which is `Send` and moves with it.
unsafe impl Send for Space {}

impl Space {
    pub(super) fn empty() -> Self {
        Self {
            _arena: Bump::new(),
            base: NonNull::dangling(),
            capacity: 0,
            pager: Pager::default(),
        }
    }

    /// A block of `wanted` words, or of `needed` if the system refuses that many.
    pub(super) fn new(needed: usize, wanted: usize) -> Result<Self, Stop> {
        let attempt = |capacity: usize| {
            let layout = Layout::array::<u32>(capacity).ok()?;
            let arena = Bump::try_with_capacity(layout.size()).ok()?;
            let base = arena.try_alloc_layout(layout).ok()?;
            advise_huge_pages(base.as_ptr(), layout.size());
            Some(Self { _arena: arena, base: base.cast(), capacity, pager: Pager::default() })
        };
        attempt(wanted.max(needed)).or_else(|| attempt(needed)).ok_or(Stop::Memory)
    }

    #[inline]
    pub(super) fn base(&self) -> *mut u32 {
        self.base.as_ptr()
    }

    /// The words up to this position are about to be written.
    #[inline]
    pub(super) fn prepare(&mut self, words: usize) {
        self.pager.reach(self.base().cast(), 4 * words, 4 * self.capacity);
    }

    #[inline]
    pub(super) fn capacity(&self) -> usize {
        self.capacity
    }
}

/// A vector of the first so many bytes grows to the second in one step.
const LEAP_FROM: usize = 1 << 21;
const LEAP_TO: usize = 1 << 28;

/// Makes room for `additional` more items in a vector that may grow to `most_bytes`.
///
/// Untouched pages cost nothing and copying costs twice, so the steps are large, and the last
/// one comes while the copy still fits the limit.
#[cold]
pub(crate) fn grow<T>(
    items: &mut Vec<T>,
    additional: usize,
    most_bytes: usize,
) -> Result<(), Stop> {
    let needed = items.len() + additional;
    let most = most_bytes / size_of::<T>();
    let wanted = match needed * size_of::<T>() {
        ..LEAP_FROM => items.capacity() * 16,
        LEAP_FROM..LEAP_TO => (items.capacity() * 4).max(LEAP_TO / size_of::<T>()),
        _ => items.capacity().saturating_mul(2),
    };
    let wanted = wanted.next_power_of_two();
    let wanted = if wanted > most / 4 { most.saturating_add(additional) } else { wanted };
    let mut larger = Vec::new();
    if larger.try_reserve_exact(wanted.max(needed)).is_err() {
        larger.try_reserve_exact(needed + needed / 2).map_err(|_| Stop::Memory)?;
    }
    advise_huge_pages(larger.as_mut_ptr() as *mut u8, size_of_val(&items[..]));
    larger.append(items);
    *items = larger;
    Ok(())
}

/// The memory that a vector takes if it grows by doubling, with the copy that it has left behind.
pub(crate) fn occupied<T>(items: &Vec<T>) -> usize {
    (items.len() + items.capacity() / 2) * size_of::<T>()
}
