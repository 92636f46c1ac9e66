//! A checker for Dedukti's `.dk` files: the λΠ-calculus modulo rewriting.
//!
//! Every reduction, match and conversion is lamrho's. This program holds the parser, the scopes
//! and the typing rules. See `docs/dedukti.md`.

mod arguments;
mod checker;
mod command;
mod context;
mod decode;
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

use std::process::ExitCode;
use std::{fs, io};

use clap::Parser;
use lamrho_driver::{Console, Event, write_line};

use arguments::Arguments;
use checker::Report;
use failure::{Failure, File, Result};
use files::Disk;
pub use fuzz::fuzz;

/// Runs the command on the arguments of the process.
pub fn main() -> ExitCode {
    match run(&Arguments::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => {
            write_line(io::stderr(), &format!("error: {}", failure.message)).ok();
            ExitCode::from(failure.exit_status())
        }
    }
}

fn run(arguments: &Arguments) -> Result<()> {
    let sizes = arguments.files.iter().filter_map(|path| Some(fs::metadata(path).ok()?.len()));
    let console =
        if arguments.quiet { Console::without_progress() } else { Console::new(Some(sizes.sum())) };
    let opened = |file: &File, bytes| {
        if !file.is_named {
            console.expect_more(bytes as u64);
        }
    };
    reader::check(&arguments.files, &Disk, &arguments.settings(), &opened, &mut |event| {
        match event {
            Event::Report(Report::Output(line)) => console.output(&line),
            Event::Report(Report::Note(_)) if arguments.quiet => Ok(()),
            Event::Report(Report::Note(note)) => console.remark(&format!("note: {note}")),
            Event::Progress(bytes) => {
                console.advance(bytes);
                Ok(())
            }
        }
        .map_err(|error| Failure::usage(format!("cannot write the output: {error}")))
    })
}
