//! Derives the recursors of a family, and compares the export's with them.
//!
//! ```text
//! motiveₖ : (indices) → (t : memberₖ indices) → Sort u
//! minor   : (fields) → (hypotheses) → motive indices (constructor fields)
//! recₖ    : (parameters) → (motives) → (minors) → (indices) → (t : memberₖ indices) → motiveₖ indices t
//!
//! recₖ … (constructor fields)  ⟶  minor fields (fun xs => recⱼ … indices (field xs)) …
//! ```

use lamrho::graph::Vertex;

use super::claims;
use super::family::{Case, Family, Recursion, Target};
use crate::export::{Block, Export, Expression, Form, Id, LevelForm, Recursor, Rule};
use crate::failure::{Failure, Result, require};
use crate::notation::{hint, show_term, show_type};
use crate::theory::Kernel;
use crate::theory::value::{self, constant, product};
use crate::typing;
use crate::universe::Universe;

pub(super) struct Derived<'f> {
    export: &'f Export,
    family: &'f Family,
    block: &'f Block,
    /// For each member: its recursor in the export, a variable of its type, and its motive.
    recursors: Vec<Id>,
    majors: Vec<Vertex>,
    motives: Vec<Vertex>,
    /// The parameters, the motives and the minor premises.
    fixed: Vec<Vertex>,
}

impl<'f> Derived<'f> {
    /// `level` is that of the motives.
    pub(super) fn new(
        kernel: &mut Kernel,
        export: &'f Export,
        block: &'f Block,
        family: &'f Family,
        level: Universe,
    ) -> Result<Self> {
        let recursors = find_recursors(export, block, family)?;
        let sort = value::sort(kernel, level)?;
        let (mut majors, mut motives) = (Vec::new(), Vec::new());
        for member in &family.members {
            let arguments = [&member.parameters[..], &member.indices].concat();
            let type_ = constant(kernel, member.inductive, &member.levels, &arguments)?;
            let major = kernel.fresh(type_)?;
            let motive = product(kernel, &[&member.indices[..], &[major]].concat(), sort)?;
            majors.push(major);
            motives.push(kernel.fresh(motive)?);
        }
        let fixed = [&family.parameters[..], &motives].concat();
        let mut derived = Self { export, family, block, recursors, majors, motives, fixed };
        for case in &family.cases {
            let minor = derived.minor(kernel, case)?;
            derived.fixed.push(minor);
        }
        Ok(derived)
    }

    fn motive(&self, kernel: &mut Kernel, target: &Target, subject: Vertex) -> Result<Vertex> {
        let arguments = [&target.indices[..], &[subject]].concat();
        Ok(kernel.apply(self.motives[target.member], &arguments)?)
    }

    /// What a case must prove.
    fn goal(&self, kernel: &mut Kernel, case: &Case) -> Result<Vertex> {
        let member = &self.family.members[case.result.member];
        let arguments = [&member.parameters[..], &case.fields].concat();
        let subject = constant(kernel, case.constructor, &member.levels, &arguments)?;
        self.motive(kernel, &case.result, subject)
    }

    fn minor(&self, kernel: &mut Kernel, case: &Case) -> Result<Vertex> {
        let mut variables = case.fields.clone();
        for Recursion { field, binders, target } in &case.recursions {
            let subject = kernel.apply(case.fields[*field], binders)?;
            let hypothesis = self.motive(kernel, target, subject)?;
            let hypothesis = product(kernel, binders, hypothesis)?;
            variables.push(kernel.fresh(hypothesis)?);
        }
        let goal = self.goal(kernel, case)?;
        let type_ = product(kernel, &variables, goal)?;
        Ok(kernel.fresh(type_)?)
    }

