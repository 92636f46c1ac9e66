//! The steps of a session that make values.

use lamrho::{Machine, Node, Term, Terms};

use super::{Entry, SLOTS, Session};
use crate::harness::generate::{Generator, Type};
use crate::harness::{garbage, judge};

impl Session<'_> {
    /// A new term in an environment of earlier values.
    pub(super) fn evaluate(&mut self, machine: &mut Machine) {
        let count = if self.entries.is_empty() { 0 } else { self.generator.dice.below(4) };
        let environment: Vec<_> = (0..count).map(|_| self.pick()).collect();
        let context: Vec<_> = environment.iter().map(|entry| entry.of.clone()).collect();
        let of = self.generator.query_type();
        let term = self.generator.query_in(&context, &of, 8);
        self.load(machine, term, &environment, of);
    }

    pub(super) fn twins(&mut self, machine: &mut Machine) {
        let of = self.generator.query_type();
        for term in self.generator.twins(&of, 8) {
            self.load(machine, term, &[], of.clone());
        }
    }

    fn load(&mut self, machine: &mut Machine, term: Term, environment: &[Entry], of: Type) {
        let Generator { signature, terms, dice, .. } = &mut self.generator;
        let numbers: Vec<_> = environment.iter().map(|entry| entry.number).collect();
        self.report.show(&format!("evaluate in {numbers:?}"), terms, term, signature);
        let values: Vec<_> = environment.iter().map(|entry| entry.value).collect();
        let function = environment.iter().fold(term, |body, _| terms.lambda("e", body));
        let model = terms.apply_all(function, environment.iter().map(|entry| entry.model));
        let from_scratch = dice.one_in(2);
        let value = self.persist(machine, Some(0), |machine, Generator { terms, .. }| match terms
            .node(term)
        {
            Node::Constant(constant) => machine.constant(constant),
            Node::Natural(number) => machine.natural(number.clone()),
            _ if from_scratch => {
                let mut scratch = Terms::new();
                let copy = scratch.import(terms, term);
                machine.evaluate(&scratch, copy, &values)
            }
            _ => machine.evaluate(terms, term, &values),
        });
        self.remember(value.expect("fuel was given"), model, of);
    }

    pub(super) fn apply(&mut self, machine: &mut Machine) {
        let function = self.pick();
        let (argument, result) = match &function.of {
            _ if self.generator.features.untyped => (self.pick(), Type::Any),
            Type::Function(parameter, result) => {
                let term = self.generator.query(parameter, 4);
                self.load(machine, term, &[], Type::clone(parameter));
                (self.entries[self.entries.len() - 1].clone(), Type::clone(result))
            }
            _ => return,
        };
        self.report.trace(format_args!("apply v{} to v{}", function.number, argument.number));
        let value =
            self.lazily(machine, |machine| machine.apply(function.value, &[argument.value]));
        let model = self.generator.terms.apply(function.model, argument.model);
        self.remember(value, model, result);
    }

    /// A variable for the next slot, and a value that is likely to mention it.
    pub(super) fn fresh(&mut self, machine: &mut Machine) {
        if self.variables.len() == SLOTS {
            return;
        }
        self.report.trace(format_args!("fresh"));
        let value = self.lazily(machine, |machine| machine.fresh("v", None));
        let model = self.generator.terms.variable(self.variables.len() as u32);
        let of = self.generator.query_type();
        self.remember(machine.keep(value), model, of.clone());
        let variable = self.entries[self.entries.len() - 1].clone();
        self.variables.push(variable.clone());
        let term = self.generator.query_in(std::slice::from_ref(&of), &of, 6);
        self.load(machine, term, &[variable], of);
    }

    pub(super) fn abstraction(&mut self, machine: &mut Machine) {
        if self.variables.is_empty() {
            return self.fresh(machine);
        }
        let slot = self.variables.len() - 1 - self.generator.dice.below(self.variables.len());
        let (variable, body) = (self.variables[slot].clone(), self.pick());
        self.report.trace(format_args!("abstract v{} in v{}", variable.number, body.number));
        let value = self.lazily(machine, |machine| machine.abstraction(variable.value, body.value));

        // Closes the model over all slots, and passes the new parameter for the chosen one.
        let terms = &mut self.generator.terms;
        let closed = (0..SLOTS).fold(body.model, |body, _| terms.lambda("slot", body));
        let index = |other| if other == slot { 0 } else { other as u32 + 1 };
        let slots: Vec<_> = (0..SLOTS).rev().map(|other| terms.variable(index(other))).collect();
        let inside = terms.apply_all(closed, slots);
        let model = terms.lambda("v", inside);
        self.report.count("abstracted", true);
        self.remember(value, model, variable.of.to(&body.of));
    }

    /// Passes a value through a host function that calls back into the machine.
    pub(super) fn probe(&mut self, machine: &mut Machine) {
        let (probe, entry) = (self.probe, self.pick());
        self.report.trace(format_args!("probe v{}", entry.number));
        let value = self.lazily(machine, |machine| machine.apply(probe, &[entry.value]));
        self.remember(value, entry.model, entry.of);
    }

    /// Many throwaway queries, so that the machine collects code while older values are alive.
    pub(super) fn churn(&mut self, machine: &mut Machine) {
        let count =
            if self.collect_always { 5 } else { self.generator.dice.pick(&[50, 400, 3_000]) };
        self.report.trace(format_args!("{count} throwaway queries"));
        machine.set_limits(judge::limits(100));
        garbage::churn(machine, count);
    }
}
