//! Takes the terms of a source, one after another.

use std::ops::Range;
use std::rc::Rc;

use lamrho::syntax::{Reader, SyntaxError, Warning, blc, outline};
use lamrho::{Limits, Stop, Term, Terms};
use lamrho_command::memory::Limit;

use crate::advice::{self, Advice};
use crate::choices::InputFormat;
use crate::diagnostic::{self, Failure, Outcome, Place, Status};
use crate::source::Source;
use crate::watch::out_of_memory;

/// What a source holds after its definitions.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Content {
    Term,
    /// A term, and in blc8 the start of its input.
    Program,
    TermOnEachLine,
    Nothing,
    TermOrNothing,
}

pub(crate) struct Input {
    source: Rc<Source>,
    content: Content,
    reader: Reader<'static>,
    limits: Limits,
    memory: Limit,
    /// The part that was read last.
    part: Option<Range<usize>>,
    trailing_bytes: usize,
    /// The advice on notations that has been given, which later lines need not repeat.
    given: Vec<Advice>,
    /// Whether advice is for the REPL.
    pub(crate) is_at_prompt: bool,
}

impl Input {
    pub(crate) fn new(
        source: &Rc<Source>,
        content: Content,
        reader: Reader<'static>,
        limits: &Limits,
        memory: Limit,
    ) -> Self {
        let dialect = source.format.dialect().unwrap_or_default();
        let (source, limits) = (Rc::clone(source), limits.clone());
        let reader = reader.dialect(dialect).limits(limits.clone());
        Self {
            source,
            content,
            reader,
            limits,
            memory,
            part: None,
            trailing_bytes: 0,
            given: Vec::new(),
            is_at_prompt: false,
        }
    }

    /// The same input from its start, for another reader.
    pub(crate) fn again(&self, reader: Reader<'static>) -> Self {
        Self::new(&self.source, self.content, reader, &self.limits, self.memory)
    }

    /// Moves to the next line, or to the whole source, and tells whether there is one.
    pub(crate) fn advance(&mut self) -> bool {
        let text = self.source.text();
        let start = self.part.as_ref().map_or(0, |part| part.end + 1);
        let Some(rest) = text.get(start..) else { return false };
        let length = match (self.content, self.source.format.dialect()) {
            (Content::TermOnEachLine, Some(dialect)) => outline::entry_length(rest, dialect),
            (Content::TermOnEachLine, None) => rest.find('\n').unwrap_or(rest.len()),
            _ => rest.len(),
        };
        self.part = Some(start..start + length);
        true
    }

    /// Reads the part that [`advance`](Self::advance) moved to.
    pub(crate) fn read(&mut self, terms: &mut Terms) -> Outcome<Option<Term>> {
        let text = &self.source.text()[self.part()];
        let bits = blc::Reader::new(&self.limits).merge(self.content == Content::Program);
        let outcome = match (self.source.format, self.content) {
            (InputFormat::Blc8, _) => {
                bits.parse_bytes(self.source.bytes(), terms).map(|(term, rest)| {
                    self.trailing_bytes = rest.len();
                    Some(term)
                })
            }
            (InputFormat::Blc, content)
                if !matches!(content, Content::Term | Content::Program)
                    && text.trim().is_empty() =>
            {
                Ok(None)
            }
            (InputFormat::Blc, _) => bits.parse(text, terms).map(Some),
            (_, Content::Term | Content::Program) => self.reader.term(text, terms).map(Some),
            (_, Content::Nothing) => self.reader.definitions(text).map(|()| None),
            _ => self.reader.read(text, terms),
        };
        outcome.map_err(|error| self.explain(&error))
    }

    /// What follows a term in blc8.
    pub(crate) fn trailing_bytes(&self) -> &[u8] {
        let bytes = self.source.bytes();
        &bytes[bytes.len() - self.trailing_bytes..]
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
        self.reader.free_variables().iter().map(|span| &self.text()[span.clone()])
    }

    fn text(&self) -> &str {
        &self.source.text()[self.part()]
    }

    pub(crate) fn show_warnings(&mut self) {
        for warning in self.reader.warnings().to_vec() {
            let place = self.place(warning.span());
            match warning {
                Warning::RecursiveLet(_) if self.content == Content::Nothing => {
                    let help = "a definition may be recursive; so may a let in an input read with \
                                --from ait";
                    diagnostic::warn(warning, Some(&place), &[help.into()]);
                }
                _ => self.warn(&warning.to_string(), Some(&place), advice::on_warning(&warning)),
            }
        }
        if let Some((message, advice)) = advice::on_success(&self.source, self.text()) {
            self.warn(message, Some(&self.place(0..0)), advice);
        }
        if self.trailing_bytes > 0 && self.content != Content::Program {
            let (name, count) = (&self.source.name, self.trailing_bytes);
            let message =
                format!("{name} has {count} more byte(s) after the term; they are ignored");
            let help = advice::on_bytes(self.source.bytes()).map(|advice| self.help(advice));
            diagnostic::warn(message, None, help.as_slice());
        }
    }

    fn warn(&mut self, message: &str, place: Option<&Place>, advice: Advice) {
        if advice.format.is_some_and(|format| format != InputFormat::Ait) {
            if self.given.contains(&advice) {
                return;
            }
            self.given.push(advice);
        }
        diagnostic::warn(message, place, &[self.help(advice)]);
    }

    fn help(&self, advice: Advice) -> String {
        advice.spell(self.is_at_prompt)
    }

    fn explain(&self, error: &SyntaxError) -> Failure {
        let status = if error.is_limit() { Status::Stopped } else { Status::BadInput };
        let failure = Failure::new(status, error.message()).at(self.place(error.span()));
        if self.content == Content::Nothing && !error.is_limit() {
            return failure.help("--load takes a file of definitions in the lam syntax");
        }
        match advice::on_error(&self.source, self.text(), error, &self.limits) {
            Some(advice) => failure.help(self.help(advice)),
            None if error.message() == Stop::Memory.to_string() => {
                out_of_memory(self.memory).at(self.place(error.span()))
            }
            None => failure,
        }
    }
}
