//! What the commands and the REPL share: definitions, limits, and the work on one term.

use std::rc::Rc;
use std::time::{Duration, Instant};

use lamrho::syntax::{PRELUDE, Reader};
use lamrho::{Error, Fault, Limits, Signature, Stats, Stop, Term, Terms};

use crate::arguments::Settings;
use crate::diagnostic::{self, Failure, Outcome, Status};
use crate::engine::{Evaluator, MachineName};
use crate::inline::inline;
use crate::input::{Content, Input};
use crate::output::{OutputFormat, write_line};
use crate::prelude_hint::Missing;
use crate::source::{InputFormat, Origin, Source};
use crate::watch::{Mode, Watch, out_of_memory};
use crate::{fault, memory};

pub(crate) struct Session {
    pub(crate) signature: Signature,
    /// The sources that the signature was read from, in order.
    pub(crate) library: Vec<Rc<Source>>,
    pub(crate) terms: Terms,
    pub(crate) limits: Limits,
    pub(crate) watch: Watch,
    pub(crate) shows_stats: bool,
    fuel: u64,
    memory: usize,
    missing: Missing,
}

impl Session {
    pub(crate) fn new(settings: &Settings, mode: Mode) -> Outcome<Self> {
        let fuel = settings.fuel.unwrap_or(u64::MAX);
        let memory = settings.max_memory.unwrap_or_else(memory::default_limit);
        let watch = Watch::start(mode, settings.timeout, memory)?;
        Ok(Self {
            signature: Signature::new(),
            library: Vec::new(),
            terms: Terms::new(),
            limits: watch.attach(Limits::new().fuel(fuel).memory(memory)),
            watch,
            shows_stats: settings.stats,
            fuel,
            memory,
            missing: Missing::default(),
        })
    }

    /// Reads the prelude and the files of definitions that the settings ask for.
    pub(crate) fn load(&mut self, settings: &Settings) -> Outcome {
        if settings.prelude {
            self.define(Source::new("<prelude>", InputFormat::Lam, PRELUDE.into()))?;
        }
        for path in &settings.load {
            self.define(self.open(&Origin::path(path.clone()), Some(InputFormat::Lam))?)?;
        }
        Ok(())
    }

    fn define(&mut self, source: Rc<Source>) -> Outcome {
        self.read(&mut self.input(&source, Content::Nothing))?;
        self.library.push(source);
        Ok(())
    }

    pub(crate) fn open(&self, origin: &Origin, format: Option<InputFormat>) -> Outcome<Rc<Source>> {
        Source::open(origin, format, self.memory)
    }

    /// An input that sees the definitions made so far, and its own.
    pub(crate) fn input(&self, source: &Rc<Source>, content: Content) -> Input {
        Input::new(source, content, Reader::new(&self.signature), &self.limits)
    }

    pub(crate) fn evaluator(&self, name: MachineName, eta: bool) -> Evaluator {
        Evaluator::new(name, eta, &self.signature, &self.limits)
    }

    /// The next term of an input, if it has one more.
    pub(crate) fn read(&mut self, input: &mut Input) -> Outcome<Option<Term>> {
        while input.advance() {
            let term = input.read(&mut self.terms).map_err(|failure| match failure.status {
                Status::Stopped => self.watch.cancellation().unwrap_or(failure),
                _ => failure,
            })?;
            input.show_warnings();
            self.missing.notice(input.free_names());
            if term.is_some() {
                return Ok(term);
            }
        }
        Ok(None)
    }

    pub(crate) fn normalize(
        &mut self,
        evaluator: &mut Evaluator,
        term: Term,
        to: OutputFormat,
    ) -> Outcome {
        let (normal, _) = self.compute(evaluator, |machine, terms| machine.normalize(terms, term));
        self.write_result(normal.map_err(|error| self.explain(error))?, to)
    }

