//! The command line, as a user runs it.

#![cfg(feature = "cli")]

mod cases;
mod commands;
mod corpus;
mod docs;
mod exec;
mod files;
mod formats;
mod harness;
mod limits;
mod notations;
#[cfg(target_os = "linux")]
mod prompt;
#[cfg(target_os = "linux")]
mod pseudo_terminal;
mod repl;
mod scale;
#[cfg(target_os = "linux")]
mod terminal;
