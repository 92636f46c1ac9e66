//! Turns a case that never ends into a failure. A loop that heeds no limit cannot be stopped from
//! outside, so the whole process ends.

use std::io::{self, Write};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::time::Duration;
use std::{process, thread};

/// Watches until it is dropped.
pub(crate) struct Watchdog(Sender<()>);

impl Watchdog {
    /// Each case of the calling test may take so many seconds.
    pub(crate) fn new(seconds: u64) -> Self {
        let (sender, starts) = mpsc::channel();
        let test = thread::current().name().unwrap_or("a test").to_owned();
        thread::spawn(move || {
            let (mut cases, mut idle) = (0, 0);
            // Counting in batches spares the test a switch of threads for each case.
            while idle < seconds {
                thread::sleep(Duration::from_secs(1));
                match starts.recv_timeout(Duration::ZERO) {
                    Ok(()) => (cases, idle) = (cases + 1 + starts.try_iter().count(), 0),
                    Err(RecvTimeoutError::Timeout) => idle += 1,
                    Err(RecvTimeoutError::Disconnected) => return,
                }
            }
            // The test runner would hold back what `eprintln!` prints.
            writeln!(io::stderr(), "\n{test}: case {cases} has not ended after {seconds} s").ok();
            process::exit(101);
        });
        Self(sender)
    }

    pub(crate) fn start_case(&self) {
        self.0.send(()).expect("it watches until it is dropped");
    }
}
