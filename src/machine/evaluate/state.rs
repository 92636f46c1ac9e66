//! The state of the hot loop, and its unchecked access to heap, stack and code.
//!
//! # Safety
//!
//! The loop checks no bounds, except in debug builds. It relies on these invariants:
//!
//! - every reference in an object, a frame or an atom points at a whole object;
//! - a closure's node has an entry, and the closure has that entry's number of captures;
//! - a block reads only registers that it has set, and ends in an `Enter`;
//! - a charge covers what its step allocates and pushes, and the allowance fits heap and stack;
//! - each old word has a mark, which is set when the word is set to a reference;
//! - a barrier, which is no argument, lies under the frames of an evaluation.
//!
//! The block verifier checks those that a compiler must keep, and the heap verifier the others.

#![allow(unsafe_code)]

use std::mem::MaybeUninit;

use super::stack::{Frame, Stack};
use crate::limits::Stats;
use crate::machine::code::{Charge, Entry, HotSite, Instruction, Mode, REGISTERS, Rules};
use crate::machine::heap::{Address, Header, MARKS_PER_WORD, NodeId};
use crate::machine::value::Core;

pub(super) const LAZY: u8 = 0;
pub(super) const KN: u8 = 1;
pub(super) const CEK: u8 = 2;

/// The loop is specialised to its mode too, so that folded evaluation pays nothing for the other.
pub(super) const fn mode_of(is_direct: bool) -> Mode {
    if is_direct { Mode::Direct } else { Mode::Folded }
}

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
pub(super) struct State<'a> {
    pub(super) heap: *mut u32,
    /// The end of the old objects, and the marks of their words.
    old_end: u32,
    marks: *mut u32,
    /// The next object to be allocated.
    pub(super) free: usize,
    /// One past the top frame.
    pub(super) stack: *mut Frame,
    /// The allowance, less the charges so far.
    pub(super) meter: i32,
    /// The first register, and the next that is unset. A block sets them in order, so the place of
    /// a store is known without a load, and the processor need not hold back the loads after it.
    pub(super) registers: *mut Address,
    pub(super) unset: *mut Address,
    pub(super) mode: Mode,
    entries: &'a [Entry],
    pub(super) rules: &'a Rules,
    instructions: *mut Instruction,
    pub(super) partial_starts: &'a [u32],
    pub(super) hot: &'a mut Option<HotSite>,
    /// The nodes of false and true, once there are any.
    pub(super) booleans: &'a Option<[NodeId; 2]>,
    /// Where the reductions that are no beta steps are counted.
    pub(super) stats: &'a mut Stats,
    pub(super) atoms: &'a [Address],
    pub(super) most_arguments: &'a usize,
    #[cfg(debug_assertions)]
    bounds: (usize, std::ops::Range<*mut Frame>, usize),
}

impl State<'_> {
    /// Lends the heap and the stack to `run`, for at most `allowance` work.
    ///
    /// # Safety
    ///
    /// `run` keeps the invariants at the top of this file.
    #[inline(always)]
    pub(super) unsafe fn lend(
        core: &mut Core,
        stack: &mut Stack,
        mode: Mode,
        allowance: usize,
        run: impl FnOnce(&mut State<'_>) -> (Address, Exit),
    ) -> (Address, Exit) {
        let (code, (tuning, stats)) = (core.code.for_running(mode), core.budget.for_running());
        let allowance = allowance.min(core.heap.room()).min(stack.room());
        let bottom = stack.frames.as_mut_ptr();
        debug_assert!(stack.frames.first() == Some(&Frame::BARRIER));
        let mut registers = MaybeUninit::<[Address; REGISTERS]>::uninit();
        let registers = registers.as_mut_ptr().cast();
        let (old_end, marks) = core.heap.marks();
        // SAFETY: the invariants hold, and the allowance now fits.
        unsafe {
            let mut state = State {
                heap: core.heap.base(),
                old_end,
                marks,
                free: 4 * core.heap.len(),
                stack: bottom.add(stack.len()),
                meter: (allowance as i32) << 16,
                registers,
                unset: registers,
                mode,
                entries: code.entries,
                rules: code.rules,
                instructions: code.instructions.as_mut_ptr(),
                partial_starts: code.partial_starts,
                hot: code.hot,
                booleans: code.booleans,
                stats,
                atoms: code.atoms,
                most_arguments: &tuning.arguments,
                #[cfg(debug_assertions)]
                bounds: (
                    4 * (core.heap.len() + allowance),
                    bottom..bottom.add(stack.len() + allowance),
                    code.instructions.len(),
                ),
            };
            let outcome = run(&mut state);
            core.heap.set_len(state.free / 4);
            stack.frames.set_len(state.stack.offset_from_unsigned(bottom));
            // A charge that the meter could not cover was taken from it all the same.
            let unpaid = if state.meter < 0 { outcome.1.0.0 } else { 0 };
            let betas = Charge(state.meter - unpaid).betas();
            core.budget.count_afforded(betas);
            outcome
        }
    }
}

