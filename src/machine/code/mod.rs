//! The machine's own copy of terms, and the code that they are compiled to on first use.

mod access;
mod cases;
mod compile;
mod emit;
mod free;
mod import;
mod instruction;
mod labels;
mod load;
mod rules;
mod sharing;
mod source;
mod stores;
mod sweep;
mod symbols;
mod verify;

pub(crate) use emit::Step;
pub(crate) use instruction::{
    Charge, Entry, HotSite, Instruction, MAX_ARITY, MIN_CAPTURES, Mode, Operation, REGISTERS, Tag,
};
pub(crate) use rules::{
    Action, Branch, Case, END, Pattern, Reducible, Right, Rules, Slot, Test, argument_slot,
};
pub(crate) use source::{Code, Form};
pub(crate) use symbols::{Meaning, Origin, Symbol, Symbols};
pub(crate) use verify::verify;
