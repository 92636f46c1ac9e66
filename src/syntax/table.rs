//! Tables beside a store, which cost as much as the term they describe and not as the store.

use rustc_hash::FxHashMap;

use crate::term::{Id, Shape, Terms};

/// The nodes of a term mostly lie side by side, so pages save nearly all of a hash table's cost.
const PAGE: usize = 64;

/// A value for each application and lambda, the default at first.
#[derive(Default)]
pub(super) struct Table<T>(FxHashMap<usize, Box<[T; PAGE]>>);

impl<T: Copy + Default> Table<T> {
    #[inline]
    pub(super) fn at(&mut self, cell: usize) -> &mut T {
        let page = self.0.entry(cell / PAGE).or_insert_with(|| Box::new([T::default(); PAGE]));
        &mut page[cell % PAGE]
    }
}

impl<T: Copy> Table<Option<T>> {
    /// Like [`Terms::fold`], but the results are kept for the next call.
    pub(super) fn fold(
        &mut self,
        terms: &Terms,
        root: Id,
        mut combine: impl FnMut(Id, Option<T>, Option<T>) -> T,
    ) -> T {
        let Some(root_cell) = root.cell() else { return combine(root, None, None) };
        let mut pending = vec![root];
        while let Some(&id) = pending.last() {
            let cell = id.cell().expect("leaves are never pending");
            if self.at(cell).is_some() {
                pending.pop();
                continue;
            }
            let waiting = pending.len();
            let is_open = |child: &Id| child.cell().is_some_and(|cell| self.at(cell).is_none());
            pending.extend(terms.children(id).rev().filter(is_open));
            if pending.len() == waiting {
                let mut results = terms.children(id).map(|child| match child.cell() {
                    Some(cell) => *self.at(cell),
                    None => Some(combine(child, None, None)),
                });
                let (first, last) = match (results.next(), results.next()) {
                    (Some(first), Some(last)) => (first, last),
                    (only, _) => (None, only.flatten()),
                };
                *self.at(cell) = Some(combine(id, first, last));
                pending.pop();
            }
        }
        self.at(root_cell).expect("the root has a result")
    }
}

/// Visits the leaves of each stored node once.
pub(super) fn for_each_leaf(terms: &Terms, root: Id, mut visit: impl FnMut(Id, Shape<'_>)) {
    let mut seen = Table::<bool>::default();
    let mut pending = vec![root];
    while let Some(id) = pending.pop() {
        match id.cell() {
            None => visit(id, terms.shape(id)),
            Some(cell) if std::mem::replace(seen.at(cell), true) => {}
            Some(_) => pending.extend(terms.children(id).rev()),
        }
    }
}
