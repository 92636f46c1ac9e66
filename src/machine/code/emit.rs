//! Encodes the steps that a compiler has planned. It sees nothing else of the plan.

use smallvec::SmallVec;

use super::instruction::{Instruction, MAX_OPERANDS, Operation, Tag};
use super::source::Code;
use crate::machine::heap::Header;

/// One step of a block. Numbers of type `u8` are registers.
#[derive(Clone, Copy)]
pub(crate) enum Step {
    /// A field of the next object.
    Field(u8),
    /// Makes an object of the fields before it, in the next register.
    Allocate(Header, u8),
    /// Loads the atom at this position into the next register.
    Atom(u32, u8),
    Update {
        thunk: u8,
        value: u8,
    },
    Push(Tag, u8),
    /// Pushes an update of this thunk.
    Suspend(u8),
    /// Ends the block. From its first push to here, nothing is allocated.
    Enter(u8),
}

impl Code {
    pub(crate) fn emit(&mut self, steps: &[Step]) {
        // The fields or frames that wait for the instruction that takes them, and the frames' tags.
        let (mut run, mut tags) = (SmallVec::<[u8; 64]>::new(), 0);
        let mut output =
            Output { start: self.instructions.len(), instructions: &mut self.instructions };
        for &step in steps {
            match step {
                Step::Field(register) => {
                    run.push(register);
                    continue;
                }
                Step::Push(tag, register) => {
                    if run.len() == MAX_OPERANDS {
                        output.append(Operation::Push6, 0, &run, std::mem::take(&mut tags));
                        run.clear();
                    }
                    tags |= (tag as u32) << (2 * run.len());
                    run.push(register);
                    continue;
                }
                Step::Allocate(header, register) => {
                    let (first, rest) = run.split_at(run.len().min(MAX_OPERANDS));
                    output.append(Operation::ALLOCATE[first.len()], register, first, header.0);
                    for chunk in rest.chunks(MAX_OPERANDS) {
                        output.append(Operation::Append, 0, chunk, chunk.len() as u32);
                    }
                }
                Step::Atom(position, register) => {
                    output.append(Operation::Atom, register, &[], position)
                }
                Step::Update { thunk, value } => {
                    output.append(Operation::Update, thunk, &[value], 0)
                }
                Step::Suspend(thunk) => {
                    output.append(Operation::SUSPEND[run.len()], thunk, &run, tags)
                }
                Step::Enter(head) => output.append(Operation::ENTER[run.len()], head, &run, tags),
            }
            run.clear();
            tags = 0;
        }
    }
}

struct Output<'a> {
    instructions: &'a mut Vec<Instruction>,
    start: usize,
}

impl Output<'_> {
    /// Adds an instruction, or fuses it with the allocation of its object just before it.
    #[inline]
    fn append(&mut self, operation: Operation, register: u8, operands: &[u8], word: u32) {
        let subject = if operation == Operation::Update { operands[0] } else { register };
        if let Some(last) = self.instructions[self.start..].last_mut()
            && let Some(fused) = last.operation.then(operation).filter(|_| last.register == subject)
        {
            (last.operation, last.register) = (fused, register);
            return;
        }
        self.instructions.push(Instruction::new(operation, register, operands, word));
    }
}
