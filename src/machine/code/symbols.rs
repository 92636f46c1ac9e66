//! The machine's view of the constants and primitives that it has met.

use std::ops::Index;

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

pub(crate) struct Known {
    pub(crate) origin: Origin,
    /// The one spine without arguments, which so remembers the value of a definition.
    pub(crate) bare: Ref,
    pub(crate) node: NodeId,
    /// Its definition, or `NONE` until that is asked for.
    pub(crate) body: NodeId,
    /// `None` until the machine has looked, and again when the signature changes it.
    meaning: Option<Meaning>,
}

pub(crate) struct Symbols {
    pub(super) signature: Signature,
    known: Vec<Known>,
    by_origin: FxHashMap<Origin, Symbol>,
    /// How many of the signature's changes the machine sees.
    revision: usize,
    is_pinned: bool,
    /// Whether some constant may come back while it is reduced.
    pub(super) is_recursive: bool,
}

impl Symbols {
    pub(crate) fn new(signature: &Signature) -> Self {
        let (signature, known, by_origin) = (signature.clone(), Vec::new(), FxHashMap::default());
        Self { signature, known, by_origin, revision: 0, is_pinned: false, is_recursive: false }
    }

    pub(super) fn take(&mut self) -> Self {
        std::mem::replace(self, Self::new(&self.signature))
    }

    #[inline]
    pub(crate) fn signature(&self) -> &Signature {
        &self.signature
    }

    #[inline]
    pub(crate) fn is_recursive(&self) -> bool {
        self.is_recursive
    }

    pub(super) fn set_body(&mut self, symbol: Symbol, body: NodeId) {
        self.known[symbol.0 as usize].body = body;
    }

    pub(super) fn revision(&self) -> usize {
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
        self.known.push(Known { origin, bare, node, body: NodeId::NONE, meaning: None });
    }

    #[inline]
    pub(super) fn meaning(&mut self, symbol: Symbol) -> Meaning {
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
        *self.known[symbol.0 as usize].meaning.insert(meaning)
    }

    pub(super) fn pin(&mut self, revision: Revision) -> Vec<Symbol> {
        assert!(revision.signature == self.signature.stamp(), "a revision of another signature");
        assert!(revision.changes >= self.revision, "the machine has seen a later revision");
        self.is_pinned = true;
        self.advance_to(revision.changes)
    }

    #[inline]
    pub(crate) fn is_behind(&self) -> bool {
        !self.is_pinned && self.signature.revision().changes != self.revision
    }

    pub(super) fn follow(&mut self) -> Vec<Symbol> {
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

    pub(super) fn bare_spines(&mut self) -> impl Iterator<Item = &mut Ref> {
        self.known.iter_mut().map(|known| &mut known.bare)
    }

    pub(super) fn nodes_mut(&mut self) -> impl Iterator<Item = &mut NodeId> {
        let known = self.known.iter_mut();
        known.flat_map(|known| [&mut known.body, &mut known.node])
    }

    /// Forgets the definitions, which can be imported again.
    pub(super) fn forget_bodies(&mut self) {
        self.known.iter_mut().for_each(|known| known.body = NodeId::NONE);
    }
}

impl Index<Symbol> for Symbols {
    type Output = Known;

    #[inline]
    fn index(&self, symbol: Symbol) -> &Known {
        &self.known[symbol.0 as usize]
    }
}
