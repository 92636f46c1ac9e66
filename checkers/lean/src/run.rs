//! Reads an export, and spreads its items over threads.

use std::io::{self, BufRead, BufReader, Read};
use std::num::NonZeroUsize;
use std::sync::{Arc, Mutex, PoisonError, mpsc};
use std::time::{Duration, Instant};
use std::{fmt, panic, thread};

use lamrho::{Limits, Monitor, Tier};
use lamrho_command::input;
use lamrho_driver::{Board, Event, Queue, ThreadError, Worker};

use crate::checker::Checker;
use crate::export::{Export, Id, Interner, Kind};
use crate::failure::Cause;
use crate::reader;
use crate::standard::Standard;
use crate::verdict::{Accepted, Refusal};

const BUFFER_BYTES: usize = 256 << 10;
/// How far a compressed input is read past a malformed line. It may have no end.
const MOST_DRAINED_BYTES: u64 = 8 << 30;
/// The least input that is read before the threads that check are told of it.
const SNAPSHOT_BYTES: usize = 1 << 20;
/// As much as a main thread usually has.
const STACK_BYTES: usize = 8 << 20;

/// How to check. Only `trust_arithmetic` can turn one of "accepted" and "rejected" into the other.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Settings {
    /// How many threads check declarations.
    pub threads: NonZeroUsize,
    /// How much of the kernel runs.
    pub tier: Tier,
    /// The limits of each thread's machine. Fuel is given anew for each question put to it.
    pub limits: Limits,
    /// Computes `Nat.add` and the other operations natively without showing that their definitions
    /// are those functions. An export that redefines one can then prove `False`.
    pub trust_arithmetic: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            threads: NonZeroUsize::MIN,
            tier: Tier::default(),
            limits: Limits::new(),
            trust_arithmetic: false,
        }
    }
}

/// Checks an export in lean4export's NDJSON format.
///
/// It may be in UTF-8, UTF-16 or UTF-32, and compressed with gzip, xz or zstd.
///
/// ```
/// use lamrho_lean::{Settings, Verdict, check};
///
/// // axiom p : Prop
/// let export = r#"{"meta":{"format":{"version":"3.1.0"}}}
/// {"in":1,"str":{"pre":0,"str":"p"}}
/// {"ie":0,"sort":0}
/// {"axiom":{"name":1,"levelParams":[],"type":0,"isUnsafe":false}}"#;
/// assert_eq!(check(export.as_bytes(), &Settings::default())?.axioms, ["p"]);
///
/// let refusal = check(&export.as_bytes()[..60], &Settings::default()).unwrap_err();
/// assert_eq!((refusal.verdict, refusal.line), (Verdict::Rejected, Some(2)));
/// # Ok::<(), lamrho_lean::Refusal>(())
/// ```
pub fn check(input: impl Read, settings: &Settings) -> Result<Accepted, Refusal> {
    let notes = Mutex::new(Vec::new());
    let outcome = run(input, settings, &Board::default(), &|news| {
        let mut notes = notes.lock().unwrap_or_else(PoisonError::into_inner);
        match news {
            News::Read(export) => _ = notes.splice(..0, cut_off_note(export)),
            News::Malformed => notes.clear(),
            News::Note(note) => notes.push(note),
            News::Checked(..) => {}
        }
    });
    let notes = notes.into_inner().unwrap_or_else(PoisonError::into_inner);
    match outcome {
        Ok(export) => Ok(Accepted { notes, ..summary(&export) }),
        Err(refusal) => Err(Refusal { notes, ..refusal }),
    }
}

pub(crate) fn summary(export: &Export) -> Accepted {
    let axioms = export.declarations.iter().filter(|found| matches!(found.kind, Kind::Axiom));
    Accepted {
        declarations: export.declarations.len(),
        axioms: axioms.map(|axiom| export.names.show(axiom.name)).collect(),
        notes: Vec::new(),
    }
}

pub(crate) fn cut_off_note(export: &Export) -> Option<String> {
    let line = export.first_unused_line?;
    Some(format!(
        "no declaration uses the records from line {line} on, so the export may be cut off"
    ))
}

