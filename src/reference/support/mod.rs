//! What lets naive code obey limits and stay off the native stack. No semantics lives here.

mod collections;
mod memory;
mod meter;
mod trampoline;

pub(super) use collections::{List, Map, Stack};
pub(super) use memory::{Charge, GROWTH, Shared, Weighed};
pub(super) use meter::{Meter, Reduction};
pub(super) use trampoline::{Call, call, complete};
