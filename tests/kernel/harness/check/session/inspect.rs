//! The steps of a session that look at values, and hold what they see to the oracle.

use lamrho::{Error, Head, Machine, Node, Term, Unfold, Value};

use super::{Entry, Session};
use crate::harness::generate::{Generator, Type};
use crate::harness::judge;
use crate::harness::report::text;

impl Session<'_> {
    /// The context under which a value reads back with the loose indices of its model.
    fn context(&self) -> Vec<Value> {
        self.variables.iter().rev().map(|variable| variable.value).collect()
    }

    pub(super) fn force(&mut self, machine: &mut Machine) {
        let Entry { value, model, of, number } = self.pick();
        let how =
            self.generator.dice.pick(&[Some(Unfold::Definitions), Some(Unfold::Nothing), None]);
        self.report.trace(format_args!("force v{number} with {how:?}, or else unfold it"));
        let fuel = self.expect(model).map(|(_, fuel)| fuel);
        let forced = self.persist(machine, fuel, |machine, _| match how {
            Some(unfold) => machine.force(value, unfold),
            None => Ok(machine.unfold(value)?.unwrap_or(value)),
        });
        if let Some(forced) = forced {
            self.remember(forced, model, of);
        }
    }

    /// The head and the length of the spine are those of the normal form.
    pub(super) fn view(&mut self, machine: &mut Machine) {
        let Entry { value, model, number, .. } = self.pick();
        self.report.trace(format_args!("view v{number}"));
        let Some((mut head, fuel)) = self.expect(model) else { return };
        let view = self
            .persist(machine, Some(fuel), |machine, _| machine.view(value, Unfold::Definitions));
        let view = view.expect("fuel was given");
        let mut arguments = Vec::new();
        while let Node::Application(function, argument) = self.generator.terms.node(head) {
            arguments.push(argument);
            head = function;
        }
        machine.set_limits(judge::limits(0));
        let expected = self.generator.terms.node(head);
        let agrees = match (expected, view.head()) {
            (Node::Lambda { .. }, Head::Function) => true,
            (Node::Free(expected), Head::Free(found)) => expected == found,
            (Node::Constant(expected), Head::Constant(found)) => expected == *found,
            (Node::Primitive(expected), Head::Primitive(found)) => expected == *found,
            (Node::Natural(expected), Head::Natural(found)) => expected == found,
            (Node::Variable(slot), Head::Variable(found)) => {
                let variable = machine.view(self.variables[slot as usize].value, Unfold::Nothing);
                matches!(variable.expect("it is a value").head(), Head::Variable(own) if own == found)
            }
            _ => false,
        };
        assert!(agrees, "the head is {expected:?}, but the view shows {:?}", view.head());
        assert_eq!(view.arguments().len(), arguments.len(), "the length of the spine");
        self.report.count("viewed a spine", !arguments.is_empty());
        // The types of the arguments are not known, so only an untyped case may use them.
        if self.generator.features.untyped {
            for (&value, model) in view.arguments().iter().rev().zip(arguments).take(2) {
                self.remember(value, model, Type::Any);
            }
        }
    }

    pub(super) fn compare(&mut self, machine: &mut Machine) {
        let (left, right) = (self.pick(), self.pick());
        let Generator { signature, terms, features, .. } = &self.generator;
        if left.of != right.of && !features.untyped {
            return;
        }
        self.report.trace(format_args!("compare v{} with v{}", left.number, right.number));
        let fuel = if self.collect_always { 300 } else { super::ORACLE_FUEL };
        let mut oracle = judge::oracle(signature, features.eta, fuel);
        let expected = oracle.convertible(terms, left.model, right.model).ok();
        let fuel = expected.map(|_| judge::fuel_to_compare(oracle.stats().reductions()));
        let found =
            self.persist(machine, fuel, |machine, _| machine.compare(left.value, right.value));
        assert!(
            expected.is_none() || found == expected,
            "{found:?}, but the oracle says {expected:?}"
        );
        self.report.count("equal", expected == Some(true) && left.number != right.number);
        self.report.count("different", expected == Some(false));
    }

    /// Reads back fully, with definitions folded, or with no reduction at all.
    pub(super) fn read_back(&mut self, machine: &mut Machine) {
        let Entry { value, model, number, .. } = self.pick();
        let full = Some(Unfold::Definitions);
        let how = self.generator.dice.pick(&[full, full, Some(Unfold::Nothing), None]);
        self.report.trace(format_args!("read back v{number} with {how:?}, or else quote it"));
        let (context, expected) = (self.context(), self.expect(model));
        // A folded definition keeps the arguments that it would drop, and they may diverge.
        // What there is to quote depends on how far earlier calls have evaluated it.
        let fuel = expected.filter(|_| how == full).map(|(_, fuel)| fuel);
        let found = self.persist(machine, fuel, |machine, Generator { terms, .. }| match how {
            Some(unfold) => machine.read_back(value, &context, unfold, terms),
            None => machine.quote(value, &context, terms),
        });
        let (Some((expected, _)), Some(found)) = (expected, found) else { return };
        if how == full {
            return self.assert_identical(expected, found);
        }
        let Generator { signature, terms, features, .. } = &mut self.generator;
        let mut oracle = judge::oracle(signature, features.eta, 2 * super::ORACLE_FUEL);
        match oracle.normalize(terms, found) {
            Ok(normal) => {
                self.report.count(if how.is_some() { "read back folded" } else { "quoted" }, true);
                self.assert_identical(expected, normal);
            }
            // A quoted term may mention the probe, which the oracle does not run.
            Err(Error::Unsupported(_)) if how.is_none() => {}
            Err(Error::Stopped(_)) => {}
            Err(error) => panic!("{} gives {error:?}", text(terms, found, signature)),
        }
    }

    /// A query on whole terms, among those on values.
    pub(super) fn normalize(&mut self, machine: &mut Machine) {
        let model = self.pick().model;
        self.report.show("normalize", &self.generator.terms, model, &self.generator.signature);
        let Some((expected, fuel)) = self.expect(model) else { return };
        let found = self.persist(machine, Some(fuel), |machine, generator| {
            machine.normalize(&mut generator.terms, model)
        });
        self.assert_identical(expected, found.expect("fuel was given"));
    }

    fn assert_identical(&mut self, expected: Term, found: Term) {
        let Generator { signature, terms, .. } = &self.generator;
        assert!(
            judge::identical(terms, expected, found, false),
            "normal forms differ\n oracle: {}\nmachine: {}",
            text(terms, expected, signature),
            text(terms, found, signature)
        );
        self.report.count("read back", true);
    }
}
