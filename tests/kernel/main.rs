//! The machines, through the public interface: against the oracle, and in directed cases.

mod by_value;
mod callbacks;
mod choices;
mod collections;
mod costs;
mod deep;
mod definitions;
mod exhaustive;
mod fairness;
mod fixture;
mod graph;
mod handles;
pub mod harness;
mod history;
mod host;
mod limits;
mod properties;
mod regressions;
mod rules;
mod shipped;
mod signature;
mod terms;
mod verdicts;
mod waste;
mod watchdog;
