//! Writes the function of a node: the rules *beta*, *partial* and *thunk*, with their blocks.
//!
//! A function starts only if the allowance covers its costliest path, so its guards need not look
//! at the meter. Each path then pays for just what it has done.

use dynasmrt::{DynamicLabel, DynasmApi, DynasmLabelApi};

use super::assembly::{
    ABSENT, Assembly, ENTRIES, FREE, HEAT, OBJECT, OLD_END, Register, SCRATCH, STACK, Word,
    assemble,
};
use super::registers::Places;
use super::tree::{Action, Home, Push, Target, Tree, Value};
use crate::machine::code::{Charge, Entry, Mode};
use crate::machine::heap::{Header, Kind, NodeId, spine};
use crate::machine::options::Engine;
use crate::machine::value::Core;

pub(super) struct Translator<'a> {
    assembly: &'a mut Assembly,
    mode: Mode,
    /// Whether a guard looks past a marked spine. With no constants, none would come.
    follows_spines: bool,
    node: NodeId,
    /// The function's offset, and the heat that its node gets when it is retired.
    start: usize,
    heat: u32,
    /// The updates of old thunks: where each jumps, with which register, and where it goes on.
    marks: Vec<(DynamicLabel, Register, usize)>,
    pub(super) has_spilled: bool,
}

impl<'a> Translator<'a> {
    pub(super) fn new(assembly: &'a mut Assembly, (mode, node): (Mode, NodeId), heat: u32) -> Self {
        let start = assembly.here();
        Self {
            assembly,
            mode,
            follows_spines: false,
            node,
            start,
            heat,
            marks: Vec::new(),
            has_spilled: false,
        }
    }

    /// `tree` has been read from the node's block for all of its arguments.
    pub(super) fn function(&mut self, core: &Core, tree: &mut Tree) {
        let (node, entry) = (self.node, core.code.entry(self.mode, self.node));
        self.follows_spines = self.mode == Mode::Direct && core.code.symbols().next().0 > 0;
        let shortages: Vec<_> = (0..entry.arity).map(|_| self.label()).collect();
        for (depth, &shortage) in (1..).zip(&shortages) {
            assemble!(self.assembly; test BYTE [BYTE stack + -4 * depth], 3; jnz =>shortage);
        }
        if entry.arity == 0 && self.mode == Mode::Direct {
            assemble!(self.assembly; test BYTE [heap + rax], Header::DIRECT as i8);
            self.assembly.jump_if_zero(self.assembly.routines.leave);
        }
        if entry.arity == 0 && core.code.may_be_shared(node, core.budget.tuning()) {
            self.leave_if_watched();
        }
        self.assembly.require_work(tree.work);
        if entry.arity == 0 && core.is_lazy() {
            self.assembly.store_number(Word::Heap(OBJECT, 0), Header::BLACKHOLE.0);
        }
        self.path(tree, Places::new(tree, core.budget.tuning().native_registers));

        for (taken, &shortage) in shortages.iter().enumerate() {
            assemble!(self.assembly; =>shortage);
            match taken {
                0 if core.engine() == Engine::Lazy => self.assembly.update_top(self.start),
                0 => self.assembly.jump(self.assembly.routines.value),
                _ => {
                    let start = core.code.partial_start(entry, taken);
                    tree.read(core, (self.mode, node), start, taken);
                    self.assembly.require_work(tree.work);
                    self.path(tree, Places::new(tree, core.budget.tuning().native_registers));
                }
            }
        }
        for (label, thunk, next) in self.marks.drain(..) {
            assemble!(self.assembly; =>label; mov ecx, Rd(thunk));
            self.assembly.call(self.assembly.routines.mark);
            self.assembly.jump(next);
        }
    }

    fn label(&mut self) -> DynamicLabel {
        self.assembly.code.new_dynamic_label()
    }

    /// While a shared node is watched, its entry has no charge.
    fn leave_if_watched(&mut self) {
        let charge = (size_of::<Entry>() * self.node.index()) as i64;
        const { assert!(std::mem::offset_of!(Entry, charge) == 0) };
        assemble!(self.assembly
            ; mov rcx, QWORD charge
            ; add rcx, [table + ENTRIES]
            ; cmp DWORD [rcx], Charge::UNCOMPILED.0
            ; jne BYTE >unwatched
            ; ret
            ; unwatched:
        );
    }

