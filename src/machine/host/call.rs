//! What every call from the host does before and after its own work, and while that pauses.

use std::mem;
use std::panic::resume_unwind;

use super::machine::{Interruption, Job, Machine};
use crate::error::{Error, Fault, Stop};
use crate::machine::heap::Ref;
use crate::machine::options::Unfold;
use crate::machine::read::Reader;
use crate::machine::tuning::Event;
use crate::machine::value::Pause;
use crate::term::{Id, Terms};

impl Machine {
    /// Runs one call. Handles must be turned into objects inside `body`, since this may collect.
    #[inline]
    pub(super) fn call<T>(
        &mut self,
        body: impl FnOnce(&mut Self) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let result = self.prepare().map_err(Error::from).and_then(|()| body(self));
        self.conclude(result)
    }

    /// Goes on with the stopped call, which must be `job`.
    pub(super) fn resume<T>(
        &mut self,
        job: Job,
        body: impl FnOnce(&mut Self) -> Result<T, Error>,
    ) -> Result<T, Error> {
        if self.calls.depth > 0 || self.calls.job != Some(job) {
            return Err(Error::Unsupported(
                "there is no stopped call of this kind to resume".into(),
            ));
        }
        self.calls.job = None;
        self.finish_collection();
        self.core.budget.refuel(self.calls.carried_fuel, self.core.heap.len());
        let result = body(self);
        self.conclude(result)
    }

    /// Ends a call. After an outermost one, does what had to wait until no work was under way.
    #[inline]
    fn conclude<T>(&mut self, result: Result<T, Error>) -> Result<T, Error> {
        if let Err(error) = &result {
            self.note_failure(error);
        }
        if self.calls.depth == 0 {
            if let Some(hook) = self.calls.next_hook.take() {
                self.replace_hook(hook);
            }
            if let Some(panic) = self.calls.panic.take() {
                resume_unwind(panic);
            }
        }
        result
    }

    /// Notes that the call which has just failed can be resumed, if it can.
    pub(super) fn suspend(&mut self, job: Job, error: &Error) -> bool {
        let can_resume =
            self.calls.depth == 0 && matches!(error, Error::Stopped(Stop::Fuel | Stop::Cancelled));
        if can_resume {
            self.calls.job = Some(job);
        }
        can_resume
    }

    /// The weak head form of an object. This may collect.
    #[inline]
    pub(super) fn force_object(&mut self, object: Ref, unfold: Unfold) -> Result<Ref, Error> {
        let outcome = self.solver.force(&mut self.core, &mut self.evaluator, object, unfold);
        self.finish_forcing(outcome)
    }

    #[inline]
    pub(super) fn finish_forcing(&mut self, outcome: Result<Ref, Pause>) -> Result<Ref, Error> {
        self.finish(outcome, |machine| {
            machine.solver.resume_force(&mut machine.core, &mut machine.evaluator)
        })
    }

    /// Whether the objects that `sides` gives are convertible. A callback may solve a constant
    /// after one side was found stuck on it, and the comparison then starts again.
    pub(super) fn compare_anew(
        &mut self,
        sides: impl Fn(&mut Self) -> Result<[Ref; 2], Stop>,
    ) -> Result<bool, Error> {
        loop {
            let (wakings, pair) = (self.solver.wakings(), sides(self)?);
            let outcome = self.solver.compare(&mut self.core, &mut self.evaluator, pair);
            let equal = self.finish(outcome, |machine| {
                machine.solver.resume_compare(&mut machine.core, &mut machine.evaluator)
            })?;
            if equal || wakings == self.solver.wakings() {
                return Ok(equal);
            }
        }
    }

    pub(super) fn finish_reading(&mut self, terms: &mut Terms) -> Result<Id, Error> {
        let mut go_on = |machine: &mut Self| {
            let Self { core, evaluator, solver, reader, .. } = machine;
            reader.go_on(core, evaluator, solver, terms)
        };
        let outcome = go_on(self);
        self.finish(outcome, go_on)
    }

    /// Does what the parts pause for, until they have a result.
    #[inline]
    fn finish<T>(
        &mut self,
        outcome: Result<T, Pause>,
        go_on: impl FnMut(&mut Self) -> Result<T, Pause>,
    ) -> Result<T, Error> {
        self.serve(outcome, go_on).map_err(|pause| self.give_up(pause))
    }

    /// Collects and calls back, until the parts have a result or pause for something else.
    #[inline]
    pub(super) fn serve<T>(
        &mut self,
        mut outcome: Result<T, Pause>,
        mut go_on: impl FnMut(&mut Self) -> Result<T, Pause>,
    ) -> Result<T, Pause> {
        loop {
            match outcome {
                Err(Pause::Collect(needed)) => {
                    self.collect(needed as usize)?;
                    self.core.poll()?;
                }
                Err(Pause::Call(callee)) => self.answer(callee)?,
                outcome => return outcome,
            }
            outcome = go_on(self);
        }
    }

