//! The solver's loop: takes a step, or hands an answer to the task that waits for it.

use super::solver::Solver;
use super::task::{Step, Task};
use crate::error::{Error, Stop};
use crate::machine::budget::Account;
use crate::machine::evaluate::Evaluator;
use crate::machine::heap::{Kind, Ref};
use crate::machine::options::Unfold;
use crate::machine::tuning::Event;
use crate::machine::value::{Callee, Core, Pause, Reply};

impl Solver {
    /// The weak head form of an object. After a pause, [`resume_force`](Self::resume_force) goes on.
    /// Unless it `keeps_folded` the definitions in the arguments, they may be unfolded too.
    #[inline(always)]
    pub(crate) fn force(
        &mut self,
        core: &mut Core,
        evaluator: &mut Evaluator,
        object: Ref,
        unfold: Unfold,
        keeps_folded: bool,
    ) -> Result<Ref, Pause> {
        let start = match evaluator.evaluate(core, object) {
            Ok(value) if !core.heap.header(value).is(Kind::Spine) || self.is_inert(core, value) => {
                self.blockers.meet(core, &mut self.reasons, value);
                return Ok(value);
            }
            Ok(value) => Ok(Step::Force(value, unfold)),
            Err(pause) => Err(self.wait(Task::Force(unfold), pause)),
        };
        if !keeps_folded {
            self.warm_up(core);
        }
        self.solve(core, evaluator, start).map(into_value)
    }

    pub(crate) fn resume_force(
        &mut self,
        core: &mut Core,
        evaluator: &mut Evaluator,
    ) -> Result<Ref, Pause> {
        self.resume(core, evaluator).map(into_value)
    }

    /// Whether two objects are convertible.
    #[inline(always)]
    pub(crate) fn compare(
        &mut self,
        core: &mut Core,
        evaluator: &mut Evaluator,
        [left, right]: [Ref; 2],
    ) -> Result<bool, Pause> {
        if core.heap.resolve(left) == core.heap.resolve(right) {
            return Ok(true);
        }
        self.run.turns.start_comparing(&core.budget);
        self.set_alarm(core);
        self.solve(core, evaluator, Ok(Step::Compare(left, right))).map(is_equal)
    }

    pub(crate) fn resume_compare(
        &mut self,
        core: &mut Core,
        evaluator: &mut Evaluator,
    ) -> Result<bool, Pause> {
        self.resume(core, evaluator).map(is_equal)
    }

    /// Takes the host's answer to a call. Without one, the run would ask again.
    pub(crate) fn reply(
        &mut self,
        core: &mut Core,
        evaluator: &mut Evaluator,
        callee: Callee,
        reply: Reply,
    ) {
        match (reply, callee) {
            (Reply::Result(result), Callee::Function(symbol)) if evaluator.is_paused() => {
                let taken = evaluator.take_result(core, symbol, result);
                self.run.error = taken.err().map(|stop| Box::new(stop.into()));
            }
            (Reply::Result(result), _) => {
                self.run.step = result.map_or(Step::Compared(false), Step::Forced);
            }
            (Reply::Verdict(equal), _) => {
                self.pop_task();
                self.moment.leanings = self.moment.leanings.wrapping_add(equal.into());
                self.run.step = Step::Compared(equal);
            }
            (Reply::Cut, _) => core.note(Event::CallbackCut),
            (Reply::Failed(error), _) => self.run.error = Some(Box::new(error)),
        }
    }

    /// Notes what waits for the evaluation that has paused.
    #[cold]
    pub(super) fn wait(&mut self, task: Task, pause: Pause) -> Pause {
        self.run.tasks.push(task);
        self.run.step = Step::Evaluate;
        pause
    }

    fn resume(&mut self, core: &mut Core, evaluator: &mut Evaluator) -> Result<Step, Pause> {
        let start =
            self.run.error.take().map_or(Ok(self.run.step), |error| Err(Pause::Failed(error)));
        self.solve(core, evaluator, start)
    }

    fn solve(
        &mut self,
        core: &mut Core,
        evaluator: &mut Evaluator,
        mut next: Result<Step, Pause>,
    ) -> Result<Step, Pause> {
        loop {
            next = match next.and_then(|step| self.run_tasks(core, evaluator, step)) {
                Ok(answer) => {
                    if let Step::Forced(value) = answer {
                        self.blockers.meet(core, &mut self.reasons, value);
                    }
                    self.run.clear();
                    core.budget.turn_ends = self.run.turns.outer_ends;
                    return Ok(answer);
                }
                Err(Pause::Turn) => Ok(self.end_turn(core, evaluator)?),
                Err(Pause::Failed(error)) => Ok(self.recover(core, evaluator, error)?),
                Err(pause) => return Err(pause),
            };
        }
    }

