//! Standard output and standard error, shared between lines of text and a line of progress.

use std::io::{self, Write};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use lamrho_command::{memory, progress, text};

/// Writes lines above one that counts bytes of input.
///
/// The count shows only on a terminal, and is erased when the console is dropped. A closed pipe is
/// no error, because the verdict still matters to a caller that has stopped reading.
pub struct Console {
    /// `None` if no progress is shown.
    count: Mutex<Option<Count>>,
}

struct Count {
    done: usize,
    total: Option<u64>,
    drawn: Instant,
}

impl Console {
    /// A console for an input of this many bytes, if that is known.
    pub fn new(total_bytes: Option<u64>) -> Self {
        let count = Count { done: 0, total: total_bytes, drawn: Instant::now() };
        Self { count: Mutex::new(progress::is_possible().then_some(count)) }
    }

    /// A console that never shows progress.
    pub fn without_progress() -> Self {
        Self { count: Mutex::new(None) }
    }

    /// Counts more bytes as done.
    pub fn advance(&self, bytes: usize) {
        let Some(count) = &mut *self.count() else { return };
        count.done = count.done.saturating_add(bytes);
        if count.drawn.elapsed() >= progress::REDRAW {
            let total = count.total.map(|total| format!(" of {}", memory::show(total as usize)));
            progress::draw(&(memory::show(count.done) + &total.unwrap_or_default()));
            count.drawn = Instant::now();
        }
    }

    /// Adds to the total, when more input turns up.
    pub fn expect_more(&self, bytes: u64) {
        if let Some(Count { total: Some(total), .. }) = &mut *self.count() {
            *total = total.saturating_add(bytes);
        }
    }

    /// Writes a line to standard output.
    pub fn output(&self, line: &str) -> io::Result<()> {
        self.write(io::stdout(), line)
    }

    /// Writes a line to standard error.
    pub fn remark(&self, line: &str) -> io::Result<()> {
        self.write(io::stderr(), line)
    }

    fn count(&self) -> MutexGuard<'_, Option<Count>> {
        self.count.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn write(&self, stream: impl Write, line: &str) -> io::Result<()> {
        let _no_drawing = self.count();
        progress::erase();
        unless_closed(write_line(stream, line))
    }
}

impl Drop for Console {
    fn drop(&mut self) {
        progress::erase();
    }
}

/// Takes a closed pipe for no error.
pub(crate) fn unless_closed(written: io::Result<()>) -> io::Result<()> {
    written.or_else(
        |error| if error.kind() == io::ErrorKind::BrokenPipe { Ok(()) } else { Err(error) },
    )
}

/// Writes a line, escaping the control characters that a file could aim at the terminal.
///
/// ```
/// let mut written = Vec::new();
/// lamrho_driver::write_line(&mut written, "λ\x1b[2J\r\n\tx").unwrap();
/// assert_eq!(written, "λ\\u{1b}[2J\\r\n\tx\n".as_bytes());
/// ```
pub fn write_line(mut stream: impl Write, line: &str) -> io::Result<()> {
    stream.write_all(format!("{}\n", text::escape_lines(line)).as_bytes())
}
