//! Type checking of expressions.

mod cache;
mod context;
mod node;
mod rules;
mod value;

pub(crate) use self::context::{Context, Memory};
