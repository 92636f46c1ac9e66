//! The names of the machine's binders and free variables.
//!
//! Most names come from a store and go back to it. A binder's name is only a hint, so neither way
//! needs hashing, which misses the cache once a term has many names.

use crate::machine::heap::occupied;
use crate::term::{Name, Names, Terms};

#[derive(Default)]
pub(crate) struct Labels {
    names: Names,
    /// What `Name(n + 1)` was last called in a store. It is checked before use.
    guesses: Vec<Name>,
}

impl Labels {
    /// The one name that has this text, as free variables need.
    pub(crate) fn intern(&mut self, text: &str) -> Name {
        let name = self.names.intern(text);
        self.guesses.resize(self.names.len() - 1, Name::ANONYMOUS);
        name
    }

    /// A name for a binder, which a store calls `origin`. Others may have the same text.
    #[inline]
    pub(super) fn hint(&mut self, text: &str, origin: Name) -> Name {
        let name = self.names.append(text);
        self.guesses.resize(self.names.len() - 1, origin);
        name
    }

    /// A name for a binder that another table calls `name`.
    pub(super) fn copy_hint(&mut self, from: &Self, name: Name) -> Name {
        let Some(position) = name.position() else { return name };
        self.hint(from.text(name), from.guesses[position])
    }

    /// What a store calls this name.
    #[inline]
    pub(crate) fn export(&mut self, name: Name, terms: &mut Terms) -> Name {
        let Some(position) = name.position() else { return name };
        let (text, guess) = (self.names.text(name), &mut self.guesses[position]);
        if !terms.names().spells(*guess, text) {
            *guess = terms.intern(text);
        }
        *guess
    }

    #[inline]
    pub(crate) fn text(&self, name: Name) -> &str {
        self.names.text(name)
    }

    /// One more than the highest name.
    pub(super) fn len(&self) -> usize {
        self.names.len()
    }

    pub(super) fn bytes(&self) -> usize {
        self.names.bytes() + occupied(&self.guesses)
    }
}
