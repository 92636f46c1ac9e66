//! Brings out the constructor of a major premise that the kernel has found stuck.

use lamrho::{Machine, Value};

use super::shape::{Applied, Shape, Theory};
use super::type_of::Contents;
use crate::export::{Kind, Quotient};
use crate::failure::Result;
use crate::stack::deeper;

impl Theory {
    /// A constructor's application that is equal to `major`, if one can be found.
    pub(super) fn expose(&self, machine: &mut Machine, major: Value) -> Result<Option<Value>> {
        if self.is_constructed(machine, major)? {
            return Ok(Some(major));
        }
        if let Some(constructed) = self.construct_by_type(machine, major)? {
            return Ok(Some(constructed));
        }
        let Some(unfolded) = self.unfold_theorems(machine, major)? else { return Ok(None) };
        Ok(self.is_constructed(machine, unfolded)?.then_some(unfolded))
    }

    fn is_constructed(&self, machine: &mut Machine, value: Value) -> Result<bool> {
        let Shape::Constant(applied) = self.shape(machine, value)? else { return Ok(false) };
        let kind = &self.export[applied.id].kind;
        Ok(matches!(kind, Kind::Constructor(_) | Kind::Quotient(Quotient::Constructor)))
    }

    /// K, for a proposition with one constructor and no field, and eta, for other structures.
    fn construct_by_type(&self, machine: &mut Machine, major: Value) -> Result<Option<Value>> {
        let Some(type_) = self.type_of(machine, major)? else { return Ok(None) };
        let Some(family) = self.as_constant(machine, type_)? else { return Ok(None) };
        let Some((id, constructor)) = self.export.only_constructor(family.id) else {
            return Ok(None);
        };
        let Some(parameters) = family.arguments().get(..constructor.parameters) else {
            return Ok(None);
        };
        let (levels, mut arguments) = (self.levels(machine, &family)?, parameters.to_vec());
        let is_allowed = match self.contents(machine, type_)? {
            Contents::Proofs if constructor.fields == 0 => {
                match self.constant_type(machine, id, &levels, parameters)? {
                    Some(own) => self.are_equal(machine, own, type_)?,
                    None => false,
                }
            }
            Contents::Data => self.export.structure(family.id).is_some(),
            Contents::Proofs | Contents::Unknown => false,
        };
        if !is_allowed {
            return Ok(None);
        }
        for field in 0..constructor.fields as u32 {
            arguments.push(self.encoding().project(machine, family.id, field, major)?);
        }
        self.apply(machine, id, &levels, &arguments).map(Some)
    }

    /// Unfolds the theorems that a value is stuck on, if it is stuck on any.
    fn unfold_theorems(&self, machine: &mut Machine, value: Value) -> Result<Option<Value>> {
        let mut unfolded = None;
        while let Some(next) = deeper(|| self.unblock(machine, unfolded.unwrap_or(value)))? {
            unfolded = Some(next);
        }
        Ok(unfolded)
    }

    fn unblock(&self, machine: &mut Machine, value: Value) -> Result<Option<Value>> {
        match self.shape(machine, value)? {
            Shape::Constant(applied) => match &self.export[applied.id].kind {
                Kind::Theorem { .. } | Kind::Definition { .. } => {
                    let Some(value) = self.export.proof(applied.id) else { return Ok(None) };
                    let levels = self.levels(machine, &applied)?;
                    let mut encoding = self.encoding();
                    let assignment = encoding.assign(applied.id, &levels);
                    let proof = encoding.evaluate(machine, value, assignment, &[])?;
                    Ok(Some(machine.apply(proof, applied.arguments())?))
                }
                Kind::Recursor(recursor) if !recursor.rules.is_empty() => {
                    self.unblock_major(machine, &applied, recursor.fixed() + recursor.indices)
                }
                Kind::Quotient(part @ (Quotient::Lift | Quotient::Induction)) => {
                    self.unblock_major(machine, &applied, part.major_position())
                }
                _ => Ok(None),
            },
            Shape::Projection { structure, field, view } => {
                let Some(subject) = self.unfold_theorems(machine, view.arguments()[0])? else {
                    return Ok(None);
                };
                let field = self.encoding().project(machine, structure, field, subject)?;
                Ok(Some(machine.apply(field, &view.arguments()[1..])?))
            }
            _ => Ok(None),
        }
    }

    fn unblock_major(
        &self,
        machine: &mut Machine,
        eliminator: &Applied,
        position: usize,
    ) -> Result<Option<Value>> {
        let mut arguments = eliminator.arguments().to_vec();
        let Some(major) = arguments.get_mut(position) else { return Ok(None) };
        let Some(constructed) = self.expose(machine, *major)? else { return Ok(None) };
        *major = constructed;
        let levels = self.levels(machine, eliminator)?;
        self.apply(machine, eliminator.id, &levels, &arguments).map(Some)
    }
}
