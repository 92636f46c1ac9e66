//! A signature and a store, filled from `lam` text. The machines here reach hot code at once.

use std::env;
use std::fmt::Debug;
use std::str::FromStr;

use lamrho::{
    Constant, Engine, Error, Limits, Machine, Signature, SignatureError, Stop, Term, Terms, Tier,
    Unfold, Value, syntax,
};

use crate::harness::tuning;

pub(crate) const ENGINES: [Engine; 3] = [Engine::Lazy, Engine::Kn, Engine::Cek];

pub(crate) const OMEGA: &str = r"(\x.x x) (\x.x x)";

#[derive(Default)]
pub(crate) struct Fixture {
    pub(crate) signature: Signature,
    pub(crate) terms: Terms,
}

impl Fixture {
    /// Declares opaque constants, given with spaces between their names.
    pub(crate) fn with(constants: &str) -> Self {
        let fixture = Self::default();
        for name in constants.split_whitespace() {
            fixture.signature.declare(name);
        }
        fixture
    }

    pub(crate) fn constant(&self, name: &str) -> Constant {
        self.signature.lookup(name).expect(name)
    }

    pub(crate) fn parse(&mut self, text: &str) -> Term {
        syntax::parse(text, &self.signature, &mut self.terms).expect(text)
    }

    /// A term in which the names of `variables` are loose indices, the last being index 0.
    pub(crate) fn parse_open(&mut self, variables: &str, text: &str) -> Term {
        let binders: String =
            variables.split_whitespace().map(|name| format!(r"\{name}.")).collect();
        let closed = self.parse(&format!("{binders}{text}"));
        variables.split_whitespace().fold(closed, |term, _| match self.terms.node(term) {
            lamrho::Node::Lambda { body, .. } => body,
            node => unreachable!("{node:?} is no lambda"),
        })
    }

    pub(crate) fn define(&mut self, name: &str, body: &str) {
        let body = self.parse(body);
        self.signature.define(self.constant(name), &self.terms, body).unwrap();
    }

    pub(crate) fn rule(
        &mut self,
        variables: &str,
        left: &str,
        right: &str,
    ) -> Result<(), SignatureError> {
        let [left, right] = [left, right].map(|text| self.parse_open(variables, text));
        self.signature.add_rule(&self.terms, left, right)
    }

    pub(crate) fn machine(&self, engine: Engine) -> Machine {
        Machine::with_options(&self.signature, tuning::hot().engine(engine))
    }

    pub(crate) fn value(&mut self, machine: &mut Machine, text: &str) -> Value {
        let term = self.parse(text);
        machine.evaluate(&self.terms, term, &[]).unwrap()
    }

    /// The value of an open term, in which `values` stand for `variables`.
    pub(crate) fn value_in(
        &mut self,
        machine: &mut Machine,
        variables: &str,
        text: &str,
        values: &[Value],
    ) -> Value {
        let term = self.parse_open(variables, text);
        machine.evaluate(&self.terms, term, values).unwrap()
    }

    pub(crate) fn normalize(&mut self, machine: &mut Machine, text: &str) -> Result<Term, Error> {
        let term = self.parse(text);
        machine.normalize(&mut self.terms, term)
    }

    pub(crate) fn convertible(
        &mut self,
        machine: &mut Machine,
        left: &str,
        right: &str,
    ) -> Result<bool, Error> {
        let (left, right) = (self.parse(left), self.parse(right));
        machine.convertible(&self.terms, left, right)
    }

    #[track_caller]
    pub(crate) fn assert_is(&mut self, found: Term, expected: &str) {
        let term = self.parse(expected);
        let shown = syntax::display(&self.terms, found, &self.signature);
        assert!(self.terms.equal(found, term), "expected {expected}, found {shown}");
    }

    #[track_caller]
    pub(crate) fn assert_normalizes(&mut self, machine: &mut Machine, text: &str, expected: &str) {
        let found = self.normalize(machine, text).expect(text);
        self.assert_is(found, expected);
    }

    #[track_caller]
    pub(crate) fn assert_reads_back(
        &mut self,
        machine: &mut Machine,
        value: Value,
        expected: &str,
    ) {
        let found = machine.read_back(value, &[], Unfold::Definitions, &mut self.terms);
        self.assert_is(found.expect(expected), expected);
    }
}

#[track_caller]
pub(crate) fn assert_stopped<T: Debug>(result: Result<T, Error>, stop: Stop) {
    assert!(matches!(result, Err(Error::Stopped(found)) if found == stop), "{result:?}");
}

/// A number from the environment.
pub(crate) fn setting<T: FromStr<Err: Debug>>(name: &str, default: T) -> T {
    env::var(name).map_or(default, |text| text.parse().expect(name))
}

pub(crate) type Outcome = Result<(), Box<dyn std::error::Error>>;

/// The verdict of a fresh machine with ample limits.
pub(crate) fn convertible(signature: &Signature, left: &str, right: &str) -> Result<bool, Error> {
    let mut terms = Terms::new();
    let [left, right] =
        [left, right].map(|text| syntax::parse(text, signature, &mut terms).unwrap());
    let mut machine = Machine::with_options(signature, tuning::hot());
    machine.set_limits(Limits::new().fuel(50_000_000).memory(1 << 30));
    machine.convertible(&terms, left, right)
}

/// A machine whose limits end anything but modest work.
pub(crate) fn limited(signature: &Signature) -> Machine {
    let mut machine = Machine::with_options(signature, tuning::hot());
    machine.set_limits(Limits::new().fuel(1_000_000).memory(256 << 20));
    machine
}

/// Declares a constant, looks at it and defines it, as type inference does with an unknown.
pub(crate) fn solve_a_local_constant(machine: &mut Machine) -> Result<(), Error> {
    let (signature, mut terms) = (machine.signature().clone(), Terms::new());
    let unknown = signature.declare("unknown");
    let value = machine.constant(unknown)?;
    machine.force(value, Unfold::Definitions)?;
    let body = terms.lambda("x", terms.variable(0));
    signature.define(unknown, &terms, body).unwrap();
    Ok(())
}

/// A machine on this tier, with so much fuel for each call.
pub(crate) fn fuelled(signature: &Signature, tier: Tier, fuel: u64) -> Machine {
    let mut machine = Machine::with_options(signature, tuning::hot().tier(tier));
    machine.set_limits(Limits::new().fuel(fuel));
    machine
}
