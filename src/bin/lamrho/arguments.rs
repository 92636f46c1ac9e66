//! The grammar of the command line.

use std::ffi::OsString;
use std::path::PathBuf;
use std::time::Duration;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::{ArgGroup, ArgMatches, Args, CommandFactory, FromArgMatches, Parser, Subcommand};
use lamrho::Tier;
use lamrho::reference::Strategy;
use lamrho_command::flags;

use crate::choices::{InputFormat, Items, MachineName, OutputFormat, TracedMachine};
use crate::origin::Origin;

const EXAMPLES: &str = r"Examples:
  lamrho nf -e '(\x.\y.x) a'
  lamrho nf --prelude -e 'mul 6 7' --to nat
  lamrho eq --eta -e '\x.f x' -e 'f'
  lamrho run -e '10 2 #succ #0'
  echo hello | lamrho exec -e '\input.input'
  lamrho reduce --strategy bv --trace -e '(\x.x x) ((\y.y) z)'
  lamrho print -e '\f.\x.f x' --to blc

Exit status:
  0 done or equal, 1 different or a program that went wrong, 2 bad input or usage,
  3 stopped by a limit, 130 interrupted";

/// Normalises, compares and runs lambda terms.
#[derive(Parser)]
#[command(name = "lamrho", version, after_help = EXAMPLES)]
pub(crate) struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Print the normal form of a term
    #[command(after_help = "Example:\n  lamrho nf --prelude -e 'mul 6 7' --to nat")]
    Nf {
        #[command(flatten)]
        machine: MachineChoice,
        #[command(flatten)]
        job: Conversion,
    },
    /// Tell whether two terms are convertible: equal, different or unknown
    #[command(after_help = "Example:\n  lamrho eq --prelude -e 'S K K' -e 'I'")]
    Eq {
        #[command(flatten)]
        machine: MachineChoice,
        /// Take `\x.f x` and `f` for equal
        #[arg(long)]
        eta: bool,
        #[command(flatten)]
        job: Job,
    },
    /// Run a program to a value, by value, with native naturals and #callcc
    #[command(after_help = "Example:\n  lamrho run -e '#succ (#callcc (\\k.#succ (k #10)))'")]
    Run(Conversion),
    /// Apply a program to standard input as a lazy list, and write the list that results
    #[command(
        after_help = "Example:\n  echo hello | lamrho exec -e '\\input.input (\\first rest.rest)'"
    )]
    Exec(Execution),
    /// Reduce a term step by step, under a strategy
    #[command(after_help = "Example:\n  lamrho reduce --strategy ao --trace -e '2 (\\x.x)'")]
    Reduce {
        /// The reduction strategy
        #[arg(long, value_name = "NAME", default_value = "no", value_parser = strategies())]
        strategy: Strategy,
        /// Print each term, with its redex in brackets
        #[arg(long)]
        trace: bool,
        #[command(flatten)]
        job: Conversion,
    },
    /// Print each state of an abstract machine, and the rule that fires
    #[command(after_help = "Example:\n  lamrho trace --machine kn -e '\\x.x ((\\y.y) x)'")]
    Trace {
        /// The machine
        #[arg(long, value_name = "NAME", default_value = "kn")]
        machine: TracedMachine,
        #[command(flatten)]
        job: Job,
    },
    /// Print a term in another format, and reduce nothing
    #[command(after_help = "Example:\n  lamrho print --prelude -e Y --to svg > y.svg")]
    Print(Conversion),
    /// Work interactively, with the prelude
    Repl {
        #[command(flatten)]
        machine: MachineChoice,
        /// Start without the standard encodings
        #[arg(long, conflicts_with = "prelude")]
        no_prelude: bool,
        /// The format of what is typed
        #[arg(long, value_name = "FORMAT")]
        from: Option<InputFormat>,
        /// The format of results
        #[arg(long, value_name = "FORMAT", default_value = "lam")]
        to: OutputFormat,
        #[command(flatten)]
        settings: Settings,
    },
    /// Print a completion script for a shell
    #[command(after_help = "Example:\n  source <(lamrho completions bash)")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

#[derive(Args)]
pub(crate) struct MachineChoice {
    /// The machine
    #[arg(long = "machine", value_name = "NAME", default_value = "lazy")]
    pub(crate) name: MachineName,
}

/// A job whose results are terms.
#[derive(Args)]
pub(crate) struct Conversion {
    /// The format of the result
    #[arg(long, value_name = "FORMAT", default_value = "lam")]
    pub(crate) to: OutputFormat,
    #[command(flatten)]
    pub(crate) job: Job,
}

