//! The kernel. `docs/architecture.md` gives the whole picture.
//!
//! Each part owns its state, and may use only those before it in this list.
//!
//! | Part | Job |
//! | --- | --- |
//! | `heap` | Objects, allocation and collection |
//! | `code` | Import, the table of rules, and the plain compiler |
//! | `value` | Making and reading objects without evaluating them |
//! | `optimize` | Linking, early evaluation and guards. Leaving it out loses only speed |
//! | `native` | Machine code for hot blocks. Leaving it out loses only speed |
//! | `evaluate` | Weak head forms, folded or direct |
//! | `solve` | Forcing, matching and conversion |
//! | `read` | Normal forms |
//! | `host` | [`Machine`], which holds the parts and is the public interface |
//!
//! No part collects or calls the host. It saves its place and returns a `Pause`, and `host` acts.

// Without the optimiser, what only it calls is left over.
#![cfg_attr(feature = "plain-only", allow(dead_code, unused_imports))]

mod budget;
mod code;
mod evaluate;
mod heap;
mod host;
#[cfg_attr(not(native_code), path = "no_native.rs")]
mod native;
#[cfg_attr(feature = "plain-only", path = "no_optimizer.rs")]
mod optimize;
mod options;
mod read;
mod solve;
mod tuning;
mod value;

pub use self::host::{Head, Io, Machine, Scope, Value, Variable, View};
pub use self::options::{Engine, Options, Tier, Unfold};
#[cfg(feature = "testing")]
pub use self::tuning::Tuning;
