//! Traversals of whole terms. Each takes time near the size of the graph, not of the tree.

use dashu_int::UBig;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Id, Natural, Shape, Table, Term, Terms};

impl Terms {
    /// The number of nodes that the term has as a tree, leaves and domains included.
    pub fn size(&self, term: Term) -> Natural {
        let root = self.id(term);
        self.size_of_tree(root).map_or_else(|| self.size_of_graph(root), Natural::from)
    }

    /// Counts with no table, and gives up once it has seen more nodes than the store holds.
    fn size_of_tree(&self, root: Id) -> Option<u64> {
        let most = 2 * self.len() as u64 + 1;
        let (mut count, mut id) = (1, root);
        let mut pending = Vec::new();
        while count <= most {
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
    fn size_of_graph(&self, root: Id) -> Natural {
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
        let mut total = UBig::ZERO;
        let mut waiting: FxHashMap<Id, UBig> = FxHashMap::default();
        let mut ready = vec![(root, UBig::ONE)];
        while let Some((id, paths)) = ready.pop() {
            total += &paths;
            for child in self.children(id) {
                let Some(cell) = child.cell() else {
                    total += &paths;
                    continue;
                };
                let sum = waiting.remove(&child).unwrap_or_default() + &paths;
                parents[cell] -= 1;
                if parents[cell] == 0 {
                    ready.push((child, sum));
                } else {
                    waiting.insert(child, sum);
                }
            }
        }
        Natural(total)
    }

    /// Whether two terms are the same but for the names and domains of their binders.
    pub fn equal(&self, left: Term, right: Term) -> bool {
        let mut seen = FxHashSet::default();
        let mut pending = vec![(self.id(left), self.id(right))];
        while let Some((left, right)) = pending.pop() {
            if left == right || (left.cell().is_some() && !seen.insert((left, right))) {
                continue;
            }
            match (self.shape(left), self.shape(right)) {
                (Shape::Application(f, a), Shape::Application(g, b)) => {
                    pending.extend([(a, b), (f, g)]);
                }
                (Shape::Lambda { body: left, .. }, Shape::Lambda { body: right, .. }) => {
                    pending.push((left, right));
                }
                (Shape::Natural(left), Shape::Natural(right)) if left == right => {}
                _ => return false,
            }
        }
        true
    }

    /// Copies a term of another store into this one, with its sharing.
    pub fn import(&mut self, from: &Terms, term: Term) -> Term {
        let copy = self.import_noting(from, from.id(term), |_| {});
        self.term(copy)
    }

    /// Imports, and tells `note` of each constant on the way.
    pub(crate) fn import_noting(
        &mut self,
        from: &Terms,
        root: Id,
        mut note: impl FnMut(u32),
    ) -> Id {
        from.fold(root, |shape, first: Option<Id>, last: Option<Id>| {
            let child = |child: Option<Id>| child.expect("the node has this child");
            match shape {
                Shape::Variable(index) => Id::variable(index),
                Shape::Free(name) => Id::free(self.intern(from.text(name))),
                Shape::Constant(index) => {
                    note(index);
                    self.push_constant(from.constant_at(index))
                }
                Shape::Primitive(primitive) => Id::primitive(primitive),
                Shape::Natural(number) => self.push_natural(number.clone()),
                Shape::Lambda { name, .. } => {
                    let name = self.intern(from.text(name));
                    self.push_lambda(name, first, child(last))
                }
                Shape::Application(..) => self.push_application(child(first), child(last)),
            }
        })
    }

    /// How many binders must enclose the term for none of its indices to be loose.
    pub fn loose_depth(&self, term: Term) -> u32 {
        self.fold(self.id(term), |shape, first: Option<u32>, last| match shape {
            Shape::Variable(index) => index + 1,
            Shape::Lambda { .. } => first.unwrap_or(0).max(last.unwrap_or(0).saturating_sub(1)),
            _ => first.max(last).unwrap_or(0),
        })
    }

    /// [`Table::fold`] on a table of its own.
    pub(crate) fn fold<T: Copy>(
        &self,
        root: Id,
        mut combine: impl FnMut(Shape<'_>, Option<T>, Option<T>) -> T,
    ) -> T {
        Table::default().fold(self, root, |id, first, last| combine(self.shape(id), first, last))
    }

    /// What `wanted` makes of the leftmost leaf that it takes, given the binders above that leaf.
    pub(crate) fn find_leaf<T>(
        &self,
        root: Id,
        wanted: impl Fn(Shape<'_>, u32) -> Option<T>,
    ) -> Option<T> {
        let mut seen = FxHashSet::default();
        let mut pending = vec![(root, 0)];
        while let Some((id, depth)) = pending.pop() {
            match self.shape(id) {
                Shape::Lambda { .. } | Shape::Application(..) if !seen.insert((id, depth)) => {}
                Shape::Lambda { domain, body, .. } => {
                    pending.push((body, depth + 1));
                    pending.extend(domain.map(|domain| (domain, depth)));
                }
                Shape::Application(function, argument) => {
                    pending.extend([(argument, depth), (function, depth)])
                }
                leaf => {
                    if let Some(found) = wanted(leaf, depth) {
                        return Some(found);
                    }
                }
            }
        }
        None
    }

    /// Visits the leaves of each stored node once.
    pub(crate) fn for_each_leaf(&self, root: Id, mut visit: impl FnMut(Id, Shape<'_>)) {
        let mut seen = Table::<bool>::default();
        let mut pending = vec![root];
        while let Some(id) = pending.pop() {
            match id.cell() {
                None => visit(id, self.shape(id)),
                Some(cell) if std::mem::replace(seen.at(cell), true) => {}
                Some(_) => pending.extend(self.children(id).rev()),
            }
        }
    }

    /// The children of a node, from left to right.
    #[inline]
    pub(crate) fn children(&self, id: Id) -> impl DoubleEndedIterator<Item = Id> + use<> {
        let (first, last) = match self.shape(id) {
            Shape::Application(function, argument) => (Some(function), Some(argument)),
            Shape::Lambda { domain, body, .. } => (domain, Some(body)),
            _ => (None, None),
        };
        first.into_iter().chain(last)
    }
}
