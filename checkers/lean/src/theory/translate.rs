//! Values as the terms, definitions and rules of a machine.
//!
//! ```text
//! a proof                         one constant, which no rule matches
//! a value with no bound variable  a constant, so that it is evaluated once
//! (x : A) → B                     product A (λx. B)
//! a constructor                   a constant that takes just the fields
//! Nat.succ, Nat.add, …            the primitives
//! a recursor, a projection        rules, with a repeated variable for K
//! ```
//!
//! Whatever this leaves out only makes the machine stuck. The graph then does the work.

use lamrho::graph::{Shape, Vertex};
use lamrho::{Constant, Primitive, Term, Terms};
use rustc_hash::FxHashMap;

use super::arithmetic::primitive;
use super::machine::Computer;
use super::state::Kernel;
use super::symbol::Symbol;
use super::text;
use super::value::{self, arguments, head_constant, head_symbol};
use crate::export::{Id, Kind, Quotient};
use crate::failure::{Result, some};
use crate::levels::Assignment;
use crate::standard::Operation;

/// Writes the terms of one constant's meaning. A method gives `None` once the allowance is spent.
pub(super) struct Translator<'a> {
    pub(super) computer: &'a mut Computer,
    /// How many more nodes may be written.
    allowance: &'a mut u64,
    pub(super) terms: Terms,
    /// The level of each bound variable, and of each value that a `let` has bound.
    levels: FxHashMap<Vertex, u32>,
    depth: u32,
    /// The terms so far, by value, depth and the innermost `let` around them.
    known: FxHashMap<(Vertex, u32, usize), Term>,
    scope: usize,
    scopes: usize,
}

impl<'a> Translator<'a> {
    pub(super) fn new(computer: &'a mut Computer, allowance: &'a mut u64) -> Self {
        let (terms, levels, known) = Default::default();
        Self { computer, allowance, terms, levels, depth: 0, known, scope: 0, scopes: 0 }
    }

    /// The constant for a value. A new one waits for its meaning.
    pub(super) fn constant(&mut self, value: Vertex) -> Term {
        let Computer { constants, pending, machine, .. } = self.computer;
        let constant = *constants.entry(value).or_insert_with(|| {
            let constant = machine.signature().declare("");
            pending.push((value, constant));
            constant
        });
        self.terms.constant(constant)
    }

    pub(super) fn term(&mut self, kernel: &mut Kernel, value: Vertex) -> Result<Option<Term>> {
        let key = (value, self.depth, self.scope);
        if let Some(&known) = self.known.get(&key) {
            return Ok(Some(known));
        }
        let term = if kernel.is_irrelevant(value)? {
            self.terms.constant(self.computer.proof)
        } else if let Some(&level) = self.levels.get(&value) {
            self.terms.variable(self.depth - 1 - level)
        } else if let Some(number) = kernel.as_natural(value) {
            self.terms.natural(number)
        } else if let Some(primitive) = self.primitive(kernel, value) {
            primitive
        } else if kernel.shape(value) == Shape::Atom && as_constructor(kernel, value).is_some() {
            some!(self.application(kernel, value)?)
        } else if kernel.is_closed(value) || kernel.shape(value) == Shape::Variable {
            self.constant(value)
        } else {
            some!(kernel.deeper(|kernel| self.spell(kernel, value))?)
        };
        self.known.insert(key, term);
        Ok(Some(term))
    }

    /// The primitive that an atom is. Those of the tests give other truth values than Lean's.
    fn primitive(&self, kernel: &Kernel, value: Vertex) -> Option<Term> {
        let (Symbol::Constant(id, _), lean) = (Symbol::new(kernel.words(value)?), kernel.theory())
        else {
            return None;
        };
        let own = match lean.operation(id) {
            Some(operation) if !operation.is_test() => primitive(operation),
            _ if lean.standard.successor() == Some(id) => Primitive::Successor,
            _ => return None,
        };
        Some(self.terms.primitive(own))
    }

    /// The term of a value, by its parts.
    pub(super) fn spell(&mut self, kernel: &mut Kernel, value: Vertex) -> Result<Option<Term>> {
        *self.allowance = some!(self.allowance.checked_sub(1));
        Ok(Some(match kernel.shape(value) {
            Shape::Application => some!(self.application(kernel, value)?),
            Shape::Lambda => some!(self.function(kernel, value)?),
            Shape::Product => {
                let domain = kernel.domain(value)?;
                let parts =
                    [some!(self.term(kernel, domain)?), some!(self.function(kernel, value)?)];
                let former = self.terms.constant(self.computer.product);
                self.terms.apply_all(former, parts)
            }
            Shape::Let => {
                let [_, bound] = kernel.binding(value)?;
                let body = kernel.instantiate(value, bound)?;
                if kernel.is_closed(bound) || self.levels.contains_key(&bound) {
                    return self.term(kernel, body);
                }
                let (term, outer) = (some!(self.term(kernel, bound)?), self.scope);
                self.scopes += 1;
                self.scope = self.scopes;
                let body = some!(self.under(kernel, bound, body)?);
                self.scope = outer;
                self.terms.let_in("", term, body)
            }
            _ => some!(self.term(kernel, value)?),
        }))
    }

