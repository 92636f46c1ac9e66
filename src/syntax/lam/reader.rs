//! Reads whole texts: definitions, then a term.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::lexer::Lexer;
use super::parser::{Expect, Parser, Pass};
use crate::syntax::room::check_length;
use crate::syntax::{SyntaxError, Warning};
use crate::{Constant, Limits, Signature, Term, Terms};

/// A variant of the text syntax.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Dialect {
    /// `\x y.x` binds two names, and `let` is not recursive.
    #[default]
    Lam,
    /// The `.lam` files of John Tromp's AIT repository: a lambda binds one name and its dot is
    /// optional, `let` is recursive, and `;` may precede `in`.
    Ait,
    /// Lambdas have no names, and digits are indices from 0: `\ \ 1 0`.
    DeBruijn,
}

pub(super) type Annotate<'a> = dyn FnMut(&mut Terms, Term, Range<usize>) -> Term + 'a;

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
pub struct Reader<'a> {
    pub(super) constants: Constants,
    pub(super) dialect: Dialect,
    pub(super) limits: Limits,
    pub(super) annotate: Option<Box<Annotate<'a>>>,
    pub(super) warnings: Vec<Warning>,
    pub(super) free_variables: Vec<Range<usize>>,
    /// The offsets of the lets whose names occur in their own right-hand sides.
    pub(super) recursive_lets: FxHashSet<u32>,
}

impl fmt::Debug for Reader<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Reader").field("dialect", &self.dialect).finish_non_exhaustive()
    }
}

impl<'a> Reader<'a> {
    /// A reader of [`Dialect::Lam`], with no limits.
    pub fn new(signature: &Signature) -> Self {
        let (signature, inherited) = (signature.clone(), signature.read().len());
        Self {
            constants: Constants { signature, inherited, own: FxHashMap::default(), hidden: None },
            dialect: Dialect::Lam,
            limits: Limits::new(),
            annotate: None,
            warnings: Vec::new(),
            free_variables: Vec::new(),
            recursive_lets: FxHashSet::default(),
        }
    }

    /// Chooses the dialect.
    #[must_use]
    pub fn dialect(mut self, dialect: Dialect) -> Self {
        self.dialect = dialect;
        self
    }

    /// Obeys the memory limit and the monitor. The text and the whole store count as memory, and
    /// for a text with definitions so do the terms of the signature.
    #[must_use]
    pub fn limits(mut self, limits: Limits) -> Self {
        self.limits = limits;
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
        self.annotate = Some(Box::new(annotate));
        self
    }

    /// Reads any definitions, and then a term.
    pub fn term(&mut self, text: &str, terms: &mut Terms) -> Result<Term, SyntaxError> {
        Ok(self.run(text, terms, Expect::Term)?.expect("a missing term is an error"))
    }

    /// Reads definitions only.
    pub fn definitions(&mut self, text: &str) -> Result<(), SyntaxError> {
        self.run(text, &mut Terms::new(), Expect::Definitions).map(drop)
    }

    /// Reads any definitions, and then a term if there is one.
    pub fn read(&mut self, text: &str, terms: &mut Terms) -> Result<Option<Term>, SyntaxError> {
        self.run(text, terms, Expect::Either)
    }

    /// The first warning of each kind about the last text.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// Where each name that the last text leaves free first occurs, in bytes.
    pub fn free_variables(&self) -> &[Range<usize>] {
        &self.free_variables
    }

    fn run(
        &mut self,
        text: &str,
        terms: &mut Terms,
        expect: Expect,
    ) -> Result<Option<Term>, SyntaxError> {
        self.warnings.clear();
        self.free_variables.clear();
        self.recursive_lets.clear();
        check_length(text.len())?;
        terms.check_signature(self.constants.signature.stamp());
        // A signature cannot take a definition back, and a recursive let shifts the indices in its
        // right-hand side. So such texts are rehearsed first.
        if self.dialect == Dialect::Ait || Lexer::new(text).accept_definition().is_some() {
            Parser::new(self, text, &mut Terms::new(), Pass::Rehearsal).file(expect)?;
        }
        let root = Parser::new(self, text, terms, Pass::Final).file(expect)?;
        Ok(root.map(|root| terms.term(root)))
    }
}

/// The constants that one reader sees.
pub(super) struct Constants {
    pub(super) signature: Signature,
    /// How many the signature had when the reader was made.
    inherited: usize,
    own: FxHashMap<Arc<str>, Constant>,
    /// The inherited ones by name. Built only once someone else's constant hides one.
    hidden: Option<FxHashMap<Arc<str>, Constant>>,
}

impl Constants {
    pub(super) fn lookup(&mut self, name: &str) -> Option<Constant> {
        if let Some(&own) = self.own.get(name) {
            return Some(own);
        }
        let latest = self.signature.lookup(name)?;
        if latest.index() < self.inherited {
            return Some(latest);
        }
        let hidden = self.hidden.get_or_insert_with(|| {
            let inherited = self.signature.constants().take(self.inherited);
            inherited.map(|constant| (self.signature.name(constant), constant)).collect()
        });
        hidden.get(name).copied()
    }

    pub(super) fn declare(&mut self, name: &str) -> Constant {
        let constant = self.signature.declare(name);
        self.own.insert(self.signature.name(constant), constant);
        constant
    }
}
