//! What a host sees of a weak head form.

use std::any::Any;
use std::sync::Arc;

use smallvec::SmallVec;

use super::handles::Value;
use crate::term::{Constant, Natural, Primitive, Stamp};

/// The identity of a [fresh](crate::Machine::fresh) variable, or of one that a machine made to go
/// under a binder.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Variable {
    pub(super) machine: Stamp,
    pub(super) serial: u64,
}

/// What stands at the head of a weak head form.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Head {
    /// A lambda. It has no arguments; [`apply`](crate::Machine::apply) it to see its body.
    Function,
    /// A variable that the host or the machine made.
    Variable(Variable),
    /// An index that pointed this far past the end of the environment.
    Loose(u32),
    /// A free variable of a term.
    Free(String),
    /// A constant that is opaque, stuck, or left folded.
    Constant(Constant),
    /// A primitive that is stuck or short of arguments.
    Primitive(Primitive),
    /// A native natural.
    Natural(Natural),
    /// A [host value](crate::Machine::host_value).
    Host(Arc<dyn Any + Send + Sync>),
    /// A continuation that `#callcc` captured. It has no arguments.
    Continuation,
}

/// A weak head form: a head applied to arguments.
#[derive(Clone, Debug)]
pub struct View {
    pub(super) head: Head,
    pub(super) arguments: SmallVec<[Value; 4]>,
}

impl View {
    /// The head.
    pub fn head(&self) -> &Head {
        &self.head
    }

    /// The arguments, from left to right. They may be unevaluated.
    pub fn arguments(&self) -> &[Value] {
        &self.arguments
    }
}
