//! What a check comes to.

use std::fmt;

use lamrho::Stop;
use lamrho_driver::ThreadError;

use crate::failure::{Cause, Failure};

/// An export in which every declaration is right.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Accepted {
    /// How many constants it declares.
    pub declarations: usize,
    /// The names of its axioms, in order. Its theorems hold only if these do.
    pub axioms: Vec<String>,
    /// Warnings: that it may be cut off, or that an operation is not computed natively.
    pub notes: Vec<String>,
}

/// The ways in which an export is not accepted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// It is malformed, or breaks a rule of the theory.
    Rejected,
    /// It needs more than a limit allows, or a feature that is missing. It may be right.
    Declined,
    /// Reading it failed.
    Unreadable,
}

/// The first place at which an export is not accepted, and why.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Refusal {
    /// What this says about the export.
    pub verdict: Verdict,
    /// The line, counted from 1, if the cause lies in one.
    pub line: Option<u64>,
    /// The name that the line declares, if any.
    pub declaration: Option<String>,
    /// The cause. It may have several lines.
    pub reason: String,
    /// The warnings up to that place, as in [`Accepted::notes`].
    pub notes: Vec<String>,
    /// The limit that was reached, if a flag sets it.
    pub(crate) stop: Option<Stop>,
}

impl Refusal {
    pub(crate) fn new(failure: &Failure, line: u64, declaration: Option<String>) -> Self {
        let (verdict, advice) = match failure.cause() {
            Cause::Rejected(_) => (Verdict::Rejected, ""),
            Cause::Unreadable(_) => (Verdict::Unreadable, ""),
            Cause::Stopped(Stop::Fuel) => (Verdict::Declined, " (see --fuel)"),
            Cause::Stopped(Stop::Memory) => (Verdict::Declined, " (see --max-memory)"),
            Cause::Declined(_) | Cause::Stopped(_) => (Verdict::Declined, ""),
        };
        Self {
            verdict,
            line: Some(line),
            declaration,
            reason: format!("{failure}{advice}"),
            stop: match *failure.cause() {
                Cause::Stopped(stop @ (Stop::Fuel | Stop::Memory)) => Some(stop),
                _ => None,
            },
            notes: Vec::new(),
        }
    }
}

impl From<ThreadError> for Refusal {
    fn from(error: ThreadError) -> Self {
        Self {
            verdict: Verdict::Declined,
            line: None,
            declaration: None,
            reason: error.to_string(),
            stop: None,
            notes: Vec::new(),
        }
    }
}

impl fmt::Display for Refusal {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self.verdict {
            Verdict::Rejected => "rejected",
            Verdict::Declined => "declined",
            Verdict::Unreadable => "unreadable",
        })?;
        if let Some(line) = self.line {
            write!(formatter, " at line {line}")?;
        }
        if let Some(declaration) = &self.declaration {
            write!(formatter, ", in `{declaration}`")?;
        }
        write!(formatter, ": {}", self.reason)
    }
}

impl std::error::Error for Refusal {}
