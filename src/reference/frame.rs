//! The frames that contexts are made of.

use super::name::Name;
use super::support::List;
use crate::term::Branch;

/// The frames around a hole, the innermost first.
pub(super) type Context<T> = List<Frame<T>>;

/// A node with a hole for one child. It is named after the hole, and holds the rest.
#[derive(Clone)]
pub(super) enum Frame<T> {
    /// `[] N`
    Operator(T),
    /// `M []`
    Operand(T),
    /// `λ.[]`
    Body(Name),
}

impl<T> Frame<T> {
    pub(super) fn branch(&self) -> Branch {
        match self {
            Self::Operator(_) => Branch::Function,
            Self::Operand(_) => Branch::Argument,
            Self::Body(_) => Branch::Body,
        }
    }
}
