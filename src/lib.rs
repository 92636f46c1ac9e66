//! A fast normaliser for lambda terms, and a kernel for proof checkers.

mod error;
mod limits;
mod machine;
pub mod reference;
mod signature;
pub mod syntax;
mod term;

pub use error::{Error, Fault, Stop};
pub use limits::{Limits, Monitor, Stats};
pub use machine::{Engine, Head, Machine, Options, Scope, Unfold, Value, Variable, View};
pub use signature::{Revision, Signature, SignatureError};
pub use term::{Constant, Natural, NaturalError, Node, Primitive, Term, Terms};

/// The code in the manual, compiled and run as tests.
#[cfg(doctest)]
#[doc = include_str!("../docs/embedding.md")]
struct Embedding;
