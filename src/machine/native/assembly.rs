//! The conventions that all native code keeps, and the instructions that its parts have in common.
//!
//! | Register | Holds |
//! | --- | --- |
//! | `object` | What is being entered |
//! | `heap` | The start of the heap |
//! | `free` | The address of the next object |
//! | `stack` | One past the top frame |
//! | `meter` | The allowance, less the charges so far |
//! | `atoms` | The start of the atoms |
//! | `table` | The code of each node, with the [`Context`] just before it |
//! | `rcx` | Scratch |
//!
//! The other registers are free between two steps. `ret` hands the state back to the interpreter.

use std::mem::offset_of;

use dynasmrt::x64::X64Relocation;
use dynasmrt::{DynasmApi, DynasmLabelApi, VecAssembler};

/// More than the values of one path that cannot be loaded again: one for each guard, and five.
pub(super) const SPILLS: usize = 32;

/// What native code needs now and then. The most used fields are nearest to `table`.
#[repr(C)]
pub(super) struct Context {
    pub(super) entries: usize,
    pub(super) heat: usize,
    pub(super) spills: [u32; SPILLS],
    /// The code of each symbol's spines, and the address of [`Routines::inert`].
    pub(super) constants: usize,
    pub(super) inert: usize,
    /// The rewrites that have been charged as reductions, and not yet told apart.
    pub(super) rewrites: u32,
    /// The address of [`Routines::absent`].
    pub(super) absent: usize,
    pub(super) marks: usize,
    pub(super) most_arguments: u32,
    pub(super) old_end: u32,
}

const fn before_table(offset: usize) -> i32 {
    offset as i32 - size_of::<Context>() as i32
}

pub(super) const ENTRIES: i32 = before_table(offset_of!(Context, entries));
pub(super) const HEAT: i32 = before_table(offset_of!(Context, heat));
pub(super) const FIRST_SPILL: i32 = before_table(offset_of!(Context, spills));
pub(super) const CONSTANTS: i8 = before_table(offset_of!(Context, constants)) as i8;
pub(super) const INERT: i8 = before_table(offset_of!(Context, inert)) as i8;
pub(super) const REWRITES: i8 = before_table(offset_of!(Context, rewrites)) as i8;
pub(super) const ABSENT: i8 = before_table(offset_of!(Context, absent)) as i8;
pub(super) const MARKS: i8 = before_table(offset_of!(Context, marks)) as i8;
pub(super) const MOST_ARGUMENTS: i8 = before_table(offset_of!(Context, most_arguments)) as i8;
pub(super) const OLD_END: i8 = before_table(offset_of!(Context, old_end)) as i8;

/// The processor's number for a register.
pub(super) type Register = u8;

pub(super) const OBJECT: Register = 0;
pub(super) const SCRATCH: Register = 1;
pub(super) const TABLE: Register = 3;
pub(super) const ATOMS: Register = 5;
pub(super) const STACK: Register = 13;
pub(super) const FREE: Register = 14;
/// Those that a function may keep values in.
pub(super) const GENERAL: [Register; 8] = [OBJECT, 2, 6, 7, 8, 9, 10, 11];

/// Appends instructions to an [`Assembly`], with the registers named as above.
macro_rules! assemble {
    ($assembly:expr $(; $($instructions:tt)*)?) => {{
        let code = &mut $assembly.code;
        dynasmrt::dynasm!(code
            ; .arch x64
            ; .alias object, eax
            ; .alias heap, r15
            ; .alias free, r14
            ; .alias stack, r13
            ; .alias meter, r12d
            ; .alias table, rbx
            $(; $($instructions)*)?
        );
    }};
}
pub(super) use assemble;

/// Where the code is that all functions share, as offsets in the machine's executable memory.
#[derive(Clone, Copy, Default)]
pub(super) struct Routines {
    /// Goes back to the interpreter.
    pub(super) leave: usize,
    /// Enters a closure whose node has no function.
    pub(super) absent: usize,
    /// Enters any object.
    pub(super) enter: usize,
    /// Enters a cell, whose header is in `ecx`.
    pub(super) cell: usize,
    /// Enters a neutral value.
    pub(super) neutral: usize,
    /// Enters a spine whose constant never reduces.
    pub(super) inert: usize,
    /// Gives a value to a top frame that is neither an argument nor an update.
    pub(super) bottom: usize,
    /// Gives a value to a top frame that is no argument.
    pub(super) value: usize,
    /// Is called to mark the old word at `ecx`. It changes no other register.
    pub(super) mark: usize,
}

/// The place of a word.
#[derive(Clone, Copy)]
pub(super) enum Word {
    /// So many bytes after the object in a register.
    Heap(Register, i32),
    /// So many bytes after the pointer in a register.
    At(Register, i32),
}

/// Code that is being written for the offset `start`.
pub(super) struct Assembly {
    pub(super) code: VecAssembler<X64Relocation>,
    pub(super) routines: Routines,
    start: usize,
}

