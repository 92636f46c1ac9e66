//! Linking, early evaluation and guards. Leaving this out loses only speed.

mod cases;
mod hot;
mod layout;
mod link;
mod plan;
mod select;
mod symbolic;
mod unlink;

pub(crate) use hot::Optimizer;
