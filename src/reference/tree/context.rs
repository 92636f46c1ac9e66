//! Terms with a hole.

use super::Tree;
use crate::reference::support::List;

/// The frames around a hole, the innermost first.
pub(crate) type Context = List<Frame>;

/// A node with a hole for one child. It is named after the hole, and holds the rest.
#[derive(Clone)]
pub(crate) enum Frame {
    /// `[] N`
    Operator(Tree),
    /// `M []`
    Operand(Tree),
}
