//! Terms of a given type and rough size.

use lamrho::{Natural, Node, Term};

use super::grammar::{self, GRAMMAR, Templates};
use super::{Generator, Type};

/// What the letters of a template stand for in one use of it.
struct Holes {
    wanted: Type,
    other: Type,
    size: usize,
}

impl Generator<'_> {
    pub(super) fn term(&mut self, of: &Type, size: usize) -> Term {
        let term = if self.features.untyped && size > 0 && self.dice.one_in(12) {
            let other = self.some_type();
            self.term(&other, size - 1)
        } else if size == 0 {
            self.leaf(of)
        } else {
            self.compound(of, size)
        };
        self.pool.push((term, of.clone()));
        self.edited(term, of)
    }

    fn leaf(&mut self, of: &Type) -> Term {
        if (self.features.open || self.features.loose) && self.dice.one_in(8) {
            return self.unknown();
        }
        let known = if self.dice.one_in(5) { None } else { self.call(of, 0) };
        known.unwrap_or_else(|| self.introduction(of, 0))
    }

    fn compound(&mut self, of: &Type, size: usize) -> Term {
        let features = self.features;
        let term = match self.dice.below(20) {
            0..5 => Some(self.introduction(of, size)),
            5..9 => self.call(of, size),
            9 => self.reuse(of),
            10 if size > 3 => Some(self.wide(of, size)),
            11 if features.open || features.loose => {
                let (head, other) = (self.unknown(), self.some_type());
                Some(self.call_with(head, &[other, of.clone()], size))
            }
            12 if features.natives => Some(self.expand(grammar::WITH_NATIVES, of, size)),
            13..16 if features.control => Some(self.expand(grammar::WITH_CONTROL, of, size)),
            13..17 => self.call_constant(of, size),
            _ => None,
        };
        term.unwrap_or_else(|| {
            let untyped = features.untyped && *of == Type::Any && !self.dice.one_in(4);
            self.expand(if untyped { grammar::UNTYPED } else { grammar::ANY_TYPE }, of, size)
        })
    }

    /// A term that starts as the values of its type do.
    pub(super) fn introduction(&mut self, of: &Type, size: usize) -> Term {
        match of {
            Type::Function(parameter, result) => {
                self.lambda("x", Type::clone(parameter), |this| this.term(result, size * 3 / 4))
            }
            Type::Data => self.construction(size),
            Type::Native if self.dice.one_in(4) => self.natural(),
            Type::Boolean if self.features.natives && size > 0 && self.dice.one_in(2) => {
                self.expand(grammar::COMPARISONS, of, size)
            }
            Type::Any if self.features.untyped && size > 0 => {
                self.expand(grammar::UNTYPED, of, size)
            }
            _ => self.expand(grammar::introductions(of), of, size),
        }
    }

    /// A small natural, or one beside a power of two where a representation may change.
    fn natural(&mut self) -> Term {
        let bits = self.dice.pick(&[2, 5, 6, 27, 28, 29, 30, 31, 32, 61, 62, 63, 64, 127]);
        let number = (1_u128 << bits) + self.dice.below(4) as u128 - 2;
        self.terms.natural(Natural::from_le_bytes(&number.to_le_bytes()))
    }

    /// A free name or a loose index.
    fn unknown(&mut self) -> Term {
        if self.features.loose && !(self.features.open && self.dice.one_in(2)) {
            let beyond = self.dice.pick(&[0, 1, 2, 0, 1, 30, 61, 62, 63, 64, 1000]);
            self.terms.variable(self.context.len() as u32 + beyond)
        } else {
            self.terms.free(self.dice.pick(&["x", "one", "other"]))
        }
    }

    /// A variable in scope, with the arguments that give it the type.
    fn call(&mut self, of: &Type, size: usize) -> Option<Term> {
        let anything = self.features.untyped && *of == Type::Any;
        let mut callable = Vec::new();
        for (index, binding) in self.context.iter().rev().enumerate() {
            let arguments = if anything {
                Some(vec![Type::Any; size.min(1 + (size + index) % 3)])
            } else {
                binding.of.arguments_for(of)
            };
            let arguments = arguments.filter(|arguments| size > 0 || arguments.is_empty());
            callable.extend(arguments.map(|arguments| (index as u32, arguments)));
        }
        if callable.is_empty() {
            return self.call_constant(of, size);
        }
        let nearest = if self.dice.one_in(2) { callable.len() } else { callable.len().min(3) };
        let (index, arguments) = self.dice.pick(&callable[..nearest]);
        Some(self.call_with(self.terms.variable(index), &arguments, size))
    }

    /// A constant or the left side of a rule, a later one more often, with arguments for the type.
    pub(super) fn call_constant(&mut self, of: &Type, size: usize) -> Option<Term> {
        let redexes = if size > 0 && self.dice.one_in(2) { &self.redexes[..] } else { &[] };
        let constants = self.constants.iter().map(|(binding, term)| (*term, &binding.of));
        let callable: Vec<_> = constants
            .chain(redexes.iter().map(|(term, own)| (*term, own)))
            .filter_map(|(term, own)| Some((term, own.arguments_for(of)?)))
            .filter(|(_, arguments)| size > 0 || arguments.is_empty())
            .collect();
        let last = callable.len().checked_sub(1)?;
        let position = self.dice.between(0, last).max(self.dice.between(0, last));
        let (head, arguments) = &callable[position];
        Some(self.call_with(*head, arguments, size))
    }

    pub(super) fn call_with(&mut self, head: Term, arguments: &[Type], size: usize) -> Term {
        let size = share(size, arguments.len());
        let arguments: Vec<_> = arguments.iter().map(|of| self.term(of, size)).collect();
        self.apply(head, arguments)
    }

    /// An earlier subterm. In an untyped case its indices may point at other binders here.
    fn reuse(&mut self, of: &Type) -> Option<Term> {
        let Self { features, pool, .. } = &self;
        let fitting = pool.iter().rev().filter(|entry| features.untyped || entry.1 == *of);
        let recent: Vec<_> = fitting.take(12).map(|entry| entry.0).collect();
        let term = (!recent.is_empty()).then(|| self.dice.pick(&recent))?;
        let depth = if self.features.untyped { self.context.len() as u32 } else { 0 };
        let fits = self.terms.loose_depth(term) <= depth && self.terms.size(term) < 300.into();
        fits.then_some(term)
    }

    /// One of the templates with its holes filled. At size 0, one that has no hole.
    pub(super) fn expand(&mut self, templates: Templates, of: &Type, size: usize) -> Term {
        let fits = |text: &&str| size > 0 || grammar::holes(text) == 0;
        let text = self.dice.pick(&templates.iter().copied().filter(fits).collect::<Vec<_>>());
        let size = share(size, grammar::holes(text));
        let holes = Holes { wanted: of.clone(), other: self.some_type(), size };
        self.fill(GRAMMAR.template(text), &holes)
    }

    /// A template that has no hole.
    pub(super) fn closed(&mut self, text: &str) -> Term {
        let holes = Holes { wanted: Type::Any, other: Type::Any, size: 0 };
        self.fill(GRAMMAR.template(text), &holes)
    }

    fn fill(&mut self, template: Term, holes: &Holes) -> Term {
        let type_of = |name| grammar::type_of(name, &holes.wanted, &holes.other);
        match GRAMMAR.terms.node(template) {
            Node::Free(name) => match type_of(name) {
                Some(of) => self.term(&of, holes.size),
                None => self.library(name),
            },
            Node::Lambda { name, body, .. } => {
                let of = type_of(name).unwrap_or(Type::Private);
                self.lambda(name, of, |this| this.fill(body, holes))
            }
            Node::Application(function, argument) => {
                let (function, argument) = (self.fill(function, holes), self.fill(argument, holes));
                self.apply(function, [argument])
            }
            _ => self.terms.import(&GRAMMAR.terms, template),
        }
    }

    /// The `let` or the constant of this name, or else the library's text.
    pub(super) fn library(&mut self, name: &str) -> Term {
        if let Some(index) = self.context.iter().rev().position(|binding| binding.name == name) {
            return self.terms.variable(index as u32);
        }
        if let Some((_, term)) = self.constants.iter().rfind(|entry| entry.0.name == name) {
            return *term;
        }
        let text = match grammar::LIBRARY.iter().find(|entry| entry.0 == name) {
            Some(entry) => entry.1,
            None => self.fixed_point(),
        };
        self.closed(text)
    }

    fn fixed_point(&mut self) -> &'static str {
        let templates = match self.dice.below(8) {
            7 if self.features.untyped => grammar::FALSE_FIXES,
            0..=5 if !self.features.strict => grammar::LAZY_FIXES,
            _ => grammar::STRICT_FIXES,
        };
        self.dice.pick(templates)
    }
}

/// The size of each of several parts, which is less than that of the whole.
pub(super) fn share(size: usize, parts: usize) -> usize {
    size * 2 / (parts.max(1) + 2)
}
