//! The readers and printers, through the public interface.

mod formats;
mod generate;
mod lam;
mod notations;
mod prelude;
mod round_trip;
mod version_one;
