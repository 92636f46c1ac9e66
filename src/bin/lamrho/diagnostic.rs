//! Errors, warnings and notes, and how they are shown.

use std::fmt::Display;
use std::io::{self, Write};
use std::ops::Range;
use std::rc::Rc;

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};

use crate::source::{InputFormat, Source};

/// How many characters of a long line are shown on either side of the start of a place.
const CONTEXT: usize = 48;

/// The exit status.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Status {
    Done = 0,
    /// Different terms, or a program that went wrong.
    Negative = 1,
    BadInput = 2,
    Stopped = 3,
    Interrupted = 130,
}

/// Some bytes of a source.
#[derive(Clone)]
pub(crate) struct Place {
    pub(crate) source: Rc<Source>,
    pub(crate) span: Range<usize>,
}

/// Why a command ended early.
pub(crate) struct Failure {
    pub(crate) status: Status,
    message: String,
    place: Option<Place>,
    help: Vec<String>,
}

pub(crate) type Outcome<T = ()> = Result<T, Failure>;

impl Failure {
    pub(crate) fn new(status: Status, message: impl Display) -> Self {
        Self { status, message: message.to_string(), place: None, help: Vec::new() }
    }

    pub(crate) fn bad_input(message: impl Display) -> Self {
        Self::new(Status::BadInput, message)
    }

    pub(crate) fn stopped(message: impl Display) -> Self {
        Self::new(Status::Stopped, message)
    }

    /// A failure to write a result. A reader that has seen enough is no error.
    pub(crate) fn of_output(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Self::new(Status::Done, ""),
            _ => Self::bad_input(format!("cannot write the result: {error}")),
        }
    }

    /// Gives the failure a place, unless it has one.
    pub(crate) fn at(mut self, place: impl Into<Option<Place>>) -> Self {
        self.place = self.place.or(place.into());
        self
    }

    pub(crate) fn help(mut self, help: impl Display) -> Self {
        self.help.push(help.to_string());
        self
    }

    pub(crate) fn report(&self) -> Status {
        if self.status != Status::Done {
            show(Level::ERROR, &self.message, self.place.as_ref(), &self.help);
        }
        self.status
    }
}

pub(crate) fn warn(message: impl Display, place: Option<&Place>, help: &[String]) {
    show(Level::WARNING, &message.to_string(), place, help);
}

pub(crate) fn note(message: impl Display) {
    show(Level::NOTE, &message.to_string(), None, &[]);
}

/// Writes to standard error. If that fails there is nowhere left to say so.
pub(crate) fn tell(text: impl Display) {
    let _ = io::stderr().write_all(text.to_string().as_bytes());
}

fn show(level: Level<'_>, message: &str, place: Option<&Place>, help: &[String]) {
    let mut group = Group::with_title(level.primary_title(harmless(message)));
    if let Some(Place { source, span }) = place {
        let name = harmless(&source.name);
        if source.format == InputFormat::Blc8 {
            group = group.element(Origin::path(format!("{name}, byte {}", span.end)));
        } else {
            let excerpt = Excerpt::new(source.text(), span);
            let origin = Origin::path(name).line(excerpt.line).char_column(excerpt.column);
            let snippet = Snippet::source(excerpt.text).line_start(excerpt.line);
            let mark = AnnotationKind::Primary.span(excerpt.span);
            group = group.element(origin).element(snippet.annotation(mark));
        }
    }
    let group = group.elements(help.iter().map(|help| Level::HELP.message(harmless(help))));
    // The stream drops the colours in a pipe and under `NO_COLOR`.
    let _ = writeln!(anstream::stderr(), "{}", Renderer::styled().render(&[group]));
}

/// Replaces what a terminal would act on.
fn harmless(text: &str) -> String {
    text.replace(|character: char| character.is_control() && character != '\t', "\u{fffd}")
}

/// The part of a line around a place. A line may be many megabytes long.
struct Excerpt {
    text: String,
    span: Range<usize>,
    line: usize,
    column: usize,
}

impl Excerpt {
    fn new(text: &str, span: &Range<usize>) -> Self {
        let (before, after) = text.split_at(span.start);
        let line = 1 + before.bytes().filter(|&byte| byte == b'\n').count();
        let before = before.rsplit('\n').next().unwrap_or_default();
        let after = after.split('\n').next().unwrap_or_default();
        let column = 1 + before.chars().count();

        let mut text = match before.char_indices().rev().nth(CONTEXT) {
            Some((cut, _)) => format!("...{}", harmless(&before[cut..])),
            None => harmless(before),
        };
        let cut = after.char_indices().nth(CONTEXT).map_or(after.len(), |(cut, _)| cut);
        let (marked, rest) = after[..cut].split_at(span.len().min(cut));
        let start = text.len();
        text += &harmless(marked);
        let span = start..text.len();
        text += &harmless(rest);
        text += if cut < after.len() { "..." } else { " " };
        Self { text, span, line, column }
    }
}
