//! What a reader has to say about a text.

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
}

impl SyntaxError {
    #[cold]
    pub(super) fn new(text: &str, span: Range<usize>, message: impl Into<String>) -> Self {
        let before = &text[..span.start];
        let line = 1 + before.matches(['\n', '\r']).count() - before.matches("\r\n").count();
        let column = 1 + before.chars().rev().take_while(|c| !matches!(c, '\n' | '\r')).count();
        Self(Box::new(Details { message: message.into(), span, line, column, is_limit: false }))
    }

    /// For an input that is not text, and so is one line of bytes.
    #[cold]
    pub(super) fn in_bytes(span: Range<usize>, message: String) -> Self {
        let column = span.start + 1;
        Self(Box::new(Details { message, span, line: 1, column, is_limit: false }))
    }

    #[cold]
    pub(super) fn limit(text: &str, span: Range<usize>, message: impl ToString) -> Self {
        Self::new(text, span, message.to_string()).with_limit(true)
    }

    pub(super) fn with_limit(mut self, is_limit: bool) -> Self {
        self.0.is_limit = is_limit;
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
}

impl fmt::Display for SyntaxError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "line {}, column {}: {}", self.line(), self.column(), self.message())
    }
}

impl std::error::Error for SyntaxError {}

/// A place where a correct text may not mean what its author thinks. Each holds the bytes of a name.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Warning {
    /// The name of a `let` occurs in its own right-hand side, where only
    /// [`Dialect::Ait`](super::Dialect::Ait) binds it.
    RecursiveLet(Range<usize>),
    /// A name is a free variable here, and a later definition gives it a meaning.
    UsedBeforeDefinition(Range<usize>),
}

impl Warning {
    /// The place, in bytes from the start of the input.
    pub fn span(&self) -> Range<usize> {
        let (Self::RecursiveLet(span) | Self::UsedBeforeDefinition(span)) = self;
        span.clone()
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::RecursiveLet(_) => {
                "`let` is not recursive, so this is not the name that is being defined"
            }
            Self::UsedBeforeDefinition(_) => {
                "this name is used before its definition, so here it is a free variable"
            }
        })
    }
}

/// Names a character by its code too, because it may be invisible or look like another.
#[cold]
pub(super) fn unexpected_character(text: &str, start: usize, character: char) -> SyntaxError {
    let code = u32::from(character);
    let message = match character {
        char::REPLACEMENT_CHARACTER => {
            "this text is not valid Unicode; if it is in a legacy code page, save it as UTF-8"
                .into()
        }
        '-' => "unexpected `-`; a comment starts with `--`, and a name has no hyphen".into(),
        '‘' | '’' | '′' => format!("unexpected `{character}` (U+{code:04X}); a prime is `'`"),
        '!'..='~' => format!("unexpected `{character}`"),
        _ if character.escape_debug().len() > 1 => format!("unexpected character U+{code:04X}"),
        _ => format!("unexpected `{character}` (U+{code:04X})"),
    };
    SyntaxError::new(text, start..start + character.len_utf8(), message)
}
