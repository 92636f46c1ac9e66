//! An export as the kernel's constants, rules and values.
//!
//! Each thread has a signature of its own, and puts in it just what its declarations reach. Most of
//! an export is proofs, which nothing reaches.

mod arithmetic;
mod definition;
mod eliminator;
mod levels;
mod symbols;
mod term;

use std::sync::Arc;

use lamrho::{Machine, Signature, Term, Terms, Value};
use rustc_hash::FxHashMap;

pub(crate) use self::levels::{Assignment, LevelList, Levels, SharedUniverses};
pub(crate) use self::symbols::{Builtins, Role, Symbols};
use self::term::{Parameters, Store, Translator};
use crate::export::{Export, Expression, Form, Id};
use crate::failure::Result;
use crate::standard::Standard;
use crate::universe::Universe;

/// A type. Sorts are so common that one that is spelt out is kept out of the kernel.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Type {
    Sort(Universe),
    Value(Value),
}

/// What belongs to one machine. The values are kept for as long as it lasts.
#[derive(Default)]
struct Values {
    store: Store,
    closed: FxHashMap<(Expression, Assignment), Value>,
    constants: FxHashMap<(Id, Assignment), Value>,
    sorts: FxHashMap<Universe, Value>,
    /// `A → B`, for the indices 1 and 0.
    arrow: Option<Term>,
}

/// No method reduces anything, so none is entered again from the kernel.
pub(crate) struct Encoding {
    export: Arc<Export>,
    standard: Arc<Standard>,
    pub(crate) symbols: Symbols,
    pub(crate) levels: Levels,
    values: Values,
}

impl Encoding {
    pub(crate) fn new(export: Arc<Export>, standard: Arc<Standard>, signature: &Signature) -> Self {
        let (symbols, levels) = (Symbols::new(signature), Levels::new(SharedUniverses::new()));
        Self { export, standard, symbols, levels, values: Values::default() }
    }

    pub(crate) fn universes(&self) -> SharedUniverses {
        self.levels.universes.clone()
    }

    /// A measure of what has been made for the current machine.
    pub(crate) fn size(&self) -> usize {
        self.values.store.terms.len() + self.values.closed.len() + self.values.constants.len()
    }

    /// Gets ready for a new machine. The signature stays.
    pub(crate) fn forget_values(&mut self) {
        self.values = Values::default();
        self.levels = Levels::new(self.universes());
    }

    pub(crate) fn terms(&self) -> &Terms {
        &self.values.store.terms
    }

    /// An expression as one of [`terms`](Self::terms).
    pub(crate) fn term(&mut self, expression: Expression, assignment: Assignment) -> Result<Term> {
        self.translate(assignment, |translator| translator.term(expression, 0))
    }

    /// The value of an expression. `environment` ends with the value of index 0.
    pub(crate) fn evaluate(
        &mut self,
        machine: &mut Machine,
        expression: Expression,
        mut assignment: Assignment,
        environment: &[Value],
    ) -> Result<Value> {
        let nodes = &self.export.expressions;
        let environment = &environment[environment.len() - nodes.loose_depth(expression)..];
        if let Form::Variable(_) = nodes.form(expression) {
            return Ok(environment[0]);
        }
        if !nodes.has_level_parameters(expression) {
            assignment = Assignment::EMPTY;
        }
        if environment.is_empty()
            && let Some(&known) = self.values.closed.get(&(expression, assignment))
        {
            return Ok(known);
        }
        let term = self.term(expression, assignment)?;
        let value = machine.evaluate(self.terms(), term, environment)?;
        if environment.is_empty() {
            self.values.closed.insert((expression, assignment), machine.keep(value));
        }
        Ok(value)
    }

    /// [`evaluate`](Self::evaluate), for a type.
    pub(crate) fn evaluate_type(
        &mut self,
        machine: &mut Machine,
        expression: Expression,
        assignment: Assignment,
        environment: &[Value],
    ) -> Result<Type> {
        match self.export.expressions.form(expression) {
            Form::Sort(level) => self.levels.value(&self.export, level, assignment).map(Type::Sort),
            _ => self.evaluate(machine, expression, assignment, environment).map(Type::Value),
        }
    }

