//! A signature and a store, with shorthands for reading and printing.

use lamrho::reference::{Oracle, Semantics, State, Step, Steps, Strategy, Trace};
use lamrho::{Error, Limits, Node, Signature, Stats, Term, Terms, syntax};

#[derive(Default)]
pub(crate) struct Fixture {
    pub(crate) signature: Signature,
    pub(crate) terms: Terms,
    pub(crate) limits: Limits,
}

impl Fixture {
    /// Declares constants, and adds rules that are written `variables: left => right`.
    pub(crate) fn with_rules(constants: &str, rules: &[&str]) -> Self {
        let mut fixture = Self::default();
        for name in constants.split_whitespace() {
            fixture.signature.declare(name);
        }
        for rule in rules {
            let (variables, sides) = rule.split_once(':').unwrap();
            let (left, right) = sides.split_once("=>").unwrap();
            let [left, right] = [left, right].map(|side| {
                let closed = fixture.parse(&format!(r"\_ {variables}.{side}"));
                (0..=variables.split_whitespace().count()).fold(closed, |term, _| {
                    let Node::Lambda { body, .. } = fixture.terms.node(term) else { panic!() };
                    body
                })
            });
            fixture.signature.add_rule(&fixture.terms, left, right).unwrap();
        }
        fixture
    }

    pub(crate) fn parse(&mut self, text: &str) -> Term {
        syntax::parse(text, &self.signature, &mut self.terms).unwrap()
    }

    pub(crate) fn show(&self, term: Term) -> String {
        syntax::display(&self.terms, term, &self.signature).to_string()
    }

    pub(crate) fn oracle(&self) -> Oracle {
        let mut oracle = Oracle::new(&self.signature);
        oracle.set_limits(self.limits.clone());
        oracle
    }

    pub(crate) fn steps(&self, term: Term, strategy: Strategy) -> Steps {
        Steps::new(&self.signature, &self.terms, term, strategy, self.limits.clone()).unwrap()
    }

    pub(crate) fn trace(&self, term: Term, semantics: Semantics) -> Trace {
        Trace::new(&self.signature, &self.terms, term, semantics, self.limits.clone()).unwrap()
    }

    /// The end of a reduction sequence.
    pub(crate) fn reduce(&mut self, term: Term, strategy: Strategy) -> Outcome {
        let mut steps = self.steps(term, strategy);
        let last: Step = steps.by_ref().last().unwrap()?;
        Ok((last.term(&mut self.terms)?, steps.stats()))
    }

    /// The end of a trace.
    pub(crate) fn finish(&mut self, term: Term, semantics: Semantics) -> Outcome {
        let mut trace = self.trace(term, semantics);
        let last: State = trace.by_ref().last().unwrap()?;
        Ok((last.term(&mut self.terms)?, trace.stats()))
    }

    /// The result of one of the oracle's methods.
    pub(crate) fn ask(&mut self, term: Term, method: Method) -> Outcome {
        let mut oracle = self.oracle();
        Ok((method(&mut oracle, &mut self.terms, term)?, oracle.stats()))
    }

    /// The printed result, or the message of the error.
    pub(crate) fn answer(&mut self, text: &str, method: Method) -> String {
        let term = self.parse(text);
        self.ask(term, method).map_or_else(|error| error.to_string(), |(term, _)| self.show(term))
    }

    /// Asserts the same result in as many reductions of each kind, or the same error.
    #[track_caller]
    pub(crate) fn assert_same(&self, found: &Outcome, expected: &Outcome, what: &str) {
        let counts = |stats: &Stats| (stats.beta, stats.unfoldings, stats.rewrites);
        let summary = |outcome: &Outcome| match outcome {
            Ok((term, stats)) => Ok((self.show(*term), counts(stats))),
            Err(error) => Err(error.to_string()),
        };
        assert_eq!(summary(found), summary(expected), "{what}");
    }
}

pub(crate) type Outcome = Result<(Term, Stats), Error>;

pub(crate) type Method = fn(&mut Oracle, &mut Terms, Term) -> Result<Term, Error>;

pub(crate) const NORMAL_ORDERS: [Semantics; 4] =
    [Semantics::Reduction, Semantics::EvalApply, Semantics::Closures, Semantics::Kn];
