//! Evaluation to weak head form: the hot loop, and the service that it needs.
//!
//! On the lazy engine an evaluation has a [mode](super::code::Mode). A folded one reduces no
//! constant. A direct one reduces them all, and pauses with a question for the solver at a rule that
//! is not a case. Neither calls the solver.

mod block;
mod case;
mod closed;
mod constant;
mod continuation;
mod direct;
mod evaluator;
#[cfg(native_code)]
mod hand_over;
mod interpret;
mod rare;
mod service;
mod settle;
mod stack;
mod state;
mod unfold;

pub(crate) use closed::check_is_closed;
pub(crate) use constant::refuse_primitive;
pub(crate) use evaluator::{Evaluator, GATE};
