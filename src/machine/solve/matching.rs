//! Runs the tests of a spine's rules. A test that needs a value forced or two compared suspends
//! the match as a task.

use std::mem;

use smallvec::SmallVec;

use super::solver::Solver;
use super::task::{Depth, Matching, Step, Task};
use crate::error::Stop;
use crate::machine::code::{Action, END, Form, Mode, Origin, Slot, Test, argument_slot};
use crate::machine::evaluate::Evaluator;
use crate::machine::heap::{Kind, Ref, spine};
use crate::machine::value::{Callee, Core, Pause};
use crate::term::Primitive;

impl Matching {
    #[inline]
    fn at(&self, slot: Slot) -> usize {
        (self.base as usize).wrapping_add_signed(slot as isize)
    }
}

/// How a test went.
enum Outcome {
    Decided(bool),
    /// This step will tell.
    Waiting(Step),
}

/// What follows a run of tests. A [`Step`] would come back in memory, be loaded in other pieces
/// than it was stored in, and make the processor wait.
enum Next {
    /// Forcing what the spine has become.
    Result(Ref),
    /// Forcing the subject of a test.
    Subject(Ref),
    /// The step that the run has been given.
    Other,
}

impl Solver {
    #[inline(always)]
    pub(super) fn start_match(
        &mut self,
        core: &mut Core,
        evaluator: &mut Evaluator,
        spine: Ref,
        depth: Depth,
    ) -> Result<Step, Pause> {
        // A recursive constant can make a spine its own argument.
        core.budget.idle()?;
        let (symbol, count, held) = (core.symbol_of(spine), core.count(spine), &mut self.run.held);
        let bottom = held.len();
        let bare = core.code.symbols()[symbol].bare;
        // Most spines have all their arguments in one cell.
        let head = if core.heap.field(spine, spine::FUNCTION) == bare {
            held.extend(core.heap.references(spine, spine::ARGUMENTS).rev());
            bare
        } else {
            core.gather(spine, |argument| held.push(argument))
        };
        if head != bare || held.len() - bottom != count as usize {
            // A prefix was rewritten for good, perhaps to the bare head, before a longer rule was added.
            let arguments: SmallVec<[Ref; 8]> = held.drain(bottom..).rev().collect();
            let result = core.application(head, &arguments)?;
            self.record_rewrite(core, spine, result, self.moment.hook_uses);
            return Ok(Step::Force(result, depth));
        }
        let base = u32::try_from(held.len()).map_err(|_| Stop::HeapSize)?;
        held.push(spine);
        let matching = Matching {
            base,
            symbol,
            count,
            group: core.code.rules().head(symbol).first_group,
            rule: END,
            test: 0,
            blockers: self.blockers.len() as u32,
            hook_uses: self.moment.hook_uses,
            wakings: self.wakings,
            is_watcher: false,
            depth,
            is_contracted: false,
            is_spine_dropped: false,
        };
        self.run_match(core, evaluator, matching, None)
    }

    /// A comparison, a strengthening or the host has said whether the match can go on.
    pub(super) fn resume_match(
        &mut self,
        core: &mut Core,
        evaluator: &mut Evaluator,
        mut matching: Matching,
        passed: bool,
    ) -> Result<Step, Pause> {
        self.advance(core, &mut matching, passed);
        self.run_match(core, evaluator, matching, None)
    }

    /// `given` is the value that the next test, or the call of the host, has waited for.
    #[inline(always)]
    pub(super) fn run_match(
        &mut self,
        core: &mut Core,
        evaluator: &mut Evaluator,
        matching: Matching,
        given: Option<Ref>,
    ) -> Result<Step, Pause> {
        Ok(match self.run_tests(core, evaluator, matching, given)? {
            Next::Result(result) => Step::Force(result, matching.depth),
            Next::Subject(subject) => Step::Force(subject, Depth::Definitions),
            Next::Other => self.run.step,
        })
    }

