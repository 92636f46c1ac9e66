//! The judge of the machines: reduction by substitution, and nothing clever.

mod by_value;
mod conversion;
mod domains;
mod eta;
mod matching;
mod normal_order;

use std::rc::Rc;

use normal_order::NormalOrder;

use super::session::Session;
use super::support::complete;
use super::tree::Domains;
use crate::error::Error;
use crate::limits::{Limits, Stats};
use crate::signature::Signature;
use crate::term::{Term, Terms};

/// Normalises, compares and runs terms by plain substitution.
///
/// It shares no reduction code with the machines, which are tested against it. Results keep the
/// names of their binders. Host functions are [`Error::Unsupported`].
///
/// ```
/// use lamrho::{Node, Signature, Terms, reference::Oracle};
///
/// let mut terms = Terms::new();
/// let (x, a) = (terms.variable(0), terms.free("a"));
/// let redex = terms.let_in("x", a, x);
///
/// let mut oracle = Oracle::new(&Signature::new());
/// let normal = oracle.normalize(&mut terms, redex)?;
/// assert_eq!((terms.node(normal), oracle.stats().beta), (Node::Free("a"), 1));
/// # Ok::<(), lamrho::Error>(())
/// ```
///
/// # Panics
///
/// A method panics if it is given a term of another store, or constants of another signature.
#[derive(Clone, Debug)]
pub struct Oracle {
    signature: Signature,
    eta: bool,
    limits: Limits,
    stats: Stats,
}

impl Oracle {
    /// An oracle without eta or limits. Each call sees the signature as it is when the call starts.
    pub fn new(signature: &Signature) -> Self {
        let (limits, stats) = Default::default();
        Self { signature: signature.clone(), eta: false, limits, stats }
    }

    /// Whether conversion and matching take `\x.f x` and `f` for equal.
    #[must_use]
    pub fn eta(mut self, eta: bool) -> Self {
        self.eta = eta;
        self
    }

    /// Bounds each later call.
    pub fn set_limits(&mut self, limits: Limits) {
        self.limits = limits;
    }

    /// The work of all calls since the last [reset](Self::reset_stats), failed ones included.
    pub fn stats(&self) -> Stats {
        self.stats
    }

    /// Zeroes the counts.
    pub fn reset_stats(&mut self) {
        self.stats = Stats::default();
    }

    /// The normal form, by normal order.
    pub fn normalize(&mut self, terms: &mut Terms, term: Term) -> Result<Term, Error> {
        let eta = self.eta;
        self.in_session(|session| {
            let tree = session.import(terms, term)?;
            let order = NormalOrder { session: Rc::clone(session), eta };
            let normal = complete(order.normalize(tree, Domains::Keep))?;
            Ok(normal.export(terms, &session.meter)?)
        })
    }

    /// Whether two terms have the same normal form, the domains of lambdas aside.
    pub fn convertible(&mut self, terms: &Terms, left: Term, right: Term) -> Result<bool, Error> {
        let eta = self.eta;
        self.in_session(|session| {
            let (left, right) = (session.import(terms, left)?, session.import(terms, right)?);
            complete(NormalOrder { session: Rc::clone(session), eta }.convertible(left, right))
        })
    }

    /// The normal form, by strong call by value. Rewrite rules are [`Error::Unsupported`].
    pub fn normalize_by_value(&mut self, terms: &mut Terms, term: Term) -> Result<Term, Error> {
        self.in_session(|session| {
            let normal = by_value::normalize(session, session.import(terms, term)?)?;
            Ok(normal.export(terms, &session.meter)?)
        })
    }

    /// The value of a closed program, by left-to-right call by value with `#callcc`.
    ///
    /// A continuation in the result is the primitive `#continuation`. Rewrite rules are
    /// [`Error::Unsupported`], and a program that goes wrong gives [`Error::Wrong`].
    pub fn run(&mut self, terms: &mut Terms, term: Term) -> Result<Term, Error> {
        self.in_session(|session| {
            let value = by_value::run(session, session.import(terms, term)?)?;
            Ok(value.export(terms, &session.meter)?)
        })
    }

    fn in_session<T>(&mut self, work: impl FnOnce(&Rc<Session>) -> T) -> T {
        let session = Rc::new(Session::new(&self.signature, self.limits.clone(), self.stats));
        let result = work(&session);
        self.stats = session.meter.stats();
        result
    }
}
