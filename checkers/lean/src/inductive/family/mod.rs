//! Takes an inductive declaration apart, and checks its positivity and universes.
//!
//! The *members* of a family are the declared types, and then each earlier type at each list of
//! parameters with which it is nested, such as `List Tree`. All obey the rules of mutual types.
//! Two nested members may be equal.

mod nested;

use lamrho::graph::Vertex;

use super::claims;
use super::occurrence::mentions;
use crate::export::{Block, Export, Id, Inductive};
use crate::failure::{Failure, Result, require};
use crate::levels::LevelList;
use crate::theory::value::{Applied, as_constant, as_product, as_sort, declared_type};
use crate::theory::{Kernel, level_of};
use crate::universe::Universe;

pub(super) struct Family {
    pub(super) parameters: Vec<Vertex>,
    pub(super) members: Vec<Member>,
    /// The constructors of each member in turn.
    pub(super) cases: Vec<Case>,
    pub(super) level: Universe,
}

#[derive(Clone)]
pub(super) struct Member {
    pub(super) inductive: Id,
    pub(super) levels: LevelList,
    pub(super) parameters: Vec<Vertex>,
    pub(super) indices: Vec<Vertex>,
}

/// A member at some indices.
pub(super) struct Target {
    pub(super) member: usize,
    pub(super) indices: Vec<Vertex>,
}

pub(super) struct Case {
    pub(super) constructor: Id,
    pub(super) fields: Vec<Vertex>,
    /// Whether each field is a proof.
    pub(super) are_proofs: Vec<bool>,
    pub(super) recursions: Vec<Recursion>,
    pub(super) result: Target,
}

/// A field whose type is `(binders) → target`.
pub(super) struct Recursion {
    pub(super) field: usize,
    pub(super) binders: Vec<Vertex>,
    pub(super) target: Target,
}

/// The types and constructors must have been checked to be types.
pub(super) fn analyse(
    kernel: &mut Kernel,
    export: &Export,
    block: &Block,
    levels: &[Universe],
) -> Result<Family> {
    let family = Family {
        parameters: Vec::new(),
        members: Vec::new(),
        cases: Vec::new(),
        level: Universe::ZERO,
    };
    let mut analysis = Analysis { kernel, export, block, family, nested: Vec::new() };
    analysis.open_parameters(levels)?;
    let parameters = analysis.family.parameters.clone();
    for id in Id::each(&block.types) {
        analysis.add_member(id, levels.into(), parameters.clone())?;
    }
    analysis.add_nested_members()?;
    for member in 0..analysis.family.members.len() {
        let id = analysis.family.members[member].inductive;
        for &constructor in &analysis.claims(id).constructors {
            let case = analysis.case(member, constructor)?;
            analysis.family.cases.push(case);
        }
    }
    analysis.check_nesting_is_used()?;
    Ok(analysis.family)
}

struct Analysis<'a> {
    kernel: &'a mut Kernel,
    export: &'a Export,
    block: &'a Block,
    family: Family,
    /// The recursor of each nested member.
    nested: Vec<Id>,
}

