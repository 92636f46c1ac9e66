//! Writes the function of a constant that has a case: the rules *subject*, *rewrite* and
//! *primitive*, as `evaluate/case.rs` has them.
//!
//! A function is entered with a spine of its constant, whose header is in `ecx`. It takes only the
//! commonest subjects, and leaves any other to the interpreter before it has changed anything.

use dynasmrt::{DynamicLabel, DynasmApi, DynasmLabelApi};

use super::assembly::{
    ATOMS, Assembly, CONSTANTS, FREE, INERT, OBJECT, REWRITES, Register, SCRATCH, STACK, Word,
    assemble,
};
use crate::machine::code::{Branch, Case, Charge, Pattern, Right, Slot, Symbol, Tag};
use crate::machine::heap::{Header, Kind, spine};
use crate::machine::value::Core;
use crate::term::Primitive;

const SMALL: Header = Header::cell(Kind::Natural, 2);
/// The register of the subject, and those of the first and the last number.
const SUBJECT: Register = 2;
const NUMBERS: [Register; 2] = [8, 9];

struct Writer<'a> {
    assembly: &'a mut Assembly,
    /// Where a subject that is no value goes, and where the interpreter takes over.
    wait: DynamicLabel,
    leave: DynamicLabel,
}

/// Tells whether the symbol has a case that there is code for.
pub(super) fn function(assembly: &mut Assembly, core: &mut Core, symbol: Symbol) -> bool {
    let [wait, leave] = [(); 2].map(|()| assembly.code.new_dynamic_label());
    let mut writer = Writer { assembly, wait, leave };
    let is_written = match core.code.rules().head(symbol).case {
        Case::None => false,
        Case::Primitive(primitive) => writer.primitive(core, primitive),
        Case::Switch { arity, subject, branches } => {
            writer.switch(core, arity.into(), subject, core.code.rules().branches(branches));
            true
        }
    };
    writer.finish();
    is_written
}

/// The frame of the argument at a position.
fn argument(position: usize) -> Word {
    Word::At(STACK, -4 * (position as i32 + 1))
}

