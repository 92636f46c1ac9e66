//! Natural numbers of any size.

use std::{fmt, str::FromStr};

use dashu_int::{UBig, ops::BitTest};

/// A natural number. Small ones allocate nothing.
///
/// ```
/// use lamrho::Natural;
///
/// let big: Natural = "18446744073709551616".parse()?;
/// assert_eq!((big.to_u64(), big.bits()), (None, 65));
/// assert_eq!(Natural::from(42).to_string(), "42");
/// # Ok::<(), lamrho::NaturalError>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Natural(pub(crate) UBig);

impl Natural {
    /// The most bits that a native natural may have when it is read, and by default when it is
    /// computed.
    ///
    /// One arithmetic operation cannot be cancelled, and this keeps each one short.
    pub const MAX_BITS: usize = 1 << 22;

    /// The number, if it fits.
    pub fn to_u64(&self) -> Option<u64> {
        u64::try_from(&self.0).ok()
    }

    /// The length of the number in binary; 0 for zero.
    pub fn bits(&self) -> usize {
        self.0.bit_len()
    }

    /// Reads base-256 digits, the least significant first.
    pub fn from_le_bytes(bytes: &[u8]) -> Self {
        Self(UBig::from_le_bytes(bytes))
    }

    /// The base-256 digits, the least significant first.
    pub fn to_le_bytes(&self) -> Vec<u8> {
        self.0.to_le_bytes().into_vec()
    }
}

impl From<u64> for Natural {
    fn from(number: u64) -> Self {
        Self(number.into())
    }
}

impl fmt::Display for Natural {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(formatter)
    }
}

impl FromStr for Natural {
    type Err = NaturalError;

    /// Reads ASCII decimal digits.
    fn from_str(text: &str) -> Result<Self, NaturalError> {
        if !text.bytes().all(|byte| byte.is_ascii_digit()) {
            return Err(NaturalError::NotDecimal);
        }
        // A digit holds over three bits, so this refuses a long text before converting it.
        if text.trim_start_matches('0').len() > Self::MAX_BITS / 3 {
            return Err(NaturalError::TooLarge);
        }
        let number = Self(text.parse().map_err(|_| NaturalError::NotDecimal)?);
        if number.bits() > Self::MAX_BITS { Err(NaturalError::TooLarge) } else { Ok(number) }
    }
}

/// Why a text is not a [`Natural`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum NaturalError {
    /// The text is empty or holds something other than the digits 0 to 9.
    NotDecimal,
    /// The number has more than [`Natural::MAX_BITS`] bits.
    TooLarge,
}

impl fmt::Display for NaturalError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NotDecimal => formatter.write_str("expected decimal digits"),
            Self::TooLarge => {
                write!(formatter, "a native natural is limited to {} bits", Natural::MAX_BITS)
            }
        }
    }
}

impl std::error::Error for NaturalError {}