impl<'a> Analysis<'a> {
    fn claims(&self, id: Id) -> &'a Inductive {
        self.export.inductive(id).expect("a member is an inductive type")
    }

    /// If the type is a Π, makes it its codomain at a new variable. Gives that and its type.
    fn open(&mut self, type_: &mut Vertex) -> Result<Option<[Vertex; 2]>> {
        let Some(product) = as_product(self.kernel, *type_)? else { return Ok(None) };
        let domain = self.kernel.domain(product)?;
        let variable = self.kernel.fresh(domain)?;
        *type_ = self.kernel.instantiate(product, variable)?;
        Ok(Some([variable, domain]))
    }

    fn mentions_family(&mut self, value: Vertex) -> Result<bool> {
        mentions(self.kernel, value, &self.block.types)
    }

    fn open_parameters(&mut self, levels: &[Universe]) -> Result<()> {
        let first = self.block.types.start;
        let (mut type_, count) =
            (declared_type(self.kernel, first, levels)?, self.claims(first).parameters);
        for _ in 0..count {
            let Some([parameter, _]) = self.open(&mut type_)? else {
                return Err(Failure::rejected(format!(
                    "its type does not have {count} parameters"
                )));
            };
            self.family.parameters.push(parameter);
        }
        Ok(())
    }

    /// The type of a member or of one of its constructors, after the parameters.
    fn instantiate(
        &mut self,
        id: Id,
        levels: &[Universe],
        parameters: &[Vertex],
    ) -> Result<Vertex> {
        let mut type_ = declared_type(self.kernel, id, levels)?;
        // The parameters of a nested type were checked with the field in which it occurs.
        let is_own = id >= self.block.types.start;
        let misfit = || {
            let name = self.export.show(id);
            Failure::rejected(format!(
                "`{name}` does not start with the parameters of the declaration"
            ))
        };
        for &parameter in parameters {
            let product = as_product(self.kernel, type_)?.ok_or_else(misfit)?;
            let [domain, codomain] = self.kernel.split(product, parameter)?;
            if is_own {
                let own = self.kernel.variable_domain(parameter).ok_or_else(misfit)?;
                self.kernel.compare(domain, own)?.then_some(()).ok_or_else(misfit)?;
            }
            type_ = codomain;
        }
        Ok(type_)
    }

    fn add_member(
        &mut self,
        inductive: Id,
        levels: LevelList,
        parameters: Vec<Vertex>,
    ) -> Result<()> {
        let (name, claims) = (self.export.show(inductive), self.claims(inductive));
        require!(
            claims.parameters == parameters.len(),
            "`{name}` has the wrong number of parameters"
        );
        let mut type_ = self.instantiate(inductive, &levels, &parameters)?;
        let mut indices = Vec::new();
        while let Some([index, domain]) = self.open(&mut type_)? {
            require!(
                !self.mentions_family(domain)?,
                "an index of `{name}` is of a type being declared"
            );
            indices.push(index);
        }
        let Some(level) = as_sort(self.kernel, type_)? else {
            return Err(Failure::rejected(format!("the type of `{name}` does not end in a sort")));
        };
        require!(indices.len() == claims.indices, "`{name}` has {} indices", indices.len());
        if self.family.members.is_empty() {
            self.family.level = level;
        }
        require!(level == self.family.level, "`{name}` is not in the universe of the other types");
        self.family.members.push(Member { inductive, levels, parameters, indices });
        Ok(())
    }

    fn declared_count(&self) -> usize {
        Id::each(&self.block.types).count()
    }

    fn case(&mut self, member: usize, constructor: Id) -> Result<Case> {
        let export = self.export;
        let Member { levels, parameters, .. } = self.family.members[member].clone();
        let mut type_ = self.instantiate(constructor, &levels, &parameters)?;
        let calls = match self.nested.is_empty() {
            true => Vec::new(),
            false => {
                claims::calls(export, claims::recursor(export, self.block, member)?, constructor)
            }
        };
        let (mut fields, mut are_proofs, mut recursions) = (Vec::new(), Vec::new(), Vec::new());
        while let Some([field, domain]) = self.open(&mut type_)? {
            let position = fields.len();
            let place = || format!("field {} of `{}`", position + 1, export.show(constructor));
            let level = level_of(self.kernel, domain)?;
            let limit = self.family.level;
            let fits = |level| {
                limit == Universe::ZERO
                    || self.kernel.theory().levels.universes.is_at_most(level, limit)
            };
            require!(level.is_some_and(fits), "{} is in too large a universe", place());
            let callee = calls.get(position).copied().flatten();
            let claimed = self.nested.iter().position(|&recursor| Some(recursor) == callee);
            let claimed = claimed.map(|nested| self.declared_count() + nested);
            recursions.extend(self.recursion(position, domain, claimed, &place)?);
            are_proofs.push(level == Some(Universe::ZERO));
            fields.push(field);
        }
        let result = match as_constant(self.kernel, type_)? {
            Some(applied) => self.as_member(member, &applied)?,
            None => None,
        };
        let Some(result) = result else {
            return Err(Failure::rejected(format!(
                "`{}` must give its type at the same levels and parameters, and at indices that do not mention it",
                export.show(constructor)
            )));
        };
        Ok(Case { constructor, fields, are_proofs, recursions, result })
    }

    /// Checks that the family occurs in a field's type only strictly positively, and tells how.
    ///
    /// `claimed` is the nested member that the export takes the field for. It decides between equal
    /// members, and counts even if reduction takes the family out of it.
    fn recursion(
        &mut self,
        field: usize,
        type_: Vertex,
        claimed: Option<usize>,
        place: &impl Fn() -> String,
    ) -> Result<Option<Recursion>> {
        if claimed.is_none() && !self.mentions_family(type_)? {
            return Ok(None);
        }
        let (mut type_, mut binders) = (type_, Vec::new());
        while let Some([binder, domain]) = self.open(&mut type_)? {
            require!(!self.mentions_family(domain)?, "{} has a non-positive occurrence", place());
            binders.push(binder);
        }
        let result = self.kernel.force(type_)?;
        let applied = as_constant(self.kernel, type_)?;
        let mut target = match (&applied, claimed) {
            (Some(applied), Some(member)) => self.as_member(member, applied)?,
            _ => None,
        };
        if target.is_none() && self.mentions_family(result)? {
            target = Some(self.target(applied.as_ref(), place)?);
        }
        Ok(target.map(|target| Recursion { field, binders, target }))
    }

    /// The first member that a type is.
    fn target(&mut self, applied: Option<&Applied>, place: &impl Fn() -> String) -> Result<Target> {
        let mut reason = format!("{} has an invalid occurrence of a type being declared", place());
        if let Some(applied) = applied {
            for member in 0..self.family.members.len() {
                if let Some(target) = self.as_member(member, applied)? {
                    return Ok(target);
                }
            }
            let export = self.export;
            if applied.id < self.block.types.start && export.inductive(applied.id).is_some() {
                reason +=
                    &format!(", or its nesting in `{}` has no recursor", export.show(applied.id));
            }
        }
        Err(Failure::rejected(reason))
    }

    fn as_member(&mut self, member: usize, applied: &Applied) -> Result<Option<Target>> {
        let own = &self.family.members[member];
        if own.inductive != applied.id
            || applied.arguments.len() != own.parameters.len() + own.indices.len()
            || applied.levels != own.levels
        {
            return Ok(None);
        }
        let (parameters, indices) = applied.arguments.split_at(own.parameters.len());
        for (&found, &expected) in parameters.iter().zip(&own.parameters) {
            // A declared type takes the very parameters, and not just equal terms.
            let fits = match self.block.types.contains(&own.inductive) {
                true => self.kernel.reduce(found)? == expected,
                false => self.kernel.compare(found, expected)?,
            };
            if !fits {
                return Ok(None);
            }
        }
        for &index in indices {
            if self.mentions_family(index)? {
                return Ok(None);
            }
        }
        Ok(Some(Target { member, indices: indices.to_vec() }))
    }
}
