//! Interned names of binders and free variables.

use std::sync::Arc;

use rustc_hash::FxHashMap;

/// A position in a [`Names`] table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Name(pub(crate) u32);

impl Name {
    /// The empty name, which every table has.
    pub(crate) const ANONYMOUS: Self = Self(0);
}

/// Gives equal texts equal [`Name`]s.
#[derive(Debug, Default)]
pub(crate) struct Names {
    /// The text of `Name(n + 1)` is at `n`, so that an empty table allocates nothing.
    texts: Vec<Arc<str>>,
    positions: FxHashMap<Arc<str>, Name>,
}

impl Names {
    pub(crate) fn intern(&mut self, text: &str) -> Name {
        if text.is_empty() {
            return Name::ANONYMOUS;
        }
        if let Some(&name) = self.positions.get(text) {
            return name;
        }
        let name = Name(u32::try_from(self.len()).expect("fewer than 2^32 distinct names"));
        let text: Arc<str> = text.into();
        self.texts.push(Arc::clone(&text));
        self.positions.insert(text, name);
        name
    }

    pub(crate) fn text(&self, name: Name) -> &str {
        match name.0.checked_sub(1) {
            Some(position) => &self.texts[position as usize],
            None => "",
        }
    }

    /// One more than the highest name.
    pub(crate) fn len(&self) -> usize {
        self.texts.len() + 1
    }

    pub(crate) fn clear(&mut self) {
        self.texts.clear();
        self.positions.clear();
    }
}
