//! Why a computation gave no result.

use std::{fmt, io};

use crate::term::{Natural, Primitive, Term, Terms};

/// Why a machine or the reference gave no result. Either stays usable afterwards.
#[derive(Debug)]
#[non_exhaustive]
pub enum Error {
    /// A limit was reached. This says nothing about the term.
    Stopped(Stop),
    /// The chosen machine does not have a construct or operation; the text says which.
    Unsupported(String),
    /// A running program went wrong.
    Wrong(Fault),
    /// A value that was read back mentions a variable that its context does not list.
    OutOfScope,
    /// A host function or hook failed.
    Host(Box<dyn std::error::Error + Send + Sync>),
    /// The input of [`Machine::exec`](crate::Machine::exec) could not be read.
    Input(io::Error),
    /// Its output could not be written.
    Output(io::Error),
}

/// The limit that stopped a computation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Stop {
    /// More reductions, or far more other steps, were needed than
    /// [`Limits::fuel`](crate::Limits::fuel) allows.
    Fuel,
    /// More memory was needed than [`Limits::memory`](crate::Limits::memory) or the system allows.
    Memory,
    /// [`Monitor::cancel`](crate::Monitor::cancel) was called.
    Cancelled,
    /// A term would have more than [`Terms::MAX_NODES`] nodes, or an index past
    /// [`Terms::MAX_INDEX`].
    TermSize,
    /// A native natural would have more bits than
    /// [`Limits::natural_bits`](crate::Limits::natural_bits) allows.
    NaturalSize,
    /// The live closures do not fit the 4 GiB that 32-bit references reach.
    HeapSize,
    /// Host functions and hooks called back into the machine until they had a gibibyte of stack,
    /// and no memory limit was set.
    HostDepth,
}

/// What a running program did wrong.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fault {
    /// The program has a free variable of this name.
    Unbound(String),
    /// The program has this loose index, counted from outside the whole term.
    LooseIndex(u32),
    /// A native natural was applied to an argument.
    AppliedNatural(Natural),
    /// A host value was applied to an argument.
    AppliedHostValue,
    /// An arithmetic primitive had all its arguments, and one was not a native natural.
    ExpectedNatural(Primitive),
    /// The result of [`Machine::exec`](crate::Machine::exec) is no list of bytes or bits.
    Malformed {
        /// How many items were written before the fault.
        written: u64,
        /// What should have come next.
        expected: Expected,
        /// What came, as far as it was evaluated, in the program's store. `None` for a byte of the
        /// wrong length, and for a value that could not be read back.
        found: Option<Term>,
    },
}

/// A part of a program's output; see [`Io`](crate::Io).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Expected {
    /// The list of items, or its rest.
    List,
    /// A byte, or the rest of its bits.
    Byte,
    /// A bit.
    Bit,
    /// More bits, of a byte that ended after this many.
    MoreBits(u8),
    /// The end of a byte that went on after eight bits.
    EndOfByte,
}

impl From<Stop> for Error {
    fn from(stop: Stop) -> Self {
        Self::Stopped(stop)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Stopped(stop) => write!(formatter, "stopped: {stop}"),
            Self::Unsupported(text) => formatter.write_str(text),
            Self::Wrong(fault) => fault.fmt(formatter),
            Self::OutOfScope => formatter.write_str("a variable is not in the given context"),
            Self::Host(error) => error.fmt(formatter),
            Self::Input(error) => write!(formatter, "cannot read the input: {error}"),
            Self::Output(error) => write!(formatter, "cannot write the output: {error}"),
        }
    }
}

impl fmt::Display for Stop {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Fuel => write!(formatter, "out of fuel"),
            Self::Memory => write!(formatter, "out of memory"),
            Self::Cancelled => write!(formatter, "cancelled"),
            Self::TermSize => {
                write!(formatter, "a term is limited to {} nodes and indices", Terms::MAX_NODES)
            }
            Self::NaturalSize => {
                write!(
                    formatter,
                    "a native natural is limited to {} bits by default",
                    Natural::MAX_BITS
                )
            }
            Self::HeapSize => write!(formatter, "live closures are limited to 4 GiB"),
            Self::HostDepth => write!(formatter, "host functions are nested too deeply"),
        }
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Unbound(name) => write!(formatter, "`{}` is not bound", name.escape_debug()),
            Self::LooseIndex(index) => write!(formatter, "`^{index}` is not bound"),
            Self::AppliedNatural(number) => {
                write!(formatter, "the number #{number} is applied as if it were a function")
            }
            Self::AppliedHostValue => {
                write!(formatter, "a host value is applied as if it were a function")
            }
            Self::ExpectedNatural(primitive) => {
                write!(formatter, "{primitive} is applied to something that is not a number")
            }
            Self::Malformed { written, expected, .. } => {
                write!(formatter, "after {written} item(s) of output, expected {expected}")
            }
        }
    }
}

impl fmt::Display for Expected {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::List => write!(formatter, "a list"),
            Self::Byte => write!(formatter, "the list of a byte's bits"),
            Self::Bit => write!(formatter, "a bit"),
            Self::MoreBits(count) => write!(formatter, "a byte of 8 bits, but it has {count}"),
            Self::EndOfByte => write!(formatter, "a byte of 8 bits, but it has more"),
        }
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        match self {
            Self::Host(error) => error.source(),
            _ => None,
        }
    }
}

impl std::error::Error for Stop {}
impl std::error::Error for Fault {}
