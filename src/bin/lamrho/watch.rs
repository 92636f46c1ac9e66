//! What the watchdog is told of this command, and what it says for it.

use std::io::{self, IsTerminal, Write};
use std::sync::Arc;
use std::time::Duration;

use lamrho::{Limits, Monitor};
use lamrho_command::memory::{self, Limit};
use lamrho_command::progress::rounded;
use lamrho_command::watch::{self, Client, Reason, Rules};

use crate::diagnostic::{Failure, Outcome, Status};

/// A limit below this was hardly meant.
const TINY_MEMORY: usize = 64 << 10;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Mode {
    Batch,
    /// A batch that prints `unknown` when its time is up.
    Verdict,
    /// Each entry has the timeout to itself, and the process outlives it.
    Interactive,
}

pub(crate) struct Watch {
    watch: watch::Watch,
    monitor: Monitor,
}

struct Command {
    mode: Mode,
    monitor: Monitor,
}

impl Client for Command {
    fn cancel(&self) {
        self.monitor.cancel();
    }

    fn progress(&self, elapsed: Duration) -> String {
        let steps = self.monitor.reductions() as f64;
        let (rate, memory) = (steps / elapsed.as_secs_f64(), memory::show(self.monitor.memory()));
        format!("{} steps, {}/s, {memory}", rounded(steps), rounded(rate))
    }

    fn report(&self, reason: Reason) {
        if !matches!(reason, Reason::Interrupted) {
            failure(reason).report();
            if self.mode == Mode::Verdict {
                _ = writeln!(io::stdout(), "unknown");
            }
        }
    }
}

impl Watch {
    pub(crate) fn start(mode: Mode, timeout: Option<Duration>, memory: Limit) -> Outcome<Self> {
        let (is_interactive, monitor) = (mode == Mode::Interactive, Monitor::new());
        let status = Status::Stopped as u8;
        let rules =
            Rules { timeout, memory, threads: 1, status, shows_progress: true, is_interactive };
        let client = Arc::new(Command { mode, monitor: monitor.clone() });
        match watch::Watch::start(rules, is_interactive && io::stdin().is_terminal(), client) {
            Ok(watch) => Ok(Self { watch, monitor }),
            Err(error) => Err(Failure::stopped(format!("cannot watch the computation: {error}"))),
        }
    }

    pub(crate) fn attach(&self, limits: Limits) -> Limits {
        limits.monitor(&self.monitor)
    }

    /// Begins or ends an entry of the REPL.
    pub(crate) fn set_busy(&self, busy: bool) {
        self.watch.set_busy(busy, || self.monitor.reset());
    }

    /// Shows progress while `work`, which must print nothing, goes on.
    pub(crate) fn working<T>(&self, work: impl FnOnce() -> T) -> T {
        self.watch.working(work)
    }

    /// Takes the right to report how the batch ends, or waits for the end if the watch has it.
    pub(crate) fn finish(&self) {
        self.watch.finish();
    }

    /// Why the work was cancelled, if it was.
    pub(crate) fn cancellation(&self) -> Option<Failure> {
        self.monitor.is_cancelled().then(|| failure(self.watch.reason()))
    }
}

fn failure(reason: Reason) -> Failure {
    match reason {
        Reason::Interrupted => Failure::new(Status::Interrupted, reason),
        Reason::Time(_) => Failure::stopped(reason),
        Reason::Memory(limit) => explain_size(Failure::stopped(reason), limit),
    }
}

pub(crate) fn out_of_memory(limit: Limit) -> Failure {
    failure(Reason::Memory(limit))
}

/// The checkers take a bare number for mebibytes, so one that is tiny here may be a slip.
pub(crate) fn explain_size(failure: Failure, Limit { bytes, .. }: Limit) -> Failure {
    match bytes < TINY_MEMORY {
        true => failure
            .help(format!("--max-memory {bytes} is {bytes} bytes; for mebibytes, write {bytes}M")),
        false => failure,
    }
}
