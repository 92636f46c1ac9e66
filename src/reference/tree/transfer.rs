//! Copies terms out of a store and back into one, with their sharing.

use super::node::{Domains, Kind, Tree, buffer_bytes};
use crate::error::Stop;
use crate::reference::name::name;
use crate::reference::support::{Charge, GROWTH, Map, Meter, Stack};
use crate::term::{Id, Natural, Primitive, Shape, Term, Terms};

impl Tree {
    pub(crate) fn import(
        terms: &Terms,
        root: Id,
        domains: Domains,
        meter: &Meter,
    ) -> Result<Self, Stop> {
        let copy = |id, children: &[Self]| {
            Ok(match terms.shape(id) {
                Shape::Variable(index) => Self::variable(index),
                Shape::Free(free) => Self::new(Kind::Free(name(terms.text(free)))),
                Shape::Constant(index) => Self::new(Kind::Constant(terms.constant_at(index))),
                Shape::Primitive(primitive) => Self::new(Kind::Primitive(primitive)),
                Shape::Natural(number) => Self::natural(number.clone()),
                Shape::Lambda { name: binder, .. } => {
                    let (body, domain) = children.split_last().expect("a lambda has a body");
                    let domain = domain.first().filter(|_| domains == Domains::Keep);
                    Self::lambda(name(terms.text(binder)), domain.cloned(), body.clone())
                }
                Shape::Application(..) => children[0].clone().apply(children[1].clone()),
            })
        };
        let children = |id| {
            meter.count_input_node();
            terms.children(id)
        };
        fold(root, meter, Id::cell, children, copy)
    }

    pub(crate) fn export(&self, terms: &mut Terms, meter: &Meter) -> Result<Term, Stop> {
        let mut stored = Charge::default();
        let copy = |tree: &Self, children: &[Id]| {
            if terms.len() + children.len() > Terms::MAX_NODES {
                return Err(Stop::TermSize);
            }
            if !terms.try_reserve(children.len()) {
                return Err(Stop::Memory);
            }
            let before = terms.len();
            let id = match tree.kind() {
                Kind::Variable(index) if *index > Terms::MAX_INDEX => return Err(Stop::TermSize),
                Kind::Variable(index) => Id::variable(*index),
                Kind::Free(name) => Id::free(terms.intern(name)),
                Kind::Constant(constant) => terms.push_constant(*constant),
                Kind::Primitive(primitive) => Id::primitive(*primitive),
                Kind::Continuation(_) => Id::primitive(Primitive::Continuation),
                Kind::Natural(number) => {
                    stored.add(GROWTH * size_of::<Natural>() + buffer_bytes(number));
                    terms.push_natural(Natural::clone(number))
                }
                Kind::Lambda { name, .. } => {
                    let (body, domain) = children.split_last().expect("a lambda has a body");
                    let name = terms.intern(name);
                    terms.push_lambda(name, domain.first().copied(), *body)
                }
                Kind::Application(..) => terms.push_application(children[0], children[1]),
            };
            stored.add(GROWTH * size_of::<[Id; 2]>() * (terms.len() - before));
            Ok(id)
        };
        let identity = |tree: &Self| tree.has_other_owners().then(|| tree.address());
        let root =
            fold(self, meter, identity, |tree| tree.kind().children().map(|child| child.0), copy)?;
        Ok(terms.term(root))
    }
}

/// Computes bottom-up over a graph, only once for each node that has an identity.
fn fold<Node: Copy, Children: DoubleEndedIterator<Item = Node>, T: Clone>(
    root: Node,
    meter: &Meter,
    identity: impl Fn(Node) -> Option<usize>,
    children: impl Fn(Node) -> Children,
    mut combine: impl FnMut(Node, &[T]) -> Result<T, Stop>,
) -> Result<T, Stop> {
    let (mut known, mut results) = (Map::new(), Stack::new());
    let mut pending = Stack::of((root, false));
    while let Some((node, children_done)) = pending.pop() {
        if children_done {
            let start = results.len() - children(node).count();
            let result = combine(node, &results[start..])?;
            if let Some(identity) = identity(node) {
                known.insert(identity, result.clone());
            }
            results.truncate(start);
            results.push(result);
        } else if let Some(result) = identity(node).and_then(|identity| known.get(&identity)) {
            results.push(result.clone());
        } else {
            pending.push((node, true));
            pending.extend(children(node).rev().map(|child| (child, false)));
        }
        meter.poll()?;
    }
    Ok(results.pop().expect("the root has a result"))
}
