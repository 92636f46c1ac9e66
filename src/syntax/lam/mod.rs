//! The `lam` syntax and its dialects.

mod lexer;
mod naming;
mod parser;
mod printer;
mod reader;
mod scope;
mod spelling;

pub use printer::Printer;
pub use reader::{Dialect, Reader};
