//! The rewriting example.
fn main() {}
