//! The readers and printers, through the public interface.

mod generate;
mod lam;
mod round_trip;
