//! Turns values into terms: their normal forms, or just as they stand.

mod leaf;
mod normal;
mod quote;
mod reader;

pub(crate) use reader::Reader;
