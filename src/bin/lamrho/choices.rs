//! The formats and machines that a user chooses among by a word.

use clap::ValueEnum;
use lamrho::syntax::Dialect;

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(crate) enum InputFormat {
    /// `\x y.b`, `let`, definitions and numerals
    Lam,
    /// John Tromp's dialect: `\x\y b`, and recursive lets
    Ait,
    /// Each letter is a name: `\xy.x(yx)`
    Letters,
    /// Indices from 0: `\ \ 1 0`
    Debruijn,
    /// Indices from 1: `\ \ 2 1`, or `\\21`
    Debruijn1,
    /// Binary lambda calculus, in the characters 0 and 1
    Blc,
    /// Binary lambda calculus, in bytes
    Blc8,
}

impl InputFormat {
    /// `None` for binary lambda calculus.
    pub(crate) fn dialect(self) -> Option<Dialect> {
        match self {
            Self::Lam => Some(Dialect::Lam),
            Self::Ait => Some(Dialect::Ait),
            Self::Letters => Some(Dialect::Letters),
            Self::Debruijn => Some(Dialect::DeBruijn),
            Self::Debruijn1 => Some(Dialect::DeBruijn1),
            Self::Blc | Self::Blc8 => None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(crate) enum OutputFormat {
    /// With names
    Lam,
    /// With lets that keep the sharing
    Shared,
    /// With indices from 0
    Debruijn,
    /// With indices from 1
    Debruijn1,
    /// Binary lambda calculus, in the characters 0 and 1
    Blc,
    /// Binary lambda calculus, in bytes
    Blc8,
    /// A lambda diagram
    Svg,
    /// A Church numeral or a native natural, in decimal
    Nat,
    /// The number of nodes, as a tree
    Size,
    /// The number of bits in binary lambda calculus
    Bits,
}

impl OutputFormat {
    /// Whether definitions must be unfolded, because the format is for a term by itself.
    pub(crate) fn stands_alone(self) -> bool {
        !matches!(self, Self::Lam | Self::Shared | Self::Size)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(crate) enum MachineName {
    /// KN with sharing: finds every normal form, and evaluates an argument at most once
    Lazy,
    /// KN, by name: exactly the beta steps of normal order
    Kn,
    /// CEK: strong call by value
    Cek,
    /// Substitution in normal order: slow and plain
    Subst,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(crate) enum TracedMachine {
    /// The open-term KN machine
    Kn,
    /// The CEK machine, which runs a closed program to a value
    Cek,
    /// The calculus of closures
    Closures,
    /// The eval/apply machine, by substitution
    EvalApply,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(crate) enum Items {
    /// Each item is a list of 8 bits
    Bytes,
    /// Each item is a bit: the lowest of a byte read, and 0 or 1 written
    Bits,
}

/// The word for a value on the command line.
pub(crate) fn word(value: &impl ValueEnum) -> String {
    value.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default()
}
