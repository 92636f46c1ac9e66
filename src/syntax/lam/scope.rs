//! What each name means at the reader's place in a text.

use super::letters::{BoundLetters, Spelled};
use super::lexer::Token;
use super::spelling::normalize;
use crate::term::{Id, Name, Table, Terms};

/// A distinct name of the text.
#[derive(Clone, Copy)]
pub(super) struct Symbol(u32);

#[derive(Clone, Copy, Default)]
pub(super) struct Binding {
    /// The level of the innermost binder of this name.
    pub(super) level: Option<u32>,
    /// The offset of the `let` of this name whose right-hand side this is, if no binder is nearer.
    pub(super) own_let: Option<u32>,
}

pub(super) struct Entry {
    pub(super) name: Name,
    pub(super) binding: Binding,
    /// The constant or free variable that the name means when nothing binds it, once known.
    pub(super) global: Option<Id>,
    /// Where the name was first read as a free variable.
    pub(super) first_free: Option<Token>,
    spelled: Spelled,
}

#[derive(Default)]
pub(super) struct Scope {
    /// By the store's name.
    symbols: Table<Option<Symbol>>,
    entries: Vec<Entry>,
    /// The bindings that the open binders and right-hand sides hide.
    hidden: Vec<(Symbol, Binding)>,
    depth: u32,
    letters: BoundLetters,
}

impl Scope {
    #[inline]
    pub(super) fn symbol(&mut self, text: &str, terms: &mut Terms) -> Symbol {
        let name = terms.intern(&normalize(text));
        *self.symbols.at(name.0 as usize).get_or_insert_with(|| {
            self.entries.push(Entry {
                name,
                binding: Binding::default(),
                global: None,
                first_free: None,
                spelled: Spelled::of(terms.text(name)),
            });
            Symbol(self.entries.len() as u32 - 1)
        })
    }

    #[inline]
    pub(super) fn entry(&mut self, symbol: Symbol) -> &mut Entry {
        &mut self.entries[symbol.0 as usize]
    }

    /// How many binders are open.
    pub(super) fn depth(&self) -> u32 {
        self.depth
    }

    pub(super) fn bind(&mut self, symbol: Symbol) {
        self.replace(symbol, Binding { level: Some(self.depth), own_let: None });
        self.letters.bind(self.depth, self.entries[symbol.0 as usize].spelled);
        self.depth += 1;
    }

    /// Closes the innermost binder, and gives its name.
    pub(super) fn unbind(&mut self) -> Name {
        self.depth -= 1;
        self.letters.unbind(self.depth);
        let symbol = self.restore();
        self.entry(symbol).name
    }

    /// Whether the open binders would bind this free name if each letter were a name.
    pub(super) fn binds_letters_of(&self, symbol: Symbol) -> bool {
        self.letters.spell(self.entries[symbol.0 as usize].spelled)
    }

    /// Notes that the right-hand side of the `let` at this offset begins.
    pub(super) fn watch(&mut self, symbol: Symbol, offset: u32) {
        let level = self.entry(symbol).binding.level;
        self.replace(symbol, Binding { level, own_let: Some(offset) });
    }

    /// Undoes the latest [`watch`](Self::watch).
    pub(super) fn restore(&mut self) -> Symbol {
        let (symbol, binding) = self.hidden.pop().expect("a binding is open");
        self.entry(symbol).binding = binding;
        symbol
    }

    /// About the bytes in use, with each name's place in the store.
    pub(super) fn memory(&self) -> usize {
        self.entries.len() * 250 + size_of_val(&self.hidden[..])
    }

    fn replace(&mut self, symbol: Symbol, binding: Binding) {
        let hidden = std::mem::replace(&mut self.entry(symbol).binding, binding);
        self.hidden.push((symbol, hidden));
    }
}
