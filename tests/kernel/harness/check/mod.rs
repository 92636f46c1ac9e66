//! The differential checks. Each is a [`Check`](super::Check), and a fuzz target.

mod conversion;
mod evaluation;
mod laws;
mod patterns;
mod readers;
mod session;
mod tiers;

pub use conversion::conversion;
pub use evaluation::{by_value, normalize};
pub use laws::laws;
pub use patterns::patterns;
pub use readers::readers;
pub use session::session;
pub use tiers::tiers;

/// The oracle gives up on a query that needs more reductions than this.
const ORACLE_FUEL: u64 = 3_000;
