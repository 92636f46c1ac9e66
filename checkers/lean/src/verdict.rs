//! What a check comes to.

use std::fmt;
use std::time::Duration;

use lamrho::Stop;
use lamrho_driver::ThreadError;

use crate::export::{Export, Id};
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

/// What [`judge`](crate::judge()) has found.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Report {
    /// Why the export is not accepted. There is at most one, unless
    /// [`keep_going`](crate::Demands::keep_going) is set. Their notes are empty.
    pub refusals: Vec<Refusal>,
    /// How many constants it declares.
    pub declarations: usize,
    /// How many of those needed checking.
    pub needed: usize,
    /// How many of those were skipped, because they rest on a wrong one.
    pub skipped: usize,
    /// The axioms that are used: by the required declarations, or else by any that needed checking.
    pub axioms: Vec<String>,
    /// The ten declarations that took the longest, the slowest first.
    pub slowest: Vec<Timing>,
    /// Warnings, as in [`Accepted::notes`].
    pub notes: Vec<String>,
}

impl Report {
    /// `Ok` if the export is accepted. One rejection outweighs any other refusals.
    pub fn verdict(&self) -> Result<(), Verdict> {
        self.decisive().map_or(Ok(()), |refusal| Err(refusal.verdict))
    }

    pub(crate) fn decisive(&self) -> Option<&Refusal> {
        self.refusals.iter().min_by_key(|refusal| refusal.verdict != Verdict::Rejected)
    }
}

/// How long the check of one declaration took.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Timing {
    /// Its name.
    pub declaration: String,
    /// The time that passed.
    pub time: Duration,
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
    /// The limit that was reached, if any.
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
                Cause::Stopped(stop) => Some(stop),
                _ => None,
            },
            notes: Vec::new(),
        }
    }

    /// A refusal whose cause lies in no line.
    pub(crate) fn nowhere(verdict: Verdict, reason: String) -> Self {
        Self { verdict, line: None, declaration: None, reason, notes: Vec::new(), stop: None }
    }

    /// The rejection of a declaration.
    pub(crate) fn of(export: &Export, id: Id, reason: String) -> Self {
        let line = Some(export.items[export.position(id)].line);
        Self {
            line,
            declaration: Some(export.show(id)),
            ..Self::nowhere(Verdict::Rejected, reason)
        }
    }

    pub(crate) fn is_cancellation(&self) -> bool {
        self.stop == Some(Stop::Cancelled)
    }
}

impl From<ThreadError> for Refusal {
    fn from(error: ThreadError) -> Self {
        Self::nowhere(Verdict::Declined, error.to_string())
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
