//! A checker for Dedukti's `.dk` files: the λΠ-calculus modulo rewriting.
//!
//! Every reduction, match and conversion is lamrho's. This program holds the parser, the scopes
//! and the typing rules. See `docs/dedukti.md`.

mod checker;
mod command;
mod context;
mod driver;
mod failure;
mod library;
mod rule;
mod syntax;
#[cfg(test)]
mod tests;
mod typing;

use std::io::{self, Write};
use std::num::NonZeroUsize;
use std::path::Path;
use std::process::ExitCode;
use std::thread;
use std::time::Duration;

use clap::Parser;
use indicatif::{ProgressBar, ProgressStyle};
use lamrho::Limits;
use rustc_hash::FxHashSet;

use checker::Event;
use driver::Settings;
use failure::{Failure, File, Result};

/// Checks Dedukti files.
#[derive(Parser)]
#[command(
    name = "dedukti",
    after_help = "Exit status: 0 accepted; 1 rejected; \
    2 usage or an unreadable file; 3 a limit or an unsupported feature."
)]
struct Arguments {
    /// The files, in dependency order. A module is named after its file
    #[arg(required = true, value_name = "FILE")]
    files: Vec<String>,
    /// Convert and match up to eta
    #[arg(long)]
    eta: bool,
    /// Check on this many threads, at most one for each processor
    #[arg(short, long, value_name = "N", default_value = "1")]
    jobs: NonZeroUsize,
    /// Stop when one conversion or evaluation needs more reductions than this
    #[arg(long, value_name = "N")]
    fuel: Option<u64>,
    /// Stop when one thread's machine needs more mebibytes than this
    #[arg(long, value_name = "MIB", default_value_t = 2048)]
    max_memory: usize,
}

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
    let files = name_modules(&arguments.files)?;
    let limits = Limits::new()
        .fuel(arguments.fuel.unwrap_or(u64::MAX))
        .memory(arguments.max_memory.saturating_mul(1 << 20));
    // Each thread costs a machine's memory, and those beyond the processors gain nothing.
    let threads = thread::available_parallelism().unwrap_or(arguments.jobs).min(arguments.jobs);
    let settings = Settings { eta: arguments.eta, threads: threads.get(), limits };
    let bar = progress_bar(&files);
    let verdict = driver::check(&files, &driver::load_from_disk, &settings, &mut |event| {
        let written = match event {
            Event::Output(line) => bar.suspend(|| write_line(io::stdout(), &line)),
            Event::Note(note) => bar.suspend(|| write_line(io::stderr(), &format!("note: {note}"))),
            Event::Progress(bytes) => {
                bar.inc(bytes as u64);
                Ok(())
            }
        };
        match written {
            // The verdict still matters to a caller that has stopped reading.
            Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
                Err(Failure::usage(format!("cannot write the output: {error}")))
            }
            _ => Ok(()),
        }
    });
    bar.finish_and_clear();
    verdict
}

fn name_modules(paths: &[String]) -> Result<Vec<File<'_>>> {
    let mut seen = FxHashSet::default();
    let files = paths.iter().map(|path| {
        let module = Path::new(path).file_stem().and_then(|stem| stem.to_str()).unwrap_or(path);
        if seen.insert(module) {
            Ok(File { path, module })
        } else {
            Err(Failure::usage(format!("{path} is a second file for the module `{module}`")))
        }
    });
    files.collect()
}

/// A bar that counts bytes of input, and shows only on a terminal.
fn progress_bar(files: &[File]) -> ProgressBar {
    let sizes = files.iter().filter_map(|file| std::fs::metadata(file.path).ok());
    let style =
        ProgressStyle::with_template("{spinner} {wide_bar} {bytes}/{total_bytes} {elapsed}");
    let bar = ProgressBar::new(sizes.map(|metadata| metadata.len()).sum())
        .with_style(style.expect("the template is well formed"));
    if !bar.is_hidden() {
        bar.enable_steady_tick(Duration::from_millis(100));
    }
    bar
}

/// Writes a line, escaping the control characters that a file could aim at the terminal.
fn write_line(mut stream: impl Write, line: &str) -> io::Result<()> {
    let mut text = String::with_capacity(line.len() + 1);
    for letter in line.chars().chain(['\n']) {
        if letter.is_control() && !matches!(letter, '\n' | '\t') {
            text.extend(letter.escape_debug());
        } else {
            text.push(letter);
        }
    }
    stream.write_all(text.as_bytes())
}
