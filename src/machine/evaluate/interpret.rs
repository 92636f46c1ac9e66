//! The hot loop of all three machines.
//!
//! The state is an object to enter and a stack `S`. `A` is an argument frame, `V` a value, and
//! `N` a neutral value. The comments in the loop name these rules.
//!
//! | Rule | Object | Stack | Next object | Next stack |
//! | --- | --- | --- | --- | --- |
//! | beta | `(λⁿ.h M…)[ρ]` | `A₁ … Aₙ : S` | `h[ρ']` | `M[ρ']… : S`, with `ρ' = Aₙ … A₁ : ρ` |
//! | partial | `(λⁿ.B)[ρ]` | `A₁ … Aₖ : S`, `k < n` | `(λⁿ⁻ᵏ.B)[ρ']` | `S` |
//! | thunk | `t = (h M…)[ρ]` | `S` | `h[ρ]` | `M[ρ]… : update t : S` (no update unless lazy) |
//! | neutral | `N` | `A… : S` | `N A…` | `S` |
//! | update | `V` | `update t : S` | `V`, and `t := V` | `S` |
//! | operand | `V` | `pending t : S` | `t` | `call V : S` |
//! | call | `V` | `call F : S` | `F` | `V : S` |
//!
//! Everything rarer leaves the loop, for the safe code in the files beside this one.
//!
//! # Safety
//!
//! The loop checks no bounds, except in debug builds. It relies on these invariants:
//!
//! - every reference in an object, a frame or an atom points at a whole object;
//! - a closure's node has an entry, and the closure has that entry's number of captures;
//! - a block reads only registers that it has set, and ends in an `Enter`;
//! - a charge covers what its step allocates and pushes, and the allowance fits heap and stack;
//! - a barrier, which is no argument, lies under the frames of an evaluation.

#![allow(unsafe_code)]

use std::mem::MaybeUninit;

use super::{Frame, Tag};
use crate::machine::Machine;
use crate::machine::code::{
    Charge, Entry, HotSite, Instruction, MAX_ARITY, NodeId, Operation, REGISTERS,
};
use crate::machine::heap::{Header, Kind, Ref, SLACK, application, spine};

pub(super) const LAZY: u8 = 0;
pub(super) const KN: u8 = 1;
pub(super) const CEK: u8 = 2;

/// Why the loop was left: for a charge that the allowance does not cover, or as the constants
/// say. The object that it was about to enter is unchanged.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Exit(pub(super) Charge);

impl Exit {
    /// The object is a value, and the barrier has been removed.
    pub(super) const DONE: Self = Self(Charge(0));
    /// The next step is a rare one, or its code is not compiled yet.
    pub(super) const RARE: Self = Self(Charge::UNCOMPILED);
}

/// The machine's state, in a form that fits the processor's registers.
struct State<'a> {
    heap: *mut u32,
    /// The next object to be allocated.
    free: usize,
    /// One past the top frame.
    stack: *mut Frame,
    /// The allowance, less the charges so far.
    meter: i32,
    registers: &'a mut [MaybeUninit<Ref>; REGISTERS],
    entries: &'a [Entry],
    instructions: *mut Instruction,
    partial_starts: &'a [u32],
    hot: &'a mut Option<HotSite>,
    atoms: &'a [Ref],
    #[cfg(debug_assertions)]
    bounds: (usize, std::ops::Range<*mut Frame>, usize),
}

