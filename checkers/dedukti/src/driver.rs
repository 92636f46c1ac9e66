//! Takes files from text to verdict, on one thread or several.
//!
//! The reader adds each entry to the signature before it has been checked, and notes the revision
//! from just before. Checks are then independent, and may run in any order. Their reports are
//! taken in the order of the text, so nothing that rests on a bad entry is ever shown.

use std::sync::Mutex;
use std::sync::mpsc::{self, Receiver, Sender, TrySendError};
use std::{fs, mem, thread};

use lamrho::{Limits, Monitor, Stop};

use crate::checker::{Checker, Event, Job};
use crate::failure::{Failure, File, Result};
use crate::library::{Library, Role};
use crate::syntax::{Content, Modules, Parser};

/// The text that one thread takes at a time: enough to make handing it over cheap.
const BATCH_BYTES: usize = 64 << 10;

/// How many batches the reader may be ahead, for each thread.
const BATCHES_AHEAD: usize = 8;

pub(crate) struct Settings {
    pub(crate) eta: bool,
    pub(crate) threads: usize,
    pub(crate) limits: Limits,
}

/// Where the text of a file comes from.
pub(crate) type Load<'a> = &'a (dyn Fn(File) -> Result<String> + Sync);

type Observe<'a> = &'a mut dyn FnMut(Event) -> Result<()>;

#[derive(Default)]
struct Batch<'a> {
    jobs: Vec<Job<'a>>,
    bytes: usize,
}

type Report = (Vec<Event>, Result<()>);

/// Checks the files in order, up to the first failure.
pub(crate) fn check(
    files: &[File],
    load: Load,
    settings: &Settings,
    observe: Observe,
) -> Result<()> {
    let library = Library::new();
    if settings.threads > 1 {
        return check_in_parallel(&library, files, load, settings, observe);
    }
    let checker = Checker::new(&library, settings.eta, &settings.limits);
    Reader::new(&library, checker, &mut |checker, batch| deliver(batch.check(checker), observe))
        .read(files, load)
}

/// Reads a file. Bytes that are not UTF-8 are harmless in comments, and errors elsewhere.
pub(crate) fn load_from_disk(file: File) -> Result<String> {
    let bytes = fs::read(file.path)
        .map_err(|error| Failure::usage(format!("cannot read {}: {error}", file.path)))?;
    Ok(String::from_utf8(bytes)
        .unwrap_or_else(|error| String::from_utf8_lossy(error.as_bytes()).into_owned()))
}

fn check_in_parallel(
    library: &Library,
    files: &[File],
    load: Load,
    settings: &Settings,
    observe: Observe,
) -> Result<()> {
    // Past a bad entry a check may never end, so the first failure cancels all of them.
    let monitor = Monitor::new();
    let limits = settings.limits.clone().monitor(&monitor);
    let checker = || Checker::new(library, settings.eta, &limits);
    let (submit, queue) = mpsc::sync_channel(BATCHES_AHEAD * settings.threads);
    let (announce, reports) = mpsc::channel::<Receiver<Report>>();
    let queue = &Mutex::new(queue);
    thread::scope(|scope| {
        let refused = |error| Failure::limit(format!("cannot start a thread: {error}"));
        // The reader is one of the threads that check. One more would take turns with the others
        // on the processors, and stall them whenever it held the signature's lock meanwhile.
        for _ in 1..settings.threads {
            let worker = move || work(checker(), queue);
            thread::Builder::new().spawn_scoped(scope, worker).map_err(refused)?;
        }
        let reader = move || {
            let mut dispatch = move |checker: &mut Checker, batch| {
                let (reply, report) = mpsc::channel();
                announce.send(report).map_err(|_| Failure::limit(Stop::Cancelled))?;
                if let Err(TrySendError::Full((batch, reply))) = submit.try_send((batch, reply)) {
                    answer(checker, batch, &reply);
                }
                Ok(())
            };
            let read = Reader::new(library, checker(), &mut dispatch).read(files, load);
            drop(dispatch);
            work(checker(), queue);
            read
        };
        let reader = thread::Builder::new().spawn_scoped(scope, reader).map_err(refused)?;
        let lost = |_| (Vec::new(), Err(Failure::limit("a thread failed")));
        reports
            .into_iter()
            .try_for_each(|report| deliver(report.recv().unwrap_or_else(lost), observe))
            .inspect_err(|_| monitor.cancel())?;
        reader.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}

/// Checks batches until there are no more, or nobody waits for the reports.
fn work(mut checker: Checker, queue: &Mutex<Receiver<(Batch, Sender<Report>)>>) {
    let next = || queue.lock().ok()?.recv().ok();
    while let Some((batch, reply)) = next()
        && answer(&mut checker, batch, &reply)
    {}
}

/// Checks a batch, and tells whether its report is still wanted.
fn answer(checker: &mut Checker, batch: Batch, reply: &Sender<Report>) -> bool {
    reply.send(batch.check(checker)).is_ok()
}

fn deliver((events, verdict): Report, observe: Observe) -> Result<()> {
    events.into_iter().try_for_each(observe).and(verdict)
}

impl Batch<'_> {
    fn check(self, checker: &mut Checker) -> Report {
        let mut events = Vec::new();
        let verdict = self.jobs.iter().try_for_each(|job| checker.check(job, &mut events));
        events.push(Event::Progress(self.bytes));
        (events, verdict)
    }
}

type Dispatch<'r, 'f> = &'r mut dyn FnMut(&mut Checker, Batch<'f>) -> Result<()>;

