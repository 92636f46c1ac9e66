//! Why a file was not accepted.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use lamrho::Stop;
use lamrho_command::input;
use lamrho_command::text::escape;
use lamrho_driver::ThreadError;

/// The exit status for [`Cause::Undecided`].
pub(crate) const UNDECIDED: u8 = 3;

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
    /// Its only line ends are those that [`Self::with_line`] has added.
    pub(crate) message: String,
    /// The kernel's limit, if that is what the message ends with.
    pub(crate) stop: Option<Stop>,
}

impl Failure {
    fn new(cause: Cause, line: &str) -> Self {
        Self { cause, message: escape(line).into(), stop: None }
    }

    pub(crate) fn ill_typed(line: impl AsRef<str>) -> Self {
        Self::new(Cause::IllTyped, line.as_ref())
    }

    pub(crate) fn invalid(line: impl AsRef<str>) -> Self {
        Self::new(Cause::Invalid, line.as_ref())
    }

    pub(crate) fn usage(line: impl AsRef<str>) -> Self {
        Self::new(Cause::Usage, line.as_ref())
    }

    pub(crate) fn unsupported(feature: impl fmt::Display) -> Self {
        Self::new(Cause::Undecided, &format!("unsupported: {feature}"))
    }

    pub(crate) fn limit(limit: impl fmt::Display) -> Self {
        Self::new(Cause::Undecided, &format!("stopped: {limit}"))
    }

    /// `subject` is the first line below the heading, with its label.
    pub(crate) fn mismatch(subject: &str, found: &str, expected: &str) -> Self {
        Self::ill_typed("type mismatch")
            .with_line(subject)
            .with_line(&format!("  has type: {found}"))
            .with_line(&format!("  expected: {expected}"))
    }

    pub(crate) fn with_line(mut self, line: &str) -> Self {
        self.message.extend(["\n", &escape(line)]);
        self
    }

    pub(crate) fn at(self, place: &Place) -> Self {
        Self { message: format!("{place}: {}", self.message), ..self }
    }

    pub(crate) fn exit_status(&self) -> u8 {
        match self.cause {
            Cause::IllTyped | Cause::Invalid => 1,
            Cause::Usage => 2,
            Cause::Undecided => UNDECIDED,
        }
    }
}

impl From<lamrho::Error> for Failure {
    fn from(error: lamrho::Error) -> Self {
        match error {
            lamrho::Error::Stopped(stop) => Self { stop: Some(stop), ..Self::limit(stop) },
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
        let stem = input::uncompressed_name(path).file_stem().unwrap_or(path.as_os_str());
        let module = if input::is_standard_input(path) {
            "stdin".into()
        } else {
            stem.to_string_lossy().into()
        };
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
        write!(formatter, "{}:{}", input::name(&self.file.path), self.line)?;
        if self.subject.is_empty() {
            Ok(())
        } else {
            write!(formatter, ": in {}", escape(&self.subject))
        }
    }
}