    /// Prints the verdict, unless the comparison fails.
    pub(crate) fn compare(
        &mut self,
        evaluator: &mut Evaluator,
        pair: [Term; 2],
    ) -> Outcome<Status> {
        let (equal, _) = self.compute(evaluator, |machine, terms| machine.convertible(terms, pair));
        let (verdict, status) = match equal.map_err(|error| self.explain(error))? {
            true => ("equal", Status::Done),
            false => ("different", Status::Negative),
        };
        // The status is the verdict too, so a closed pipe must not turn it into success.
        write_line(verdict).or_else(|failure| match failure.status {
            Status::Done => Ok(()),
            _ => Err(failure),
        })?;
        if status == Status::Negative {
            pair.into_iter().for_each(|term| self.hint(term));
        }
        Ok(status)
    }

    /// Runs the term that was read last from `input`.
    pub(crate) fn run(
        &mut self,
        evaluator: &mut Evaluator,
        input: &Input,
        term: Term,
        to: OutputFormat,
    ) -> Outcome {
        match self.compute(evaluator, |machine, terms| machine.run(terms, term)) {
            (Ok(value), _) => self.write_unfolded(value, to),
            (Err(Error::Wrong(fault)), stats) => {
                let mut failure = Failure::new(Status::Negative, &fault);
                if let Fault::Unbound(name) = &fault {
                    failure = self.missing.hint_for(name).into_iter().fold(failure, Failure::help);
                }
                Err(match self.watch.working(|| fault::locate(self, input, &fault, stats)) {
                    Some(place) => failure.at(place),
                    None => failure.help("the place could not be found within the limits"),
                })
            }
            (Err(error), _) => Err(self.explain(error)),
        }
    }

    fn compute<T>(
        &mut self,
        evaluator: &mut Evaluator,
        work: impl FnOnce(&mut Evaluator, &mut Terms) -> T,
    ) -> (T, Stats) {
        let start = Instant::now();
        let result = self.watch.working(|| work(evaluator, &mut self.terms));
        let stats = evaluator.take_stats();
        self.show_stats(stats, start.elapsed());
        (result, stats)
    }

    pub(crate) fn show_stats(&self, stats: Stats, time: Duration) {
        if self.shows_stats {
            let Stats { beta, unfoldings, rewrites, collections, peak_memory, .. } = stats;
            diagnostic::tell(format_args!(
                "beta: {beta}\nunfoldings: {unfoldings}\nrewrites: {rewrites}\n\
                 collections: {collections}\npeak-memory: {peak_memory}\nseconds: {:.6}\n",
                time.as_secs_f64()
            ));
        }
    }

    /// Writes a term in which definitions may still be folded.
    pub(crate) fn write_unfolded(&mut self, term: Term, to: OutputFormat) -> Outcome {
        let term = self.prepare(term, to)?;
        self.write_result(term, to)
    }

    pub(crate) fn prepare(&mut self, term: Term, to: OutputFormat) -> Outcome<Term> {
        if !to.stands_alone() {
            return Ok(term);
        }
        inline(&self.signature, &mut self.terms, term, |bytes| match self.watch.cancellation() {
            Some(failure) => Err(failure),
            None if bytes > self.memory => Err(out_of_memory(self.memory)),
            None => Ok(()),
        })
    }

    fn write_result(&mut self, term: Term, to: OutputFormat) -> Outcome {
        match self.write(term, to, None) {
            Ok(()) => {
                self.hint(term);
                Ok(())
            }
            Err(failure) => {
                Err(self.missing.hint(&self.terms, term).into_iter().fold(failure, Failure::help))
            }
        }
    }

    fn hint(&mut self, term: Term) {
        if let Some(hint) = self.missing.hint(&self.terms, term) {
            diagnostic::note(hint);
        }
    }

    /// Names the option behind a stop.
    pub(crate) fn explain(&self, error: Error) -> Failure {
        match error {
            Error::Stopped(Stop::Fuel) => {
                Failure::stopped(format!("out of fuel, with a limit of {} (--fuel)", self.fuel))
            }
            Error::Stopped(Stop::Memory) => out_of_memory(self.memory),
            Error::Stopped(stop) => self.watch.cancellation().unwrap_or(Failure::stopped(stop)),
            Error::Wrong(fault) => Failure::new(Status::Negative, fault),
            _ => Failure::bad_input(error),
        }
    }
}
