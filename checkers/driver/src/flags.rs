//! Parsers for the values of flags, each fit to be a `value_parser` of clap.

use std::num::{NonZeroUsize, ParseIntError};
use std::thread;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use lamrho::Tier;

/// Reads a number of threads, and lowers it to the number of processors.
///
/// Each thread costs a machine's memory, and those beyond the processors gain nothing.
pub fn threads(text: &str) -> Result<NonZeroUsize, ParseIntError> {
    let wanted = text.parse()?;
    Ok(thread::available_parallelism().map_or(wanted, |processors| processors.min(wanted)))
}

/// Reads a size such as `512M`, `1.5G` or `64KiB`, as bytes. The units are powers of 1024.
///
/// A bare number counts units of `bare_unit` bytes.
///
/// ```
/// use lamrho_driver::flags::size;
///
/// assert_eq!(size("1.5G", 1), Ok(3 << 29));
/// assert_eq!(size("64", 1 << 20), Ok(64 << 20));
/// assert_eq!(size("64B", 1 << 20), Ok(64));
/// ```
pub fn size(text: &str, bare_unit: usize) -> Result<usize, &'static str> {
    const EXPECTED: &str = "expected a size such as 512M or 2G";
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let unit: u64 = match unit.to_ascii_uppercase().as_str() {
        "" => bare_unit as u64,
        "B" => 1,
        "K" | "KB" | "KIB" => 1 << 10,
        "M" | "MB" | "MIB" => 1 << 20,
        "G" | "GB" | "GIB" => 1 << 30,
        "T" | "TB" | "TIB" => 1 << 40,
        _ => return Err(EXPECTED),
    };
    match number.trim().parse::<f64>() {
        // The cast saturates: more than can be addressed is no limit.
        Ok(number) if number >= 0.0 => Ok((number * unit as f64) as usize),
        _ => Err(EXPECTED),
    }
}

/// Reads the name of a tier. The help lists the tiers that were built.
///
/// ```
/// use clap::{Arg, Command};
/// use lamrho::Tier;
///
/// let tier = Arg::new("tier").long("tier").value_parser(lamrho_driver::flags::tier());
/// let command = Command::new("checker").arg(tier.default_value(Tier::default().name()));
/// let matches = command.clone().get_matches_from(["checker", "--tier", "plain"]);
/// assert_eq!(matches.get_one("tier"), Some(&Tier::Plain));
/// assert!(command.try_get_matches_from(["checker", "--tier", "fast"]).is_err());
/// ```
pub fn tier() -> impl TypedValueParser<Value = Tier> {
    PossibleValuesParser::new(Tier::ALL.iter().map(|tier| tier.name())).try_map(|name| {
        Tier::ALL.iter().copied().find(|tier| tier.name() == name).ok_or("there is no such tier")
    })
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
        for text in ["", "M", "-1M", "12X", "1e3", "inf", "2iB", "1,5G"] {
            assert!(size(text, 1).is_err(), "{text}");
        }
    }

    #[test]
    fn counts_of_threads() {
        assert_eq!(threads("1"), Ok(NonZeroUsize::MIN));
        assert_eq!(threads("1000000").ok(), thread::available_parallelism().ok());
        assert!(threads("0").is_err());
    }
}
