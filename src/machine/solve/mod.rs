//! Forcing, matching and conversion. Each needs the others, so they share one explicit stack.

mod attempt;
mod blockers;
mod convert;
mod dispatch;
mod force;
mod matching;
mod probe;
mod reasons;
mod rules;
mod search;
mod solver;
mod strengthen;
mod task;
mod turns;
mod verdicts;

pub(crate) use solver::Solver;
