//! One pass over a text. Open constructs wait on an explicit stack.
//!
//! Each file uses only those after it here: `file`, `term`, `binders`, `leaves`, `indices`, `state`
//! and `reading`.
//!
//! A spelling that version 1 lacks is recognised only where version 1 had an error.

mod binders;
mod file;
mod indices;
mod leaves;
mod reading;
mod state;
mod term;

pub(super) use file::Expect;
pub(super) use reading::Reading;
