//! The names that are defined, and what a newcomer may not expect of them.

use std::collections::{BTreeSet, HashSet};
use std::sync::Arc;

use lamrho::{Constant, Node, Signature, Terms};

use super::suggestion::{may_be_misspelt, nearest};
use super::table::BARE_WORDS;
use crate::diagnostic;

/// The most free names of one entry that are compared with those that are defined.
const MAX_COMPARED: usize = 16;
/// Each search for a near name passes all definitions.
const MAX_SEARCHES_IN_A_SCRIPT: usize = 64;

pub(super) fn defined(signature: &Signature) -> Vec<String> {
    let names = signature.constants().map(|constant| signature.name(constant).to_string());
    names.collect::<BTreeSet<_>>().into_iter().collect()
}

/// What is remembered from entry to entry, so that a script's time is linear in its definitions.
pub(super) struct Adviser {
    /// How many constants have been looked at, and their names.
    known: usize,
    names: HashSet<Arc<str>>,
    searches_left: usize,
}

impl Adviser {
    pub(super) fn new(has_prompt: bool) -> Self {
        let searches_left = if has_prompt { usize::MAX } else { MAX_SEARCHES_IN_A_SCRIPT };
        Self { known: 0, names: HashSet::new(), searches_left }
    }

    pub(super) fn suggest_for<'a>(
        &mut self,
        free_names: impl Iterator<Item = &'a str>,
        signature: &Signature,
    ) {
        let names = free_names.take(MAX_COMPARED).filter(|name| may_be_misspelt(name));
        for name in names.take_while(|_| self.may_search()) {
            let known = defined(signature).into_iter().chain(BARE_WORDS.map(String::from));
            if let Some(question) = nearest(name, known) {
                diagnostic::note(format!("`{name}` is not defined; {question}"));
            }
        }
    }

    /// Whether the definitions may be searched once more for a near name.
    pub(super) fn may_search(&mut self) -> bool {
        let left = self.searches_left.checked_sub(1);
        self.searches_left = left.unwrap_or(0);
        left.is_some()
    }

    /// Learns of the new definitions. If they were typed, it warns of each that looks like an
    /// assignment: it mentions itself outside every lambda, or mentions itself and hides another.
    pub(super) fn learn(&mut self, signature: &Signature, were_typed: bool) {
        for constant in signature.constants().skip(self.known) {
            let name = signature.name(constant);
            let hides = !self.names.insert(Arc::clone(&name));
            self.known += 1;
            if were_typed
                && mentions_itself(signature, constant, true)
                && (mentions_itself(signature, constant, false) || hides)
            {
                let message = format!(
                    "`{name}` is recursive: in its definition, `{name}` means the new `{name}`"
                );
                let help = "to build on an earlier value, give the new one another name";
                diagnostic::warn(message, None, &[help.into()]);
            }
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
