//! The rules of the loop for constants and primitives. The invariants that make them safe are in
//! [`state`](super::state).
//!
//! Here `c` is a bare constant that has a [case](Case), in the direct mode.
//!
//! | Rule | Object | Stack | Next object | Next stack |
//! | --- | --- | --- | --- | --- |
//! | forward | a marked spine | `S` | its result | `S` |
//! | subject | `c` | `… t … : S`, where it tests the thunk `t` | `t` | `call c : … t … : S` |
//! | return | `V` | `call c : S` | `c` | `S` |
//! | rewrite | `c` | `A₁ … Aₙ : S`, which a branch matches | its right side | `S` |
//!
//! A bare constant that is defined is a marked spine after its first use. So *forward* enters its
//! body with the arguments left where they are.

#![allow(unsafe_code)]

use super::stack::Frame;
use super::state::{Exit, State};
use crate::machine::code::{Branch, Case, Charge, Mode, Pattern, Right, Slot, Symbol, Tag};
use crate::machine::heap::{Address, Header, Kind, spine};
use crate::term::{Primitive, Small, compute_small};

const SMALL: Header = Header::cell(Kind::Natural, 2);
/// The results that are followed with no charge. Two lead from any marked spine to its end.
const FREE_LINKS: usize = 2;

// Each method is an unsafe step of the loop as a whole, and needs the invariants of `State`.
#[allow(unsafe_op_in_unsafe_fn)]
impl State<'_> {
    /// Whether a spine is no value in this mode, or is not known to be one.
    #[inline(always)]
    pub(super) unsafe fn may_reduce(&self, spine: Address) -> bool {
        self.mode == Mode::Direct && !self.rules.is_opaque(self.symbol(spine))
    }

    /// Takes one step at a spine that may reduce, and gives the next object.
    #[inline(always)]
    pub(super) unsafe fn reduce(
        &mut self,
        constant: Address,
        header: Header,
    ) -> Result<Address, Exit> {
        if header.is_marked() {
            // forward
            self.pay(Charge::new(1, 1))?;
            self.stats.unfoldings += 1;
            return Ok(self.reference(constant, spine::UNFOLDED));
        }
        if header.length() != spine::FUNCTION {
            return Err(Exit::RARE);
        }
        match self.rules.head(self.symbol(constant)).case {
            Case::Switch { arity, subject, branches } if self.has_arguments(arity.into()) => {
                let subject = subject.map(|position| self.subject(position.into()));
                if let Some(thunk) = subject.filter(|&subject| !self.header(subject).is_value()) {
                    return self.wait_for(constant, thunk);
                }
                let branches = self.rules.branches(branches);
                match subject {
                    Some(value) => self.switch(branches, arity.into(), value),
                    None => self.rewrite(&branches[0], arity.into(), |_, _| {
                        unreachable!("there is no subject")
                    }),
                }
            }
            Case::Primitive(primitive) if self.has_arguments(primitive.arity()) => {
                let mut numbers = [0; 2];
                for (position, number) in numbers.iter_mut().enumerate().take(primitive.arity()) {
                    let subject = self.subject(position);
                    if !self.header(subject).is_value() {
                        return self.wait_for(constant, subject);
                    }
                    *number = self.number(subject).ok_or(Exit::RARE)?;
                }
                self.compute(primitive, numbers)
            }
            _ => Err(Exit::RARE),
        }
    }

    /// `Cek`: applies a primitive to the values on top, the first of which is an argument.
    #[inline(always)]
    pub(super) unsafe fn apply_to_values(&mut self, primitive: Primitive) -> Result<Address, Exit> {
        let number =
            |frame: Frame| frame.is_argument().then(|| self.number(frame.object())).flatten();
        match [0, primitive.arity() - 1].map(|depth| number(self.frame(depth))) {
            [Some(first), Some(last)] => self.compute(primitive, [first, last]),
            _ => Err(Exit::RARE),
        }
    }

    /// Follows indirections, and in the direct mode a few results too.
    #[inline(always)]
    pub(super) unsafe fn skip_ahead(&self, mut object: Address) -> Address {
        let mut links = if self.mode == Mode::Direct { FREE_LINKS } else { 0 };
        loop {
            let header = self.header(object);
            if header.is_indirection() {
                object = Address(header.0);
            } else if header.is_forwarded() && links > 0 {
                (object, links) = (self.reference(object, spine::UNFOLDED), links - 1);
            } else {
                return object;
            }
        }
    }

    /// Pays for a step, or tells how to leave the loop before it.
    #[inline(always)]
    fn pay(&mut self, charge: Charge) -> Result<(), Exit> {
        self.meter += charge.0;
        if self.meter < 0 { Err(Exit(charge)) } else { Ok(()) }
    }

    #[inline(always)]
    unsafe fn reference(&self, object: Address, field: usize) -> Address {
        Address(self.field(object, field).read())
    }

    #[inline(always)]
    pub(super) unsafe fn symbol(&self, spine: Address) -> Symbol {
        Symbol(self.field(spine, spine::SYMBOL).read())
    }

    /// The search ends at the barrier at the latest.
    #[inline(always)]
    unsafe fn has_arguments(&self, count: usize) -> bool {
        (0..count).all(|depth| self.frame(depth).is_argument())
    }

    /// The latest form of the argument at a position.
    #[inline(always)]
    unsafe fn subject(&self, position: usize) -> Address {
        let object = self.skip_ahead(self.frame(position).object());
        let is_rewritten = self.header(object).is(Kind::Spine)
            && self.field(object, spine::STATE).read() == spine::REWRITTEN;
        if is_rewritten { self.skip_ahead(self.reference(object, spine::UNFOLDED)) } else { object }
    }

    /// The rule *subject*. The thunk is updated, so the case will find the value for itself.
    #[inline(always)]
    unsafe fn wait_for(&mut self, constant: Address, thunk: Address) -> Result<Address, Exit> {
        self.pay(Charge::new(1, 0))?;
        self.push(Frame::new(Tag::Call, constant));
        Ok(thunk)
    }

    #[inline(always)]
    unsafe fn number(&self, value: Address) -> Option<u64> {
        let word = |field| u64::from(self.field(value, field).read());
        (self.header(value).visited() == SMALL.visited()).then(|| word(2) << 32 | word(1))
    }

    #[inline(always)]
    unsafe fn allocate_number(&mut self, number: u64) -> Address {
        let object = Address(self.free as u32);
        [SMALL.0, number as u32, (number >> 32) as u32]
            .into_iter()
            .for_each(|word| self.append(word));
        object
    }

    /// The rule *primitive*, if the result is small.
    #[inline(always)]
    unsafe fn compute(&mut self, primitive: Primitive, [m, n]: [u64; 2]) -> Result<Address, Exit> {
        let object = Address(self.free as u32);
        match compute_small(primitive, m, n).ok_or(Exit::RARE)? {
            Small::Number(number) => {
                self.pay(Charge::new(3, 1))?;
                self.allocate_number(number);
            }
            Small::Truth(truth) => {
                let node = self.booleans.ok_or(Exit::RARE)?[usize::from(truth)];
                self.pay(Charge::new(1, 1))?;
                self.append(Header::closure(node, true).0);
            }
        }
        self.stats.rewrites += 1;
        self.stack = self.stack.sub(primitive.arity());
        Ok(object)
    }

    /// Takes the first branch for a value. Only the matcher can tell about a spine that may reduce,
    /// a function that may be an eta-expansion, or a large number.
    #[inline(always)]
    unsafe fn switch(
        &mut self,
        branches: &[Branch],
        arity: usize,
        value: Address,
    ) -> Result<Address, Exit> {
        let header = self.header(value);
        let number = self.number(value);
        let pattern = match number {
            Some(number) => Pattern::Literal(number),
            None if header.is(Kind::Spine) && !self.may_reduce(value) => {
                let count = self.field(value, spine::COUNT).read();
                Pattern::Constructor { symbol: self.symbol(value), count }
            }
            None if header.is_neutral() => Pattern::Anything,
            None => return Err(Exit::RARE),
        };
        let fits = |branch: &&Branch| match branch.pattern {
            Pattern::Anything => true,
            Pattern::Successor => number.is_some_and(|number| number > 0),
            own => own == pattern,
        };
        let branch = branches.iter().find(fits).ok_or(Exit::RARE)?;
        match number {
            Some(number) => {
                self.rewrite(branch, arity, |state, _| state.allocate_number(number - 1))
            }
            None => self.rewrite(branch, arity, |state, position| state.argument(value, position)),
        }
    }

    /// An argument of a constructor. That never reduces, so each cell extends a shorter one.
    #[inline(always)]
    unsafe fn argument(&self, mut cell: Address, position: usize) -> Address {
        loop {
            let own = self.header(cell).length() - spine::FUNCTION;
            let first = self.field(cell, spine::COUNT).read() as usize - own;
            if position >= first {
                return self.reference(cell, spine::ARGUMENTS + position - first);
            }
            cell = self.reference(cell, spine::FUNCTION);
        }
    }

    /// The rule *rewrite*. `part` gives a part of the subject. It may allocate one number.
    #[inline(always)]
    unsafe fn rewrite(
        &mut self,
        branch: &Branch,
        arity: usize,
        part: impl Fn(&mut Self, usize) -> Address,
    ) -> Result<Address, Exit> {
        let variables = self.rules.variables(branch.variables);
        self.pay(Charge::new(4 + variables.len(), 1))?;
        self.stats.rewrites += 1;
        let value = |state: &mut Self, slot: Slot| match slot {
            ..0 => state.frame((-1 - slot) as usize).object(),
            _ => part(state, slot as usize - 1),
        };
        let result = match branch.right {
            Right::Variable => value(self, variables[0].1),
            Right::Atom(position) => self.atoms[position as usize],
            Right::Closure(header) => {
                // A number that is made for a capture goes after the closure.
                let closure = Address(self.free as u32);
                self.append(header.0);
                self.free += 4 * variables.len();
                for (field, &(_, slot)) in (1..).zip(variables) {
                    let capture = value(self, slot);
                    self.field(closure, field).write(capture.0);
                }
                closure
            }
        };
        self.stack = self.stack.sub(arity);
        Ok(result)
    }
}
