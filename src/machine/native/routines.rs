//! The rules of the transition table that need no block, as `evaluate/interpret.rs` has them.

use std::sync::OnceLock;

use dynasmrt::{DynasmApi, DynasmLabelApi};

use super::assembly::{Assembly, CONSTANTS, MARKS, MOST_ARGUMENTS, Routines, assemble};
use crate::machine::code::{Charge, Mode, Tag};
use crate::machine::heap::{Header, Kind, application, spine};
use crate::machine::options::Engine;

const RIGID: i32 = Header::cell(Kind::Rigid, 0).0 as i32;
const APPLY: i32 = Header::cell(Kind::Apply, 0).0 as i32;
const SPINE: i32 = Header::cell(Kind::Spine, 0).0 as i32;
const DIRECT: i32 = Header::DIRECT as i32;
const KIND: i32 = Header::KIND_AND_TAG as i32;
/// The bits that every neutral header has in common with [`RIGID`].
const NEUTRAL: i32 = Header::NEUTRAL_BITS as i32;

// The code below has these as numbers.
const _: () = assert!(application::FUNCTION == 1 && application::ARGUMENTS == 2);
const _: () = assert!(Tag::Argument as u8 == 0 && Tag::Pending as u8 == 1 && Tag::Call as u8 == 2);

/// The code that starts a machine's executable memory.
pub(super) fn routines(engine: Engine, mode: Mode) -> &'static (Vec<u8>, Routines) {
    type Written = OnceLock<(Vec<u8>, Routines)>;
    static WRITTEN: [[Written; 2]; 3] = [const { [const { OnceLock::new() }; 2] }; 3];
    // A routine may jump to a later one. No jump's length depends on its distance, so the first
    // pass finds where they all are.
    let write = |known| write(engine, mode, known);
    WRITTEN[engine as usize][mode as usize].get_or_init(|| write(write(Routines::default()).1))
}

fn write(engine: Engine, mode: Mode, known: Routines) -> (Vec<u8>, Routines) {
    let mut assembly = Assembly::new(0, known);
    let mut add = |routine: fn(&mut Assembly, Engine)| {
        assemble!(assembly; .align 16);
        let start = assembly.here();
        routine(&mut assembly, engine);
        start
    };
    let found = Routines {
        leave: add(|assembly, _| assemble!(assembly; ret)),
        absent: add(absent),
        enter: add(|assembly, _| assembly.enter()),
        cell: add(if mode == Mode::Direct { direct_cell } else { cell }),
        neutral: add(neutral),
        inert: add(inert),
        bottom: add(if mode == Mode::Direct {
            return_to_case
        } else {
            |assembly, _| assemble!(assembly; ret)
        }),
        value: add(value),
        mark: add(mark),
    };
    (assembly.finish(), found)
}

/// By value, a function may be passed around often and never be applied.
fn absent(assembly: &mut Assembly, engine: Engine) {
    if engine == Engine::Cek {
        assemble!(assembly; test BYTE [heap + rax], 0b100; jz >leave; test BYTE [stack - 4], 3);
        assembly.jump_if_not_zero(assembly.routines.value);
    }
    assemble!(assembly; leave:; ret);
}

fn cell(assembly: &mut Assembly, engine: Engine) {
    if engine != Engine::Cek {
        assemble!(assembly; mov edx, ecx; and edx, KIND & !DIRECT; cmp edx, APPLY; jne >other);
        apply(assembly, engine);
    }
    assemble!(assembly; other:; mov edx, ecx; and edx, NEUTRAL; cmp edx, RIGID; jne >inert);
    assembly.jump(assembly.routines.neutral);
    assemble!(assembly; inert:; and ecx, KIND; cmp ecx, APPLY; jae >leave; test BYTE [stack - 4], 3);
    assembly.jump_if_not_zero(assembly.routines.value);
    assemble!(assembly; leave:; ret);
}

/// As [`cell`], but a thunk needs the direct mark, and a spine may reduce.
fn direct_cell(assembly: &mut Assembly, engine: Engine) {
    assemble!(assembly; mov edx, ecx; and edx, KIND; cmp edx, APPLY | DIRECT; jne >other);
    apply(assembly, engine);
    assemble!(assembly; other:; cmp edx, SPINE | DIRECT; jne >other);
    // The rule *forward*.
    assembly.require_work(1);
    assemble!(assembly; add meter, Charge::new(1, 1).0);
    assemble!(assembly; mov object, [heap + rax + 4 * spine::UNFOLDED as i32]);
    assembly.enter();
    assemble!(assembly; other:; and ecx, NEUTRAL; cmp ecx, RIGID; jne >inert);
    assembly.jump(assembly.routines.neutral);
    assemble!(assembly; inert:; cmp edx, SPINE; je >constant; cmp edx, APPLY; jae >leave);
    assemble!(assembly; test BYTE [stack - 4], 3);
    assembly.jump_if_not_zero(assembly.routines.value);
    assemble!(assembly
        ; leave:
        ; ret
        ; constant:
        ; mov ecx, [heap + rax]
        ; mov edx, [heap + rax + 4 * spine::SYMBOL as i32]
        ; mov rsi, [BYTE table + CONSTANTS]
        ; jmp QWORD [rsi + rdx * 8]
    );
}

/// The rule *return*, if the top frame is a call.
fn return_to_case(assembly: &mut Assembly, _: Engine) {
    assemble!(assembly
        ; mov ecx, [stack - 4]
        ; sub ecx, Tag::Call as i32
        ; test cl, 3
        ; jnz >leave
        ; sub stack, 4
        ; mov object, ecx
    );
    assembly.enter();
    assemble!(assembly; leave:; ret);
}

