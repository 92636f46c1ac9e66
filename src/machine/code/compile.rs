//! The plain compiler: one block for a node, which makes one step of the transition table.
//!
//! For `λⁿ.h M₁ … Mₖ` the block takes `n` arguments, makes a closure for each `Mᵢ`, pushes those
//! and enters `h`. It looks into nothing, and reduces nothing ahead of the machine.

use smallvec::SmallVec;

use super::emit::Step;
use super::instruction::{Charge, Entry, MAX_ARITY, MIN_CAPTURES, Mode, Tag};
use super::source::{Code, Form};
use crate::machine::budget::Budget;
use crate::machine::heap::NodeId;
use crate::machine::options::Engine;
use crate::machine::tuning::Event;

/// A block being planned.
struct Block<'a> {
    code: &'a Code,
    mode: Mode,
    /// The node whose closure is entered, and how many of its lambdas have their arguments.
    root: NodeId,
    arguments: usize,
    steps: &'a mut SmallVec<[Step; 128]>,
    registers: usize,
    allocated: usize,
}

impl Code {
    /// Compiles a lambda or an application that is not wide.
    pub(crate) fn compile(&mut self, budget: &mut Budget, mode: Mode, root: NodeId) {
        let partials = self.partial_starts.len() as u32;
        let (mut node, mut arity, mut work) = (root, 0, 0);
        while arity < MAX_ARITY
            && let Form::Lambda { body, .. } = self.form(node)
        {
            // With too few arguments, what is left of the lambda is the result.
            if arity > 0 {
                self.partial_starts.push(self.next_instruction());
                work = work.max(self.compile_block(budget, mode, root, arity, node));
            }
            (node, arity) = (body, arity + 1);
        }
        let start = self.next_instruction();
        work = work.max(self.compile_block(budget, mode, root, arity, node));
        // One more word for the update frame.
        let charge = Charge::new(work + 1, arity);
        let entry = self.entry_mut(mode, root);
        *entry = Entry { charge, start, partials, arity: arity as u8, ..*entry };
    }

    /// Gives the block's work.
    fn compile_block(
        &mut self,
        budget: &mut Budget,
        mode: Mode,
        root: NodeId,
        arguments: usize,
        mut head: NodeId,
    ) -> usize {
        let registers = MAX_ARITY + self.free(root).len().max(MIN_CAPTURES);
        let (mut steps, mut frames) = (SmallVec::new(), SmallVec::<[Step; 32]>::new());
        let mut block =
            Block { code: self, mode, root, arguments, steps: &mut steps, registers, allocated: 0 };
        // A shared node is entered as a thunk of its own, and so is the rest of a long spine.
        while let Form::Application(function, argument) = self.form(head)
            && (head == root || !self.is_shared(head))
            && !budget.when(frames.len() == budget.tuning().frames, Event::LongSpine)
        {
            let is_thunk = matches!(self.form(argument), Form::Application(..) | Form::Constant(_));
            let tag =
                if is_thunk && self.engine == Engine::Cek { Tag::Pending } else { Tag::Argument };
            frames.push(Step::Push(tag, block.closure(argument)));
            head = function;
        }
        let head = block.closure(head);
        let allocated = block.allocated;
        steps.extend_from_slice(&frames);
        steps.push(Step::Enter(head));
        self.emit(&steps);
        allocated.max(frames.len())
    }
}

impl Block<'_> {
    /// The register that holds `node[ρ]`.
    fn closure(&mut self, node: NodeId) -> u8 {
        let (code, register) = (self.code, self.registers as u8);
        let node = match code.form(node) {
            Form::Variable(index) => return self.variable(index),
            Form::Atom(position) => {
                self.steps.push(Step::Atom(position, register));
                self.registers += 1;
                return register;
            }
            Form::Recursive { target, .. } => target,
            _ => node,
        };
        for index in code.sets.indices(code.free(node)) {
            self.steps.push(Step::Field(self.variable(index)));
        }
        self.steps.push(Step::Allocate(self.mode.header(code.header(node)), register));
        self.registers += 1;
        self.allocated += 1 + code.free(node).len();
        register
    }

    /// The arguments are in the first registers, and the captures follow them.
    fn variable(&self, index: u32) -> u8 {
        let register = match index.checked_sub(self.arguments as u32) {
            None => self.arguments - 1 - index as usize,
            Some(outer) => MAX_ARITY + self.code.sets.rank(self.code.free(self.root), outer),
        };
        register as u8
    }
}
