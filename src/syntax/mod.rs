//! Readers and printers.
//!
//! ```
//! use lamrho::{Signature, Terms, syntax};
//!
//! let (signature, mut terms) = (Signature::new(), Terms::new());
//! let term = syntax::parse(r"id = \x.x; λf x. f (id x)", &signature, &mut terms)?;
//! assert_eq!(syntax::display(&terms, term, &signature).to_string(), r"\f.\x.f (id x)");
//! # Ok::<(), syntax::SyntaxError>(())
//! ```
//!
//! Nothing here recurses on the native stack. A function panics if it is given a term of another
//! store, or a store with constants of another signature.

pub mod blc;
pub mod encoding;
mod error;
mod lam;
mod room;
mod share;
pub mod svg;
mod warning;

pub use error::SyntaxError;
#[doc(hidden)]
pub use lam::outline;
pub use lam::{Dialect, Printer, Reader};
pub use room::{MAX_INPUT, MAX_NUMERAL};
pub use share::share;
pub use warning::Warning;

use crate::{Limits, Natural, Signature, Stop, Term, Terms};

/// The standard encodings, as a `lam` text for [`load`]: combinators, booleans, pairs, options,
/// lists, and Church, Scott and binary numerals.
pub const PRELUDE: &str = include_str!("prelude.lam");

/// Reads a `lam` text: definitions, which go into the signature, and then a term.
///
/// A [`Reader`] has more options.
pub fn parse(text: &str, signature: &Signature, terms: &mut Terms) -> Result<Term, SyntaxError> {
    Reader::new(signature).term(text, terms)
}

/// Reads a `lam` text that holds only definitions.
pub fn load(text: &str, signature: &Signature) -> Result<(), SyntaxError> {
    Reader::new(signature).definitions(text)
}

/// Prints a term as `lam` text, which [`parse`] reads back as the same term.
pub fn display<'a>(terms: &'a Terms, term: Term, signature: &'a Signature) -> Printer<'a> {
    Printer::new(terms, term, signature)
}

/// [`Terms::size`], within the memory limit and until it is cancelled. The store counts as memory.
///
/// ```
/// use lamrho::{Limits, Signature, Terms, syntax};
///
/// let mut terms = Terms::new();
/// let term = syntax::parse(r"\x.x x", &Signature::new(), &mut terms)?;
/// assert_eq!(syntax::size(&terms, term, &Limits::new().memory(1 << 20))?, 4.into());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn size(terms: &Terms, term: Term, limits: &Limits) -> Result<Natural, Stop> {
    let stored = terms.len() * Terms::NODE_BYTES;
    terms.count_nodes(terms.id(term), |_, bytes| limits.poll(0, stored + bytes))
}