    fn run_tests(
        &mut self,
        core: &mut Core,
        evaluator: &mut Evaluator,
        mut matching: Matching,
        mut given: Option<Ref>,
    ) -> Result<Next, Pause> {
        macro_rules! wait {
            ($step:expr) => {{
                self.run.tasks.push(Task::Match(matching));
                self.run.step = $step;
                return Ok(Next::Other);
            }};
        }
        // The weak head form of a slot. Under eta, a test for a head also sees through `\x.f x`.
        macro_rules! head_form {
            ($slot:expr, $wants_head:expr) => {{
                let subject = self.run.held[matching.at($slot)];
                let value = match given.take().or_else(|| self.already_forced(core, subject)) {
                    Some(value) => value,
                    // Most subjects need only the evaluator, which spares suspending the match.
                    None => match evaluator.evaluate(core, subject, Mode::Direct) {
                        Ok(value) if self.is_forced(core, value) => value,
                        Ok(value) => {
                            self.run.tasks.push(Task::Match(matching));
                            return Ok(Next::Subject(value));
                        }
                        Err(pause) => {
                            self.run.tasks.push(Task::Match(matching));
                            return Err(self.wait(Task::Force(Depth::Definitions), pause));
                        }
                    },
                };
                if self.eta
                    && $wants_head
                    && !mem::take(&mut matching.is_contracted)
                    && core.heap.header(value).is_function()
                {
                    matching.is_contracted = true;
                    matching.is_watcher |= self.blockers.start_watch();
                    wait!(self.contract(core, value)?)
                }
                // Even a value that passes its test may yet reduce, to one that passes later tests.
                self.blockers.note(core, &mut self.reasons, value);
                value
            }};
        }
        loop {
            if matching.rule == END {
                let Some(&group) = core.code.rules().group(matching.group) else {
                    self.run.step = self.give_up(core, matching);
                    return Ok(Next::Other);
                };
                match group.switch {
                    _ if group.arity > matching.count as usize => {
                        self.choose(core, &mut matching, END)
                    }
                    None => self.choose(core, &mut matching, group.first),
                    Some(slot) => {
                        let value = head_form!(slot, true);
                        let rule = self.first_case(core, matching.group, value);
                        self.choose(core, &mut matching, rule);
                        // The rule's first test is for this value's head, and may ask no more.
                        if rule != END {
                            let (_, test) = core.code.rules().test(matching.test);
                            match test {
                                Test::Constant { count: 0, .. } if core.count(value) == 0 => {
                                    matching.test += 1
                                }
                                _ => given = Some(value),
                            }
                        }
                    }
                }
                if matching.rule == END {
                    continue;
                }
            }
            let rule = *core.code.rules().rule(matching.rule).expect("it is chosen");
            if matching.test == rule.tests[1] {
                return self.fire(core, matching, rule.action, given).map(Next::Result);
            }
            let (slot, test) = core.code.rules().test(matching.test);
            let subject = match test {
                Test::Avoid { .. } | Test::Abstract { .. } | Test::Same { .. } => {
                    // What such a test has waited for is its subject, strengthened.
                    if let Some(strengthened) = given.take() {
                        self.run.held[matching.at(slot)] = strengthened;
                        matching.test += 1;
                        continue;
                    }
                    self.run.held[matching.at(slot)]
                }
                _ => head_form!(slot, !matches!(test, Test::Lambda { .. })),
            };
            match self.test(core, matching, (slot, subject), test)? {
                Outcome::Decided(passed) => self.advance(core, &mut matching, passed),
                Outcome::Waiting(step) => {
                    matching.is_watcher |= self.blockers.start_watch();
                    wait!(step)
                }
            }
        }
    }

    #[inline(always)]
    fn already_forced(&self, core: &mut Core, object: Ref) -> Option<Ref> {
        let object = core.heap.latest(object);
        self.is_forced(core, object).then_some(object)
    }

    #[inline(always)]
    pub(super) fn is_forced(&self, core: &Core, object: Ref) -> bool {
        let header = core.heap.header(object);
        if header.is(Kind::Spine) { self.is_inert(core, object) } else { header.is_value() }
    }

    /// The first rule of a group that asks for this value's constant.
    #[inline]
    fn first_case(&self, core: &Core, group: u32, value: Ref) -> u32 {
        if !core.heap.header(value).is(Kind::Spine) {
            return END;
        }
        core.code.rules().first_rule(group, core.symbol_of(value))
    }

