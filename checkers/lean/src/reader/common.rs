//! A short cut for applications and binders, which are four lines in five.
//!
//! It knows only the exact layout that exporters write. Any other line is left to the JSON parser,
//! so nothing is refused here.

use super::record::{Application, Binder, ExpressionRecord, Index};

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

struct Cursor<'a>(&'a [u8]);

impl Cursor<'_> {
    #[inline]
    fn skip<const LENGTH: usize>(&mut self, text: &[u8; LENGTH]) -> Option<()> {
        let (start, rest) = self.0.split_first_chunk()?;
        (start == text).then(|| self.0 = rest)
    }

    /// Moves only if the text and a number are both there.
    #[inline]
    fn number_after<const LENGTH: usize>(&mut self, text: &[u8; LENGTH]) -> Option<Index> {
        let mut rest = Cursor(self.0);
        rest.skip(text)?;
        let (mut number, mut length): (Index, usize) = (0, 0);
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
