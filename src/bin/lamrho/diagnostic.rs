//! Errors, warnings and notes, and how they are shown.

use std::fmt::{self, Display};
use std::io::{self, Write};
use std::ops::Range;
use std::rc::Rc;

use clap::builder::styling::{AnsiColor, Style};
use lamrho_command::text::harmless;
use unicode_width::UnicodeWidthStr;

use crate::choices::InputFormat;
use crate::source::Source;

/// How many characters of a long line are shown on either side of the start of a place.
const CONTEXT: usize = 60;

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
            show(("error", AnsiColor::Red), &self.message, self.place.as_ref(), &self.help);
        }
        self.status
    }
}

pub(crate) fn warn(message: impl Display, place: Option<&Place>, help: &[String]) {
    show(("warning", AnsiColor::Yellow), &message.to_string(), place, help);
}

pub(crate) fn note(message: impl Display) {
    show(("note", AnsiColor::Green), &message.to_string(), None, &[]);
}

/// Writes to standard error. If that fails there is nowhere left to say so.
pub(crate) fn tell(text: impl Display) {
    let _ = io::stderr().write_all(text.to_string().as_bytes());
}

fn show((level, colour): (&str, AnsiColor), message: &str, place: Option<&Place>, help: &[String]) {
    let (style, bold) = (colour.on_default().bold(), Style::new().bold());
    let mut text = format!("{style}{level}:{style:#} {bold}{}{bold:#}\n", harmless(message));
    if let Some(place) = place {
        text += &Excerpt { place, style }.to_string();
    }
    for help in help {
        text += &format!("{bold}help:{bold:#} {}\n", harmless(help));
    }
    // The stream drops the colours in a pipe and under `NO_COLOR`.
    let _ = anstream::stderr().write_all(text.as_bytes());
}

/// The line of a place, with the place marked. Only a part is shown, as a line may be many
/// megabytes long.
struct Excerpt<'a> {
    place: &'a Place,
    style: Style,
}

impl Display for Excerpt<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { place: Place { source, span }, style } = self;
        let name = harmless(&source.name);
        if source.format == InputFormat::Blc8 {
            return writeln!(formatter, " --> {name}, byte {}", span.end);
        }
        let (before, after) = source.text().split_at(span.start);
        let line = 1 + before.bytes().filter(|&byte| byte == b'\n').count();
        let before = before.rsplit('\n').next().unwrap_or_default();
        let after = after.split('\n').next().unwrap_or_default();
        let column = 1 + before.chars().count();

        let before = match before.char_indices().rev().nth(CONTEXT) {
            Some((cut, _)) if cut > 0 => format!("...{}", harmless(&before[cut..])),
            _ => harmless(before),
        };
        let cut = after.char_indices().nth(CONTEXT).map_or(after.len(), |(cut, _)| cut);
        let (shown, more) = (harmless(&after[..cut]), if cut < after.len() { "..." } else { "" });
        let marks = "^".repeat(harmless(&after[..span.len().min(cut)]).width().max(1));
        let [margin, indent] = [line.to_string().len(), before.width()].map(|n| " ".repeat(n));
        writeln!(formatter, "{margin}--> {name}:{line}:{column}")?;
        writeln!(formatter, "{line} | {before}{shown}{more}")?;
        writeln!(formatter, "{margin} | {indent}{style}{marks}{style:#}")
    }
}
