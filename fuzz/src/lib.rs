//! What the fuzz targets share: the generators and checks of the property tests.

#[path = "../../tests/kernel/harness/mod.rs"]
pub mod harness;

use harness::{Check, Report};

/// Runs one case, and prints its steps if `LAMRHO_TRACE` is set.
pub fn run(check: Check, bytes: &[u8]) {
    check(bytes, &mut Report::from_environment());
}