/// Appends one instruction on a [`Word`], with the shortest displacement that fits.
macro_rules! on_word {
    ($assembly:expr, $word:expr; ($($before:tt)*) _ $($after:tt)*) => {
        match $word {
            Word::Heap(base, 0) => assemble!($assembly; $($before)* [heap + Rq(base)] $($after)*),
            Word::Heap(base, bytes @ -128..128) => {
                assemble!($assembly; $($before)* [BYTE heap + Rq(base) + bytes as i8] $($after)*)
            }
            Word::Heap(base, bytes) => {
                assemble!($assembly; $($before)* [heap + Rq(base) + bytes] $($after)*)
            }
            Word::At(base, bytes @ -128..128) => {
                assemble!($assembly; $($before)* [BYTE Rq(base) + bytes as i8] $($after)*)
            }
            Word::At(base, bytes) => assemble!($assembly; $($before)* [Rq(base) + bytes] $($after)*),
        }
    };
}

impl Assembly {
    pub(super) fn new(start: usize, routines: Routines) -> Self {
        Self {
            code: VecAssembler::new_with_capacity(start, 1 << 10, 4, 0, 32, 4, 32),
            routines,
            start,
        }
    }

    /// The offset of the next instruction.
    pub(super) fn here(&self) -> usize {
        self.start + self.code.offset().0
    }

    pub(super) fn finish(self) -> Vec<u8> {
        self.code.finalize().expect("each label is defined, and within reach")
    }

    /// The distance to a routine from the end of an instruction of this length that starts here.
    pub(super) fn distance(&self, routine: usize, length: usize) -> i32 {
        routine as i32 - (self.here() + length) as i32
    }

    pub(super) fn jump(&mut self, routine: usize) {
        let distance = self.distance(routine, 5);
        assemble!(self; jmp DWORD distance);
    }

    pub(super) fn call(&mut self, routine: usize) {
        let distance = self.distance(routine, 5);
        assemble!(self; call DWORD distance);
    }

    pub(super) fn jump_if_zero(&mut self, routine: usize) {
        let distance = self.distance(routine, 6);
        assemble!(self; jz DWORD distance);
    }

    pub(super) fn jump_if_not_zero(&mut self, routine: usize) {
        let distance = self.distance(routine, 6);
        assemble!(self; jnz DWORD distance);
    }

    /// Leaves unless the allowance covers this much work.
    pub(super) fn require_work(&mut self, work: usize) {
        assemble!(self; cmp meter, DWORD (work as i32) << 16);
        let distance = self.distance(self.routines.leave, 6);
        assemble!(self; jl DWORD distance);
    }

    pub(super) fn load(&mut self, register: Register, word: Word) {
        on_word!(self, word; (mov Rd(register),) _);
    }

    pub(super) fn store(&mut self, word: Word, register: Register) {
        on_word!(self, word; (mov) _, Rd(register));
    }

    pub(super) fn store_number(&mut self, word: Word, number: u32) {
        on_word!(self, word; (mov DWORD) _, number as i32);
    }

    /// Sets a register to a 32-bit sum.
    pub(super) fn set(&mut self, register: Register, source: Register, plus: i32) {
        match plus {
            0 if register == source => {}
            0 => assemble!(self; mov Rd(register), Rd(source)),
            _ => on_word!(self, Word::At(source, plus); (lea Rd(register),) _),
        }
    }

    /// Adds to a 64-bit register.
    pub(super) fn advance(&mut self, register: Register, bytes: i32) {
        match bytes {
            0 => {}
            -128..128 => assemble!(self; add Rq(register), BYTE bytes as i8),
            _ => assemble!(self; add Rq(register), bytes),
        }
    }

    /// Enters `object`. Each use has a jump of its own, which the processor predicts by its place.
    pub(super) fn enter(&mut self) {
        let again = self.here();
        assemble!(self; mov ecx, [heap + rax]; test cl, 1);
        self.jump_if_not_zero(self.routines.cell);
        let indirection = self.code.new_dynamic_label();
        assemble!(self
            ; test cl, 2
            ; jz BYTE =>indirection
            ; shr ecx, 4
            ; jmp QWORD [table + rcx * 8]
            ; =>indirection
            ; mov object, ecx
        );
        let distance = self.distance(again, 2) as i8;
        assemble!(self; jmp BYTE distance);
    }

    /// The rule *update*, if the top frame is one: jumps to `next`.
    pub(super) fn update_top(&mut self, next: usize) {
        assemble!(self; mov ecx, [stack - 4]; dec ecx; test cl, 3);
        self.jump_if_not_zero(self.routines.bottom);
        assemble!(self; mov [heap + rcx], object; sub stack, 4; cmp ecx, [BYTE table + OLD_END]);
        let distance = self.distance(next, 6);
        assemble!(self; jae DWORD distance);
        self.call(self.routines.mark);
        self.jump(next);
    }
}
