//! Looks for a difference among the pairs that wait, so that no costly pair hides a cheap one.
//!
//! Conversion goes from left to right. Each time that its effort has doubled, it stops for a *round*
//! of a quarter of that effort, in which *probes* compare the waiting pairs, the oldest first. The
//! `n`th probe gets `1 / (2 n (n + 1))` of the round, and a few steps at least.
//!
//! A probe runs on top of the stack. If it finds its pair equal, that pair is done. If it finds a
//! difference, all the work above the pair is moot. If its time runs out its tasks stay, and the
//! pairs that wait among them are probed too. At the end of the round, what is left of each probe
//! is folded back into one pair. So its progress is kept, and what it has been through can die.

use super::solver::Solver;
use super::task::{Attempt, Step, Task};
use super::turns::{Attempts, Probe, Round};
use crate::error::Stop;
use crate::machine::budget::Effort;
use crate::machine::evaluate::Evaluator;
use crate::machine::heap::{Kind, Ref, application};
use crate::machine::tuning::Event;
use crate::machine::value::Core;

fn is_pair(task: &Task) -> bool {
    matches!(task, Task::Pair(_))
}

impl Solver {
    pub(super) fn start_round(
        &mut self,
        core: &mut Core,
        evaluator: &mut Evaluator,
    ) -> Result<Step, Stop> {
        let (tasks, turns) = (&self.run.tasks, &mut self.run.turns);
        let now = turns.now(&core.budget);
        let so_far = now.since(turns.started).max(core.budget.tuning.first_round as u64);
        turns.next_round = now.after(so_far);
        // By value, a probe that is cut short would repeat the effects of host functions.
        let has_effects = !core.is_lazy() && core.code.symbols.signature.has_host_functions();
        if has_effects || !tasks.iter().any(is_pair) {
            return Ok(self.run.step);
        }
        let is_parked = evaluator.park(core)?;
        turns.round = Some(Box::new(Round {
            step: self.run.step,
            height: tasks.len(),
            is_parked,
            started: core.budget.effort(),
            length: so_far / 4,
            probe_ends: Effort::NEVER,
            count: 0,
            probes: Vec::new(),
            stretches: std::iter::once(0..tasks.len()).collect(),
        }));
        self.next_probe(core, evaluator)
    }

    fn round(&mut self) -> &mut Round {
        self.run.turns.round.as_mut().expect("a round is under way")
    }

    fn next_probe(&mut self, core: &mut Core, evaluator: &mut Evaluator) -> Result<Step, Stop> {
        let (tasks, turns) = (&mut self.run.tasks, &mut self.run.turns);
        let round = turns.round.as_mut().expect("a round is under way");
        let probes = core.budget.tuning.probes as u64;
        // Each probe may leave more pairs waiting, so their number grows slower than the time.
        while core.budget.effort() <= round.started.after(round.length)
            && round.count < probes + round.length.isqrt()
            && let Some(mut stretch) = round.stretches.pop_front()
        {
            // A probe that is cut short keeps its pairs alive, so fewer go into those in turn.
            if stretch.start >= round.height && round.count >= probes + round.length.isqrt() / 16 {
                continue;
            }
            let Some(root) = stretch.find(|&position| is_pair(&tasks[position])) else { continue };
            round.stretches.push_back(stretch);
            let Task::Pair([left, right]) = std::mem::replace(&mut tasks[root], Task::Taken) else {
                unreachable!("it is a pair")
            };
            let (marker, held) = (tasks.len(), self.run.held.len());
            round.probes.push(Probe { marker, root, held, attempts: turns.attempts });
            tasks.push(Task::Probe);
            round.count += 1;
            let length = self.grant_probe(core);
            self.run.turns.attempts = Attempts { share: Some(length / 2), ..Attempts::NONE };
            return Ok(Step::Compare(left, right));
        }
        self.fold_probes(core, 0)?;
        Ok(self.end_round(core, evaluator))
    }

    /// Gives the probe on top its time, from now.
    fn grant_probe(&mut self, core: &Core) -> u64 {
        let round = self.round();
        let share = round.length / (2 * round.count).saturating_mul(round.count + 1);
        let length = share + core.budget.tuning.least_turn as u64;
        round.probe_ends = core.budget.effort().after(length);
        length
    }

    /// Gives the step of the work that the round interrupted, whose evaluation is paused again.
    fn end_round(&mut self, core: &Core, evaluator: &mut Evaluator) -> Step {
        let round = self.run.turns.round.take().expect("a round is under way");
        self.run.turns.in_rounds += core.budget.effort().since(round.started);
        if round.is_parked {
            evaluator.unpark(core);
        }
        round.step
    }