/// The rule *neutral*, for a spine.
fn inert(assembly: &mut Assembly, _: Engine) {
    assemble!(assembly; again:; test BYTE [stack - 4], 3);
    assembly.jump_if_not_zero(assembly.routines.value);
    assembly.require_work(spine::ARGUMENTS + application::MAX_ARGUMENTS);
    assemble!(assembly
        ; lea rdi, [heap + free]
        ; mov edx, [heap + rax + 4 * spine::SYMBOL as i32]
        ; mov esi, [heap + rax + 4 * spine::COUNT as i32]
        ; mov [rdi + 4 * spine::SYMBOL as i32], edx
        ; mov DWORD [rdi + 4 * spine::STATE as i32], 0
        ; mov DWORD [rdi + 4 * spine::UNFOLDED as i32], 0
        ; mov [rdi + 4 * spine::FUNCTION as i32], object
    );
    take_arguments(assembly, Kind::Spine, spine::ARGUMENTS);
    assemble!(assembly; add esi, ecx; mov [rdi + 4 * spine::COUNT as i32], esi; jmp <again);
}

/// Ends the new cell at `rdi` with the arguments on top, from the field `first` on, and pays for it.
/// Leaves the cell in `object` and their number in `ecx`, and does not change `esi`.
fn take_arguments(assembly: &mut Assembly, kind: Kind, first: usize) {
    assemble!(assembly
        ; mov object, r14d
        ; xor ecx, ecx
        ; argument:
        ; sub stack, 4
        ; mov edx, [stack]
        ; mov [BYTE rdi + rcx * 4 + 4 * first as i8], edx
        ; inc ecx
        ; test BYTE [stack - 4], 3
        ; jnz >whole
        ; cmp ecx, [BYTE table + MOST_ARGUMENTS]
        ; jb <argument
        ; whole:
        ; lea edx, [BYTE rcx + first as i8]
        ; lea free, [free + rdx * 4]
        ; shl edx, 16
        ; sub meter, edx
        ; mov edx, ecx
        ; shl edx, 8
        ; add edx, Header::cell(kind, first - 1).0 as i32
        ; mov [rdi], edx
    );
}

/// The rule *thunk*, with no code.
fn apply(assembly: &mut Assembly, engine: Engine) {
    assemble!(assembly
        ; lea rdi, [heap + rax]
        ; mov esi, [rdi + 4]
        ; mov edx, [heap + rsi]
        ; and edx, NEUTRAL
        ; cmp edx, RIGID
        ; je >rigid
        // The cell's length is the number of frames, with the update.
        ; shr ecx, 8
        ; mov edx, ecx
        ; shl edx, 16
        ; cmp meter, edx
        ; jl >leave
        ; sub meter, edx
    );
    if engine == Engine::Lazy {
        assemble!(assembly
            ; add object, Tag::UPDATE as i32
            ; mov [stack], object
            ; add stack, 4
            ; mov DWORD [rdi], Header::BLACKHOLE.0 as i32
        );
    }
    assemble!(assembly
        ; argument:
        ; mov edx, [rdi + rcx * 4]
        ; mov [stack], edx
        ; add stack, 4
        ; dec ecx
        ; cmp ecx, 1
        ; jne <argument
        ; mov object, esi
    );
    assembly.enter();
    assemble!(assembly; rigid:; and ecx, !KIND | RIGID; mov [rdi], ecx);
    assembly.jump(assembly.routines.neutral);
}

/// The rule *neutral*.
fn neutral(assembly: &mut Assembly, _: Engine) {
    assemble!(assembly; again:; test BYTE [stack - 4], 3);
    assembly.jump_if_not_zero(assembly.routines.value);
    assembly.require_work(application::ARGUMENTS + application::MAX_ARGUMENTS);
    assemble!(assembly; lea rdi, [heap + free]; mov [rdi + 4], object);
    take_arguments(assembly, Kind::Rigid, application::ARGUMENTS);
    assemble!(assembly; jmp <again);
}

fn value(assembly: &mut Assembly, engine: Engine) {
    match engine {
        Engine::Kn => assemble!(assembly; ret),
        Engine::Lazy => {
            let (start, next) = (assembly.here(), assembly.routines.enter);
            assemble!(assembly; test BYTE [stack - 4], 3);
            let distance = assembly.distance(next, 6);
            assemble!(assembly; jz DWORD distance);
            assembly.update_top(start);
        }
        Engine::Cek => {
            // The rules *operand* and *call* swap the value with the frame's object.
            assemble!(assembly
                ; mov ecx, [stack - 4]
                ; test cl, Tag::Pending as i8
                ; jnz >pending
                ; mov [stack - 4], object
                ; lea object, [rcx - 2]
            );
            assembly.enter();
            assemble!(assembly
                ; pending:
                ; test cl, Tag::Call as i8
                ; jnz >boundary
                ; add object, Tag::Call as i32
                ; mov [stack - 4], object
                ; lea object, [rcx - 1]
            );
            assembly.enter();
            assemble!(assembly; boundary:; ret);
        }
    }
}

fn mark(assembly: &mut Assembly, _: Engine) {
    assemble!(assembly
        ; push rdx
        ; mov rdx, [BYTE table + MARKS]
        ; shr ecx, 2
        ; bts DWORD [rdx], ecx
        ; pop rdx
        ; ret
    );
}