// Each method needs the invariants at the top of this file, and asserts its part in debug builds.
#[allow(unsafe_op_in_unsafe_fn)]
impl State<'_> {
    #[inline(always)]
    pub(super) unsafe fn field(&self, object: Address, field: usize) -> *mut u32 {
        debug_assert!(object != Address::NULL && object.0 as usize + 4 * field < self.free);
        self.heap.byte_add(object.0 as usize).add(field)
    }

    #[inline(always)]
    pub(super) unsafe fn header(&self, object: Address) -> Header {
        Header(self.field(object, 0).read())
    }

    /// Overwrites a thunk with an indirection to its value.
    #[inline(always)]
    pub(super) unsafe fn update(&self, thunk: Address, value: Address) {
        self.field(thunk, 0).write(Header::indirection(value).0);
        if thunk.0 < self.old_end {
            let position = thunk.0 as usize / 4;
            *self.marks.add(position / MARKS_PER_WORD) |= 1 << (position % MARKS_PER_WORD);
        }
    }

    /// Makes the next step that has a charge leave the loop.
    #[inline(always)]
    pub(super) fn end_allowance(&mut self) {
        self.meter &= 0xffff;
    }

    #[inline(always)]
    pub(super) unsafe fn append(&mut self, word: u32) {
        #[cfg(debug_assertions)]
        assert!(self.free < self.bounds.0);
        self.heap.byte_add(self.free).write(word);
        self.free += 4;
    }

    /// The frame that lies `depth` under the top.
    #[inline(always)]
    pub(super) unsafe fn frame(&self, depth: usize) -> Frame {
        #[cfg(debug_assertions)]
        assert!(self.bounds.1.contains(&self.stack.wrapping_sub(1 + depth)));
        self.stack.sub(1 + depth).read()
    }

    #[inline(always)]
    pub(super) unsafe fn push(&mut self, frame: Frame) {
        #[cfg(debug_assertions)]
        assert!(self.bounds.1.contains(&self.stack));
        self.stack.write(frame);
        self.stack = self.stack.add(1);
    }

    #[inline(always)]
    pub(super) unsafe fn register(&self, register: u8) -> Address {
        debug_assert!(self.registers.add(usize::from(register)) < self.unset);
        self.registers.add(usize::from(register)).read()
    }

    /// Sets the next register.
    #[inline(always)]
    pub(super) unsafe fn receive(&mut self, object: Address) {
        debug_assert!(self.unset < self.registers.add(REGISTERS));
        self.unset.write(object);
        self.unset = self.unset.add(1);
    }

    #[inline(always)]
    pub(super) unsafe fn entry(&self, closure: Header) -> *const Entry {
        debug_assert!(closure.node().index() < self.entries.len());
        // An entry is as long as the step between two nodes' headers, so no shift is needed.
        const { assert!(size_of::<Entry>() == 16) };
        self.entries.as_ptr().byte_add((closure.0 & !0b1111) as usize)
    }

    /// Whether the mode forbids the evaluation of a thunk, because it must keep its folded form.
    #[inline(always)]
    pub(super) fn must_fold(&self, thunk: Header) -> bool {
        !thunk.is_marked() && self.mode == Mode::Direct
    }

    #[inline(always)]
    pub(super) unsafe fn instruction(&self, position: usize) -> *mut Instruction {
        #[cfg(debug_assertions)]
        assert!(position < self.bounds.2);
        self.instructions.add(position)
    }
}
