//! Signatures: constructors, definitions and functions given by rules.

use lamrho::{Constant, Term};

use super::{Binding, Generator, Rules, Type, grammar};
use crate::harness::Report;

pub(super) enum Change {
    Define { constant: Constant, body: Term, priority: u32 },
    Rule { left: Term, right: Term },
}

/// The constructors of [`Type::Data`], with the types of their arguments. They stay opaque.
fn constructors() -> [(&'static str, Vec<Type>); 6] {
    [
        ("Leaf", vec![]),
        ("Wrap", vec![Type::Data]),
        ("Node", vec![Type::Data, Type::Data]),
        ("Unit", vec![]),
        ("Bind", vec![Type::Data.to(&Type::Data)]),
        ("Box", vec![Type::Native]),
    ]
}

impl Generator<'_> {
    pub(super) fn plan_theory(&mut self) {
        let has_rules = self.features.rules != Rules::None;
        if has_rules {
            for position in 0..self.constructor_count() {
                let (name, parameters) = &constructors()[position];
                self.declare(name, Type::function(parameters, &Type::Data));
            }
        }
        if has_rules || self.features.definitions {
            for _ in 0..self.dice.between(2, 6) {
                if has_rules && !(self.features.definitions && self.dice.one_in(3)) {
                    self.plan_rules();
                } else {
                    self.plan_definition();
                }
            }
        }
    }

    /// Gives the signature one more definition or rule, if any is left.
    pub(crate) fn grow(&mut self, report: &Report) -> bool {
        // Out of order, a constant is in use before it has its meaning.
        let reversed = self.features.rules != Rules::Ordered && self.dice.one_in(2);
        let change = if reversed { self.changes.pop_back() } else { self.changes.pop_front() };
        let Self { signature, terms, .. } = self;
        let outcome = match change {
            None => return false,
            Some(Change::Define { constant, body, priority }) => {
                let label = format!("define {} at priority {priority}", signature.name(constant));
                report.show(&label, terms, body, signature);
                signature.define_with_priority(constant, terms, body, priority)
            }
            Some(Change::Rule { left, right }) => {
                report.show("rule", terms, left, signature);
                report.show(" -->", terms, right, signature);
                signature.add_rule(terms, left, right)
            }
        };
        outcome.expect("a generated change is well formed");
        true
    }

    /// Makes a constant, which generated terms may use from now on.
    pub(super) fn declare(&mut self, name: &'static str, of: Type) -> (Constant, Term) {
        let constant = self.signature.declare(&format!("{name}{}", self.constants.len()));
        let term = self.terms.constant(constant);
        self.constants.push((Binding { name, of }, term));
        (constant, term)
    }

    fn plan_definition(&mut self) {
        let (result, size) = (self.some_type(), self.dice.between(1, 8));
        let (constant, body) = match self.dice.below(6) {
            0 => {
                let name = self.dice.pick(grammar::LIBRARY).0;
                let body = self.library(name);
                (self.declare(name, Type::Private).0, body)
            }
            1 => {
                let position = self.constants.len();
                let constant = self.declare("self", Type::Private).0;
                let body = self.expand(grammar::RECURSIONS, &result, size);
                self.constants[position].0.of = Type::Scott.to(&result);
                (constant, body)
            }
            arity => {
                let parameters: Vec<_> = (2..arity).map(|_| self.some_type()).collect();
                let of = Type::function(&parameters, &result);
                let body = self.term(&of, size);
                (self.declare("defined", of).0, body)
            }
        };
        let priority = self.dice.below(4) as u32;
        self.changes.push_back(Change::Define { constant, body, priority });
    }

    /// The two constructors that take no argument, in a case that has rules.
    pub(crate) fn nullary_constructors(&self) -> Option<[Constant; 2]> {
        Some([self.signature.lookup("Leaf0")?, self.signature.lookup("Unit3")?])
    }

    pub(super) fn constructor_count(&self) -> usize {
        constructors().len() - usize::from(!self.features.natives)
    }

    /// A constructor and the types of its arguments.
    pub(super) fn constructor(&self, position: usize) -> (Term, Vec<Type>) {
        (self.constants[position].1, constructors()[position].1.clone())
    }

    pub(super) fn construction(&mut self, size: usize) -> Term {
        let position = match size {
            0 => self.dice.pick(&[0, 0, 3]),
            _ => self.dice.below(self.constructor_count()),
        };
        let (head, parameters) = self.constructor(position);
        self.call_with(head, &parameters, size)
    }
}
