//! Lean's expressions as the kernel's terms.
//!
//! ```text
//! Sort l            sort #l
//! c.{l₁ … lₙ}       c #l₁ … #lₙ
//! (x : A) → B       pi A (λx:A. B)
//! let x := v; b     (λx. b) v
//! s.i               projectionᵢ s
//! Nat.zero, 7       #0, #7
//! Nat.succ          a constant that is defined as #succ
//! "text"            text #n, for the nth literal
//! ```

use lamrho::{Term, Terms};
use rustc_hash::FxHashMap;

use super::levels::{Assignment, Levels};
use super::symbols::Symbols;
use crate::export::{Binder, Export, Expression, Form, Id, Level, Name};
use crate::failure::Result;
use crate::stack::deeper;
use crate::standard::Standard;
use crate::universe::positions;

/// Terms, and the expressions that they came from.
#[derive(Default)]
pub(super) struct Store {
    pub(super) terms: Terms,
    /// A term with level parameters also depends on a number: see [`Translator::key`].
    known: FxHashMap<(Expression, u32), Term>,
}

#[derive(Clone, Copy)]
pub(super) enum Parameters {
    /// They are replaced by their values.
    Assigned,
    /// This many are the variables just outside the term, as in the body of a definition.
    Bound(usize),
}

pub(super) struct Translator<'a> {
    pub(super) export: &'a Export,
    pub(super) standard: &'a Standard,
    pub(super) symbols: &'a mut Symbols,
    pub(super) levels: &'a mut Levels,
    pub(super) store: &'a mut Store,
    pub(super) assignment: Assignment,
    pub(super) parameters: Parameters,
    /// `#succ` evaluates its argument, to stay a literal. Where that is known to be no literal,
    /// as in the unfolding of `x + 2^64`, it could take for ever.
    pub(super) has_lazy_successor: bool,
}

impl Translator<'_> {
    /// `depth` counts the binders between the expression and the level parameters.
    pub(super) fn term(&mut self, expression: Expression, depth: u32) -> Result<Term> {
        let form = self.export.expressions.form(expression);
        if let Form::Variable(index) = form {
            return Ok(self.store.terms.variable(index));
        }
        let key = self.key(expression, depth);
        if let Some(&known) = self.store.known.get(&key) {
            return Ok(known);
        }
        if self.store.terms.len() > Terms::MAX_NODES / 2 {
            return Err(lamrho::Error::Stopped(lamrho::Stop::TermSize).into());
        }
        let term = deeper(|| self.node(form, depth))?;
        self.store.known.insert(key, term);
        Ok(term)
    }

    fn key(&self, expression: Expression, depth: u32) -> (Expression, u32) {
        match self.parameters {
            _ if !self.export.expressions.has_level_parameters(expression) => (expression, 0),
            Parameters::Assigned => (expression, self.assignment.0),
            Parameters::Bound(_) => (expression, depth),
        }
    }

    fn node(&mut self, form: Form, depth: u32) -> Result<Term> {
        let (nodes, builtins) = (&self.export.expressions, self.symbols.builtins);
        let (function, argument) = match form {
            Form::Variable(index) => return Ok(self.store.terms.variable(index)),
            Form::Natural(entry) => {
                return Ok(self.store.terms.natural(nodes.natural(entry).clone()));
            }
            Form::Constant(name, levels) => {
                return self.constant(name, nodes.level_list(levels), depth);
            }
            Form::Lambda(binder) => return Ok(self.lambda(binder, depth)?.1),
            Form::Application(function, argument) => {
                (self.term(function, depth)?, self.term(argument, depth)?)
            }
            Form::Sort(level) => {
                (self.store.terms.constant(builtins.sort), self.level(level, depth)?)
            }
            Form::Pi(binder) => {
                let (domain, codomain) = self.lambda(binder, depth)?;
                let pi = self.store.terms.constant(builtins.pi);
                (self.store.terms.apply(pi, domain), codomain)
            }
            Form::Let(entry) => {
                let (binder, value) = nodes.let_parts(entry);
                let body = self.term(binder.body, depth + 1)?;
                let function = self.store.terms.lambda(self.export.names.hint(binder.name), body);
                (function, self.term(value, depth)?)
            }
            Form::Projection { structure, field, subject } => {
                let projection = self.symbols.projection(
                    self.export,
                    self.export.declared(structure)?,
                    field,
                )?;
                (self.store.terms.constant(projection), self.term(subject, depth)?)
            }
            Form::Text(entry) => (
                self.store.terms.constant(builtins.text),
                self.store.terms.natural(u64::from(entry.0)),
            ),
        };
        Ok(self.store.terms.apply(function, argument))
    }

    /// A binder's domain, and the function. The domain is what lets the hook type a variable.
    fn lambda(&mut self, binder: Binder, depth: u32) -> Result<(Term, Term)> {
        let (domain, body) = (self.term(binder.domain, depth)?, self.term(binder.body, depth + 1)?);
        let name = self.export.names.hint(binder.name);
        Ok((domain, self.store.terms.typed_lambda(name, domain, body)))
    }

    fn constant(&mut self, name: Name, levels: &[Level], depth: u32) -> Result<Term> {
        let id = self.export.constant(name, levels.len())?;
        let mut term = self.head(id);
        for &level in levels {
            let level = self.level(level, depth)?;
            term = self.store.terms.apply(term, level);
        }
        Ok(term)
    }

    /// A declaration, before its levels.
    pub(super) fn head(&mut self, id: Id) -> Term {
        let terms = &mut self.store.terms;
        match self.standard.natural.map(|natural| natural.constructors) {
            Some([zero, _]) if id == zero => terms.natural(0),
            Some([_, successor]) if id == successor && self.has_lazy_successor => {
                terms.constant(self.symbols.builtins.lazy_successor)
            }
            _ => terms.constant(self.symbols.declaration(id)),
        }
    }

    fn level(&mut self, level: Level, depth: u32) -> Result<Term> {
        let level = self.levels.value(self.export, level, self.assignment)?;
        let terms = &mut self.store.terms;
        let (count, used) = match self.parameters {
            Parameters::Assigned => (0, 0),
            Parameters::Bound(count) => (count, self.levels.universes.lock().parameters(level)),
        };
        if used == 0 {
            return Ok(terms.natural(u64::from(level.0)));
        }
        let index = |position: usize| depth + (count - 1 - position) as u32;
        if let Some(position) = level.as_parameter() {
            return Ok(terms.variable(index(position)));
        }
        let function = terms.constant(self.symbols.level(&self.levels.universes, level)?);
        Ok(positions(used).fold(function, |function, position| {
            terms.apply(function, terms.variable(index(position)))
        }))
    }
}
