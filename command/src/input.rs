//! Inputs as people have them: compressed, in wide encodings, or not what they seem.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, ErrorKind, Read};
use std::path::Path;

use ruzstd::decoding::errors::{FrameDecoderError, ReadFrameHeaderError};
use ruzstd::decoding::{BlockDecodingStrategy, FrameDecoder};

use crate::text::escape;
use crate::unicode::{Encoding, Transcoder};

/// Any source of bytes.
pub type Stream<'a> = Box<dyn Read + 'a>;

/// What compressing a file adds to its name.
pub const EXTENSIONS: [&str; 3] = ["gz", "xz", "zst"];

const BUFFER_BYTES: usize = 64 << 10;

/// Whether a path stands for standard input.
pub fn is_standard_input(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// The bytes of a file, or of standard input for `-`.
pub fn open(path: &Path) -> io::Result<Stream<'static>> {
    Ok(if is_standard_input(path) { Box::new(io::stdin()) } else { Box::new(File::open(path)?) })
}

/// How messages call an input.
pub fn name(path: &Path) -> String {
    if is_standard_input(path) {
        "standard input".into()
    } else {
        escape(&path.to_string_lossy()).into()
    }
}

/// A path without the extension that compressing its file has added.
pub fn uncompressed_name(path: &Path) -> &Path {
    let is_added = |extension: &std::ffi::OsStr| {
        EXTENSIONS.iter().any(|it| extension.eq_ignore_ascii_case(it))
    };
    match (path.extension(), path.file_stem()) {
        (Some(extension), Some(stem)) if is_added(extension) => stem.as_ref(),
        _ => path,
    }
}

/// The first bytes of an input, and the whole of it.
fn peek<'a>(mut input: impl Read + 'a, count: u64) -> io::Result<(Vec<u8>, impl Read + 'a)> {
    let mut start = Vec::new();
    input.by_ref().take(count).read_to_end(&mut start)?;
    // A terminal would be read again after it has signalled its end.
    let rest = input.take(if (start.len() as u64) < count { 0 } else { u64::MAX });
    Ok((start.clone(), Cursor::new(start).chain(rest)))
}

/// The bytes of an input, decompressed if it starts as gzip, xz or zstd does, and whether it does.
pub fn decompress<'a>(input: impl Read + 'a) -> io::Result<(Stream<'a>, bool)> {
    let (start, input) = peek(input, 6)?;
    let buffered = |input| BufReader::with_capacity(BUFFER_BYTES, input);
    let (name, decoder): (_, Stream<'a>) = match start[..] {
        [0x1f, 0x8b, 8, ..] => {
            ("gzip", Box::new(flate2::bufread::MultiGzDecoder::new(buffered(input))))
        }
        [0xfd, b'7', b'z', b'X', b'Z', 0] => {
            ("xz", Box::new(lzma_rust2::XzReader::new(buffered(input), true)))
        }
        // The second is a frame to be skipped, with which `pzstd` starts.
        [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => {
            ("zstd", Box::new(Zstd { input: buffered(input), frame: None, length: 0 }))
        }
        _ => return Ok((Box::new(input), false)),
    };
    Ok((Box::new(Named { name, decoder }), true))
}

/// The bytes of a text that starts with ASCII, in UTF-8.
pub fn transcode<'a>(input: impl Read + 'a) -> io::Result<Stream<'a>> {
    let (start, input) = peek(input, 4)?;
    Ok(match Encoding::of(&start) {
        Encoding { width: 1, .. } => Box::new(input),
        wide => Box::new(Transcoder::new(BufReader::with_capacity(BUFFER_BYTES, input), wide)),
    })
}

/// What a file is that no command reads, by its first bytes, with what to do about it.
pub fn impostor(start: &[u8]) -> Option<&'static str> {
    const OLEAN: &str = "it is a compiled `.olean` file: write an export with lean4export";
    let kinds: [(&[u8], _); 6] = [
        (
            b"version https://git-lfs.",
            "it is a Git LFS pointer: fetch the file with `git lfs pull`",
        ),
        (b"olean\x01", OLEAN),
        (b"olean\x02", OLEAN),
        (b"olean\x03", OLEAN),
        (b"PK\x03\x04", "it is a zip archive: unpack it, or use gzip, xz or zstd"),
        (b"BZh91AY&SY", "it is compressed with bzip2: unpack it, or use gzip, xz or zstd"),
    ];
    kinds.into_iter().find(|(magic, _)| start.starts_with(magic)).map(|(_, advice)| advice)
}

