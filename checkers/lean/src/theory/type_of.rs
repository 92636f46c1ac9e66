//! The types of values that are taken to be well typed.
//!
//! Each function gives `None` where it finds no type. That happens when conversion tries the
//! arguments of two applications that turn out to differ. It also happens to well-typed values:
//! conversion is not transitive, so a substitution can leave a sort stuck. So `None` means
//! "unknown", and must never permit anything.

use lamrho::{Machine, Unfold, Value};

use super::shape::{Applied, Bound, Shape, Theory};
use crate::encoding::Type;
use crate::export::{Form, Id};
use crate::failure::Result;
use crate::stack::deeper;
use crate::universe::Universe;

/// What the values of a type are.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Contents {
    Proofs,
    /// Its level is not zero, though it may be for some values of the level parameters.
    Data,
    /// Its sort was not found, so it may hold either.
    Unknown,
}

impl Theory {
    /// The type of a stuck application, or of a constructor's.
    pub(super) fn type_of(&self, machine: &mut Machine, value: Value) -> Result<Option<Type>> {
        let shape = self.shape(machine, value)?;
        self.type_of_shape(machine, value, &shape)
    }

    pub(super) fn type_of_shape(
        &self,
        machine: &mut Machine,
        value: Value,
        shape: &Shape,
    ) -> Result<Option<Type>> {
        match shape {
            Shape::Variable(view) => {
                let head = machine.head(value, Unfold::Definitions)?;
                let Some(type_) = machine.variable_domain(head)? else { return Ok(None) };
                self.result_type(machine, Type::Value(type_), view.arguments())
            }
            Shape::Constant(applied) => {
                let levels = self.levels(machine, applied)?;
                self.constant_type(machine, applied.id, &levels, applied.arguments())
            }
            &Shape::Projection { structure, field, ref view } => {
                let subject = view.arguments()[0];
                let Some(type_) = deeper(|| self.type_of(machine, subject))? else {
                    return Ok(None);
                };
                let found = self.as_constant(machine, type_)?;
                let Some(type_) = found.filter(|type_| type_.id == structure) else {
                    return Ok(None);
                };
                let Some(type_) = self.field_type(machine, &type_, field, subject)? else {
                    return Ok(None);
                };
                self.result_type(machine, type_, &view.arguments()[1..])
            }
            &Shape::Exposed(major) => deeper(|| self.type_of(machine, major)),
            _ => Ok(None),
        }
    }

    /// The type of a declaration that is applied to `arguments`.
    pub(crate) fn constant_type(
        &self,
        machine: &mut Machine,
        id: Id,
        levels: &[Universe],
        arguments: &[Value],
    ) -> Result<Option<Type>> {
        let (mut type_, mut taken) = (self.export[id].type_, 0);
        while taken < arguments.len()
            && let Form::Pi(binder) = self.export.expressions.form(type_)
        {
            (type_, taken) = (binder.body, taken + 1);
        }
        let mut encoding = self.encoding();
        let assignment = encoding.assign(id, levels);
        let type_ = encoding.evaluate_type(machine, type_, assignment, &arguments[..taken])?;
        drop(encoding);
        self.result_type(machine, type_, &arguments[taken..])
    }

    pub(crate) fn has_type(
        &self,
        machine: &mut Machine,
        id: Id,
        levels: &[Universe],
        expected: Value,
    ) -> Result<bool> {
        match self.constant_type(machine, id, levels, &[])? {
            Some(found) => self.are_equal(machine, found, Type::Value(expected)),
            None => Ok(false),
        }
    }

    fn result_type(
        &self,
        machine: &mut Machine,
        mut type_: Type,
        arguments: &[Value],
    ) -> Result<Option<Type>> {
        for &argument in arguments {
            let Some((_, codomain)) = self.as_pi(machine, type_)? else { return Ok(None) };
            type_ = Type::Value(machine.apply(codomain, &[argument])?);
        }
        Ok(Some(type_))
    }

    /// The type of a field of `subject`, whose own type is `structure`.
    pub(crate) fn field_type(
        &self,
        machine: &mut Machine,
        structure: &Applied,
        field: u32,
        subject: Value,
    ) -> Result<Option<Type>> {
        let nodes = &self.export.expressions;
        let Some((id, constructor)) = self.export.only_constructor(structure.id) else {
            return Ok(None);
        };
        let Some(parameters) = structure.arguments().get(..constructor.parameters) else {
            return Ok(None);
        };
        let (binders, _) = nodes.telescope(self.export[id].type_);
        let Some([earlier @ .., own]) = binders[parameters.len()..].get(..=field as usize) else {
            return Ok(None);
        };
        let levels = self.levels(machine, structure)?;
        let (mut encoding, mut environment) = (self.encoding(), parameters.to_vec());
        for (position, &binder) in (0..).zip(earlier) {
            // The value of a variable that is not used only holds its place.
            environment.push(match nodes.may_depend(binder) {
                true => encoding.project(machine, structure.id, position, subject)?,
                false => subject,
            });
        }
        let assignment = encoding.assign(id, &levels);
        encoding.evaluate_type(machine, own.domain, assignment, &environment).map(Some)
    }

    /// The level of the sort that a type belongs to.
    pub(crate) fn level_of(&self, machine: &mut Machine, type_: Type) -> Result<Option<Universe>> {
        let value = match type_ {
            Type::Sort(level) => return self.universes.lock().successor(level).map(Some),
            Type::Value(value) => value,
        };
        // A definition has its sort in its type, however costly it is to unfold.
        match self.shape_with(machine, value, Unfold::Nothing)? {
            Shape::Sort(level) => self.level_of(machine, Type::Sort(level)),
            Shape::Pi { domain, codomain } => deeper(|| {
                let variable = Bound::new(machine, "x", domain)?;
                let body = machine.apply(codomain, &[variable.value])?;
                let body = self.level_of(machine, Type::Value(body))?;
                let Some(body) = body.filter(|&level| level != Universe::ZERO) else {
                    return Ok(body);
                };
                let Some(domain) = self.level_of(machine, Type::Value(domain))? else {
                    return Ok(None);
                };
                self.universes.impredicative_max(domain, body).map(Some)
            }),
            shape => match self.type_of_shape(machine, value, &shape)? {
                Some(sort) => self.as_sort(machine, sort),
                None => Ok(None),
            },
        }
    }

    pub(crate) fn contents(&self, machine: &mut Machine, type_: Type) -> Result<Contents> {
        Ok(match self.level_of(machine, type_)? {
            Some(Universe::ZERO) => Contents::Proofs,
            Some(_) => Contents::Data,
            None => Contents::Unknown,
        })
    }
}