impl Writer<'_> {
    /// Leaves unless the constant is bare, has its arguments, and may do this much work.
    fn start(&mut self, arity: usize, work: usize) {
        let leave = self.leave;
        assemble!(self.assembly; shr ecx, 8; cmp ecx, spine::FUNCTION as i32; jne =>leave);
        for depth in 1..=arity as i32 {
            assemble!(self.assembly; test BYTE [stack + -4 * depth], 3; jnz =>leave);
        }
        self.assembly.require_work(work);
    }

    /// Loads an argument that is a value, and its header without the mark of a visit.
    fn subject(&mut self, position: usize) {
        const FORWARDED: Header = Header::cell(Kind::Spine, 0).marked();
        const APPLY: i32 = Header::cell(Kind::Apply, 0).0 as i32;
        let (wait, leave) = (self.wait, self.leave);
        self.assembly.load(SUBJECT, argument(position));
        // One result of a spine is followed, so there is no cycle.
        for follows in [true, false] {
            assemble!(self.assembly
                ; again:
                ; mov ecx, [heap + rdx]
                ; test cl, 3
                ; cmovz edx, ecx
                ; jz <again
            );
            if follows {
                assemble!(self.assembly
                    ; cmp cl, FORWARDED.0 as i8
                    ; jne >found
                    ; mov edx, [heap + rdx + 4 * spine::UNFOLDED as i32]
                );
            }
        }
        assemble!(self.assembly
            ; found:
            ; test cl, 1
            ; jnz >cell
            ; test cl, 0b100
            ; jz =>wait
            ; jmp =>leave
            ; cell:
            ; and ecx, !(Header(0).visited().0 as i32)
            ; cmp cl, APPLY as i8
            ; jae =>wait
        );
    }

    fn switch(&mut self, core: &Core, arity: usize, subject: Option<u8>, branches: &[Branch]) {
        let variables = |branch: &Branch| core.code.rules().variables(branch.variables);
        let most = branches.iter().map(|branch| variables(branch).len()).max().unwrap_or(0);
        self.start(arity, 4 + most);
        let Some(position) = subject else {
            return self.rewrite(&branches[0], variables(&branches[0]), arity);
        };
        self.subject(position.into());
        for branch in branches {
            let other = self.assembly.code.new_dynamic_label();
            self.test(branch.pattern, other);
            self.rewrite(branch, variables(branch), arity);
            assemble!(self.assembly; =>other);
        }
        assemble!(self.assembly; ret);
    }

    /// Jumps to `other` unless the subject surely fits. Only a constructor in one cell does, or a
    /// small number. So a subject that fails for another reason fails every later test too.
    fn test(&mut self, pattern: Pattern, other: DynamicLabel) {
        if let Pattern::Constructor { symbol, count } = pattern {
            let length = (spine::FUNCTION + count as usize).min(Header::MAX_LENGTH);
            assemble!(self.assembly
                ; cmp ecx, DWORD Header::cell(Kind::Spine, length).0 as i32
                ; jne =>other
                ; cmp DWORD [heap + rdx + 4 * spine::SYMBOL as i32], symbol.0 as i32
                ; jne =>other
                ; cmp DWORD [heap + rdx + 4 * spine::COUNT as i32], count as i32
                ; jne =>other
            );
            // The constructor must still be known not to reduce.
            assemble!(self.assembly
                ; mov rsi, [BYTE table + INERT]
                ; mov rdi, [BYTE table + CONSTANTS]
                ; cmp rsi, [rdi + 8 * symbol.0 as i32]
                ; jne =>other
            );
            return;
        }
        assemble!(self.assembly; cmp ecx, SMALL.0 as i32; jne =>other; mov r8, [heap + rdx + 4]);
        match pattern {
            Pattern::Literal(number) => {
                assemble!(self.assembly; mov rsi, QWORD number as i64; cmp r8, rsi; jne =>other);
            }
            Pattern::Successor => assemble!(self.assembly; sub r8, 1; jb =>other),
            Pattern::Anything | Pattern::Constructor { .. } => {}
        }
    }

    /// For a successor pattern, the first number is the predecessor by now.
    fn rewrite(&mut self, branch: &Branch, variables: &[(u32, Slot)], arity: usize) {
        let has_number =
            branch.pattern == Pattern::Successor && variables.iter().any(|&(_, slot)| slot > 0);
        let number_words = if has_number { 3 } else { 0 };
        if has_number {
            self.store_number();
        }
        let load = |assembly: &mut Assembly, register, slot: Slot| match slot {
            ..0 => assembly.load(register, argument((-1 - slot) as usize)),
            _ if has_number => assembly.set(register, FREE, 0),
            _ => assembly
                .load(register, Word::Heap(SUBJECT, 4 * (spine::ARGUMENTS as i32 + slot - 1))),
        };
        let mut words = number_words;
        match branch.right {
            Right::Variable => load(self.assembly, OBJECT, variables[0].1),
            Right::Atom(position) => {
                self.assembly.load(OBJECT, Word::At(ATOMS, 4 * position as i32))
            }
            Right::Closure(header) => {
                self.assembly.store_number(Word::Heap(FREE, 4 * words), header.0);
                for &(_, slot) in variables {
                    words += 1;
                    load(self.assembly, SCRATCH, slot);
                    self.assembly.store(Word::Heap(FREE, 4 * words), SCRATCH);
                }
                self.assembly.set(OBJECT, FREE, 4 * number_words);
                words += 1;
            }
        }
        self.go_on(arity, words);
    }

    fn primitive(&mut self, core: &mut Core, primitive: Primitive) -> bool {
        let (leave, arity) = (self.leave, primitive.arity());
        self.start(arity, 3);
        for (position, number) in NUMBERS.into_iter().enumerate().take(arity) {
            self.subject(position);
            assemble!(self.assembly; cmp ecx, SMALL.0 as i32; jne =>leave; mov Rq(number), [heap + rdx + 4]);
        }
        let assembly = &mut *self.assembly;
        match primitive {
            Primitive::Successor => assemble!(assembly; add r8, 1; jc =>leave),
            Primitive::Add => assemble!(assembly; add r8, r9; jc =>leave),
            Primitive::Predecessor => assemble!(assembly; sub r8, 1; adc r8, 0),
            Primitive::Subtract => assemble!(assembly; xor ecx, ecx; sub r8, r9; cmovb r8, rcx),
            Primitive::And => assemble!(assembly; and r8, r9),
            Primitive::Or => assemble!(assembly; or r8, r9),
            Primitive::Xor => assemble!(assembly; xor r8, r9),
            Primitive::Multiply => {
                assemble!(assembly; mov esi, eax; mov rax, r8; mul r9; mov r8, rax; mov eax, esi; jc =>leave);
            }
            Primitive::Divide | Primitive::Remainder => {
                let result = if primitive == Primitive::Divide { OBJECT } else { SUBJECT };
                assemble!(assembly; test r9, r9; jz =>leave; mov rax, r8; xor edx, edx; div r9; mov r8, Rq(result));
            }
            Primitive::Equal | Primitive::Less | Primitive::LessOrEqual => {
                let [no, yes] = [false, true]
                    .map(|truth| Header::closure(core.code.boolean(truth), true).0 as i32);
                assemble!(assembly; mov ecx, no; mov edx, yes; cmp r8, r9);
                match primitive {
                    Primitive::Equal => assemble!(assembly; cmove ecx, edx),
                    Primitive::Less => assemble!(assembly; cmovb ecx, edx),
                    _ => assemble!(assembly; cmovbe ecx, edx),
                }
                assembly.store(Word::Heap(FREE, 0), SCRATCH);
                assembly.set(OBJECT, FREE, 0);
                self.go_on(arity, 1);
                return true;
            }
            _ => return false,
        }
        self.store_number();
        self.assembly.set(OBJECT, FREE, 0);
        self.go_on(arity, 3);
        true
    }

    /// Makes the first new object a natural, of the first number.
    fn store_number(&mut self) {
        self.assembly.store_number(Word::Heap(FREE, 0), SMALL.0);
        assemble!(self.assembly; mov [heap + free + 4], r8);
    }

    /// Ends a rewrite that has allocated so many words.
    fn go_on(&mut self, arity: usize, words: i32) {
        self.assembly.advance(FREE, 4 * words);
        self.assembly.advance(STACK, -4 * arity as i32);
        assemble!(self.assembly
            ; add meter, DWORD Charge::new(words as usize, 1).0
            ; add DWORD [BYTE table + REWRITES], 1
        );
        self.assembly.enter();
    }

    /// Writes the rule *subject*, and the way out.
    fn finish(self) {
        let Self { assembly, wait, leave } = self;
        assemble!(assembly
            ; =>wait
            ; add object, Tag::Call as i32
            ; mov [stack], object
            ; add stack, 4
            ; add meter, Charge::new(1, 0).0
            ; mov object, edx
        );
        assembly.enter();
        assemble!(assembly; =>leave; ret);
    }
}
