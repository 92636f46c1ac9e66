//! Why a reader refuses a text.

use std::fmt;
use std::ops::Range;

/// Why a text was refused, and where.
///
/// ```
/// use lamrho::{Signature, Terms, syntax};
///
/// let error = syntax::parse("f\n  (x y", &Signature::new(), &mut Terms::new()).unwrap_err();
/// assert_eq!(error.to_string(), "line 2, column 3: this `(` is never closed");
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SyntaxError(Box<Details>);

#[derive(Clone, Debug, PartialEq, Eq)]
struct Details {
    message: String,
    span: Range<usize>,
    line: usize,
    column: usize,
    is_limit: bool,
    is_unfinished: bool,
}

impl SyntaxError {
    #[cold]
    pub(super) fn new(text: &str, span: Range<usize>, message: impl Into<String>) -> Self {
        let before = &text[..span.start];
        let line = 1 + before.matches(['\n', '\r']).count() - before.matches("\r\n").count();
        let column = 1 + before.chars().rev().take_while(|c| !matches!(c, '\n' | '\r')).count();
        Self::at(line, column, span, message.into())
    }

    /// For an input that is not text, and so is one line of bytes.
    #[cold]
    pub(super) fn in_bytes(span: Range<usize>, message: String) -> Self {
        Self::at(1, span.start + 1, span, message)
    }

    fn at(line: usize, column: usize, span: Range<usize>, message: String) -> Self {
        Self(Box::new(Details {
            message,
            span,
            line,
            column,
            is_limit: false,
            is_unfinished: false,
        }))
    }

    #[cold]
    pub(super) fn limit(text: &str, span: Range<usize>, message: impl ToString) -> Self {
        Self::new(text, span, message.to_string()).with_limit(true)
    }

    pub(super) fn with_limit(mut self, is_limit: bool) -> Self {
        self.0.is_limit = is_limit;
        self
    }

    pub(super) fn with_unfinished(mut self, is_unfinished: bool) -> Self {
        self.0.is_unfinished = is_unfinished;
        self
    }

    /// The cause, without the place.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The place, in bytes from the start of the input.
    pub fn span(&self) -> Range<usize> {
        self.0.span.clone()
    }

    /// The line, from 1. LF, CRLF and CR each end a line.
    pub fn line(&self) -> usize {
        self.0.line
    }

    /// The column in characters, from 1.
    pub fn column(&self) -> usize {
        self.0.column
    }

    /// Whether a limit stopped the reader, so that the text may well be correct.
    pub fn is_limit(&self) -> bool {
        self.0.is_limit
    }

    /// Whether the text ended inside a term or a comment, so that another line might complete it.
    pub fn is_unfinished(&self) -> bool {
        self.0.is_unfinished
    }
}

impl fmt::Display for SyntaxError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "line {}, column {}: {}", self.line(), self.column(), self.message())
    }
}

impl std::error::Error for SyntaxError {}

/// Names a character by its code too, because it may be invisible or look like another.
#[cold]
pub(super) fn unexpected_character(text: &str, start: usize, character: char) -> SyntaxError {
    let code = u32::from(character);
    let message = match character {
        char::REPLACEMENT_CHARACTER => {
            "this text is not valid Unicode; if it is in a legacy code page, save it as UTF-8"
                .into()
        }
        '\0' => "unexpected character U+0000; if this is UTF-16, save it as UTF-8".into(),
        '-' => "unexpected `-`; a comment starts with `--`, and a name has no hyphen".into(),
        '‘' | '’' | '′' => format!("unexpected `{character}` (U+{code:04X}); a prime is `'`"),
        '!'..='~' => format!("unexpected `{character}`"),
        _ if character.escape_debug().len() > 1 => format!("unexpected character U+{code:04X}"),
        _ => format!("unexpected `{character}` (U+{code:04X})"),
    };
    SyntaxError::new(text, start..start + character.len_utf8(), message)
}
