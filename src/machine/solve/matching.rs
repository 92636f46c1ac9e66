//! Runs the tests of a spine's rules. A test that needs a value forced or two compared suspends
//! the match as a task.

use smallvec::SmallVec;

use super::rules::{Action, END, Slot, Test, argument_slot};
use super::{Step, Task};
use crate::error::{Error, Stop};
use crate::machine::code::Form;
use crate::machine::heap::{Kind, Ref, spine, variable};
use crate::machine::symbols::{Origin, Symbol};
use crate::machine::{Machine, Unfold};
use crate::term::{Name, Primitive};

/// A match under way. Its slots are on the `held` stack, around the spine at `base`.
#[derive(Clone, Copy)]
pub(crate) struct Matching {
    base: u32,
    symbol: Symbol,
    /// The number of arguments.
    count: u32,
    group: u32,
    /// [`END`] until one of the group is chosen.
    rule: u32,
    test: u32,
    /// When the match began. If it fails, the spine is stuck as of then.
    epoch: u32,
    /// How to force the result.
    unfold: Unfold,
}

impl Matching {
    #[inline]
    fn at(&self, slot: Slot) -> usize {
        (self.base as usize).wrapping_add_signed(slot as isize)
    }
}

/// How a test went.
enum Outcome {
    Decided(bool),
    /// It passes if these are convertible.
    Compare(Ref, Ref),
}

impl Machine {
    pub(super) fn start_match(&mut self, spine: Ref, unfold: Unfold) -> Result<Step, Error> {
        // A recursive constant can make a spine its own argument.
        self.budget.idle()?;
        let (symbol, count, bottom) = (self.symbol_of(spine), self.count(spine), self.held.len());
        let head = self.hold_arguments(spine);
        if head != self.symbols[symbol].bare {
            // A prefix was overwritten before a longer rule was added.
            let arguments: SmallVec<[u32; 8]> =
                self.held.drain(bottom..).rev().map(|held| held.0).collect();
            let result = self.application(head, &arguments)?;
            self.budget.idle()?;
            self.overwrite(spine, result);
            return Ok(Step::Force(result, unfold));
        }
        let base = u32::try_from(self.held.len()).map_err(|_| Stop::HeapSize)?;
        self.held.push(spine);
        let (group, epoch) = (self.symbols[symbol].rules.first_group, self.symbols.epoch);
        self.run_match(
            Matching { base, symbol, count, group, rule: END, test: 0, epoch, unfold },
            None,
        )
    }

    #[inline]
    pub(super) fn resume_match(&mut self, matching: Matching, forced: Ref) -> Result<Step, Error> {
        self.run_match(matching, Some(forced))
    }

    pub(super) fn resume_match_after_comparison(
        &mut self,
        mut matching: Matching,
        equal: bool,
    ) -> Result<Step, Error> {
        self.advance(&mut matching, equal);
        self.run_match(matching, None)
    }

    /// `forced` is the weak head form of the next test's subject, if it is known.
    fn run_match(
        &mut self,
        mut matching: Matching,
        mut forced: Option<Ref>,
    ) -> Result<Step, Error> {
        // The weak head form of a slot, or else the match waits for it.
        macro_rules! head_form {
            ($slot:expr) => {{
                let subject = self.held[matching.at($slot)];
                match forced.take().or_else(|| self.already_forced(subject)) {
                    Some(value) => value,
                    None => {
                        self.tasks.push(Task::Match(matching));
                        return Ok(Step::Force(subject, Unfold::Definitions));
                    }
                }
            }};
        }
        loop {
            if matching.rule == END {
                let Some(&group) = self.rules.groups.get(matching.group as usize) else {
                    return Ok(self.give_up(matching));
                };
                let rule = match group.switch {
                    _ if group.arity > matching.count as usize => END,
                    None => group.first,
                    Some(slot) => {
                        let value = head_form!(slot);
                        let rule = self.first_case(matching.group, value);
                        forced = (rule != END).then_some(value);
                        rule
                    }
                };
                self.choose(&mut matching, rule);
                continue;
            }
            let rule = self.rules.rules[matching.rule as usize];
            if matching.test == rule.tests[1] {
                match self.fire(matching, rule.action)? {
                    Some(step) => return Ok(step),
                    None => self.advance(&mut matching, false),
                }
                continue;
            }
            let (slot, test) = self.rules.tests[matching.test as usize];
            let subject = match test {
                Test::Avoid { .. } | Test::Abstract { .. } | Test::Same { .. } => {
                    self.held[matching.at(slot)]
                }
                _ => head_form!(slot),
            };
            match self.test(matching, slot, subject, test)? {
                Outcome::Decided(passed) => self.advance(&mut matching, passed),
                Outcome::Compare(left, right) => {
                    self.tasks.push(Task::Match(matching));
                    self.set_mode(matches!(test, Test::Avoid { .. }));
                    return Ok(Step::Compare(left, right));
                }
            }
        }
    }

