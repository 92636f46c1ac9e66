//! Parsers for the values of flags, each fit to be a `value_parser` of clap.

use std::num::{NonZeroUsize, ParseIntError};
use std::thread;

use clap::builder::TypedValueParser;
use lamrho::Tier;
#[doc(inline)]
pub use lamrho_command::flags::size;

/// Reads a number of threads, and lowers it to the number of processors.
///
/// Each thread costs a machine's memory, and those beyond the processors gain nothing.
pub fn threads(text: &str) -> Result<NonZeroUsize, ParseIntError> {
    let wanted = text.parse()?;
    Ok(thread::available_parallelism().map_or(wanted, |processors| processors.min(wanted)))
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
    lamrho_command::flags::choice(Tier::ALL, Tier::name)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn counts_of_threads() {
        assert_eq!(threads("1"), Ok(NonZeroUsize::MIN));
        assert_eq!(threads("1000000").ok(), thread::available_parallelism().ok());
        assert!(threads("0").is_err());
    }
}
