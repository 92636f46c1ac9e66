//! A fast normaliser for lambda terms, and a kernel for proof checkers.
//!
//! ```
//! use lamrho::{Machine, Signature, Terms, syntax};
//!
//! let (signature, mut terms) = (Signature::new(), Terms::new());
//! let term = syntax::parse(r"swap = \f x y.f y x; swap (\a b.a) p", &signature, &mut terms)?;
//! let normal = Machine::new(&signature).normalize(&mut terms, term)?;
//! assert_eq!(syntax::display(&terms, normal, &signature).to_string(), r"\y.y");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! | Item | What it is |
//! | --- | --- |
//! | [`Terms`] | An arena of de Bruijn terms |
//! | [`Signature`] | Constants: opaque, defined, or given by rewrite rules or host functions |
//! | [`Machine`] | Normalises, compares and runs terms, and works on lazy [`Value`]s for a checker |
//! | [`graph`] | Values with identities, for a checker that asks millions of small questions |
//! | [`Limits`] | Fuel, memory and cancellation; reaching one is an [`Error`], never a verdict |
//! | [`syntax`] | Readers and printers |
//! | [`mod@reference`] | The oracle that the machines are tested against, strategies and traces |
//!
//! The default feature `cli` builds the `lamrho` command. A library turns it off. The feature
//! `native` adds [`Tier::Native`], and `plain-only` leaves the optimiser out.

mod error;
pub mod graph;
mod limits;
mod machine;
pub mod reference;
mod signature;
pub mod syntax;
mod term;

pub use error::{Error, Expected, Fault, Stop};
pub use limits::{Limits, Monitor, Stats};
#[cfg(feature = "testing")]
#[doc(hidden)]
pub use machine::Tuning;
pub use machine::{Engine, Head, Io, Machine, Options, Scope, Tier, Unfold, Value, Variable, View};
pub use signature::{Revision, Signature, SignatureError};
pub use term::{Branch, Constant, Natural, NaturalError, Node, Primitive, Term, Terms};

/// The code in the manual, compiled and run as tests.
#[cfg(doctest)]
#[doc = include_str!("../docs/embedding.md")]
struct Embedding;

#[cfg(doctest)]
#[doc = include_str!("../docs/graph.md")]
struct Graphs;

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
