//! Ctrl-C, the timeout and the progress line.
//!
//! A thread looks after these, and only if there is a timeout or a terminal. It first asks the
//! computation to stop. Outside the REPL it then ends the process, because reading a pipe, a large
//! collection and writing a result may each take longer than a user should wait.

use std::io::{self, IsTerminal, Write};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::{self, Thread};
use std::time::{Duration, Instant};

use lamrho::{Limits, Monitor};
use signal_hook::consts::SIGINT;
use signal_hook::{flag, low_level};

use crate::diagnostic::{Failure, Outcome, Status, tell};
use crate::memory;

const TICK: Duration = Duration::from_millis(10);

/// How long a computation has to stop by itself, which lets it report its statistics.
const GRACE: Duration = Duration::from_millis(20);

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

pub(crate) struct Watch(Option<(Arc<Shared>, Thread)>);

struct Shared {
    mode: Mode,
    timeout: Option<Duration>,
    shows_progress: bool,
    monitor: Monitor,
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
}

impl Watch {
    pub(crate) fn start(mode: Mode, timeout: Option<Duration>) -> Outcome<Self> {
        let shows_progress = io::stderr().is_terminal()
            && std::env::var_os("TERM").is_none_or(|name| name != "dumb");
        let cannot = |error| Failure::stopped(format!("cannot watch the computation: {error}"));
        let interrupted = Arc::new(AtomicBool::new(false));
        if shows_progress || mode == Mode::Interactive {
            flag::register(SIGINT, Arc::clone(&interrupted)).map_err(cannot)?;
        } else {
            let always = Arc::new(AtomicBool::new(true));
            flag::register_conditional_shutdown(SIGINT, Status::Interrupted as i32, always)
                .map_err(cannot)?;
            if timeout.is_none() {
                return Ok(Self(None));
            }
        }
        let began = (mode != Mode::Interactive).then(Instant::now);
        let (monitor, state) = (Monitor::new(), Mutex::new(State { began, ..State::default() }));
        let shared =
            Arc::new(Shared { mode, timeout, shows_progress, monitor, interrupted, state });
        let watched = Arc::clone(&shared);
        let thread = thread::Builder::new().spawn(move || watched.keep_watch()).map_err(cannot)?;
        Ok(Self(Some((shared, thread.thread().clone()))))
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
        if !claim_last_word() {
            loop {
                thread::park();
            }
        }
    }

    /// Why the work was cancelled, if it was.
    pub(crate) fn cancellation(&self) -> Option<Failure> {
        let (shared, _) = self.0.as_ref()?;
        shared.monitor.is_cancelled().then(|| shared.cancellation())
    }
}

impl Shared {
    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn cancellation(&self) -> Failure {
        match self.timeout {
            Some(timeout) if !self.interrupted.load(Relaxed) => out_of_time(timeout),
            _ => Failure::new(Status::Interrupted, "interrupted"),
        }
    }

    fn keep_watch(&self) {
        loop {
            thread::sleep(TICK);
            let mut state = self.state();
            let Some(began) = state.began else {
                drop(state);
                thread::park();
                continue;
            };
            let interrupted = self.interrupted.load(Relaxed);
            let overdue = self.timeout.and_then(|timeout| began.elapsed().checked_sub(timeout));
            if interrupted || overdue.is_some() {
                self.monitor.cancel();
                if self.mode != Mode::Interactive && (interrupted || overdue >= Some(GRACE)) {
                    state.erase();
                    self.end_process(interrupted);
                }
            } else if self.shows_progress {
                state.draw(&self.monitor);
            }
        }
    }

    fn end_process(&self, interrupted: bool) -> ! {
        if interrupted {
            low_level::exit(Status::Interrupted as i32);
        }
        // The main thread may be reporting the same just now, and a stream may be blocked. So the
        // last words come from a thread that is not waited for.
        let (speaks, is_verdict) = (claim_last_word(), self.mode == Mode::Verdict);
        let timeout = self.timeout.unwrap_or_default();
        let _ = thread::Builder::new().spawn(move || {
            if speaks {
                if is_verdict {
                    let _ = writeln!(io::stdout(), "unknown");
                }
                low_level::exit(out_of_time(timeout).report() as i32);
            }
        });
        thread::sleep(GRACE);
        low_level::exit(Status::Stopped as i32)
    }
}

fn out_of_time(timeout: Duration) -> Failure {
    Failure::stopped(format!("out of time after {} s (--timeout)", timeout.as_secs_f64()))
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
