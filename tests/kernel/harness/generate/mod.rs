//! Structured generators: terms rich in redexes and sharing, and the signatures they live in.

mod grammar;
mod hot;
mod program;
mod rules;
mod shapes;
mod system;
mod term;
mod theory;
mod twin;
mod typed;
mod types;

use std::collections::{HashMap, VecDeque};

use lamrho::{Signature, Term, Terms};

use super::dice::Dice;
pub(super) use hot::hot_term;
pub(super) use shapes::{Meaning, fill, parse};
pub(super) use system::{CALLBACKS, System};
use theory::Change;
use twin::Edit;
pub(super) use typed::{Data, Program, Style};
pub(super) use types::Type;

/// What a case may contain.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Features {
    /// Free names.
    pub(super) open: bool,
    /// Loose indices, in queries.
    pub(super) loose: bool,
    /// Terms that ignore the types.
    pub(super) untyped: bool,
    /// Lambdas with domains.
    pub(super) domains: bool,
    /// Equal subterms are one node, whatever binders they are under.
    pub(super) shared: bool,
    pub(super) natives: bool,
    pub(super) control: bool,
    /// Recursion that ends under call by value.
    pub(super) strict: bool,
    pub(super) definitions: bool,
    pub(super) rules: Rules,
    pub(super) eta: bool,
}

/// The rewrite rules of a case.
///
/// Conversion, and matching under binders, have one right answer only if the order of reduction
/// does not matter. So the rules that depend on their order are kept apart from both.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Rules {
    #[default]
    None,
    /// No two rules match one term. They may be non-linear and higher-order.
    Disjoint,
    /// First-order linear rules that overlap, so that the first match wins.
    Ordered,
}

impl Features {
    /// Draws the features that every machine has.
    pub(super) fn common(dice: &mut Dice<'_>) -> Self {
        Self {
            open: dice.one_in(2),
            loose: dice.one_in(3),
            untyped: dice.one_in(2),
            domains: dice.one_in(4),
            shared: dice.one_in(2),
            definitions: dice.one_in(3),
            ..Self::default()
        }
    }

    /// Draws features under which equality does not depend on the order of reduction.
    pub(super) fn confluent(dice: &mut Dice<'_>) -> Self {
        let common = Self::common(dice);
        let rules = dice.pick(&[Rules::None, Rules::Disjoint]);
        let (natives, eta) = (dice.one_in(3), dice.one_in(2));
        Self { rules, natives, eta, definitions: !dice.one_in(4), ..common }
    }
}

/// A variable in scope. Its name is the library's if it is bound to an entry of the library.
#[derive(Clone)]
struct Binding {
    name: &'static str,
    of: Type,
}

pub(super) struct Generator<'a> {
    pub(super) dice: Dice<'a>,
    pub(super) features: Features,
    pub(super) signature: Signature,
    pub(super) terms: Terms,
    /// The innermost variable is last.
    context: Vec<Binding>,
    constants: Vec<(Binding, Term)>,
    /// Definitions and rules that the signature has yet to get.
    changes: VecDeque<Change>,
    /// For each rule, its left side as a function of its pattern variables, and that one's type.
    redexes: Vec<(Term, Type)>,
    /// Earlier subterms, for use in other places.
    pool: Vec<(Term, Type)>,
    applications: HashMap<(Term, Term), Term>,
    lambdas: HashMap<(&'static str, Option<Term>, Term), Term>,
    /// How many subterms have been made, and what to do to some of those to come.
    made: usize,
    edits: Vec<(usize, Edit)>,
}

impl<'a> Generator<'a> {
    /// Declares the constants of a case. They get their meanings from [`grow`](Self::grow).
    pub(super) fn new(dice: Dice<'a>, features: Features) -> Self {
        let mut generator = Self {
            dice,
            features: Features { loose: false, ..features },
            signature: Signature::new(),
            terms: Terms::new(),
            context: Vec::new(),
            constants: Vec::new(),
            changes: VecDeque::new(),
            redexes: Vec::new(),
            pool: Vec::new(),
            applications: HashMap::new(),
            lambdas: HashMap::new(),
            made: 0,
            edits: Vec::new(),
        };
        generator.plan_theory();
        generator.features = features;
        generator
    }

    fn apply(&mut self, function: Term, arguments: impl IntoIterator<Item = Term>) -> Term {
        arguments.into_iter().fold(function, |function, argument| {
            if !self.features.shared {
                return self.terms.apply(function, argument);
            }
            let entry = self.applications.entry((function, argument));
            *entry.or_insert_with(|| self.terms.apply(function, argument))
        })
    }

    /// A lambda whose body is generated with the new variable in scope.
    fn lambda(
        &mut self,
        name: &'static str,
        of: Type,
        body: impl FnOnce(&mut Self) -> Term,
    ) -> Term {
        let domain = self.domain();
        self.context.push(Binding { name, of });
        let body = body(self);
        self.context.pop();
        self.bind(name, domain, body)
    }

    fn bind(&mut self, name: &'static str, domain: Option<Term>, body: Term) -> Term {
        let mut build = || match domain {
            Some(domain) => self.terms.typed_lambda(name, domain, body),
            None => self.terms.lambda(name, body),
        };
        if self.features.shared {
            *self.lambdas.entry((name, domain, body)).or_insert_with(build)
        } else {
            build()
        }
    }

    fn domain(&mut self) -> Option<Term> {
        if !(self.features.domains && self.dice.one_in(5)) {
            return None;
        }
        // A domain's own lambdas have none, or generation might not end.
        self.features.domains = false;
        let (of, size) = (self.base_type(), self.dice.below(3));
        let domain = self.term(&of, size);
        self.features.domains = true;
        Some(domain)
    }

    fn base_type(&mut self) -> Type {
        match self.dice.below(10) {
            0 | 1 if self.features.untyped => Type::Any,
            2..6 if self.features.rules != Rules::None => Type::Data,
            4..9 if self.features.natives => Type::Native,
            _ => self.dice.pick(&[Type::Church, Type::Boolean, Type::Scott, Type::List, Type::Any]),
        }
    }

    fn some_type(&mut self) -> Type {
        let result = self.base_type();
        match self.dice.below(12) {
            9 | 10 => self.base_type().to(&result),
            11 => self.base_type().to(&self.base_type()).to(&result),
            _ => result,
        }
    }
}
