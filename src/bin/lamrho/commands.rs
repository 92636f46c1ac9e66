//! The commands that read inputs and write results.

use std::io::{self, Write};
use std::mem::ManuallyDrop;

use clap::CommandFactory;
use lamrho::Term;

use crate::arguments::{Arguments, Command, Conversion, Job};
use crate::choices::{InputFormat, MachineName, OutputFormat};
use crate::diagnostic::{Failure, Outcome, Status};
use crate::engine::Evaluator;
use crate::input::{Content, Input};
use crate::origin::Origin;
use crate::output::write_line;
use crate::session::Session;
use crate::watch::Mode;
use crate::{exec, repl};

pub(crate) fn execute(command: Command, origins: &[Origin]) -> Outcome<Status> {
    match command {
        Command::Nf { machine, job } => {
            convert(&job, origins, Some(machine.name), |session, input| {
                let mut evaluator = ManuallyDrop::new(session.evaluator(machine.name, false));
                for_each_term(session, input, |session, _, term| {
                    session.normalize(&mut evaluator, term, job.to)
                })
            })
        }
        Command::Eq { machine, eta, job } => {
            batch(&job, origins, Mode::Verdict, Some(machine.name), |session, inputs| {
                let mut evaluator = ManuallyDrop::new(session.evaluator(machine.name, eta));
                compare(session, &mut evaluator, inputs)
            })
        }
        Command::Run(job) => convert(&job, origins, None, |session, input| {
            let mut evaluator = ManuallyDrop::new(session.evaluator(MachineName::Cek, false));
            for_each_term(session, input, |session, input, term| {
                session.run(&mut evaluator, input, term, job.to)
            })
        }),
        Command::Exec(job) => exec::execute(&job, origins),
        Command::Reduce { strategy, trace, job } => {
            job.to.check(trace.then_some("--trace"))?;
            convert(&job, origins, None, |session, input| {
                for_each_term(session, input, |session, _, term| {
                    session.reduce(term, strategy, trace, job.to)
                })
            })
        }
        Command::Trace { machine, job } => {
            batch(&job, origins, Mode::Batch, None, |session, [input]| {
                for_each_term(session, input, |session, _, term| session.trace(term, machine))
            })
        }
        Command::Print(job) => {
            convert(&job, origins, None, |session, input| print(session, input, job.to))
        }
        Command::Repl { machine, no_prelude, from, to, mut settings } => {
            settings.prelude = !no_prelude;
            repl::run(&settings, machine.name, from, to)
        }
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "lamrho", &mut script);
            io::stdout().write_all(&script).map_err(Failure::of_output)?;
            Ok(Status::Done)
        }
    }
}

/// A batch with one input, whose results are terms.
fn convert(
    Conversion { to, job }: &Conversion,
    origins: &[Origin],
    normalizer: Option<MachineName>,
    work: impl FnOnce(&mut Session, &mut Input) -> Outcome<Status>,
) -> Outcome<Status> {
    to.check(job.lines.then_some("--lines"))?;
    batch(job, origins, Mode::Batch, normalizer, |session, [input]| work(session, input))
}

/// Opens `N` inputs and works on them. Nothing large is freed, since the process is about to end.
/// The `normalizer` is the machine of a command that shows normal forms only.
fn batch<const N: usize>(
    job: &Job,
    origins: &[Origin],
    mode: Mode,
    normalizer: Option<MachineName>,
    work: impl FnOnce(&mut Session, &mut [Input; N]) -> Outcome<Status>,
) -> Outcome<Status> {
    let origins = expect_inputs::<N>(job, origins)?;
    let mut session = ManuallyDrop::new(Session::new(&job.settings, mode)?);
    if normalizer == Some(MachineName::Lazy) {
        session.compact_numerals();
    }
    let outcome = session.load(&job.settings).and_then(|()| {
        let inputs = origins.iter().map(|origin| open(&session, job, origin));
        let mut inputs = ManuallyDrop::new(inputs.collect::<Outcome<Vec<_>>>()?);
        work(&mut session, inputs.first_chunk_mut().expect("each origin is open"))
    });
    session.watch.finish();
    if mode == Mode::Verdict && outcome.as_ref().is_err_and(|why| why.status == Status::Stopped) {
        // The stop matters more than a failure to write this.
        let _ = write_line("unknown");
    }
    outcome
}

fn expect_inputs<'a, const N: usize>(job: &Job, origins: &'a [Origin]) -> Outcome<&'a [Origin]> {
    const STANDARD_INPUT: &[Origin] = &[Origin::StandardInput];
    let origins = if origins.is_empty() && N == 1 { STANDARD_INPUT } else { origins };
    if origins.len() != N {
        let wanted = if N == 1 { "one input" } else { "two inputs" };
        return Err(Failure::bad_input(format!("expected {wanted}, found {}", origins.len()))
            .help("an input is a file, `-` for standard input, or -e and a text in quotes"));
    }
    let loaded = job.settings.load.iter().cloned().map(Origin::path);
    let all = loaded.chain(origins.iter().cloned());
    if all.filter(|origin| *origin == Origin::StandardInput).count() > 1 {
        return Err(Failure::bad_input("standard input can be read only once"));
    }
    Ok(origins)
}

fn open(session: &Session, job: &Job, origin: &Origin) -> Outcome<Input> {
    let source = session.open(origin, job.from)?;
    if job.lines && source.format == InputFormat::Blc8 {
        return Err(Failure::bad_input("--lines needs text, and blc8 is bytes"));
    }
    Ok(session.input(&source, if job.lines { Content::TermOnEachLine } else { Content::Term }))
}

/// Stops at the first term that fails, so that the results stay in step with the lines.
fn for_each_term(
    session: &mut Session,
    input: &mut Input,
    mut work: impl FnMut(&mut Session, &Input, Term) -> Outcome,
) -> Outcome<Status> {
    while let Some(term) = session.read(input)? {
        work(session, input, term).map_err(|failure| failure.at(input.line()))?;
        session.terms.clear();
    }
    Ok(Status::Done)
}

fn compare(
    session: &mut Session,
    evaluator: &mut Evaluator,
    [left, right]: &mut [Input; 2],
) -> Outcome<Status> {
    let mut status = Status::Done;
    loop {
        let longer = match (session.read(left)?, session.read(right)?) {
            (None, None) => return Ok(status),
            (Some(_), None) => &left,
            (None, Some(_)) => &right,
            (Some(first), Some(second)) => {
                let verdict = session.compare(evaluator, [first, second]);
                if verdict.map_err(|failure| failure.at(left.line()))? == Status::Negative {
                    status = Status::Negative;
                }
                session.terms.clear();
                continue;
            }
        };
        return Err(
            Failure::bad_input("the other input has no term for this line").at(longer.line())
        );
    }
}

/// The formats with names repeat the input's own definitions, so that the output means the same.
fn print(session: &mut Session, input: &mut Input, to: OutputFormat) -> Outcome<Status> {
    let mut known = session.signature.constants().count();
    for_each_term(session, input, |session, _, term| {
        if matches!(to, OutputFormat::Lam | OutputFormat::Shared) {
            for constant in session.signature.constants().skip(known) {
                session.write_definition(constant)?;
                known += 1;
            }
        }
        session.write_unfolded(term, to)
    })
}
