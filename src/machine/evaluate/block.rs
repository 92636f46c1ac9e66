//! Runs the instructions of a block. The invariants that make it safe are in
//! [`state`](super::state).

#![allow(unsafe_code)]

use super::stack::Frame;
use super::state::{CEK, LAZY, State};
use crate::machine::code::{HotSite, Instruction, Operation};
use crate::machine::heap::{Address, Header};

// Each method is an unsafe step of the loop as a whole, and needs the invariants of `State`.
#[allow(unsafe_op_in_unsafe_fn)]
impl State<'_> {
    /// Runs a block, and gives its head.
    #[inline(always)]
    pub(super) unsafe fn block<const ENGINE: u8>(&mut self, start: u32) -> Address {
        let mut next = self.instruction(start as usize);
        loop {
            let instruction = &*next;
            macro_rules! guard {
                ($fields:expr) => {
                    if let Some(target) = self.guard(instruction, $fields) {
                        next = target;
                        continue;
                    }
                };
            }
            match instruction.operation {
                Operation::Allocate0 => self.allocate::<0>(instruction),
                Operation::Allocate1 => self.allocate::<1>(instruction),
                Operation::Allocate2 => self.allocate::<2>(instruction),
                Operation::Allocate3 => self.allocate::<3>(instruction),
                Operation::Allocate4 => self.allocate::<4>(instruction),
                Operation::Allocate5 => self.allocate::<5>(instruction),
                Operation::Allocate6 => self.allocate::<6>(instruction),
                Operation::Answer1 => self.answer::<1>(instruction),
                Operation::Answer2 => self.answer::<2>(instruction),
                Operation::Answer3 => self.answer::<3>(instruction),
                Operation::Return1 => return self.build::<1>(instruction),
                Operation::Return2 => return self.build::<2>(instruction),
                Operation::Return3 => return self.build::<3>(instruction),
                Operation::Append => {
                    for &operand in instruction.operands.iter().take(instruction.word as usize) {
                        self.append(self.register(operand).0);
                    }
                }
                Operation::Atom => {
                    debug_assert!((instruction.word as usize) < self.atoms.len());
                    let atom = *self.atoms.get_unchecked(instruction.word as usize);
                    self.receive(atom);
                }
                Operation::Update => {
                    let value = self.register(instruction.operands[0]);
                    self.update(self.register(instruction.register), value);
                }
                Operation::Suspend0 => self.suspend::<0>(instruction),
                Operation::Suspend1 => self.suspend::<1>(instruction),
                Operation::Suspend2 => self.suspend::<2>(instruction),
                Operation::Suspend3 => self.suspend::<3>(instruction),
                Operation::Suspend4 => self.suspend::<4>(instruction),
                Operation::Suspend5 => self.suspend::<5>(instruction),
                Operation::Suspend6 => self.suspend::<6>(instruction),
                Operation::Guard0 => guard!(0),
                Operation::Guard1 => guard!(1),
                Operation::Guard2 => guard!(2),
                Operation::Guard3 => guard!(3),
                Operation::Guard4 => guard!(4),
                Operation::GuardMany => guard!(usize::from(instruction.operands[0])),
                Operation::Count | Operation::CountCold | Operation::CountPlain => self.count(next),
                Operation::Push6 => self.push_operands::<ENGINE, 6>(instruction),
                Operation::Enter0 => return self.enter::<ENGINE, 0>(instruction),
                Operation::Enter1 => return self.enter::<ENGINE, 1>(instruction),
                Operation::Enter2 => return self.enter::<ENGINE, 2>(instruction),
                Operation::Enter3 => return self.enter::<ENGINE, 3>(instruction),
                Operation::Enter4 => return self.enter::<ENGINE, 4>(instruction),
                Operation::Enter5 => return self.enter::<ENGINE, 5>(instruction),
                Operation::Enter6 => return self.enter::<ENGINE, 6>(instruction),
            }
            next = next.add(1);
        }
    }

    #[inline(always)]
    unsafe fn allocate<const COUNT: usize>(&mut self, instruction: &Instruction) {
        self.receive(Address(self.free as u32));
        self.build::<COUNT>(instruction);
    }

    #[inline(always)]
    unsafe fn answer<const COUNT: usize>(&mut self, instruction: &Instruction) {
        let (thunk, value) = (self.register(instruction.register), Address(self.free as u32));
        self.allocate::<COUNT>(instruction);
        self.update(thunk, value);
    }

    #[inline(always)]
    unsafe fn build<const COUNT: usize>(&mut self, instruction: &Instruction) -> Address {
        let object = Address(self.free as u32);
        self.append(instruction.word);
        for &operand in &instruction.operands[..COUNT] {
            self.append(self.register(operand).0);
        }
        object
    }

    #[inline(always)]
    unsafe fn push_operands<const ENGINE: u8, const COUNT: usize>(
        &mut self,
        instruction: &Instruction,
    ) {
        for position in 0..COUNT {
            let tag = if ENGINE == CEK { instruction.word >> (2 * position) & 0b11 } else { 0 };
            self.push(Frame(self.register(instruction.operands[position]).0 | tag));
        }
    }

    #[inline(always)]
    unsafe fn enter<const ENGINE: u8, const COUNT: usize>(
        &mut self,
        instruction: &Instruction,
    ) -> Address {
        self.push_operands::<ENGINE, COUNT>(instruction);
        self.register(instruction.register)
    }

    #[inline(always)]
    unsafe fn suspend<const COUNT: usize>(&mut self, instruction: &Instruction) {
        self.push_operands::<LAZY, COUNT>(instruction);
        self.begin_thunk::<LAZY>(self.register(instruction.register));
    }

    /// Where to jump, if the guard passes.
    #[inline(always)]
    unsafe fn guard(
        &mut self,
        instruction: &Instruction,
        fields: usize,
    ) -> Option<*mut Instruction> {
        let mut object = self.register(instruction.register);
        let header = self.header(object);
        if header.0 != instruction.word {
            if !header.is_indirection() && !header.is_forwarded() {
                return None;
            }
            object = self.skip_ahead(object);
            self.registers.add(usize::from(instruction.register)).write(object);
            if self.header(object).0 != instruction.word {
                return None;
            }
        }
        let meter = self.meter + instruction.guard_charge().0;
        if meter < 0 {
            return None;
        }
        self.meter = meter;
        for field in 0..fields {
            self.receive(Address(self.field(object, 1 + field).read_volatile()));
        }
        Some(self.instruction(instruction.target as usize))
    }

    /// Counts a run of a site. When it gets hot, ends the allowance so that it is extended soon.
    #[inline(always)]
    unsafe fn count(&mut self, instruction: *mut Instruction) {
        (*instruction).target = (*instruction).target.saturating_sub(1);
        if (*instruction).target == 0 {
            let header = match (*instruction).operation {
                Operation::CountPlain => Header::BLACKHOLE,
                _ => self.header(self.skip_ahead(self.register((*instruction).register))),
            };
            *self.hot = Some(HotSite { instruction: *instruction, header, mode: self.mode });
            self.end_allowance();
        }
    }
}