impl Machine {
    /// Enters `object` and runs for at most `allowance` work.
    #[inline(never)]
    pub(super) fn interpret<const ENGINE: u8>(
        &mut self,
        object: Ref,
        allowance: usize,
    ) -> (Ref, Exit) {
        let allowance = allowance.min(self.heap.room()).min(self.stack.room());
        let bottom = self.stack.frames.as_mut_ptr();
        debug_assert!(self.stack.frames.first() == Some(&Frame::BARRIER));
        // SAFETY: the invariants at the top of this file hold, and the allowance now fits.
        unsafe {
            let mut state = State {
                heap: self.heap.base(),
                free: 4 * self.heap.len(),
                stack: bottom.add(self.stack.len()),
                meter: (allowance as i32) << 16,
                registers: &mut [const { MaybeUninit::uninit() }; REGISTERS],
                entries: &self.code.entries,
                instructions: self.code.instructions.as_mut_ptr(),
                partial_starts: &self.code.partial_starts,
                hot: &mut self.code.hot,
                atoms: &self.code.atoms,
                #[cfg(debug_assertions)]
                bounds: (
                    4 * (self.heap.len() + allowance),
                    bottom..bottom.add(self.stack.len() + allowance),
                    self.code.instructions.len(),
                ),
            };
            let outcome = state.run::<ENGINE>(object);
            self.heap.set_len(state.free / 4);
            self.stack.frames.set_len(state.stack.offset_from_unsigned(bottom));
            // A charge that the meter could not cover was taken from it all the same.
            let unpaid = if state.meter < 0 { outcome.1.0.0 } else { 0 };
            self.budget.clock += Charge(state.meter - unpaid).betas();
            outcome
        }
    }
}

