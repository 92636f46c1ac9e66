//! The command line.

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, Read};
use std::mem::ManuallyDrop;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use lamrho::{Limits, Tier};
use lamrho_driver::{Console, flags};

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
    /// The export, or - for standard input
    file: PathBuf,
    /// Check on this many threads
    #[arg(short, long, value_name = "N", default_value = "1", value_parser = flags::threads)]
    jobs: NonZeroUsize,
    /// List the axioms that an accepted export declares
    #[arg(long)]
    axioms: bool,
    /// Compute Nat.add and the like natively, even if their definitions are not recognised
    #[arg(long)]
    trust_arithmetic: bool,
    /// How much of the kernel runs
    #[arg(long, value_name = "T", default_value = Tier::default().name(), value_parser = flags::tier())]
    tier: Tier,
    /// Decline if one evaluation or comparison takes more reductions than this
    #[arg(long, value_name = "N")]
    fuel: Option<u64>,
    /// Decline if reduction takes more memory than this on a thread, such as 512M or 2G; a bare number is MiB
    #[arg(long, value_name = "SIZE", value_parser = |text: &str| flags::size(text, 1 << 20))]
    max_memory: Option<usize>,
}

/// Runs the command `lamrho-lean` on these arguments, of which the first is its own name.
///
/// The process must end after it, since it does not free the export. A host calls [`run::check`].
pub fn main(arguments: impl IntoIterator<Item = OsString>) -> ExitCode {
    let arguments = match Arguments::try_parse_from(arguments) {
        Ok(arguments) => arguments,
        Err(error) => {
            let is_done = error.print().is_ok() && !error.use_stderr();
            return if is_done { ExitCode::SUCCESS } else { UNUSABLE.into() };
        }
    };
    let console = Console::without_progress();
    let is_standard_input = arguments.file.as_os_str() == "-";
    let source =
        if is_standard_input { "standard input".into() } else { arguments.file.to_string_lossy() };
    let outcome = match is_standard_input {
        true => Ok(check(io::stdin().lock(), None, &source, &arguments)),
        false => File::open(&arguments.file).map(|file| {
            let size = file.metadata().ok().filter(|data| data.is_file()).map(|data| data.len());
            check(file, size, &source, &arguments)
        }),
    };
    let (code, message) = match outcome {
        Ok(Ok(accepted)) => match report(&accepted, arguments.axioms, &console) {
            Ok(()) => (0, summary(&accepted)),
            Err(error) => (UNUSABLE, format!("cannot write the axioms: {error}")),
        },
        Ok(Err(refusal)) => match refusal.verdict {
            Verdict::Rejected => (REJECTED, refusal.to_string()),
            Verdict::Declined => (DECLINED, refusal.to_string()),
            Verdict::Unreadable => (UNUSABLE, format!("cannot be read: {}", refusal.reason)),
        },
        Err(error) => (UNUSABLE, format!("cannot be read: {error}")),
    };
    // There is nowhere left to report a failure of standard error, and the code still tells.
    _ = console.remark(&format!("{source}: {message}"));
    code.into()
}

fn check(
    input: impl Read,
    size: Option<u64>,
    source: &str,
    arguments: &Arguments,
) -> Result<Accepted, Refusal> {
    let mut limits = Limits::new();
    if let Some(fuel) = arguments.fuel {
        limits = limits.fuel(fuel);
    }
    if let Some(bytes) = arguments.max_memory {
        limits = limits.memory(bytes);
    }
    let Arguments { jobs: threads, tier, trust_arithmetic, .. } = *arguments;
    let settings = Settings { threads, tier, limits, trust_arithmetic };
    // Each byte counts once when it is read, and again when it is checked.
    let console = Console::new(size.map(|size| 2 * size));
    let note = |note: String| _ = console.remark(&format!("{source}: note: {note}"));
    let export = run::run(Counted { input, console: &console }, &settings, &|news| match news {
        News::Read(export) => run::cut_off_note(export).into_iter().for_each(note),
        News::Note(text) => note(text),
        News::Accepted(bytes) => console.advance(bytes),
        News::Malformed => {}
    })?;
    // The process is about to end, which frees it faster.
    Ok(run::summary(&ManuallyDrop::new(export)))
}

fn report(accepted: &Accepted, lists_axioms: bool, console: &Console) -> io::Result<()> {
    match lists_axioms && !accepted.axioms.is_empty() {
        true => console.output(&accepted.axioms.join("\n")),
        false => Ok(()),
    }
}

fn summary(accepted: &Accepted) -> String {
    let count =
        |count: usize, noun: &str| format!("{count} {noun}{}", if count == 1 { "" } else { "s" });
    let (all, axioms) =
        (count(accepted.declarations, "declaration"), count(accepted.axioms.len(), "axiom"));
    format!("accepted {all}, including {axioms}")
}

struct Counted<'a, R> {
    input: R,
    console: &'a Console,
}

impl<R: Read> Read for Counted<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.input.read(buffer).inspect(|&bytes| self.console.advance(bytes))
    }
}