    fn application(&mut self, kernel: &mut Kernel, value: Vertex) -> Result<Option<Term>> {
        let arguments = arguments(kernel, value);
        let (mut term, rest) = match (as_constructor(kernel, value), &arguments[..]) {
            (Some((id, parameters)), all) => {
                let maker = self.constructor(kernel, id)?;
                let function =
                    (all.len()..parameters).fold(maker, |body, _| self.terms.lambda("", body));
                (function, all.get(parameters..).unwrap_or_default())
            }
            (_, [_, inner, rest @ ..])
                if head_symbol(kernel, value) == Some(Symbol::Ascription) =>
            {
                (some!(self.term(kernel, *inner)?), rest)
            }
            (_, all) => (some!(self.term(kernel, kernel.head(value))?), all),
        };
        for &argument in rest {
            let argument = some!(self.term(kernel, argument)?);
            term = self.terms.apply(term, argument);
        }
        Ok(Some(term))
    }

    fn function(&mut self, kernel: &mut Kernel, binder: Vertex) -> Result<Option<Term>> {
        let (variable, body) = open(kernel, binder)?;
        // A closed lambda inside another would hide the arity of the whole, if it were a constant.
        self.bind(variable);
        let body = match kernel.shape(body) {
            Shape::Lambda if kernel.is_closed(body) => kernel.deeper(|it| self.spell(it, body))?,
            _ => self.term(kernel, body)?,
        };
        self.unbind(variable);
        Ok(body.map(|body| self.terms.lambda("", body)))
    }

    fn under(&mut self, kernel: &mut Kernel, bound: Vertex, body: Vertex) -> Result<Option<Term>> {
        self.bind(bound);
        let body = self.term(kernel, body);
        self.unbind(bound);
        body
    }

    pub(super) fn bind(&mut self, value: Vertex) {
        self.levels.insert(value, self.depth);
        self.depth += 1;
    }

    fn unbind(&mut self, value: Vertex) {
        self.levels.remove(&value);
        self.depth -= 1;
    }

    /// Makes `constant` mean a value, unless that is a variable or an atom that never reduces.
    pub(super) fn define(
        &mut self,
        kernel: &mut Kernel,
        value: Vertex,
        constant: Constant,
    ) -> Result<Option<()>> {
        let body = match kernel.words(value).map(Symbol::new) {
            None if kernel.shape(value) == Shape::Variable => return Ok(Some(())),
            None => value,
            Some(Symbol::Text(leaf)) => text::expand(kernel, leaf)?,
            Some(Symbol::Constant(id, levels)) => match kernel.theory().export[id].kind {
                Kind::Definition { value, .. } => match kernel.theory().operation(id) {
                    Some(test) => return self.define_test(kernel, test, constant),
                    None => value::evaluate(kernel, value, levels)?,
                },
                Kind::Constructor(_) => {
                    self.computer.constructors.insert(constant, id);
                    return Ok(Some(()));
                }
                _ => return Ok(Some(())),
            },
            Some(_) => return Ok(Some(())),
        };
        let body = some!(self.spell(kernel, body)?);
        Ok(self.computer.machine.signature().define(constant, &self.terms, body).ok())
    }

    fn define_test(
        &mut self,
        kernel: &mut Kernel,
        test: Operation,
        constant: Constant,
    ) -> Result<Option<()>> {
        let [no, yes] = some!(kernel.theory().standard.boolean).constructors;
        let [no, yes] = [self.constructor(kernel, no)?, self.constructor(kernel, yes)?];
        let [m, n] = [1, 0].map(|index| self.terms.variable(index));
        let body = self.terms.apply_all(self.terms.primitive(primitive(test)), [m, n, yes, no]);
        let function = [m, n].iter().fold(body, |body, _| self.terms.lambda("", body));
        Ok(self.computer.machine.signature().define(constant, &self.terms, function).ok())
    }

    /// The one constant for a constructor at all levels and parameters, which its type fixes.
    pub(super) fn constructor(&mut self, kernel: &mut Kernel, id: Id) -> Result<Term> {
        let atom = value::make(kernel, Symbol::Constant(id, Assignment::EMPTY), &[])?;
        Ok(self.constant(atom))
    }
}

/// The constructor at the head of a value, and how many parameters it has. `Nat.succ` is none.
fn as_constructor(kernel: &Kernel, value: Vertex) -> Option<(Id, usize)> {
    let (id, lean) = (head_constant(kernel, value)?, kernel.theory());
    match &lean.export[id].kind {
        Kind::Constructor(found) if lean.standard.successor() != Some(id) => {
            Some((id, found.parameters))
        }
        Kind::Quotient(Quotient::Constructor) => Some((id, 2)),
        _ => None,
    }
}

/// A variable that no other binder has, and the body of a binder at it.
pub(super) fn open(kernel: &mut Kernel, binder: Vertex) -> Result<(Vertex, Vertex)> {
    let domain = kernel.domain(binder)?;
    let variable = kernel.fresh(domain)?;
    Ok((variable, kernel.instantiate(binder, variable)?))
}
