//! Ctrl-C, the timeout, the memory of the whole process, and the progress line.
//!
//! A thread looks after these. It first asks the computation to stop. In a batch it then ends the
//! process, because reading a pipe, a large collection or one huge `gcd` may each take longer than
//! a user should wait.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::{self, Thread};
use std::time::{Duration, Instant};
use std::{fmt, io};

use signal_hook::consts::SIGABRT;
use signal_hook::{flag, low_level};

use crate::interrupt::{self, Listener, Sender};
use crate::memory::{self, Limit};
use crate::progress;

const TICK: Duration = Duration::from_millis(5);
/// How long a computation has to stop by itself, which lets it report its statistics.
const GRACE: Duration = Duration::from_millis(20);
/// How long the last message may take. Its stream may be blocked for ever.
const LAST_WORDS: Duration = Duration::from_secs(2);

/// Each stage of a command keeps to the memory limit by its own count. The process may take a
/// quarter more than the limit, and this, before it is ended for what they take together.
const SPARE_MEMORY: usize = 16 << 20;

/// Work that takes less shows no progress.
const PATIENCE: Duration = Duration::from_millis(500);

/// Why the watch stops a command.
#[derive(Clone, Copy, Debug)]
pub enum Reason {
    /// SIGINT has come.
    Interrupted,
    /// This much time has passed.
    Time(Duration),
    /// The process has outgrown this.
    Memory(Limit),
}

impl fmt::Display for Reason {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Interrupted => formatter.write_str("interrupted"),
            Self::Time(time) => {
                write!(formatter, "out of time after {} s (--timeout)", time.as_secs_f64())
            }
            Self::Memory(limit) => write!(formatter, "out of memory, with {limit}"),
        }
    }
}

/// What a command tells the watch, and is asked by it. The watch calls from threads of its own.
pub trait Client: Send + Sync + 'static {
    /// Asks the computation to stop.
    fn cancel(&self) {}

    /// The bytes that the process may take beyond the limit, such as those of its input.
    fn allowance(&self) -> usize {
        0
    }

    /// The progress line, for work that has taken so long. An empty one is not drawn.
    fn progress(&self, elapsed: Duration) -> String;

    /// Says why the process ends.
    fn report(&self, reason: Reason);
}

/// What the watch holds a command to.
#[derive(Clone, Copy)]
pub struct Rules {
    /// The time for the whole batch, or for each entry.
    pub timeout: Option<Duration>,
    /// The memory for each thread.
    pub memory: Limit,
    /// How many threads have that much.
    pub threads: usize,
    /// The exit status for a limit.
    pub status: u8,
    /// Whether progress is shown, if there is a terminal.
    pub shows_progress: bool,
    /// Whether the work comes in entries, which the process outlives.
    pub is_interactive: bool,
}

/// The thread that watches a command. There is one in a process.
pub struct Watch(Arc<Shared>, Option<Thread>);

struct Shared {
    rules: Rules,
    client: Arc<dyn Client>,
    /// Whether the signal has come during this entry.
    interrupted: Arc<AtomicBool>,
    state: Mutex<State>,
    /// When the work that shows progress began. Whoever draws or erases holds this lock.
    working_since: Mutex<Option<Instant>>,
}

struct State {
    /// When the batch or the entry began; `None` between entries.
    began: Option<Instant>,
    /// `None` where the signal must not end the process, or ends it without the watch.
    listener: Option<Listener>,
}

impl Watch {
    /// Starts to watch. `has_prompt` tells whether someone is typing the entries.
    pub fn start(mut rules: Rules, has_prompt: bool, client: Arc<dyn Client>) -> io::Result<Self> {
        rules.shows_progress &= progress::is_possible();
        let Rules { is_interactive, shows_progress, timeout, status, .. } = rules;
        let interrupted = if is_interactive { interrupt::flag()? } else { Arc::default() };
        let listener = if has_prompt { None } else { Listener::new().ok() };
        if listener.is_none() && !is_interactive {
            interrupt::exit_at_once()?;
        }
        // An allocation can fail between two ticks. Rust then says so, and would abort.
        if Limit::is_address_space_short() {
            flag::register_conditional_shutdown(SIGABRT, status.into(), Arc::new(true.into()))?;
        }
        let state = State { began: (!is_interactive).then(Instant::now), listener };
        let shared = Arc::new(Shared {
            rules,
            client,
            interrupted,
            state: Mutex::new(state),
            working_since: Mutex::new(None),
        });
        // A terminal can block, so the thread that keeps the limits never draws.
        if shows_progress {
            let shown = Arc::clone(&shared);
            thread::Builder::new().spawn(move || shown.show_progress())?;
        }
        let watched = Arc::clone(&shared);
        match thread::Builder::new().spawn(move || watched.keep_watch()) {
            Ok(thread) => Ok(Self(shared, Some(thread.thread().clone()))),
            Err(error) if is_interactive || timeout.is_some() => Err(error),
            // Where threads are refused, the stages' own counts of memory must do.
            Err(_) => interrupt::exit_at_once().map(|()| Self(shared, None)),
        }
    }

