//! The command line.

use std::ffi::OsString;
use std::io;
use std::mem::ManuallyDrop;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::{Arc, Mutex, PoisonError};

use clap::Parser;
use lamrho::Stop;
use lamrho_command::watch::Reason;
use lamrho_command::{flags, input};
use lamrho_driver::{Board, Habits, Session, SharedFlags, write_line};

use crate::judge::{self, Demands, Finding, Reference};
use crate::run::{self, News, Settings};
use crate::verdict::{Refusal, Report, Verdict};
use crate::{json, reader};

const REJECTED: u8 = 1;
const DECLINED: u8 = 2;
const UNUSABLE: u8 = 3;

/// Checks a Lean 4 export, in the NDJSON format of lean4export.
#[derive(Parser)]
#[command(
    name = "lamrho-lean",
    version,
    after_help = "Exit codes: 0 accepted, 1 rejected or malformed, 2 declined for a limit or a \
                  feature, 3 bad usage or an unreadable file."
)]
struct Arguments {
    /// The export, or - for standard input. It may be compressed with gzip, xz or zstd
    file: PathBuf,
    /// List the axioms that an accepted export declares. When judging, list those that it uses
    #[arg(long)]
    axioms: bool,
    /// Compute Nat.add and the like natively, even if their definitions are not recognised
    #[arg(long)]
    trust_arithmetic: bool,
    #[command(flatten)]
    shared: SharedFlags,
    #[command(flatten)]
    judging: Judging,
}

#[derive(clap::Args, Default, PartialEq)]
#[command(next_help_heading = "Judging")]
struct Judging {
    /// The export must prove this, and only what it rests on is checked. May be repeated
    #[arg(long, value_name = "NAME")]
    require: Vec<String>,
    /// Permit propext, Quot.sound and Classical.choice as Lean states them, and no other axiom
    #[arg(long)]
    standard_axioms: bool,
    /// Permit this axiom, and none that is not permitted. May be repeated
    #[arg(long, value_name = "NAME")]
    permit: Vec<String>,
    /// Each required statement must mean what it does in this export
    #[arg(long, value_name = "FILE", requires = "require")]
    challenge: Option<PathBuf>,
    /// Do not check again what is the same in this export
    #[arg(long, value_name = "FILE")]
    trust: Option<PathBuf>,
    /// Report every wrong declaration
    #[arg(long)]
    keep_going: bool,
    /// Write the outcome to standard output as JSON
    #[arg(long, conflicts_with = "axioms")]
    json: bool,
}

/// Runs the command `lamrho-lean` on these arguments, of which the first is its own name.
///
/// The process must end after it, since it does not free the export. A host calls [`run::check`].
pub fn main(arguments: impl IntoIterator<Item = OsString>) -> ExitCode {
    let arguments: Arguments = match flags::parse(arguments) {
        Ok(arguments) => arguments,
        Err(error) => {
            let is_done = error.print().is_ok() && !error.use_stderr();
            return if is_done { ExitCode::SUCCESS } else { UNUSABLE.into() };
        }
    };
    let source = input::name(&arguments.file);
    match Command::start(&arguments, &source) {
        Ok(command) => command.run().into(),
        Err(error) => {
            complain(&source, &format!("declined: cannot watch the limits: {error}"));
            DECLINED.into()
        }
    }
}

fn complain(source: &str, message: &str) {
    // There is nowhere left to report a failure of standard error, and the code still tells.
    _ = write_line(io::stderr(), &format!("{source}: {message}"));
}

struct Command<'a> {
    arguments: &'a Arguments,
    source: &'a str,
    session: Session,
    /// Those that have been reported. The watchdog needs them for its own JSON.
    refusals: Arc<Mutex<Vec<Refusal>>>,
}

impl<'a> Command<'a> {
    fn start(arguments: &'a Arguments, source: &'a str) -> io::Result<Self> {
        let refusals = Arc::new(Mutex::new(Vec::new()));
        let (name, earlier, writes_json) =
            (source.to_owned(), Arc::clone(&refusals), arguments.judging.json);
        let report = Box::new(move |reason, place: Option<String>| {
            let place = place.map(|place| format!(" at {place}")).unwrap_or_default();
            match reason {
                Reason::Interrupted => complain(&name, &format!("{reason}{place}")),
                _ => complain(&name, &format!("declined{place}: stopped: {reason}")),
            }
            if writes_json {
                let mut refusals = earlier.lock().unwrap_or_else(PoisonError::into_inner).clone();
                refusals
                    .push(Refusal::nowhere(Verdict::Declined, format!("stopped{place}: {reason}")));
                let report = Report { refusals, ..Report::default() };
                _ = write_line(io::stdout(), &json::render(&report, report.refusals.last()));
            }
        });
        let habits = Habits { status: DECLINED, default_memory: None, input_costs: [2, 0], report };
        Ok(Self {
            arguments,
            source,
            session: Session::start(&arguments.shared, habits)?,
            refusals,
        })
    }

