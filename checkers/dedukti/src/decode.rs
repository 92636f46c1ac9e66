//! Turns the bytes of a file into text.

use std::char::REPLACEMENT_CHARACTER;

/// Decodes UTF-8, UTF-16 or UTF-32, and drops a byte-order mark.
///
/// A file starts with such a mark or with ASCII, so its first bytes tell the encoding. What is not
/// valid becomes U+FFFD, which is harmless in a comment and an error in a name.
pub(crate) fn decode(bytes: Vec<u8>) -> String {
    let mut text = match bytes[..] {
        [0xff, 0xfe, 0, 0, ..] | [_, 0, 0, 0, ..] => utf32(&bytes, u32::from_le_bytes),
        [0, 0, ..] => utf32(&bytes, u32::from_be_bytes),
        [0xff, 0xfe, ..] | [_, 0, ..] => utf16(&bytes, u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, _, ..] => utf16(&bytes, u16::from_be_bytes),
        _ => String::from_utf8(bytes)
            .unwrap_or_else(|error| String::from_utf8_lossy(error.as_bytes()).into_owned()),
    };
    if text.starts_with('\u{feff}') {
        text.remove(0);
    }
    text
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> String {
    let units =
        bytes.chunks(2).map(|chunk| chunk.try_into().map_or(REPLACEMENT_CHARACTER as u16, unit));
    char::decode_utf16(units).map(|letter| letter.unwrap_or(REPLACEMENT_CHARACTER)).collect()
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> String {
    let letters = bytes.chunks(4).map(|chunk| char::from_u32(unit(chunk.try_into().ok()?)));
    letters.map(|letter| letter.unwrap_or(REPLACEMENT_CHARACTER)).collect()
}
