//! The size of a term as a tree, counted on its graph.

use std::convert::Infallible;

use dashu_int::UBig;
use rustc_hash::FxHashMap;

use super::id::Tag;
use super::{Id, Natural, Shape, Term, Terms};

impl Terms {
    /// The number of nodes that the term has as a tree, leaves and domains included.
    ///
    /// Each stored node may cost a number as long as the result. For terms from outside, use
    /// [`checked_size`](Self::checked_size) or [`syntax::size`](crate::syntax::size).
    pub fn size(&self, term: Term) -> Natural {
        let Ok(size) = self.count_nodes(self.id(term), |_, _| Ok::<(), Infallible>(()));
        size
    }

    /// The [`size`](Self::size), if it fits. This takes linear time in the size of the store.
    ///
    /// ```
    /// let mut terms = lamrho::Terms::new();
    /// let mut term = terms.free("x");
    /// for doublings in 1..=64 {
    ///     term = terms.apply(term, term);
    ///     assert_eq!(terms.checked_size(term).is_some(), doublings < 64);
    /// }
    /// ```
    pub fn checked_size(&self, term: Term) -> Option<u64> {
        let fits = |count: &Natural, _| count.to_u64().map(drop).ok_or(());
        self.count_nodes(self.id(term), fits).ok()?.to_u64()
    }

    /// The size, unless `watch` fails on the count so far and the bytes in use.
    pub(crate) fn count_nodes<E>(
        &self,
        root: Id,
        watch: impl FnMut(&Natural, usize) -> Result<(), E>,
    ) -> Result<Natural, E> {
        match self.size_of_tree(root) {
            Some(size) => Ok(size.into()),
            None => self.size_of_graph(root, watch),
        }
    }

    /// Counts with no table, and gives up once it has seen more nodes than the store holds.
    fn size_of_tree(&self, root: Id) -> Option<u64> {
        let most = 2 * self.len() as u64 + 1;
        let (mut count, mut id) = (1, root);
        let mut pending = Vec::new();
        while count <= most {
            // The commonest shape needs no load to find the next node, so it goes much faster.
            if id.tag() == Tag::Application {
                let is_link = |&(next, &[function, argument]): &(u32, &[u32; 2])| {
                    Id(function).cell().is_none() && Id(argument) == id.later(next)
                };
                let links = (1..).zip(&self.cells[id.payload()..]).take_while(is_link).count();
                (count, id) = (count + 2 * links as u64, id.later(links as u32));
            }
            let (first, last) = match self.shape(id) {
                Shape::Application(function, argument) => (Some(function), argument),
                Shape::Lambda { domain, body, .. } => (domain, body),
                _ => break,
            };
            count += 1 + u64::from(first.is_some());
            // Left to right, which is how the nodes of a normal form lie in memory.
            id = match (first.filter(|first| first.cell().is_some()), last.cell()) {
                (Some(first), Some(_)) => {
                    pending.push(last);
                    first
                }
                (Some(first), None) => first,
                (None, Some(_)) => last,
                (None, None) => pending.pop().unwrap_or(last),
            };
        }
        (count <= most).then_some(count)
    }

    /// Adds up the paths from the root to each node. Only the nodes that still wait for a parent
    /// hold a number, so a deep graph does not hold many long ones.
    fn size_of_graph<E>(
        &self,
        root: Id,
        mut watch: impl FnMut(&Natural, usize) -> Result<(), E>,
    ) -> Result<Natural, E> {
        let mut parents = vec![0_u32; self.len()];
        let mut pending = vec![root];
        while let Some(id) = pending.pop() {
            for child in self.children(id) {
                let Some(cell) = child.cell() else { continue };
                parents[cell] += 1;
                if parents[cell] == 1 {
                    pending.push(child);
                }
            }
        }
        let cost = |paths: &UBig| 2 * size_of::<(Id, UBig)>() + size_of_val(paths.as_words());
        let mut bytes = size_of_val(&parents[..]) + cost(&UBig::ONE);
        let mut total = Natural::default();
        let mut waiting: FxHashMap<Id, UBig> = FxHashMap::default();
        let mut ready = vec![(root, UBig::ONE)];
        while let Some((id, paths)) = ready.pop() {
            total.0 += &paths;
            for child in self.children(id) {
                let Some(cell) = child.cell() else {
                    total.0 += &paths;
                    continue;
                };
                let earlier = waiting.remove(&child).inspect(|earlier| bytes -= cost(earlier));
                let sum = earlier.unwrap_or_default() + &paths;
                bytes += cost(&sum);
                parents[cell] -= 1;
                if parents[cell] == 0 {
                    ready.push((child, sum));
                } else {
                    waiting.insert(child, sum);
                }
            }
            watch(&total, bytes)?;
            bytes -= cost(&paths);
        }
        Ok(total)
    }
}
