//! Gets inputs from where they are.

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, IsTerminal, Read};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use clap::ValueEnum;
use lamrho::syntax::MAX_INPUT;

use crate::decode::decode;
use crate::diagnostic::{self, Failure, Outcome};
use crate::memory;

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(crate) enum InputFormat {
    /// `\x y.b`, `let`, definitions and numerals
    Lam,
    /// John Tromp's dialect: `\x\y b`, and recursive lets
    Ait,
    /// Indices from 0: `\ \ 1 0`
    Debruijn,
    /// Binary lambda calculus, in the characters 0 and 1
    Blc,
    /// Binary lambda calculus, in bytes
    Blc8,
}

#[derive(Clone, PartialEq, Eq)]
pub(crate) enum Origin {
    File(PathBuf),
    Text(OsString),
    StandardInput,
}

impl Origin {
    pub(crate) fn path(path: PathBuf) -> Self {
        if path == Path::new("-") { Self::StandardInput } else { Self::File(path) }
    }

    fn format(&self) -> InputFormat {
        let Self::File(path) = self else { return InputFormat::Lam };
        match path.extension() {
            Some(extension) if extension.eq_ignore_ascii_case("blc") => InputFormat::Blc,
            Some(extension) if extension.eq_ignore_ascii_case("blc8") => InputFormat::Blc8,
            _ => InputFormat::Lam,
        }
    }
}

pub(crate) struct Source {
    pub(crate) name: String,
    pub(crate) format: InputFormat,
    /// Every line ends in LF. Empty in the format that is not text.
    text: String,
    bytes: Vec<u8>,
}

impl Source {
    /// A source that is already in memory as text.
    pub(crate) fn new(name: &str, format: InputFormat, text: String) -> Rc<Self> {
        Self::of_bytes(name, format, text.into_bytes(), usize::MAX).expect("there is no limit")
    }

    /// `None` if decoding would take more than `memory` bytes.
    fn of_bytes(
        name: &str,
        format: InputFormat,
        bytes: Vec<u8>,
        memory: usize,
    ) -> Option<Rc<Self>> {
        let (text, bytes) = match format {
            InputFormat::Blc8 => (String::new(), bytes),
            _ => (decode(bytes, memory)?, Vec::new()),
        };
        Some(Rc::new(Self { name: name.into(), format, text, bytes }))
    }

    /// Reads all of an input, which must fit in `memory` bytes.
    pub(crate) fn open(
        origin: &Origin,
        format: Option<InputFormat>,
        memory: usize,
    ) -> Outcome<Rc<Self>> {
        let (name, bytes): (String, _) = match origin {
            Origin::Text(text) => ("-e".into(), Ok(Some(text.as_encoded_bytes().to_vec()))),
            Origin::File(path) => (path.display().to_string(), read_file(path, memory)),
            Origin::StandardInput => {
                if io::stdin().is_terminal() {
                    diagnostic::note("reading standard input; end it with Ctrl-D");
                }
                ("<stdin>".into(), read_at_most(io::stdin(), 0, memory))
            }
        };
        let too_large = || {
            let limit = memory::show(memory);
            Failure::stopped(format!(
                "{name} is larger than the memory limit of {limit} (--max-memory)"
            ))
        };
        match bytes {
            Ok(Some(bytes)) => {
                Self::of_bytes(&name, format.unwrap_or(origin.format()), bytes, memory)
                    .ok_or_else(too_large)
            }
            Ok(None) if memory < MAX_INPUT => Err(too_large()),
            Ok(None) => Err(Failure::stopped(format!(
                "{name} is too large: an input is limited to {MAX_INPUT} bytes"
            ))),
            Err(error) => Err(unreadable(&name, &error)),
        }
    }

    pub(crate) fn text(&self) -> &str {
        &self.text
    }

    pub(crate) fn bytes(&self) -> &[u8] {
        &self.bytes
    }
}

fn unreadable(name: &str, error: &io::Error) -> Failure {
    let message = format!("cannot read {name}: {error}");
    match error.kind() {
        io::ErrorKind::OutOfMemory => Failure::stopped(message),
        io::ErrorKind::NotFound if name.contains(['\\', 'λ', ' ', '(']) => {
            Failure::bad_input(message).help("to give a term as text, put -e before it")
        }
        _ => Failure::bad_input(message),
    }
}

fn read_file(path: &Path, memory: usize) -> io::Result<Option<Vec<u8>>> {
    let file = File::open(path)?;
    let length = file.metadata()?.len();
    read_at_most(file, length, memory)
}

/// `None` if there is too much. A stream has an `expected` length of 0.
fn read_at_most(reader: impl Read, expected: u64, memory: usize) -> io::Result<Option<Vec<u8>>> {
    let most = memory.min(MAX_INPUT);
    if expected > most as u64 {
        return Ok(None);
    }
    let mut bytes = Vec::new();
    bytes.try_reserve_exact(expected as usize)?;
    reader.take(most as u64 + 1).read_to_end(&mut bytes)?;
    Ok((bytes.len() <= most).then_some(bytes))
}
