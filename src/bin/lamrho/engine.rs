//! The machines and the oracle, behind one interface.

use lamrho::reference::Oracle;
use lamrho::{
    Engine, Error, Limits, Machine, Natural, Options, Signature, Stats, Term, Terms, Tier,
};

use crate::choices::MachineName;

pub(crate) enum Evaluator {
    Machine(Box<Machine>),
    Oracle(Oracle),
}

impl Evaluator {
    pub(crate) fn new(
        name: MachineName,
        tier: Tier,
        eta: bool,
        signature: &Signature,
        limits: &Limits,
    ) -> Self {
        let engine = match name {
            MachineName::Lazy => Engine::Lazy,
            MachineName::Kn => Engine::Kn,
            MachineName::Cek => Engine::Cek,
            MachineName::Subst => {
                let mut oracle = Oracle::new(signature).eta(eta);
                oracle.set_limits(limits.clone());
                return Self::Oracle(oracle);
            }
        };
        let mut machine =
            Machine::with_options(signature, Options::new().engine(engine).tier(tier).eta(eta));
        machine.set_limits(limits.clone());
        Self::Machine(Box::new(machine))
    }

    pub(crate) fn normalize(&mut self, terms: &mut Terms, term: Term) -> Result<Term, Error> {
        match self {
            Self::Machine(machine) => machine.normalize(terms, term),
            Self::Oracle(oracle) => oracle.normalize(terms, term),
        }
    }

    /// The number that a normal form is, if the machine can tell without storing it.
    pub(crate) fn count(&mut self, terms: &Terms, term: Term) -> Result<Option<Natural>, Error> {
        match self {
            Self::Machine(machine) => machine.count(terms, term),
            Self::Oracle(_) => Ok(None),
        }
    }

    pub(crate) fn convertible(
        &mut self,
        terms: &Terms,
        [left, right]: [Term; 2],
    ) -> Result<bool, Error> {
        match self {
            Self::Machine(machine) => machine.convertible(terms, left, right),
            Self::Oracle(oracle) => oracle.convertible(terms, left, right),
        }
    }

    pub(crate) fn run(&mut self, terms: &mut Terms, term: Term) -> Result<Term, Error> {
        match self {
            Self::Machine(machine) => machine.scope(|machine| {
                let value = machine.run(terms, term)?;
                machine.quote(value, &[], terms)
            }),
            Self::Oracle(oracle) => oracle.run(terms, term),
        }
    }

    /// The work since this was last asked.
    pub(crate) fn take_stats(&mut self) -> Stats {
        match self {
            Self::Machine(machine) => (machine.stats(), machine.reset_stats()).0,
            Self::Oracle(oracle) => (oracle.stats(), oracle.reset_stats()).0,
        }
    }
}