    /// Writes the actions that `places` has before it. Guards bound the depth of this recursion.
    fn path(&mut self, tree: &Tree, mut places: Places<'_>) {
        // The register that was opened, and where its header was loaded, until a guard has failed.
        let mut unresolved = None;
        while let Some(position) = places.actions.clone().next() {
            let assembly = &mut *self.assembly;
            match tree.actions[position] {
                Action::Header(bytes, header) => {
                    assembly.store_number(Word::Heap(FREE, bytes), header.0);
                }
                Action::Field(bytes, value) => {
                    let register = places.peek(assembly, value);
                    assembly.store(Word::Heap(FREE, bytes), register);
                }
                Action::Update { thunk, value } => self.update(tree, &mut places, thunk, value),
                Action::Open { source, object } => {
                    let register = places.define(assembly, object, source);
                    unresolved = Some((register, assembly.here()));
                    assembly.load(SCRATCH, Word::Heap(register, 0));
                }
                Action::Guard { header, end } => {
                    let other = self.label();
                    assemble!(self.assembly; cmp ecx, header.0 as i32; jne =>other);
                    let mut behind = places.clone();
                    behind.actions = position + 1..end;
                    self.path(tree, behind);
                    assemble!(self.assembly; =>other);
                    if let Some((register, again)) = unresolved.take() {
                        self.skip_ahead(tree, register, again);
                    }
                    places.actions.start = end;
                    continue;
                }
                Action::Count => self.count(),
                Action::Push(bytes, frame) => push(assembly, tree, &mut places, bytes, frame),
                Action::Enter { head, target, allocated, pushed, charge } => {
                    places.copy(assembly, OBJECT, head);
                    assembly.advance(FREE, allocated);
                    assembly.advance(STACK, pushed);
                    assemble!(assembly; add meter, DWORD charge.0);
                    self.enter(target);
                }
            }
            places.actions.start += 1;
        }
        self.has_spilled |= places.has_spilled();
    }

    /// Tests the guards `again` if the object is an indirection, or a marked spine in direct code.
    /// Those may form a cycle, so each is charged for.
    fn skip_ahead(&mut self, tree: &Tree, register: Register, again: usize) {
        let other = self.label();
        assemble!(self.assembly; test cl, 3; jnz BYTE =>other; mov Rd(register), ecx);
        self.assembly.jump(again);
        assemble!(self.assembly; =>other);
        if self.follows_spines {
            const FORWARDED: Header = Header::cell(Kind::Spine, spine::FUNCTION).marked();
            let other = self.label();
            assemble!(self.assembly
                ; cmp cl, FORWARDED.0 as i8
                ; jne BYTE =>other
                ; cmp meter, DWORD (tree.work as i32 + 1) << 16
                ; jl BYTE =>other
                ; sub meter, 1 << 16
            );
            self.assembly.load(register, Word::Heap(register, 4 * spine::UNFOLDED as i32));
            self.assembly.jump(again);
            assemble!(self.assembly; =>other);
        }
    }

    fn update(&mut self, tree: &Tree, places: &mut Places<'_>, thunk: Value, value: Value) {
        let is_young = matches!(tree.home(thunk), Home::Fresh(..));
        let thunk = places.hold(self.assembly, thunk);
        let value = places.peek(self.assembly, value);
        self.assembly.store(Word::Heap(thunk, 0), value);
        if !is_young {
            let old = self.label();
            assemble!(self.assembly; cmp Rd(thunk), [BYTE table + OLD_END]; jb =>old);
            self.marks.push((old, thunk, self.assembly.here()));
        }
    }

    /// Only the interpreter counts for the optimiser. So a function that often comes to a site
    /// which is still open retires, and is written again once the interpreter has had its turn.
    fn count(&mut self) {
        let (node, stays) = (self.node.0, self.label());
        assemble!(self.assembly
            ; mov rcx, [table + HEAT]
            ; sub DWORD [rcx + 4 * node as i32], 1
            ; ja BYTE =>stays
            ; mov DWORD [rcx + 4 * node as i32], self.heat as i32
            ; mov rcx, [BYTE table + ABSENT]
            ; mov [table + 8 * node as i32], rcx
            ; =>stays
        );
    }

    fn enter(&mut self, target: Target) {
        match target {
            Target::Unknown => self.assembly.enter(),
            Target::Neutral => self.assembly.jump(self.assembly.routines.neutral),
            Target::Function(node) if node == self.node => self.assembly.jump(self.start),
            Target::Function(node) => {
                assemble!(self.assembly; jmp QWORD [table + 8 * node.0 as i32])
            }
        }
    }
}

fn push(assembly: &mut Assembly, tree: &Tree, places: &mut Places<'_>, bytes: i32, frame: Push) {
    if tree.home(frame.value) == Home::Frame(bytes) && frame.tag == 0 {
        return;
    }
    if let Some(argument) = tree.argument_at(bytes) {
        places.evict_frame(assembly, argument);
    }
    let mut register = places.peek(assembly, frame.value);
    if frame.is_update {
        assembly.store_number(Word::Heap(register, 0), Header::BLACKHOLE.0);
    }
    if frame.tag != 0 {
        assembly.set(SCRATCH, register, frame.tag.into());
        register = SCRATCH;
    }
    assembly.store(Word::At(STACK, bytes), register);
}
