//! Reduction strategies, as instances of one generic reducer.

mod catalogue;
mod reducer;

use std::fmt;
use std::iter::FusedIterator;
use std::rc::Rc;

pub use catalogue::Strategy;
use reducer::Reducer;

use super::context::recompose;
use super::session::Session;
use crate::error::Error;
use crate::limits::{Limits, Stats};
use crate::signature::Signature;
use crate::term::{Branch, Term, Terms};

/// The reduction sequence of a term under a [`Strategy`]: the term itself first, the result last.
///
/// A defined constant is a redex, and unfolds when the strategy visits it. Free variables, opaque
/// constants and naturals are inert, and the domains of lambdas are erased. Primitives, rewrite
/// rules and host functions are [`Error::Unsupported`] once visited. An error ends the sequence.
///
/// ```
/// use lamrho::Branch;
/// use lamrho::reference::{Steps, Strategy};
/// use lamrho::{Limits, Signature, Terms, syntax};
///
/// let (signature, mut terms) = (Signature::new(), Terms::new());
/// let term = syntax::parse(r"(\x.x) ((\y.y) a)", &signature, &mut terms)?;
///
/// let steps = Steps::new(&signature, &terms, term, Strategy::CallByValue, Limits::new())?;
/// let redexes = steps.map(|step| Ok(step?.redex())).collect::<Result<Vec<_>, lamrho::Error>>()?;
/// assert_eq!(redexes, [Some(vec![Branch::Argument]), Some(vec![]), None]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Steps {
    session: Rc<Session>,
    /// `None` once the sequence has ended.
    reducer: Option<Reducer>,
    /// Whether the reducer rests on the redex of the step that was given last.
    started: bool,
}

impl Steps {
    /// Starts a sequence. The limits hold for the whole of it.
    ///
    /// # Panics
    ///
    /// If the term is of another store, or has constants of another signature.
    pub fn new(
        signature: &Signature,
        terms: &Terms,
        term: Term,
        strategy: Strategy,
        limits: Limits,
    ) -> Result<Self, Error> {
        let session = Rc::new(Session::untyped(signature, limits));
        let reducer = Some(Reducer::new(session.import(terms, term)?, strategy));
        Ok(Self { session, reducer, started: false })
    }

    /// The work that led to the step that was given last.
    pub fn stats(&self) -> Stats {
        self.session.meter.stats()
    }

    fn advance(&mut self, mut reducer: Reducer) -> Result<Step, Error> {
        if self.started {
            reducer.contract(&self.session)?;
        }
        let has_redex = reducer.find_redex(&self.session)?;
        (self.started, self.reducer) = (true, has_redex.then(|| reducer.clone()));
        Ok(Step { session: Rc::clone(&self.session), reducer, has_redex })
    }
}

impl Iterator for Steps {
    type Item = Result<Step, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        self.reducer.take().map(|reducer| self.advance(reducer))
    }
}

impl FusedIterator for Steps {}

impl fmt::Debug for Steps {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Steps").field("stats", &self.stats()).finish_non_exhaustive()
    }
}

/// One term of a reduction sequence. It costs nothing until it is asked for its parts.
#[derive(Clone)]
pub struct Step {
    session: Rc<Session>,
    reducer: Reducer,
    has_redex: bool,
}

impl Step {
    /// Copies the whole term into a store.
    pub fn term(&self, terms: &mut Terms) -> Result<Term, Error> {
        let meter = &self.session.meter;
        let whole = recompose(self.reducer.frames(), self.reducer.focus().clone(), meter)?;
        Ok(whole.export(terms, meter)?)
    }

    /// The way from the root to the redex that is contracted next; `None` in the result.
    pub fn redex(&self) -> Option<Vec<Branch>> {
        let mut path: Vec<_> = self.reducer.frames().map(|frame| frame.branch()).collect();
        path.reverse();
        self.has_redex.then_some(path)
    }
}

impl fmt::Debug for Step {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Step").field("redex", &self.redex()).finish_non_exhaustive()
    }
}
