//! Calls from the host, and the budgets within them: fuel, attempts, and the host's turns.

use super::clock::Halt;
use super::state::{Graph, Race};
use super::store::{Slot, Vertex, flag};
use super::theory::Theory;
use crate::error::Stop;

/// The host's reductions for each of the graph's. A machine then gets over nine tenths of the time,
const HOST_SHARE: u64 = 384;
/// or about a tenth, while remembered results spare [`HIGH_REUSE`] times the work that is done.
const SMALL_HOST_SHARE: u64 = 2;
const HIGH_REUSE: f64 = 32.0;
/// Once one call has built this much to little avail, the graph's turns stop growing.
const AMPLE_BYTES: usize = 64 << 20;

impl<T: Theory> Graph<T> {
    /// Runs one call that may reduce.
    #[inline(always)]
    pub(super) fn call<R>(
        &mut self,
        body: impl FnOnce(&mut Self) -> Result<R, T::Error>,
    ) -> Result<R, T::Error> {
        if self.clock.nesting == 0 {
            self.start();
        }
        self.clock.nesting += 1;
        let result = self.deeper(body);
        self.clock.nesting -= 1;
        if result.is_err() {
            self.clock.halt.get_or_insert(Halt::Failure);
        }
        result
    }

    #[inline]
    fn start(&mut self) {
        let (clock, turn) = (&mut self.clock, self.thresholds.first_offer);
        clock.fuel_end = clock.steps.saturating_add(clock.limits.fuel);
        clock.next_offer = clock.steps.saturating_add(turn);
        (clock.halt, clock.spared) = (None, 0.0);
        clock.set_alarm();
        self.race = Race { start: (clock.steps, self.store.used()), turn, spent: 0 };
        self.trail.clear();
        self.goals.clear();
    }

    /// What a callback has said, unless it went on after an error. That would be no fact.
    #[inline(always)]
    pub(super) fn answer<R>(&self, result: Result<R, T::Error>) -> Result<R, T::Error> {
        match result {
            Ok(_) if self.clock.halt.is_some() => Err(Stop::Fuel.into()),
            result => result,
        }
    }

    /// Counts a reduction.
    #[inline(always)]
    pub(super) fn step(&mut self) -> Result<(), T::Error> {
        self.work(1)?;
        if self.clock.step() { self.ring() } else { Ok(()) }
    }

    #[cold]
    fn ring(&mut self) -> Result<(), T::Error> {
        let clock = &self.clock;
        let halt = match clock.steps {
            steps if steps > clock.fuel_end => Some(Halt::Failure),
            steps if steps > clock.deadline => Some(Halt::Deadline),
            _ => self.offer()?.map(Halt::Goal),
        };
        self.clock.halt = halt.or(self.clock.halt);
        halt.map_or(Ok(()), |_| Err(Stop::Fuel.into()))
    }

    /// Gives the host its turn, and tells which goal it has reached.
    fn offer(&mut self) -> Result<Option<usize>, T::Error> {
        let Race { start: (first_step, first_bytes), turn, spent } = self.race;
        let has_reuse = self.clock.spared > HIGH_REUSE * (self.clock.steps - first_step) as f64;
        let is_ample = !has_reuse && self.store.used() - first_bytes > AMPLE_BYTES;
        let share = turn.saturating_mul(if has_reuse { SMALL_HOST_SHARE } else { HOST_SHARE });
        let budget = if is_ample { share.max(spent / 4) } else { share };
        let budget = budget.min(self.clock.fuel_end - self.clock.steps);

        self.clock.next_offer = u64::MAX;
        let is_open = |&(_, goal): &(usize, Vertex)| {
            !self.store.has(goal, flag::INERT) && self.store.slot(goal, Slot::Forced).is_none()
        };
        let (positions, goals): (Vec<_>, Vec<_>) =
            self.goals.iter().copied().enumerate().filter(is_open).unzip();
        let outcome = self.unhurried(|graph| T::accelerate(graph, &goals, budget));
        let outcome = self.answer(outcome)?;
        // A host that has much to do is asked again soon, and one that has little ever more seldom.
        let is_busy = outcome.reductions > turn;
        self.race.spent += outcome.reductions;
        self.race.turn = match outcome.result {
            Some(_) if is_busy => self.thresholds.first_offer,
            None if is_busy && is_ample => self.thresholds.first_offer,
            _ => turn + turn / 2 + 1,
        };
        let clock = &mut self.clock;
        if clock.fuel_end != u64::MAX {
            clock.fuel_end = clock.fuel_end.saturating_sub(outcome.reductions);
        }
        clock.next_offer = clock.steps.saturating_add(self.race.turn);
        clock.set_alarm();
        Ok(outcome.result.map(|(position, value)| {
            self.store.set(goals[position], Slot::Forced, value);
            positions[position]
        }))
    }

    /// Runs work that may not be needed, and gives `None` once it has taken `budget` reductions.
    /// It also gives up at a natural that is too large for the reductions that it has left.
    /// What it has worked out by then stays known.
    pub fn attempt<R>(
        &mut self,
        budget: u64,
        work: impl FnOnce(&mut Self) -> Result<R, T::Error>,
    ) -> Result<Option<R>, T::Error> {
        self.call(|graph| {
            let (outer, own) = (graph.clock.deadline, graph.clock.steps.saturating_add(budget));
            if own >= outer {
                return work(graph).map(Some);
            }
            let (trail, goals) = (graph.trail.len(), graph.goals.len());
            graph.clock.deadline = own;
            graph.clock.set_alarm();
            let result = work(graph);
            // Unhurried work inside has moved the deadline, and moves the outer one as much.
            graph.clock.deadline = outer.saturating_add(graph.clock.deadline - own);
            graph.clock.set_alarm();
            if graph.clock.halt != Some(Halt::Deadline) {
                return result.map(Some);
            }
            graph.clock.halt = None;
            graph.trail.truncate(trail);
            graph.goals.truncate(goals);
            Ok(None)
        })
    }

    /// Runs work whose reductions no attempt pays for.
    #[inline]
    pub(super) fn unhurried<R>(&mut self, work: impl FnOnce(&mut Self) -> R) -> R {
        let (deadline, steps) = (self.clock.deadline, self.clock.steps);
        self.clock.deadline = u64::MAX;
        self.clock.set_alarm();
        let result = work(self);
        self.clock.deadline = deadline.saturating_add(self.clock.steps - steps);
        self.clock.set_alarm();
        result
    }

    /// Runs `work` while the host may be offered `values`. Gives `None` if it has reached one.
    #[inline(always)]
    pub(super) fn with_goals<R, const COUNT: usize>(
        &mut self,
        values: [Vertex; COUNT],
        work: impl FnOnce(&mut Self) -> Result<R, T::Error>,
    ) -> Result<Option<R>, T::Error> {
        let (trail, first) = (self.trail.len(), self.goals.len());
        self.goals.extend(values);
        let result = work(self);
        self.goals.truncate(first);
        match (result, self.clock.halt) {
            (Err(_), Some(Halt::Goal(position))) if position >= first => {
                self.clock.halt = None;
                self.trail.truncate(trail);
                Ok(None)
            }
            (result, _) => result.map(Some),
        }
    }
}
