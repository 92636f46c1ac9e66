//! What every call from the host does before and after its own work.

use super::Job;
use crate::error::{Error, Stop};
use crate::machine::Machine;
use crate::machine::read::Reader;

impl Machine {
    /// Runs one call. Handles must be turned into objects inside `body`, since this may collect.
    #[inline]
    pub(super) fn call<T>(
        &mut self,
        body: impl FnOnce(&mut Self) -> Result<T, Error>,
    ) -> Result<T, Error> {
        self.guard(|machine| {
            machine.prepare()?;
            body(machine)
        })
    }

    /// Goes on with the stopped call, which must be `job`.
    pub(super) fn resume<T>(
        &mut self,
        job: Job,
        body: impl FnOnce(&mut Self) -> Result<T, Error>,
    ) -> Result<T, Error> {
        if self.host.depth > 0 || self.host.job != Some(job) {
            return Err(Error::Unsupported(
                "there is no stopped call of this kind to resume".into(),
            ));
        }
        self.host.job = None;
        self.budget.refuel(self.host.carried_fuel, self.heap.len());
        self.guard(body)
    }

    /// Notes that the call which has just failed can be resumed, if it can.
    pub(super) fn suspend(&mut self, job: Job, error: &Error) -> bool {
        let can_resume =
            self.host.depth == 0 && matches!(error, Error::Stopped(Stop::Fuel | Stop::Cancelled));
        if can_resume {
            self.host.job = Some(job);
        }
        can_resume
    }

    /// Takes away what a failing `body` leaves on the stacks that its callers use.
    #[inline]
    fn guard<T>(&mut self, body: impl FnOnce(&mut Self) -> Result<T, Error>) -> Result<T, Error> {
        let (tasks, held) = (self.tasks.len(), self.held.len());
        let result = body(self);
        if let Err(error) = &result {
            self.unwind(error, tasks, held);
        }
        result
    }

    #[cold]
    fn unwind(&mut self, error: &Error, tasks: usize, held: usize) {
        // A step may take more fuel than one call is given, so what was too little carries over to
        // a resumption. A match starts again, and may lose its work, so then all of it does.
        self.host.carried_fuel = match error {
            Error::Stopped(Stop::Fuel) if self.tasks.len() > tasks => self.budget.granted,
            Error::Stopped(Stop::Fuel) => self.budget.fuel(),
            _ => 0,
        };
        self.abandon_tasks(tasks);
        self.held.truncate(held);
        self.host.needs_tidying |= self.host.depth == 0;
        match error {
            Error::Stopped(stop) => self.host.stop = Some(*stop),
            _ if self.host.depth == 0 => self.host.stop = None,
            _ => {}
        }
    }

    #[inline]
    fn prepare(&mut self) -> Result<(), Stop> {
        if self.host.depth > 0 {
            self.settle()?;
        } else {
            if self.budget.refuel(0, self.heap.len()) | self.host.needs_tidying {
                self.tidy()?;
            }
            if self.is_sweep_due() {
                self.sweep()?;
            }
        }
        self.follow_signature();
        if self.host.has_outdated_values && self.host.scoped.is_empty() && self.host.kept.is_empty()
        {
            self.host.has_outdated_values = self.host.depth > 0;
        }
        self.collect_if_due(&mut [])
    }

    /// Clears away a failed call, and makes the machine fit its memory limit if it can.
    #[cold]
    fn tidy(&mut self) -> Result<(), Stop> {
        (self.host.job, self.host.is_running) = (None, false);
        (self.tasks, self.held, self.reader) = (Vec::new(), Vec::new(), Reader::default());
        let was_short =
            matches!(self.host.stop.take(), Some(Stop::Memory | Stop::HeapSize | Stop::TermSize));
        let is_short = was_short || self.memory() > self.budget.limits.memory;
        if is_short {
            self.forget_unfoldings();
            self.solver.forget_verdicts();
            self.imports = Default::default();
        }
        self.settle()?;
        self.stack.shrink();
        if is_short {
            self.sweep()?;
            self.collect(&mut [], 0)?;
        }
        self.host.needs_tidying = false;
        Ok(())
    }
}
