//! Standard output and standard error, shared between lines of text and a progress bar.

use std::io::{self, Write};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

/// Writes lines above a bar that counts bytes of input.
///
/// The bar shows only on a terminal, and is erased when the console is dropped. A closed pipe is
/// no error, because the verdict still matters to a caller that has stopped reading.
pub struct Console {
    bar: ProgressBar,
}

impl Console {
    /// A console for an input of this many bytes, if that is known.
    pub fn new(total_bytes: Option<u64>) -> Self {
        let (bar, template) = match total_bytes {
            Some(total) => {
                (ProgressBar::new(total), "{spinner} {wide_bar} {bytes}/{total_bytes} {elapsed}")
            }
            None => (ProgressBar::no_length(), "{spinner} {bytes} {elapsed}"),
        };
        bar.set_style(ProgressStyle::with_template(template).expect("the template is well formed"));
        if !bar.is_hidden() {
            bar.enable_steady_tick(Duration::from_millis(100));
        }
        Self { bar }
    }

    /// A console that never shows the bar.
    pub fn without_progress() -> Self {
        Self { bar: ProgressBar::hidden() }
    }

    /// Counts more bytes as done.
    pub fn advance(&self, bytes: usize) {
        self.bar.inc(bytes as u64);
    }

    /// Adds to the total, when more input turns up.
    pub fn expect_more(&self, bytes: u64) {
        self.bar.inc_length(bytes);
    }

    /// Writes a line to standard output.
    pub fn output(&self, line: &str) -> io::Result<()> {
        self.write(io::stdout(), line)
    }

    /// Writes a line to standard error.
    pub fn remark(&self, line: &str) -> io::Result<()> {
        self.write(io::stderr(), line)
    }

    fn write(&self, stream: impl Write, line: &str) -> io::Result<()> {
        match self.bar.suspend(|| write_line(stream, line)) {
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
            written => written,
        }
    }
}

impl Drop for Console {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}

/// Writes a line, escaping the control characters that a file could aim at the terminal.
///
/// ```
/// let mut written = Vec::new();
/// lamrho_driver::write_line(&mut written, "λ\x1b[2J\r\n\tx").unwrap();
/// assert_eq!(written, "λ\\u{1b}[2J\\r\n\tx\n".as_bytes());
/// ```
pub fn write_line(mut stream: impl Write, line: &str) -> io::Result<()> {
    let mut text = String::with_capacity(line.len() + 1);
    for letter in line.chars().chain(['\n']) {
        if letter.is_control() && !matches!(letter, '\n' | '\t') {
            text.extend(letter.escape_debug());
        } else {
            text.push(letter);
        }
    }
    stream.write_all(text.as_bytes())
}
