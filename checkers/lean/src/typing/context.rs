//! Local variables, and what is known about expressions among them.
//!
//! A context is numbered by its parent's number and its last binder. So the same binders, entered
//! again, have the same variables, and what was found under them holds again: in the type and the
//! proof of a theorem, and in the theorems after it.

use lamrho::{Machine, Value};
use rustc_hash::FxHashMap;

use crate::encoding::{Assignment, LevelList, Type};
use crate::export::{Binder, Entry, Export, Expression, Id, Name};
use crate::failure::{Failure, Result, require};
use crate::notation::Notation;
use crate::theory::{Bound, Kernel, Theory};

/// The empty context has the number of its assignment of levels, and the others have higher ones.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Place(u32);

const FIRST_INNER_PLACE: u32 = 1 << 31;

/// An expression, and as much of a context as its meaning can depend on.
pub(super) type Key = (Expression, Place);

#[derive(Clone, Copy)]
struct Entered {
    place: Place,
    value: Value,
    type_: Type,
}

/// A constant at some levels.
#[derive(Clone, Copy)]
pub(super) struct Instance {
    pub(super) id: Id,
    pub(super) assignment: Assignment,
    pub(super) value: Value,
}

/// Only what has been checked is here. The handles belong to a scope that outlives it.
#[derive(Default)]
pub(crate) struct Memory {
    /// By parent, domain and, for a `let`, value.
    contexts: FxHashMap<(Place, Expression, Option<Expression>), Entered>,
    places: u32,
    pub(super) inferred: FxHashMap<Key, Type>,
    /// The types that functions were checked against. Such a type may mention any variable of the
    /// context of that check, so it is good in that context only.
    pub(super) checked: FxHashMap<Key, (Place, Type)>,
    pub(super) values: FxHashMap<Key, Value>,
    instances: FxHashMap<Key, Instance>,
}

impl Memory {
    pub(crate) fn size(&self) -> usize {
        self.places as usize + self.inferred.len() + self.checked.len() + self.values.len()
    }

    pub(crate) fn clear(&mut self) {
        self.contexts.clear();
        self.places = 0;
        self.inferred.clear();
        self.checked.clear();
        self.values.clear();
        self.instances.clear();
    }

    fn new_place(&mut self) -> Place {
        self.places += 1;
        Place(FIRST_INNER_PLACE + self.places)
    }
}

struct Local {
    name: Name,
    type_: Type,
    /// The context from which it was entered.
    outer: Place,
}

pub(crate) struct Context<'a> {
    pub(crate) export: &'a Export,
    pub(crate) theory: &'a Theory,
    pub(crate) kernel: &'a Kernel,
    pub(crate) machine: &'a mut Machine,
    pub(super) memory: &'a mut Memory,
    level_names: &'a [Name],
    pub(super) assignment: Assignment,
    pub(super) place: Place,
    locals: Vec<Local>,
    /// The value of each local.
    pub(super) environment: Vec<Value>,
}

impl<'a> Context<'a> {
    pub(crate) fn new(
        kernel: &'a Kernel,
        machine: &'a mut Machine,
        memory: &'a mut Memory,
    ) -> Self {
        Self {
            export: &kernel.theory.export,
            theory: &kernel.theory,
            kernel,
            machine,
            memory,
            level_names: &[],
            assignment: Assignment::EMPTY,
            place: Place(Assignment::EMPTY.0),
            locals: Vec::new(),
            environment: Vec::new(),
        }
    }

    /// Empties the context, and takes on the level parameters of a declaration.
    pub(crate) fn start(&mut self, id: Id) {
        self.level_names = &self.export[id].levels;
        self.assignment = self.theory.encoding().levels.generic(self.level_names);
        self.place = Place(self.assignment.0);
        self.locals.clear();
        self.environment.clear();
    }

