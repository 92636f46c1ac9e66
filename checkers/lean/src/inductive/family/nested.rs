//! Takes the nested members of a family from the motives of its first recursor.

use lamrho::graph::Vertex;

use super::{Analysis, Family};
use crate::export::Id;
use crate::failure::{Failure, Result, require};
use crate::inductive::claims;
use crate::inductive::occurrence::is_within;
use crate::theory::value::{self, Applied, as_constant};
use crate::typing;

impl Analysis<'_> {
    /// Each recursor beyond those of the declared types has a motive about a nested type.
    pub(super) fn add_nested_members(&mut self) -> Result<()> {
        let (export, block) = (self.export, self.block);
        let (declared, count) = (self.declared_count(), Id::each(&block.recursors).count());
        if count <= declared {
            return Ok(());
        }
        let recursor = claims::recursor(export, block, 0)?;
        let generic = self.kernel.theory_mut().start(recursor);
        let whole = value::evaluate(self.kernel, export[recursor].type_, generic)?;
        typing::infer_level(self.kernel, whole)?;
        let (levels, parameters) =
            (self.kernel.theory().levels.values(generic), self.family.parameters.clone());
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
                Some([_, motive]) => self.nested_subject(motive)?,
                None => None,
            };
            let Some((applied, own)) = applied else {
                let (position, name) = (member + 1, export.show(recursor));
                return Err(Failure::rejected(format!(
                    "motive {position} of `{name}` is not about a nested type"
                )));
            };
            self.add_member(applied.id, applied.levels, own)?;
        }
        Ok(())
    }

    /// The type that a motive is about, with its parameters, if it is an earlier inductive type
    /// and they have no variables but the parameters of the family.
    fn nested_subject(&mut self, mut motive: Vertex) -> Result<Option<(Applied, Vec<Vertex>)>> {
        let mut subject = None;
        while let Some([_, domain]) = self.open(&mut motive)? {
            subject = Some(domain);
        }
        let Some(subject) = subject else { return Ok(None) };
        let applied = as_constant(self.kernel, subject)?;
        let Some(applied) = applied.filter(|applied| applied.id < self.block.types.start) else {
            return Ok(None);
        };
        let nested = self.export.inductive(applied.id);
        let Some(parameters) = nested.and_then(|it| applied.arguments.get(..it.parameters)) else {
            return Ok(None);
        };
        let parameters = parameters.to_vec();
        for &parameter in &parameters {
            if !is_within(self.kernel, parameter, &self.family.parameters)? {
                return Ok(None);
            }
        }
        Ok(Some((applied, parameters)))
    }

    /// A nested type must be a field's, or at least be spelt in a constructor of another type. The
    /// types that are mutual with it count as one.
    pub(super) fn check_nesting_is_used(&self) -> Result<()> {
        let (export, Family { members, cases, .. }) = (self.export, &self.family);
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