#[derive(Args)]
pub(crate) struct Job {
    /// A file; `-`, or nothing, is standard input
    #[arg(value_name = "INPUT")]
    files: Vec<PathBuf>,
    /// An input given as text
    #[arg(short = 'e', value_name = "TEXT", allow_hyphen_values = true)]
    texts: Vec<OsString>,
    /// The format of the input [default: lam, or blc or blc8 for a file of that extension]
    #[arg(long, value_name = "FORMAT")]
    pub(crate) from: Option<InputFormat>,
    /// Read one term a line, and print one result a line
    #[arg(long)]
    pub(crate) lines: bool,
    #[command(flatten)]
    pub(crate) settings: Settings,
}

#[derive(Args)]
#[command(group = ArgGroup::new("program").args(["files", "texts"]))]
pub(crate) struct Execution {
    /// A file [default: binary lambda calculus at the front of standard input]
    #[arg(id = "files", value_name = "PROGRAM")]
    file: Option<PathBuf>,
    /// A program given as text
    #[arg(id = "texts", short = 'e', value_name = "TEXT", allow_hyphen_values = true)]
    text: Option<OsString>,
    /// The format of the program [default: lam, or blc or blc8 for a file of that extension]
    #[arg(long, value_name = "FORMAT", requires = "program")]
    pub(crate) from: Option<InputFormat>,
    /// What the lists of input and output hold
    #[arg(long, value_name = "ITEMS", default_value = "bytes")]
    pub(crate) io: Items,
    #[command(flatten)]
    pub(crate) settings: Settings,
}

#[derive(Args)]
pub(crate) struct Settings {
    /// Read definitions `name = term;` from a file; may be repeated
    #[arg(long, value_name = "FILE")]
    pub(crate) load: Vec<PathBuf>,
    /// Define the standard encodings: combinators, booleans, numerals, lists
    #[arg(long)]
    pub(crate) prelude: bool,
    /// Print `name: value` lines about each term on standard error
    #[arg(long)]
    pub(crate) stats: bool,
    /// How much of the compiler the machines use; it changes speed, and never an answer
    #[arg(long, value_name = "NAME", default_value = Tier::Native.name(), value_parser = flags::choice(Tier::ALL, Tier::name))]
    pub(crate) tier: Tier,
    /// Stop after this many reductions of a term
    #[arg(long, value_name = "N", help_heading = "Limits")]
    pub(crate) fuel: Option<u64>,
    /// Stop after this much time
    #[arg(long, value_name = "SECONDS", value_parser = flags::seconds, help_heading = "Limits")]
    pub(crate) timeout: Option<Duration>,
    /// Stop at this much memory, such as 512M; a bare number is bytes [default: half of the machine's]
    #[arg(long, value_name = "SIZE", value_parser = memory, help_heading = "Limits")]
    pub(crate) max_memory: Option<usize>,
}

/// The command and its inputs. Ends the process on `--help` and on bad usage.
pub(crate) fn parse() -> (Command, Vec<Origin>) {
    let matches = flags::matches(Arguments::command, std::env::args_os())
        .unwrap_or_else(|error| error.exit());
    let arguments = Arguments::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    let origins = matches.subcommand().map(|(_, matches)| origins(matches));
    (arguments.command, origins.unwrap_or_default())
}

/// Files and texts in the order in which they were given, which the derived fields do not keep.
fn origins(matches: &ArgMatches) -> Vec<Origin> {
    fn given<T: Clone + Send + Sync + 'static>(
        matches: &ArgMatches,
        id: &str,
        origin: fn(T) -> Origin,
    ) -> Vec<(usize, Origin)> {
        let Ok(Some(values)) = matches.try_get_many::<T>(id) else { return Vec::new() };
        matches.indices_of(id).into_iter().flatten().zip(values.cloned().map(origin)).collect()
    }
    let mut origins = given(matches, "files", Origin::path);
    origins.extend(given(matches, "texts", Origin::Text));
    origins.sort_by_key(|&(position, _)| position);
    origins.into_iter().map(|(_, origin)| origin).collect()
}

fn strategies() -> impl TypedValueParser<Value = Strategy> {
    let describe =
        |strategy: &Strategy| PossibleValue::new(strategy.name()).help(strategy.description());
    PossibleValuesParser::new(Strategy::ALL.iter().map(describe))
        .try_map(|name| Strategy::from_name(&name).ok_or("no such strategy"))
}

fn memory(text: &str) -> Result<usize, &'static str> {
    flags::size(text, 1).ok().filter(|&bytes| bytes > 0).ok_or(flags::EXPECTED_SIZE)
}
