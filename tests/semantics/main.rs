//! The reference semantics: each against known answers, and all against one another.

mod correspondence;
mod fixture;
mod forms;
mod limits;
mod oracle;
mod random;
mod strategies;
mod traces;
