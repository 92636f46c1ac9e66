//! Tables beside a store, which cost as much as the term they describe and not as the store.

use rustc_hash::FxHashMap;

/// The nodes of a term mostly lie side by side, so pages save nearly all of a hash table's cost.
const PAGE: usize = 64;

/// A value for each position, the default at first.
#[derive(Default)]
pub(crate) struct Table<T> {
    pages: Vec<[T; PAGE]>,
    places: FxHashMap<usize, usize>,
    /// The page last used, and its place.
    last: Option<(usize, usize)>,
}

impl<T: Copy + Default> Table<T> {
    #[inline(always)]
    pub(crate) fn at(&mut self, position: usize) -> &mut T {
        let place = match self.last {
            Some((page, place)) if page == position / PAGE => place,
            _ => self.turn_to(position / PAGE),
        };
        &mut self.pages[place][position % PAGE]
    }

    /// About the memory in use.
    pub(crate) fn bytes(&self) -> usize {
        self.pages.capacity() * size_of::<[T; PAGE]>()
    }

    #[inline(never)]
    fn turn_to(&mut self, page: usize) -> usize {
        let place = *self.places.entry(page).or_insert(self.pages.len());
        if place == self.pages.len() {
            self.pages.push([T::default(); PAGE]);
        }
        self.last = Some((page, place));
        place
    }
}
