//! Gives the pairs that wait their turns, so that no costly pair hides a cheap difference.
//!
//! Conversion goes from left to right. Each time that its effort has doubled, it stops for a *round*
//! of a quarter of that effort. The waiting pairs get shares of it, the oldest first: the `n`th gets
//! `1 / (2 n (n + 1))`, and a few steps at least.
//!
//! Such a pair is compared on top of the stack. If it is equal, it is done. If it differs, all the
//! work above its place is moot. If its time runs out its tasks stay, and the pairs that wait among
//! them join the round. At the end, what is left of it is folded back into one pair. So its progress
//! is kept, and what it has been through can die.

use std::collections::VecDeque;

use super::solver::Solver;
use super::task::{Step, Task};
use super::turn::{Allotment, Goal, Round};
use crate::error::Stop;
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
        let (tasks, schedule, started) =
            (&mut self.run.tasks, &mut self.run.schedule, core.budget.effort());
        let so_far = started.since(schedule.started).max(core.budget.tuning().first_turn as u64);
        schedule.next_round = started.after(so_far);
        // By value, a pair that is cut short would repeat the effects of host functions.
        let has_effects = !core.is_lazy() && core.code.symbols().signature().has_host_functions();
        if has_effects || !tasks.iter().any(is_pair) {
            self.set_alarm(core);
            return Ok(self.run.step);
        }
        if evaluator.is_paused() {
            // The other pairs may need the thunks that it has begun.
            evaluator.freeze(core)?;
            evaluator.park(core)?;
            tasks.push(Task::Interrupted);
        }
        // Freezing a deep stack is no part of the round.
        let started = core.budget.effort();
        let (step, height, stretches) =
            (self.run.step, tasks.len(), VecDeque::from_iter(Some(0..tasks.len())));
        schedule.round = Some(Box::new(Round {
            step,
            height,
            started,
            length: so_far / 4,
            count: 0,
            stretches,
        }));
        self.next_waiting(core, evaluator)
    }

    fn round(&mut self) -> &mut Round {
        self.run.schedule.round.as_mut().expect("a round is under way")
    }

    fn next_waiting(&mut self, core: &mut Core, evaluator: &mut Evaluator) -> Result<Step, Stop> {
        let (tasks, least) = (&mut self.run.tasks, core.budget.tuning().least_round as u64);
        let round = self.run.schedule.round.as_mut().expect("a round is under way");
        // Each pair may leave more of them waiting, so their number grows slower than the time.
        while core.budget.effort() <= round.started.after(round.length)
            && round.count < least + round.length.isqrt()
            && let Some(mut stretch) = round.stretches.pop_front()
        {
            // A pair that is cut short keeps its own pairs alive, so fewer of those are started.
            if stretch.start >= round.height && round.count >= least + round.length.isqrt() / 16 {
                continue;
            }
            let Some(place) = stretch.find(|&position| is_pair(&tasks[position])) else { continue };
            round.stretches.push_back(stretch);
            round.count += 1;
            let Task::Pair([left, right]) = std::mem::replace(&mut tasks[place], Task::Taken)
            else {
                unreachable!("it is a pair")
            };
            let allotment = self.share_of_round(core);
            self.begin_turn(core, Goal::Waiting { place }, allotment)?;
            return Ok(Step::Compare(left, right));
        }
        let height = round.height;
        self.fold_waiting(core, height)?;
        let round = self.end_round(core);
        if self.run.tasks.pop_if(|task| matches!(task, Task::Interrupted)).is_some() {
            evaluator.unpark(core);
        }
        Ok(round.step)
    }

    /// The time for the latest pair, from now.
    fn share_of_round(&mut self, core: &Core) -> Allotment {
        self.run.schedule.spent_shares = 0;
        let Round { length, count, .. } = *self.round();
        let length =
            length / (2 * count).saturating_mul(count + 1) + core.budget.tuning().least_turn as u64;
        Allotment {
            ends: core.budget.effort().after(length),
            share: Some(length / 2),
            part: 0,
            is_direct: false,
        }
    }

    /// The round takes no time from the turns that it has interrupted.
    fn end_round(&mut self, core: &mut Core) -> Box<Round> {
        let schedule = &mut self.run.schedule;
        let round = schedule.round.take().expect("a round is under way");
        let length = core.budget.effort().since(round.started);
        let allotments = self.run.turns.iter_mut().map(|turn| &mut turn.outer);
        for allotment in allotments.chain([&mut schedule.current]) {
            allotment.ends = allotment.ends.after(length);
        }
        schedule.next_round = schedule.next_round.after(length);
        self.set_alarm(core);
        round
    }

    /// The pair from a place among the tasks has a verdict. A difference goes to the task under that.
    #[cold]
    pub(super) fn finish_waiting(
        &mut self,
        core: &mut Core,
        evaluator: &mut Evaluator,
        place: usize,
        equal: bool,
    ) -> Result<Step, Stop> {
        core.note(if equal { Event::WaitingPairProved } else { Event::WaitingPairRefuted });
        if equal {
            return self.next_waiting(core, evaluator);
        }
        // A pair above may have come from below, and is still to be compared.
        self.fold_waiting(core, place)?;
        self.unwind(core, evaluator, place)?;
        self.blockers.meet_anything(&mut self.reasons);
        if place < self.round().height {
            self.end_round(core);
        } else {
            let task = self.last_waiting().expect("the pair was part of another").0;
            self.round().stretches.retain(|stretch| stretch.end <= task);
            let fresh = self.share_of_round(core);
            // Its own choices get the same new end.
            for turn in self.run.turns.iter_mut().rev().take_while(|turn| turn.task > task) {
                turn.outer.ends = fresh.ends;
            }
            self.run.schedule.current.ends = fresh.ends;
            self.set_alarm(core);
        }
        Ok(Step::Compared(false))
    }

    /// The time of the waiting pair whose turn is at `task` is up. What it was doing becomes a pair
    /// that waits.
    pub(super) fn cut_waiting(
        &mut self,
        core: &mut Core,
        evaluator: &mut Evaluator,
        task: usize,
    ) -> Result<Step, Stop> {
        let (first, tasks) = (task + 1, &self.run.tasks);
        let forcing = (first..tasks.len()).find_map(|position| match tasks[position] {
            Task::Sides(pair, _) => Some((position, pair)),
            _ => None,
        });
        let mut own_turns = self.run.turns.iter().rev().take_while(|turn| turn.task > task);
        let has_turns = own_turns.clone().next().is_some();
        let heads = own_turns.by_ref().filter_map(|turn| match turn.goal {
            Goal::Choice(choice) if !choice.has_one_head => Some((turn.task, choice.pair)),
            _ => None,
        });
        let restart = forcing.into_iter().chain(heads).min_by_key(|&(position, _)| position);
        let last = restart.map_or(tasks.len(), |(position, _)| position);
        let is_final =
            !has_turns && !tasks[first..].iter().any(|task| matches!(task, Task::Hook(_)));
        self.unwind(core, evaluator, last)?;
        match (restart, self.run.step) {
            (Some((_, pair)), _) => self.run.tasks.push(Task::Pair(pair)),
            (None, Step::Compare(left, right) | Step::Reduce(left, right)) => {
                self.run.tasks.push(Task::Pair([left, right]));
            }
            (None, Step::Compared(false)) if is_final => {
                self.run.tasks.truncate(task);
                return self.finish_turn(core, evaluator, false);
            }
            (None, step) => debug_assert!(matches!(step, Step::Compared(_))),
        }
        core.note(Event::WaitingPairCut);
        self.round().stretches.push_back(first..last);
        self.next_waiting(core, evaluator)
    }

    /// The positions of the latest waiting pair's turn among the tasks and among the turns.
    fn last_waiting(&self) -> Option<(usize, usize)> {
        let turns = &self.run.turns;
        let position = turns.iter().rposition(|turn| matches!(turn.goal, Goal::Waiting { .. }))?;
        Some((turns[position].task, position))
    }

    /// Puts what is left of each waiting pair above `height` back in its place.
    fn fold_waiting(&mut self, core: &mut Core, height: usize) -> Result<(), Stop> {
        while let Some((first, turn)) = self.last_waiting().filter(|&(task, _)| task >= height) {
            let mut pairs = Vec::new();
            for task in &self.run.tasks[first + 1..] {
                // Above a hook or a choice, a difference is not the last word.
                let whole = match (*task, self.run.turns.get(turn + 1).map(|turn| turn.goal)) {
                    (Task::Hook(pair), _) => pair,
                    (Task::Turn, Some(Goal::Choice(choice))) => choice.pair,
                    (Task::Pair(pair), _) => {
                        pairs.push(pair);
                        continue;
                    }
                    _ => continue,
                };
                pairs.push(whole);
                break;
            }
            self.run.tasks.truncate(first);
            self.run.turns.truncate(turn + 1);
            let Goal::Waiting { place } = self.leave_turn(core) else {
                unreachable!("it is a waiting pair")
            };
            self.run.tasks[place] = match pairs[..] {
                [] => Task::Taken,
                [pair] => Task::Pair(pair),
                _ => Task::Pair(conjunction(core, &pairs)?),
            };
        }
        Ok(())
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
