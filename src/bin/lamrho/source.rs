//! An input that has been read and decoded.

use std::rc::Rc;

use crate::choices::InputFormat;
use crate::decode::decode;

/// This many bytes of a text are kept as they came, to tell whether it is a text at all.
pub(crate) const KEPT_BYTES: usize = 1 << 12;

pub(crate) struct Source {
    pub(crate) name: String,
    pub(crate) format: InputFormat,
    /// Every line ends in LF. Empty in the format that is not text.
    text: String,
    bytes: Vec<u8>,
}

impl Source {
    /// A source that is already in memory as text.
    pub(crate) fn new(name: &str, format: InputFormat, text: String) -> Rc<Self> {
        Self::of_bytes(name, format, text.into_bytes(), usize::MAX).expect("there is no limit")
    }

    /// `None` if decoding would take more than `memory` bytes.
    pub(crate) fn of_bytes(
        name: &str,
        format: InputFormat,
        bytes: Vec<u8>,
        memory: usize,
    ) -> Option<Rc<Self>> {
        let (text, bytes) = match format {
            InputFormat::Blc8 => (String::new(), bytes),
            _ => {
                let start = bytes[..bytes.len().min(KEPT_BYTES)].to_vec();
                (decode(bytes, memory)?, start)
            }
        };
        Some(Rc::new(Self { name: name.into(), format, text, bytes }))
    }

    pub(crate) fn text(&self) -> &str {
        &self.text
    }

    /// All the bytes of the format that is not text, and the first of any other.
    pub(crate) fn bytes(&self) -> &[u8] {
        &self.bytes
    }
}
