//! Derives the recursors of a family, and compares the export's with them.
//!
//! ```text
//! motiveₖ : (indices) → (t : memberₖ indices) → Sort u
//! minor   : (fields) → (hypotheses) → motive indices (constructor fields)
//! recₖ    : (parameters) → (motives) → (minors) → (indices) → (t : memberₖ indices) → motiveₖ indices t
//!
//! recₖ … (constructor fields)  ⟶  minor fields (fun xs => recⱼ … indices (field xs)) …
//! ```

use lamrho::Value;

use super::claims;
use super::family::{Case, Family, Recursion, Target};
use crate::encoding::Type;
use crate::export::{Binder, Block, Expression, Form, Id, LevelForm, Recursor, Rule};
use crate::failure::{Failure, Result, require};
use crate::theory::Bound;
use crate::typing::Context;
use crate::universe::Universe;

pub(super) struct Derived<'f> {
    family: &'f Family,
    block: &'f Block,
    /// For each member: its recursor in the export, a variable of its type, and its motive.
    recursors: Vec<Id>,
    majors: Vec<Bound>,
    motives: Vec<Bound>,
    /// The parameters, the motives and the minor premises.
    fixed: Vec<Bound>,
}

impl<'f> Derived<'f> {
    /// `level` is that of the motives.
    pub(super) fn new(
        context: &mut Context<'_>,
        block: &'f Block,
        family: &'f Family,
        level: Universe,
    ) -> Result<Self> {
        let recursors = find_recursors(context, block, family)?;
        let (theory, machine) = (context.theory, &mut *context.machine);
        let sort = theory.value(machine, Type::Sort(level))?;
        let (mut majors, mut motives) = (Vec::new(), Vec::new());
        for member in &family.members {
            let arguments = [&member.parameters[..], &Bound::values(&member.indices)].concat();
            let type_ = theory.apply(machine, member.inductive, &member.levels, &arguments)?;
            let major = Bound::new(machine, "t", type_)?;
            let motive = theory.pi(machine, &[&member.indices[..], &[major]].concat(), sort)?;
            majors.push(major);
            motives.push(Bound::new(machine, "motive", motive)?);
        }
        let fixed = [&family.parameters[..], &motives].concat();
        let mut derived = Self { family, block, recursors, majors, motives, fixed };
        for case in &family.cases {
            let minor = derived.minor(context, case)?;
            derived.fixed.push(minor);
        }
        Ok(derived)
    }

    fn motive(&self, context: &mut Context<'_>, target: &Target, subject: Value) -> Result<Value> {
        let arguments = [&target.indices[..], &[subject]].concat();
        Ok(context.machine.apply(self.motives[target.member].value, &arguments)?)
    }

    /// What a case must prove.
    fn goal(&self, context: &mut Context<'_>, case: &Case) -> Result<Value> {
        let member = &self.family.members[case.result.member];
        let arguments = [&member.parameters[..], &Bound::values(&case.fields)].concat();
        let subject =
            context.theory.apply(context.machine, case.constructor, &member.levels, &arguments)?;
        self.motive(context, &case.result, subject)
    }

    fn minor(&self, context: &mut Context<'_>, case: &Case) -> Result<Bound> {
        let mut variables = case.fields.clone();
        for Recursion { field, binders, target } in &case.recursions {
            let subject =
                context.machine.apply(case.fields[*field].value, &Bound::values(binders))?;
            let hypothesis = self.motive(context, target, subject)?;
            let hypothesis = context.theory.pi(context.machine, binders, hypothesis)?;
            variables.push(Bound::new(context.machine, "ih", hypothesis)?);
        }
        let goal = self.goal(context, case)?;
        let type_ = context.theory.pi(context.machine, &variables, goal)?;
        Bound::new(context.machine, "minor", type_)
    }

