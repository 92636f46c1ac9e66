//! Tables beside a store, which cost as much as the term they describe and not as the store.

use rustc_hash::FxHashMap;

use super::{Id, Shape, Terms};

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
    #[inline]
    pub(crate) fn at(&mut self, position: usize) -> &mut T {
        let place = match self.last {
            Some((page, place)) if page == position / PAGE => place,
            _ => self.turn_to(position / PAGE),
        };
        &mut self.pages[place][position % PAGE]
    }

    fn turn_to(&mut self, page: usize) -> usize {
        let place = *self.places.entry(page).or_insert(self.pages.len());
        if place == self.pages.len() {
            self.pages.push([T::default(); PAGE]);
        }
        self.last = Some((page, place));
        place
    }
}

impl<T: Copy> Table<Option<T>> {
    /// Computes bottom-up, once for each stored node, and keeps the results for the next call.
    /// `combine` gets a node, the result for its function or domain, and the result for its
    /// argument or body.
    pub(crate) fn fold(
        &mut self,
        terms: &Terms,
        mut id: Id,
        mut combine: impl FnMut(Id, Option<T>, Option<T>) -> T,
    ) -> T {
        // The nodes that wait for a child, each with the result of its first if that is done.
        let mut pending: Vec<(Id, Option<T>)> = Vec::new();
        loop {
            let mut result = loop {
                let Some(cell) = id.cell() else { break combine(id, None, None) };
                if let Some(result) = *self.at(cell) {
                    break result;
                }
                pending.push((id, None));
                id = terms.children(id).next().expect("a cell has a child");
            };
            loop {
                let Some((parent, first)) = pending.last_mut() else { return result };
                if let Shape::Application(_, last)
                | Shape::Lambda { domain: Some(_), body: last, .. } = terms.shape(*parent)
                    && first.is_none()
                {
                    (*first, id) = (Some(result), last);
                    break;
                }
                result = combine(*parent, *first, Some(result));
                *self.at(parent.payload()) = Some(result);
                pending.pop();
            }
        }
    }
}
