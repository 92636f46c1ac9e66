//! What proof checkers on the lamrho kernel have in common, whatever their theory.
//!
//! - [`check`] runs jobs on several threads, and reports as if there were one.
//! - [`Console`] shows progress and writes lines that are safe for a terminal.
//! - [`flags`] reads the values of `--jobs`, `--max-memory` and `--tier`.

mod board;
mod console;
pub mod flags;
mod pool;
mod queue;
mod session;

#[doc(hidden)]
pub use board::Board;
pub use console::{Console, write_line};
pub use pool::{ThreadError, check, check_monitored};
pub use queue::{Event, Queue, Worker};
#[doc(hidden)]
pub use session::{Habits, Session, SharedFlags};
