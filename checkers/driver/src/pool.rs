//! Spreads batches over threads, and takes their outcomes in order.

use std::num::NonZeroUsize;
use std::sync::Mutex;
use std::sync::mpsc::{self, Receiver, Sender, TrySendError};
use std::{error, fmt, io, panic, thread};

use lamrho::{Limits, Monitor};

use crate::queue::{Batch, Event, Outcome, Queue, Worker};

/// How many batches the reader may be ahead, for each thread.
const BATCHES_AHEAD: usize = 8;

/// As much as a main thread usually has, so that the number of threads changes no verdict.
const STACK_BYTES: usize = 8 << 20;

/// A fault of the threads, which says nothing about the input.
#[derive(Debug)]
pub struct ThreadError(Option<io::Error>);

impl ThreadError {
    /// The other end of a channel has gone. The reason that it went is what the caller sees.
    const GONE: Self = Self(None);
}

impl fmt::Display for ThreadError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Some(error) => write!(formatter, "cannot start a thread: {error}"),
            None => formatter.write_str("a thread ended early"),
        }
    }
}

impl error::Error for ThreadError {}

impl From<io::Error> for ThreadError {
    fn from(error: io::Error) -> Self {
        Self(Some(error))
    }
}

/// Checks the jobs that `read` queues, up to the first failure in the order of the input.
///
/// `read` runs on one thread, and `new_worker` on each. `observe` runs on the calling thread, and
/// sees nothing from beyond the first failure. That failure cancels the machines that use the
/// limits given to `new_worker`, because a check that rests on a bad job may never end. With
/// several threads, those limits have a [`Monitor`] of their own in place of the caller's.
///
/// ```
/// use std::{error::Error, num::NonZeroUsize};
/// use lamrho::Limits;
/// use lamrho_driver::{Event, Worker, check};
///
/// struct Halver;
///
/// impl Worker for Halver {
///     type Job = u32;
///     type Report = u32;
///     type Failure = Box<dyn Error + Send + Sync>;
///
///     fn check(&mut self, job: u32, halves: &mut Vec<u32>) -> Result<(), Self::Failure> {
///         if job % 2 == 1 {
///             return Err(format!("{job} is odd").into());
///         }
///         halves.push(job / 2);
///         Ok(())
///     }
/// }
///
/// let mut halves = Vec::new();
/// let verdict = check(
///     NonZeroUsize::new(2).unwrap(),
///     &Limits::new(),
///     |_limits| Halver,
///     |queue| [2, 4, 5, 6].into_iter().try_for_each(|job| queue.push(job)),
///     |event| Ok(if let Event::Report(half) = event { halves.push(half) }),
/// );
/// assert_eq!(verdict.unwrap_err().to_string(), "5 is odd");
/// assert_eq!(halves, [1, 2]);
/// ```
pub fn check<W: Worker<Failure: From<ThreadError>>>(
    threads: NonZeroUsize,
    limits: &Limits,
    new_worker: impl Fn(&Limits) -> W + Sync,
    read: impl FnOnce(&mut Queue<'_, W>) -> Result<(), W::Failure> + Send,
    observe: impl FnMut(Event<W::Report>) -> Result<(), W::Failure>,
) -> Result<(), W::Failure> {
    check_monitored(threads, limits, &Monitor::new(), new_worker, read, observe)
}

/// [`check`], with the monitor that the limits get if there are several threads. The caller may
/// cancel it too.
pub fn check_monitored<W: Worker<Failure: From<ThreadError>>>(
    threads: NonZeroUsize,
    limits: &Limits,
    monitor: &Monitor,
    new_worker: impl Fn(&Limits) -> W + Sync,
    read: impl FnOnce(&mut Queue<'_, W>) -> Result<(), W::Failure> + Send,
    mut observe: impl FnMut(Event<W::Report>) -> Result<(), W::Failure>,
) -> Result<(), W::Failure> {
    if threads.get() == 1 {
        let mut dispatch =
            |worker: &mut W, batch: Batch<W>| batch.check(worker).deliver(&mut observe);
        return Queue::fill(new_worker(limits), &mut dispatch, read);
    }
    let limits = limits.clone().monitor(monitor);
    let new_worker = &|| new_worker(&limits);
    let (submit, waiting) = mpsc::sync_channel(BATCHES_AHEAD.saturating_mul(threads.get()));
    let (announce, outcomes) = mpsc::channel::<Receiver<Outcome<W>>>();
    let waiting = &Mutex::new(waiting);
    thread::scope(|scope| {
        let builder = || thread::Builder::new().stack_size(STACK_BYTES);
        let refused = |error| ThreadError(Some(error));
        // The reader is one of the threads that check. One more would take turns with the others
        // on the processors, and stall them whenever it held the signature's lock meanwhile.
        for _ in 1..threads.get() {
            builder().spawn_scoped(scope, || work(new_worker(), waiting)).map_err(refused)?;
        }
        let reader = move || {
            let mut dispatch = move |worker: &mut W, batch| {
                let (reply, outcome) = mpsc::channel();
                announce.send(outcome).map_err(|_| ThreadError::GONE)?;
                if let Err(TrySendError::Full(task)) = submit.try_send(Task { batch, reply }) {
                    task.answer(worker);
                }
                Ok(())
            };
            let read = Queue::fill(new_worker(), &mut dispatch, read);
            drop(dispatch);
            // The reader's worker may have seen later jobs than those that still wait.
            work(new_worker(), waiting);
            read
        };
        let reader = builder().spawn_scoped(scope, reader).map_err(refused)?;
        let delivered = outcomes.iter().try_for_each(|outcome| {
            outcome.recv().map_err(|_| ThreadError::GONE)?.deliver(&mut observe)
        });
        drop(outcomes);
        delivered.inspect_err(|_| monitor.cancel())?;
        reader.join().unwrap_or_else(|cause| panic::resume_unwind(cause))
    })
}

struct Task<W: Worker> {
    batch: Batch<W>,
    reply: Sender<Outcome<W>>,
}

impl<W: Worker> Task<W> {
    /// Checks the batch, and tells whether its outcome is still wanted.
    fn answer(self, worker: &mut W) -> bool {
        self.reply.send(self.batch.check(worker)).is_ok()
    }
}

/// Checks batches until there are no more, or nobody waits for the outcomes.
fn work<W: Worker>(mut worker: W, waiting: &Mutex<Receiver<Task<W>>>) {
    let next = || waiting.lock().ok()?.recv().ok();
    while next().is_some_and(|task| task.answer(&mut worker)) {}
}
