//! What follows from a term being both well typed and matched by a left side.

use lamrho::{Node, Term, Terms, Value};

use super::repeat::{self, Rigour};
use super::solve::{Equation, read_back_within};
use crate::context::Context;
use crate::failure::{Cause, Result};
use crate::syntax::{Rule, spine};

pub(super) struct LeftSide {
    /// The type of the whole, or the first failure, which solving the equations may yet cure.
    pub(super) type_: Result<Value>,
    pub(super) equations: Vec<Equation>,
    /// How many arguments each variable has, once it has been met.
    pub(super) arities: Vec<Option<usize>>,
    /// Patterns to visit, the next one last, each with its type and the depth of its scope.
    pending: Vec<(Term, Value, usize)>,
    rigour: Rigour,
}

impl LeftSide {
    /// Walks the left side in the order of matching, and gives the rule's variables their types.
    pub(super) fn new(context: &mut Context, rule: &Rule, rigour: Rigour) -> Result<Self> {
        let count = rule.variables.len();
        for position in 0..count {
            context.set_type_at(position, None)?;
        }
        let mut pending = Vec::new();
        let type_ = infer(context, rule.left, &mut pending);
        let (equations, arities) = (Vec::new(), vec![None; count]);
        let mut side = Self { type_, equations, arities, pending, rigour };
        while let Some((pattern, expected, depth)) = side.pending.pop() {
            context.truncate(depth);
            match side.check(context, pattern, expected) {
                Err(failure) if failure.cause != Cause::IllTyped => return Err(failure),
                Err(failure) => side.type_ = side.type_.and(Err(failure)),
                Ok(()) => {}
            }
        }
        context.truncate(count);
        Ok(side)
    }

    fn check(&mut self, context: &mut Context, pattern: Term, expected: Value) -> Result<()> {
        let (head, arguments) = spine(context.terms, pattern);
        let count = self.arities.len();
        let position = match context.terms.node(head) {
            Node::Lambda { .. } => {
                let (domain, codomain) = context.lambda_type(pattern, expected)?;
                let (variable, body) = context.open(pattern, domain)?;
                let expected = context.machine.apply(codomain, &[variable])?;
                self.pending.push((body, expected, context.depth()));
                return Ok(());
            }
            Node::Variable(index) => Some(context.depth() - 1 - index as usize),
            _ => None,
        };
        match position.filter(|&position| position < count) {
            None => {
                let found = infer(context, pattern, &mut self.pending)?;
                self.equations.push((found, expected));
            }
            // The first occurrence is the one that the right side receives.
            Some(position) if self.arities[position].is_none() => {
                self.arities[position] = Some(arguments.len());
                let type_ = generalize(context, count, &arguments, expected)?;
                context.set_type_at(position, type_)?;
            }
            Some(position) => {
                let Some(first) = context.type_at(position) else { return Ok(()) };
                let equations =
                    repeat::equations(context, first, &arguments, expected, self.rigour)?;
                self.equations.extend(equations);
                // Those are about the pattern's own variables, which the right side cannot see.
                if self.rigour == Rigour::Lax && !arguments.is_empty() {
                    let second = generalize(context, count, &arguments, expected)?;
                    self.equations.extend(second.map(|second| (first, second)));
                }
            }
        }
        Ok(())
    }
}

/// The type of a symbol or variable applied to patterns, which are left in `pending`.
fn infer(
    context: &mut Context,
    pattern: Term,
    pending: &mut Vec<(Term, Value, usize)>,
) -> Result<Value> {
    let (head, arguments) = spine(context.terms, pattern);
    let mut type_ = context.infer(head).map(|typed| context.type_of(typed))?;
    let first = pending.len();
    let applied = arguments.into_iter().rev().try_for_each(|argument| {
        let (domain, codomain) = context.as_product(type_)?.ok_or_else(|| {
            let expected = format!("a product, to take `{}`", context.show_term(argument));
            context.mismatch(pattern, type_, &expected)
        })?;
        pending.push((argument, domain, context.depth()));
        let argument = context.evaluate(argument)?;
        type_ = context.machine.apply(codomain, &[argument])?;
        Ok(())
    });
    pending[first..].reverse();
    applied.map(|()| type_)
}

/// The type of `F`, given that of `F x y` under the pattern's binders. There is none if it would
/// mention another of those binders. `count` is the number of the rule's variables.
fn generalize(
    context: &mut Context,
    count: usize,
    arguments: &[Term],
    result: Value,
) -> Result<Option<Value>> {
    if context.depth() == count {
        return Ok(Some(result));
    }
    let mut scope = context.variables[..count].to_vec();
    let mut terms = Terms::new();
    let mut domains = Vec::new();
    for &argument in arguments.iter().rev() {
        let parameter = context.infer(argument)?;
        let domain = read_back_within(context, context.type_of(parameter), &scope, &mut terms)?;
        let Some(domain) = domain else { return Ok(None) };
        domains.push(domain);
        scope.push(context.value(argument, parameter)?);
    }
    let Some(result) = read_back_within(context, result, &scope, &mut terms)? else {
        return Ok(None);
    };
    let pi = terms.constant(context.library.builtins.pi);
    let type_ = domains.into_iter().rev().fold(result, |body, domain| {
        let binder = terms.lambda("x", body);
        terms.apply_all(pi, [domain, binder])
    });
    Ok(Some(context.machine.evaluate(&terms, type_, &scope[..count])?))
}
