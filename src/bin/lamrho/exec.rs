//! Runs a program from standard input to standard output.

use std::io::{self, IsTerminal, Read};
use std::mem::ManuallyDrop;
use std::time::Instant;

use lamrho::syntax::blc;
use lamrho::{Error, Fault, Io, Machine, Options, Term};

use crate::arguments::Execution;
use crate::choices::{InputFormat, Items};
use crate::diagnostic::{self, Failure, Outcome, Status};
use crate::input::Content;
use crate::origin::Origin;
use crate::prompt_writer::PromptWriter;
use crate::session::Session;
use crate::watch::Mode;

pub(crate) fn execute(job: &Execution, origins: &[Origin]) -> Outcome<Status> {
    if job.settings.load.iter().any(|path| Origin::path(path.clone()) == Origin::StandardInput) {
        return Err(Failure::bad_input(
            "standard input is the program's, so --load cannot read it",
        ));
    }
    let mut session = ManuallyDrop::new(Session::new(&job.settings, Mode::Batch)?);
    session.compact_numerals();
    let outcome = session.load(&job.settings).and_then(|()| {
        let (program, embedded) = match origins.first() {
            Some(origin) => read_program(&mut session, origin, job.from)?,
            None => (read_front(&mut session, job.io)?, Vec::new()),
        };
        run(&mut session, program, job.io, embedded.as_slice().chain(io::stdin()))
    });
    session.watch.finish();
    outcome.map(|()| Status::Done)
}

/// The term of a file or text, and the bytes after it.
fn read_program(
    session: &mut Session,
    origin: &Origin,
    from: Option<InputFormat>,
) -> Outcome<(Term, Vec<u8>)> {
    let source = session.open(origin, from)?;
    let mut input = session.input(&source, Content::Program);
    let program = session.read(&mut input)?.expect("a missing term is an error");
    Ok((program, input.trailing_bytes().to_vec()))
}

/// The term at the front of standard input. Nothing after it is taken.
fn read_front(session: &mut Session, items: Items) -> Outcome<Term> {
    if io::stdin().is_terminal() {
        diagnostic::note("reading a program in binary lambda calculus from standard input");
    }
    let mut failure = None;
    let bytes = io::stdin()
        .lock()
        .bytes()
        .map_while(|byte| byte.map_err(|error| failure = Some(error)).ok());
    let reader = blc::Reader::new(&session.limits).merge(true);
    let outcome = match items {
        Items::Bytes => reader.take_bytes(bytes, &mut session.terms),
        Items::Bits => reader.take_bits(bytes.map(|byte| byte & 1 == 1), &mut session.terms),
    };
    outcome.map_err(|error| {
        let message =
            format!("{}, at byte {} of standard input", error.message(), error.span().end);
        match failure {
            Some(failure) => unreadable(&failure),
            None if error.is_limit() => {
                session.watch.cancellation().unwrap_or(Failure::stopped(message))
            }
            None => Failure::bad_input(message)
                .help("with no PROGRAM, standard input starts with one in binary lambda calculus"),
        }
    })
}

fn run(session: &mut Session, program: Term, items: Items, input: impl Read) -> Outcome {
    let options = Options::new().tier(session.tier);
    let mut machine = ManuallyDrop::new(Machine::with_options(&session.signature, options));
    machine.set_limits(session.limits.clone());
    let (io, unit) = match items {
        Items::Bytes => (Io::Bytes, "byte"),
        Items::Bits => (Io::Bits, "bit"),
    };
    let start = Instant::now();
    let outcome = machine.exec(&mut session.terms, program, io, input, PromptWriter::new());
    session.show_stats(machine.stats(), start.elapsed());
    outcome.map_err(|error| match error {
        Error::Input(error) => unreadable(&error),
        Error::Output(error) => Failure::of_output(error),
        Error::Wrong(Fault::Malformed { written, expected, found }) => {
            let plural = if written == 1 { "" } else { "s" };
            let shown = found.map(|term| format!(", found `{}`", session.glimpse(term)));
            let message = format!(
                "after {written} {unit}{plural} of output, expected {expected}{}",
                shown.unwrap_or_default()
            );
            let hint = found.and_then(|term| session.missing.hint(&session.terms, term));
            Failure::new(Status::Negative, message).help(hint.unwrap_or(convention(items).into()))
        }
        error => session.explain(error),
    })
}

fn convention(items: Items) -> &'static str {
    match items {
        Items::Bytes => {
            r"a list is \p.p item rest or \x.\y.y, and a byte is a list of 8 bits; for a list of bits, use --io bits"
        }
        Items::Bits => {
            r"a list is \p.p bit rest or \x.\y.y; the bit 0 is \x.\y.x, and 1 is \x.\y.y"
        }
    }
}

fn unreadable(error: &io::Error) -> Failure {
    Failure::bad_input(format!("cannot read standard input: {error}"))
}
