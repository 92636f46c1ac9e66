//! Gets inputs from where they are.

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, IsTerminal, Read};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use lamrho::syntax::MAX_INPUT;

use crate::choices::InputFormat;
use crate::diagnostic::{self, Failure, Outcome};
use crate::memory;
use crate::source::Source;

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

    fn format(&self, bytes: &[u8]) -> InputFormat {
        let Self::File(path) = self else { return InputFormat::Lam };
        match path.extension() {
            // The convention is that `.Blc` is bytes, but a text of bits may be named so too.
            Some(extension) if extension == "Blc" && !is_text_of_bits(bytes) => InputFormat::Blc8,
            Some(extension) if extension.eq_ignore_ascii_case("blc") => InputFormat::Blc,
            Some(extension) if extension.eq_ignore_ascii_case("blc8") => InputFormat::Blc8,
            _ => InputFormat::Lam,
        }
    }

    /// Reads all of an input, which must fit in `memory` bytes.
    pub(crate) fn open(&self, format: Option<InputFormat>, memory: usize) -> Outcome<Rc<Source>> {
        let (name, bytes): (String, _) = match self {
            Self::Text(text) => ("-e".into(), Ok(Some(text.as_encoded_bytes().to_vec()))),
            Self::File(path) => (path.display().to_string(), read_file(path, memory)),
            Self::StandardInput => {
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
            Ok(Some(bytes)) => Source::of_bytes(
                &name,
                format.unwrap_or_else(|| self.format(&bytes)),
                bytes,
                memory,
            )
            .ok_or_else(too_large),
            Ok(None) if memory < MAX_INPUT => Err(too_large()),
            Ok(None) => Err(Failure::stopped(format!(
                "{name} is too large: an input is limited to {MAX_INPUT} bytes"
            ))),
            Err(error) => Err(unreadable(&name, &error)),
        }
    }
}

/// Whether there are bits, and beside them only white space, zero bytes and byte-order marks.
fn is_text_of_bits(bytes: &[u8]) -> bool {
    bytes.iter().any(|byte| b"01".contains(byte))
        && bytes.iter().all(|byte| b"01 \t\r\n\0\xef\xbb\xbf\xfe\xff".contains(byte))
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
