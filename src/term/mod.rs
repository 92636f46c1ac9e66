//! Terms: de Bruijn nodes in an arena, behind 32-bit handles.

mod arithmetic;
mod constant;
mod fold;
mod hole;
mod id;
mod names;
mod natural;
mod size;
mod stamp;
mod store;
mod table;
mod walk;

pub(crate) use arithmetic::{Large, Small, compute_large, compute_small};
pub use constant::{Constant, Primitive};
pub(crate) use fold::Fold;
pub(crate) use hole::Hole;
pub(crate) use id::{Id, Shape};
pub(crate) use names::{Name, Names};
pub use natural::{Natural, NaturalError};
pub(crate) use stamp::Stamp;
pub use store::{Branch, Node, Term, Terms};
pub(crate) use table::Table;
