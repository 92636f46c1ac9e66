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
//! | primitive | `#op` | `m : n : S` | `m op n` | `S` (by value; 64 bits) |
//!
//! The direct mode adds the rules in [`case`](super::case).
//! Everything rarer leaves the loop, for the safe code in the files beside this one.
//! The invariants that make it safe are in [`state`](super::state).

#![allow(unsafe_code)]

use std::mem::MaybeUninit;

use super::stack::{Frame, Stack};
use super::state::{CEK, Exit, KN, LAZY, State, mode_of};
use crate::machine::code::{Charge, MAX_ARITY, MIN_CAPTURES, Tag};
use crate::machine::heap::{Address, Header, Kind, SLACK, application, spine};
use crate::machine::value::Core;
use crate::term::Primitive;

/// Enters `object` and runs for at most `allowance` work.
#[inline(never)]
pub(super) fn interpret<const ENGINE: u8, const DIRECT: bool>(
    core: &mut Core,
    stack: &mut Stack,
    object: Address,
    allowance: usize,
) -> (Address, Exit) {
    // SAFETY: `run` keeps the invariants of the state.
    unsafe {
        State::lend(core, stack, mode_of(DIRECT), allowance, |state| {
            state.run::<ENGINE>(object, |_, same| same)
        })
    }
}

// Each method is an unsafe step of the loop as a whole, and needs the invariants of `State`.
#[allow(unsafe_op_in_unsafe_fn)]
impl State<'_> {
    /// Before each step, `ahead` may take any number of steps by other means.
    #[inline(always)]
    pub(super) unsafe fn run<const ENGINE: u8>(
        &mut self,
        mut object: Address,
        mut ahead: impl FnMut(&mut Self, Address) -> Address,
    ) -> (Address, Exit) {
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
            object = ahead(self, object);
            let header = self.header(object);
            if header.is_function_closure() {
                if self.frame(0).is_argument() {
                    let entry = self.entry(header);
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
                object = Address(header.0);
                continue;
            } else if header.is_thunk_closure() {
                // thunk
                if ENGINE == LAZY && self.must_fold(header) {
                    return (object, Exit::RARE);
                }
                let entry = self.entry(header);
                pay!((*entry).charge);
                self.load_captures(object, (*entry).captures);
                self.begin_thunk::<ENGINE>(object);
                object = self.block::<ENGINE>((*entry).start);
                continue;
            } else if header.is(Kind::Apply) && ENGINE != CEK {
                // thunk, with no code
                let function = Address(self.field(object, application::FUNCTION).read());
                if self.header(function).is_neutral() {
                    self.field(object, 0).write(header.into_rigid().0);
                    continue;
                }
                if ENGINE == LAZY && self.must_fold(header) {
                    return (object, Exit::RARE);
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
            } else if ENGINE == LAZY && header.is(Kind::Spine) && self.may_reduce(object) {
                match self.reduce(object, header) {
                    Ok(next) => object = next,
                    Err(exit) => return (object, exit),
                }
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
            } else if ENGINE == CEK && header.is(Kind::Spine) && self.frame(0).is_argument() {
                // primitive
                let position = self.field(object, spine::PRIMITIVE).read().wrapping_sub(1);
                let outcome = match Primitive::ALL.get(position as usize) {
                    Some(&primitive) => self.apply_to_values(primitive),
                    None => Err(Exit::RARE),
                };
                match outcome {
                    Ok(result) => object = result,
                    Err(exit) => return (object, exit),
                }
            } else if !header.is_value() || self.frame(0).is_argument() {
                return (object, Exit::RARE);
            }

            // The object is a value.
            let mut frame = self.frame(0);
            while ENGINE == LAZY && frame.tag() == Tag::UPDATE {
                // update
                self.update(frame.object(), object);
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
                Tag::Call if ENGINE == LAZY => {
                    // return
                    self.stack = self.stack.sub(1);
                    object = frame.object();
                }
                _ if ENGINE != KN && frame != Frame::BARRIER => return (object, Exit::RARE),
                _ => {
                    self.stack = self.stack.sub(1);
                    return (object, Exit::DONE);
                }
            }
        }
    }

    /// Copies `arity` arguments, and at least the one that is known to be on top, to the
    /// registers. Gives their number, as an error if there are too few. It pops none.
    #[inline(always)]
    unsafe fn load_arguments(&mut self, arity: usize) -> Result<usize, usize> {
        self.registers.write(Address(self.frame(0).0));
        for position in 1..MAX_ARITY {
            if position >= arity {
                return Ok(position);
            }
            if !self.frame(position).is_argument() {
                return Err(position);
            }
            self.registers.add(position).write(Address(self.frame(position).0));
        }
        Ok(MAX_ARITY)
    }

    /// Copies a closure's captures to the registers. Most closures have few, and copying a fixed
    /// number, with whatever follows the closure, is faster than counting. The copy is by words,
    /// since a wider load would wait for the stores that have just made the closure.
    #[inline(always)]
    unsafe fn load_captures(&mut self, closure: Address, count: u8) {
        let captures = self.field(closure, 0).add(1).cast::<MaybeUninit<Address>>();
        let registers = self.registers.add(MAX_ARITY).cast::<MaybeUninit<Address>>();
        let copy = |position| registers.add(position).write(captures.add(position).read_volatile());
        const { assert!(MIN_CAPTURES <= SLACK) };
        (0..MIN_CAPTURES).for_each(copy);
        self.unset = self.registers.add(MAX_ARITY + MIN_CAPTURES);
        for position in MIN_CAPTURES..usize::from(count) {
            self.receive(Address(self.field(closure, 1 + position).read_volatile()));
        }
    }

    /// Arranges for a thunk to get its value. Meanwhile it keeps nothing alive.
    #[inline(always)]
    pub(super) unsafe fn begin_thunk<const ENGINE: u8>(&mut self, thunk: Address) {
        if ENGINE == LAZY {
            self.push(Frame::new(Tag::UPDATE, thunk));
            self.field(thunk, 0).write(Header::BLACKHOLE.0);
        }
    }

    #[inline(always)]
    unsafe fn extend_rigid(&mut self, function: Address) -> Address {
        let object = Address(self.free as u32);
        self.append(0);
        self.append(function.0);
        let count = self.append_arguments();
        self.field(object, 0).write(Header::cell(Kind::Rigid, 1 + count).0);
        object
    }

    #[inline(always)]
    unsafe fn extend_spine(&mut self, function: Address) -> Address {
        let object = Address(self.free as u32);
        for word in
            [0, self.field(function, spine::SYMBOL).read(), 0, 0, Address::NULL.0, function.0]
        {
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
            if !self.frame(0).is_argument() || count == *self.most_arguments {
                return count;
            }
        }
    }
}
