//! What `lamrho`, `lamrho-lean` and `lamrho-dedukti` have in common as commands.
//!
//! This crate is a part of those three, and promises nothing to other programs.

pub mod flags;
pub mod input;
mod interrupt;
pub mod memory;
pub mod progress;
pub mod text;
pub mod unicode;
pub mod watch;