    /// The error that ends a call. A callback has to be told of the end of a turn, or of the input
    /// so far, by some error. The work that waits for it learns the real cause.
    #[cold]
    pub(super) fn give_up(&mut self, pause: Pause) -> Error {
        let (interruption, error) = match pause {
            Pause::Turn => (Interruption::Turn, Stop::Fuel.into()),
            Pause::Input => (Interruption::Input, Error::Wrong(Fault::AppliedHostValue)),
            Pause::Failed(error) => {
                if matches!(*error, Error::Stopped(Stop::Fuel)) {
                    self.calls.interruption = Some(Interruption::Stop(Stop::Fuel));
                }
                return *error;
            }
            Pause::Collect(_) | Pause::Call(_) | Pause::Question => {
                unreachable!("it has been served")
            }
        };
        self.calls.interruption.get_or_insert(interruption);
        error
    }

    /// What the call leaves in the parts stays until the next one, which may resume it.
    #[cold]
    fn note_failure(&mut self, error: &Error) {
        let (calls, budget) = (&mut self.calls, &self.core.budget);
        let was_in_callback = mem::replace(&mut calls.was_callback_stopped, calls.depth > 0);
        // A step may take more fuel than one call is given, so what was too little carries over to
        // a resumption. A match starts again, and so do a callback and a walk along remembered work.
        // All of the fuel may then have been lost, and carries over.
        calls.carried_fuel = match error {
            Error::Stopped(Stop::Fuel)
                if was_in_callback || self.solver.was_matching() || budget.was_mostly_idle() =>
            {
                budget.granted()
            }
            Error::Stopped(Stop::Fuel) => budget.fuel(),
            _ => 0,
        };
        calls.needs_tidying = true;
        match *error {
            Error::Stopped(Stop::Fuel) if calls.interruption == Some(Interruption::Turn) => {}
            Error::Stopped(stop) => calls.interruption = Some(Interruption::Stop(stop)),
            _ if calls.depth == 0 => calls.interruption = None,
            _ => {}
        }
    }

    #[inline]
    fn prepare(&mut self) -> Result<(), Stop> {
        if self.calls.depth == 0 {
            if self.core.budget.refuel(0, self.core.heap.len()) | self.calls.needs_tidying {
                self.tidy()?;
            }
            if self.core.code.is_sweep_due(self.core.budget.tuning()) {
                self.sweep()?;
            }
            self.core.age_memo();
            self.solver.prune_reasons(&mut self.core);
        } else if self.calls.needs_tidying {
            self.clear_run()?;
            self.calls.needs_tidying = false;
        }
        self.follow_signature();

        if self.calls.has_outdated_values && self.handles.objects().next().is_none() {
            self.calls.has_outdated_values = self.calls.depth > 0;
        }
        if self.core.heap.is_full() { self.collect_whole() } else { Ok(()) }
    }

    /// Drops what a failed call has left in the solver and the evaluator.
    pub(super) fn clear_run(&mut self) -> Result<(), Stop> {
        self.solver.abandon(&mut self.core);
        let deep = self.core.budget.tuning().deep_stack.max(self.core.heap.len() / 8);
        if self.core.is_lazy() && self.evaluator.is_paused() && self.evaluator.height() > deep {
            self.core.note(Event::DeepStackCollected);
            self.compact()?;
        }
        self.evaluator.abandon(&mut self.core, self.calls.height)
    }

    /// Clears away a failed call, and makes the machine fit its memory limit if it can.
    #[cold]
    fn tidy(&mut self) -> Result<(), Stop> {
        self.finish_collection();
        (self.calls.job, self.reader) = (None, Reader::default());
        self.evaluator.set_running(false);
        self.solver.abandon(&mut self.core);
        let was_short = matches!(
            self.calls.interruption.take(),
            Some(Interruption::Stop(Stop::Memory | Stop::HeapSize | Stop::TermSize))
        );
        let is_short = was_short || self.memory() > self.core.budget.limits().memory;
        if is_short {
            self.forget();
        }
        self.clear_run()?;
        self.evaluator.shrink();
        self.account();
        if is_short {
            self.sweep()?;
            self.collect_whole()?;
        }
        self.calls.needs_tidying = false;
        Ok(())
    }

    /// Forgets all that can be worked out again, to free its memory.
    fn forget(&mut self) {
        self.core.forget();
        self.solver.forget();
    }
}
