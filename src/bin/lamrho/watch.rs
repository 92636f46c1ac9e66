//! Ctrl-C, the timeout, the memory of the whole process, and the progress line.
//!
//! A thread looks after these. It first asks the computation to stop. Outside the REPL it then ends
//! the process, because reading a pipe, a large collection and writing a result may each take
//! longer than a user should wait.

use std::io::{self, IsTerminal, Write};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::{self, Thread};
use std::time::{Duration, Instant};

use lamrho::{Limits, Monitor};
use signal_hook::low_level;

use crate::diagnostic::{Failure, Outcome, Status, tell};
use crate::interrupt::{self, Listener, Sender};
use crate::memory;

const TICK: Duration = Duration::from_millis(10);

/// How long a computation has to stop by itself, which lets it report its statistics.
const GRACE: Duration = Duration::from_millis(20);

/// Each stage of a command keeps to the memory limit by its own count. The process may take a
/// quarter more than the limit, and this, before it is ended for what they take together.
const SPARE_MEMORY: usize = 16 << 20;

/// Work that takes less shows no progress.
const PATIENCE: Duration = Duration::from_millis(500);
const REDRAW: Duration = Duration::from_millis(200);
const ERASE_LINE: &str = "\r\x1b[K";

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Mode {
    Batch,
    /// A batch that prints `unknown` when its time is up.
    Verdict,
    /// Each entry has the timeout to itself, and the process outlives it.
    Interactive,
}

/// Why the watch stops a command.
#[derive(Clone, Copy)]
enum Reason {
    Interrupted,
    Time(Duration),
    Memory(usize),
}

pub(crate) struct Watch(Option<(Arc<Shared>, Thread)>);

struct Shared {
    mode: Mode,
    timeout: Option<Duration>,
    memory: usize,
    shows_progress: bool,
    monitor: Monitor,
    /// Whether the signal has come during this entry of the REPL.
    interrupted: Arc<AtomicBool>,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    /// When the batch or the entry began; `None` at the prompt.
    began: Option<Instant>,
    working_since: Option<Instant>,
    /// When the progress line that is on the screen was drawn.
    drawn: Option<Instant>,
    /// `None` where the signal must not end the process, or ends it without the watch.
    listener: Option<Listener>,
}

impl Watch {
    pub(crate) fn start(mode: Mode, timeout: Option<Duration>, memory: usize) -> Outcome<Self> {
        let shows_progress = io::stderr().is_terminal()
            && std::env::var_os("TERM").is_none_or(|name| name != "dumb");
        let cannot = |error| Failure::stopped(format!("cannot watch the computation: {error}"));
        let is_repl = mode == Mode::Interactive;
        let interrupted = if is_repl { interrupt::flag().map_err(cannot)? } else { Arc::default() };
        let has_prompt = is_repl && io::stdin().is_terminal();
        let listener = if has_prompt { None } else { Listener::new().ok() };
        if listener.is_none() && !is_repl {
            interrupt::exit_at_once().map_err(cannot)?;
        }
        let state = State { began: (!is_repl).then(Instant::now), listener, ..State::default() };
        let (monitor, state) = (Monitor::new(), Mutex::new(state));
        let shared =
            Arc::new(Shared { mode, timeout, memory, shows_progress, monitor, interrupted, state });
        let watched = Arc::clone(&shared);
        match thread::Builder::new().spawn(move || watched.keep_watch()) {
            Ok(thread) => Ok(Self(Some((shared, thread.thread().clone())))),
            Err(error) if is_repl || shows_progress || timeout.is_some() => Err(cannot(error)),
            // Where threads are refused, the stages' own counts of memory must do.
            Err(_) => interrupt::exit_at_once().map(|()| Self(None)).map_err(cannot),
        }
    }

    pub(crate) fn attach(&self, limits: Limits) -> Limits {
        match &self.0 {
            Some((shared, _)) => limits.monitor(&shared.monitor),
            None => limits,
        }
    }

    /// Begins or ends an entry of the REPL.
    pub(crate) fn set_busy(&self, busy: bool) {
        let Some((shared, thread)) = &self.0 else { return };
        let mut state = shared.state();
        state.began = busy.then(Instant::now);
        shared.interrupted.store(false, Relaxed);
        shared.monitor.reset();
        thread.unpark();
    }

    /// Shows progress while `work`, which must print nothing, goes on.
    pub(crate) fn working<T>(&self, work: impl FnOnce() -> T) -> T {
        let Some((shared, _)) = &self.0 else { return work() };
        shared.state().working_since = Some(Instant::now());
        let result = work();
        let mut state = shared.state();
        state.working_since = None;
        state.erase();
        result
    }

