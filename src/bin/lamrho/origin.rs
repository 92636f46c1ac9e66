//! Gets inputs from where they are.

use std::ffi::OsString;
use std::io::{self, IsTerminal, Read};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use lamrho::syntax::MAX_INPUT;
use lamrho_command::input;
use lamrho_command::memory::{self, Limit};

use crate::choices::InputFormat;
use crate::diagnostic::{self, Failure, Outcome};
use crate::source::Source;
use crate::watch::explain_size;

#[derive(Clone, PartialEq, Eq)]
pub(crate) enum Origin {
    File(PathBuf),
    Text(OsString),
    StandardInput,
}

impl Origin {
    pub(crate) fn path(path: PathBuf) -> Self {
        if input::is_standard_input(&path) { Self::StandardInput } else { Self::File(path) }
    }

    fn format(&self, bytes: &[u8]) -> InputFormat {
        let Self::File(path) = self else { return InputFormat::Lam };
        match input::uncompressed_name(path).extension() {
            // The convention is that `.Blc` is bytes, but a text of bits may be named so too.
            Some(extension) if extension == "Blc" && !is_text_of_bits(bytes) => InputFormat::Blc8,
            Some(extension) if extension.eq_ignore_ascii_case("blc") => InputFormat::Blc,
            Some(extension) if extension.eq_ignore_ascii_case("blc8") => InputFormat::Blc8,
            _ => InputFormat::Lam,
        }
    }

    /// Reads all of an input, which must fit the limit.
    pub(crate) fn open(&self, format: Option<InputFormat>, limit: Limit) -> Outcome<Rc<Source>> {
        let memory = limit.bytes;
        // Any bytes may start a term of blc8, so only its name tells that it is compressed.
        let is_raw = format.unwrap_or_else(|| self.format(&[])) == InputFormat::Blc8
            && !matches!(self, Self::File(path) if input::uncompressed_name(path) != path);
        let (name, bytes): (String, _) = match self {
            Self::Text(text) => ("-e".into(), Ok(Some(text.as_encoded_bytes().to_vec()))),
            Self::File(path) => (path.display().to_string(), read(path, is_raw, memory)),
            Self::StandardInput => {
                if io::stdin().is_terminal() {
                    diagnostic::note("reading standard input; end it with Ctrl-D");
                }
                ("<stdin>".into(), read("-".as_ref(), is_raw, memory))
            }
        };
        let too_large = || {
            let size = memory::show(memory);
            let message =
                format!("{name} is larger than the memory limit of {size} (--max-memory)");
            explain_size(Failure::stopped(message), limit)
        };
        match bytes {
            Ok(Some(bytes)) => {
                let format = format.unwrap_or_else(|| self.format(&bytes));
                match input::impostor(&bytes).filter(|_| !is_raw) {
                    Some(advice) => {
                        Err(Failure::bad_input(format!("cannot read {name}: {advice}")))
                    }
                    None => Source::of_bytes(&name, format, bytes, memory).ok_or_else(too_large),
                }
            }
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

/// `None` if there is too much.
fn read(path: &Path, is_raw: bool, memory: usize) -> io::Result<Option<Vec<u8>>> {
    let (stream, most) = (input::open(path)?, memory.min(MAX_INPUT));
    let expected = if input::is_standard_input(path) { 0 } else { path.metadata()?.len() };
    if expected > most as u64 {
        return Ok(None);
    }
    let mut bytes = Vec::new();
    bytes.try_reserve_exact(expected as usize)?;
    let stream = if is_raw { stream } else { input::decompress(stream)?.0 };
    stream.take(most as u64 + 1).read_to_end(&mut bytes)?;
    Ok((bytes.len() <= most).then_some(bytes))
}
