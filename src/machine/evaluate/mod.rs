//! Evaluation to weak head form: the hot loop, and the service that it needs.
//!
//! On the lazy engine every constant is inert here, so evaluation never waits for matching or
//! conversion, and is a leaf of their recursion.

mod block;
mod case;
mod closed;
mod constant;
mod continuation;
mod evaluator;
#[cfg(native_code)]
mod hand_over;
mod interpret;
mod rare;
mod service;
mod settle;
mod stack;
mod state;

pub(crate) use closed::check_is_closed;
pub(crate) use constant::refuse_primitive;
pub(crate) use evaluator::{Evaluator, GATE};
