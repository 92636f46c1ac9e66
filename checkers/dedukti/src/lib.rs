//! A checker for Dedukti's `.dk` files: the λΠ-calculus modulo rewriting.
//!
//! Every reduction, match and conversion is lamrho's. This program holds the parser, the scopes
//! and the typing rules. See `docs/dedukti.md`.

mod arguments;
mod checker;
mod command;
mod context;
mod failure;
mod files;
mod fuzz;
mod library;
mod reader;
mod rule;
mod settings;
mod syntax;
mod table;
#[cfg(test)]
mod tests;
mod typing;

use std::io;
use std::process::ExitCode;

use lamrho_command::flags;
use lamrho_driver::{Habits, Session, write_line};

use arguments::Arguments;
use failure::{Failure, Result, UNDECIDED};
use files::Disk;
pub use fuzz::fuzz;
use reader::Message;

const DEFAULT_MEMORY: usize = 2 << 30;

/// Runs the command on the arguments of the process.
pub fn main() -> ExitCode {
    let arguments = flags::parse(std::env::args_os()).unwrap_or_else(|error| error.exit());
    let Err(failure) = run(&arguments) else { return ExitCode::SUCCESS };
    complain(&failure.message);
    failure.exit_status().into()
}

fn complain(message: &str) {
    // There is nowhere left to report a failure of standard error, and the status still tells.
    _ = write_line(io::stderr(), &format!("error: {message}"));
}

fn run(arguments: &Arguments) -> Result<()> {
    let report = Box::new(|reason, place: Option<String>| {
        let place = place.map(|place| place + ": ").unwrap_or_default();
        complain(&format!("{place}stopped: {reason}"));
    });
    let default_memory = Some(DEFAULT_MEMORY);
    let habits = Habits { status: UNDECIDED, default_memory, input_costs: [16, 640], report };
    let session = Session::start(&arguments.shared, habits)
        .map_err(|error| Failure::limit(format!("cannot watch the limits: {error}")))?;
    let mut observe = |message: Message<'_>| {
        match message {
            Message::Output(line) => session.output(line),
            Message::Note(note) => session.remark(&format!("note: {note}")),
        }
        .map_err(|error| Failure::usage(format!("cannot write the output: {error}")))
    };
    let settings = arguments.settings(session.limits());
    let verdict =
        session.run(|board| reader::check(&arguments.files, &Disk, &settings, board, &mut observe));
    verdict.map_err(|mut failure| {
        failure.message.extend(failure.stop.map(|stop| session.blame(stop)));
        failure
    })
}
