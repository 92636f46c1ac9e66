//! Gathers the reader's jobs into batches.

use std::mem;

/// The input that one thread takes at a time: enough to make handing it over cheap.
const BATCH_BYTES: usize = 64 << 10;
/// Batches grow with the input so far, up to this. Neighbouring jobs share much of their work.
const MOST_BATCH_BYTES: usize = 1 << 20;

/// The state with which one thread checks jobs, usually a [`lamrho::Machine`] and some caches.
///
/// A worker stays on the thread that made it. It gets some of the jobs, in the order of the input.
pub trait Worker {
    /// A piece of the input that can be checked without waiting for the others.
    type Job: Send;
    /// Something that a job has to say, besides its verdict.
    type Report: Send;
    /// Why a run ends early.
    type Failure: Send;

    /// Checks a job. What it adds to `reports` is delivered even if it then fails.
    fn check(
        &mut self,
        job: Self::Job,
        reports: &mut Vec<Self::Report>,
    ) -> Result<(), Self::Failure>;
}

/// What the caller of [`check`](crate::check) is told, in the order of the input.
#[derive(Debug, PartialEq, Eq)]
pub enum Event<Report> {
    /// A job said this.
    Report(Report),
    /// This many more bytes of input have been accepted.
    Progress(usize),
}

pub(crate) struct Batch<W: Worker> {
    jobs: Vec<W::Job>,
    bytes: usize,
}

/// What came of a batch.
pub(crate) struct Outcome<W: Worker> {
    reports: Vec<W::Report>,
    /// The bytes accepted, or the first failure.
    verdict: Result<usize, W::Failure>,
}

impl<W: Worker> Batch<W> {
    fn new() -> Self {
        Self { jobs: Vec::new(), bytes: 0 }
    }

    pub(crate) fn check(self, worker: &mut W) -> Outcome<W> {
        let mut reports = Vec::new();
        let verdict = self.jobs.into_iter().try_for_each(|job| worker.check(job, &mut reports));
        Outcome { reports, verdict: verdict.map(|()| self.bytes) }
    }
}

impl<W: Worker> Outcome<W> {
    pub(crate) fn deliver(
        self,
        observe: &mut impl FnMut(Event<W::Report>) -> Result<(), W::Failure>,
    ) -> Result<(), W::Failure> {
        self.reports.into_iter().map(Event::Report).try_for_each(&mut *observe)?;
        observe(Event::Progress(self.verdict?))
    }
}

type Dispatch<'d, W> = &'d mut dyn FnMut(&mut W, Batch<W>) -> Result<(), <W as Worker>::Failure>;

/// Where the reader puts jobs. An error from a method means that the run is over: pass it on.
pub struct Queue<'d, W: Worker> {
    worker: W,
    dispatch: Dispatch<'d, W>,
    batch: Batch<W>,
    total_bytes: usize,
}

impl<'d, W: Worker> Queue<'d, W> {
    /// Runs a reader, and dispatches all of its jobs.
    pub(crate) fn fill(
        worker: W,
        dispatch: Dispatch<'d, W>,
        read: impl FnOnce(&mut Self) -> Result<(), W::Failure>,
    ) -> Result<(), W::Failure> {
        let mut queue = Self { worker, dispatch, batch: Batch::new(), total_bytes: 0 };
        let read = read(&mut queue);
        // A failure in the jobs before the reader's own comes first.
        queue.flush().and(read)
    }

    /// Counts bytes of input as read. They measure progress, and decide when a batch is full.
    pub fn advance(&mut self, bytes: usize) {
        self.batch.bytes += bytes;
        self.total_bytes = self.total_bytes.saturating_add(bytes);
    }

    /// Adds a job, which may wait for others to fill its batch.
    pub fn push(&mut self, job: W::Job) -> Result<(), W::Failure> {
        self.batch.jobs.push(job);
        let full = (self.total_bytes / 128).clamp(BATCH_BYTES, MOST_BATCH_BYTES);
        if self.batch.bytes >= full { self.flush() } else { Ok(()) }
    }

    /// Ends the batch, so that its jobs do not wait for later ones. It does not wait for them.
    pub fn flush(&mut self) -> Result<(), W::Failure> {
        if self.batch.jobs.is_empty() {
            return Ok(());
        }
        (self.dispatch)(&mut self.worker, mem::replace(&mut self.batch, Batch::new()))
    }

    /// The reader's own worker, for work whose result is needed to read on.
    ///
    /// Such work may never end if an earlier job is bad. So this flushes first, and a failure of
    /// that job then cancels the work.
    pub fn worker(&mut self) -> Result<&mut W, W::Failure> {
        self.flush()?;
        Ok(&mut self.worker)
    }
}