/// Tells how many bytes each read gives.
pub struct Counted<R, F>(pub R, pub F);

impl<R: Read, F: FnMut(usize)> Read for Counted<R, F> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).inspect(|&bytes| self.1(bytes))
    }
}

/// Says in each error which decoder has failed.
struct Named<'a> {
    name: &'static str,
    decoder: Stream<'a>,
}

impl Read for Named<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.decoder.read(buffer).map_err(|error| {
            io::Error::new(
                error.kind(),
                format!("its {} data is damaged or cut off: {error}", self.name),
            )
        })
    }
}

/// Any number of zstd frames, each held to the length and the checksum that it states.
struct Zstd<R> {
    input: R,
    frame: Option<FrameDecoder>,
    /// The bytes that the frame has given so far.
    length: u64,
}

impl<R: BufRead> Read for Zstd<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let damaged = |error| io::Error::new(ErrorKind::InvalidData, error);
        loop {
            match &mut self.frame {
                None if self.input.fill_buf()?.is_empty() => return Ok(0),
                None => {
                    let mut frame = FrameDecoder::new();
                    match frame.init(&mut self.input) {
                        Ok(()) => self.frame = Some(frame),
                        Err(FrameDecoderError::ReadFrameHeaderError(
                            ReadFrameHeaderError::SkipFrame { length, .. },
                        )) => {
                            let mut skipped = self.input.by_ref().take(length.into());
                            if io::copy(&mut skipped, &mut io::sink())? < length.into() {
                                return Err(ErrorKind::UnexpectedEof.into());
                            }
                        }
                        Err(error) => return Err(damaged(error)),
                    }
                }
                Some(frame) if frame.can_collect() > 0 => {
                    return frame.read(buffer).inspect(|&bytes| self.length += bytes as u64);
                }
                Some(frame) if !frame.is_finished() => {
                    let strategy = BlockDecodingStrategy::UptoBytes(BUFFER_BYTES);
                    frame.decode_blocks(&mut self.input, strategy).map_err(damaged)?;
                }
                Some(frame) => {
                    if frame
                        .get_checksum_from_data()
                        .is_some_and(|it| Some(it) != frame.get_calculated_checksum())
                    {
                        return Err(io::Error::new(
                            ErrorKind::InvalidData,
                            "the checksum is wrong",
                        ));
                    }
                    // A frame that states no length has zero for it.
                    if ![0, std::mem::take(&mut self.length)].contains(&frame.content_size()) {
                        return Err(io::Error::new(ErrorKind::InvalidData, "the length is wrong"));
                    }
                    self.frame = None;
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use ruzstd::encoding::{CompressionLevel, compress_to_vec};

    use super::*;

    fn read(bytes: &[u8]) -> io::Result<Vec<u8>> {
        let mut output = Vec::new();
        decompress(bytes)?.0.read_to_end(&mut output).map(|_| output)
    }

    #[test]
    fn streams_may_be_joined_and_none_may_be_cut_off() {
        let text = "A : Type.\n".repeat(40).into_bytes();
        let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
        let mut xz =
            lzma_rust2::XzWriter::new(Vec::new(), lzma_rust2::XzOptions::with_preset(0)).unwrap();
        gzip.write_all(&text).and(xz.write_all(&text)).unwrap();
        let zstd = compress_to_vec(&text[..], CompressionLevel::Fastest);
        assert_eq!(read(&[b"\x50\x2a\x4d\x18\x01\0\0\0!", &zstd[..]].concat()).unwrap(), text);
        for packed in [gzip.finish().unwrap(), xz.finish().unwrap(), zstd] {
            assert_eq!(read(&packed.repeat(2)).unwrap(), text.repeat(2));
            for end in 6..packed.len() {
                assert!(read(&packed[..end]).unwrap_err().to_string().contains("cut off"), "{end}");
            }
        }
        // One raw block of one byte, in a frame that states its length and has no checksum.
        let frame = |length| [0x28, 0xb5, 0x2f, 0xfd, 0x20, length, 9, 0, 0, b'a'];
        assert_eq!(read(&frame(1)).unwrap(), b"a");
        assert!(read(&frame(2)).unwrap_err().to_string().contains("the length is wrong"));
        assert_eq!(read(b"a").unwrap(), b"a");
    }
}
