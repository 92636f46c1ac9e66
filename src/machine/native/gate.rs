//! The way from the interpreter into native code, and back.

#![allow(unsafe_code)]

use std::arch::asm;

use super::assembly::Context;
use crate::machine::code::{Mode, Symbol};
use crate::machine::heap::{Address, NodeId};
use crate::machine::value::Core;

/// The words of a table that hold its [`Context`].
const CONTEXT: usize = size_of::<Context>() / size_of::<usize>();

/// What native code and the interpreter both look up, by node.
pub(super) struct Tables {
    /// The context, and then the address of each node's code.
    addresses: Vec<usize>,
    /// The address that a node with no function has.
    absent: usize,
    /// The address of the code that enters any object.
    enter: usize,
    /// For a node with no function, the runs until it gets one. Otherwise those until it retires.
    heat: Vec<u32>,
    /// A node whose heat has run out.
    pub(super) hot: Option<NodeId>,
    /// By symbol: the address of its spines' code, and the uses until it gets some.
    constants: Vec<usize>,
    constant_heat: Vec<u32>,
    /// The addresses that a symbol has with no code, and if it never reduces.
    leave: usize,
    pub(super) inert: usize,
    /// A symbol whose heat has run out.
    pub(super) hot_constant: Option<Symbol>,
}

impl Tables {
    pub(super) const NODE_BYTES: usize = size_of::<usize>() + size_of::<u32>();

    pub(super) fn new([absent, enter, leave, inert]: [usize; 4]) -> Self {
        let (heat, hot, constants, constant_heat, hot_constant) = Default::default();
        Self {
            addresses: vec![0; CONTEXT],
            absent,
            enter,
            heat,
            hot,
            constants,
            constant_heat,
            leave,
            inert,
            hot_constant,
        }
    }

    /// Gives a symbol this heat, and the code at an address or none.
    pub(super) fn set_constant(&mut self, symbol: Symbol, address: Option<usize>, heat: u32) {
        if let Some(slot) = self.constants.get_mut(symbol.0 as usize) {
            (*slot, self.constant_heat[symbol.0 as usize]) = (address.unwrap_or(self.leave), heat);
        }
    }

    /// Gives a node this heat, and the function at an address or none.
    pub(super) fn set(&mut self, node: NodeId, address: Option<usize>, heat: u32) {
        self.addresses[CONTEXT + node.index()] = address.unwrap_or(self.absent);
        self.heat[node.index()] = heat;
    }

    pub(super) fn bytes(&self) -> usize {
        Self::NODE_BYTES * (self.heat.len() + self.constants.len())
    }

    /// A gate for the code and the heap as they are now.
    #[inline(always)]
    pub(super) fn open(&mut self, core: &mut Core, mode: Mode) -> Gate<'_> {
        if self.heat.len() < core.code.len() {
            self.cover(core, mode);
        }
        let (old_end, marks) = core.heap.marks();
        let context = self.context();
        (context.old_end, context.marks) = (old_end, marks.expose_provenance());
        debug_assert_eq!(context.entries, core.code.entries(mode).as_ptr().addr());
        Gate(self)
    }

    /// Takes in new nodes. The entries move only when there are some, and a new symbol has one too.
    #[cold]
    fn cover(&mut self, core: &mut Core, mode: Mode) {
        core.code.cover(mode);
        self.addresses.resize(CONTEXT + core.code.len(), self.absent);
        self.heat.resize(core.code.len(), core.budget.tuning().native_heat as u32);
        let (heat, absent) = (self.heat.as_mut_ptr().expose_provenance(), self.absent);
        let symbols = core.code.symbols().next().0 as usize;
        self.constants.resize(symbols, self.leave);
        self.constant_heat.resize(symbols, core.budget.tuning().native_heat as u32);
        let (constants, inert) = (self.constants.as_ptr().expose_provenance(), self.inert);
        let context = self.context();
        (context.heat, context.absent) = (heat, absent);
        (context.constants, context.inert) = (constants, inert);
        context.entries = core.code.entries(mode).as_ptr().expose_provenance();
        context.most_arguments = core.budget.tuning().arguments as u32;
    }

    #[inline(always)]
    fn context(&mut self) -> &mut Context {
        const { assert!(align_of::<Context>() == align_of::<usize>()) };
        debug_assert!(self.addresses.len() >= CONTEXT);
        // SAFETY: the first words have the size and alignment of a context, and any bits are one.
        unsafe { &mut *self.addresses.as_mut_ptr().cast() }
    }
}

