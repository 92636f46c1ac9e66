//! The `lam` syntax and its dialects.

mod constants;
mod dialect;
mod letters;
mod lexer;
mod naming;
pub mod outline;
mod parser;
mod printer;
mod reader;
mod scope;
mod spelling;

pub use dialect::Dialect;
pub use printer::Printer;
pub use reader::Reader;
