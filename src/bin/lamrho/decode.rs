//! Turns the bytes of an input into text whose lines end in LF.

use lamrho_command::unicode::Encoding;

/// Decodes UTF-8, UTF-16 or UTF-32, unless that would take more than `memory` bytes.
///
/// What is not valid becomes U+FFFD, which a reader skips in a comment and refuses anywhere else,
/// so no code page is ever guessed.
pub(crate) fn decode(bytes: Vec<u8>, memory: usize) -> Option<String> {
    let ((width, is_big_endian), room) = (encoding(&bytes), memory.saturating_sub(bytes.len()));
    Encoding { width, is_big_endian }.decode(bytes, room).map(tidy)
}

/// The bytes in a code unit, and whether the high one comes first. A term need not start with ASCII.
fn encoding(bytes: &[u8]) -> (usize, bool) {
    match bytes {
        [0xff, 0xfe, 0, 0, ..] => (4, false),
        [0, 0, ..] => (4, true),
        [0xff, 0xfe, ..] => (2, false),
        [0xfe, 0xff, ..] => (2, true),
        // Without a byte-order mark, zero bytes give the wide forms away: no term has one.
        _ if !has_zero_outside_a_comment(bytes) => (1, false),
        [_, _, 0, 0, ..] => (4, false),
        _ => [(4, false), (4, true)]
            .into_iter()
            .find(|&(_, big_endian)| is_utf32(bytes, big_endian))
            .or_else(|| utf16_order(bytes).map(|big_endian| (2, big_endian)))
            // The reader refuses the zero.
            .unwrap_or((1, false)),
    }
}

fn units(bytes: &[u8], width: usize, is_big_endian: bool) -> impl Iterator<Item = u32> {
    Encoding { width, is_big_endian }.units(bytes)
}

/// Judges by the first zero, and as UTF-8. A wide form has a zero inside each mark of a comment.
fn has_zero_outside_a_comment(bytes: &[u8]) -> bool {
    if !bytes.contains(&0) {
        return false;
    }
    let before = bytes.split(|&byte| byte == 0).next().unwrap_or_default();
    let line = before.rsplit(|byte| b"\r\n".contains(byte)).next().unwrap_or_default();
    !line.windows(2).any(|pair| matches!(pair, b"--" | b"//" | b"/*" | b"# "))
}

/// Whether all is in the first four planes, as no two characters of a term in UTF-16 would be.
fn is_utf32(bytes: &[u8], big_endian: bool) -> bool {
    bytes.len().is_multiple_of(4) && units(bytes, 4, big_endian).all(|code| code < 0x4_0000)
}

/// Whether UTF-16 has its high bytes first; `None` if it is not clearly either, or not UTF-16.
///
/// Where the zeros stand proves nothing, since `一` in one order is `N` in the other. But the spaces
/// and punctuation of a term are, in the other order, characters that hardly any text has.
fn utf16_order(bytes: &[u8]) -> Option<bool> {
    let count = |big_endian, counts: fn(char) -> bool| {
        units(bytes, 2, big_endian).filter_map(char::from_u32).filter(|&unit| counts(unit)).count()
    };
    let is_punctuation = |character| " \t\r\n().=;-λ".contains(character);
    let order = match [false, true].map(|big_endian| count(big_endian, is_punctuation)) {
        [0, 0] => [false, true]
            .into_iter()
            .find(|&big_endian| 4 * count(big_endian, |unit| unit < '\u{100}') > bytes.len()),
        [little, big] if little > 4 * big => Some(false),
        [little, big] if big > 4 * little => Some(true),
        _ => None,
    };
    order.filter(|_| bytes.len().is_multiple_of(2))
}

/// Drops a byte-order mark and ends every line in LF, in place.
fn tidy(mut text: String) -> String {
    if text.starts_with('\u{feff}') {
        text.remove(0);
    }
    if text.is_ascii() && !text.contains('\r') {
        return text;
    }
    let mut bytes = text.into_bytes();
    let (mut read, mut written) = (0, 0);
    while read < bytes.len() {
        let (byte, length) = match bytes[read..] {
            // CR LF, and U+0085.
            [b'\r', b'\n', ..] | [0xc2, 0x85, ..] => (b'\n', 2),
            [b'\r', ..] => (b'\n', 1),
            // U+2028 and U+2029.
            [0xe2, 0x80, 0xa8 | 0xa9, ..] => (b'\n', 3),
            _ => (bytes[read], 1),
        };
        bytes[written] = byte;
        (read, written) = (read + length, written + 1);
    }
    bytes.truncate(written);
    String::from_utf8(bytes).expect("only whole characters were replaced")
}
