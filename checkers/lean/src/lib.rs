//! A checker for Lean 4 exports, on the lamrho kernel. Start with [`check`].
//!
//! Each module uses only those above it.
//!
//! | Module | Job |
//! | --- | --- |
//! | `universe` | Levels in a canonical form |
//! | `export`, `reader` | The export in memory, and its NDJSON form |
//! | `levels`, `standard` | Levels under values for their parameters, and the declarations that are known by name |
//! | `theory` | What the kernel is told: rules, definitions, arithmetic, and the equalities that need types |
//! | `recognition` | Whether a definition of arithmetic is the function that is computed natively |
//! | `notation` | Terms in messages |
//! | `typing` | The typing rules |
//! | `inductive`, `quotient` | The declarations that bring rules of their own |
//! | `checker`, `run`, `command` | One thread, all threads, and the command line |

mod checker;
mod command;
mod export;
mod failure;
mod inductive;
mod levels;
mod notation;
mod quotient;
mod reader;
mod recognition;
mod run;
mod standard;
mod theory;
mod typing;
mod universe;
mod verdict;

#[doc(hidden)]
pub use command::main;
pub use run::{Settings, check};
pub use verdict::{Accepted, Refusal, Verdict};
