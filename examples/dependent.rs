//! The dependent example.
fn main() {}