    /// Moves on to the next test, or after a failure to the next rule.
    #[inline]
    fn advance(&mut self, core: &Core, matching: &mut Matching, passed: bool) {
        if passed {
            matching.test += 1;
        } else {
            self.choose(
                core,
                matching,
                core.code.rules().rule(matching.rule).expect("it is chosen").next,
            );
        }
    }

    /// Starts on a rule of the current group, or with [`END`] on the next group.
    #[inline(always)]
    fn choose(&mut self, core: &Core, matching: &mut Matching, rule: u32) {
        matching.rule = rule;
        match core.code.rules().rule(rule) {
            Some(rule) => {
                matching.test = rule.tests[0];
                let end = matching.at(0) + rule.slots as usize;
                if self.run.held.len() != end {
                    self.run.held.resize(end, Ref::NULL);
                }
            }
            None => {
                matching.group = core.code.rules().group(matching.group).expect("it is chosen").next
            }
        }
    }

    #[inline]
    fn test(
        &mut self,
        core: &mut Core,
        matching: Matching,
        (slot, subject): (Slot, Ref),
        test: Test,
    ) -> Result<Outcome, Stop> {
        let (header, held) = (core.heap.header(subject), &mut self.run.held[..]);
        let passed = match test {
            Test::Constant { symbol, count, .. } if !core.is_spine_of(subject, symbol, count) => {
                false
            }
            Test::Constant { count, parts, .. } => {
                let parts = &mut held[matching.at(parts)..][..count as usize];
                if header.length() == spine::FUNCTION + parts.len() {
                    let arguments = core.heap.references(subject, spine::ARGUMENTS);
                    parts.iter_mut().zip(arguments).for_each(|(part, argument)| *part = argument);
                    true
                } else {
                    take_apart(core, subject, parts).is_some()
                }
            }
            Test::Bound { variable, count, parts } => {
                header.is_neutral()
                    && take_apart(core, subject, &mut held[matching.at(parts)..][..count as usize])
                        == Some(held[matching.at(variable)])
            }
            Test::Lambda { parts } if header.is_function() || self.eta => {
                let (name, domain) = core.binder(subject)?;
                let parameter = core.fresh(name, domain)?;
                held[matching.at(parts)] = parameter;
                held[matching.at(parts + 1)] = core.body(subject, parameter)?;
                true
            }
            Test::Lambda { .. } => false,
            Test::Literal(node) => match core.code.form(node) {
                Form::Atom(position) => {
                    core.is_same_atom(subject, core.code.atom_at(&core.heap, position))
                }
                _ => unreachable!("a literal is an atom"),
            },
            Test::Successor { parts } if header.is(Kind::Natural) => {
                held[matching.at(parts)] =
                    core.compute(Primitive::Predecessor, subject, subject)?;
                core.heap.small_natural(subject) != Some(0)
            }
            Test::Successor { parts } => {
                let successor =
                    core.code.symbol(&mut core.heap, Origin::Primitive(Primitive::Successor))?;
                core.is_spine_of(subject, successor, 1)
                    && take_apart(core, subject, &mut held[matching.at(parts)..][..1]).is_some()
            }
            Test::Number => {
                held[matching.at(slot)] = subject;
                header.is(Kind::Natural)
            }
            Test::Avoid { variable } => {
                let variable = held[matching.at(variable)];
                return Ok(Outcome::Waiting(Step::Strengthen { object: subject, variable }));
            }
            Test::Abstract { variable } => {
                // The domain could mention another variable of the pattern, so it is left out.
                held[matching.at(slot)] =
                    core.abstraction(held[matching.at(variable)], Ref::NULL, subject)?;
                true
            }
            Test::Same { earlier }
                if core.heap.resolve(held[matching.at(earlier)]) == core.heap.resolve(subject) =>
            {
                true
            }
            Test::Same { earlier } => {
                let step = Step::Compare(held[matching.at(earlier)], subject);
                self.start_comparing(core);
                return Ok(Outcome::Waiting(step));
            }
        };
        Ok(Outcome::Decided(passed))
    }

