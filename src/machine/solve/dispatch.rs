//! The solver's loop: takes a step, or hands an answer to the task that waits for it.

use super::solver::Solver;
use super::task::{Depth, Step, Task};
use crate::machine::budget::Account;
use crate::machine::code::Mode;
use crate::machine::evaluate::Evaluator;
use crate::machine::heap::{Kind, Ref};
use crate::machine::options::Unfold;
use crate::machine::tuning::Event;
use crate::machine::value::{Callee, Core, Pause, Reply};

/// The steps that one of the solver's counts as in a direct turn.
const SLOW_STEP: usize = 8;

impl Solver {
    /// The weak head form of an object. After a pause, [`resume_force`](Self::resume_force) goes on.
    #[inline(always)]
    pub(crate) fn force(
        &mut self,
        core: &mut Core,
        evaluator: &mut Evaluator,
        object: Ref,
        unfold: Unfold,
    ) -> Result<Ref, Pause> {
        let mode = if unfold == Unfold::Definitions { Mode::Direct } else { Mode::Folded };
        let start = match evaluator.evaluate(core, object, mode) {
            Ok(value) if !core.heap.header(value).is(Kind::Spine) || self.is_inert(core, value) => {
                self.blockers.meet(core, &mut self.reasons, value);
                return Ok(value);
            }
            Ok(value) => Ok(Step::Force(value, unfold.into())),
            Err(pause) => Err(self.wait(Task::Force(unfold.into()), pause)),
        };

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
        self.start_comparing(core);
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
                self.moment.hook_uses = self.moment.hook_uses.wrapping_add(equal.into());
                self.run.step = Step::Compared(equal);
            }
            (Reply::Cut | Reply::NeedsInput, _) => core.note(Event::CallbackCut),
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
        self.watch_memory(core);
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
                    core.budget.set_turn_ends(self.run.schedule.outer_ends);
                    return Ok(answer);
                }
                Err(Pause::Question) => self.take_question(core, evaluator),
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
                Step::Force(object, depth) => self.force_step(core, evaluator, object, depth)?,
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
                    Step::Forced(evaluator.evaluate(core, object, Mode::Folded)?)
                }
                Step::Rewrite(spine) => self.rewrite_once(core, evaluator, spine)?,
                Step::Raise => {
                    self.unwind(core, evaluator, 0)?;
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
            Task::Force(depth) => Step::Force(value, depth),
            Task::Retry(spine, Depth::OneRewrite) => Step::Rewrite(spine),
            Task::Retry(spine, depth) => Step::Force(spine, depth),
            Task::Match(matching) => self.run_match(core, evaluator, matching, Some(value))?,
            Task::Sides(mut pair, side) => {
                pair[usize::from(side)] = value;
                self.take_side(core, value);
                Step::Compare(pair[0], pair[1])
            }
            Task::Resume => self.answer_question(core, evaluator)?,
            Task::Meeting(meeting) => self.take_form(core, meeting, value),
            Task::Dissect { variable } => self.dissect(core, value, variable)?,
            Task::Rebuild { start, next } => self.take_part(core, start, next, value)?,
            Task::ContractBody { function, variable, is_contracted } => {
                self.contract_body(core, [function, variable, value], is_contracted)?
            }
            Task::ContractRest { .. } => {
                core.note(Event::EtaContracted);
                Step::Force(value, Depth::Definitions)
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
                core.set_arguments(pair);
                return Err(Pause::Call(Callee::Hook));
            }
            Task::Meeting(meeting) if !equal => self.next_forms(core, evaluator, meeting)?,
            Task::Pair(_) | Task::Hook(_) | Task::Meeting(_) | Task::Taken => Step::Compared(equal),
            Task::Remember { pair, since, moment } => {
                self.remember(core, pair, equal, since, moment);
                Step::Compared(equal)
            }
            Task::Turn => self.finish_turn(core, evaluator, equal)?,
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
        // A direct turn is long because reductions in the loop are quick, which these steps are not.
        core.budget.count_steps(if self.run.schedule.current.is_direct { SLOW_STEP } else { 1 });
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
            .after_steps(core.budget.tuning().poll_interval)
            .min(core.budget.turn_ends());
        if core.budget.is_turn_over() { Err(Pause::Turn) } else { Ok(()) }
    }
}

fn into_value(answer: Step) -> Ref {
    let Step::Forced(value) = answer else { unreachable!("forcing gives a value") };
    value
}

fn is_equal(answer: Step) -> bool {
    matches!(answer, Step::Compared(true))
}