    fn run_tasks(
        &mut self,
        core: &mut Core,
        evaluator: &mut Evaluator,
        mut step: Step,
    ) -> Result<Step, Pause> {
        loop {
            if self.must_look(core) {
                self.look(core, step)?;
            }
            step = match step {
                Step::Force(object, unfold) => self.force_step(core, evaluator, object, unfold)?,
                Step::Compare(left, right) => self.compare_step(core, evaluator, left, right)?,
                Step::Reduce(left, right) => self.reduce_step(core, evaluator, [left, right])?,
                Step::Forced(value) => match self.run.tasks.pop() {
                    Some(task) => self.take_value(core, evaluator, task, value)?,
                    None => return Ok(step),
                },
                Step::Compared(equal) => match self.run.tasks.pop() {
                    Some(task) => self.take_verdict(core, evaluator, task, equal)?,
                    None => return Ok(step),
                },
                Step::Peek(object) => {
                    self.run.step = Step::Evaluate;
                    Step::Forced(evaluator.evaluate(core, object)?)
                }
                Step::Raise => {
                    self.unwind(0);
                    return Err(Pause::Failed(
                        self.run.put_off.take().expect("an error was put off"),
                    ));
                }
                Step::Evaluate => {
                    self.run.step = step;
                    Step::Forced(evaluator.resume(core)?)
                }
                Step::Rematch => match self.pop_task() {
                    Task::Match(matching) => self.run_match(core, evaluator, matching, None)?,
                    _ => unreachable!("a match has asked the host"),
                },
                Step::Strengthen { object, variable } => self.strengthen(core, object, variable)?,
            };
        }
    }

    #[inline(always)]
    fn take_value(
        &mut self,
        core: &mut Core,
        evaluator: &mut Evaluator,
        task: Task,
        value: Ref,
    ) -> Result<Step, Pause> {
        Ok(match task {
            Task::Force(unfold) => Step::Force(value, unfold),
            Task::Retry(spine, unfold) => Step::Force(spine, unfold),
            Task::Match(matching) => self.run_match(core, evaluator, matching, Some(value))?,
            Task::Sides([_, right], 0) => Step::Compare(value, right),
            Task::Sides([left, _], _) => Step::Compare(left, value),
            Task::Search(search) => self.take_form(core, search, value),
            Task::Dissect { variable } => self.dissect(core, value, variable)?,
            Task::Rebuild { start, next } => self.take_part(core, start, next, value)?,
            Task::ContractBody { function, variable, is_contracted } => {
                self.contract_body(core, [function, variable, value], is_contracted)?
            }
            Task::ContractRest { .. } => {
                core.note(Event::EtaContracted);
                Step::Force(value, Unfold::Definitions)
            }
            _ => unreachable!("this task waits for a verdict"),
        })
    }

    #[inline(always)]
    fn take_verdict(
        &mut self,
        core: &mut Core,
        evaluator: &mut Evaluator,
        task: Task,
        equal: bool,
    ) -> Result<Step, Pause> {
        Ok(match task {
            Task::Pair([left, right]) if equal => Step::Compare(left, right),
            Task::Hook(pair) if !equal => {
                self.run.tasks.push(task);
                self.run.step = Step::Compared(false);
                core.arguments.clear();
                core.arguments.extend(pair);
                return Err(Pause::Call(Callee::Hook));
            }
            Task::Search(search) if !equal => self.next_forms(core, evaluator, search)?,
            Task::Pair(_) | Task::Hook(_) | Task::Search(_) | Task::Taken => Step::Compared(equal),
            Task::Remember { pair, since, moment } => {
                self.remember(core, pair, equal, since, moment);
                Step::Compared(equal)
            }
            Task::Attempt(attempt) => self.end_attempt(core, attempt, equal)?,
            Task::Probe => self.end_probe(core, evaluator, equal)?,
            Task::Match(matching) => self.resume_match(core, evaluator, matching, equal)?,
            Task::Rebuild { start, next } => self.fail_part(core, start, next)?,
            Task::ContractArgument { function, variable, rest } if equal => {
                self.run.tasks.push(Task::ContractRest { function });
                Step::Strengthen { object: rest, variable }
            }
            Task::ContractArgument { function, .. } | Task::ContractRest { function } => {
                Step::Forced(function)
            }
            _ => unreachable!("this task waits for a value"),
        })
    }

