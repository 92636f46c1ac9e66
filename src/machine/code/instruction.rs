//! The code form that all three machines run.
//!
//! A node compiles to one *block*: take the arguments of its leading lambdas, allocate the
//! closures of the body's operands, push them, and enter its head. Its registers die with it.
//! They hold the arguments, then the captures, then whatever the block loads or allocates.

use crate::machine::heap::Header;

/// The most arguments that one block takes.
pub(crate) const MAX_ARITY: usize = 4;
/// The registers that are set aside for captures, however few there are.
pub(crate) const MIN_CAPTURES: usize = 3;
/// As many as a byte names, so that no access needs a check.
pub(crate) const REGISTERS: usize = 256;
pub(crate) const MAX_OPERANDS: usize = 6;

/// What evaluation does at a constant. A node has an [`Entry`] for each mode, and its closures
/// suit both. The engines other than `Lazy` have only the first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) enum Mode {
    /// It gathers the arguments into a spine.
    #[default]
    Folded,
    /// It enters the definition or applies a rule, with the arguments left on the stack.
    Direct,
}

impl Mode {
    /// The header that code in this mode gives to a new object.
    #[inline]
    pub(crate) fn header(self, header: Header) -> Header {
        if self == Self::Direct && header.is_thunk() { header.marked() } else { header }
    }
}

/// What a frame does with the value that reaches it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Tag {
    /// Applies the value to this operand.
    Argument,
    /// `Cek`: evaluates this thunk, then applies the value to the result. `Lazy` uses the same
    /// tag for [`UPDATE`](Self::UPDATE).
    Pending,
    /// `Cek`: applies this function to the value. `Lazy`: goes back to this case.
    Call,
    /// With null, ends the evaluation. Otherwise goes on with this captured continuation.
    Boundary,
}

impl Tag {
    /// `Lazy`: overwrites this thunk with the value.
    pub(crate) const UPDATE: Self = Self::Pending;
}

/// What a step costs, packed so that one addition accounts for it and its sign says whether it
/// may run: minus the work in the high half, the beta reductions in the low half.
///
/// Work is at least the words allocated, the words pushed and the reductions, so one allowance of
/// work guards the heap, the stack and the fuel together.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Charge(pub(crate) i32);

impl Charge {
    /// The greatest allowance: some tens of microseconds.
    pub(crate) const MAX_WORK: usize = (1 << 15) - 1;
    /// More than any allowance: the interpreter leaves without a test of its own.
    pub(crate) const UNCOMPILED: Self = Self(i32::MIN);

    #[inline]
    pub(crate) fn new(work: usize, betas: usize) -> Self {
        debug_assert!(work.max(betas) <= Self::MAX_WORK);
        Self((-(work.max(betas) as i32) << 16) + betas as i32)
    }

    /// The same work with fewer reductions.
    #[inline]
    pub(crate) fn with_betas(self, betas: usize) -> Self {
        Self(self.0 & !0xffff | betas as i32)
    }

    #[inline]
    pub(crate) fn work(self) -> usize {
        -(self.0 >> 16) as usize
    }

    #[inline]
    pub(crate) fn betas(self) -> u64 {
        u64::from(self.0 as u16)
    }
}

/// How to enter the closures of a node.
#[derive(Clone, Copy, Debug)]
#[repr(C, align(16))]
pub(crate) struct Entry {
    pub(crate) charge: Charge,
    /// The block's first instruction.
    pub(crate) start: u32,
    /// Where [`partial_starts`](super::source::Code::partial_starts) lists the blocks for 1, 2, … arguments,
    /// up to one fewer than the arity.
    pub(crate) partials: u32,
    pub(crate) arity: u8,
    pub(crate) captures: u8,
    /// The node's applications and lambdas as a tree, up to 255.
    pub(super) weight: u8,
    /// How many imported nodes have it as a child, up to 2. Light nodes do not count them.
    pub(super) parents: u8,
}

impl Entry {
    pub(super) const UNCOMPILED: Self = Self {
        charge: Charge::UNCOMPILED,
        start: 0,
        partials: 0,
        arity: 0,
        captures: 0,
        weight: 0,
        parents: 0,
    };
}

/// A `Count` instruction that has run out, and the header of what it was about to enter.
#[derive(Clone, Copy)]
pub(crate) struct HotSite {
    pub(crate) instruction: Instruction,
    pub(crate) header: Header,
    pub(crate) mode: Mode,
}

