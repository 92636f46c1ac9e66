//! The code form that all three machines run.
//!
//! A node compiles to one *block*: take the arguments of its leading lambdas, allocate the
//! closures of the body's operands, push them, and enter its head. A block has no branch, and its
//! registers die with it. They hold the arguments, then the captures, then new objects.

/// The most arguments that one block takes.
pub(crate) const MAX_ARITY: usize = 4;
/// As many as a byte names, so that no access needs a check.
pub(crate) const REGISTERS: usize = 256;
pub(super) const MAX_OPERANDS: usize = 6;

/// What a step costs, packed so that one addition accounts for it and its sign says whether it
/// may run: minus the work in the high half, the beta reductions in the low half.
///
/// Work is at least the words allocated, the words pushed and the reductions, so one allowance of
/// work guards the heap, the stack and the fuel together.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Charge(pub(crate) i64);

impl Charge {
    /// More than any allowance: the interpreter leaves without a test of its own.
    pub(crate) const UNCOMPILED: Self = Self(i64::MIN / 2);

    #[inline]
    pub(crate) fn new(work: usize, betas: usize) -> Self {
        Self((-(work as i64) << 32) + betas as i64)
    }

    #[inline]
    pub(crate) fn work(self) -> usize {
        -(self.0 >> 32) as usize
    }

    #[inline]
    pub(crate) fn betas(self) -> u64 {
        u64::from(self.0 as u32)
    }
}

/// How to enter the closures of a node.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Entry {
    pub(crate) charge: Charge,
    /// The block's first instruction. For `0 < n < arity`, the `word` of the instruction `n`
    /// before it is where to go when only `n` arguments are at hand.
    pub(crate) start: u32,
    pub(crate) arity: u8,
    pub(crate) captures: u8,
}

/// The digit in a name is the number of operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operation {
    /// Allocates an object with the header `word` and the operands as fields, into `register`.
    Allocate0,
    Allocate1,
    Allocate2,
    Allocate3,
    Allocate4,
    Allocate5,
    Allocate6,
    /// Adds the first `word` operands as fields of the object just allocated.
    Append,
    /// Loads the atom at position `word` into `register`.
    Atom,
    /// Pushes six operands. Two bits of `word` for each give its tag.
    Push6,
    /// Pushes the operands likewise, then enters `register`.
    Enter0,
    Enter1,
    Enter2,
    Enter3,
    Enter4,
    Enter5,
    Enter6,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Instruction {
    pub(crate) operation: Operation,
    pub(crate) register: u8,
    pub(crate) operands: [u8; MAX_OPERANDS],
    pub(crate) word: u32,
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

    pub(super) const ENTER: [Self; MAX_OPERANDS + 1] = [
        Self::Enter0,
        Self::Enter1,
        Self::Enter2,
        Self::Enter3,
        Self::Enter4,
        Self::Enter5,
        Self::Enter6,
    ];
}

impl Instruction {
    pub(super) fn new(operation: Operation, register: u8, given: &[u8], word: u32) -> Self {
        let operands = std::array::from_fn(|position| given.get(position).copied().unwrap_or(0));
        Self { operation, register, operands, word }
    }
}