    /// Counts a step, and tells whether the limits, the heap or the turn need a look.
    #[inline(always)]
    pub(super) fn must_look(&self, core: &mut Core) -> bool {
        core.budget.count_steps(1);
        core.budget.effort() >= self.next_look || core.heap.is_full()
    }

    #[cold]
    fn look(&mut self, core: &mut Core, step: Step) -> Result<(), Pause> {
        self.run.step = step;
        if core.heap.is_full() {
            return Err(Pause::Collect(0));
        }
        core.budget.set_usage(Account::Solver, self.bytes());
        core.poll()?;
        self.next_look = core
            .budget
            .effort()
            .after(core.budget.tuning.poll_interval as u64)
            .min(core.budget.turn_ends);
        if core.budget.is_turn_over() { Err(Pause::Turn) } else { Ok(()) }
    }

    /// Finds whose time is up, and gives what runs instead.
    #[cold]
    fn end_turn(&mut self, core: &mut Core, evaluator: &mut Evaluator) -> Result<Step, Pause> {
        let (turns, now) = (&self.run.turns, core.budget.effort());
        if now >= turns.outer_ends {
            return Err(Pause::Turn);
        }
        let is_probe_over = turns.round.as_ref().map(|round| now >= round.probe_ends);
        let step = match is_probe_over {
            Some(true) => self.cut_probe(core, evaluator)?,
            None if turns.now(&core.budget) >= turns.next_round => {
                self.start_round(core, evaluator)?
            }
            _ => self.cut_attempt(core, evaluator)?,
        };
        self.set_alarm(core);
        Ok(step)
    }

    /// An error in work that may not be needed only ends that work.
    #[cold]
    fn recover(
        &mut self,
        core: &mut Core,
        evaluator: &mut Evaluator,
        error: Box<Error>,
    ) -> Result<Step, Pause> {
        let is_about_the_term = !matches!(*error, Error::Stopped(stop) if stop != Stop::NaturalSize)
            && !evaluator.is_at_gate(&error);
        let is_speculation = |task: &Task| match task {
            Task::Attempt(attempt) => !attempt.is_reducing_fork(),
            task => matches!(task, Task::Probe),
        };
        let tasks = &self.run.tasks;
        let step = match is_about_the_term.then(|| tasks.iter().rposition(is_speculation)).flatten()
        {
            Some(position) if matches!(tasks[position], Task::Attempt(_)) => {
                self.fail_attempt(core, evaluator, position)?
            }
            // The pair that the probe was at must be on the stack, or it would be lost.
            Some(position)
                if tasks[position..].iter().any(|task| {
                    matches!(task, Task::Sides(..) | Task::Hook(_) | Task::Attempt(_))
                }) =>
            {
                self.run.step = Step::Compared(true);
                self.cut_probe(core, evaluator)?
            }
            // A difference among the pairs that wait would be the answer.
            None if is_about_the_term && tasks.iter().any(|task| matches!(task, Task::Pair(_))) => {
                evaluator.settle(core)?;
                (self.run.step, self.run.put_off) = (Step::Raise, Some(error));
                self.start_round(core, evaluator)?
            }
            _ => return Err(Pause::Failed(error)),
        };
        self.set_alarm(core);
        Ok(step)
    }

    /// Drops the tasks from `height` on, none of which is a probe, with all that they hold.
    pub(super) fn unwind(&mut self, height: usize) {
        while self.run.tasks.len() > height {
            match self.pop_task() {
                Task::Attempt(attempt) => {
                    self.run.held.truncate(attempt.held as usize);
                    self.leave_attempt(attempt);
                }
                Task::Match(matching) => {
                    self.run.held.truncate(matching.bottom());
                    drop(self.blockers.end(matching.blockers as usize, matching.is_watcher));
                }
                Task::Rebuild { start, .. } => self.run.held.truncate(start as usize),
                task => debug_assert!(!matches!(task, Task::Probe)),
            }
        }
    }
}

fn into_value(answer: Step) -> Ref {
    let Step::Forced(value) = answer else { unreachable!("forcing gives a value") };
    value
}

fn is_equal(answer: Step) -> bool {
    matches!(answer, Step::Compared(true))
}
