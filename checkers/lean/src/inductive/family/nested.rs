//! Takes the nested members of a family from the motives of its first recursor.

use lamrho::Value;

use super::{Analysis, Family};
use crate::encoding::{LevelList, Type};
use crate::export::Id;
use crate::failure::{Failure, Result, require};
use crate::inductive::claims;
use crate::inductive::occurrence::is_within;
use crate::theory::{Applied, Bound};
use crate::universe::Universe;

impl Analysis<'_, '_> {
    /// Each recursor beyond those of the declared types has a motive about a nested type.
    pub(super) fn add_nested_members(&mut self) -> Result<()> {
        let (export, theory, block) = (self.context.export, self.context.theory, self.block);
        let (declared, count) = (self.declared_count(), Id::each(&block.recursors).count());
        if count <= declared {
            return Ok(());
        }
        let recursor = claims::recursor(export, block, 0)?;
        self.context.start(recursor);
        self.context.infer_level(export[recursor].type_)?;
        let levels: LevelList =
            (0..export[recursor].levels.len()).map(Universe::parameter).collect();
        let parameters = Bound::values(&self.family.parameters);
        let mut type_ = self.instantiate(recursor, &levels, &parameters)?;
        let (binders, _) = export.expressions.telescope(export[recursor].type_);
        for member in 0..count {
            let motive = self.open(&mut type_)?;
            if member < declared {
                continue;
            }
            self.nested.push(claims::recursor(export, block, member)?);
            let spelling = binders.get(parameters.len() + member).map(|binder| binder.domain);
            let applied = match motive.filter(|_| export.mentions(spelling, &block.types)) {
                Some(motive) => self.nested_subject(motive)?,
                None => None,
            };
            let Some((applied, own)) = applied else {
                let (position, name) = (member + 1, export.show(recursor));
                return Err(Failure::rejected(format!(
                    "motive {position} of `{name}` is not about a nested type"
                )));
            };
            let levels = theory.levels(self.context.machine, &applied)?;
            self.add_member(applied.id, levels, own)?;
        }
        self.scope.truncate(parameters.len());
        Ok(())
    }

    /// The type that a motive is about, with its parameters, if it is an earlier inductive type
    /// and they have no variables but the parameters of the family.
    fn nested_subject(&mut self, motive: Bound) -> Result<Option<(Applied, Vec<Value>)>> {
        let (mut type_, mut subject) = (Type::Value(motive.type_), None);
        while let Some(variable) = self.open(&mut type_)? {
            subject = Some(Type::Value(variable.type_));
        }
        let (Some(subject), machine) = (subject, &mut *self.context.machine) else {
            return Ok(None);
        };
        let applied = self.context.theory.as_constant(machine, subject)?;
        let Some(applied) = applied.filter(|applied| applied.id < self.block.types.start) else {
            return Ok(None);
        };
        let nested = self.context.export.inductive(applied.id);
        let Some(parameters) = nested.and_then(|it| applied.arguments().get(..it.parameters))
        else {
            return Ok(None);
        };
        let parameters = parameters.to_vec();
        for &parameter in &parameters {
            if !is_within(machine, parameter, &self.scope[..self.family.parameters.len()])? {
                return Ok(None);
            }
        }
        Ok(Some((applied, parameters)))
    }

    /// A nested type must be a field's, or at least be spelt in a constructor of another type. The
    /// types that are mutual with it count as one.
    pub(super) fn check_nesting_is_used(&self) -> Result<()> {
        let (export, Family { members, cases, .. }) = (self.context.export, &self.family);
        for member in &members[self.declared_count()..] {
            let mutual = &self.claims(member.inductive).mutual;
            let is_mutual = |member: usize| mutual.contains(&members[member].inductive);
            let others = cases.iter().filter(|case| !is_mutual(case.result.member));
            let mut recursions = others.clone().flat_map(|case| &case.recursions);
            require!(
                recursions.any(|recursion| is_mutual(recursion.target.member))
                    || export.mentions(others.map(|case| export[case.constructor].type_), mutual),
                "`{}` has a recursor here, but is not nested",
                export.show(member.inductive)
            );
        }
        Ok(())
    }
}
