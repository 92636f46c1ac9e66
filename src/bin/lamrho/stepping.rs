//! Shows the reference semantics at work.

use std::time::Instant;

use lamrho::Term;
use lamrho::reference::{Semantics, Step, Steps, Strategy, Trace};

use crate::choices::{OutputFormat, TracedMachine};
use crate::diagnostic::Outcome;
use crate::output::write_line;
use crate::session::Session;

impl Session {
    pub(crate) fn steps(&self, term: Term, strategy: Strategy) -> Outcome<Steps> {
        let steps = Steps::new(&self.signature, &self.terms, term, strategy, self.limits.clone());
        steps.map_err(|error| self.explain(error))
    }

    /// Writes the result of a strategy, and with `trace` each term on the way.
    pub(crate) fn reduce(
        &mut self,
        term: Term,
        strategy: Strategy,
        trace: bool,
        to: OutputFormat,
    ) -> Outcome {
        let start = Instant::now();
        let mut steps = self.steps(term, strategy)?;
        let outcome = if trace {
            steps.try_for_each(|step| {
                self.write_step(&step.map_err(|error| self.explain(error))?, to)
            })
        } else {
            match self.watch.working(|| steps.by_ref().last()).expect("the term is the first step")
            {
                Ok(last) => self.write_step(&last, to),
                Err(error) => Err(self.explain(error)),
            }
        };
        self.show_stats(steps.stats(), start.elapsed());
        outcome
    }

    /// Writes a term with its redex marked. Earlier terms of the store are forgotten.
    pub(crate) fn write_step(&mut self, step: &Step, to: OutputFormat) -> Outcome {
        self.terms.clear();
        let term = step.term(&mut self.terms).map_err(|error| self.explain(error))?;
        let Some(path) = step.redex() else { return self.write_unfolded(term, to) };
        let term = self.prepare(term, to)?;
        self.write(term, to, Some(&path))
    }

    pub(crate) fn trace(&self, term: Term, machine: TracedMachine) -> Outcome {
        let semantics = match machine {
            TracedMachine::Kn => Semantics::Kn,
            TracedMachine::Cek => Semantics::Cek,
            TracedMachine::Closures => Semantics::Closures,
            TracedMachine::EvalApply => Semantics::EvalApply,
        };
        let start = Instant::now();
        let states = Trace::new(&self.signature, &self.terms, term, semantics, self.limits.clone());
        let mut states = states.map_err(|error| self.explain(error))?;
        let outcome = states.try_for_each(|state| {
            let state = state.map_err(|error| self.explain(error))?;
            match state.rule() {
                Some(rule) => write_line(format_args!("{state}  -- {rule}")),
                None => write_line(state),
            }
        });
        self.show_stats(states.stats(), start.elapsed());
        outcome
    }
}
