//! The readers and printers, through the public interface.

mod formats;
mod generate;
mod lam;
mod prelude;
mod round_trip;
