//! The public interface: [`Machine`] holds the parts, collects for them, and calls the host.

mod build;
mod call;
mod callback;
mod collect;

mod handles;
mod input;
mod inspect;
mod machine;
mod numeral;
mod scope;
mod stream;
mod view;
mod whole;

pub use handles::{Scope, Value};
pub use input::Io;
pub use machine::Machine;
pub use view::{Head, Variable, View};
