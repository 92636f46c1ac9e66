//! Gets inputs from where they are, and decodes them as they were saved.

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, IsTerminal, Read};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use clap::ValueEnum;
use lamrho::syntax::MAX_INPUT;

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
    pub(crate) fn new(name: impl Into<String>, format: InputFormat, bytes: Vec<u8>) -> Rc<Self> {
        let (text, bytes) = match format {
            InputFormat::Blc8 => (String::new(), bytes),
            _ => (unify_line_ends(decode(bytes)), Vec::new()),
        };
        Rc::new(Self { name: name.into(), format, text, bytes })
    }

    /// Reads all of an input, which must fit in `memory` bytes.
    pub(crate) fn open(
        origin: &Origin,
        format: Option<InputFormat>,
        memory: usize,
    ) -> Outcome<Rc<Self>> {
        let (name, bytes) = match origin {
            Origin::Text(text) => ("-e".into(), Ok(Some(text.as_encoded_bytes().to_vec()))),
            Origin::File(path) => (path.display().to_string(), read_file(path, memory)),
            Origin::StandardInput => {
                if io::stdin().is_terminal() {
                    diagnostic::note("reading standard input; end it with Ctrl-D");
                }
                ("<stdin>".into(), read_at_most(io::stdin(), 0, memory))
            }
        };
        match bytes {
            Ok(Some(bytes)) => Ok(Self::new(name, format.unwrap_or(origin.format()), bytes)),
            Ok(None) if memory < MAX_INPUT => Err(Failure::stopped(format!(
                "{name} is larger than the memory limit of {} (--max-memory)",
                memory::show(memory)
            ))),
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

/// Decodes UTF-8, UTF-16 or UTF-32. What is not valid becomes U+FFFD, which a reader skips in a
/// comment and refuses anywhere else, so no code page is ever guessed.
fn decode(bytes: Vec<u8>) -> String {
    // Without a byte-order mark, zero bytes give the wide forms away: no term has one.
    let zero = bytes.iter().take(64).position(|&byte| byte == 0);
    let (width, big_endian) = match (&bytes[..], zero) {
        ([0xff, 0xfe, 0, 0, ..] | [1..=0xff, _, 0, 0, ..], _) => (4, false),
        ([0, 0, ..], _) => (4, true),
        ([0xff, 0xfe, ..], _) => (2, false),
        ([0xfe, 0xff, ..], _) => (2, true),
        (_, Some(zero)) if looks_wide(&bytes, zero) => (2, zero % 2 == 0),
        _ => (1, false),
    };
    let unit = |unit: &[u8]| match unit.iter().fold(0, |code, &byte| code << 8 | u32::from(byte)) {
        _ if unit.len() < width => char::REPLACEMENT_CHARACTER.into(),
        code if big_endian => code,
        code => code.swap_bytes() >> (32 - 8 * width),
    };
    let units = bytes.chunks(width).map(unit);
    let mut text = match width {
        4 => {
            units.map(|code| char::from_u32(code).unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
        }
        2 => String::from_utf16_lossy(&units.map(|code| code as u16).collect::<Vec<_>>()),
        _ => String::from_utf8(bytes)
            .unwrap_or_else(|error| String::from_utf8_lossy(error.as_bytes()).into_owned()),
    };
    if text.starts_with('\u{feff}') {
        text.remove(0);
    }
    text
}

/// Whether the start is mostly ASCII in two-byte units, or at least `λ` and its like, rather than
/// UTF-8 with a stray zero.
fn looks_wide(bytes: &[u8], zero: usize) -> bool {
    let high_bytes = bytes.iter().take(64).skip(zero % 2).step_by(2);
    let (small, all) =
        high_bytes.fold((0, 0), |(small, all), &byte| (small + usize::from(byte < 9), all + 1));
    bytes.len().is_multiple_of(2) && 2 * small > all
}

fn unify_line_ends(text: String) -> String {
    const OTHERS: [char; 4] = ['\r', '\u{85}', '\u{2028}', '\u{2029}'];
    let has_others = if text.is_ascii() { text.contains('\r') } else { text.contains(OTHERS) };
    if has_others { text.replace("\r\n", "\n").replace(OTHERS, "\n") } else { text }
}
