//! A short cut for applications, binders and names, which are nine lines in ten.
//!
//! It knows only the exact layout that exporters write. Any other line is left to the JSON parser,
//! so nothing is refused here.

use super::record::{
    Application, Binder, ExpressionRecord, Index, NameRecord, NumberName, TextName,
};

/// Reads one whole line from the start of `bytes`, and gives its length too.
#[inline]
pub(super) fn read(bytes: &[u8]) -> Option<(Index, ExpressionRecord<'static>, usize)> {
    let mut rest = Cursor(bytes);
    let (index, record);
    if let Some(argument) = rest.number_after(br#"{"app":{"arg":"#) {
        let function = rest.number_after(br#","fn":"#)?;
        index = rest.number_after(br#"},"ie":"#)?;
        record = ExpressionRecord::Application(Application { function, argument });
    } else if rest.skip(br#"{"forallE":"#).is_some() {
        record = ExpressionRecord::Pi(rest.binder()?);
        index = rest.number_after(br#","ie":"#)?;
    } else {
        rest = Cursor(bytes);
        index = rest.number_after(br#"{"ie":"#)?;
        rest.skip(br#","lam":"#)?;
        record = ExpressionRecord::Lambda(rest.binder()?);
    }
    rest.skip(b"}\n")?;
    Some((index, record, bytes.len() - rest.0.len()))
}

/// The same for a name that has no escapes.
#[inline]
pub(super) fn read_name(bytes: &[u8]) -> Option<(Index, NameRecord<'_>, usize)> {
    let mut rest = Cursor(bytes);
    let index = rest.number_after(br#"{"in":"#)?;
    let record = if let Some(prefix) = rest.number_after(br#","str":{"pre":"#) {
        rest.skip(br#","str":""#)?;
        let length = rest.0.iter().position(|&byte| matches!(byte, b'"' | b'\\' | ..b' '))?;
        let text;
        (text, rest.0) = rest.0.split_at(length);
        rest.skip(b"\"")?;
        NameRecord::Text(TextName { prefix, text: str::from_utf8(text).ok()?.into() })
    } else {
        let number = rest.number_after(br#","num":{"i":"#)?;
        NameRecord::Number(NumberName { number, prefix: rest.number_after(br#","pre":"#)? })
    };
    rest.skip(b"}}\n")?;
    Some((index, record, bytes.len() - rest.0.len()))
}

struct Cursor<'a>(&'a [u8]);

impl Cursor<'_> {
    #[inline]
    fn skip<const LENGTH: usize>(&mut self, text: &[u8; LENGTH]) -> Option<()> {
        let (start, rest) = self.0.split_first_chunk()?;
        (start == text).then(|| self.0 = rest)
    }

    /// Moves only if the text and a number are both there.
    #[inline(always)]
    fn number_after<const LENGTH: usize>(&mut self, text: &[u8; LENGTH]) -> Option<Index> {
        let mut rest = Cursor(self.0);
        rest.skip(text)?;
        let (mut number, mut length): (Index, usize) = (0, 0);
        if let Some(&word) = rest.0.first_chunk() {
            (number, length) = leading_digits(word);
        }
        while let Some(digit @ b'0'..=b'9') = rest.0.get(length) {
            number = number.wrapping_mul(10).wrapping_add(Index::from(digit - b'0'));
            length += 1;
        }
        // JSON has no leading zeros, and 18 digits cannot overflow.
        let is_plain = length == 1 || ((2..=18).contains(&length) && rest.0[0] != b'0');
        is_plain.then(|| {
            self.0 = &rest.0[length..];
            number
        })
    }

    #[inline]
    fn binder(&mut self) -> Option<Binder> {
        self.skip(br#"{"binderInfo":""#)?;
        let letters = self.0.iter().take_while(|byte| byte.is_ascii_alphabetic()).count();
        self.0 = &self.0[letters..];
        let body = self.number_after(br#"","body":"#)?;
        let name = self.number_after(br#","name":"#)?;
        let domain = self.number_after(br#","type":"#)?;
        self.skip(b"}")?;
        Some(Binder { name, domain, body })
    }
}

/// The number that eight bytes start with, and its length. A loop would mispredict its end.
#[inline]
fn leading_digits(bytes: [u8; 8]) -> (Index, usize) {
    const EACH: u64 = u64::from_ne_bytes([1; 8]);
    let digits = u64::from_le_bytes(bytes) ^ (EACH * u64::from(b'0'));
    // A byte over 9 has or gains its top bit. What it carries goes only into later bytes.
    let others = (digits | digits.wrapping_add(EACH * 0x76)) & (EACH * 0x80);
    let length = others.trailing_zeros() / 8;
    let mut number = digits.checked_shl(64 - 8 * length).unwrap_or(0);
    // Neighbouring groups of one, two and four digits are joined.
    number = (number * 10 + (number >> 8)) & 0x00ff_00ff_00ff_00ff;
    number = (number * 100 + (number >> 16)) & 0x0000_ffff_0000_ffff;
    ((number & 0xffff) * 10_000 + (number >> 32), length as usize)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn digits_end_at_any_other_byte() {
        for digits in ["99999999", "10203040", "12345678"] {
            for (length, other) in
                (0..8).flat_map(|length| (0..=255).map(move |byte| (length, byte)))
            {
                let mut bytes: [u8; 8] = digits.as_bytes().try_into().unwrap();
                assert_eq!(leading_digits(bytes), (digits.parse().unwrap(), 8));
                bytes[length] = other;
                if !other.is_ascii_digit() {
                    assert_eq!(
                        leading_digits(bytes),
                        (digits[..length].parse().unwrap_or(0), length)
                    );
                }
            }
        }
    }
}
