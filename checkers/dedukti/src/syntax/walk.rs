//! Ways to go over a term, none of which recurses.

use std::iter;

use lamrho::{Constant, Node, Term, Terms};

/// A subterm that is no application, where it stands.
#[derive(Clone, Copy)]
pub(crate) struct Occurrence {
    pub(crate) term: Term,
    /// How many arguments it is applied to.
    pub(crate) arguments: usize,
    /// How many binders are around it.
    depth: u32,
}

/// The head of an application and its arguments, the last one first.
pub(crate) fn spine(terms: &Terms, mut term: Term) -> (Term, Vec<Term>) {
    let mut arguments = Vec::new();
    while let Node::Application(function, argument) = terms.node(term) {
        arguments.push(argument);
        term = function;
    }
    (term, arguments)
}

/// The heads of all spines, from left to right. A shared subterm is walked each time.
pub(crate) fn heads(terms: &Terms, root: Term) -> impl Iterator<Item = Occurrence> {
    let mut pending = vec![(root, 0)];
    iter::from_fn(move || {
        let (term, depth) = pending.pop()?;
        let (term, arguments) = spine(terms, term);
        pending.extend(arguments.iter().map(|&argument| (argument, depth)));
        if let Node::Lambda { domain, body, .. } = terms.node(term) {
            pending.push((body, depth + 1));
            pending.extend(domain.map(|domain| (domain, depth)));
        }
        Some(Occurrence { term, arguments: arguments.len(), depth })
    })
}

/// Each use of a loose variable, from left to right: its index, and its number of arguments.
pub(crate) fn loose_variables(terms: &Terms, root: Term) -> impl Iterator<Item = (u32, usize)> {
    heads(terms, root).filter_map(|head| match terms.node(head.term) {
        Node::Variable(index) => Some((index.checked_sub(head.depth)?, head.arguments)),
        _ => None,
    })
}

/// A pattern with one constant in place of each of its own.
pub(crate) fn replace_constants(terms: &mut Terms, pattern: Term, constant: Constant) -> Term {
    let heads: Vec<_> = heads(terms, pattern).collect();
    // From right to left, the parts of a spine are built just before its head is met.
    let mut built = Vec::new();
    for head in heads.into_iter().rev() {
        let mut term = match terms.node(head.term) {
            Node::Constant(_) => terms.constant(constant),
            Node::Lambda { .. } => terms.lambda("", built.pop().expect("a lambda has a body")),
            _ => head.term,
        };
        for argument in built.drain(built.len() - head.arguments..).rev() {
            term = terms.apply(term, argument);
        }
        built.push(term);
    }
    built[0]
}
