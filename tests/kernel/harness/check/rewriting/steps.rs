//! What a case does next. Each question is one call, since the hook may change after any.

use std::sync::Arc;

use lamrho::{Head, Machine, Node, Term, Terms, Unfold, Value, syntax};

use super::host::Hook;
use super::{Case, Entry};
use crate::harness::generate::parse;

/// A value whose term is longer is not built on.
const LONGEST_TEXT: usize = 400;

impl Case<'_> {
    pub(super) fn step(&mut self) {
        let is_confluent = self.system.is_confluent;
        match if self.entries.is_empty() { 0 } else { self.dice.below(32) } {
            0..3 => self.evaluate(),
            3..7 => self.apply(),
            7..15 if is_confluent => self.compare(),
            7..9 => self.compare_with_normal_form(),
            9..12 => self.apply(),
            12..18 => self.force(),
            18..20 => self.view(),
            20..24 => self.read_back(),
            24 => self.normalize(),
            25 if !self.system.meanings.is_empty() => self.grow(),
            25 | 26 => self.read_back(),
            27 | 28 if is_confluent => self.set_hook(),
            29 if self.dice.one_in(2) => self.host.plans().panic_after = Some(self.dice.below(3)),
            30 => self.release(),
            _ => self.attach_token(),
        }
    }

    /// Ends a case: after a collection the signature gets its last rules, and the latest values
    /// are asked about once more, alone and with a further argument.
    pub(super) fn review(&mut self) {
        self.collect();
        while !self.system.meanings.is_empty() {
            self.grow();
        }
        // The hook may change on the way, and take values with it.
        for age in 1..=6 {
            let Some(position) = self.entries.len().checked_sub(age) else { return };
            if self.system.is_confluent {
                self.compare_with_neighbour(position);
            }
            let Some(entry) = self.entries.get(position).cloned() else { return };
            let (mut terms, hooks) = (Terms::new(), self.hooks);
            let argument = terms.free("b");
            let term = terms.apply(terms.variable(0), argument);
            let longer =
                self.call(Some(0), |machine| machine.evaluate(&terms, term, &[entry.value]));
            let longer = longer.map(|value| (value, format!("({}) b", entry.text)));
            for (value, text) in longer.into_iter().chain([(entry.value, entry.text)]) {
                if self.hooks == hooks && !self.entries.is_empty() {
                    self.read_back_value(value, &text);
                }
            }
        }
    }

    /// The position of a value, a recent one more often.
    fn position(&mut self) -> usize {
        let last = self.entries.len() - 1;
        let oldest = if self.dice.one_in(4) { last } else { last.min(3) };
        last - self.dice.between(0, oldest)
    }

    fn pick(&mut self) -> Entry {
        let position = self.position();
        self.entries[position].clone()
    }

    fn parse(&self, text: &str) -> (Terms, Term) {
        let mut terms = Terms::new();
        let term = parse(text, &self.signature, &mut terms);
        (terms, term)
    }

    fn load(&mut self, text: String) -> Option<Entry> {
        self.report.trace(format_args!("evaluate {text}"));
        let (terms, term) = self.parse(&text);
        let value = self.call(Some(0), |machine| machine.evaluate(&terms, term, &[]))?;
        Some(Entry { value, text, is_derived: false })
    }

    fn evaluate(&mut self) {
        for text in self.system.query(&mut self.dice) {
            let entry = self.load(text);
            self.entries.extend(entry);
        }
        match self.dice.below(3) {
            _ if self.entries.is_empty() => {}
            1 => self.apply(),
            2 if self.system.is_confluent => self.compare_with_neighbour(self.entries.len() - 1),
            _ => {}
        }
    }

    /// Applies one function twice, so that two values share a prefix.
    fn apply(&mut self) {
        let (function, depth, hooks) = (self.pick(), self.dice.below(2), self.hooks);
        let [argument, _] = self.system.twins(&mut self.dice, depth, &[]);
        let argument = if self.dice.one_in(4) { Some(self.pick()) } else { self.load(argument) };
        let Some(argument) = argument else { return };
        let text = format!("({}) ({})", function.text, argument.text);
        let is_derived = function.is_derived || argument.is_derived;
        for _ in 0..if text.len() < LONGEST_TEXT { 2 } else { 0 } {
            self.report.trace(format_args!("apply {text}"));
            let value =
                self.call(Some(0), |machine| machine.apply(function.value, &[argument.value]));
            self.entries.extend(value.map(|value| Entry { value, text: text.clone(), is_derived }));
        }
        // Comparing the two shows their heads, and need not reduce them.
        if self.entries.len() > 1 && self.system.is_confluent && !self.dice.one_in(4) {
            self.compare_with_neighbour(self.entries.len() - 1);
        }
        if hooks == self.hooks && !self.dice.one_in(3) {
            self.force_value(function);
        }
    }

    fn compare(&mut self) {
        let position = self.position();
        if self.dice.one_in(3) {
            let other = self.pick();
            self.compare_values(self.entries[position].clone(), other);
        } else {
            self.compare_with_neighbour(position);
        }
    }

    /// Values are made in pairs that are nearly equal.
    fn compare_with_neighbour(&mut self, position: usize) {
        let [left, right] =
            [position, position.saturating_sub(1)].map(|at| self.entries[at].clone());
        self.compare_values(left, right);
    }

    fn compare_values(&mut self, left: Entry, right: Entry) {
        self.report.trace(format_args!("compare {}\n   with {}", left.text, right.text));
        let expected = self.model.verdict([&left.text, &right.text]);
        let fuel = expected.map(|(_, fuel)| fuel);
        let found = self.call(fuel, |machine| machine.compare(left.value, right.value));
        if let (Some((expected, _)), Some(found)) = (expected, found) {
            assert_eq!(found, expected, "the machine's verdict, and the oracle's");
            self.report.count("equal", found && left.text != right.text);
            self.report.count("different", !found);
        }
    }

    /// The one verdict that does not need confluence.
    fn compare_with_normal_form(&mut self) {
        let entry = self.pick();
        let Some((normal, fuel)) = self.model.normal_form(&entry.text) else { return };
        let Some(normal) = self.load(normal) else { return };
        self.report.trace(format_args!("compare that with {}", entry.text));
        let found = self.call(Some(fuel), |machine| machine.compare(entry.value, normal.value));
        assert_ne!(found, Some(false), "a value differs from its normal form");
    }

    fn force(&mut self) {
        let entry = self.pick();
        self.force_value(entry);
    }

    fn force_value(&mut self, entry: Entry) {
        let how = self.dice.pick(&[Some(Unfold::Definitions), Some(Unfold::Nothing), None]);
        self.report.trace(format_args!("force with {how:?}, or else unfold, {}", entry.text));
        let fuel = self.model.normal_form(&entry.text).map(|(_, fuel)| fuel);
        // With further arguments, a result stands for its term only if the rules agree.
        let is_kept = self.system.is_confluent && self.dice.one_in(3);
        let hook = self.hooks;
        let forced = self.call(fuel, |machine| match how {
            Some(unfold) => machine.force(entry.value, unfold).map(Some),
            None => machine.unfold(entry.value),
        });
        match forced.flatten() {
            Some(value) if is_kept && hook == self.hooks => {
                self.entries.push(Entry { value, is_derived: true, ..entry });
            }
            Some(value) => self.machine.release(value),
            None => {}
        }
    }

    fn view(&mut self) {
        let entry = self.pick();
        self.report.trace(format_args!("view {}", entry.text));
        let Some((normal, fuel)) = self.model.normal_form(&entry.text) else { return };
        let view = self.call(Some(fuel), |machine| machine.view(entry.value, Unfold::Definitions));
        // With eta, rules that agree may differ in whether they give a function.
        let Some(view) = view.filter(|_| !self.eta) else { return };
        let ((terms, mut head), mut count) = (self.parse(&normal), 0);
        while let Node::Application(function, _) = terms.node(head) {
            (head, count) = (function, count + 1);
        }
        let name = |constant| self.signature.name(constant).replace("Pb", "Pa");
        let agrees = match (terms.node(head), view.head()) {
            (Node::Lambda { .. }, Head::Function) => true,
            (Node::Free(expected), Head::Free(found)) => expected == found,
            (Node::Constant(expected), Head::Constant(found)) => name(expected) == name(*found),
            (Node::Primitive(expected), Head::Primitive(found)) => expected == *found,
            (Node::Natural(expected), Head::Natural(found)) => expected == found,
            _ => false,
        };
        assert!(agrees && view.arguments().len() == count, "{view:?} is not {normal}");
    }

    fn read_back(&mut self) {
        let Entry { value, text, .. } = self.pick();
        self.read_back_value(value, &text);
    }

    fn read_back_value(&mut self, value: Value, text: &str) {
        self.report.trace(format_args!("read back {text}"));
        self.read(text, |machine, terms, _| {
            machine.read_back(value, &[], Unfold::Definitions, terms)
        });
    }

    fn normalize(&mut self) {
        let text = self.pick().text;
        self.report.trace(format_args!("normalize {text}"));
        self.read(&text, |machine, terms, term| machine.normalize(terms, term));
    }

    fn read(
        &mut self,
        text: &str,
        read: impl FnOnce(&mut Machine, &mut Terms, Term) -> Result<Term, lamrho::Error>,
    ) {
        let (expected, hook) = (self.model.normal_form(text), self.hook);
        let (model, (mut terms, term)) = (self.model.clone(), self.parse(text));
        let fuel = expected.as_ref().map(|(_, fuel)| *fuel);
        let found = self.call(fuel, |machine| read(machine, &mut terms, term));
        let (Some((expected, _)), Some(found)) = (expected, found) else { return };
        let found = syntax::display(&terms, found, &self.signature).to_string();
        assert!(
            model.is_same(hook, &found, &expected),
            "normal forms differ\n oracle: {expected}\nmachine: {found}"
        );
        let kind = if self.system.is_confluent { "rules agree" } else { "the first rule wins" };
        self.report.count(kind, true);
    }

    /// Gives the signature one more definition or rule.
    pub(super) fn grow(&mut self) {
        let meanings = &mut self.system.meanings;
        let is_early = self.system.is_confluent && self.dice.one_in(4);
        let position = if is_early { self.dice.below(meanings.len()) } else { 0 };
        let meaning = meanings.remove(position);
        self.report.trace(format_args!("{meaning}"));
        meaning.add_to(&self.signature);
        meaning.add_to(&self.model.signature);
        self.added.push(meaning);
        self.report.count("grew under values", !self.entries.is_empty());
    }

    pub(super) fn set_hook(&mut self) {
        let [hook, planned] = [(); 2].map(|()| Hook {
            equates_constants: !self.dice.one_in(3),
            equates_functions: !self.dice.one_in(3),
            renews: self.dice.one_in(6),
        });
        self.report.trace(format_args!("set a hook"));
        self.host.plans().hook = planned;
        let (host, token) = (Arc::clone(&self.host), self.host.token());
        // The new hook is set even if the old one's destructor panics.
        self.guard(|machine| host.set_hook(machine, hook, Some(token)));
        self.follow_hook(hook);
    }

    fn release(&mut self) {
        let position = self.position();
        let entry = self.entries.remove(position);
        self.report.trace(format_args!("release {}", entry.text));
        self.machine.release(entry.value);
    }

    /// Makes a value that holds a host value until it is evaluated.
    fn attach_token(&mut self) {
        let (entry, token) = (self.pick(), Arc::new(self.host.token()));
        self.report.trace(format_args!("attach a host value to {}", entry.text));
        // The case keeps it for now, so that a call that fails does not run its destructor.
        let Some(held) = self.call(Some(0), |machine| machine.host_value(token.clone())) else {
            return;
        };
        let mut terms = Terms::new();
        let constant = terms.lambda("token", terms.variable(2));
        let term = terms.apply(constant, terms.variable(0));
        let value =
            self.call(Some(0), |machine| machine.evaluate(&terms, term, &[entry.value, held]));
        self.machine.release(held);
        self.entries.extend(value.map(|value| Entry { value, ..entry }));
    }
}