// Each method needs the invariants at the top of this file, and is one unsafe step of the loop.
#[allow(unsafe_op_in_unsafe_fn)]
impl State<'_> {
    #[inline(always)]
    unsafe fn run<const ENGINE: u8>(&mut self, mut object: Ref) -> (Ref, Exit) {
        // Pays for a step, or leaves the loop before it.
        macro_rules! pay {
            ($charge:expr) => {
                let charge: Charge = $charge;
                self.meter += charge.0;
                if self.meter < 0 {
                    return (object, Exit(charge));
                }
            };
        }
        loop {
            let header = Header(self.field(object, 0).read());
            if header.is_function_closure() {
                if self.frame(0).is_argument() {
                    let entry = self.entry(header, Header::closure(NodeId(0), true));
                    let start = match self.load_arguments(usize::from((*entry).arity)) {
                        Ok(taken) => {
                            // beta
                            pay!((*entry).charge);
                            self.stack = self.stack.sub(taken);
                            (*entry).start
                        }
                        Err(taken) => {
                            // partial
                            pay!((*entry).charge.with_betas(taken));
                            self.stack = self.stack.sub(taken);
                            self.partial_starts[(*entry).partials as usize + taken - 1]
                        }
                    };
                    self.load_captures(object, (*entry).captures);
                    object = self.block::<ENGINE>(start);
                    continue;
                }
            } else if header.is_indirection() {
                object = Ref(header.0);
                continue;
            } else if header.is_thunk_closure() {
                // thunk
                let entry = self.entry(header, Header::closure(NodeId(0), false));
                pay!((*entry).charge);
                self.load_captures(object, (*entry).captures);
                self.begin_thunk::<ENGINE>(object);
                object = self.block::<ENGINE>((*entry).start);
                continue;
            } else if header.is(Kind::Apply) && ENGINE != CEK {
                // thunk, with no code
                let function = Ref(self.field(object, application::FUNCTION).read());
                if Header(self.field(function, 0).read()).is_neutral() {
                    self.field(object, 0).write(header.into_rigid().0);
                    continue;
                }
                pay!(Charge::new(application::MAX_ARGUMENTS + 1, 0));
                self.begin_thunk::<ENGINE>(object);
                let mut field = header.length();
                while field > application::ARGUMENTS {
                    self.push(Frame(self.field(object, field).read_volatile()));
                    field -= 1;
                }
                self.push(Frame(self.field(object, application::ARGUMENTS).read()));
                object = function;
                continue;
            } else if header.is_neutral() || (header.is(Kind::Spine) && ENGINE != CEK) {
                if self.frame(0).is_argument() {
                    // neutral
                    pay!(Charge::new(spine::ARGUMENTS + application::MAX_ARGUMENTS, 0));
                    object = if header.is_neutral() {
                        self.extend_rigid(object)
                    } else {
                        self.extend_spine(object)
                    };
                }
            } else if !header.is_value() || self.frame(0).is_argument() {
                return (object, Exit::RARE);
            }

            // The object is a value.
            let mut frame = self.frame(0);
            while ENGINE == LAZY && frame.tag() == Tag::UPDATE {
                // update
                self.field(frame.object(), 0).write(Header::indirection(object).0);
                self.stack = self.stack.sub(1);
                frame = self.frame(0);
            }
            match frame.tag() {
                Tag::Argument => {}
                Tag::Pending if ENGINE == CEK => {
                    // operand
                    self.stack.sub(1).write(Frame::new(Tag::Call, object));
                    object = frame.object();
                }
                Tag::Call if ENGINE == CEK => {
                    // call
                    self.stack.sub(1).write(Frame::new(Tag::Argument, object));
                    object = frame.object();
                }
                _ if ENGINE == CEK && frame != Frame::BARRIER => return (object, Exit::RARE),
                _ => {
                    self.stack = self.stack.sub(1);
                    return (object, Exit::DONE);
                }
            }
        }
    }

    /// Runs a block, and gives its head.
    #[inline(always)]
    unsafe fn block<const ENGINE: u8>(&mut self, start: u32) -> Ref {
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
                Operation::Append => {
                    for &operand in instruction.operands.iter().take(instruction.word as usize) {
                        self.append(self.register(operand).0);
                    }
                }
                Operation::Atom => {
                    debug_assert!((instruction.word as usize) < self.atoms.len());
                    let atom = *self.atoms.get_unchecked(instruction.word as usize);
                    self.registers[usize::from(instruction.register)].write(atom);
                }
                Operation::Update => {
                    let value = Header::indirection(self.register(instruction.operands[0]));
                    self.field(self.register(instruction.register), 0).write(value.0);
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
                Operation::GuardMany => guard!(usize::from(instruction.operands[1])),
                Operation::Count | Operation::CountCold => self.count(next),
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
        self.registers[usize::from(instruction.register)].write(Ref(self.free as u32));
        self.append(instruction.word);
        for &operand in &instruction.operands[..COUNT] {
            self.append(self.register(operand).0);
        }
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
    ) -> Ref {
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
        let header = Header(self.field(object, 0).read());
        if header.0 != instruction.word {
            if !header.is_indirection() {
                return None;
            }
            object = Ref(header.0);
            self.registers[usize::from(instruction.register)].write(object);
            if self.field(object, 0).read() != instruction.word {
                return None;
            }
        }
        let meter = self.meter + instruction.guard_charge().0;
        if meter < 0 {
            return None;
        }
        self.meter = meter;
        debug_assert!(usize::from(instruction.operands[0]) + fields <= REGISTERS);
        let registers = self.registers.as_mut_ptr().add(usize::from(instruction.operands[0]));
        for field in 0..fields {
            (*registers.add(field)).write(Ref(self.field(object, 1 + field).read_volatile()));
        }
        Some(self.instruction(instruction.target as usize))
    }

    /// Counts a run of a site. When it gets hot, ends the allowance so that it is extended soon.
    #[inline(always)]
    unsafe fn count(&mut self, instruction: *mut Instruction) {
        (*instruction).target = (*instruction).target.saturating_sub(1);
        if (*instruction).target == 0 {
            let mut header = Header::indirection(self.register((*instruction).register));
            while header.is_indirection() {
                header = Header(self.field(header.target(), 0).read());
            }
            *self.hot = Some(HotSite { instruction: *instruction, header });
            self.meter &= 0xffff;
        }
    }

    /// Copies `arity` arguments, and at least the one that is known to be on top, to the
    /// registers. Gives their number, as an error if there are too few. It pops none.
    #[inline(always)]
    unsafe fn load_arguments(&mut self, arity: usize) -> Result<usize, usize> {
        self.registers[0].write(Ref(self.frame(0).0));
        for position in 1..MAX_ARITY {
            if position >= arity {
                return Ok(position);
            }
            if !self.frame(position).is_argument() {
                return Err(position);
            }
            self.registers[position].write(Ref(self.frame(position).0));
        }
        Ok(MAX_ARITY)
    }

    /// Copies a closure's captures to the registers. Most closures have few, and copying a fixed
    /// number, with whatever follows the closure, is faster than counting. The copy is by words,
    /// since a wider load would wait for the stores that have just made the closure.
    #[inline(always)]
    unsafe fn load_captures(&mut self, closure: Ref, count: u8) {
        let captures = self.field(closure, 0).add(1).cast::<MaybeUninit<Ref>>();
        let registers = self.registers.as_mut_ptr().add(MAX_ARITY);
        let copy = |position| registers.add(position).write(captures.add(position).read_volatile());
        (0..SLACK).for_each(copy);
        if usize::from(count) > SLACK {
            (SLACK..usize::from(count)).for_each(copy);
        }
    }

    /// Arranges for a thunk to get its value. Meanwhile it keeps nothing alive.
    #[inline(always)]
    unsafe fn begin_thunk<const ENGINE: u8>(&mut self, thunk: Ref) {
        if ENGINE == LAZY {
            self.push(Frame::new(Tag::UPDATE, thunk));
            self.field(thunk, 0).write(Header::BLACKHOLE.0);
        }
    }

    #[inline(always)]
    unsafe fn extend_rigid(&mut self, function: Ref) -> Ref {
        let object = Ref(self.free as u32);
        self.append(0);
        self.append(function.0);
        let count = self.append_arguments();
        self.field(object, 0).write(Header::cell(Kind::Rigid, 1 + count).0);
        object
    }

    #[inline(always)]
    unsafe fn extend_spine(&mut self, function: Ref) -> Ref {
        let object = Ref(self.free as u32);
        for word in [0, self.field(function, spine::SYMBOL).read(), 0, 0, Ref::NULL.0, function.0] {
            self.append(word);
        }
        let count = self.append_arguments();
        let total = self.field(function, spine::COUNT).read() + count as u32;
        self.field(object, spine::COUNT).write(total);
        self.field(object, 0).write(Header::cell(Kind::Spine, spine::FUNCTION + count).0);
        object
    }

    /// Moves the arguments on top, of which there is at least one, to the object being allocated.
    #[inline(always)]
    unsafe fn append_arguments(&mut self) -> usize {
        let mut count = 0;
        loop {
            self.append(self.frame(0).0);
            self.stack = self.stack.sub(1);
            count += 1;
            if !self.frame(0).is_argument() || count == application::MAX_ARGUMENTS {
                return count;
            }
        }
    }

    #[inline(always)]
    unsafe fn field(&self, object: Ref, field: usize) -> *mut u32 {
        debug_assert!(object != Ref::NULL && object.0 as usize + 4 * field < self.free);
        self.heap.byte_add(object.0 as usize).add(field)
    }

    #[inline(always)]
    unsafe fn append(&mut self, word: u32) {
        #[cfg(debug_assertions)]
        assert!(self.free < self.bounds.0);
        self.heap.byte_add(self.free).write(word);
        self.free += 4;
    }

    /// The frame that lies `depth` under the top.
    #[inline(always)]
    unsafe fn frame(&self, depth: usize) -> Frame {
        #[cfg(debug_assertions)]
        assert!(self.bounds.1.contains(&self.stack.wrapping_sub(1 + depth)));
        self.stack.sub(1 + depth).read()
    }

    #[inline(always)]
    unsafe fn push(&mut self, frame: Frame) {
        #[cfg(debug_assertions)]
        assert!(self.bounds.1.contains(&self.stack));
        self.stack.write(frame);
        self.stack = self.stack.add(1);
    }

    #[inline(always)]
    unsafe fn register(&self, register: u8) -> Ref {
        self.registers[usize::from(register)].assume_init()
    }

    #[inline(always)]
    unsafe fn entry(&self, closure: Header, tag: Header) -> *const Entry {
        debug_assert!(closure.node().index() < self.entries.len());
        // An entry is twice as long as the step between two nodes' headers, so no shift is needed.
        const { assert!(size_of::<Entry>() == 16) };
        self.entries.as_ptr().byte_add(2 * (closure.0 as usize - tag.0 as usize))
    }

    #[inline(always)]
    unsafe fn instruction(&self, position: usize) -> *mut Instruction {
        #[cfg(debug_assertions)]
        assert!(position < self.bounds.2);
        self.instructions.add(position)
    }
}