/// The state of the loop, as native code takes it and gives it back.
pub(crate) struct Registers {
    pub(crate) object: Address,
    pub(crate) heap: *mut u32,
    pub(crate) free: usize,
    pub(crate) stack: *mut u32,
    pub(crate) meter: i32,
    pub(crate) atoms: *const Address,
}

/// It stays valid while the code and the heap are changed by nothing but the loop.
pub(crate) struct Gate<'a>(&'a mut Tables);

impl Gate<'_> {
    #[inline(always)]
    pub(crate) fn has_function(&self, node: NodeId) -> bool {
        self.0.addresses[CONTEXT + node.index()] != self.0.absent
    }

    /// Counts a run of a node that has no function. Tells whether it is due for one.
    #[inline(always)]
    pub(crate) fn warm(&mut self, node: NodeId) -> bool {
        let heat = &mut self.0.heat[node.index()];
        let is_hot = *heat == 0;
        match is_hot {
            true => self.0.hot = Some(node),
            false => *heat -= 1,
        }
        is_hot
    }

    #[inline(always)]
    pub(crate) fn has_constant(&self, symbol: Symbol) -> bool {
        self.0.constants[symbol.0 as usize] != self.0.leave
    }

    /// Counts a use of a symbol that has no code. Tells whether it is due for some.
    #[inline(always)]
    pub(crate) fn warm_constant(&mut self, symbol: Symbol) -> bool {
        let heat = &mut self.0.constant_heat[symbol.0 as usize];
        *heat = heat.saturating_sub(1);
        if *heat == 0 {
            self.0.hot_constant = Some(symbol);
        }
        *heat == 0
    }

    /// The rewrites that native code has made since this was last asked.
    #[inline(always)]
    pub(crate) fn take_rewrites(&mut self) -> u64 {
        std::mem::take(&mut self.0.context().rewrites).into()
    }

    /// Takes some steps, or none. If the object is a closure, its `node` saves a jump.
    ///
    /// # Safety
    ///
    /// The gate is valid, and the registers keep the invariants of the loop. They do so again
    /// afterwards.
    #[inline(always)]
    pub(crate) unsafe fn run(&mut self, node: Option<NodeId>, registers: &mut Registers) {
        let code = node.map_or(self.0.enter, |node| self.0.addresses[CONTEXT + node.index()]);
        debug_assert!(code != 0 && registers.meter >= 0);
        // SAFETY: the code was written from verified blocks, to the conventions that this sets up.
        unsafe {
            // Rust does not lend `rbx` and `rbp`, so they are saved here.
            asm!(
                "push rbx",
                "push rbp",
                "mov rbx, rsi",
                "mov rbp, rdi",
                // Addresses are used as 64-bit numbers, so the upper half must be clear.
                "mov eax, eax",
                "call rdx",
                "pop rbp",
                "pop rbx",
                in("rsi") self.0.addresses.as_mut_ptr().add(CONTEXT),
                in("rdi") registers.atoms,
                in("rdx") code,
                inout("eax") registers.object.0,
                inout("r12") registers.meter,
                inout("r13") registers.stack,
                inout("r14") registers.free,
                in("r15") registers.heap,
                clobber_abi("sysv64"),
            );
        }
    }
}
