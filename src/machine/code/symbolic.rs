//! The state of the machine as the compiler knows it.

use super::{Code, NodeId, Tag};
use crate::machine::Tuning;

/// A value that a block has at hand or can allocate: a position in [`Symbolic::operands`].
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Operand(u8);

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

#[derive(Clone, Copy)]
enum Link {
    Binding(Operand, Scope),
    /// The captures of a closure of this node, which are the operands from this one on.
    Captures(NodeId, Operand),
}

/// The state of the machine, in terms of a block's registers.
#[derive(Clone, Default)]
pub(crate) struct Symbolic {
    /// Each with the register that holds it, once one does.
    pub(super) operands: Vec<(Plan, Option<u8>)>,
    pub(super) fields: Vec<Operand>,
    scopes: Vec<Link>,
    /// What the block has yet to push, the top last.
    pub(super) frames: Vec<(Tag, Operand)>,
    /// The registers in use.
    pub(super) registers: usize,
    /// The most frames and operands.
    room: [usize; 2],
}

impl Symbolic {
    pub(crate) fn new(tuning: &Tuning) -> Self {
        Self { room: [tuning.frames, tuning.operands], ..Self::default() }
    }

    pub(super) fn clear(&mut self) {
        self.operands.clear();
        self.fields.clear();
        self.scopes.clear();
        self.frames.clear();
        self.registers = 0;
    }

    pub(super) fn has_room(&self, more: usize) -> bool {
        self.frames.len() + more < self.room[0] && self.operands.len() + more < self.room[1]
    }

    pub(super) fn get(&self, operand: Operand) -> (Plan, Option<u8>) {
        self.operands[usize::from(operand.0)]
    }

    pub(super) fn get_mut(&mut self, operand: Operand) -> &mut (Plan, Option<u8>) {
        &mut self.operands[usize::from(operand.0)]
    }

    pub(super) fn add(&mut self, plan: Plan) -> Operand {
        self.operands.push((plan, None));
        Operand(u8::try_from(self.operands.len() - 1).expect("a block's operands are bounded"))
    }

    /// Gives an operand the next register. There are no more registers than operands.
    pub(super) fn assign(&mut self, operand: Operand) -> u8 {
        let register = self.registers as u8;
        self.get_mut(operand).1 = Some(register);
        self.registers += 1;
        register
    }

    /// An operand for the value that the interpreter puts in the next register.
    pub(super) fn receive(&mut self) -> Operand {
        let operand = self.add(Plan::Unknown);
        self.assign(operand);
        operand
    }

    /// The environment of a closure whose captures the interpreter puts in the next registers.
    pub(super) fn receive_captures(&mut self, code: &Code, node: NodeId) -> Scope {
        let first = Operand(self.operands.len() as u8);
        for _ in 0..code.free(node).len() {
            self.receive();
        }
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
                    let rank = code.sets.rank(code.free(node), index);
                    return self.resolve(Operand(first.0 + rank as u8));
                }
            }
        }
    }

    pub(super) fn resolve(&self, operand: Operand) -> Operand {
        match self.get(operand) {
            (Plan::Evaluated(value), _) => value,
            _ => operand,
        }
    }

    /// Takes an operand to be neutral. Its applications that are in the heap already are still
    /// thunks there, so nothing is known of them.
    pub(super) fn assume_neutral(&mut self, operand: Operand) {
        for other in (0..self.operands.len() as u8).map(Operand) {
            if matches!(self.get(other), (Plan::Apply { .. }, Some(_))) && !self.is_neutral(other) {
                self.get_mut(other).0 = Plan::Unknown;
            }
        }
        self.get_mut(operand).0 = Plan::Neutral;
    }

    pub(super) fn is_neutral(&self, operand: Operand) -> bool {
        let mut head = self.resolve(operand);
        while let (Plan::Apply { first, .. }, _) = self.get(head) {
            head = self.resolve(self.fields[usize::from(first)]);
        }
        matches!(self.get(head), (Plan::Neutral, _))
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
