//! The command line: parsers for the values of flags, and errors that are safe to show.

use std::ffi::OsString;
use std::time::Duration;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{ArgMatches, Command, Parser};

use crate::text::harmless;

/// Reads a size such as `512M`, `1.5G` or `64KiB`, as bytes. The units are powers of 1024.
///
/// A bare number counts units of `bare_unit` bytes.
///
/// ```
/// use lamrho_command::flags::size;
///
/// assert_eq!(size("1.5G", 1), Ok(3 << 29));
/// assert_eq!(size("64", 1 << 20), Ok(64 << 20));
/// assert_eq!(size("64B", 1 << 20), Ok(64));
/// ```
pub fn size(text: &str, bare_unit: usize) -> Result<usize, &'static str> {
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let unit: u64 = match unit.to_ascii_uppercase().as_str() {
        "" => bare_unit as u64,
        "B" => 1,
        "K" | "KB" | "KIB" => 1 << 10,
        "M" | "MB" | "MIB" => 1 << 20,
        "G" | "GB" | "GIB" => 1 << 30,
        "T" | "TB" | "TIB" => 1 << 40,
        _ => return Err(EXPECTED_SIZE),
    };
    match number.trim().parse::<f64>() {
        // The cast saturates: more than can be addressed is no limit.
        Ok(number) if number >= 0.0 => Ok((number * unit as f64) as usize),
        _ => Err(EXPECTED_SIZE),
    }
}

/// The error of [`size`].
pub const EXPECTED_SIZE: &str = "expected a size such as 512M or 2G";

/// Reads a positive number of seconds.
pub fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().filter(|&seconds: &f64| seconds > 0.0);
    seconds
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .ok_or("expected a positive number of seconds, such as 10 or 0.5")
}

/// Reads one of `all` by its name. The help lists them.
pub fn choice<T: Copy + Send + Sync + 'static>(
    all: &'static [T],
    name: fn(T) -> &'static str,
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(all.iter().map(|&choice| name(choice))).try_map(move |word| {
        all.iter().copied().find(|&it| name(it) == word).ok_or("it is not listed")
    })
}

/// Matches a command line. An error repeats arguments, so it is made again from ones that a
/// terminal would not act on.
pub fn matches(
    command: fn() -> Command,
    words: impl IntoIterator<Item = OsString>,
) -> Result<ArgMatches, clap::Error> {
    let words: Vec<_> = words.into_iter().collect();
    command().try_get_matches_from(&words).map_err(|error| {
        let words = words.iter().map(|word| harmless(&word.to_string_lossy()));
        command().try_get_matches_from(words).err().unwrap_or(clap::Error::new(error.kind()))
    })
}

/// Parses a command line, with errors as [`matches()`] gives them.
pub fn parse<T: Parser>(words: impl IntoIterator<Item = OsString>) -> Result<T, clap::Error> {
    T::from_arg_matches(&matches(T::command, words)?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes() {
        for (text, bytes) in [("100", 100), ("64kib", 64 << 10), ("200 MB", 200 << 20), ("0", 0)] {
            assert_eq!(size(text, 1), Ok(bytes), "{text}");
        }
        assert_eq!(size("99999999999999999999T", 1), Ok(usize::MAX));
        for text in ["", "M", "-1M", "12X", "1e3", "inf", "1,5G"] {
            assert!(size(text, 1).is_err(), "{text}");
        }
    }
}
