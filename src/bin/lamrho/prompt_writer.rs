//! Standard output that is buffered, and yet never late.
//!
//! A program may write a byte and then compute for an hour, or write a million in a row. So bytes
//! gather in a buffer, and a thread sends on those that have waited.

use std::io::{self, Write};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::Duration;

const CAPACITY: usize = 1 << 16;
const DELAY: Duration = Duration::from_millis(10);

pub(crate) struct PromptWriter {
    buffer: Arc<Mutex<Buffer>>,
    capacity: usize,
}

#[derive(Default)]
struct Buffer {
    bytes: Vec<u8>,
    /// What the thread met, for the next call to give.
    failure: Option<io::Error>,
}

impl PromptWriter {
    pub(crate) fn new() -> Self {
        let buffer = Arc::new(Mutex::new(Buffer::default()));
        let watched = Arc::downgrade(&buffer);
        let thread = thread::Builder::new().spawn(move || {
            while let Some(buffer) = {
                thread::sleep(DELAY);
                watched.upgrade()
            } {
                let mut buffer = lock(&buffer);
                buffer.failure = buffer.send().err();
            }
        });
        // Where threads are refused, nothing may wait.
        Self { buffer, capacity: if thread.is_ok() { CAPACITY } else { 0 } }
    }
}

fn lock(buffer: &Mutex<Buffer>) -> MutexGuard<'_, Buffer> {
    buffer.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Buffer {
    fn send(&mut self) -> io::Result<()> {
        let mut output = io::stdout().lock();
        let sent = self
            .failure
            .take()
            .map_or_else(|| output.write_all(&self.bytes).and_then(|()| output.flush()), Err);
        self.bytes.clear();
        sent
    }
}

impl Write for PromptWriter {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut buffer = lock(&self.buffer);
        buffer.bytes.extend(bytes.iter().copied());
        if buffer.bytes.len() >= self.capacity || buffer.failure.is_some() {
            buffer.send()?;
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        lock(&self.buffer).send()
    }
}
