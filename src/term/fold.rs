//! Bottom-up computations over a term, once for each stored node.

use std::convert::Infallible;

use super::{Id, Shape, Table, Terms};

const STRIDE: usize = 1 << 12;

/// A bottom-up computation that keeps its results.
pub(crate) trait Fold {
    type Result: Copy;
    type Error;

    /// The result for a cell of the store, if it has been kept.
    fn recall(&mut self, cell: usize) -> Option<Self::Result>;

    /// Keeps the result for a cell that [`recall`](Self::recall) did not know.
    fn keep(&mut self, cell: usize, result: Self::Result);

    /// The result for a node, from that for its function or domain and that for its argument or
    /// body.
    fn combine(
        &mut self,
        id: Id,
        first: Option<Self::Result>,
        last: Option<Self::Result>,
    ) -> Result<Self::Result, Self::Error>;

    /// May end the fold. It is called every few thousand nodes, with the bytes of the stack.
    fn watch(&mut self, _stack_bytes: usize) -> Result<(), Self::Error> {
        Ok(())
    }

    /// `pending` is an empty stack for the nodes that wait for a child, each with the result of
    /// its first if that is done.
    #[inline]
    fn run(
        &mut self,
        terms: &Terms,
        mut id: Id,
        pending: &mut Vec<(Id, Option<Self::Result>)>,
    ) -> Result<Self::Result, Self::Error> {
        let mut visited = 0_usize;
        loop {
            // Down the first children, to a leaf or a node that is done.
            let mut result = loop {
                let Some(cell) = id.cell() else { break self.combine(id, None, None)? };
                if let Some(result) = self.recall(cell) {
                    break result;
                }
                pending.push((id, None));
                visited += 1;
                if visited.is_multiple_of(STRIDE) {
                    self.watch(pending.capacity() * size_of_val(&pending[0]))?;
                }
                id = terms.children(id).next().expect("a cell has a child");
            };
            // Up, until a node has another child to do.
            loop {
                let Some((parent, first)) = pending.last_mut() else { return Ok(result) };
                if let Shape::Application(_, last)
                | Shape::Lambda { domain: Some(_), body: last, .. } = terms.shape(*parent)
                    && first.is_none()
                {
                    (*first, id) = (Some(result), last);
                    break;
                }
                result = self.combine(*parent, *first, Some(result))?;
                self.keep(parent.payload(), result);
                pending.pop();
            }
        }
    }
}

impl<T: Copy, F: FnMut(Id, Option<T>, Option<T>) -> T> Fold for (&mut Table<Option<T>>, F) {
    type Result = T;
    type Error = Infallible;

    #[inline]
    fn recall(&mut self, cell: usize) -> Option<T> {
        *self.0.at(cell)
    }

    #[inline]
    fn keep(&mut self, cell: usize, result: T) {
        *self.0.at(cell) = Some(result);
    }

    #[inline(always)]
    fn combine(&mut self, id: Id, first: Option<T>, last: Option<T>) -> Result<T, Infallible> {
        Ok(self.1(id, first, last))
    }
}

impl<T: Copy> Table<Option<T>> {
    /// Folds with a closure for [`Fold::combine`], and keeps the results for the next call.
    pub(crate) fn fold(
        &mut self,
        terms: &Terms,
        root: Id,
        combine: impl FnMut(Id, Option<T>, Option<T>) -> T,
    ) -> T {
        let Ok(result) = (self, combine).run(terms, root, &mut Vec::new());
        result
    }
}
