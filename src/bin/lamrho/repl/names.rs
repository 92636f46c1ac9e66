//! The names that are defined, and what a newcomer may not expect of them.

use std::collections::BTreeSet;

use lamrho::{Constant, Node, Signature, Terms};

use super::suggestion::nearest;
use super::table::BARE_WORDS;
use crate::diagnostic;

/// The most free names of one entry that are compared with those that are defined.
const MAX_COMPARED: usize = 16;

pub(super) fn defined(signature: &Signature) -> Vec<String> {
    let names = signature.constants().map(|constant| signature.name(constant).to_string());
    names.collect::<BTreeSet<_>>().into_iter().collect()
}

pub(super) fn suggest_for<'a>(free_names: impl Iterator<Item = &'a str>, signature: &Signature) {
    for name in free_names.take(MAX_COMPARED) {
        let known = defined(signature).into_iter().chain(BARE_WORDS.map(String::from));
        if let Some(question) = nearest(name, known) {
            diagnostic::note(format!("`{name}` is not defined; {question}"));
        }
    }
}

/// Warns of each definition after the first `known` that looks like an assignment: it mentions
/// itself outside every lambda, or mentions itself and hides an earlier one.
pub(super) fn warn_of_recursion(signature: &Signature, known: usize) {
    for (position, constant) in signature.constants().enumerate().skip(known) {
        let name = signature.name(constant);
        let hides = || signature.constants().take(position).any(|old| signature.name(old) == name);
        if mentions_itself(signature, constant, true)
            && (mentions_itself(signature, constant, false) || hides())
        {
            let message = format!(
                "`{name}` is recursive: in its definition, `{name}` means the new `{name}`"
            );
            let help = "to build on an earlier value, give the new one another name";
            diagnostic::warn(message, None, &[help.into()]);
        }
    }
}

/// What a reader defines is a tree, so no node is passed twice.
fn mentions_itself(signature: &Signature, constant: Constant, under_lambdas: bool) -> bool {
    let mut terms = Terms::new();
    let mut pending = Vec::from_iter(signature.definition(constant, &mut terms));
    while let Some(term) = pending.pop() {
        match terms.node(term) {
            Node::Constant(found) if found == constant => return true,
            Node::Application(function, argument) => pending.extend([argument, function]),
            Node::Lambda { body, .. } if under_lambdas => pending.push(body),
            _ => {}
        }
    }
    false
}