    /// Begins or ends an entry. `reset` runs while the watch cancels nothing.
    pub fn set_busy(&self, busy: bool, reset: impl FnOnce()) {
        let mut state = self.0.state();
        state.began = busy.then(Instant::now);
        self.0.interrupted.store(false, Relaxed);
        reset();
        self.1.iter().for_each(Thread::unpark);
    }

    /// Shows progress while `work` goes on. It must print only through [`aside`](Self::aside).
    pub fn working<T>(&self, work: impl FnOnce() -> T) -> T {
        self.with_progress(Some(Instant::now()), work)
    }

    /// Keeps the progress line away while `write` prints something.
    pub fn aside<T>(&self, write: impl FnOnce() -> T) -> T {
        self.with_progress(None, write)
    }

    fn with_progress<T>(&self, since: Option<Instant>, work: impl FnOnce() -> T) -> T {
        let set = |since| {
            let mut working_since = self.0.working_since();
            progress::erase();
            std::mem::replace(&mut *working_since, since)
        };
        let outer = set(since);
        let result = work();
        set(outer);
        result
    }

    /// Takes the right to report how the batch ends, or waits for the end if the watch has it.
    pub fn finish(&self) {
        // Work that ends between the signal and the next tick must still stop a shell's loop.
        self.0.obey_signal(&mut self.0.state());
        if !claim_last_word() {
            loop {
                thread::park();
            }
        }
    }

    /// Why the computation has been asked to stop, given that it has.
    pub fn reason(&self) -> Reason {
        self.0.reason_to_cancel()
    }
}

impl Shared {
    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn working_since(&self) -> MutexGuard<'_, Option<Instant>> {
        self.working_since.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn show_progress(&self) {
        loop {
            thread::sleep(progress::REDRAW);
            let since = self.working_since();
            let elapsed = since.map(|since| since.elapsed()).filter(|&elapsed| elapsed >= PATIENCE);
            let line = elapsed.map(|elapsed| self.client.progress(elapsed)).unwrap_or_default();
            if !line.is_empty() && !HAS_LAST_WORD.load(Relaxed) {
                progress::draw(&line);
            }
        }
    }

    fn reason_to_cancel(&self) -> Reason {
        match self.rules.timeout {
            Some(timeout) if !self.interrupted.load(Relaxed) => Reason::Time(timeout),
            _ => Reason::Interrupted,
        }
    }

    /// The limit that the process has outgrown, if any.
    fn excess(&self) -> Option<Limit> {
        let (usage, Rules { memory, threads, .. }) = (memory::usage()?, self.rules);
        let own = memory.bytes.saturating_mul(threads);
        let most =
            own.saturating_add(own / 4 + SPARE_MEMORY).saturating_add(self.client.allowance());
        (usage.resident > most).then_some(memory).or_else(|| Limit::reached_ceiling(usage))
    }

    /// Ends the process if the signal has come. One that reads a script ends only at Ctrl-C.
    fn obey_signal(&self, state: &mut State) {
        let sender = state.listener.as_mut().and_then(Listener::take);
        if let Some(sender) = sender
            && (sender == Sender::Terminal || !self.rules.is_interactive)
        {
            self.end_process(Reason::Interrupted, move || sender.end_process());
        }
    }

    fn keep_watch(&self) {
        let Rules { is_interactive, timeout, status, .. } = self.rules;
        let exit = move || low_level::exit(status.into());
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
            let overdue = timeout.and_then(|timeout| began.elapsed().checked_sub(timeout));
            if self.interrupted.load(Relaxed) || overdue.is_some() {
                self.client.cancel();
                if !is_interactive && overdue >= Some(GRACE) {
                    self.end_process(self.reason_to_cancel(), exit);
                }
            } else if let Some(limit) = self.excess().filter(|_| !is_interactive) {
                self.end_process(Reason::Memory(limit), exit);
            }
        }
    }

    /// The main thread may be reporting just now, and a stream may be blocked. So the last words
    /// come from a thread that is waited for only so long.
    fn end_process(&self, reason: Reason, exit: impl Fn() + Copy + Send + 'static) {
        let (speaks, client) = (claim_last_word(), Arc::clone(&self.client));
        if speaks {
            self.client.cancel();
            let speak = move || {
                progress::erase();
                client.report(reason);
                exit();
            };
            if thread::Builder::new().spawn(speak.clone()).is_err() {
                speak();
            }
        }
        if speaks || !matches!(reason, Reason::Interrupted) {
            thread::sleep(LAST_WORDS);
        }
        exit();
    }
}

static HAS_LAST_WORD: AtomicBool = AtomicBool::new(false);

/// True for the first caller, which alone reports how a batch ends.
fn claim_last_word() -> bool {
    !HAS_LAST_WORD.swap(true, Relaxed)
}