    /// Takes the right to report how the batch ends, or waits for the end if the watch has it.
    pub(crate) fn finish(&self) {
        // Work that ends between the signal and the next tick must still stop a shell's loop.
        if let Some((shared, _)) = &self.0 {
            shared.obey_signal(&mut shared.state());
        }
        if !claim_last_word() {
            loop {
                thread::park();
            }
        }
    }

    /// Why the work was cancelled, if it was.
    pub(crate) fn cancellation(&self) -> Option<Failure> {
        let (shared, _) = self.0.as_ref()?;
        shared.monitor.is_cancelled().then(|| shared.reason_to_cancel().failure())
    }
}

impl Shared {
    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn reason_to_cancel(&self) -> Reason {
        match self.timeout {
            Some(timeout) if !self.interrupted.load(Relaxed) => Reason::Time(timeout),
            _ => Reason::Interrupted,
        }
    }

    fn has_too_much_memory(&self) -> bool {
        let most = self.memory.saturating_add(self.memory / 4 + SPARE_MEMORY);
        memory::resident().is_some_and(|bytes| bytes > most)
    }

    /// Ends the process if the signal has come. A REPL that reads a script ends only at Ctrl-C.
    fn obey_signal(&self, state: &mut State) {
        let sender = state.listener.as_mut().and_then(Listener::take);
        if let Some(sender) = sender
            && (sender == Sender::Terminal || self.mode != Mode::Interactive)
        {
            state.erase();
            sender.end_process();
        }
    }

    fn keep_watch(&self) {
        loop {
            thread::sleep(TICK);
            let mut state = self.state();
            self.obey_signal(&mut state);
            let Some(began) = state.began else {
                if state.listener.is_none() {
                    drop(state);
                    thread::park();
                }
                continue;
            };
            let interrupted = self.interrupted.load(Relaxed);
            let overdue = self.timeout.and_then(|timeout| began.elapsed().checked_sub(timeout));
            if interrupted || overdue.is_some() {
                self.monitor.cancel();
                if self.mode != Mode::Interactive && overdue >= Some(GRACE) {
                    state.erase();
                    self.end_process(self.reason_to_cancel());
                }
            } else if self.mode != Mode::Interactive && self.has_too_much_memory() {
                state.erase();
                self.end_process(Reason::Memory(self.memory));
            } else if self.shows_progress {
                state.draw(&self.monitor);
            }
        }
    }

    fn end_process(&self, reason: Reason) -> ! {
        // The main thread may be reporting the same just now, and a stream may be blocked. So the
        // last words come from a thread that is not waited for.
        let (speaks, is_verdict) = (claim_last_word(), self.mode == Mode::Verdict);
        let _ = thread::Builder::new().spawn(move || {
            if speaks {
                if is_verdict {
                    let _ = writeln!(io::stdout(), "unknown");
                }
                low_level::exit(reason.failure().report() as i32);
            }
        });
        thread::sleep(GRACE);
        low_level::exit(Status::Stopped as i32)
    }
}

impl Reason {
    fn failure(self) -> Failure {
        match self {
            Self::Interrupted => Failure::new(Status::Interrupted, "interrupted"),
            Self::Time(timeout) => {
                let seconds = timeout.as_secs_f64();
                Failure::stopped(format!("out of time after {seconds} s (--timeout)"))
            }
            Self::Memory(limit) => out_of_memory(limit),
        }
    }
}

pub(crate) fn out_of_memory(limit: usize) -> Failure {
    let limit = memory::show(limit);
    Failure::stopped(format!("out of memory, with a limit of {limit} (--max-memory)"))
}

/// True for the first caller, which alone reports how a batch ends.
fn claim_last_word() -> bool {
    static CLAIMED: AtomicBool = AtomicBool::new(false);
    !CLAIMED.swap(true, Relaxed)
}

impl State {
    fn draw(&mut self, monitor: &Monitor) {
        let Some(elapsed) = self.working_since.map(|since| since.elapsed()) else { return };
        if elapsed < PATIENCE || self.drawn.is_some_and(|drawn| drawn.elapsed() < REDRAW) {
            return;
        }
        let steps = monitor.reductions() as f64;
        let (rate, memory) = (steps / elapsed.as_secs_f64(), memory::show(monitor.memory()));
        tell(format_args!("{ERASE_LINE}{} steps, {}/s, {memory}", rounded(steps), rounded(rate)));
        self.drawn = Some(Instant::now());
    }

    fn erase(&mut self) {
        if self.drawn.take().is_some() {
            tell(ERASE_LINE);
        }
    }
}

fn rounded(count: f64) -> String {
    match [(1e9, 'G'), (1e6, 'M'), (1e3, 'k')].into_iter().find(|&(unit, _)| count >= unit) {
        Some((unit, letter)) => format!("{:.1}{letter}", count / unit),
        None => format!("{count:.0}"),
    }
}
