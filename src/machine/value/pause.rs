//! Why a part hands back to the host layer before it has a result.

use crate::error::{Error, Stop};
use crate::machine::code::Symbol;
use crate::machine::heap::Ref;

/// The part has put its place on its own stack, so no reference is in a local variable.
#[derive(Debug)]
pub(crate) enum Pause {
    /// It needs a collection that leaves room for this many words.
    Collect(u32),
    /// It needs an answer for the [`arguments`](super::core::Core::arguments).
    Call(Callee),
    /// A direct evaluation needs the solver to take one step. The solver never passes this on.
    Question,
    /// It needs input that has not been read.
    Input,
    /// Its turn has ended.
    Turn,
    /// It cannot go on.
    Failed(Box<Error>),
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Callee {
    Function(Symbol),
    Hook,
}

/// What the host has answered.
pub(crate) enum Reply {
    /// `None` if the application is stuck.
    Result(Option<Ref>),
    Verdict(bool),
    /// The caller's turn ended first, so it must ask again.
    Cut,
    /// It must ask again once more input has been read.
    NeedsInput,
    Failed(Error),
}

impl From<Error> for Pause {
    #[cold]
    fn from(error: Error) -> Self {
        Self::Failed(Box::new(error))
    }
}

impl From<Stop> for Pause {
    #[cold]
    fn from(stop: Stop) -> Self {
        Error::from(stop).into()
    }
}
