//! What the commands and the REPL share: definitions, terms and limits.

use std::rc::Rc;

use lamrho::syntax::{PRELUDE, Reader};
use lamrho::{Error, Limits, Signature, Stop, Term, Terms, Tier};
use lamrho_command::memory::Limit;

use crate::arguments::Settings;
use crate::choices::{InputFormat, MachineName};
use crate::diagnostic::{Failure, Outcome, Status};
use crate::engine::Evaluator;
use crate::input::{Content, Input};
use crate::origin::Origin;
use crate::prelude_hint::Missing;
use crate::source::Source;
use crate::watch::{Mode, Watch, out_of_memory};

/// A numeral up to this takes some tens of megabytes when it is written out.
const LONGEST_NUMERAL: u64 = 1 << 20;

pub(crate) struct Session {
    pub(crate) signature: Signature,
    /// The sources that the signature was read from, in order.
    pub(crate) library: Vec<Rc<Source>>,
    pub(crate) terms: Terms,
    pub(crate) limits: Limits,
    pub(crate) watch: Watch,
    pub(crate) shows_stats: bool,
    /// Whether a result is followed by what it encodes.
    pub(crate) shows_meanings: bool,
    pub(crate) tier: Tier,
    pub(crate) memory: Limit,
    pub(crate) missing: Missing,
    /// Larger numerals are read in a compact form.
    longest_numeral: u64,
    fuel: u64,
    mode: Mode,
}

impl Session {
    pub(crate) fn new(settings: &Settings, mode: Mode) -> Outcome<Self> {
        let fuel = settings.fuel.unwrap_or(u64::MAX);
        let memory = Limit::new(settings.max_memory, 1);
        let watch = Watch::start(mode, settings.timeout, memory)?;
        Ok(Self {
            signature: Signature::new(),
            library: Vec::new(),
            terms: Terms::new(),
            limits: watch.attach(Limits::new().fuel(fuel).memory(memory.bytes)),
            watch,
            shows_stats: settings.stats,
            shows_meanings: false,
            tier: settings.tier,
            mode,
            longest_numeral: u64::MAX,
            fuel,
            memory,
            missing: Missing::default(),
        })
    }

    /// Reads large numerals in a compact form from now on, for a command that shows only normal
    /// forms and promises no count of steps. Unfolding one takes fuel, so a limit on that rules it out.
    pub(crate) fn compact_numerals(&mut self) {
        if self.fuel == u64::MAX {
            self.longest_numeral = LONGEST_NUMERAL;
        }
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
        origin.open(format, self.memory)
    }

    /// An input that sees the definitions made so far, and its own.
    pub(crate) fn input(&self, source: &Rc<Source>, content: Content) -> Input {
        let reader = Reader::new(&self.signature).compact_numerals(self.longest_numeral);
        let mut input = Input::new(source, content, reader, &self.limits, self.memory);
        input.is_at_prompt = self.mode == Mode::Interactive;
        input
    }

    pub(crate) fn evaluator(&self, name: MachineName, eta: bool) -> Evaluator {
        Evaluator::new(name, self.tier, eta, &self.signature, &self.limits)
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