    /// Applies a rule that has matched. A host function is asked first, and its result `given`.
    fn fire(
        &mut self,
        core: &mut Core,
        mut matching: Matching,
        action: Action,
        given: Option<Ref>,
    ) -> Result<Ref, Pause> {
        let mode = self.result_mode(core, matching.depth);
        let (arity, held) =
            (core.code.rules().group(matching.group).expect("it is chosen").arity, &self.run.held);
        let place = matching;
        let argument = |position| held[place.at(argument_slot(position))];
        let mut result = match (action, given) {
            (Action::Rewrite { right, variables }, _) => {
                core.budget.count_rewrite()?;
                let length = core
                    .code
                    .rules()
                    .variables(variables)
                    .last()
                    .map_or(0, |&(index, _)| index + 1);
                let closure = core.closure(right, length as usize, |core, index| {
                    let variables = core.code.rules().variables(variables);
                    let position = variables.binary_search_by_key(&index, |&(index, _)| index);
                    Ok(position
                        .map_or(Ref::NULL, |position| held[matching.at(variables[position].1)]))
                })?;
                core.made_in(mode, right, closure)
            }
            (Action::Compute(primitive), _) => {
                core.budget.count_rewrite()?;
                core.compute(primitive, argument(0), argument(arity - 1))?
            }
            (Action::Call, Some(result)) => result,
            (Action::Call, None) => {
                core.set_arguments((0..arity).map(argument));
                matching.is_watcher |= self.blockers.start_watch();
                self.run.tasks.push(Task::Match(matching));
                self.run.step = Step::Rematch;
                return Err(Pause::Call(Callee::Function(matching.symbol)));
            }
        };
        if arity < matching.count as usize {
            let extra: SmallVec<[Ref; 8]> =
                (arity..matching.count as usize).map(argument).collect();
            result = core.application_in(mode, result, &extra)?;
        }
        drop(self.blockers.end(matching.blockers as usize, matching.is_watcher));
        if let Some(spine) = self.end_match(matching) {
            self.record_rewrite(core, spine, result, matching.hook_uses);
        }
        Ok(result)
    }

    fn give_up(&mut self, core: &mut Core, matching: Matching) -> Step {
        let object = self.run.held[matching.at(0)];
        let mut reason = self.reasons.symbol(matching.symbol);
        let mut blockers: SmallVec<[_; 8]> =
            self.blockers.end(matching.blockers as usize, matching.is_watcher).collect();
        blockers.sort_unstable();
        blockers.dedup();
        for blocker in blockers {
            // A callback has solved a constant of its own, and what is left of the reason is not known.
            let blocker =
                if self.reasons.holds(blocker) { blocker } else { self.reasons.anything() };
            reason = self.reasons.union(reason, blocker);
        }
        // If a callback has woken a constant, there may be a rule or a meaning that the match has not seen.
        if let Some(spine) = self.end_match(matching)
            && core.heap.field(spine, spine::UNFOLDED).is_null()
            && matching.wakings == self.wakings
        {
            core.heap.set_word(spine, spine::STATE, reason.0);
            return Step::Forced(spine);
        }
        Step::Force(object, matching.depth)
    }

    /// Frees the slots. Gives the spine, unless a match nested in this one has rewritten it and a
    /// collection has dropped it.
    #[inline]
    fn end_match(&mut self, matching: Matching) -> Option<Ref> {
        let spine = self.run.held[matching.at(0)];
        self.run.held.truncate(matching.bottom());
        (!matching.is_spine_dropped).then_some(spine)
    }
}

/// Puts a value's arguments in `parts` and gives its head, if it has just so many.
#[inline]
fn take_apart(core: &Core, value: Ref, parts: &mut [Ref]) -> Option<Ref> {
    let (mut parts, mut fits) = (parts.iter_mut().rev(), true);
    let head = core.gather(value, |argument| match parts.next() {
        Some(part) => *part = argument,
        None => fits = false,
    });
    (fits && parts.next().is_none()).then_some(head)
}
