//! Takes the terms of a source, one after another.

use std::ops::Range;
use std::rc::Rc;

use lamrho::syntax::{Dialect, Reader, SyntaxError, Warning, blc};
use lamrho::{Limits, Signature, Stop, Term, Terms};

use crate::diagnostic::{self, Failure, Outcome, Place, Status};
use crate::source::{InputFormat, Source};

/// What a source holds after its definitions.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Content {
    Term,
    TermOnEachLine,
    Nothing,
    TermOrNothing,
}

pub(crate) struct Input {
    source: Rc<Source>,
    content: Content,
    reader: Reader<'static>,
    limits: Limits,
    /// The part that was read last.
    part: Option<Range<usize>>,
    trailing_bytes: usize,
}

impl Input {
    pub(crate) fn new(
        source: &Rc<Source>,
        content: Content,
        reader: Reader<'static>,
        limits: &Limits,
    ) -> Self {
        let dialect = match source.format {
            InputFormat::Ait => Dialect::Ait,
            InputFormat::Debruijn => Dialect::DeBruijn,
            _ => Dialect::Lam,
        };
        let (source, limits) = (Rc::clone(source), limits.clone());
        let reader = reader.dialect(dialect).limits(limits.clone());
        Self { source, content, reader, limits, part: None, trailing_bytes: 0 }
    }

    /// The same input from its start, for another reader.
    pub(crate) fn again(&self, reader: Reader<'static>) -> Self {
        Self::new(&self.source, self.content, reader, &self.limits)
    }

    /// Moves to the next line, or to the whole source, and tells whether there is one.
    pub(crate) fn advance(&mut self) -> bool {
        let text = self.source.text();
        let start = self.part.as_ref().map_or(0, |part| part.end + 1);
        let Some(rest) = text.get(start..) else { return false };
        let line_end = if self.content == Content::TermOnEachLine { rest.find('\n') } else { None };
        self.part = Some(start..start + line_end.unwrap_or(rest.len()));
        true
    }

    /// Reads the part that [`advance`](Self::advance) moved to.
    pub(crate) fn read(&mut self, terms: &mut Terms) -> Outcome<Option<Term>> {
        let text = &self.source.text()[self.part()];
        let outcome = match (self.source.format, self.content) {
            (InputFormat::Blc8, _) => blc::parse_bytes(self.source.bytes(), terms, &self.limits)
                .map(|(term, rest)| {
                    self.trailing_bytes = rest.len();
                    Some(term)
                }),
            (InputFormat::Blc, content) if content != Content::Term && text.trim().is_empty() => {
                Ok(None)
            }
            (InputFormat::Blc, _) => blc::parse(text, terms, &self.limits).map(Some),
            (_, Content::Term) => self.reader.term(text, terms).map(Some),
            (_, Content::Nothing) => self.reader.definitions(text).map(|()| None),
            _ => self.reader.read(text, terms),
        };
        outcome.map_err(|error| self.explain(&error))
    }

    pub(crate) fn part(&self) -> Range<usize> {
        self.part.clone().unwrap_or_default()
    }

    /// Some bytes of the part that was read last.
    pub(crate) fn place(&self, span: Range<usize>) -> Place {
        let start = self.part().start;
        Place { source: Rc::clone(&self.source), span: start + span.start..start + span.end }
    }

    /// The line that was read last, if there is a term on each.
    pub(crate) fn line(&self) -> Option<Place> {
        (self.content == Content::TermOnEachLine).then(|| self.place(0..self.part().len()))
    }

    /// The names that the last part leaves free.
    pub(crate) fn free_names(&self) -> impl Iterator<Item = &str> {
        let text = &self.source.text()[self.part()];
        self.reader.free_variables().iter().map(|span| &text[span.clone()])
    }

    pub(crate) fn show_warnings(&self) {
        for warning in self.reader.warnings() {
            let help = match warning {
                Warning::RecursiveLet(_) if self.content == Content::Nothing => {
                    "a definition may be recursive; so may a let in an input read with --from ait"
                }
                Warning::RecursiveLet(_) => "to read lets as recursive, use --from ait",
                _ => "a definition sees itself and the definitions before it",
            };
            diagnostic::warn(warning, Some(&self.place(warning.span())), &[help.into()]);
        }
        if self.trailing_bytes > 0 {
            let (name, count) = (&self.source.name, self.trailing_bytes);
            let message =
                format!("{name} has {count} more byte(s) after the term; they are ignored");
            diagnostic::warn(message, None, &[]);
        }
    }

    fn explain(&self, error: &SyntaxError) -> Failure {
        let status = if error.is_limit() { Status::Stopped } else { Status::BadInput };
        let failure = Failure::new(status, error.message()).at(self.place(error.span()));
        match self.content {
            _ if error.message() == Stop::Memory.to_string() => {
                failure.help("--max-memory sets the limit")
            }
            _ if error.is_limit() || self.source.format != InputFormat::Lam => failure,
            Content::Nothing => {
                failure.help("--load takes a file of definitions in the lam syntax")
            }
            _ if self.is_more_like_ait(error) => {
                failure.help("if this is John Tromp's dialect, read it with --from ait")
            }
            _ => failure,
        }
    }

    /// Whether that dialect's reader gets further than the default one did.
    fn is_more_like_ait(&self, error: &SyntaxError) -> bool {
        let reader = Reader::new(&Signature::new()).limits(self.limits.clone());
        let text = &self.source.text()[self.part()];
        match reader.dialect(Dialect::Ait).read(text, &mut Terms::new()) {
            Ok(term) => term.is_some(),
            Err(other) => other.span().start > error.span().start,
        }
    }
}
