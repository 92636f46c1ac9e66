//! The machine's view of the constants and primitives that it has met.

use std::ops::{Index, IndexMut};

use rustc_hash::FxHashMap;

use crate::machine::heap::{NodeId, Ref};
use crate::signature::{self, Revision, Signature};
use crate::term::Primitive;

/// A position in [`Symbols`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Symbol(pub(crate) u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Origin {
    /// A position in the signature.
    Constant(u32),
    Primitive(Primitive),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Meaning {
    Opaque,
    Defined { priority: u32 },
    Rules,
    Host { arity: usize },
    Primitive(Primitive),
}

/// What is put in the place of its name. Beyond `Lets`, values lose their folded forms.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Linking {
    /// The closed functions that the `let`s at the top of a term bind.
    Lets,
    /// Also constants that are defined as functions.
    Functions,
    /// Also all other definitions, primitives, and constants with simple rules.
    Everything,
}

pub(crate) struct Known {
    pub(crate) origin: Origin,
    /// The one spine without arguments, which so remembers the value of a definition.
    pub(crate) bare: Ref,
    pub(crate) node: NodeId,
    /// What it stands for under each [`Linking`], once asked for.
    pub(crate) bodies: [NodeId; 3],
    /// `None` until the machine has looked, and again when the signature changes it.
    meaning: Option<Meaning>,
}

pub(crate) struct Symbols {
    pub(crate) signature: Signature,
    known: Vec<Known>,
    by_origin: FxHashMap<Origin, Symbol>,
    /// How many of the signature's changes the machine sees.
    revision: usize,
    is_pinned: bool,
    /// Whether some constant may come back while it is reduced.
    pub(crate) is_recursive: bool,
}

impl Symbols {
    pub(crate) fn new(signature: &Signature) -> Self {
        let (signature, known, by_origin) = (signature.clone(), Vec::new(), FxHashMap::default());
        Self { signature, known, by_origin, revision: 0, is_pinned: false, is_recursive: false }
    }

    pub(super) fn take(&mut self) -> Self {
        std::mem::replace(self, Self::new(&self.signature))
    }

    pub(crate) fn revision(&self) -> usize {
        self.revision
    }

    #[inline]
    pub(super) fn find(&self, origin: Origin) -> Option<Symbol> {
        self.by_origin.get(&origin).copied()
    }

    pub(crate) fn next(&self) -> Symbol {
        Symbol(self.known.len() as u32)
    }

    pub(super) fn add(&mut self, origin: Origin, bare: Ref, node: NodeId) {
        self.by_origin.insert(origin, self.next());
        self.known.push(Known { origin, bare, node, bodies: [NodeId::NONE; 3], meaning: None });
    }

    #[inline]
    pub(crate) fn meaning(&mut self, symbol: Symbol) -> Meaning {
        self[symbol].meaning.unwrap_or_else(|| self.look_up(symbol))
    }

    #[cold]
    fn look_up(&mut self, symbol: Symbol) -> Meaning {
        let meaning = match self[symbol].origin {
            Origin::Primitive(primitive) => Meaning::Primitive(primitive),
            Origin::Constant(constant) => {
                let table = self.signature.read();
                self.is_recursive |= table.is_recursive();
                match table.meaning(constant, self.revision) {
                    signature::Meaning::Opaque => Meaning::Opaque,
                    signature::Meaning::Defined { priority, .. } => Meaning::Defined { priority },
                    signature::Meaning::Rules(_) => Meaning::Rules,
                    signature::Meaning::Host { arity, .. } => Meaning::Host { arity },
                }
            }
        };
        *self[symbol].meaning.insert(meaning)
    }

    /// Stops following the signature at `revision`. Gives what [`follow`](Self::follow) does.
    pub(crate) fn pin(&mut self, revision: Revision) -> Vec<Symbol> {
        assert!(revision.signature == self.signature.stamp(), "a revision of another signature");
        assert!(revision.changes >= self.revision, "the machine has seen a later revision");
        self.is_pinned = true;
        self.advance_to(revision.changes)
    }

    #[inline]
    pub(crate) fn is_behind(&self) -> bool {
        !self.is_pinned && self.signature.revision().changes != self.revision
    }

    /// Takes in the signature's changes. Gives the changed symbols that had been looked at.
    pub(crate) fn follow(&mut self) -> Vec<Symbol> {
        self.advance_to(self.signature.revision().changes)
    }

    fn advance_to(&mut self, revision: usize) -> Vec<Symbol> {
        let mut changed = Vec::new();
        if !self.known.is_empty() && revision > self.revision {
            for &constant in &self.signature.read().log()[self.revision..revision] {
                if let Some(&symbol) = self.by_origin.get(&Origin::Constant(constant))
                    && self.known[symbol.0 as usize].meaning.take().is_some()
                {
                    changed.push(symbol);
                }
            }
        }
        self.revision = revision;
        changed
    }

    pub(crate) fn bare_spines(&mut self) -> impl Iterator<Item = &mut Ref> {
        self.known.iter_mut().map(|known| &mut known.bare)
    }

    pub(super) fn nodes_mut(&mut self) -> impl Iterator<Item = &mut NodeId> {
        let known = self.known.iter_mut();
        known.flat_map(|known| known.bodies.iter_mut().chain([&mut known.node]))
    }

    /// Forgets the linked bodies, and so the values that they hold.
    pub(crate) fn forget_bodies(&mut self) {
        self.known.iter_mut().for_each(|known| known.bodies = [NodeId::NONE; 3]);
    }
}

impl Index<Symbol> for Symbols {
    type Output = Known;

    #[inline]
    fn index(&self, symbol: Symbol) -> &Known {
        &self.known[symbol.0 as usize]
    }
}

impl IndexMut<Symbol> for Symbols {
    fn index_mut(&mut self, symbol: Symbol) -> &mut Known {
        &mut self.known[symbol.0 as usize]
    }
}
