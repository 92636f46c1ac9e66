//! Makes entries of lines: cuts a paste apart, and joins the lines of an unfinished definition.

use std::borrow::Cow;
use std::collections::VecDeque;

use lamrho::syntax::{Dialect, Reader, SyntaxError, Warning, outline};
use lamrho::{Limits, Signature};

use super::editor::{Editor, Line};
use crate::diagnostic::Outcome;

const PROMPT: &str = "λ> ";
const NEXT_PROMPT: &str = ".. ";

/// A text that takes more to try out is taken as it is.
const TRIAL_MEMORY: usize = 16 << 20;

pub(super) struct Entries {
    pub(super) editor: Editor,
    /// What has been read and not yet entered.
    waiting: VecDeque<String>,
}

impl Entries {
    pub(super) fn new(editor: Editor) -> Self {
        Self { editor, waiting: VecDeque::new() }
    }

    /// `None` at the end of the input.
    pub(super) fn next(&mut self, trial: &Trial<'_>) -> Outcome<Option<String>> {
        let mut unfinished: Option<String> = None;
        loop {
            let prompt = if unfinished.is_some() { NEXT_PROMPT } else { PROMPT };
            let entry = match (self.piece(prompt, trial)?, unfinished.take()) {
                (Line::Dropped, _) => continue,
                (Line::End, entry) => return Ok(entry),
                (Line::Text(piece), None) => piece,
                (Line::Text(piece), Some(entry)) if self.goes_on(&entry, &piece, trial) => {
                    entry + "\n" + &piece
                }
                (Line::Text(piece), entry) => {
                    self.waiting.push_front(piece);
                    return Ok(entry);
                }
            };
            if trial.lack(&entry).is_none() {
                return Ok(Some(entry));
            }
            unfinished = Some(entry);
        }
    }

    /// Forgets the rest of a paste.
    pub(super) fn discard(&mut self) {
        self.waiting.clear();
    }

    /// A line, a paste that is one text, or else a line of a paste with those indented under it.
    fn piece(&mut self, prompt: &str, trial: &Trial<'_>) -> Outcome<Line> {
        if let Some(piece) = self.waiting.pop_front() {
            return Ok(Line::Text(piece));
        }
        let paste = match self.editor.read(prompt)? {
            Line::Text(text) if text.trim().contains('\n') && !trial.is_one_text(&text) => text,
            line => return Ok(line),
        };
        for line in paste.lines().filter(|line| !line.trim().is_empty()) {
            match self.waiting.back_mut() {
                Some(piece) if is_indented_under(piece, line) => piece.extend(["\n", line]),
                _ => self.waiting.push_back(line.into()),
            }
        }
        Ok(self.waiting.pop_front().map_or(Line::Dropped, Line::Text))
    }

    /// Someone who sees the prompt for a next line need not indent it.
    fn goes_on(&self, entry: &str, piece: &str, trial: &Trial<'_>) -> bool {
        let start = piece.trim_start();
        let is_own_entry = start.is_empty() || start.starts_with(':') || trial.is_definition(piece);
        trial.lack(entry) == Some(Lack::EndOfComment)
            || !start.is_empty() && is_indented_under(entry, piece)
            || start.starts_with(')')
            || start.split_whitespace().next() == Some("in")
            || self.editor.has_prompt() && !is_own_entry
    }
}

fn is_indented_under(first: &str, line: &str) -> bool {
    outline::indentation(line) > outline::indentation(first)
}

#[derive(PartialEq, Eq)]
enum Lack {
    EndOfComment,
    EndOfDefinition,
}

/// Tries texts out, and defines nothing.
pub(super) struct Trial<'a> {
    pub(super) signature: &'a Signature,
    /// `None` for binary lambda calculus.
    pub(super) dialect: Option<Dialect>,
}

impl Trial<'_> {
    /// The text, with a `;` after its last definition if it needs one.
    pub(super) fn finish<'t>(&self, text: &'t str) -> Cow<'t, str> {
        if self.is_definition(text) && self.error(text).is_some() {
            let finished = format!("{text}\n;");
            if self.error(&finished).is_none() {
                return finished.into();
            }
        }
        text.into()
    }

    fn lack(&self, text: &str) -> Option<Lack> {
        let is_definition = self.is_definition(text);
        if !is_definition && !text.contains("/*") {
            return None;
        }
        let text = self.finish(text);
        let error = self.error(&text).filter(SyntaxError::is_unfinished)?;
        match &text[error.span()] {
            "/*" => Some(Lack::EndOfComment),
            _ => is_definition.then_some(Lack::EndOfDefinition),
        }
    }

    fn is_definition(&self, text: &str) -> bool {
        self.dialect.is_some_and(|dialect| outline::is_definition(text, dialect))
    }

    /// Whether a text is definitions and at most one term.
    fn is_one_text(&self, text: &str) -> bool {
        let Some(mut reader) = self.reader() else { return !text.contains(':') };
        let is_second_term = |warning: &Warning| matches!(warning, Warning::SecondTerm(_));
        reader.check(text).err().is_none_or(|error| error.is_limit())
            && !reader.warnings().iter().any(is_second_term)
    }

    fn error(&self, text: &str) -> Option<SyntaxError> {
        self.reader()?.check(text).err().filter(|error| !error.is_limit())
    }

    fn reader(&self) -> Option<Reader<'static>> {
        let limits = Limits::new().memory(TRIAL_MEMORY);
        Some(Reader::new(self.signature).dialect(self.dialect?).limits(limits))
    }
}
