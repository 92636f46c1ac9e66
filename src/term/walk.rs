//! Traversals of whole terms. Each takes time near the size of the graph, not of the tree.

use rustc_hash::FxHashSet;

use super::{Id, Shape, Table, Term, Terms};

impl Terms {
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
        let (copy, _) = self.import_noting(from, from.id(term), |_| {});
        self.term(copy)
    }

    /// Imports, and tells `note` of each constant on the way. Gives the [loose depth](Self::loose_depth)
    /// too, since a second walk would take as long as this.
    pub(crate) fn import_noting(
        &mut self,
        from: &Terms,
        root: Id,
        mut note: impl FnMut(u32),
    ) -> (Id, u32) {
        from.fold(root, |shape, first: Option<(Id, u32)>, last| {
            let ((first, first_depth), (last, last_depth)) = (first.unzip(), last.unzip());
            let child = |child: Option<Id>| child.expect("the node has this child");
            let copy = match shape {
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
            };
            (copy, loose_depth(shape, first_depth, last_depth))
        })
    }

    /// How many binders must enclose the term for none of its indices to be loose.
    pub fn loose_depth(&self, term: Term) -> u32 {
        self.fold(self.id(term), loose_depth)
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

#[inline]
fn loose_depth(shape: Shape<'_>, first: Option<u32>, last: Option<u32>) -> u32 {
    match shape {
        Shape::Variable(index) => index + 1,
        Shape::Lambda { .. } => first.unwrap_or(0).max(last.unwrap_or(0).saturating_sub(1)),
        _ => first.max(last).unwrap_or(0),
    }
}
