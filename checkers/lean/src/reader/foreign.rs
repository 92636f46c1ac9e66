//! Says what an input is, when its first line is no JSON object.

use std::io;

use lamrho_command::{input, text};

use crate::failure::Failure;

/// How the reason starts if nothing better is known.
pub(crate) const FOREIGN: &str = "this line is not part of an export";
pub(crate) const SOURCE: &str =
    "it is Lean source: compile it, and write an export with lean4export";

/// The words with which a `.lean` file usually starts.
const KEYWORDS: [&str; 13] = [
    "import",
    "prelude",
    "open",
    "namespace",
    "section",
    "set_option",
    "universe",
    "variable",
    "def",
    "theorem",
    "example",
    "inductive",
    "structure",
];

pub(super) fn explain(line: &[u8]) -> Failure {
    if let Some(advice) = input::impostor(line) {
        return io::Error::other(advice).into();
    }
    let start = String::from_utf8_lossy(&line[..line.len().min(1000)]);
    let mut words = start.split_ascii_whitespace();
    let (first, second) = (words.next().unwrap_or_default(), words.next());
    let is_number = |word: &str| word.parse::<u32>().is_ok();
    let is_version = first.split('.').map(is_number).eq([true; 3]);
    if second.map_or(is_version, |tag| is_number(first) && tag.starts_with('#')) {
        return Failure::declined(
            "the old text format is not supported: write NDJSON with a later lean4export",
        );
    }
    if KEYWORDS.contains(&first) || first.starts_with("/-") || first == "--" || start == "module" {
        return io::Error::other(SOURCE).into();
    }
    Failure::rejected(format!("{FOREIGN}: `{}`", text::excerpt(&start, 80)))
}
