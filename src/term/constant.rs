//! Constants, which a signature declares, and primitives, which are built in.

use std::fmt;

use super::Stamp;

/// A constant of one [`Signature`](crate::Signature).
///
/// The constants of a signature are ordered as they were declared.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Constant {
    pub(crate) signature: Stamp,
    pub(crate) index: u32,
}

impl Constant {
    /// How many constants were declared before this one: a key for a host's own tables.
    pub fn index(self) -> usize {
        self.index as usize
    }
}

/// A built-in operation.
///
/// Arithmetic forces its arguments from left to right and is stuck at the first that is not a
/// native natural. Comparisons give the Church booleans `\t.\f.t` and `\t.\f.f`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Primitive {
    /// `#succ n` is `n + 1`.
    Successor,
    /// `#pred n` is `n - 1`, and 0 for 0.
    Predecessor,
    /// `#add m n` is `m + n`.
    Add,
    /// `#sub m n` is `m - n`, and 0 if `n` is the greater.
    Subtract,
    /// `#mul m n` is `m * n`.
    Multiply,
    /// `#div m n` rounds down, and is 0 if `n` is.
    Divide,
    /// `#mod m n` is the remainder, and `m` if `n` is 0.
    Remainder,
    /// `#eq m n` tells whether `m = n`.
    Equal,
    /// `#lt m n` tells whether `m < n`.
    Less,
    /// `#le m n` tells whether `m <= n`.
    LessOrEqual,
    /// `#callcc f` applies `f` to the current continuation. Only a running program may use it.
    CallCc,
    /// `#continuation` stands for a captured continuation in a result. No machine evaluates it.
    Continuation,
    /// `#pow m n` is `m` to the power `n`, and 1 if `n` is 0.
    Power,
    /// `#gcd m n` is the greatest common divisor, and the other number if one is 0.
    Gcd,
    /// `#and m n` has the bits that both have.
    And,
    /// `#or m n` has the bits that either has.
    Or,
    /// `#xor m n` has the bits that just one has.
    Xor,
    /// `#shl m n` is `m * 2^n`.
    ShiftLeft,
    /// `#shr m n` is `m / 2^n`, rounded down.
    ShiftRight,
    /// `#log2 n` is the logarithm to base 2, rounded down, and 0 for 0.
    Log2,
}

impl Primitive {
    /// Every primitive.
    pub const ALL: &'static [Self] = &[
        Self::Successor,
        Self::Predecessor,
        Self::Add,
        Self::Subtract,
        Self::Multiply,
        Self::Divide,
        Self::Remainder,
        Self::Equal,
        Self::Less,
        Self::LessOrEqual,
        Self::CallCc,
        Self::Continuation,
        Self::Power,
        Self::Gcd,
        Self::And,
        Self::Or,
        Self::Xor,
        Self::ShiftLeft,
        Self::ShiftRight,
        Self::Log2,
    ];

    /// The name in the `lam` syntax, without its `#`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Successor => "succ",
            Self::Predecessor => "pred",
            Self::Add => "add",
            Self::Subtract => "sub",
            Self::Multiply => "mul",
            Self::Divide => "div",
            Self::Remainder => "mod",
            Self::Equal => "eq",
            Self::Less => "lt",
            Self::LessOrEqual => "le",
            Self::CallCc => "callcc",
            Self::Continuation => "continuation",
            Self::Power => "pow",
            Self::Gcd => "gcd",
            Self::And => "and",
            Self::Or => "or",
            Self::Xor => "xor",
            Self::ShiftLeft => "shl",
            Self::ShiftRight => "shr",
            Self::Log2 => "log2",
        }
    }

    /// How many arguments it takes.
    pub fn arity(self) -> usize {
        match self {
            Self::Successor
            | Self::Predecessor
            | Self::Log2
            | Self::CallCc
            | Self::Continuation => 1,
            _ => 2,
        }
    }

    /// Whether it has a meaning in a running program only.
    pub(crate) fn is_control(self) -> bool {
        matches!(self, Self::CallCc | Self::Continuation)
    }
}

impl fmt::Display for Primitive {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "#{}", self.name())
    }
}
