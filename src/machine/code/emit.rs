//! Turns the plans of a block into instructions.

use smallvec::SmallVec;

use super::instruction::MAX_OPERANDS;
use super::plan::Block;
use super::symbolic::{Operand, Plan};
use super::{Instruction, NodeId, Operation, Tag};
use crate::machine::Engine;
use crate::machine::heap::{Header, Kind};

impl Block<'_> {
    /// Emits the code that pushes the frames and enters `head`, and gives the work of the whole
    /// block. The state stays as it was, for the code that branches off before this.
    pub(super) fn finish(&mut self, head: Operand) -> usize {
        let (registers, allocated) = (self.state.registers, self.allocated);
        let is_lazy = self.engine == Engine::Lazy;
        let is_update = |tag| is_lazy && tag == Tag::UPDATE;
        for position in 0..self.state.frames.len() {
            let (tag, operand) = self.state.frames[position];
            if !is_update(tag) {
                self.load(operand);
            }
        }
        let head = self.load(head);

        let mut run = SmallVec::<[(Tag, u8); MAX_OPERANDS]>::new();
        for position in 0..self.state.frames.len() {
            let (tag, operand) = self.state.frames[position];
            // A thunk that is still not in the heap has no other user, so it needs no update.
            let (_, Some(register)) = self.state.get(self.state.resolve(operand)) else { continue };
            if is_update(tag) {
                self.push(Operation::SUSPEND[run.len()], register, &mut run);
                continue;
            }
            if run.len() == MAX_OPERANDS {
                self.push(Operation::Push6, 0, &mut run);
            }
            run.push((tag, register));
        }
        self.push(Operation::ENTER[run.len()], head, &mut run);

        for (_, register) in &mut self.state.operands {
            *register = register.filter(|&register| usize::from(register) < registers);
        }
        self.state.registers = registers;
        std::mem::replace(&mut self.allocated, allocated).max(self.state.frames.len())
    }

    fn push(
        &mut self,
        operation: Operation,
        register: u8,
        run: &mut SmallVec<[(Tag, u8); MAX_OPERANDS]>,
    ) {
        let tags = run.iter().rev().fold(0, |tags, &(tag, _)| tags << 2 | tag as u32);
        let operands: SmallVec<[u8; 8]> = run.drain(..).map(|(_, register)| register).collect();
        self.emit(operation, register, &operands, tags);
    }

    /// Gives a thunk its value, with code only if the thunk is in the heap.
    pub(super) fn update(&mut self, thunk: Operand, value: Operand) {
        if let (_, Some(register)) = self.state.get(thunk) {
            let value = self.load(value);
            self.emit(Operation::Update, register, &[value], 0);
        }
        self.state.get_mut(thunk).0 = Plan::Evaluated(value);
    }

    /// The register that holds an operand, which is allocated on its first use.
    fn load(&mut self, operand: Operand) -> u8 {
        let is_thunk = |block: &Self, operand| {
            matches!(block.state.get(operand), (Plan::Apply { .. }, None))
                && !block.state.is_neutral(operand)
        };
        if self.knows_neutral && is_thunk(self, operand) {
            self.evaluate_early(operand);
        }
        let operand = self.state.resolve(operand);
        let (header, fields): (Header, SmallVec<[Operand; 16]>) = match self.state.get(operand) {
            (_, Some(register)) => return register,
            (Plan::Atom(position), _) => return self.load_atom(operand, position),
            (Plan::Closure(node, _), _)
                if self.code.is_closed(node) && self.code.is_lambda(node) =>
            {
                let position = self.closed_function(node);
                return self.load_atom(operand, position);
            }
            (Plan::Closure(node, scope), _) => {
                let indices = self.code.sets.indices(self.code.free(node));
                let lookup = |index| self.state.lookup(self.code, index, scope);
                (self.code.header(node), indices.map(lookup).collect())
            }
            (Plan::Apply { first, length }, _) => {
                let fields = &self.state.fields[usize::from(first)..][..usize::from(length)];
                let kind = if self.state.is_neutral(operand) { Kind::Rigid } else { Kind::Apply };
                (Header::cell(kind, fields.len()), SmallVec::from_slice(fields))
            }
            (Plan::Evaluating, _) => (Header::BLACKHOLE, SmallVec::new()),
            (Plan::Unknown | Plan::Neutral | Plan::Evaluated(_), _) => {
                unreachable!("it has a register")
            }
        };
        let fields: SmallVec<[u8; 16]> = fields.into_iter().map(|field| self.load(field)).collect();
        // Loading the function may have found it to be neutral.
        let is_rigid = header.is(Kind::Apply) && self.state.is_neutral(operand);
        let header = if is_rigid { header.into_rigid() } else { header };
        let register = self.state.assign(operand);
        let (first, rest) = fields.split_at(fields.len().min(MAX_OPERANDS));
        self.emit(Operation::ALLOCATE[first.len()], register, first, header.0);
        for chunk in rest.chunks(MAX_OPERANDS) {
            self.emit(Operation::Append, 0, chunk, chunk.len() as u32);
        }
        self.allocated += 1 + fields.len();
        register
    }

    /// A closed function never changes, so one atom serves for all its uses.
    fn closed_function(&mut self, node: NodeId) -> u32 {
        let header = self.code.header(node);
        *self.code.closed_functions.at(node.index()).get_or_insert_with(|| {
            self.code.atoms.push(self.heap.allocate(header, &[]).expect("the heap has room"));
            self.code.function_atoms.push(self.code.atoms.len() as u32 - 1);
            self.code.atoms.len() as u32 - 1
        })
    }

    fn load_atom(&mut self, operand: Operand, position: u32) -> u8 {
        let register = self.state.assign(operand);
        self.emit(Operation::Atom, register, &[], position);
        register
    }

    pub(super) fn emit(&mut self, operation: Operation, register: u8, operands: &[u8], word: u32) {
        // Where an allocation comes before, it is of this block, since each ends by entering.
        let subject = if operation == Operation::Update { operands[0] } else { register };
        if let Some(last) = self.code.instructions.last_mut()
            && let Some(fused) = last.operation.then(operation).filter(|_| last.register == subject)
        {
            (last.operation, last.register) = (fused, register);
            return;
        }
        self.code.instructions.push(Instruction::new(operation, register, operands, word));
    }
}