    fn claims(&self, member: usize) -> &'f Recursor {
        self.export.recursor(self.recursors[member]).expect("it is among the block's recursors")
    }

    /// Checks the counts and the type of a member's recursor.
    pub(super) fn check_type(&self, kernel: &mut Kernel, member: usize, has_k: bool) -> Result<()> {
        let (id, claims) = (self.recursors[member], self.claims(member));
        let (name, family) = (self.export.show(id), self.family);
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

        let (major, what) = (self.majors[member], format!("the type of `{name}`"));
        let variables = self.fixed.iter().chain(indices).chain([&major]);
        let result = enter_all(kernel, id, self.export[id].type_, variables, &what)?;
        let expected = self.motive(kernel, &Target { member, indices: indices.clone() }, major)?;
        require!(typing::is_type(kernel, result, expected)?, "{what} does not end in its motive");
        Ok(())
    }

    pub(super) fn check_rules(&self, kernel: &mut Kernel, member: usize) -> Result<()> {
        let (id, rules) = (self.recursors[member], &self.claims(member).rules);
        let name = self.export.show(id);
        let cases =
            self.family.cases.iter().enumerate().filter(|(_, case)| case.result.member == member);
        let constructors = cases.clone().map(|(_, case)| case.constructor);
        let are_listed = constructors.eq(rules.iter().map(|rule| rule.constructor));
        require!(are_listed, "`{name}` must have one rule for each constructor, in order");
        for ((position, case), rule) in cases.zip(rules) {
            let what = format!("the rule of `{name}` for `{}`", self.export.show(case.constructor));
            let count = self.fixed.len() + case.fields.len();
            let binders = self.export.expressions.lambdas(rule.function, count);
            let Some((binders, _)) = binders.filter(|_| self.has_shape(id, position, rule)) else {
                return Err(Failure::rejected(format!("{what} is not the derived one")));
            };
            let domains = binders.iter().map(|binder| binder.domain);
            require!(!self.has_recursor(domains), "{what} has a recursor in a type");
            let variables = self.fixed.iter().chain(&case.fields);
            let body = enter_all(kernel, id, rule.function, variables, &what)?;
            let goal = self.goal(kernel, case)?;
            typing::check(kernel, body, goal)?;
        }
        Ok(())
    }

    /// Whether a rule is spelt as the derived one, but for the indices and the types of binders.
    /// Typing leaves no choice for those. Conversion would not do here: it would use the rule
    /// itself, and it equates any two proofs.
    fn has_shape(&self, recursor: Id, position: usize, rule: &Rule) -> bool {
        let (export, nodes) = (self.export, &self.export.expressions);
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
            let levels = levels.iter().map(|&level| nodes.level(level));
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
                && !self.has_recursor(free_parts)
        };
        let (minor, arguments) = nodes.spine(rule.body);
        arguments.len() == fields + case.recursions.len()
            && are_variables(&[minor], fixed - self.family.cases.len() + position, fixed + fields)
            && are_variables(&arguments[..fields], fixed, fixed + fields)
            && arguments[fields..].iter().zip(&case.recursions).all(is_call)
    }

    fn has_recursor(&self, roots: impl Iterator<Item = Expression>) -> bool {
        self.export.mentions(roots, &self.block.recursors)
    }
}

fn find_recursors(export: &Export, block: &Block, family: &Family) -> Result<Vec<Id>> {
    let (count, given) = (family.members.len(), Id::each(&block.recursors).count());
    require!(given == count, "it must have {count} recursors, and has {given}");
    (0..count).map(|member| claims::recursor(export, block, member)).collect()
}

/// Goes under the binders of a part of a recursor, and gives what follows them. Each must have the
/// type of its derived variable. The reader has counted them.
fn enter_all<'v>(
    kernel: &mut Kernel,
    recursor: Id,
    expression: Expression,
    variables: impl Iterator<Item = &'v Vertex>,
    what: &str,
) -> Result<Vertex> {
    let levels = kernel.theory_mut().start(recursor);
    let mut rest = value::evaluate(kernel, expression, levels)?;
    for &variable in variables {
        let [domain, body] = kernel.split(rest, variable)?;
        let expected = kernel.variable_domain(variable).expect("it is a variable");
        if !typing::is_type(kernel, domain, expected)? {
            let (name, found) = (hint(kernel, rest), show_term(kernel, domain));
            let expected = show_type(kernel, expected);
            return Err(Failure::rejected(format!(
                "{what} is not the derived one\n    binder: {name}\n  has type: {found}\n  expected: {expected}"
            )));
        }
        rest = body;
    }
    Ok(rest)
}
