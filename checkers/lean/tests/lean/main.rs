//! The tests of the checker, as one program.

mod arithmetic;
mod command;
mod computation;
mod conversion;
mod corpus;
mod format;
mod inductives;
#[cfg(unix)]
mod inputs;
mod judge;
mod levels;
mod literals;
mod mutants;
mod quotients;
mod reported;
mod scale;
mod source;
mod typing;
