//! Turns hot blocks into x86-64 code. Leaving this out loses only speed.
//!
//! A node's blocks and their guards form a [`tree`], which [`translate`] makes one function of.
//! A [`constant`] that has a case gets a function too. Functions jump to each other through a table, and never call out. Whatever one cannot do, it
//! leaves to the interpreter, between two steps of the transition table.

// `dynasm!` converts each register that is chosen at run time.
#![allow(clippy::useless_conversion)]

mod assembly;
mod compiler;
mod constant;
mod gate;
mod load;
mod memory;
mod perf_map;
mod registers;
mod routines;
mod translate;
mod tree;

pub(crate) use compiler::Native;
pub(crate) use gate::{Gate, Registers};
