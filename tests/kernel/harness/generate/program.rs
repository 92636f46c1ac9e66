//! The shapes that a compiler treats specially: chains of `let`, many binders and long spines.

use lamrho::Term;

use super::term::share;
use super::{Binding, Generator, Type, grammar};

impl Generator<'_> {
    /// The type for a query: often one that a constant gives, so that the signature is used.
    pub(crate) fn query_type(&mut self) -> Type {
        if self.dice.one_in(4) {
            return Type::Any;
        }
        if self.constants.is_empty() || self.dice.one_in(3) {
            return self.some_type();
        }
        let mut of = self.dice.pick(&self.constants).0.of;
        while let Type::Function(_, result) = of {
            of = Type::clone(&result);
        }
        if of == Type::Private { Type::Any } else { of }
    }

    /// A whole query of at most about this size.
    pub(crate) fn query(&mut self, of: &Type, most: usize) -> Term {
        let size = self.dice.between(2, most);
        let lets = if self.dice.one_in(3) { self.dice.between(1, 8) } else { 0 };
        self.program(of, size, lets)
    }

    /// A query whose loose indices are variables of these types, the last being index 0.
    pub(crate) fn query_in(&mut self, context: &[Type], of: &Type, most: usize) -> Term {
        self.context = context.iter().map(|of| Binding { name: "e", of: of.clone() }).collect();
        let term = self.query(of, most);
        self.context.clear();
        term
    }

    /// `let`s of library entries, functions and recursive functions, and then a term.
    fn program(&mut self, of: &Type, size: usize, lets: usize) -> Term {
        if lets == 0 && *of == Type::Any && self.dice.one_in(2) {
            // Each field of a record shows in the result, where most other subterms are dropped.
            let fields: Vec<_> = (0..self.dice.between(2, 5)).map(|_| self.query_type()).collect();
            return self.lambda("z", Type::Private, |this| {
                this.call_with(this.terms.variable(0), &fields, size)
            });
        }
        if lets == 0 {
            let call = if self.dice.one_in(2) { self.call_constant(of, size) } else { None };
            return call.unwrap_or_else(|| self.term(of, size));
        }
        let (name, bound, value) = match self.dice.below(6) {
            0 => ("fix", Type::Private, self.library("fix")),
            1 => {
                let name = self.dice.pick(grammar::LIBRARY).0;
                (name, Type::Private, self.library(name))
            }
            2 | 3 => {
                let fix = self.library("fix");
                let step = self.lambda("self", Type::Private, |this| {
                    this.expand(grammar::RECURSIONS, of, size / 4 + 1)
                });
                ("loop", Type::Scott.to(of), self.apply(fix, [step]))
            }
            _ => {
                let bound = self.some_type().to(of);
                let value = self.introduction(&bound, size / 3);
                ("function", bound, value)
            }
        };
        let rest = self.lambda(name, bound, |this| this.program(of, size, lets - 1));
        self.apply(rest, [value])
    }

    /// A function of many parameters, which gets its arguments in one or two helpings.
    pub(super) fn wide(&mut self, of: &Type, size: usize) -> Term {
        let (least, most) = self.dice.pick(&[(2, 5), (4, 10), (7, 18), (30, 36), (58, 72)]);
        let count = self.dice.between(least, most);
        let types = [of.clone(), self.base_type()];
        let parameters: Vec<_> = (0..count).map(|position| types[position % 2].clone()).collect();
        let function = self.binders(&parameters, |this| this.use_all(&parameters, of, size / 2));
        let (early, late) = parameters.split_at(self.dice.between(0, count));
        let size = share(size, count);
        let partial = self.call_with(function, early, size);
        if self.dice.one_in(3) {
            return self.call_with(partial, late, size);
        }
        let caller = self.lambda("w", Type::function(late, of), |this| {
            this.call_with(this.terms.variable(0), late, size)
        });
        self.apply(caller, [partial])
    }

    fn binders(&mut self, parameters: &[Type], body: impl FnOnce(&mut Self) -> Term) -> Term {
        let outside = self.context.len();
        self.context.extend(parameters.iter().map(|of| Binding { name: "v", of: of.clone() }));
        let body = body(self);
        self.context.truncate(outside);
        parameters.iter().fold(body, |body, _| self.bind("v", None, body))
    }

    /// A term in which nearly all of the innermost variables are free, under one more lambda.
    fn use_all(&mut self, parameters: &[Type], of: &Type, size: usize) -> Term {
        let count = parameters.len();
        let record = self.lambda("z", Type::Private, |this| {
            let fields = (1..=count).rev().map(|index| match this.dice.below(12) {
                10 => this.term(of, 1),
                11 => this.lambda("y", Type::Private, |this| this.terms.variable(index as u32 + 1)),
                _ => this.terms.variable(index as u32),
            });
            let fields: Vec<_> = fields.collect();
            this.apply(this.terms.variable(0), fields)
        });
        if *of == Type::Any && !self.dice.one_in(3) {
            return record;
        }
        let selector = self.binders(&vec![Type::Private; count], |this| {
            // Every second parameter, from the first, has the type that is wanted.
            let chosen = this.dice.below(count) & !1;
            this.terms.variable((count - 1 - chosen) as u32)
        });
        let field = self.apply(record, [selector]);
        let rest = self.lambda("t", of.clone(), |this| this.term(of, size));
        self.apply(rest, [field])
    }
}
