//! Generators and differential checks, shared by the property tests and the fuzz targets.
//!
//! A [`Check`] decodes any bytes into a case, and panics if a machine fails on it.

pub mod check;
mod dice;
pub mod garbage;
mod generate;
pub mod judge;
mod observe;
mod report;
pub mod tuning;

pub use report::Report;

/// Runs the case that the bytes stand for.
pub type Check = fn(&[u8], &mut Report);