    #[inline]
    fn already_forced(&self, object: Ref) -> Option<Ref> {
        let object = self.heap.resolve(object);
        let header = self.heap.header(object);
        (if header.is(Kind::Spine) { self.is_inert(object) } else { header.is_value() })
            .then_some(object)
    }

    /// The first rule of a group that asks for this value's constant.
    #[inline]
    fn first_case(&self, group: u32, value: Ref) -> u32 {
        if !self.heap.header(value).is(Kind::Spine) {
            return END;
        }
        self.rules.cases.get(&(group, self.symbol_of(value))).map_or(END, |&[first, _]| first)
    }

    /// Moves on to the next test, or after a failure to the next rule.
    #[inline]
    fn advance(&mut self, matching: &mut Matching, passed: bool) {
        if passed {
            matching.test += 1;
        } else {
            self.choose(matching, self.rules.rules[matching.rule as usize].next);
        }
    }

    /// Starts on a rule of the current group, or with [`END`] on the next group.
    #[inline]
    fn choose(&mut self, matching: &mut Matching, rule: u32) {
        matching.rule = rule;
        match self.rules.rules.get(rule as usize) {
            Some(rule) => {
                matching.test = rule.tests[0];
                self.held.resize(matching.at(0) + rule.slots as usize, Ref::NULL);
            }
            None => matching.group = self.rules.groups[matching.group as usize].next,
        }
    }

    #[inline]
    fn test(
        &mut self,
        matching: Matching,
        slot: Slot,
        subject: Ref,
        test: Test,
    ) -> Result<Outcome, Stop> {
        let header = self.heap.header(subject);
        let passed = match test {
            Test::Constant { symbol, count, parts } => {
                self.is_spine_of(subject, symbol, count)
                    && self.take_apart(subject, matching.at(parts), count).is_some()
            }
            Test::Bound { variable, count, parts } => {
                header.is_neutral()
                    && self.take_apart(subject, matching.at(parts), count)
                        == Some(self.held[matching.at(variable)])
            }
            Test::Lambda { parts } if header.is_function() || self.options.eta => {
                let (name, domain) = if header.is_function() {
                    self.binder(subject)?
                } else {
                    (Name::ANONYMOUS, Ref::NULL)
                };
                let parameter = self.new_variable(variable::ERASED, name, domain)?;
                self.held[matching.at(parts)] = parameter;
                self.held[matching.at(parts + 1)] = self.body(subject, parameter)?;
                true
            }
            Test::Lambda { .. } => false,
            Test::Literal(node) => match self.code.form(node) {
                Form::Atom(position) => {
                    self.is_same_atom(subject, self.code.atoms[position as usize])
                }
                _ => unreachable!("a literal is an atom"),
            },
            Test::Successor { parts } if header.is(Kind::Natural) => {
                self.held[matching.at(parts)] =
                    self.compute(Primitive::Predecessor, subject, subject)?;
                self.small_natural(subject) != Some(0)
            }
            Test::Successor { parts } => {
                let successor = self.symbol(Origin::Primitive(Primitive::Successor))?;
                self.is_spine_of(subject, successor, 1)
                    && self.take_apart(subject, matching.at(parts), 1).is_some()
            }
            Test::Number => {
                self.held[matching.at(slot)] = subject;
                header.is(Kind::Natural)
            }
            Test::Avoid { variable } => {
                return self.avoid(subject, self.held[matching.at(variable)]);
            }
            Test::Abstract { variable } => {
                // The domain could mention another variable of the pattern, so it is left out.
                self.held[matching.at(slot)] =
                    self.abstract_variable(self.held[matching.at(variable)], Ref::NULL, subject)?;
                true
            }
            Test::Same { earlier } => {
                return Ok(Outcome::Compare(self.held[matching.at(earlier)], subject));
            }
        };
        Ok(Outcome::Decided(passed))
    }

