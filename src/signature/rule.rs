//! Rewrite rules, as a signature keeps them.

use crate::term::{Id, Natural};

pub(super) const MAX_PATTERNS: u64 = 1 << 20;

/// A well-formed rule. Its loose indices are its pattern variables.
#[derive(Debug)]
pub(crate) struct Rule {
    pub(crate) head: u32,
    pub(crate) left: Id,
    pub(crate) right: Id,
    /// How many arguments the head has in `left`.
    pub(crate) arity: usize,
    /// The patterns of those arguments, each followed by its own subpatterns.
    pub(crate) patterns: Vec<Pattern>,
}

/// One node of a pattern. A `level` counts the lambdas of the left side from the outside.
#[derive(Debug)]
pub(crate) enum Pattern {
    Constant { constant: u32, arguments: usize },
    Bound { level: usize, arguments: usize },
    Lambda,
    Natural(Natural),
    Successor,
    Variable { index: u32, parameters: Vec<usize> },
}
