//! Why an export is not accepted.

use std::fmt;

use lamrho::{Error, SignatureError, Stop};

/// The size of the largest natural that is computed. Lean itself allows exponents up to 2^24.
pub(crate) const NATURAL_BITS: usize = 1 << 27;

pub(crate) type Result<T> = std::result::Result<T, Failure>;

/// The cause is boxed, to keep the results of the hot functions small.
#[derive(Debug)]
pub(crate) struct Failure(Box<Cause>);

#[derive(Debug)]
pub(crate) enum Cause {
    /// The export is malformed or breaks a rule of the theory.
    Rejected(String),
    /// The export needs more than a limit allows, or a feature that is missing.
    Declined(String),
    /// The input could not be read.
    Unreadable(std::io::Error),
    /// The kernel gave no answer, which is never a verdict.
    Kernel(Error),
}

impl Failure {
    #[cold]
    pub(crate) fn rejected(reason: impl Into<String>) -> Self {
        Self(Box::new(Cause::Rejected(reason.into())))
    }

    #[cold]
    pub(crate) fn declined(reason: impl Into<String>) -> Self {
        Self(Box::new(Cause::Declined(reason.into())))
    }

    pub(crate) fn cause(&self) -> &Cause {
        &self.0
    }
}

/// Rejects the export, for the formatted reason, unless the condition holds.
macro_rules! require {
    ($condition:expr, $($reason:tt)+) => {
        let holds: bool = $condition;
        if !holds {
            return Err($crate::failure::Failure::rejected(format!($($reason)+)));
        }
    };
}
pub(crate) use require;

impl From<Error> for Failure {
    #[cold]
    fn from(error: Error) -> Self {
        let error = match error {
            Error::Host(inner) => match inner.downcast::<Self>() {
                Ok(failure) => return *failure,
                Err(other) => Error::Host(other),
            },
            other => other,
        };
        Self(Box::new(Cause::Kernel(error)))
    }
}

/// The way out of a host function or the hook. A stop stays a stop, since the kernel may have
/// set the deadline itself.
impl From<Failure> for Error {
    #[cold]
    fn from(failure: Failure) -> Self {
        match *failure.0 {
            Cause::Kernel(error) => error,
            _ => Self::Host(Box::new(failure)),
        }
    }
}

impl From<SignatureError> for Failure {
    fn from(error: SignatureError) -> Self {
        Self::declined(format!("the kernel cannot hold a definition or rule: {error}"))
    }
}

impl From<std::io::Error> for Failure {
    fn from(error: std::io::Error) -> Self {
        Self(Box::new(Cause::Unreadable(error)))
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.cause() {
            Cause::Rejected(reason) | Cause::Declined(reason) => formatter.write_str(reason),
            Cause::Unreadable(error) => error.fmt(formatter),
            Cause::Kernel(Error::Stopped(Stop::NaturalSize)) => {
                write!(formatter, "a native natural is limited to {NATURAL_BITS} bits")
            }
            Cause::Kernel(error) => error.fmt(formatter),
        }
    }
}

impl std::error::Error for Failure {}
