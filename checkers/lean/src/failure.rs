//! Why an export is not accepted.

use std::fmt;

use lamrho::Stop;

/// The size of the largest natural that is computed.
pub(crate) const NATURAL_BITS: usize = 1 << 28;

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
    /// The kernel has reached a limit, which is never a verdict.
    Stopped(Stop),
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

impl From<Stop> for Failure {
    #[cold]
    fn from(stop: Stop) -> Self {
        Self(Box::new(Cause::Stopped(stop)))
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
            Cause::Stopped(Stop::NaturalSize) => {
                write!(formatter, "a native natural is limited to {NATURAL_BITS} bits")
            }
            Cause::Stopped(stop) => write!(formatter, "stopped: {stop}"),
        }
    }
}

impl std::error::Error for Failure {}

/// `?` for an `Option`, in a function that gives one inside a `Result`.
macro_rules! some {
    ($option:expr) => {
        match $option {
            Some(value) => value,
            None => return Ok(None),
        }
    };
}
pub(crate) use some;
