//! Why a file was not accepted.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use lamrho_driver::ThreadError;

pub(crate) type Result<T> = std::result::Result<T, Failure>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Cause {
    /// A term breaks a typing rule. This is the one cause that `#CHECK t : A` turns into `NO`.
    IllTyped,
    /// Any other fault of the input: syntax, scope, the form of a rule, a false assertion.
    Invalid,
    /// A file cannot be found or read, or the output cannot be written.
    Usage,
    /// A limit or a missing feature, which says nothing about the input.
    Undecided,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Failure {
    pub(crate) cause: Cause,
    pub(crate) message: String,
}

impl Failure {
    pub(crate) fn ill_typed(message: impl Into<String>) -> Self {
        Self { cause: Cause::IllTyped, message: message.into() }
    }

    pub(crate) fn invalid(message: impl Into<String>) -> Self {
        Self { cause: Cause::Invalid, message: message.into() }
    }

    pub(crate) fn usage(message: impl Into<String>) -> Self {
        Self { cause: Cause::Usage, message: message.into() }
    }

    pub(crate) fn unsupported(feature: impl fmt::Display) -> Self {
        Self { cause: Cause::Undecided, message: format!("unsupported: {feature}") }
    }

    pub(crate) fn limit(limit: impl fmt::Display) -> Self {
        Self { cause: Cause::Undecided, message: format!("stopped: {limit}") }
    }

    pub(crate) fn at(self, place: &Place) -> Self {
        Self { message: format!("{place}: {}", self.message), ..self }
    }

    pub(crate) fn exit_status(&self) -> u8 {
        match self.cause {
            Cause::IllTyped | Cause::Invalid => 1,
            Cause::Usage => 2,
            Cause::Undecided => 3,
        }
    }
}

impl From<lamrho::Error> for Failure {
    fn from(error: lamrho::Error) -> Self {
        match error {
            lamrho::Error::Stopped(stop) => Self::limit(stop),
            lamrho::Error::Host(error) => Self::invalid(error.to_string()),
            error => Self::unsupported(error),
        }
    }
}

impl From<ThreadError> for Failure {
    fn from(error: ThreadError) -> Self {
        Self::limit(error)
    }
}

/// A file, and the module that it holds.
#[derive(Debug)]
pub(crate) struct File {
    pub(crate) path: PathBuf,
    pub(crate) module: String,
    /// Whether the user named it. What the others print is not shown.
    pub(crate) is_named: bool,
}

impl File {
    pub(crate) fn named(path: &Path) -> Self {
        let module = path.file_stem().unwrap_or(path.as_os_str()).to_string_lossy().into();
        Self { path: path.into(), module, is_named: true }
    }
}

/// Where a message belongs.
#[derive(Clone, Debug)]
pub(crate) struct Place {
    pub(crate) file: Arc<File>,
    pub(crate) line: usize,
    /// The declaration, rule or command; empty if the parser had not got that far.
    pub(crate) subject: String,
}

impl fmt::Display for Place {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}:{}", self.file.path.display(), self.line)?;
        if self.subject.is_empty() { Ok(()) } else { write!(formatter, ": in {}", self.subject) }
    }
}