    /// A probe, whose marker has been popped, has reached a verdict.
    #[cold]
    pub(super) fn end_probe(
        &mut self,
        core: &mut Core,
        evaluator: &mut Evaluator,
        equal: bool,
    ) -> Result<Step, Stop> {
        core.note(if equal { Event::ProbeProved } else { Event::ProbeRefuted });
        let root = self.pop_probe().root;
        let step = if equal {
            self.next_probe(core, evaluator)?
        } else {
            self.refute(core, evaluator, root)?
        };
        self.set_alarm(core);
        Ok(step)
    }

    /// Hands a difference to the task under the one at `root`.
    fn refute(
        &mut self,
        core: &mut Core,
        evaluator: &mut Evaluator,
        root: usize,
    ) -> Result<Step, Stop> {
        // A probe above may have taken a pair from below, which is still to be compared.
        self.fold_probes(core, root)?;
        self.unwind(root);
        self.blockers.meet_anything(&mut self.reasons);
        let round = self.round();
        if root < round.height {
            self.end_round(core, evaluator);
            evaluator.settle(core)?;
        } else {
            let marker = round.probes.last().expect("the pair was a probe's").marker;
            round.stretches.retain(|stretch| stretch.end <= marker);
            self.grant_probe(core);
        }
        Ok(Step::Compared(false))
    }

    /// The time of the probe on top is up. What it was doing becomes a pair that waits.
    pub(super) fn cut_probe(
        &mut self,
        core: &mut Core,
        evaluator: &mut Evaluator,
    ) -> Result<Step, Stop> {
        evaluator.settle(core)?;
        let first = self.round().probes.last().expect("a probe is running").marker + 1;
        let mut own = self.run.tasks.iter().enumerate().skip(first);
        let forcing = own.find_map(|(position, task)| match *task {
            Task::Sides(pair, _) | Task::Attempt(Attempt { pair, is_fork: true, .. }) => {
                Some((position, pair))
            }
            _ => None,
        });
        let last = forcing.map_or(self.run.tasks.len(), |(position, _)| position);
        match (forcing, self.run.step) {
            (Some((position, pair)), _) => {
                self.unwind(position);
                self.run.tasks.push(Task::Pair(pair));
            }
            (None, Step::Compare(left, right) | Step::Reduce(left, right)) => {
                self.run.tasks.push(Task::Pair([left, right]));
            }
            (None, Step::Compared(false))
                if !self.run.tasks[first..].iter().any(|task| sides(task).is_some()) =>
            {
                self.run.tasks.truncate(first - 1);
                return self.end_probe(core, evaluator, false);
            }
            (None, step) => debug_assert!(matches!(step, Step::Compared(_))),
        }
        core.note(Event::ProbeCut);
        self.round().stretches.push_back(first..last);
        self.next_probe(core, evaluator)
    }

    fn pop_probe(&mut self) -> Probe {
        let probe = self.round().probes.pop().expect("there is a probe");
        self.run.tasks.truncate(probe.marker);
        self.run.held.truncate(probe.held);
        self.run.turns.attempts = probe.attempts;
        probe
    }

    /// Puts what is left of each probe above `height` in the place of the pair that it took.
    fn fold_probes(&mut self, core: &mut Core, height: usize) -> Result<(), Stop> {
        while let Some(&Probe { marker, .. }) =
            self.round().probes.last().filter(|probe| probe.marker >= height)
        {
            let mut pairs = Vec::new();
            for task in &self.run.tasks[marker..] {
                // Above a hook or an attempt, a difference is not the last word.
                if let Some(pair) = sides(task) {
                    pairs.push(pair);
                    break;
                }
                if let Task::Pair(pair) = task {
                    pairs.push(*pair);
                }
            }
            let root = self.pop_probe().root;
            self.run.tasks[root] = match pairs[..] {
                [] => Task::Taken,
                [pair] => Task::Pair(pair),
                _ => Task::Pair(conjunction(core, &pairs)?),
            };
        }
        Ok(())
    }
}

/// The pair that a hook or an attempt is about.
fn sides(task: &Task) -> Option<[Ref; 2]> {
    match *task {
        Task::Hook(pair) | Task::Attempt(Attempt { pair, .. }) => Some(pair),
        _ => None,
    }
}

/// Two applications of one variable, which are equal if all the pairs are. The last pair is first.
fn conjunction(core: &mut Core, pairs: &[[Ref; 2]]) -> Result<[Ref; 2], Stop> {
    core.note(Event::PairsFolded);
    let mut sides = [core.heap.cell(Kind::Free, &[0], &[])?; 2];
    for chunk in pairs.rchunks(application::MAX_ARGUMENTS) {
        for (position, side) in sides.iter_mut().enumerate() {
            let arguments = chunk.iter().rev().map(|pair| pair[position]);
            let fields: Vec<Ref> = std::iter::once(*side).chain(arguments).collect();
            *side = core.heap.cell(Kind::Rigid, &[], &fields)?;
        }
    }
    Ok(sides)
}