/// What a run tells as it goes.
pub(crate) enum News<'a> {
    /// The whole input has been read.
    Read(&'a Export),
    /// Reading has failed, and the checks so far no longer count.
    Malformed,
    /// The item at this position has taken so long. Any thread may tell this.
    Checked(&'a Export, usize, Duration),
    /// It comes at once, since it may explain why the check takes long.
    Note(String),
}

type Observer<'a> = &'a (dyn Fn(News<'_>) + Sync);

/// Reads an export as it was stored. `on_item` sees it after each line that declares something.
pub(crate) fn read(
    input: impl Read,
    board: &Board,
    on_item: &mut dyn FnMut(&Export),
) -> Result<(Export, Interner), Refusal> {
    let unreadable = |error: io::Error| Refusal::new(&error.into(), 1, None);
    let (mut unpacked, is_compressed) = board.unpack(input).map_err(unreadable)?;
    let text = input::transcode(&mut unpacked).map_err(unreadable)?;
    let mut lines = BufReader::with_capacity(BUFFER_BYTES, text);
    let read = reader::read(&mut lines as &mut dyn BufRead, on_item);
    drop(lines);
    read.map_err(|mut fault| {
        // Damage shows as a malformed line long before the decoder comes to its checksum.
        if is_compressed
            && matches!(fault.failure.cause(), Cause::Rejected(_))
            && let Err(error) = io::copy(&mut unpacked.take(MOST_DRAINED_BYTES), &mut io::sink())
        {
            fault.failure = error.into();
        }
        Refusal::new(&fault.failure, fault.line, fault.declaration)
    })
}

/// Reads and checks an export.
///
/// With several threads, items are checked while the reading goes on. The outcome is that of one
/// thread, which reads everything first: a malformed line goes before any wrong declaration.
pub(crate) fn run(
    input: impl Read,
    settings: &Settings,
    board: &Board,
    observe: Observer<'_>,
) -> Result<Arc<Export>, Refusal> {
    let monitor = &Monitor::new();
    let run = Run { settings, monitor, board, observe };
    let read = |on_item: &mut dyn FnMut(&Export)| {
        let (export, _) = read(input, board, on_item)?;
        board.expect(export.declarations.len());
        observe(News::Read(&export));
        Ok::<_, Refusal>(Arc::new(export))
    };
    if settings.threads.get() == 1 {
        let export = read(&mut |_| {})?;
        return run.check_all([Arc::clone(&export)], &|_| true).map(|()| export);
    }
    thread::scope(|scope| {
        let (publish, snapshots) = mpsc::sync_channel(1);
        let checking = move || run.check_all(snapshots, &|_| true);
        let checking = thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, checking);
        let checking = checking.map_err(ThreadError::from)?;
        let (mut total, mut due) = (0, SNAPSHOT_BYTES);
        let export = read(&mut |export| {
            total += export.items[export.items.len() - 1].bytes;
            if total >= due && export.is_settled() {
                // If the last one has not been taken yet, the threads have enough to do.
                _ = publish.try_send(Arc::new(export.clone()));
                due = total + SNAPSHOT_BYTES.max(total / 8);
            }
        });
        match &export {
            Ok(export) => _ = publish.send(Arc::clone(export)),
            Err(_) => monitor.cancel(),
        }
        drop(publish);
        let checked = checking.join().unwrap_or_else(|cause| panic::resume_unwind(cause));
        let export = export.inspect_err(|_| observe(News::Malformed))?;
        checked.map(|()| export)
    })
}

/// What the threads of one check share.
#[derive(Clone, Copy)]
pub(crate) struct Run<'a> {
    pub(crate) settings: &'a Settings,
    pub(crate) monitor: &'a Monitor,
    pub(crate) board: &'a Board,
    pub(crate) observe: Observer<'a>,
}

impl<'a> Run<'a> {
    pub(crate) fn thread(self, limits: &Limits) -> Thread<'a> {
        Thread { run: self, limits: limits.clone(), checker: None }
    }

    /// Checks the wanted items of an export, which comes in snapshots that each extend the one before.
    pub(crate) fn check_all(
        self,
        snapshots: impl IntoIterator<Item = Arc<Export>> + Send,
        is_wanted: &(dyn Fn(usize) -> bool + Sync),
    ) -> Result<(), Refusal> {
        let Self { settings, monitor, observe, .. } = self;
        let new_worker = |limits: &Limits| self.thread(limits);
        let feed = |queue: &mut Queue<'_, _>| {
            let mut fed = 0;
            for export in snapshots {
                let operations = Standard::new(&export).operations;
                let positions = std::mem::replace(&mut fed, export.items.len())..export.items.len();
                for position in positions.filter(|&position| is_wanted(position)) {
                    let item = &export.items[position];
                    queue.advance(item.bytes);
                    queue.push((Arc::clone(&export), position))?;
                    // A note is delivered with its batch, and must not wait for a slow use of the operation.
                    if operations.iter().any(|&(id, _)| id == item.first) {
                        queue.flush()?;
                    }
                }
            }
            Ok(())
        };
        let Settings { threads, ref limits, .. } = *settings;
        lamrho_driver::check_monitored(threads, limits, monitor, new_worker, feed, |event| {
            if let Event::Report(note) = event {
                observe(News::Note(note));
            }
            Ok(())
        })
    }
}

pub(crate) struct Thread<'s> {
    run: Run<'s>,
    limits: Limits,
    /// It is made for the first item.
    checker: Option<Checker>,
}

impl Worker for Thread<'_> {
    type Job = (Arc<Export>, usize);
    type Report = String;
    type Failure = Refusal;

    fn check(
        &mut self,
        (export, position): Self::Job,
        notes: &mut Vec<String>,
    ) -> Result<(), Refusal> {
        let Settings { tier, trust_arithmetic, .. } = *self.run.settings;
        let checker = self
            .checker
            .get_or_insert_with(|| Checker::new(&export, tier, &self.limits, trust_arithmetic));
        let item = &export.items[position];
        let refuse = |failure| Refusal::new(&failure, item.line, Some(export.show(item.first)));
        let place = Place(Arc::clone(&export), position);
        let (Run { board, observe, .. }, start) = (self.run, Instant::now());
        let verdict = board.at(place, || checker.check(&export, item, notes));
        observe(News::Checked(&export, position, start.elapsed()));
        board.advance(Id::each(&export.members(position)).count());
        verdict.map_err(refuse)?;
        Ok(())
    }
}

/// An item of an export, as a message names it.
struct Place(Arc<Export>, usize);

impl fmt::Display for Place {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let item = &self.0.items[self.1];
        write!(formatter, "line {}, in `{}`", item.line, self.0.show(item.first))
    }
}