    /// Gives the exit code.
    fn run(&self) -> u8 {
        let Arguments { axioms: lists_axioms, trust_arithmetic, ref shared, ref judging, .. } =
            *self.arguments;
        let limits = self.session.limits();
        let settings =
            Settings { threads: shared.jobs, tier: shared.tier, limits, trust_arithmetic };
        let is_judging = *judging != Judging::default();
        let work = if is_judging { Self::judge } else { Self::check };
        let (report, written) = self.session.run(|board| {
            let mut report = work(self, &settings, board).unwrap_or_default();
            report.refusals = self.refusals.lock().unwrap_or_else(PoisonError::into_inner).clone();
            let is_listing = lists_axioms && report.verdict().is_ok() && !report.axioms.is_empty();
            let written = is_listing.then(|| self.session.output(&report.axioms.join("\n")));
            (report, written)
        });
        let written = written.or(judging
            .json
            .then(|| self.session.output(&json::render(&report, report.decisive()))));
        if let Some(Err(error)) = written {
            complain(self.source, &format!("cannot write the output: {error}"));
            return UNUSABLE;
        }
        if report.skipped > 0 {
            self.note(&format!(
                "skipped {} for resting on a wrong one",
                count(report.skipped, "declaration")
            ));
        }
        match report.verdict() {
            Err(Verdict::Rejected) => REJECTED,
            Err(Verdict::Declined) => DECLINED,
            Err(Verdict::Unreadable) => UNUSABLE,
            Ok(()) => {
                _ = self.session.remark(&format!(
                    "{}: {}",
                    self.source,
                    summary(&report, is_judging)
                ));
                0
            }
        }
    }

    // Each of the next four gives `None` only after it has reported why.

    fn check(&self, settings: &Settings, board: &Board) -> Option<Report> {
        let file = &self.arguments.file;
        let export = run::run(self.open(file)?, settings, board, &|news| match news {
            News::Read(export) => run::cut_off_note(export).iter().for_each(|note| self.note(note)),
            News::Note(note) => self.note(&note),
            News::Malformed | News::Checked(..) => {}
        });
        let export = export.map_err(|refusal| self.refuse(file, refusal)).ok()?;
        // The process is about to end, which frees it faster.
        let accepted = run::summary(&ManuallyDrop::new(export));
        Some(Report {
            declarations: accepted.declarations,
            axioms: accepted.axioms,
            ..Report::default()
        })
    }

    fn judge(&self, settings: &Settings, board: &Board) -> Option<Report> {
        let Arguments { file, judging, .. } = self.arguments;
        let input = self.open(file)?;
        let reference = |path: &Option<PathBuf>| match path {
            Some(path) => self.reference(path, board).map(Some),
            None => Some(None),
        };
        let demands = ManuallyDrop::new(Demands {
            require: judging.require.clone(),
            standard_axioms: judging.standard_axioms,
            permit: judging.permit.clone(),
            challenge: reference(&judging.challenge)?,
            trust: reference(&judging.trust)?,
            keep_going: judging.keep_going,
        });
        Some(judge::judge_on(input, settings, &demands, board, &|finding| match finding {
            Finding::Note(note) => self.note(note),
            Finding::Refusal(refusal) => self.refuse(file, refusal.clone()),
        }))
    }

    /// A fault in the user's own file says nothing about the export.
    fn reference(&self, path: &Path, board: &Board) -> Option<Reference> {
        let unusable = |refusal: Refusal| {
            let place = refusal.line.map(|line| format!("line {line}: ")).unwrap_or_default();
            self.refuse(path, Refusal::nowhere(Verdict::Unreadable, place + &refusal.reason));
        };
        Reference::read_on(self.open(path)?, board).map_err(unusable).ok()
    }

    fn open(&self, path: &Path) -> Option<input::Stream<'static>> {
        let unreadable =
            |error: io::Error| Refusal::nowhere(Verdict::Unreadable, error.to_string());
        input::open(path).map_err(|error| self.refuse(path, unreadable(error))).ok()
    }

    fn note(&self, note: &str) {
        _ = self.session.remark(&format!("{}: note: {note}", self.source));
    }

    fn refuse(&self, path: &Path, mut refusal: Refusal) {
        let extension = input::uncompressed_name(path).extension();
        if extension.is_some_and(|it| it == "lean") && refusal.reason.starts_with(reader::FOREIGN) {
            refusal = Refusal::nowhere(Verdict::Unreadable, reader::SOURCE.into());
        }
        if let Some(stop @ (Stop::Fuel | Stop::Memory)) = refusal.stop {
            refusal.reason = format!("stopped: {stop}{}", self.session.blame(stop));
        }
        let message = match refusal.verdict {
            Verdict::Unreadable => format!("cannot be read: {}", refusal.reason),
            _ => refusal.to_string(),
        };
        self.session.aside(|| complain(&input::name(path), &message));
        self.refusals.lock().unwrap_or_else(PoisonError::into_inner).push(refusal);
    }
}

fn count(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

fn summary(report: &Report, is_judging: bool) -> String {
    let (all, axioms) =
        (count(report.declarations, "declaration"), count(report.axioms.len(), "axiom"));
    match is_judging {
        true => format!("accepted, with {axioms} used; checked {} of {all}", report.needed),
        false => format!("accepted {all}, including {axioms}"),
    }
}
