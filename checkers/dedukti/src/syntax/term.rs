//! Terms and patterns, read with an explicit stack.

use std::ops::Range;

use lamrho::{Term, Terms};

use super::lexer::Token;
use super::scope::{ANONYMOUS, Binding};
use super::{Bracket, Parser};
use crate::failure::{Failure, Result};

/// A byte of text makes at most one node, so an entry this long still fits a store.
const MAX_ENTRY_BYTES: usize = Terms::MAX_NODES / 2;

/// A construct whose last part is being read.
#[derive(Clone, Copy)]
enum Open<'a> {
    /// `function (`
    Parenthesis { function: Option<Term> },
    /// `function {`
    Brace { function: Option<Term> },
    /// `name :`
    Domain { name: &'a str },
    /// `(name : domain :=`
    LetValue { name: &'a str, domain: Term },
    /// `name : domain =>`
    Lambda { domain: Option<Term> },
    /// `name : domain ->`
    Product { domain: Term },
    /// `(name : domain := value) =>`
    Let { domain: Term, value: Term },
}

/// What reading a left side finds out.
#[derive(Default)]
pub(super) struct LeftSide {
    /// How many variables the rule names.
    named: u32,
    /// How many wildcards and brackets there are. Their indices follow those of the named.
    pub(super) unnamed: u32,
    pub(super) brackets: Vec<Bracket>,
    /// Inside a bracket, the levels of the pattern's own binders, which it cannot see.
    hidden: Option<Range<u32>>,
}

impl<'a> Parser<'a> {
    pub(super) fn term(&mut self) -> Result<Term> {
        self.read(true, None)
    }

    /// A term with no binder or arrow outside parentheses.
    pub(super) fn application(&mut self) -> Result<Term> {
        self.read(false, None)
    }

    pub(super) fn left_side(&mut self) -> Result<(Term, LeftSide)> {
        let mut side = LeftSide { named: self.scope.depth(), ..LeftSide::default() };
        Ok((self.read(false, Some(&mut side))?, side))
    }

    fn read(&mut self, binders: bool, mut side: Option<&mut LeftSide>) -> Result<Term> {
        let mut stack = Vec::new();
        // The application read so far inside the innermost open construct.
        let mut current = None;
        loop {
            if self.lexer.start - self.entry_start > MAX_ENTRY_BYTES {
                return Err(Failure::limit(format!("an entry is over {MAX_ENTRY_BYTES} bytes")));
            }
            let in_pattern = side.as_ref().is_some_and(|side| side.hidden.is_none());
            let may_bind = match stack.last() {
                None => binders,
                Some(Open::Domain { .. } | Open::LetValue { .. }) => false,
                Some(_) => true,
            };
            match (self.lexer.token, current) {
                (token @ (Token::Name | Token::Qualified), _) => {
                    let line = self.lexer.line;
                    let name = self.lexer.take();
                    let may_bind = may_bind && token == Token::Name && current.is_none();
                    if may_bind && !in_pattern && self.lexer.accept(Token::Colon) {
                        stack.push(Open::Domain { name });
                    } else if may_bind && self.lexer.accept(Token::FatArrow) {
                        self.scope.bind(name)?;
                        stack.push(Open::Lambda { domain: None });
                    } else {
                        let atom = self.atom(name, side.as_deref_mut());
                        let atom = atom.inspect_err(|_| self.lexer.line = line)?;
                        current = Some(self.extend(current, atom));
                    }
                }
                (Token::OpenParenthesis, _) => {
                    self.lexer.advance();
                    stack.push(Open::Parenthesis { function: current.take() });
                }
                (Token::OpenBrace, _) if in_pattern => {
                    self.lexer.advance();
                    stack.push(Open::Brace { function: current.take() });
                    if let Some(side) = &mut side {
                        side.hidden = Some(side.named..self.scope.depth());
                    }
                }
                (_, None) => return Err(self.lexer.unexpected("a term")),
                (Token::Arrow, Some(domain)) if may_bind && !in_pattern => {
                    self.lexer.advance();
                    self.scope.bind(ANONYMOUS)?;
                    stack.push(Open::Product { domain });
                    current = None;
                }
                (_, Some(last)) => match stack.pop() {
                    Some(open) => current = self.close(open, last, &mut stack, &mut side)?,
                    None => return Ok(last),
                },
            }
        }
    }

    /// Ends a construct with its last part. Gives nothing if that opens another.
    fn close(
        &mut self,
        open: Open<'a>,
        last: Term,
        stack: &mut Vec<Open<'a>>,
        side: &mut Option<&mut LeftSide>,
    ) -> Result<Option<Term>> {
        Ok(Some(match open {
            Open::Parenthesis { function } => {
                self.lexer.expect(Token::CloseParenthesis, "`)`")?;
                self.extend(function, last)
            }
            Open::Brace { function } => {
                self.lexer.expect(Token::CloseBrace, "`}`")?;
                let side = side.as_mut().expect("braces open on left sides only");
                side.hidden = None;
                side.brackets.push(Bracket { index: side.named + side.unnamed, term: last });
                let variable = self.unnamed_variable(side);
                self.extend(function, variable)
            }
            Open::Domain { name } => {
                let open = self.after_domain(name, last, stack)?;
                stack.push(open);
                return Ok(None);
            }
            Open::LetValue { name, domain } => {
                self.lexer.expect(Token::CloseParenthesis, "`)`")?;
                self.lexer.expect(Token::FatArrow, "`=>`")?;
                self.scope.bind(name)?;
                stack.push(Open::Let { domain, value: last });
                return Ok(None);
            }
            Open::Lambda { domain } => {
                let name = self.scope.unbind();
                self.builder.lambda(name, domain, last)
            }
            Open::Product { domain } => {
                let name = self.scope.unbind();
                self.builder.product(name, domain, last)
            }
            Open::Let { domain, value } => {
                let name = self.scope.unbind();
                let function = self.builder.lambda(name, Some(domain), last);
                self.extend(Some(function), value)
            }
        }))
    }

    /// Decides what `name : domain` begins.
    fn after_domain(
        &mut self,
        name: &'a str,
        domain: Term,
        stack: &mut Vec<Open<'a>>,
    ) -> Result<Open<'a>> {
        if let [outer @ .., Open::Parenthesis { function: None }] = &stack[..]
            && !matches!(outer.last(), Some(Open::Domain { .. } | Open::LetValue { .. }))
        {
            if self.lexer.accept(Token::Define) {
                stack.pop();
                return Ok(Open::LetValue { name, domain });
            } else if self.lexer.accept(Token::CloseParenthesis) {
                stack.pop();
            }
        }
        let open = match self.lexer.token {
            Token::Arrow => Open::Product { domain },
            Token::FatArrow => Open::Lambda { domain: Some(domain) },
            _ => return Err(self.lexer.unexpected("`->` or `=>`")),
        };
        self.lexer.advance();
        self.scope.bind(name)?;
        Ok(open)
    }

    fn atom(&mut self, name: &'a str, side: Option<&mut LeftSide>) -> Result<Term> {
        let mut hidden = 0..0;
        match (side, name) {
            (Some(LeftSide { hidden: Some(levels), .. }), _) => hidden = levels.clone(),
            (Some(side), "_") => return Ok(self.unnamed_variable(side)),
            (Some(_), "Type") => return Err(Failure::invalid("`Type` is not a pattern")),
            _ => {}
        }
        match self.scope.resolve(name)? {
            Binding::Constant(constant) => Ok(self.builder.terms.constant(constant)),
            Binding::Level(level) if hidden.contains(&level) => Err(Failure::invalid(format!(
                "a bracket cannot mention `{name}`, which the pattern binds"
            ))),
            Binding::Level(level) => {
                let skipped = if level < hidden.start { hidden.end - hidden.start } else { 0 };
                Ok(self.builder.terms.variable(self.scope.depth() - 1 - level - skipped))
            }
        }
    }

    fn unnamed_variable(&self, side: &mut LeftSide) -> Term {
        side.unnamed += 1;
        self.builder.terms.variable(self.scope.depth() + side.unnamed - 1)
    }

    fn extend(&mut self, function: Option<Term>, argument: Term) -> Term {
        function.map_or(argument, |function| self.builder.apply(function, argument))
    }
}
