//! The symbols read so far. One thread adds to them while others check.

use std::sync::{PoisonError, RwLock};

use lamrho::{Constant, Error, Machine, Node, Signature, SignatureError, Term, Terms, Value};
use rustc_hash::FxHashMap;

use crate::failure::{Failure, Result};
use crate::syntax::{Rule, qualifier, replace_constants};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    /// Never reduces: a plain declaration or a theorem.
    Static,
    /// May have rules, and its author vouches that it is injective all the same.
    Injective,
    /// May have rules or a definition.
    Definable,
}

#[derive(Clone, Copy)]
pub(crate) struct Symbol {
    pub(crate) role: Role,
    /// A nameless constant defined as `Kind type`. The signature thus carries types to every
    /// thread, and the inert head lets a machine take the type out without reducing it.
    pub(crate) type_holder: Constant,
}

/// The constants that encode λΠ in the kernel's untyped terms.
pub(crate) struct Builtins {
    /// `Type`.
    pub(crate) sort: Constant,
    /// The type of `Type`, which no file can write.
    pub(crate) kind: Constant,
    /// `x : A -> B` is `pi A (x => B)`.
    pub(crate) pi: Constant,
    /// `pointwise f g` stands for `f`, of which it is known that `f x` is `g x`. Without eta that
    /// does not make `f` and `g` convertible, so it reduces only once it is applied.
    pub(crate) pointwise: Constant,
    /// `guard a b t` is `t` if `a` and `b` are convertible, and else an error.
    guard: Constant,
    /// In no term. Its rules are the shapes of those that can never apply.
    unused: Constant,
}

pub(crate) struct Library {
    pub(crate) signature: Signature,
    pub(crate) builtins: Builtins,
    symbols: RwLock<FxHashMap<Constant, Symbol>>,
}

impl Library {
    pub(crate) fn new() -> Self {
        let signature = Signature::new();
        let [sort, kind, pi, pointwise, guard, unused] =
            ["Type", "Kind", "#pi", "#pointwise", "#guard", "#unused"]
                .map(|name| signature.declare(name));

        let mut terms = Terms::new();
        let [f, g, x] = [2, 1, 0].map(|index| terms.variable(index));
        let head = terms.constant(pointwise);
        let (left, right) = (terms.apply_all(head, [f, g, x]), terms.apply(g, x));
        signature.add_rule(&terms, left, right).expect("the rule is well formed");
        signature.define_host(guard, 3, check_bracket).expect("the constant is new");

        let builtins = Builtins { sort, kind, pi, pointwise, guard, unused };
        Self { signature, builtins, symbols: RwLock::default() }
    }

    /// Nothing for a built-in constant.
    pub(crate) fn symbol(&self, constant: Constant) -> Option<Symbol> {
        self.symbols.read().unwrap_or_else(PoisonError::into_inner).get(&constant).copied()
    }

    /// How a constant is written in a module.
    pub(crate) fn name(&self, constant: Constant, module: &str) -> String {
        let name = self.signature.name(constant);
        let rest = name.strip_prefix(&*qualifier(module));
        rest.and_then(|rest| rest.strip_prefix('.')).unwrap_or(&name).into()
    }

    pub(crate) fn set_type(
        &self,
        constant: Constant,
        role: Role,
        terms: &mut Terms,
        declared: Term,
    ) {
        let type_holder = self.signature.declare("");
        let head = terms.constant(self.builtins.kind);
        let held = terms.apply(head, declared);
        self.define(type_holder, terms, held);
        let mut symbols = self.symbols.write().unwrap_or_else(PoisonError::into_inner);
        symbols.insert(constant, Symbol { role, type_holder });
    }

    pub(crate) fn define(&self, constant: Constant, terms: &Terms, body: Term) {
        self.signature.define(constant, terms, body).expect("a new constant and a closed term");
    }

    /// Adds a rule if it has the form of one. Its types are checked apart.
    ///
    /// A symbol defined with `:=` unfolds before it is matched, so a rule with one on its left
    /// side never applies. The result is then the name of that symbol.
    pub(crate) fn add_rule(&self, terms: &mut Terms, rule: &Rule) -> Result<Option<String>> {
        if self.symbol(rule.head).is_none_or(|symbol| symbol.role == Role::Static) {
            return Err(Failure::invalid("the symbol is static: declare it with `def`"));
        }
        let guard = terms.constant(self.builtins.guard);
        let right = rule.brackets.iter().fold(rule.right, |right, bracket| {
            let matched = terms.variable(bracket.index);
            terms.apply_all(guard, [matched, bracket.term, right])
        });
        let misused = |index, how| Failure::invalid(format!("`{}` {how}", rule.name(index)));
        let added = match self.signature.add_rule(terms, rule.left, right) {
            Err(SignatureError::NotOpaque(name) | SignatureError::DefinedInPattern(name)) => {
                let shape = replace_constants(terms, rule.left, self.builtins.unused);
                self.signature.add_rule(terms, shape, right).map(|()| Some(name))
            }
            added => added.map(|()| None),
        };
        added.map_err(|error| match error {
            SignatureError::NotMiller(index) => {
                misused(index, "must be applied to distinct bound variables only")
            }
            SignatureError::ArityMismatch(index) => {
                misused(index, "has different numbers of arguments on the left side")
            }
            SignatureError::UnboundOnRight(index) => {
                misused(index, "is not matched by the left side")
            }
            SignatureError::PatternTooLarge => Failure::limit(error),
            error => Failure::invalid(error.to_string()),
        })
    }
}

fn check_bracket(
    machine: &mut Machine,
    arguments: &[Value],
) -> std::result::Result<Option<Value>, Error> {
    if machine.compare(arguments[0], arguments[1])? {
        Ok(Some(arguments[2]))
    } else {
        Err(Error::Host("a rule matched a term that is not convertible to its bracket".into()))
    }
}

impl Builtins {
    /// The domain of a product, and the lambda that holds its codomain.
    pub(crate) fn as_product(&self, terms: &Terms, term: Term) -> Option<(Term, Term)> {
        operands(terms, term, self.pi)
    }

    /// If a term is `Pi` applied to a domain, so that one more argument makes it a product.
    #[inline(always)]
    pub(crate) fn product_domain(&self, terms: &Terms, partial: Term) -> Option<Term> {
        operand(terms, partial, self.pi)
    }

    /// `f` for `pointwise f g`, and any other term as it is.
    pub(crate) fn without_hints(&self, terms: &Terms, term: Term) -> Term {
        operands(terms, term, self.pointwise).map_or(term, |(function, _)| function)
    }
}

fn operands(terms: &Terms, term: Term, operator: Constant) -> Option<(Term, Term)> {
    let Node::Application(partial, second) = terms.node(term) else { return None };
    Some((operand(terms, partial, operator)?, second))
}

#[inline(always)]
fn operand(terms: &Terms, term: Term, operator: Constant) -> Option<Term> {
    let Node::Application(head, operand) = terms.node(term) else { return None };
    matches!(terms.node(head), Node::Constant(head) if head == operator).then_some(operand)
}
