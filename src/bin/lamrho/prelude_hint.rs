//! Notices names that were probably meant to come from the prelude.

use std::collections::{BTreeSet, HashSet};
use std::sync::LazyLock;

use lamrho::syntax::PRELUDE;
use lamrho::{Node, Term, Terms};

/// A hint is not worth more time and memory than this.
const SEARCHED_NODES: usize = 1 << 16;

/// Each definition of the prelude starts a line.
static NAMES: LazyLock<BTreeSet<&str>> = LazyLock::new(|| {
    let definitions = PRELUDE.lines().filter(|line| !line.starts_with("--"));
    definitions.filter_map(|line| Some(line.split_once(" = ")?.0)).collect()
});

/// The free names that have been read and that the prelude defines.
#[derive(Default)]
pub(crate) struct Missing(BTreeSet<&'static str>);

impl Missing {
    pub(crate) fn notice<'a>(&mut self, free_names: impl Iterator<Item = &'a str>) {
        self.0.extend(free_names.filter_map(|name| NAMES.get(name)));
    }

    /// A hint, if one of the names is free near the start of a term. Each name gives at most one.
    pub(crate) fn hint(&mut self, terms: &Terms, term: Term) -> Option<String> {
        let mut seen = HashSet::new();
        let mut pending = vec![term];
        while !self.0.is_empty()
            && seen.len() < SEARCHED_NODES
            && let Some(term) = pending.pop()
        {
            match terms.node(term) {
                Node::Free(name) if self.0.contains(name) => return self.hint_for(name),
                Node::Lambda { body, .. } if seen.insert(term) => pending.push(body),
                Node::Application(f, a) if seen.insert(term) => pending.extend([a, f]),
                _ => {}
            }
        }
        None
    }

    pub(crate) fn hint_for(&mut self, name: &str) -> Option<String> {
        let name = self.0.take(name)?;
        Some(format!("`{name}` is a free variable here; --prelude defines it"))
    }
}
