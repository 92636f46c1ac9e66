//! The differential checks. Each is a [`Check`](super::Check), and a fuzz target.

mod conversion;
mod costs;
mod evaluation;
mod graph;
mod laws;
mod numerals;
mod patterns;
mod programs;
mod readers;
mod rewriting;
mod session;
mod slices;
mod tiers;

pub use conversion::conversion;
pub use costs::costs;
pub use evaluation::{by_value, normalize};
pub use graph::graph;
pub use laws::laws;
pub use numerals::numerals;
pub use patterns::patterns;
pub use programs::{long_programs, programs};
pub use readers::readers;
pub use rewriting::rewriting;
pub use session::session;
pub use slices::slices;
pub use tiers::tiers;

/// The oracle gives up on a query that needs more reductions than this.
const ORACLE_FUEL: u64 = 3_000;
