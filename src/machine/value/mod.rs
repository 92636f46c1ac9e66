//! Making and reading objects without evaluating them.

mod arithmetic;
mod assignments;
mod binder;
mod closure;
mod core;
mod environment;
mod liveness;
mod memo;
mod occurrence;
mod pause;
mod span;
mod spines;
mod substitution;

pub(crate) use self::core::Core;
pub(crate) use self::pause::{Callee, Pause, Reply};
