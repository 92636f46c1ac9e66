//! The gradual example.
fn main() {}
