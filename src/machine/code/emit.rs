//! Turns the plan of a block into instructions.

use smallvec::SmallVec;

use super::compile::{Compiler, Operand, Plan};
use super::instruction::MAX_OPERANDS;
use super::{Code, Instruction, MAX_ARITY, NodeId, Operation};
use crate::error::Stop;
use crate::machine::evaluate::Tag;
use crate::machine::heap::{Header, Heap, Kind};

type Registers = SmallVec<[u8; 32]>;

pub(super) struct Emitter<'a> {
    compiler: &'a Compiler,
    code: &'a mut Code,
    heap: &'a mut Heap,
    root: NodeId,
    /// The plan that each register after the captures holds.
    held: SmallVec<[usize; 16]>,
    allocated: usize,
}

impl<'a> Emitter<'a> {
    pub(super) fn new(
        compiler: &'a Compiler,
        code: &'a mut Code,
        heap: &'a mut Heap,
        root: NodeId,
    ) -> Self {
        Self { compiler, code, heap, root, held: SmallVec::new(), allocated: 0 }
    }

    /// Emits a word for the interpreter to read; it is never run.
    pub(super) fn address(mut self, address: u32) {
        self.emit(Operation::Enter0, 0, &[], address);
    }

    /// Emits a block that pushes the frames and enters the head. Gives the work that it does.
    pub(super) fn block(mut self, frames: &[(Tag, Operand)], head: Operand) -> Result<usize, Stop> {
        let operands: Registers =
            frames.iter().map(|&(_, operand)| self.load(operand)).collect::<Result<_, _>>()?;
        let head = self.load(head)?;
        let mut done = 0;
        loop {
            let count = (frames.len() - done).min(MAX_OPERANDS);
            let (chunk, operands) = (&frames[done..][..count], &operands[done..][..count]);
            let tags = chunk.iter().rev().fold(0, |tags, &(tag, _)| tags << 2 | tag as u32);
            done += count;
            if done == frames.len() {
                self.emit(Operation::ENTER[count], head, operands, tags);
                return Ok(self.allocated.max(frames.len()));
            }
            self.emit(Operation::Push6, 0, operands, tags);
        }
    }

    /// The register that holds an operand, which is allocated on its first use.
    fn load(&mut self, operand: Operand) -> Result<u8, Stop> {
        let plan = match operand {
            Operand::Register(register) => return Ok(register),
            Operand::Planned(plan) => plan,
        };
        if let Some(position) = self.held.iter().position(|&held| held == plan) {
            return Ok(self.register(position));
        }
        let compiler = self.compiler;
        let (header, fields): (Header, SmallVec<[Operand; 8]>) = match compiler.plans[plan] {
            Plan::Atom(position) => return Ok(self.load_atom(plan, position)),
            // A closed function never changes, so one closure serves every run of the block.
            Plan::Closure(node, _) if self.code.is_closed(node) && self.code.is_lambda(node) => {
                let closure = self.heap.allocate(self.code.header(node), &[])?;
                self.code.atoms.push(closure);
                return Ok(self.load_atom(plan, self.code.atoms.len() as u32 - 1));
            }
            Plan::Closure(node, scope) => {
                let indices = self.code.sets.indices(self.code.free(node));
                let lookup = |index| compiler.lookup(self.code, self.root, index, scope);
                (self.code.header(node), indices.map(lookup).collect())
            }
            Plan::Apply(ref fields) => {
                (Header::cell(Kind::Apply, fields.len()), SmallVec::from_slice(fields))
            }
        };
        let fields: Registers =
            fields.into_iter().map(|field| self.load(field)).collect::<Result<_, _>>()?;
        let register = self.hold(plan);
        let (first, rest) = fields.split_at(fields.len().min(MAX_OPERANDS));
        self.emit(Operation::ALLOCATE[first.len()], register, first, header.0);
        for chunk in rest.chunks(MAX_OPERANDS) {
            self.emit(Operation::Append, 0, chunk, chunk.len() as u32);
        }
        self.allocated += 1 + fields.len();
        Ok(register)
    }

    fn load_atom(&mut self, plan: usize, position: u32) -> u8 {
        let register = self.hold(plan);
        self.emit(Operation::Atom, register, &[], position);
        register
    }

    fn hold(&mut self, plan: usize) -> u8 {
        self.held.push(plan);
        self.register(self.held.len() - 1)
    }

    fn register(&self, position: usize) -> u8 {
        let captures = usize::from(self.code.entries[self.root.index()].captures);
        u8::try_from(MAX_ARITY + captures + position).expect("the plans of a block are bounded")
    }

    fn emit(&mut self, operation: Operation, register: u8, operands: &[u8], word: u32) {
        self.code.instructions.push(Instruction::new(operation, register, operands, word));
    }
}
