//! Text in UTF-16 and UTF-32, as PowerShell and some editors save it.

use std::char::REPLACEMENT_CHARACTER;
use std::io::{self, BufRead, Read};

/// How code points are laid out in bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Encoding {
    /// The bytes in a code unit: 1, 2 or 4.
    pub width: usize,
    /// Whether the high byte comes first.
    pub is_big_endian: bool,
}

impl Encoding {
    /// That of a text which starts with a byte-order mark or with ASCII, by its first four bytes.
    pub fn of(start: &[u8]) -> Self {
        let (width, is_big_endian) = match start {
            [0xff, 0xfe, 0, 0, ..] | [_, 0, 0, 0, ..] => (4, false),
            [0, 0, ..] => (4, true),
            [0xff, 0xfe, ..] | [_, 0, ..] => (2, false),
            [0xfe, 0xff, ..] | [0, _, ..] => (2, true),
            _ => (1, false),
        };
        Self { width, is_big_endian }
    }

    /// The code units of some bytes. One that is cut off is U+FFFD.
    pub fn units(self, bytes: &[u8]) -> impl Iterator<Item = u32> {
        bytes.chunks(self.width).map(move |unit| {
            match unit.iter().fold(0, |code, &byte| code << 8 | u32::from(byte)) {
                _ if unit.len() < self.width => REPLACEMENT_CHARACTER.into(),
                code if self.is_big_endian => code,
                code => code.swap_bytes() >> (32 - 8 * self.width),
            }
        })
    }

    /// The characters of some bytes. What is not valid is U+FFFD, so no code page is ever guessed.
    pub fn characters(self, bytes: &[u8]) -> impl Iterator<Item = char> {
        let characters: Box<dyn Iterator<Item = Option<char>>> = match self.width {
            4 => Box::new(self.units(bytes).map(char::from_u32)),
            2 => {
                Box::new(char::decode_utf16(self.units(bytes).map(|it| it as u16)).map(Result::ok))
            }
            _ => Box::new(bytes.utf8_chunks().flat_map(|chunk| {
                chunk.valid().chars().map(Some).chain((!chunk.invalid().is_empty()).then_some(None))
            })),
        };
        characters.map(|character| character.unwrap_or(REPLACEMENT_CHARACTER))
    }

    /// Some bytes as text, unless a copy is needed that would take more than `room` bytes.
    pub fn decode(self, mut bytes: Vec<u8>, room: usize) -> Option<String> {
        if self.width == 1 {
            bytes = match String::from_utf8(bytes) {
                Ok(text) => return Some(text),
                Err(error) => error.into_bytes(),
            };
        }
        // It is measured first, since it may be three times as long as its bytes.
        let length =
            Some(self.characters(&bytes).map(char::len_utf8).sum()).filter(|&it| it <= room)?;
        let mut text = String::new();
        text.try_reserve_exact(length).ok()?;
        text.extend(self.characters(&bytes));
        Some(text)
    }
}

/// Reads UTF-16 or UTF-32 as UTF-8. Each piece that is not valid becomes a byte that is not either,
/// so that two different inputs are never read alike.
pub(crate) struct Transcoder<R> {
    input: R,
    encoding: Encoding,
    /// The bytes of a character that has not all come yet.
    waiting: Vec<u8>,
    ready: io::Cursor<Vec<u8>>,
}

impl<R: BufRead> Transcoder<R> {
    pub(crate) fn new(input: R, encoding: Encoding) -> Self {
        Self { input, encoding, waiting: Vec::new(), ready: io::Cursor::default() }
    }

    /// Gives `false` at the end of the input.
    fn refill(&mut self) -> io::Result<bool> {
        const INVALID: u8 = 0xff;
        let (Encoding { width, .. }, more) = (self.encoding, self.input.fill_buf()?);
        let (is_over, mut output) = (more.is_empty(), Vec::new());
        self.waiting.extend_from_slice(more);
        let length = more.len();
        self.input.consume(length);

        let whole = self.waiting.len() / width * width;
        let mut units = self.encoding.units(&self.waiting[..whole]).peekable();
        let mut taken = whole;
        while let Some(mut code) = units.next() {
            if width == 2 && (0xd800..0xdc00).contains(&code) {
                match units.next_if(|low| (0xdc00..0xe000).contains(low)) {
                    Some(low) => code = 0x1_0000 + ((code - 0xd800) << 10) + (low - 0xdc00),
                    None if units.peek().is_none() => {
                        taken -= width;
                        break;
                    }
                    None => {}
                }
            }
            match char::from_u32(code) {
                Some(character) => output.extend(character.encode_utf8(&mut [0; 4]).as_bytes()),
                None => output.push(INVALID),
            }
        }
        drop(units);
        self.waiting.drain(..taken);
        if is_over && !std::mem::take(&mut self.waiting).is_empty() {
            output.push(INVALID);
        }
        let goes_on = !is_over || !output.is_empty();
        self.ready = io::Cursor::new(output);
        Ok(goes_on)
    }
}

impl<R: BufRead> Read for Transcoder<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.ready.fill_buf()?.is_empty() && self.refill()? {}
        self.ready.read(buffer)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_character_may_be_split_between_reads() {
        let text = "a λ𝕜𝔽\n";
        let little: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let big: Vec<u8> = text.chars().flat_map(|it| u32::from(it).to_be_bytes()).collect();
        for (bytes, capacity) in
            [little, big].iter().flat_map(|it| [1, 3, 64].map(|size| (it, size)))
        {
            let read = |bytes| {
                let (input, mut output) =
                    (io::BufReader::with_capacity(capacity, bytes), Vec::new());
                Transcoder::new(input, Encoding::of(bytes)).read_to_end(&mut output).unwrap();
                output
            };
            assert_eq!(read(&bytes[..]), text.as_bytes());
            assert_eq!(read(&bytes[..bytes.len() - 5]), [&text.as_bytes()[..8], &[0xff]].concat());
            assert_eq!(Encoding::of(bytes).decode(bytes.clone(), 13).unwrap(), text);
        }
    }
}