    /// Puts a value's arguments in `held[first..]` and gives its head, if it has `count` of them.
    #[inline]
    fn take_apart(&mut self, value: Ref, first: usize, count: u32) -> Option<Ref> {
        let mut held = std::mem::take(&mut self.held);
        let mut parts = held[first..][..count as usize].iter_mut().rev();
        let mut fits = true;
        let head = self.gather(value, |argument| match parts.next() {
            Some(part) => *part = argument,
            None => fits = false,
        });
        fits &= parts.next().is_none();
        self.held = held;
        fits.then_some(head)
    }

    /// A value that mentions a variable may still not depend on it. It does not, exactly if it is
    /// convertible with itself for another variable, domains and all.
    fn avoid(&mut self, subject: Ref, variable: Ref) -> Result<Outcome, Stop> {
        let objects = match self.paths_to(variable, subject)? {
            Some(objects) if self.mentions(variable, &objects, subject)? => objects,
            _ => return Ok(Outcome::Decided(true)),
        };
        let domain = self.heap.field(variable, variable::DOMAIN);
        let other = self.new_variable(variable::ERASED, Name::ANONYMOUS, domain)?;
        Ok(Outcome::Compare(subject, self.replace((variable, other), &objects, subject)?.0))
    }

    /// Applies a rule that has matched. `None` if it is a host function that declines.
    fn fire(&mut self, matching: Matching, action: Action) -> Result<Option<Step>, Error> {
        let arity = self.rules.groups[matching.group as usize].arity;
        let argument =
            |machine: &Self, position| machine.held[matching.at(argument_slot(position))];
        let result = match action {
            Action::Rewrite { right, variables: [first, end] } => {
                self.budget.count_rewrite()?;
                let range = first as usize..end as usize;
                let length =
                    self.rules.variables[range.clone()].last().map_or(0, |&(index, _)| index + 1);
                self.closure(right, length as usize, |machine, index| {
                    let variables = &machine.rules.variables[range.clone()];
                    let position = variables.binary_search_by_key(&index, |&(index, _)| index);
                    Ok(position.map_or(Ref::NULL, |position| {
                        machine.held[matching.at(variables[position].1)]
                    }))
                })?
            }
            Action::Compute(primitive) => {
                self.budget.count_rewrite()?;
                self.compute(primitive, argument(self, 0), argument(self, arity - 1))?
            }
            Action::Call => {
                let arguments: SmallVec<[Ref; 4]> =
                    (0..arity).map(|at| argument(self, at)).collect();
                let Some(result) = self.call_function(matching.symbol, &arguments)? else {
                    return Ok(None);
                };
                result
            }
        };
        let extra: SmallVec<[u32; 8]> =
            (arity..matching.count as usize).map(|at| argument(self, at).0).collect();
        let mut result = self.application(result, &extra)?;
        if let Some(spine) = self.end_match(matching) {
            self.overwrite(spine, result);
        }
        self.collect_if_due(std::slice::from_mut(&mut result))?;
        Ok(Some(Step::Force(result, matching.unfold)))
    }

    fn give_up(&mut self, matching: Matching) -> Step {
        let object = self.held[matching.at(0)];
        if let Some(spine) = self.end_match(matching) {
            self.heap.set_word(spine, spine::STUCK, matching.epoch);
            if self.is_inert(spine) {
                return Step::Forced(spine);
            }
        }
        Step::Force(object, matching.unfold)
    }

    /// Frees the slots. Gives the spine, unless a match nested in this one has overwritten it.
    #[inline]
    fn end_match(&mut self, matching: Matching) -> Option<Ref> {
        let spine = self.held[matching.at(0)];
        self.held.truncate(matching.at(0) - matching.count as usize);
        self.is_spine_of(spine, matching.symbol, matching.count).then_some(spine)
    }
}
