//! A checker for Lean 4 exports, on the lamrho kernel. Start with [`check`], or with [`judge()`] for
//! a proof from someone whom you do not trust.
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
//! | `checker`, `run` | One thread, and all threads |
//! | `judge` | What an export proves, from which axioms, and what needs no check |
//! | `json`, `command` | The command line |

mod checker;
mod command;
mod export;
mod failure;
mod inductive;
mod json;
mod judge;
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
pub use judge::{Demands, Reference, judge};
pub use run::{Settings, check};
pub use verdict::{Accepted, Refusal, Report, Timing, Verdict};
