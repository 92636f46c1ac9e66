//! Reads whole texts: definitions, then a term.

use std::fmt;
use std::ops::Range;

use super::dialect::Dialect;
use super::parser::{Expect, Reading};
use crate::syntax::error::SyntaxError;
use crate::syntax::warning::Warning;
use crate::{Limits, Signature, Term, Terms};

/// A reader with options.
///
/// It sees the constants that the signature had when the reader was made, and those that it
/// defines itself. So two readers of one signature keep their definitions apart.
///
/// A definition `name = term;` declares a new constant, which hides any earlier one of that name
/// and may occur in its own body. A text with a syntax error defines nothing.
///
/// ```
/// use lamrho::syntax::{self, Dialect, Reader};
/// use lamrho::{Signature, Terms};
///
/// let (signature, mut terms) = (Signature::new(), Terms::new());
/// let term = Reader::new(&signature).dialect(Dialect::Ait).term(r"\x\y y x", &mut terms)?;
/// assert_eq!(syntax::display(&terms, term, &signature).to_string(), r"\x.\y.y x");
/// # Ok::<(), syntax::SyntaxError>(())
/// ```
pub struct Reader<'a>(Reading<'a>);

impl fmt::Debug for Reader<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Reader").field("dialect", &self.0.dialect).finish_non_exhaustive()
    }
}

impl<'a> Reader<'a> {
    /// A reader of [`Dialect::Lam`], with no limits.
    pub fn new(signature: &Signature) -> Self {
        Self(Reading::new(signature))
    }

    /// Chooses the dialect.
    #[must_use]
    pub fn dialect(mut self, dialect: Dialect) -> Self {
        self.0.dialect = dialect;
        self
    }

    /// Obeys the memory limit and the monitor. The text and the whole store count as memory, and
    /// for a text with definitions so do the terms of the signature.
    #[must_use]
    pub fn limits(mut self, limits: Limits) -> Self {
        self.0.limits = limits;
        self
    }

    /// Reads each numeral above `longest` as a small term that reduces to it, and so takes no node
    /// for each unit. Normal forms stay the same, but reaching them takes more beta steps.
    ///
    /// ```
    /// use lamrho::syntax::Reader;
    /// use lamrho::{Machine, Signature, Terms};
    ///
    /// let (signature, mut terms) = (Signature::new(), Terms::new());
    /// let million = Reader::new(&signature).compact_numerals(1000).term("1000000", &mut terms)?;
    /// assert!(terms.len() < 1000);
    /// assert_eq!(Machine::new(&signature).count(&terms, million)?, Some(1_000_000.into()));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[must_use]
    pub fn compact_numerals(mut self, longest: u64) -> Self {
        self.0.longest_numeral = longest;
        self
    }

    /// Passes each application and each free variable, with its place in bytes, through a function
    /// whose result takes its place. The function can note the place, or build it into the term.
    ///
    /// This serves the `lamrho` command's diagnostics, and is not part of the stable interface.
    #[doc(hidden)]
    #[must_use]
    pub fn annotate(
        mut self,
        annotate: impl FnMut(&mut Terms, Term, Range<usize>) -> Term + 'a,
    ) -> Self {
        self.0.annotate = Some(Box::new(annotate));
        self
    }

    /// Reads any definitions, and then a term.
    pub fn term(&mut self, text: &str, terms: &mut Terms) -> Result<Term, SyntaxError> {
        Ok(self.0.read(text, terms, Expect::Term)?.expect("a missing term is an error"))
    }

    /// Reads definitions only.
    pub fn definitions(&mut self, text: &str) -> Result<(), SyntaxError> {
        self.0.read(text, &mut Terms::new(), Expect::Definitions).map(drop)
    }

    /// Reads any definitions, and then a term if there is one.
    pub fn read(&mut self, text: &str, terms: &mut Terms) -> Result<Option<Term>, SyntaxError> {
        self.0.read(text, terms, Expect::Either)
    }

    /// The first warning of each kind about the last text.
    pub fn warnings(&self) -> &[Warning] {
        &self.0.warnings
    }

    /// Where each name that the last text leaves free first occurs, in bytes.
    pub fn free_variables(&self) -> &[Range<usize>] {
        &self.0.free_variables
    }

    /// Finds the errors and warnings of a text, and defines nothing. Tells whether it has a term.
    ///
    /// This serves the `lamrho` command, and is not part of the stable interface.
    #[doc(hidden)]
    pub fn check(&mut self, text: &str) -> Result<bool, SyntaxError> {
        self.0.check(text)
    }
}
