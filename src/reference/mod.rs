//! The slow, obvious semantics.

mod arithmetic;
mod oracle;
mod session;
mod support;
mod tree;

pub use oracle::Oracle;