struct Reader<'r, 'f> {
    library: &'r Library,
    /// Infers the types that later entries need, and is lent to `dispatch`.
    checker: Checker<'r>,
    dispatch: Dispatch<'r, 'f>,
    batch: Batch<'f>,
}

impl<'r, 'f> Reader<'r, 'f> {
    fn new(library: &'r Library, checker: Checker<'r>, dispatch: Dispatch<'r, 'f>) -> Self {
        Self { library, checker, dispatch, batch: Batch::default() }
    }

    fn read(mut self, files: &[File<'f>], load: Load) -> Result<()> {
        let mut modules = Modules::default();
        let read = files.iter().try_for_each(|&file| {
            let source = load(file)?;
            let mut parser = Parser::new(self.library, &mut modules, file.module, &source);
            let mut position = 0;
            while let Some(entry) = parser.next(file)? {
                self.batch.bytes += parser.position() - position;
                position = parser.position();
                self.add(Job { entry, revision: self.library.signature.revision() })?;
            }
            Ok(())
        });
        // A failure in the entries before the reader's own comes first.
        self.flush().and(read)
    }

    fn add(&mut self, mut job: Job<'f>) -> Result<()> {
        let library = self.library;
        let terms = &mut job.entry.terms;
        match job.entry.content {
            Content::Symbol { constant, role, declared, body } => {
                library.set_type(constant, role, terms, declared);
                if let (Some(body), Role::Definable) = (body, role) {
                    library.define(constant, terms, body);
                }
            }
            Content::Abbreviation { constant, body } => {
                // If an earlier entry is bad this may not end, so someone must be checking those.
                self.flush()?;
                let (mut terms, type_) = self.checker.infer(&job, body)?;
                library.set_type(constant, Role::Definable, &mut terms, type_);
                library.define(constant, &job.entry.terms, body);
                return Ok(());
            }
            Content::Rules(ref rules) => {
                for rule in rules {
                    library.add_rule(terms, rule).map_err(|failure| failure.at(&rule.place))?;
                }
            }
            Content::Command(_) => {}
        }
        // A short command can be a long computation, whose output should not wait for the next.
        let is_command = matches!(job.entry.content, Content::Command(_));
        self.batch.jobs.push(job);
        if is_command || self.batch.bytes >= BATCH_BYTES { self.flush() } else { Ok(()) }
    }

    fn flush(&mut self) -> Result<()> {
        if self.batch.jobs.is_empty() {
            return Ok(());
        }
        (self.dispatch)(&mut self.checker, mem::take(&mut self.batch))
    }
}
