//! Asks the oracle, and holds a machine to its answer.

use std::collections::HashSet;

use lamrho::reference::Oracle;
use lamrho::{Engine, Error, Limits, Machine, Node, Signature, Stats, Stop, Term, Terms};

use super::report::text;

/// The oracle gives up on a case that needs more bytes than this, where each step is slow.
const ORACLE_MEMORY: usize = 512 << 10;

/// A machine must fit whatever the oracle fits into this.
const MACHINE_MEMORY: usize = 16 << 20;

/// An engine and what it is asked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Task {
    /// The normal form.
    Normalize(Engine),
    /// The value of a program, on [`Engine::Cek`].
    Run,
}

impl Task {
    /// The engine that does it.
    pub fn engine(self) -> Engine {
        match self {
            Self::Normalize(engine) => engine,
            Self::Run => Engine::Cek,
        }
    }

    /// Starts the task, or resumes it if there is no term.
    pub fn attempt(
        self,
        machine: &mut Machine,
        terms: &mut Terms,
        term: Option<Term>,
    ) -> Result<Term, Error> {
        match (self, term) {
            (Self::Normalize(_), Some(term)) => machine.normalize(terms, term),
            (Self::Normalize(_), None) => machine.resume_normalize(terms),
            (Self::Run, _) => machine.scope(|machine| {
                let value = match term {
                    Some(term) => machine.run(terms, term)?,
                    None => machine.resume_run()?,
                };
                machine.quote(value, &[], terms)
            }),
        }
    }
}

/// An oracle that gives up early.
pub fn oracle(signature: &Signature, eta: bool, fuel: u64) -> Oracle {
    let mut oracle = Oracle::new(signature).eta(eta);
    oracle.set_limits(Limits::new().fuel(fuel).memory(ORACLE_MEMORY));
    oracle
}

/// The limits for a machine.
pub fn limits(fuel: u64) -> Limits {
    Limits::new().fuel(fuel).memory(MACHINE_MEMORY)
}

/// Fuel that a comparison must not exhaust if the oracle took `reductions`. Before each unfolding
/// it may waste a few thousand on the arguments.
pub fn fuel_to_compare(reductions: u64) -> u64 {
    10_000 * (reductions + 10)
}

/// What the oracle made of a term.
pub struct Expected {
    /// Its answer.
    pub result: Result<Term, Error>,
    /// Its counts.
    pub stats: Stats,
    /// Whether binders keep their names. A rule may rebuild a lambda under another.
    pub names: bool,
}

impl Expected {
    /// Asks the oracle of the task.
    pub fn new(mut oracle: Oracle, task: Task, terms: &mut Terms, term: Term) -> Self {
        let result = match task {
            Task::Normalize(Engine::Cek) => oracle.normalize_by_value(terms, term),
            Task::Normalize(_) => oracle.normalize(terms, term),
            Task::Run => oracle.run(terms, term),
        };
        Self { result, stats: oracle.stats(), names: true }
    }

    /// Whether the oracle gave an answer or a fault, and was not stopped.
    pub fn is_final(&self) -> bool {
        !matches!(self.result, Err(Error::Stopped(_)))
    }

    /// The fuel within which a machine must finish: just the oracle's, except for the lazy one.
    pub fn fuel(&self, task: Task) -> u64 {
        match (task.engine(), self.stats.reductions()) {
            (_, reductions) if !self.is_final() => reductions,
            // A rule may compare what it matches.
            (Engine::Lazy, reductions) if !self.names => fuel_to_compare(reductions),
            (Engine::Lazy, reductions) => 2 * reductions + 20,
            (_, reductions) => reductions,
        }
    }

    /// Runs the task once, and checks its result and its counts.
    pub fn hold(&self, task: Task, machine: &mut Machine, terms: &mut Terms, term: Term) {
        machine.reset_stats();
        machine.set_limits(limits(self.fuel(task)));
        let result = task.attempt(machine, terms, Some(term));
        if let Err(complaint) = self.review(task, machine, terms, &result) {
            panic!("{task:?} of {}: {complaint}", text(terms, term, machine.signature()));
        }
    }

    /// Checks a result, and the counts of the machine that gave it.
    pub fn review(
        &self,
        task: Task,
        machine: &Machine,
        terms: &Terms,
        result: &Result<Term, Error>,
    ) -> Result<(), String> {
        let is_exact = task.engine() != Engine::Lazy;
        let agrees = match (&self.result, result) {
            (Ok(expected), Ok(found)) => identical(terms, *expected, *found, self.names),
            (Err(Error::Wrong(expected)), Err(Error::Wrong(found))) => expected == found,
            (Err(Error::Unsupported(_)), Err(Error::Unsupported(_))) => true,
            (Err(Error::Stopped(Stop::Fuel)), found) if is_exact => {
                return match found {
                    Err(Error::Stopped(Stop::Fuel)) => Ok(()),
                    _ => Err(format!("the oracle ran out of fuel, but this gave {found:?}")),
                };
            }
            (Err(Error::Stopped(_)), _) => return Ok(()),
            _ => false,
        };
        let describe = |result: &Result<Term, Error>| match result {
            Ok(term) => text(terms, *term, machine.signature()),
            Err(error) => format!("{error:?}"),
        };
        let counts = |stats: Stats| (stats.beta, stats.unfoldings, stats.rewrites);
        let (expected, found) = (counts(self.stats), counts(machine.stats()));
        if agrees && (!is_exact || expected == found) {
            return Ok(());
        }
        Err(format!(
            "(beta, unfoldings, rewrites) and result\n oracle: {expected:?} {}\nmachine: {found:?} {}",
            describe(&self.result),
            describe(result)
        ))
    }
}

/// Like [`Terms::equal`], but domains count too, and the names of binders if `names` is set.
pub fn identical(terms: &Terms, left: Term, right: Term, names: bool) -> bool {
    let mut seen = HashSet::new();
    let mut pending = vec![(left, right)];
    while let Some((left, right)) = pending.pop() {
        if left == right || !seen.insert((left, right)) {
            continue;
        }
        match (terms.node(left), terms.node(right)) {
            (Node::Application(f, a), Node::Application(g, b)) => pending.extend([(f, g), (a, b)]),
            (
                Node::Lambda { name, domain, body },
                Node::Lambda { name: other_name, domain: other_domain, body: other_body },
            ) => {
                if (names && name != other_name) || domain.is_some() != other_domain.is_some() {
                    return false;
                }
                pending.push((body, other_body));
                pending.extend(domain.zip(other_domain));
            }
            (left, right) if left == right => {}
            _ => return false,
        }
    }
    true
}
