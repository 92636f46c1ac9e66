//! A whole text: definitions, and then a term.

use super::reading::{Reading, Spacing};
use super::state::{Parser, Pass, Result};
use crate::syntax::error::SyntaxError;
use crate::syntax::lam::dialect::Dialect;
use crate::syntax::lam::lexer::{Kind, Lexer, Token};
use crate::syntax::lam::scope::Symbol;
use crate::syntax::lam::spelling::excerpt;
use crate::syntax::room::check_length;
use crate::syntax::warning::Warning;
use crate::term::Id;
use crate::{Constant, Stop, Term, Terms};

/// What copying a node into the signature takes for a while: a stack frame and a table entry.
const COPYING_BYTES: usize = 32;

/// What must follow the definitions of a text.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::syntax::lam) enum Expect {
    Term,
    Definitions,
    Either,
}

impl Reading<'_> {
    pub(in crate::syntax::lam) fn read(
        &mut self,
        text: &str,
        terms: &mut Terms,
        expect: Expect,
    ) -> Result<Option<Term>> {
        self.begin(text)?;
        terms.check_signature(self.constants.signature.stamp());
        // A signature cannot take a definition back, a recursive let shifts the indices in its
        // right-hand side, and a late run of digits tells how to read an early one. So such texts
        // are rehearsed first.
        if self.dialect == Dialect::Ait
            || self.spacing == Spacing::Unspaced
            || Lexer::new(text, self.dialect).is_at_definition()
        {
            Parser::new(self, text, &mut Terms::new(), Pass::Rehearsal).file(expect)?;
        }
        let root = Parser::new(self, text, terms, Pass::Final).file(expect)?;
        Ok(root.map(|root| terms.term(root)))
    }

    /// Only rehearses a text, and tells whether it has a term.
    pub(in crate::syntax::lam) fn check(&mut self, text: &str) -> Result<bool> {
        self.begin(text)?;
        let root =
            Parser::new(self, text, &mut Terms::new(), Pass::Rehearsal).file(Expect::Either)?;
        Ok(root.is_some())
    }

    fn begin(&mut self, text: &str) -> Result<()> {
        self.warnings.clear();
        self.free_variables.clear();
        self.recursive_lets.clear();
        check_length(text.len())?;
        let is_unspaced =
            self.dialect == Dialect::DeBruijn1 && !Lexer::new(text, self.dialect).has_spaces();
        self.spacing = if is_unspaced { Spacing::Unspaced } else { Spacing::Spaced };
        Ok(())
    }
}

impl Parser<'_, '_> {
    fn file(mut self, expect: Expect) -> Result<Option<Id>> {
        let is_by_lines = self.lexer.is_at_definition() && !self.lexer.has_semicolon()?;
        while self.lexer.is_at_definition() {
            self.definition(is_by_lines)?;
        }
        let mut ahead = self.lexer.clone();
        let first = ahead.next()?;
        let root = match (first.kind, expect) {
            (Kind::End, Expect::Term) if first.start > 0 => {
                return Err(self.expected("a term after the definitions", first));
            }
            (Kind::End, Expect::Definitions | Expect::Either) => None,
            (_, Expect::Definitions) => {
                return Err(self.expected("a definition `name = term;`", first));
            }
            _ => Some(self.last_term(ahead.indentation().unwrap_or(0), is_by_lines)?),
        };
        self.doubt_indices();
        Ok(root)
    }

    /// Reads the term after the definitions, whose first line is indented by `margin`.
    fn last_term(&mut self, margin: u32, is_by_lines: bool) -> Result<Id> {
        let (root, last) = self.term(Some(margin))?;
        if last.kind == Kind::Semicolon && self.lexer.next()?.kind != Kind::End {
            return Err(self.error(last, "a text has one term, but more follows this `;`"));
        }
        // Only a text that version 1 may have read is let off with a warning.
        match self.reader.warnings.iter().find(|doubt| matches!(doubt, Warning::SecondTerm(_))) {
            Some(second) if is_by_lines => {
                let message = "a text has one term; indent this line if it goes on with that term";
                Err(SyntaxError::new(self.text, second.span(), message))
            }
            _ => Ok(root),
        }
    }

    /// Reads a definition that ends at `;`, or else before the next line that is not indented more.
    fn definition(&mut self, is_by_lines: bool) -> Result<()> {
        let name = self.lexer.next()?;
        if is_by_lines {
            self.lexer.margin = self.lexer.indentation();
        }
        let symbol = self.symbol(name);
        if let Some(early) = self.scope.entry(symbol).first_free {
            self.reader.warn(Warning::UsedBeforeDefinition(early.span()));
        }
        let constant = self.declare(symbol);
        let start = self.terms.len();
        self.in_definition = true;
        self.parameters(name)?;
        let (body, last) = self.term(None)?;
        self.in_definition = false;
        self.lexer.margin = None;
        if last.kind != Kind::Semicolon && !is_by_lines {
            let what = format!("`;` after the definition of {}", excerpt(self.slice(name)));
            return Err(self.expected(&what, last));
        }
        let Some(constant) = constant else { return self.check_definitions_fit(start, name) };
        let outcome =
            self.reader.constants.signature.define(constant, self.terms, self.terms.term(body));
        outcome.map_err(|error| self.error(name, error.to_string()))
    }

    /// Checks that the final pass can store the definitions rehearsed so far, the last of which
    /// begins at node `start`.
    fn check_definitions_fit(&self, start: usize, name: Token) -> Result<()> {
        let nodes = self.reader.constants.signature.read().terms().len() + self.terms.len();
        let bytes = (nodes + self.terms.len()) * Terms::NODE_BYTES
            + (self.terms.len() - start) * COPYING_BYTES
            + self.text.len();
        let fits = match nodes {
            ..=Terms::MAX_NODES => self.reader.limits.poll(0, bytes),
            _ => Err(Stop::TermSize),
        };
        fits.map_err(|stop| SyntaxError::limit(self.text, name.span(), stop))
    }

    fn declare(&mut self, symbol: Symbol) -> Option<Constant> {
        let entry = self.scope.entry(symbol);
        if self.pass == Pass::Rehearsal {
            entry.global = Some(Id::HOLE);
            self.undeclared.push(entry.name);
            return None;
        }
        let constant = self.reader.constants.declare(self.terms.text(entry.name));
        entry.global = Some(self.terms.push_constant(constant));
        Some(constant)
    }
}
