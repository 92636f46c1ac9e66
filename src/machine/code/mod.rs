//! The machine's own copy of terms, and the code that they are compiled to on first use.

mod compile;
mod emit;
mod free;
mod import;
mod instruction;
mod labels;
mod link;
mod plan;
mod source;
mod sweep;
mod symbolic;
mod verify;

pub(crate) use compile::HotSite;
pub(crate) use import::Imports;
pub(crate) use instruction::{
    Charge, Entry, Instruction, MAX_ARITY, MIN_CAPTURES, Operation, REGISTERS, Tag,
};
pub(crate) use source::{Code, Form, NodeId};
pub(crate) use symbolic::Symbolic;