    #[inline]
    pub(super) fn key(&self, expression: Expression) -> Key {
        let nodes = &self.export.expressions;
        let place = match nodes.loose_depth(expression) {
            0 if nodes.has_level_parameters(expression) => Place(self.assignment.0),
            0 => Place(Assignment::EMPTY.0),
            _ => self.place,
        };
        (expression, place)
    }

    pub(super) fn local_type(&self, index: u32) -> Type {
        self.locals[self.locals.len() - 1 - index as usize].type_
    }

    /// Goes under a binder whose domain and value have been checked.
    pub(super) fn enter(
        &mut self,
        binder: Binder,
        definition: Option<Expression>,
        type_: impl FnOnce(&mut Self) -> Result<Type>,
        value: impl FnOnce(&mut Self, Type) -> Result<Value>,
    ) -> Result<(Value, Type)> {
        let key = (self.place, binder.domain, definition);
        let entered = match self.memory.contexts.get(&key) {
            Some(&entered) => entered,
            None => {
                let type_ = type_(self)?;
                let entered =
                    Entered { value: value(self, type_)?, type_, place: self.memory.new_place() };
                self.memory.contexts.insert(key, entered);
                entered
            }
        };
        self.push(binder.name, entered);
        Ok((entered.value, entered.type_))
    }

    /// Goes under a binder with a variable that was made elsewhere.
    pub(crate) fn enter_with(&mut self, name: Name, variable: Bound) {
        let place = self.memory.new_place();
        self.push(
            name,
            Entered { place, value: variable.value, type_: Type::Value(variable.type_) },
        );
    }

    fn push(&mut self, name: Name, Entered { place, value, type_ }: Entered) {
        self.locals.push(Local { name, type_, outer: self.place });
        self.environment.push(value);
        self.place = place;
    }

    pub(super) fn leave(&mut self) {
        self.place = self.locals.pop().expect("a binder was entered").outer;
        self.environment.pop();
    }

    /// The declaration of a name, which must come before the one that is being checked.
    pub(crate) fn resolve(&self, name: Name) -> Result<Id> {
        self.export.lookup(name).filter(|&id| id < self.kernel.visible()).ok_or_else(|| {
            let name = self.export.names.show(name);
            Failure::rejected(format!("`{name}` is not declared at this point"))
        })
    }

    /// Checks the expression `name.{levels}`.
    pub(super) fn instance(
        &mut self,
        expression: Expression,
        name: Name,
        levels: Entry,
    ) -> Result<Instance> {
        let key = self.key(expression);
        if let Some(&known) = self.memory.instances.get(&key) {
            return Ok(known);
        }
        let (id, levels) = (self.resolve(name)?, self.export.expressions.level_list(levels));
        let (count, given) = (self.export[id].levels.len(), levels.len());
        require!(
            given == count,
            "`{}` takes {count} levels, and has {given}",
            self.export.show(id)
        );
        let mut encoding = self.theory.encoding();
        let levels =
            levels.iter().map(|&level| encoding.levels.value(self.export, level, self.assignment));
        let levels = levels.collect::<Result<LevelList>>()?;
        let value = encoding.constant(self.machine, id, &levels)?;
        let instance = Instance { id, assignment: encoding.assign(id, &levels), value };
        self.memory.instances.insert(key, instance);
        Ok(instance)
    }

    fn notation(&self) -> Notation<'a> {
        let names = self.locals.iter().map(|local| self.export.names.hint(local.name));
        Notation::new(self.theory, self.level_names, names)
    }

    pub(crate) fn show(&mut self, type_: Type) -> String {
        self.notation().type_(self.machine, type_, &self.environment)
    }

    pub(crate) fn show_expression(&self, expression: Expression) -> String {
        self.notation().expression(expression, self.assignment)
    }

    /// The failure of a term whose type is not what `expected` describes.
    #[cold]
    pub(super) fn mismatch(&mut self, term: Expression, found: Type, expected: &str) -> Failure {
        let (term, found) = (self.show_expression(term), self.show(found));
        Failure::rejected(format!(
            "type mismatch\n      term: {term}\n  has type: {found}\n  expected: {expected}"
        ))
    }
}
