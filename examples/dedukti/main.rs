//! The dedukti example.
fn main() {}