/// A digit in a name is the number of operands, or of fields for a guard.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operation {
    /// Allocates an object with the header `word` and the operands as fields, into the next register, which
    /// `register` names.
    Allocate0,
    Allocate1,
    Allocate2,
    Allocate3,
    Allocate4,
    Allocate5,
    Allocate6,
    /// The same, and then overwrites the thunk in `register` with the object.
    Answer1,
    Answer2,
    Answer3,
    /// The same, but enters the object.
    Return1,
    Return2,
    Return3,
    /// Adds the first `word` operands as fields of the object just allocated.
    Append,
    /// Loads the atom at position `word` into the next register.
    Atom,
    /// Overwrites the thunk in `register` with the first operand.
    Update,
    /// Pushes six operands. Two bits of `word` for each give its tag.
    Push6,
    /// Pushes the operands, then an update of the thunk in `register`.
    Suspend0,
    Suspend1,
    Suspend2,
    Suspend3,
    Suspend4,
    Suspend5,
    Suspend6,
    /// Pushes the operands, then enters `register`.
    Enter0,
    Enter1,
    Enter2,
    Enter3,
    Enter4,
    Enter5,
    Enter6,
    /// If `register` has the header `word` and the allowance covers the charge, loads its fields
    /// and jumps to `target`. See [`Instruction::guard`].
    Guard0,
    Guard1,
    Guard2,
    Guard3,
    Guard4,
    GuardMany,
    /// Counts `target` down, and at zero reports the header of `register` for the site `word`.
    Count,
    /// The same in a block that has no site yet; `word` is its node.
    CountCold,
    /// Counts down the runs of the node `word` in the plain compiler's code. It has no register.
    CountPlain,
}

#[derive(Clone, Copy, Debug)]
#[repr(C, align(16))]
pub(crate) struct Instruction {
    pub(crate) operation: Operation,
    pub(crate) register: u8,
    pub(crate) operands: [u8; MAX_OPERANDS],
    pub(crate) word: u32,
    pub(crate) target: u32,
}

impl Operation {
    pub(super) const ALLOCATE: [Self; MAX_OPERANDS + 1] = [
        Self::Allocate0,
        Self::Allocate1,
        Self::Allocate2,
        Self::Allocate3,
        Self::Allocate4,
        Self::Allocate5,
        Self::Allocate6,
    ];

    pub(super) const SUSPEND: [Self; MAX_OPERANDS + 1] = [
        Self::Suspend0,
        Self::Suspend1,
        Self::Suspend2,
        Self::Suspend3,
        Self::Suspend4,
        Self::Suspend5,
        Self::Suspend6,
    ];

    pub(super) const ENTER: [Self; MAX_OPERANDS + 1] = [
        Self::Enter0,
        Self::Enter1,
        Self::Enter2,
        Self::Enter3,
        Self::Enter4,
        Self::Enter5,
        Self::Enter6,
    ];

    /// The one operation for this allocation followed by `next` on its object, if there is one.
    pub(super) fn then(self, next: Self) -> Option<Self> {
        let fused = match next {
            Self::Update => [Self::Answer1, Self::Answer2, Self::Answer3],
            Self::Enter0 => [Self::Return1, Self::Return2, Self::Return3],
            _ => return None,
        };
        Self::ALLOCATE[1..]
            .iter()
            .zip(fused)
            .find_map(|(&first, fused)| (first == self).then_some(fused))
    }

    const GUARD: [Self; 5] = [Self::Guard0, Self::Guard1, Self::Guard2, Self::Guard3, Self::Guard4];
}

impl Instruction {
    pub(crate) fn new(operation: Operation, register: u8, given: &[u8], word: u32) -> Self {
        let operands = std::array::from_fn(|position| given.get(position).copied().unwrap_or(0));
        Self { operation, register, operands, word, target: 0 }
    }

    /// A guard's operands are the number of its fields, a spare byte, and its charge.
    pub(crate) fn guard(
        register: u8,
        header: Header,
        fields: usize,
        charge: Charge,
        target: u32,
    ) -> Self {
        let operation = Operation::GUARD.get(fields).copied().unwrap_or(Operation::GuardMany);
        let [a, b, c, d] = charge.0.to_ne_bytes();
        Self {
            operation,
            register,
            operands: [fields as u8, 0, a, b, c, d],
            word: header.0,
            target,
        }
    }

    #[inline]
    pub(crate) fn guard_charge(&self) -> Charge {
        let [_, _, charge @ ..] = self.operands;
        Charge(i32::from_ne_bytes(charge))
    }
}
