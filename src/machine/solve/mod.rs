//! Forcing, matching and conversion. Each needs the others, so they share one explicit stack.

mod blockers;
mod choice;
mod convert;
mod dispatch;
mod force;
mod matching;
mod meet;
mod reasons;
mod round;
mod schedule;
mod solver;
mod strengthen;
mod task;
mod turn;
mod verdicts;

pub(crate) use solver::Solver;
