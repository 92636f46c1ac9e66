//! The loop of the native tier, which hands each closure that has machine code over to that.

#![allow(unsafe_code)]

use super::stack::{Frame, Stack};
use super::state::{Exit, State, mode_of};
use crate::machine::code::Mode;
use crate::machine::heap::{Address, Kind, NodeId, application};
use crate::machine::native::{Gate, Registers};
use crate::machine::value::Core;

/// As [`interpret`](super::interpret::interpret). The gate has just been opened for `core`.
///
/// Read-back and conversion make very many short evaluations, so one that starts in native code
/// does not pay for setting up the interpreter.
#[inline(always)]
pub(super) fn run_natively<const ENGINE: u8, const DIRECT: bool>(
    core: &mut Core,
    stack: &mut Stack,
    mut gate: Gate<'_>,
    object: Address,
    allowance: usize,
) -> (Address, Exit) {
    let (mut object, mut allowance) = (object, allowance);
    // SAFETY: native code takes the steps that the loop would, and so keeps the same invariants.
    let outcome = unsafe {
        State::lend(
            core,
            stack,
            mode_of(DIRECT),
            allowance,
            #[inline(always)]
            |state| {
                if !state.starts_natively(&gate, object) {
                    return (object, Exit::RARE);
                }
                (object, allowance) =
                    (state.run_code(&mut gate, None, object), state.meter as usize >> 16);
                let header = state.header(object);
                let is_done = state.frame(0) == Frame::BARRIER
                    && header.is_value()
                    && !header.is(Kind::Spine);
                state.stack = state.stack.sub(is_done.into());
                (object, if is_done { Exit::DONE } else { Exit::RARE })
            },
        )
    };
    match outcome.1 {
        Exit::DONE => outcome,
        _ => interpret_or_run::<ENGINE, DIRECT>(core, stack, gate, object, allowance),
    }
}

#[inline(never)]
fn interpret_or_run<const ENGINE: u8, const DIRECT: bool>(
    core: &mut Core,
    stack: &mut Stack,
    mut gate: Gate<'_>,
    object: Address,
    allowance: usize,
) -> (Address, Exit) {
    // SAFETY: native code takes the steps that `run` would, and so keeps the same invariants.
    unsafe {
        State::lend(core, stack, mode_of(DIRECT), allowance, |state| {
            state.run::<ENGINE>(object, |state, object| state.hand_over(&mut gate, object))
        })
    }
}

// It needs the invariants of `State`.
#[allow(unsafe_op_in_unsafe_fn)]
impl State<'_> {
    /// Whether the first closure that an evaluation enters is seen to have a function.
    #[inline(always)]
    unsafe fn starts_natively(&self, gate: &Gate<'_>, object: Address) -> bool {
        let mut header = self.header(object);
        if header.is(Kind::Apply) {
            header = self.header(Address(self.field(object, application::FUNCTION).read()));
        }
        if header.is_indirection() {
            header = self.header(header.target());
        }
        header.is_closure() && gate.has_function(header.node())
    }

    /// Runs native code as far as it goes, and gives the object that the loop must enter itself.
    #[inline(always)]
    unsafe fn hand_over(&mut self, gate: &mut Gate<'_>, mut object: Address) -> Address {
        let mut header = self.header(object);
        if self.mode == Mode::Direct && header.is(Kind::Spine) && !header.is_marked() {
            if gate.has_constant(self.symbol(object)) {
                object = self.run_code(gate, None, object);
                header = self.header(object);
            }
            if header.is(Kind::Spine) {
                self.warm_constant(gate, object);
            }
        }
        if !header.is_closure() {
            return object;
        }
        if gate.has_function(header.node()) {
            object = self.run_code(gate, Some(header.node()), object);
            header = self.header(object);
            if self.mode == Mode::Direct && header.is(Kind::Spine) {
                self.warm_constant(gate, object);
            }
            if !header.is_closure() || gate.has_function(header.node()) {
                return object;
            }
        }
        if gate.warm(header.node()) {
            self.end_allowance();
        }
        object
    }

    #[inline(always)]
    unsafe fn warm_constant(&mut self, gate: &mut Gate<'_>, spine: Address) {
        let symbol = self.symbol(spine);
        if !self.header(spine).is_marked()
            && !gate.has_constant(symbol)
            && gate.warm_constant(symbol)
        {
            self.end_allowance();
        }
    }

    #[inline(always)]
    unsafe fn run_code(
        &mut self,
        gate: &mut Gate<'_>,
        node: Option<NodeId>,
        object: Address,
    ) -> Address {
        let Self { heap, free, stack, meter, atoms, .. } = *self;
        let (stack, atoms) = (stack.cast(), atoms.as_ptr());
        let mut registers = Registers { object, heap, free, stack, meter, atoms };
        gate.run(node, &mut registers);
        if self.mode == Mode::Direct {
            self.stats.rewrites += gate.take_rewrites();
        }
        let Registers { object, free, stack, meter, .. } = registers;
        #[cfg(debug_assertions)]
        self.check_progress(free, stack.cast(), meter);
        (self.free, self.stack, self.meter) = (free, stack.cast(), meter);
        object
    }

    /// Native code has paid for all that it allocated and pushed.
    #[cfg(debug_assertions)]
    unsafe fn check_progress(&self, free: usize, stack: *mut Frame, meter: i32) {
        let work = ((self.meter >> 16) - (meter >> 16)) as isize;
        let (allocated, pushed) = ((free - self.free) as isize / 4, stack.offset_from(self.stack));
        let betas = ((meter & 0xffff) - (self.meter & 0xffff)) as isize;
        assert!(
            meter >= 0 && allocated.max(pushed).max(betas) <= work,
            "native code was not charged"
        );
    }
}