    fn claims<'a>(&self, context: &Context<'a>, member: usize) -> &'a Recursor {
        context.export.recursor(self.recursors[member]).expect("it is among the block's recursors")
    }

    /// Checks the counts and the type of a member's recursor.
    pub(super) fn check_type(
        &self,
        context: &mut Context<'_>,
        member: usize,
        has_k: bool,
    ) -> Result<()> {
        let (id, claims) = (self.recursors[member], self.claims(context, member));
        let (name, family) = (context.export.show(id), self.family);
        let indices = &family.members[member].indices;
        for (what, claimed, count) in [
            ("parameters", claims.parameters, family.parameters.len()),
            ("motives", claims.motives, family.members.len()),
            ("minor premises", claims.minors, family.cases.len()),
            ("indices", claims.indices, indices.len()),
        ] {
            require!(claimed == count, "`{name}` must have {count} {what}, and claims {claimed}");
        }
        require!(claims.has_k == has_k, "`k` must be {has_k} for `{name}`");

        context.start(id);
        let major = self.majors[member];
        let (binders, result) = context.export.expressions.telescope(context.export[id].type_);
        let variables = self.fixed.iter().chain(indices).chain([&major]);
        enter_all(context, &binders, variables, &format!("the type of `{name}`"))?;
        let target = Target { member, indices: Bound::values(indices) };
        let expected = self.motive(context, &target, major.value)?;
        require!(
            context.is_type(result, expected)?,
            "the type of `{name}` does not end in its motive"
        );
        Ok(())
    }

    pub(super) fn check_rules(&self, context: &mut Context<'_>, member: usize) -> Result<()> {
        let (id, rules) = (self.recursors[member], &self.claims(context, member).rules);
        let name = context.export.show(id);
        let cases =
            self.family.cases.iter().enumerate().filter(|(_, case)| case.result.member == member);
        let constructors = cases.clone().map(|(_, case)| case.constructor);
        let are_listed = constructors.eq(rules.iter().map(|rule| rule.constructor));
        require!(are_listed, "`{name}` must have one rule for each constructor, in order");
        for ((position, case), rule) in cases.zip(rules) {
            let what =
                format!("the rule of `{name}` for `{}`", context.export.show(case.constructor));
            let count = self.fixed.len() + case.fields.len();
            let binders = context.export.expressions.lambdas(rule.function, count);
            let Some((binders, _)) =
                binders.filter(|_| self.has_shape(context, id, position, rule))
            else {
                return Err(Failure::rejected(format!("{what} is not the derived one")));
            };
            let domains = binders.iter().map(|binder| binder.domain);
            require!(!self.has_recursor(context, domains), "{what} has a recursor in a type");
            context.start(id);
            enter_all(context, &binders, self.fixed.iter().chain(&case.fields), &what)?;
            let goal = self.goal(context, case)?;
            let goal = context.adopt(Type::Value(goal));
            context.check(rule.body, goal)?;
        }
        Ok(())
    }

    /// Whether a rule is spelt as the derived one, but for the indices and the types of binders.
    /// Typing leaves no choice for those. Conversion would not do here: it would use the rule
    /// itself, and it equates any two proofs.
    fn has_shape(&self, context: &Context<'_>, recursor: Id, position: usize, rule: &Rule) -> bool {
        let (export, nodes) = (context.export, &context.export.expressions);
        let case = &self.family.cases[position];
        let (fixed, fields) = (self.fixed.len(), case.fields.len());
        // Whether expressions under `depth` binders are the variables from the binder `first` on.
        let are_variables = |expressions: &[Expression], first: usize, depth: usize| {
            (first..).zip(expressions).all(|(binder, &expression)| {
                matches!(nodes.form(expression), Form::Variable(index) if binder + index as usize + 1 == depth)
            })
        };
        let is_recursor = |head: Expression, member: usize| {
            let Form::Constant(name, levels) = nodes.form(head) else { return false };
            let levels = nodes.level_list(levels).iter().map(|&level| nodes.level(level));
            name == export[self.recursors[member]].name
                && levels.eq(export[recursor].levels.iter().copied().map(LevelForm::Parameter))
        };
        let is_call = |(&call, recursion): (&Expression, &Recursion)| {
            let Some((binders, call)) = nodes.lambdas(call, recursion.binders.len()) else {
                return false;
            };
            let (head, arguments) = nodes.spine(call);
            let Some((passed, [indices @ .., subject])) = arguments.split_at_checked(fixed) else {
                return false;
            };
            let (depth, (field, applied)) = (fixed + fields + binders.len(), nodes.spine(*subject));
            let free_parts =
                binders.iter().map(|binder| binder.domain).chain(indices.iter().copied());
            is_recursor(head, recursion.target.member)
                && are_variables(passed, 0, depth)
                && indices.len() == recursion.target.indices.len()
                && are_variables(&[field], fixed + recursion.field, depth)
                && applied.len() == binders.len()
                && are_variables(&applied, fixed + fields, depth)
                && !self.has_recursor(context, free_parts)
        };
        let (minor, arguments) = nodes.spine(rule.body);
        arguments.len() == fields + case.recursions.len()
            && are_variables(&[minor], fixed - self.family.cases.len() + position, fixed + fields)
            && are_variables(&arguments[..fields], fixed, fixed + fields)
            && arguments[fields..].iter().zip(&case.recursions).all(is_call)
    }

    fn has_recursor(&self, context: &Context<'_>, roots: impl Iterator<Item = Expression>) -> bool {
        context.export.mentions(roots, &self.block.recursors)
    }
}

fn find_recursors(context: &Context<'_>, block: &Block, family: &Family) -> Result<Vec<Id>> {
    let (count, given) = (family.members.len(), Id::each(&block.recursors).count());
    require!(given == count, "it must have {count} recursors, and has {given}");
    (0..count).map(|member| claims::recursor(context.export, block, member)).collect()
}

/// Goes under binders, each of which must have the type of its derived variable.
fn enter_all<'v>(
    context: &mut Context<'_>,
    binders: &[Binder],
    variables: impl Iterator<Item = &'v Bound>,
    what: &str,
) -> Result<()> {
    for (&binder, &variable) in binders.iter().zip(variables) {
        if !context.is_type(binder.domain, variable.type_)? {
            let name = context.export.names.show(binder.name);
            let found = context.show_expression(binder.domain);
            let expected = context.show(Type::Value(variable.type_));
            return Err(Failure::rejected(format!(
                "{what} is not the derived one\n    binder: {name}\n  has type: {found}\n  expected: {expected}"
            )));
        }
        context.enter_with(binder.name, variable);
    }
    Ok(())
}
