//! The command line, as a user runs it.

#![cfg(feature = "cli")]

mod cases;
mod commands;
mod corpus;
mod docs;
mod files;
mod formats;
mod harness;
mod limits;
mod repl;
mod scale;
#[cfg(target_os = "linux")]
mod terminal;
