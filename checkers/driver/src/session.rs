//! One run of a checker as a command: its limits, its watchdog and its two streams.

use std::fmt::Display;
use std::io::{self, BufWriter, Write};
use std::num::NonZeroUsize;
use std::sync::Arc;
use std::time::Duration;

use lamrho::{Limits, Stop, Tier};
use lamrho_command::flags::{seconds, size};
use lamrho_command::memory::Limit;
use lamrho_command::text;
use lamrho_command::watch::{Client, Reason, Rules, Watch};

use crate::board::Board;
use crate::console::{unless_closed, write_line};
use crate::flags;

/// The flags that both checkers have.
#[derive(clap::Args)]
pub struct SharedFlags {
    /// Check on this many threads, at most one for each processor
    #[arg(short, long, value_name = "N", default_value = "1", value_parser = flags::threads)]
    pub jobs: NonZeroUsize,
    /// How much of the kernel runs. This changes speed, and never a verdict
    #[arg(long, default_value = Tier::default().name(), value_parser = flags::tier())]
    pub tier: Tier,
    /// Stop when one evaluation or comparison needs more reductions than this
    #[arg(long, value_name = "N")]
    fuel: Option<u64>,
    /// Stop when a thread needs more memory than this, the input aside. A bare number is in MiB
    #[arg(long, value_name = "SIZE", value_parser = |text: &str| size(text, 1 << 20))]
    max_memory: Option<usize>,
    /// Stop after this many seconds
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Duration>,
    /// Show no notes and no progress
    #[arg(short, long)]
    pub quiet: bool,
}

/// How one checker differs from the other.
pub struct Habits {
    /// The exit status for a limit.
    pub status: u8,
    /// The value of `--max-memory` if none is given. Else it follows from the system's limits.
    pub default_memory: Option<usize>,
    /// The most memory that a byte of input takes once it has been read, and a declaration on top.
    pub input_costs: [usize; 2],
    /// Says why the watchdog ends the process, and at which place.
    pub report: Box<dyn Fn(Reason, Option<String>) + Send + Sync>,
}

struct Watched {
    board: Board,
    habits: Habits,
}

impl Client for Watched {
    fn allowance(&self) -> usize {
        self.board.allowance(self.habits.input_costs)
    }

    fn progress(&self, _elapsed: Duration) -> String {
        self.board.progress()
    }

    fn report(&self, reason: Reason) {
        (self.habits.report)(reason, self.board.slowest().map(|(place, _)| place));
    }
}

/// A checker under the watchdog, which ends the process at a limit or at Ctrl-C.
pub struct Session {
    watch: Watch,
    watched: Arc<Watched>,
    fuel: u64,
    memory: Limit,
    is_quiet: bool,
}

impl Session {
    /// Starts the watchdog.
    pub fn start(flags: &SharedFlags, habits: Habits) -> io::Result<Self> {
        let asked = flags.max_memory.or(habits.default_memory);
        // With no figure for each thread, any one of them may take what the system gives to all.
        let threads = if asked.is_some() { flags.jobs.get() } else { 1 };
        let memory = Limit::new(asked, threads);
        let rules = Rules {
            timeout: flags.timeout,
            memory,
            threads,
            status: habits.status,
            shows_progress: !flags.quiet,
            is_interactive: false,
        };
        let watched = Arc::new(Watched { board: Board::default(), habits });
        let watch = Watch::start(rules, false, watched.clone())?;
        let fuel = flags.fuel.unwrap_or(u64::MAX);
        Ok(Self { watch, watched, fuel, memory, is_quiet: flags.quiet })
    }

    /// The limits for each thread's machine.
    pub fn limits(&self) -> Limits {
        Limits::new().fuel(self.fuel).memory(self.memory.bytes)
    }

    /// The flag that has caused a stop, with its value, as it follows the stop in a message.
    pub fn blame(&self, stop: Stop) -> String {
        match stop {
            Stop::Fuel => format!(", with a limit of {} (--fuel)", self.fuel),
            Stop::Memory => format!(", with {}", self.memory),
            _ => String::new(),
        }
    }

    /// Does the work, and shows its progress. After it, the watchdog reports nothing.
    pub fn run<T>(&self, work: impl FnOnce(&Board) -> T) -> T {
        let result = self.watch.working(|| work(&self.watched.board));
        self.watch.finish();
        result
    }

    /// Keeps the progress line away while `write` prints something.
    pub fn aside<T>(&self, write: impl FnOnce() -> T) -> T {
        self.watch.aside(write)
    }

    /// Streams a line to standard output. The caller has made it safe for a terminal.
    pub fn output(&self, line: &dyn Display) -> io::Result<()> {
        self.watch.aside(|| {
            let mut stream = BufWriter::with_capacity(64 << 10, io::stdout().lock());
            unless_closed(writeln!(stream, "{line}").and_then(|()| stream.flush()))
        })
    }

    /// Writes one line to standard error, unless `--quiet` forbids it.
    pub fn remark(&self, line: &str) -> io::Result<()> {
        if self.is_quiet {
            return Ok(());
        }
        self.watch.aside(|| unless_closed(write_line(io::stderr(), &text::escape(line))))
    }
}
