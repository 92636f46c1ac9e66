//! Replaces constants by their definitions, for the formats that must stand alone.

use std::collections::{HashMap, HashSet};

use lamrho::{Node, Signature, Stop, Term, Terms};

use crate::diagnostic::{Failure, Outcome};

enum Task {
    Visit(Term),
    /// Builds the term again from its children, which are done. A constant's child is its body.
    Rebuild(Term, Option<Term>),
}

/// The term with every defined constant unfolded. It keeps its sharing, and gains more.
/// `poll` is given the bytes in use, and may stop the work.
pub(crate) fn inline(
    signature: &Signature,
    terms: &mut Terms,
    root: Term,
    poll: impl Fn(usize) -> Outcome,
) -> Outcome<Term> {
    if signature.constants().next().is_none() || is_tree_without_constants(terms, root) {
        return Ok(root);
    }
    let mut done: HashMap<Term, Term> = HashMap::new();
    let mut entered = HashSet::new();
    let mut tasks = vec![Task::Visit(root)];
    while let Some(task) = tasks.pop() {
        poll(tasks.capacity() * size_of::<Task>() + 2 * done.capacity() * size_of::<[Term; 2]>())?;
        if terms.len() + 2 > Terms::MAX_NODES {
            return Err(Failure::stopped(Stop::TermSize));
        }
        match task {
            Task::Visit(term) if done.contains_key(&term) => {}
            Task::Visit(term) => match terms.node(term) {
                Node::Application(f, a) => {
                    tasks.extend([Task::Rebuild(term, None), Task::Visit(a), Task::Visit(f)]);
                }
                Node::Lambda { body, .. } => {
                    tasks.extend([Task::Rebuild(term, None), Task::Visit(body)]);
                }
                Node::Constant(constant) if !entered.insert(constant) => {
                    let name = signature.name(constant);
                    let message = format!("`{name}` is recursive, so it cannot be written out");
                    return Err(Failure::bad_input(message).help("define it with a fixed point"));
                }
                Node::Constant(constant) => {
                    let body = signature.definition(constant, terms);
                    tasks.push(Task::Rebuild(term, body));
                    tasks.extend(body.map(Task::Visit));
                }
                _ => {}
            },
            Task::Rebuild(term, body) => {
                let new = |old: Term| done.get(&old).copied().unwrap_or(old);
                let result = match terms.node(term) {
                    Node::Application(f, a) if (new(f), new(a)) != (f, a) => {
                        terms.apply(new(f), new(a))
                    }
                    Node::Lambda { name, domain, body } if new(body) != body => {
                        let name = name.to_owned();
                        match domain {
                            Some(domain) => terms.typed_lambda(&name, domain, new(body)),
                            None => terms.lambda(&name, new(body)),
                        }
                    }
                    _ => body.map_or(term, new),
                };
                done.insert(term, result);
            }
        }
    }
    Ok(done.get(&root).copied().unwrap_or(root))
}

/// The common case, such as a large numeral, which takes no table to tell.
fn is_tree_without_constants(terms: &Terms, root: Term) -> bool {
    let mut pending = vec![root];
    for _ in 0..=2 * terms.len() + 1 {
        match pending.pop().map(|term| terms.node(term)) {
            None => return true,
            Some(Node::Constant(_)) => break,
            Some(Node::Lambda { body, .. }) => pending.push(body),
            // A leaf goes on top, so that a spine takes no stack.
            Some(Node::Application(f, a)) => pending.extend(match terms.node(f) {
                Node::Application(..) | Node::Lambda { .. } => [f, a],
                _ => [a, f],
            }),
            Some(_) => {}
        }
    }
    false
}
