//! The `lamrho` command.

mod advice;
mod arguments;
mod choices;
mod commands;
mod decode;
mod diagnostic;
mod engine;
mod exec;
mod fault;
mod inline;
mod input;
mod meaning;
mod origin;
mod output;
mod prelude_hint;
mod prompt_writer;
mod repl;
mod session;
mod source;
mod stepping;
mod watch;
mod work;

use std::process::ExitCode;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    let (command, origins) = arguments::parse();
    let status = commands::execute(command, &origins).unwrap_or_else(|failure| failure.report());
    ExitCode::from(status as u8)
}
