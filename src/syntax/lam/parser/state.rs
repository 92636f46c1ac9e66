//! The parser's state, and the steps that every construct takes.

use super::reading::Reading;
use crate::Limits;
use crate::syntax::error::SyntaxError;
use crate::syntax::lam::dialect::Dialect;
use crate::syntax::lam::lexer::{Kind, Lexer, Token};
use crate::syntax::lam::scope::{Scope, Symbol};
use crate::syntax::lam::spelling::{PRINTED_PRIMES, excerpt};
use crate::syntax::room::{Stack, reserve};
use crate::term::{Id, Name, Terms};

pub(super) type Result<T> = std::result::Result<T, SyntaxError>;

/// Limits are checked once in this many steps.
const STRIDE: usize = 256;

/// No step adds more nodes than closing the right-hand side of a recursive let does.
const NODES_PER_STEP: usize = 16;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Pass {
    /// Finds errors and recursive lets, and leaves the signature alone.
    Rehearsal,
    Final,
}

/// The terms read side by side so far, as one application, and where the first began.
pub(super) type Spine = Option<(Id, u32)>;

/// A construct that waits for a term.
pub(super) struct Frame {
    pub(super) construct: Construct,
    pub(super) start: u32,
    /// What the construct will be an argument of.
    pub(super) before: Spine,
}

#[derive(Clone, Copy)]
pub(super) enum Construct {
    Group,
    Lambda,
    /// `\(name:`.
    Domain(Symbol),
    /// `\(name:domain).`.
    TypedLambda(Id),
    /// `let name =`.
    LetValue,
    /// `let name = value in`.
    LetBody(Id),
}

impl Construct {
    /// Whether a token must close it. The others reach as far right as they can.
    fn is_bracket(self) -> bool {
        matches!(self, Self::Group | Self::Domain(_) | Self::LetValue)
    }
}

pub(super) struct Parser<'p, 'a> {
    pub(super) reader: &'p mut Reading<'a>,
    pub(super) text: &'p str,
    pub(super) terms: &'p mut Terms,
    pub(super) pass: Pass,
    pub(super) lexer: Lexer<'p>,
    pub(super) scope: Scope,
    frames: Stack<Frame>,
    /// How many of the frames a token must close.
    pub(super) brackets: u32,
    pub(super) spine: Spine,
    pub(super) in_definition: bool,
    /// The names of the definitions that a rehearsal has passed.
    pub(super) undeclared: Vec<Name>,
    /// The names up to this offset are known not to be followed by a dot.
    pub(super) plain_names_end: u32,
    /// The first that stands under a lambda.
    pub(super) first_loose_index: Option<Token>,
    pub(super) has_zero_index: bool,
    /// Steps that may be taken before room must be made again.
    credit: usize,
}

impl<'p, 'a> Parser<'p, 'a> {
    pub(super) fn new(
        reader: &'p mut Reading<'a>,
        text: &'p str,
        terms: &'p mut Terms,
        pass: Pass,
    ) -> Self {
        Self {
            lexer: Lexer::new(text, reader.dialect),
            reader,
            text,
            terms,
            pass,
            scope: Scope::default(),
            frames: Stack::new(),
            brackets: 0,
            spine: None,
            in_definition: false,
            undeclared: Vec::new(),
            plain_names_end: 0,
            first_loose_index: None,
            has_zero_index: false,
            credit: 0,
        }
    }

    pub(super) fn open(&mut self, construct: Construct, start: u32) {
        self.brackets += u32::from(construct.is_bracket());
        self.frames.push(Frame { construct, start, before: self.spine.take() });
    }

    /// Takes the innermost open construct.
    pub(super) fn pop(&mut self) -> Option<Frame> {
        self.frames.pop().inspect(|frame| self.brackets -= u32::from(frame.construct.is_bracket()))
    }

    pub(super) fn open_lambda(&mut self, symbol: Symbol, start: u32) {
        self.scope.bind(symbol);
        self.open(Construct::Lambda, start);
    }

    pub(super) fn close_lambda(&mut self, domain: Option<Id>, body: Id) -> Id {
        self.terms.push_lambda(self.scope.unbind(), domain, body)
    }

    /// Puts a term to the right of the spine.
    #[inline]
    pub(super) fn append(&mut self, term: Id, start: u32, end: u32) {
        self.spine = Some(match self.spine {
            None => (term, start),
            Some((function, start)) => {
                let application = self.terms.push_application(function, term);
                (self.annotate(application, start, end), start)
            }
        });
    }

    #[inline]
    pub(super) fn annotate(&mut self, id: Id, start: u32, end: u32) -> Id {
        match &mut self.reader.annotate {
            Some(annotate) if self.pass == Pass::Final => {
                let term = self.terms.term(id);
                let term = annotate(self.terms, term, start as usize..end as usize);
                self.terms.id(term)
            }
            _ => id,
        }
    }

    #[inline]
    pub(super) fn step(&mut self, token: Token) -> Result<()> {
        if self.credit == 0 {
            self.make_room(0, token)?;
        }
        self.credit -= 1;
        Ok(())
    }

    /// Checks the limits, with room for `nodes` and for the next stride.
    #[cold]
    pub(super) fn make_room(&mut self, nodes: usize, token: Token) -> Result<()> {
        self.credit = STRIDE.min(self.text.len() + 1);
        let held = self.text.len() + self.frames.memory() + self.scope.memory();
        // Definitions that passed their rehearsal go in whole: one left half made would hide an
        // earlier one of its name for ever.
        let is_committed = self.in_definition && self.pass == Pass::Final;
        let limits = if is_committed { &Limits::new() } else { &self.reader.limits };
        reserve(self.terms, nodes + self.credit * NODES_PER_STEP, held, limits)
            .map_err(|stop| SyntaxError::limit(self.text, token.span(), stop))
    }

    #[inline]
    pub(super) fn slice(&self, token: Token) -> &'p str {
        &self.text[token.span()]
    }

    #[inline]
    pub(super) fn symbol(&mut self, name: Token) -> Symbol {
        let text = self.slice(name);
        if self.reader.dialect == Dialect::Letters && text.contains(PRINTED_PRIMES) {
            return self.scope.symbol(&text.replace(PRINTED_PRIMES, "'"), self.terms);
        }
        self.scope.symbol(text, self.terms)
    }

    pub(super) fn expect(&mut self, kind: Kind, what: &str) -> Result<Token> {
        let token = self.lexer.next()?;
        if token.kind == kind { Ok(token) } else { Err(self.expected(what, token)) }
    }

    pub(super) fn error(&self, token: Token, message: impl Into<String>) -> SyntaxError {
        SyntaxError::new(self.text, token.span(), message)
    }

    pub(super) fn unexpected(&self, token: Token) -> SyntaxError {
        self.error(token, format!("unexpected {}", excerpt(self.slice(token))))
    }

    pub(super) fn expected(&self, what: &str, found: Token) -> SyntaxError {
        let description = match found.kind {
            Kind::End => "the end of the text".into(),
            Kind::LineEnd => "the end of the line; indent the next line to go on with it".into(),
            _ => excerpt(self.slice(found)),
        };
        self.error(found, format!("expected {what}, found {description}"))
            .with_unfinished(found.kind == Kind::End)
    }
}
