//! The stack of the eval/apply machine.

use crate::reference::frame::Frame;
use crate::reference::support::List;
use crate::reference::tree::Tree;

pub(super) type Continuation = List<(Label, Frame<Tree>)>;

/// Why a frame waits.
#[derive(Clone, Copy)]
pub(super) enum Label {
    /// For an operator's weak head normal form, in weak mode.
    C1 = 1,
    /// For a body's normal form.
    C2,
    /// For an operator's weak head normal form, in normal mode.
    C3,
    /// For a stuck operator's normal form.
    C4,
    /// For an operand's normal form.
    C5,
}
