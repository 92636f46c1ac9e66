//! The semantics from which the machines are derived, one transition at a time.

mod cek;
mod closure;
mod closures;
mod configuration;
mod continuation;
mod eval_apply;
mod kn;
mod notation;
mod reduction;

use std::fmt;
use std::iter::FusedIterator;
use std::rc::Rc;

use closure::Closure;
use configuration::{Bare, Configuration};

use super::session::Session;
use crate::error::Error;
use crate::limits::{Limits, Stats};
use crate::signature::Signature;
use crate::term::{Term, Terms};

/// A semantics that can be traced. All but [`Cek`](Self::Cek) define normal order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Semantics {
    /// The reduction semantics on terms: decompose, contract, recompose.
    Reduction,
    /// The substitution-based eval/apply machine with shallow inspection.
    EvalApply,
    /// The calculus of closures λρ̃.
    Closures,
    /// The open-term KN machine.
    Kn,
    /// The CEK machine with `#callcc` and arithmetic, which runs a closed program to a value.
    Cek,
}

/// The states that a [`Semantics`] goes through. If it fails in one, the error follows that state.
///
/// Definitions unfold where they are reached, and the domains of lambdas are erased. Rewrite rules
/// and host functions are [`Error::Unsupported`], as are primitives except on [`Semantics::Cek`].
///
/// ```
/// use lamrho::reference::{Semantics, Trace};
/// use lamrho::{Limits, Signature, Terms, syntax};
///
/// let (signature, mut terms) = (Signature::new(), Terms::new());
/// let term = syntax::parse(r"(\x.x) a", &signature, &mut terms)?;
///
/// let mut trace = Trace::new(&signature, &terms, term, Semantics::Kn, Limits::new())?;
/// let state = trace.nth(2).unwrap()?;
/// assert_eq!(state.to_string(), "((λ.0)[ε], a[ε]:ε, 0)");
/// assert_eq!(state.rule(), Some("5 beta"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Trace {
    session: Rc<Session>,
    next: Option<Result<Rc<dyn Configuration>, Error>>,
}

impl Trace {
    /// Starts a trace. The limits hold for the whole of it, and fuel counts reductions, not states.
    ///
    /// # Panics
    ///
    /// If the term is of another store, or has constants of another signature.
    pub fn new(
        signature: &Signature,
        terms: &Terms,
        term: Term,
        semantics: Semantics,
        limits: Limits,
    ) -> Result<Self, Error> {
        let session = Rc::new(Session::untyped(signature, limits));
        let tree = session.import(terms, term)?;
        let first: Rc<dyn Configuration> = match semantics {
            Semantics::Reduction => Rc::new(tree),
            Semantics::Closures => Rc::new(Closure::of(tree)),
            Semantics::EvalApply => Rc::new(Bare { tree, load: eval_apply::load }),
            Semantics::Kn => Rc::new(Bare { tree, load: kn::load }),
            Semantics::Cek => Rc::new(Bare { tree, load: cek::load }),
        };
        Ok(Self { session, next: Some(Ok(first)) })
    }

    /// The work done so far, the rule of the state that was given last included.
    pub fn stats(&self) -> Stats {
        self.session.meter.stats()
    }

    fn leave(&mut self, configuration: Rc<dyn Configuration>) -> Result<State, Error> {
        self.session.meter.poll()?;
        let transition = configuration.step(&self.session).transpose();
        let rule = transition.as_ref().and_then(|fired| Some(fired.as_ref().ok()?.0));
        self.next = transition.map(|fired| fired.map(|(_, next)| next));
        Ok(State { session: Rc::clone(&self.session), configuration, rule })
    }
}

impl Iterator for Trace {
    type Item = Result<State, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        self.next.take().map(|configuration| self.leave(configuration?))
    }
}

impl FusedIterator for Trace {}

impl fmt::Debug for Trace {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Trace").field("stats", &self.stats()).finish_non_exhaustive()
    }
}

/// One state of a [`Trace`].
///
/// It displays on one line, with de Bruijn indices. Environments written out can grow
/// exponentially, so the line is cut with `…` after 10,000 characters, or after as many as the
/// format's precision says: `{state:.200}`.
#[derive(Clone)]
pub struct State {
    session: Rc<Session>,
    configuration: Rc<dyn Configuration>,
    rule: Option<&'static str>,
}

impl State {
    /// The name of the rule that fires in this state; `None` in the last one.
    pub fn rule(&self) -> Option<&'static str> {
        self.rule
    }

    /// Copies the term that the state stands for into a store: closures are flattened by σ, and a
    /// machine's stack becomes the context of its focus. That of a final state is the result.
    pub fn term(&self, terms: &mut Terms) -> Result<Term, Error> {
        let meter = &self.session.meter;
        Ok(meter.aside(|| self.configuration.term(meter)?.export(terms, meter))?)
    }
}

impl fmt::Display for State {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let room = formatter.precision().unwrap_or(10_000);
        notation::write(self.configuration.notation(), &self.session.signature, room, formatter)
    }
}

impl fmt::Debug for State {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}
