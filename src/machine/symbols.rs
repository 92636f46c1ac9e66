//! The machine's view of the constants and primitives that it has met.

use std::ops::{Index, IndexMut};

use rustc_hash::FxHashMap;

use super::code::{Form, NodeId};
use super::heap::{Kind, Ref, spine};
use super::host::HostFunction;
use super::solve::RuleList;
use super::{Engine, Machine};
use crate::error::Stop;
use crate::signature::{self, Revision};
use crate::term::Primitive;

/// A position in [`Symbols`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Symbol(pub(super) u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Origin {
    /// A position in the signature.
    Constant(u32),
    Primitive(Primitive),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Meaning {
    Opaque,
    Defined { body: NodeId, priority: u32 },
    Rules,
    Host { arity: usize },
    Primitive(Primitive),
}

pub(super) struct Known {
    pub(super) origin: Origin,
    /// The one spine without arguments, which so remembers the value of a definition.
    pub(super) bare: Ref,
    pub(super) node: NodeId,
    /// The definition after linking, once asked for.
    pub(super) linked: NodeId,
    /// `None` until the machine has looked, and again when the signature changes it.
    meaning: Option<Meaning>,
    /// How a spine reduces on the lazy engine, unless it is by a definition.
    pub(super) rules: RuleList,
    pub(super) function: Option<HostFunction>,
}

pub(super) struct Symbols {
    known: Vec<Known>,
    by_origin: FxHashMap<Origin, Symbol>,
    /// How many of the signature's changes the machine sees.
    revision: usize,
    is_pinned: bool,
    /// Changes when a meaning that the machine has looked at does. That a spine is stuck, or that
    /// two values differ, is a fact for one epoch only. Never 0.
    pub(super) epoch: u32,
}

impl Symbols {
    pub(super) fn new() -> Self {
        let by_origin = FxHashMap::default();
        Self { known: Vec::new(), by_origin, revision: 0, is_pinned: false, epoch: 1 }
    }

    pub(super) fn revision(&self) -> usize {
        self.revision
    }

    pub(super) fn roots(&mut self) -> impl Iterator<Item = &mut Ref> {
        self.known.iter_mut().map(|known| &mut known.bare)
    }

