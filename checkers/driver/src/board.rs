//! What a checker is doing, for the progress line and for the message of a stop.

use std::fmt::{Display, Write};
use std::io::{self, Read};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use lamrho_command::input::{self, Counted, Stream};
use lamrho_command::memory;

/// A declaration that has taken this long is named in the progress line.
const LONG: Duration = Duration::from_secs(1);
/// Real inputs compress less than this. One that expands further counts against the memory limit.
const MOST_EXPANSION: usize = 100;

/// More than anyone types.
const TYPED_BYTES: usize = 64 << 10;

type Slot = Option<(Instant, Box<dyn Display + Send>)>;

/// The threads of a checker write here, and the watchdog reads.
#[derive(Default)]
pub struct Board {
    stored_bytes: AtomicUsize,
    unpacked_bytes: AtomicUsize,
    done: AtomicUsize,
    /// Zero while it is not known.
    total: AtomicUsize,
    /// The places at which work is going on, each with the time at which it began.
    places: Mutex<Vec<Slot>>,
}

impl Board {
    /// Decompresses an input, and counts its bytes. It tells whether the input is compressed.
    pub fn unpack<'a>(&'a self, input: impl Read + 'a) -> io::Result<(Stream<'a>, bool)> {
        let count = |counter: &'a AtomicUsize| move |bytes| _ = counter.fetch_add(bytes, Relaxed);
        let (unpacked, is_compressed) =
            input::decompress(Counted(input, count(&self.stored_bytes)))?;
        Ok((Box::new(Counted(unpacked, count(&self.unpacked_bytes))), is_compressed))
    }

    /// Says how many declarations there are.
    pub fn expect(&self, total: usize) {
        self.total.store(total, Relaxed);
    }

    /// Counts more declarations as checked.
    pub fn advance(&self, declarations: usize) {
        self.done.fetch_add(declarations, Relaxed);
    }

    /// Does some work, and meanwhile shows its place.
    pub fn at<T>(&self, place: impl Display + Send + 'static, work: impl FnOnce() -> T) -> T {
        let mut places = self.places();
        let position = places.iter().position(Option::is_none).unwrap_or(places.len());
        if position == places.len() {
            places.push(None);
        }
        places[position] = Some((Instant::now(), Box::new(place)));
        drop(places);
        let result = work();
        self.places()[position] = None;
        result
    }

    fn places(&self) -> MutexGuard<'_, Vec<Slot>> {
        self.places.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The place at which work has gone on for the longest, and for how long.
    pub(crate) fn slowest(&self) -> Option<(String, Duration)> {
        let places = self.places();
        let (began, place) = places.iter().flatten().min_by_key(|(began, _)| began)?;
        Some((place.to_string(), began.elapsed()))
    }

    /// The memory that the input so far may take, at so much for each byte and each declaration.
    pub(crate) fn allowance(&self, [for_byte, for_declaration]: [usize; 2]) -> usize {
        let (bytes, done) = (self.unpacked_bytes.load(Relaxed), self.done.load(Relaxed));
        if bytes / MOST_EXPANSION > self.stored_bytes.load(Relaxed) {
            return 0;
        }
        bytes.saturating_mul(for_byte).saturating_add(done.saturating_mul(for_declaration))
    }

    /// It is empty while there is nothing to tell, as when someone is typing the input.
    pub(crate) fn progress(&self) -> String {
        let mut line = match (self.done.load(Relaxed), self.total.load(Relaxed)) {
            (0, 0)
                if self.unpacked_bytes.load(Relaxed) < TYPED_BYTES && self.slowest().is_none() =>
            {
                return String::new();
            }
            (0, 0) => format!("read {}", memory::show(self.unpacked_bytes.load(Relaxed))),
            (done, 0) => format!("{done} declarations"),
            (done, total) => format!("{done} of {total} declarations"),
        };
        if let Some((place, time)) = self.slowest().filter(|&(_, time)| time >= LONG) {
            _ = write!(line, "; {} s at {place}", time.as_secs());
        }
        line
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn progress_counts_declarations_and_names_a_slow_one() {
        let board = Board::default();
        io::copy(&mut board.unpack(&b"A : Type."[..]).unwrap().0, &mut io::sink()).unwrap();
        assert_eq!(
            [board.progress(), board.at("quick", || board.progress())],
            ["", "read 9 bytes"]
        );
        board.advance(2);
        assert_eq!(board.at("quick", || board.progress()), "2 declarations");
        board.expect(5);
        let line = board.at("slow", || {
            board.places()[0].as_mut().unwrap().0 -= 3 * LONG;
            board.at("quick", || board.progress())
        });
        assert!(
            line.starts_with("2 of 5 declarations; ") && line.ends_with(" s at slow"),
            "{line}"
        );
        assert!(board.slowest().is_none());
    }
}
