//! The command line.

use std::ffi::OsString;
use std::io;
use std::mem::ManuallyDrop;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use lamrho_command::watch::Reason;
use lamrho_command::{flags, input};
use lamrho_driver::{Habits, Session, SharedFlags, write_line};

use crate::reader;
use crate::run::{self, News, Settings};
use crate::verdict::{Accepted, Refusal, Verdict};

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
    /// List the axioms that an accepted export declares
    #[arg(long)]
    axioms: bool,
    /// Compute Nat.add and the like natively, even if their definitions are not recognised
    #[arg(long)]
    trust_arithmetic: bool,
    #[command(flatten)]
    shared: SharedFlags,
}

/// The exit code of a run that accepts nothing, and its message.
type Complaint = (u8, String);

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
    let Err((code, message)) = check(&arguments, &source) else { return ExitCode::SUCCESS };
    complain(&source, &message);
    code.into()
}

fn complain(source: &str, message: &str) {
    // There is nowhere left to report a failure of standard error, and the code still tells.
    _ = write_line(io::stderr(), &format!("{source}: {message}"));
}

fn start(arguments: &Arguments, source: String) -> Result<Session, Complaint> {
    let report = Box::new(move |reason, place: Option<String>| {
        let place = place.map(|place| format!(" at {place}")).unwrap_or_default();
        match reason {
            Reason::Interrupted => complain(&source, &format!("{reason}{place}")),
            _ => complain(&source, &format!("declined{place}: stopped: {reason}")),
        }
    });
    let habits = Habits { status: DECLINED, default_memory: None, input_factor: 2, report };
    Session::start(&arguments.shared, habits)
        .map_err(|error| (DECLINED, format!("declined: cannot watch the limits: {error}")))
}

fn check(arguments: &Arguments, source: &str) -> Result<(), Complaint> {
    let session = start(arguments, source.into())?;
    let SharedFlags { jobs: threads, tier, .. } = arguments.shared;
    let trust_arithmetic = arguments.trust_arithmetic;
    let settings = Settings { threads, tier, limits: session.limits(), trust_arithmetic };
    let note = |note: String| _ = session.remark(&format!("{source}: note: {note}"));
    let accepted = session.run(|board| {
        let input = input::open(&arguments.file).map_err(|error| unreadable(&error))?;
        let export = run::run(input, &settings, board, &|news| match news {
            News::Read(export) => run::cut_off_note(export).into_iter().for_each(note),
            News::Note(text) => note(text),
            News::Malformed => {}
        });
        let export = export.map_err(|refusal| complaint(refusal, arguments, &session))?;
        // The process is about to end, which frees it faster.
        let accepted = run::summary(&ManuallyDrop::new(export));
        if arguments.axioms && !accepted.axioms.is_empty() {
            let written = session.output(&accepted.axioms.join("\n"));
            written.map_err(|error| (UNUSABLE, format!("cannot write the axioms: {error}")))?;
        }
        Ok(accepted)
    });
    accepted.map(|accepted| _ = session.remark(&format!("{source}: {}", summary(&accepted))))
}

fn unreadable(reason: &dyn std::fmt::Display) -> Complaint {
    (UNUSABLE, format!("cannot be read: {reason}"))
}

fn complaint(mut refusal: Refusal, arguments: &Arguments, session: &Session) -> Complaint {
    let extension = input::uncompressed_name(&arguments.file).extension();
    if extension.is_some_and(|it| it == "lean") && refusal.reason.starts_with(reader::FOREIGN) {
        return unreadable(&reader::SOURCE);
    }
    if let Some(stop) = refusal.stop {
        refusal.reason = format!("stopped: {stop}{}", session.blame(stop));
    }
    match refusal.verdict {
        Verdict::Rejected => (REJECTED, refusal.to_string()),
        Verdict::Declined => (DECLINED, refusal.to_string()),
        Verdict::Unreadable => unreadable(&refusal.reason),
    }
}

fn summary(accepted: &Accepted) -> String {
    let count =
        |count: usize, noun: &str| format!("{count} {noun}{}", if count == 1 { "" } else { "s" });
    let (all, axioms) =
        (count(accepted.declarations, "declaration"), count(accepted.axioms.len(), "axiom"));
    format!("accepted {all}, including {axioms}")
}
