//! Turns the bytes of an input into text whose lines end in LF.

use std::char::REPLACEMENT_CHARACTER;

/// Decodes UTF-8, UTF-16 or UTF-32, unless that would take more than `memory` bytes.
///
/// What is not valid becomes U+FFFD, which a reader skips in a comment and refuses anywhere else,
/// so no code page is ever guessed.
pub(crate) fn decode(bytes: Vec<u8>, memory: usize) -> Option<String> {
    let (width, big_endian) = encoding(&bytes);
    let room = memory.saturating_sub(bytes.len());
    let unit = |unit: &[u8]| match unit.iter().fold(0, |code, &byte| code << 8 | u32::from(byte)) {
        _ if unit.len() < width => REPLACEMENT_CHARACTER.into(),
        code if big_endian => code,
        code => code.swap_bytes() >> (32 - 8 * width),
    };
    let units = || bytes.chunks(width).map(unit);
    let text = match width {
        4 => collect(room, || units().map(char::from_u32))?,
        2 => collect(room, || char::decode_utf16(units().map(|code| code as u16)).map(Result::ok))?,
        _ => String::from_utf8(bytes)
            .map_or_else(|error| collect(room, || lossy_characters(error.as_bytes())), Some)?,
    };
    Some(tidy(text))
}

/// The bytes in a code unit, and whether the high one comes first.
fn encoding(bytes: &[u8]) -> (usize, bool) {
    // Without a byte-order mark, zero bytes give the wide forms away: no term has one.
    let zero = bytes.iter().take(64).position(|&byte| byte == 0);
    match (bytes, zero) {
        ([0xff, 0xfe, 0, 0, ..] | [1..=0xff, _, 0, 0, ..], _) => (4, false),
        ([0, 0, ..], _) => (4, true),
        ([0xff, 0xfe, ..], _) => (2, false),
        ([0xfe, 0xff, ..], _) => (2, true),
        (_, Some(zero)) if looks_wide(bytes, zero) => (2, zero % 2 == 0),
        _ => (1, false),
    }
}

/// Whether the start is mostly ASCII in two-byte units, or at least `λ` and its like, rather than
/// UTF-8 with a stray zero.
fn looks_wide(bytes: &[u8], zero: usize) -> bool {
    let high_bytes = bytes.iter().take(64).skip(zero % 2).step_by(2);
    let (small, all) =
        high_bytes.fold((0, 0), |(small, all), &byte| (small + usize::from(byte < 9), all + 1));
    bytes.len().is_multiple_of(2) && 2 * small > all
}

/// The characters of UTF-8, with `None` for each piece that is not valid.
fn lossy_characters(bytes: &[u8]) -> impl Iterator<Item = Option<char>> {
    bytes.utf8_chunks().flat_map(|chunk| {
        let invalid = (!chunk.invalid().is_empty()).then_some(None);
        chunk.valid().chars().map(Some).chain(invalid)
    })
}

/// Measures the text before it makes it, since it may be three times as long as its bytes.
fn collect<I: Iterator<Item = Option<char>>>(
    room: usize,
    decode: impl Fn() -> I,
) -> Option<String> {
    let characters = || decode().map(|character| character.unwrap_or(REPLACEMENT_CHARACTER));
    let length = Some(characters().map(char::len_utf8).sum()).filter(|&length| length <= room)?;
    let mut text = String::new();
    text.try_reserve_exact(length).ok()?;
    text.extend(characters());
    Some(text)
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
