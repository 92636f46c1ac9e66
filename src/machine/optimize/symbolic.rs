//! The state of the machine as the compiler knows it.

use smallvec::SmallVec;

use crate::machine::code::{Code, Tag};
use crate::machine::heap::NodeId;

/// A value that a block has at hand or can allocate: a position in [`Symbolic::operands`].
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Operand(u8);

impl Operand {
    pub(super) fn index(self) -> usize {
        usize::from(self.0)
    }
}

/// What is known of an operand.
#[derive(Clone, Copy)]
pub(super) enum Plan {
    Unknown,
    /// A variable of some sort, bare or applied.
    Neutral,
    Atom(u32),
    Closure(NodeId, Scope),
    /// A run of [`Symbolic::fields`]: the function, then the arguments. It is a thunk, unless the
    /// function is neutral.
    Apply {
        first: u16,
        length: u8,
    },
    /// A thunk whose update is among the frames.
    Evaluating,
    /// A thunk that has got this value.
    Evaluated(Operand),
}

/// An environment: a position in [`Symbolic::scopes`].
#[derive(Clone, Copy)]
pub(super) struct Scope(u16);

impl Scope {
    /// One that will do for a closed node, in which nothing is looked up.
    pub(super) const CLOSED: Self = Self(0);
}

#[derive(Clone, Copy)]
enum Link {
    Binding(Operand, Scope),
    /// The captures of a closure of this node, which are the operands from this one on.
    Captures(NodeId, Operand),
}

/// What planning knows of the machine's state.
#[derive(Clone, Default)]
pub(super) struct Symbolic {
    pub(super) operands: Vec<Plan>,
    pub(super) fields: Vec<Operand>,
    scopes: Vec<Link>,
    /// What the block has yet to push, the top last.
    pub(super) frames: Vec<(Tag, Operand)>,
}

impl Symbolic {
    pub(super) fn clear(&mut self) {
        self.operands.clear();
        self.fields.clear();
        self.scopes.clear();
        self.frames.clear();
    }

    pub(super) fn get(&self, operand: Operand) -> Plan {
        self.operands[operand.index()]
    }

    pub(super) fn set(&mut self, operand: Operand, plan: Plan) {
        self.operands[operand.index()] = plan;
    }

    /// The operand that [`add`](Self::add) will give next.
    pub(super) fn next(&self) -> Operand {
        Operand(u8::try_from(self.operands.len()).expect("a block's operands are bounded"))
    }

    pub(super) fn add(&mut self, plan: Plan) -> Operand {
        let operand = self.next();
        self.operands.push(plan);
        operand
    }

    /// The environment of a closure whose captures are the operands from `first` on.
    pub(super) fn captures(&mut self, node: NodeId, first: Operand) -> Scope {
        self.link(Link::Captures(node, first))
    }

    pub(super) fn bind(&mut self, operand: Operand, outer: Scope) -> Scope {
        self.link(Link::Binding(operand, outer))
    }

    fn link(&mut self, link: Link) -> Scope {
        self.scopes.push(link);
        Scope(self.scopes.len() as u16 - 1)
    }

    pub(super) fn lookup(&self, code: &Code, mut index: u32, mut scope: Scope) -> Operand {
        loop {
            match self.scopes[usize::from(scope.0)] {
                Link::Binding(operand, _) if index == 0 => return self.resolve(operand),
                Link::Binding(_, outer) => (index, scope) = (index - 1, outer),
                Link::Captures(node, first) => {
                    let rank = code.sets().rank(code.free(node), index);
                    return self.resolve(Operand(first.0 + rank as u8));
                }
            }
        }
    }

    pub(super) fn resolve(&self, operand: Operand) -> Operand {
        match self.get(operand) {
            Plan::Evaluated(value) => value,
            _ => operand,
        }
    }

    /// The fields of the object that an operand would be built as.
    pub(super) fn parts(&self, code: &Code, operand: Operand) -> SmallVec<[Operand; 16]> {
        match self.get(operand) {
            Plan::Closure(node, scope) => {
                let indices = code.sets().indices(code.free(node));
                indices.map(|index| self.lookup(code, index, scope)).collect()
            }
            Plan::Apply { first, length } => {
                SmallVec::from_slice(&self.fields[usize::from(first)..][..usize::from(length)])
            }
            _ => SmallVec::new(),
        }
    }

    pub(super) fn apply(&mut self, fields: &[Operand]) -> Plan {
        let first = self.fields.len() as u16;
        self.fields.extend_from_slice(fields);
        Plan::Apply { first, length: fields.len() as u8 }
    }

    pub(super) fn bytes(&self) -> usize {
        size_of::<Self>() + size_of_val(&self.operands[..]) + size_of_val(&self.scopes[..])
    }
}
