//! The work on one term, from the machine to the written result.

use std::time::{Duration, Instant};

use lamrho::{Error, Fault, Stats, Term, Terms};

use crate::choices::OutputFormat;
use crate::diagnostic::{self, Failure, Outcome, Status};
use crate::engine::Evaluator;
use crate::fault;
use crate::inline::inline;
use crate::input::Input;
use crate::output::write_line;
use crate::session::Session;
use crate::watch::out_of_memory;

impl Session {
    pub(crate) fn normalize(
        &mut self,
        evaluator: &mut Evaluator,
        term: Term,
        to: OutputFormat,
    ) -> Outcome {
        let (normal, _) = self.compute(evaluator, |machine, terms| {
            if to == OutputFormat::Nat {
                if let Some(number) = machine.count(terms, term)? {
                    return Ok(terms.natural(number));
                }
                // Only the normal form can tell what came in its place, if anything does.
                machine.take_stats();
            }
            machine.normalize(terms, term)
        });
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
            None if bytes > self.memory.bytes => Err(out_of_memory(self.memory)),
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
}
