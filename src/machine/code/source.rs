//! Source nodes: terms annotated with their free variables.
//!
//! A closure holds the values of its node's free indices in increasing order. That depends on the
//! node alone, so a shared subterm is compiled once, whatever binders it stands under.

use super::compile::Site;
use super::free::{Free, FreeSets};
use super::labels::Labels;
use super::{Charge, Entry, HotSite, Instruction};
use crate::machine::heap::{Header, Ref, occupied};
use crate::machine::symbols::Symbol;
use crate::term::{Name, Table};

/// A position in [`Code::nodes`] and [`Code::entries`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct NodeId(pub(crate) u32);

impl NodeId {
    /// No node.
    pub(crate) const NONE: Self = Self(u32::MAX);
    /// What fits a closure's header.
    pub(super) const LIMIT: usize = 1 << 29;

    #[inline]
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }

    #[inline]
    pub(crate) fn get(self) -> Option<Self> {
        (self != Self::NONE).then_some(self)
    }
}

/// A node's children come before it, except the `target` of a `Recursive`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Form {
    Variable(u32),
    /// A leaf that is a value already: a position in [`Code::atoms`].
    Atom(u32),
    /// A constant that must be evaluated, as on the machines that do not glue.
    Constant(Symbol),
    Lambda {
        name: Name,
        domain: NodeId,
        body: NodeId,
    },
    Application(NodeId, NodeId),
    /// The closed lambda `target`, from inside itself. It is the fixed point `original`.
    Recursive {
        original: NodeId,
        target: NodeId,
    },
}

#[derive(Clone, Copy)]
pub(super) struct Node {
    pub(super) form: Form,
    pub(super) free: Free,
}

/// Everything that closures refer to.
#[derive(Default)]
pub(crate) struct Code {
    pub(super) nodes: Vec<Node>,
    pub(crate) entries: Vec<Entry>,
    pub(crate) instructions: Vec<Instruction>,
    pub(crate) partial_starts: Vec<u32>,
    pub(super) sites: Vec<Site>,
    pub(super) site_bytes: usize,
    /// A site that waits to be extended.
    pub(crate) hot: Option<HotSite>,
    /// Roots of the heap.
    pub(crate) atoms: Vec<Ref>,
    pub(crate) names: Labels,
    pub(crate) sets: FreeSets,
    /// The nodes of the low indices, which all terms share.
    variables: Vec<NodeId>,
    /// The atom of each closed lambda that code refers to, and the node of each free name.
    pub(super) closed_functions: Table<Option<u32>>,
    pub(super) function_atoms: Vec<u32>,
    pub(super) free_names: Table<Option<NodeId>>,
    /// `\t.\f.f` and `\t.\f.t`.
    pub(crate) booleans: Option<[NodeId; 2]>,
}

impl Code {
    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.nodes.len()
    }

    /// What a sweep would have to look at. Names count, since a host can make them without nodes.
    #[inline]
    pub(super) fn size(&self) -> usize {
        self.len() + self.names.len()
    }

    #[inline]
    pub(crate) fn form(&self, node: NodeId) -> Form {
        self.nodes[node.index()].form
    }

    #[inline]
    pub(crate) fn free(&self, node: NodeId) -> Free {
        self.nodes[node.index()].free
    }

    #[inline]
    pub(crate) fn is_wide(&self, node: NodeId) -> bool {
        self.free(node) == Free::WIDE
    }

    #[inline]
    pub(crate) fn is_closed(&self, node: NodeId) -> bool {
        self.free(node) == Free::NONE
    }

    #[inline]
    pub(crate) fn is_lambda(&self, node: NodeId) -> bool {
        matches!(self.form(node), Form::Lambda { .. })
    }

    /// The header of the node's flat closures.
    #[inline]
    pub(crate) fn header(&self, node: NodeId) -> Header {
        Header::closure(node, self.is_lambda(node))
    }

    /// The number of words in an object that is no indirection, its header included.
    #[inline]
    pub(crate) fn object_size(&self, header: Header) -> usize {
        1 + if header.is_closure() {
            usize::from(self.entries[header.node().index()].captures)
        } else {
            header.length()
        }
    }

    #[inline(always)]
    pub(crate) fn add(&mut self, form: Form) -> NodeId {
        let free = match form {
            Form::Variable(index) => self.sets.single(index),
            Form::Atom(_) | Form::Constant(_) | Form::Recursive { .. } => Free::NONE,
            Form::Lambda { domain, body, .. } => {
                let outer = self.sets.outside_binder(self.free(body));
                self.sets.union(outer, domain.get().map_or(Free::NONE, |domain| self.free(domain)))
            }
            Form::Application(function, argument) => {
                self.sets.union(self.free(function), self.free(argument))
            }
        };
        // The machine stops with an error well before this.
        assert!(self.len() < NodeId::LIMIT);
        let node = NodeId(self.len() as u32);
        self.nodes.push(Node { form, free });
        let captures = free.len() as u8;
        self.entries.push(Entry {
            charge: Charge::UNCOMPILED,
            start: 0,
            partials: 0,
            arity: 0,
            captures,
        });
        node
    }

    #[inline]
    pub(crate) fn variable(&mut self, index: u32) -> NodeId {
        match self.variables.get(index as usize) {
            Some(&node) => node,
            None => self.new_variable(index),
        }
    }

    #[cold]
    fn new_variable(&mut self, index: u32) -> NodeId {
        if index >= 256 {
            return self.add(Form::Variable(index));
        }
        for next in self.variables.len() as u32..=index {
            let node = self.add(Form::Variable(next));
            self.variables.push(node);
        }
        self.variables[index as usize]
    }

    pub(crate) fn atom(&mut self, object: Ref) -> NodeId {
        self.atoms.push(object);
        self.add(Form::Atom(self.atoms.len() as u32 - 1))
    }

    /// Whether an atom is a closed function.
    pub(super) fn is_function_atom(&self, position: u32) -> bool {
        self.function_atoms.binary_search(&position).is_ok()
    }

    /// The Church boolean.
    #[inline]
    pub(crate) fn boolean(&mut self, truth: bool) -> NodeId {
        let booleans = self.booleans.unwrap_or_else(|| {
            [0, 1].map(|index| {
                let chosen = self.variable(index);
                ["f", "t"].into_iter().fold(chosen, |body, name| {
                    let name = self.names.intern(name);
                    self.add(Form::Lambda { name, domain: NodeId::NONE, body })
                })
            })
        });
        self.booleans.insert(booleans)[usize::from(truth)]
    }

    pub(super) fn next_instruction(&self) -> u32 {
        self.instructions.len() as u32
    }

    /// Whether the tables are so near what 32 bits can count that the machine must stop.
    pub(crate) fn is_exhausted(&self) -> bool {
        self.len() > NodeId::LIMIT - (1 << 22) || self.instructions.len() > 1 << 31
    }

    pub(crate) fn bytes(&self) -> usize {
        occupied(&self.nodes)
            + occupied(&self.entries)
            + occupied(&self.instructions)
            + occupied(&self.atoms)
            + occupied(&self.partial_starts)
            + self.names.bytes()
            + self.site_bytes
            + self.sets.bytes()
    }
}
