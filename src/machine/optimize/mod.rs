//! Linking, early evaluation and guards. Leaving this out loses only speed.

mod definition;
mod hot;
mod layout;
mod link;
mod plan;

mod symbolic;

pub(crate) use hot::Optimizer;
