//! The line on a terminal that shows how far the work is.

use std::io::{self, IsTerminal, Write};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

/// How often the line is worth drawing.
pub const REDRAW: Duration = Duration::from_millis(200);

const ERASE_LINE: &str = "\r\x1b[K";
/// A longer line would wrap on a common terminal, and could then not be erased.
const COLUMNS: usize = 78;

/// Whether the line is on the screen.
fn is_drawn() -> MutexGuard<'static, bool> {
    static IS_DRAWN: Mutex<bool> = Mutex::new(false);
    IS_DRAWN.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Whether standard error can show progress.
pub fn is_possible() -> bool {
    io::stderr().is_terminal() && std::env::var_os("TERM").is_none_or(|name| name != "dumb")
}

/// Shows a text in the place of the last one.
pub fn draw(text: &str) {
    let mut is_drawn = is_drawn();
    let text: String = crate::text::escape(text).chars().take(COLUMNS).collect();
    *is_drawn |= io::stderr().write_all(format!("{ERASE_LINE}{text}").as_bytes()).is_ok();
}

/// Takes the line off the screen.
pub fn erase() {
    if std::mem::take(&mut *is_drawn()) {
        // If that fails there is nowhere left to say so.
        _ = io::stderr().write_all(ERASE_LINE.as_bytes());
    }
}

/// A count in at most four digits, such as `12.5M`.
pub fn rounded(count: f64) -> String {
    match [(1e9, 'G'), (1e6, 'M'), (1e3, 'k')].into_iter().find(|&(unit, _)| count >= unit) {
        Some((unit, letter)) => format!("{:.1}{letter}", count / unit),
        None => format!("{count:.0}"),
    }
}
