//! Asks the system for pages ahead of their use. Without that, page faults dominate large runs.

#![allow(unsafe_code)]

use std::time::{Duration, Instant};

pub(super) const HUGE_PAGE: usize = 2 << 20;
/// Several times what clearing a huge page takes, and more than mapping as much in small ones.
const SLOW: Duration = Duration::from_millis(2);
/// The stretches that get small pages after a huge one was slow.
const RESPITE: usize = 16;

/// Maps a block that fills up from its start, one stretch of a huge page's size at a time.
///
/// A huge page is mostly the cheapest way to get memory. But a virtual machine may hand the free
/// ones back to its host, and then one costs several times as much as the small pages that it has
/// kept. Only the clock tells which is so.
#[derive(Default)]
pub(crate) struct Pager {
    /// The address of the block, and the offset up to which it has been mapped.
    base: usize,
    mapped: usize,
    /// The stretches that are still to get small pages.
    respite: usize,
}

impl Pager {
    /// Maps the stretch that the next `more` items reach into.
    #[inline]
    pub(crate) fn prepare<T>(&mut self, items: &mut Vec<T>, more: usize) {
        let [wanted, capacity] =
            [items.len() + more, items.capacity()].map(|count| count * size_of::<T>());
        self.reach(items.as_mut_ptr().cast(), wanted, capacity);
    }

    /// Maps the stretch that holds the offset `wanted`, in a block of `capacity` bytes.
    #[inline]
    pub(super) fn reach(&mut self, base: *mut u8, wanted: usize, capacity: usize) {
        if wanted > HUGE_PAGE && (self.base != base.addr() || wanted >= self.mapped) {
            self.map(base, wanted, capacity);
        }
    }

    #[cold]
    fn map(&mut self, base: *mut u8, wanted: usize, capacity: usize) {
        let start = wanted - (base.addr() + wanted) % HUGE_PAGE;
        (self.base, self.mapped) = (base.addr(), start + HUGE_PAGE);
        if self.mapped > capacity {
            return;
        }
        let stretch = base.wrapping_add(start);
        if self.respite > 0 {
            self.respite -= 1;
            advise(stretch, HUGE_PAGE, Advice::SmallPages);
            return advise(stretch, HUGE_PAGE, Advice::MapNow);
        }
        advise(stretch, HUGE_PAGE, Advice::HugePages);
        let began = Instant::now();
        advise(stretch, HUGE_PAGE, Advice::MapNow);
        self.respite = if began.elapsed() > SLOW { RESPITE } else { 0 };
    }
}

/// Asks for transparent huge pages for a block, as far as they fit.
pub(super) fn advise_huge_pages(start: *mut u8, bytes: usize) {
    let skipped = start.align_offset(HUGE_PAGE);
    let length = bytes.saturating_sub(skipped) / HUGE_PAGE * HUGE_PAGE;
    if length > 0 {
        advise(start.wrapping_add(skipped), length, Advice::HugePages);
    }
}

enum Advice {
    HugePages,
    SmallPages,
    MapNow,
}

/// The system may ignore or refuse it, which only costs time.
#[cfg(all(target_os = "linux", not(miri)))]
fn advise(start: *mut u8, bytes: usize, advice: Advice) {
    debug_assert!(start.addr().is_multiple_of(HUGE_PAGE));
    let advice = match advice {
        Advice::HugePages => libc::MADV_HUGEPAGE,
        Advice::SmallPages => libc::MADV_NOHUGEPAGE,
        Advice::MapNow => libc::MADV_POPULATE_WRITE,
    };
    // SAFETY: no such advice changes what any memory holds, or how it may be used.
    unsafe { libc::madvise(start.cast(), bytes, advice) };
}

#[cfg(not(all(target_os = "linux", not(miri))))]
fn advise(_: *mut u8, _: usize, _: Advice) {}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_keeps_ahead_of_a_growing_vector_and_changes_no_item() {
        for respite in [0, usize::MAX] {
            let (mut pager, mut items) = (Pager { respite, ..Pager::default() }, Vec::new());
            while items.len() < 3 << 20 {
                items.reserve(1000);
                pager.prepare(&mut items, 1000);
                let wanted = 4 * (items.len() + 1000);
                assert!(
                    wanted <= HUGE_PAGE || (wanted..=wanted + HUGE_PAGE).contains(&pager.mapped)
                );
                items.extend(items.len() as u32..items.len() as u32 + 1000);
            }
            assert!(items.iter().copied().eq(0..items.len() as u32));
        }
    }
}