    pub(super) fn nodes_mut(&mut self) -> impl Iterator<Item = &mut NodeId> {
        self.known.iter_mut().flat_map(|known| {
            let body = match &mut known.meaning {
                Some(Meaning::Defined { body, .. }) => Some(body),
                _ => None,
            };
            [&mut known.node, &mut known.linked].into_iter().chain(body)
        })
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

impl Machine {
    /// Makes the machine see the signature as it was at `revision`, until it is pinned again.
    /// Constants that gained a meaning later are opaque to it. An unpinned machine sees the latest.
    ///
    /// # Panics
    ///
    /// If the machine has seen a later revision already, since it remembers what it computed.
    pub fn pin(&mut self, revision: Revision) {
        assert!(revision.signature == self.signature.stamp(), "a revision of another signature");
        assert!(revision.changes >= self.symbols.revision, "the machine has seen a later revision");
        self.symbols.is_pinned = true;
        self.advance_to(revision.changes);
    }

    /// Takes in the changes that have been made to the signature.
    #[inline]
    pub(super) fn follow_signature(&mut self) {
        let latest = self.signature.revision().changes;
        if latest != self.symbols.revision && !self.symbols.is_pinned {
            self.advance_to(latest);
        }
    }

    fn advance_to(&mut self, revision: usize) {
        let symbols = &mut self.symbols;
        let mut is_stale = false;
        if !symbols.known.is_empty() && revision > symbols.revision {
            for &constant in &self.signature.read().log()[symbols.revision..revision] {
                if let Some(&symbol) = symbols.by_origin.get(&Origin::Constant(constant)) {
                    is_stale |= symbols[symbol].meaning.take().is_some();
                }
            }
        }
        symbols.revision = revision;
        if is_stale {
            self.host.has_outdated_values |= !self.is_lazy();
            self.new_epoch();
        }
    }

    /// Makes the machine look again at whatever it found stuck or different.
    pub(super) fn new_epoch(&mut self) {
        self.symbols.epoch = self.symbols.epoch.checked_add(1).expect("fewer than 2^32 epochs");
        self.solver.forget_differences();
    }

    #[inline]
    pub(super) fn symbol(&mut self, origin: Origin) -> Result<Symbol, Stop> {
        match self.symbols.by_origin.get(&origin) {
            Some(&symbol) => Ok(symbol),
            None => self.new_symbol(origin),
        }
    }

    #[inline]
    pub(super) fn symbol_node(&mut self, origin: Origin) -> Result<NodeId, Stop> {
        let symbol = self.symbol(origin)?;
        Ok(self.symbols[symbol].node)
    }

    #[cold]
    fn new_symbol(&mut self, origin: Origin) -> Result<Symbol, Stop> {
        let symbol = Symbol(self.symbols.known.len() as u32);
        let bare = self.heap.cell(Kind::Spine, &[symbol.0, 0, 0, Ref::NULL.0, Ref::NULL.0])?;
        let node = match (self.options.engine, origin) {
            (Engine::Lazy, _) => self.code.atom(bare),
            (Engine::Cek, Origin::Primitive(primitive)) if !primitive.is_control() => {
                self.heap.set_word(bare, spine::PRIMITIVE, primitive as u32 + 1);
                self.code.atom(bare)
            }
            _ => self.code.add(Form::Constant(symbol)),
        };
        let (linked, rules) = (NodeId::NONE, RuleList::EMPTY);
        let known = Known { origin, bare, node, linked, meaning: None, rules, function: None };
        self.symbols.known.push(known);
        self.symbols.by_origin.insert(origin, symbol);
        Ok(symbol)
    }

    #[inline]
    pub(super) fn symbol_of(&self, spine: Ref) -> Symbol {
        Symbol(self.heap.word(spine, spine::SYMBOL))
    }

    /// What a symbol means. This allocates, and never collects.
    #[inline]
    pub(super) fn meaning(&mut self, symbol: Symbol) -> Result<Meaning, Stop> {
        match self.symbols[symbol].meaning {
            Some(meaning) => Ok(meaning),
            None => self.load_meaning(symbol),
        }
    }

    #[cold]
    fn load_meaning(&mut self, symbol: Symbol) -> Result<Meaning, Stop> {
        let meaning = match self.symbols[symbol].origin {
            Origin::Primitive(primitive) => {
                self.add_primitive_rule(symbol, primitive);
                Meaning::Primitive(primitive)
            }
            Origin::Constant(constant) => self.load_constant(symbol, constant)?,
        };
        self.symbols[symbol].meaning = Some(meaning);
        Ok(meaning)
    }

    fn load_constant(&mut self, symbol: Symbol, constant: u32) -> Result<Meaning, Stop> {
        let signature = self.signature.clone();
        let table = signature.read();
        if table.is_recursive() && self.is_lazy() {
            self.budget.expect_cycles();
        }
        Ok(match table.meaning(constant, self.symbols.revision) {
            signature::Meaning::Opaque => Meaning::Opaque,
            signature::Meaning::Defined { body, priority } => {
                let body = self.import_meaning(table.terms(), body)?;
                let body = if self.is_lazy() { self.link(body, false)? } else { body };
                Meaning::Defined { body, priority }
            }
            signature::Meaning::Rules(rules) => {
                for rule in &rules[self.symbols[symbol].rules.len()..] {
                    self.add_rule(symbol, table.terms(), rule)?;
                }
                Meaning::Rules
            }
            signature::Meaning::Host { arity, function } => {
                let function = function.downcast_ref::<HostFunction>();
                self.symbols[symbol].function = function.cloned();
                self.add_host_rule(symbol, arity);
                Meaning::Host { arity }
            }
        })
    }

    /// Forgets the values of definitions, to free their memory.
    pub(super) fn forget_unfoldings(&mut self) {
        for known in &self.symbols.known {
            self.heap.set_word(known.bare, spine::UNFOLDED, Ref::NULL.0);
        }
    }
}