    pub(crate) fn assign(&mut self, id: Id, levels: &[Universe]) -> Assignment {
        self.levels.assign(&self.export[id].levels, levels.iter().copied())
    }

    /// A declaration at some levels.
    pub(crate) fn constant(
        &mut self,
        machine: &mut Machine,
        id: Id,
        assignment: Assignment,
    ) -> Result<Value> {
        let key = (id, assignment);
        if let Some(&known) = self.values.constants.get(&key) {
            return Ok(known);
        }
        let head = self.translate(Assignment::EMPTY, |translator| Ok(translator.head(id)))?;
        let head = machine.evaluate(self.terms(), head, &[])?;
        let value = apply_to_levels(machine, head, &self.levels.values(assignment))?;
        let value = machine.keep(value);
        self.values.constants.insert(key, value);
        Ok(value)
    }

    pub(crate) fn sort(&mut self, machine: &mut Machine, level: Universe) -> Result<Value> {
        if let Some(&known) = self.values.sorts.get(&level) {
            return Ok(known);
        }
        let sort = machine.constant(self.symbols.builtins.sort)?;
        let value = apply_to_levels(machine, sort, &[level])?;
        let value = machine.keep(value);
        self.values.sorts.insert(level, value);
        Ok(value)
    }

    pub(crate) fn arrow(
        &mut self,
        machine: &mut Machine,
        domain: Value,
        codomain: Value,
    ) -> Result<Value> {
        let terms = &mut self.values.store.terms;
        let arrow = *self.values.arrow.get_or_insert_with(|| {
            let (pi, one) = (terms.constant(self.symbols.builtins.pi), terms.variable(1));
            let function = terms.typed_lambda("a", one, one);
            terms.apply_all(pi, [one, function])
        });
        Ok(machine.evaluate(terms, arrow, &[domain, codomain])?)
    }

    pub(crate) fn project(
        &mut self,
        machine: &mut Machine,
        structure: Id,
        field: u32,
        subject: Value,
    ) -> Result<Value> {
        let projection = self.symbols.projection(&self.export, structure, field)?;
        self.give_meanings()?;
        let projection = machine.constant(projection)?;
        Ok(machine.apply(projection, &[subject])?)
    }

    fn translate(
        &mut self,
        assignment: Assignment,
        make: impl FnOnce(&mut Translator<'_>) -> Result<Term>,
    ) -> Result<Term> {
        let term = make(&mut Translator {
            export: &self.export,
            standard: &self.standard,
            symbols: &mut self.symbols,
            levels: &mut self.levels,
            store: &mut self.values.store,
            assignment,
            parameters: Parameters::Assigned,
            has_lazy_successor: false,
        })?;
        self.give_meanings().map(|()| term)
    }

    /// Every constant must have its meaning before the kernel can meet it.
    fn give_meanings(&mut self) -> Result<()> {
        while let Some((id, constant)) = self.symbols.pending.pop() {
            let names = &self.export[id].levels;
            let mut translator = Translator {
                export: &self.export,
                standard: &self.standard,
                symbols: &mut self.symbols,
                assignment: self.levels.generic(names),
                levels: &mut self.levels,
                store: &mut Store::default(),
                parameters: Parameters::Bound(names.len()),
                has_lazy_successor: false,
            };
            definition::give_meaning(&mut translator, id, constant)?;
        }
        Ok(())
    }
}

fn apply_to_levels(machine: &mut Machine, head: Value, levels: &[Universe]) -> Result<Value> {
    if levels.is_empty() {
        return Ok(head);
    }
    let numbers = levels.iter().map(|level| machine.natural(u64::from(level.0)));
    let numbers = numbers.collect::<std::result::Result<Vec<_>, _>>()?;
    Ok(machine.apply(head, &numbers)?)
}
