//! What a repeated variable says about the types of its occurrences.
//!
//! They match convertible terms. But conversion ignores domains, so `x => x` is convertible to
//! itself at any two types, and the types of the occurrences need not be convertible.
//!
//! Apply both terms to the same variables until neither can be a function, as is sure once one of
//! their types has a static head. They then reduce to one head with convertible arguments. So their
//! types are convertible, unless that head is a variable which has two different types.

use lamrho::{Constant, Term, Value};

use super::solve::Equation;
use crate::context::Context;
use crate::failure::Result;
use crate::library::Role;

/// How many products are followed in a type, which rules can make endless.
const MAX_PRODUCTS: usize = 256;

/// What the check of a rule takes for granted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Rigour {
    /// Nothing.
    Sound,
    /// As `dk` does, that a repeated variable has one type, and that annotations are well typed.
    Lax,
}

/// The equations given by a later occurrence `F x y`, at the type `second`, of `F : first`.
/// The last of the `arguments` comes first.
pub(super) fn equations(
    context: &mut Context,
    mut first: Value,
    arguments: &[Term],
    mut second: Value,
    rigour: Rigour,
) -> Result<Vec<Equation>> {
    // The two types of each variable.
    let mut domains = Vec::new();
    for &argument in arguments.iter().rev() {
        let Some((domain, codomain)) = context.as_product(first)? else { return Ok(Vec::new()) };
        let variable = context.infer(argument)?;
        domains.push((domain, context.type_of(variable)));
        let variable = context.value(argument, variable)?;
        first = context.machine.apply(codomain, &[variable])?;
    }
    if rigour == Rigour::Lax {
        domains.push((first, second));
        return Ok(domains);
    }
    for _ in 0..MAX_PRODUCTS {
        let (Some(left), Some(right)) = (context.as_product(first)?, context.as_product(second)?)
        else {
            break;
        };
        domains.push((left.0, right.0));
        let variable = [context.machine.fresh("x", None)?];
        first = context.machine.apply(left.1, &variable)?;
        second = context.machine.apply(right.1, &variable)?;
    }
    let heads = (static_head(context, first)?, static_head(context, second)?);
    if heads == (None, None) {
        return Ok(Vec::new());
    }
    for (left, right) in domains {
        if !context.machine.compare(left, right)?
            && may_yield(context, left, heads.0)?
            && may_yield(context, right, heads.1)?
        {
            return Ok(Vec::new());
        }
    }
    Ok(vec![(first, second)])
}

/// The head of a type, if no substitution or later rule can change it and it is no product.
fn static_head(context: &mut Context, type_: Value) -> Result<Option<Constant>> {
    let library = context.library;
    Ok(context.head(type_)?.filter(|&head| match library.symbol(head) {
        Some(symbol) => symbol.role == Role::Static,
        None => head == library.builtins.sort,
    }))
}

/// Whether a variable of this type may head a term whose type has that static head, if any.
fn may_yield(context: &mut Context, mut type_: Value, head: Option<Constant>) -> Result<bool> {
    let Some(head) = head else { return Ok(true) };
    for _ in 0..MAX_PRODUCTS {
        let Some((_, codomain)) = context.as_product(type_)? else { break };
        let variable = context.machine.fresh("x", None)?;
        type_ = context.machine.apply(codomain, &[variable])?;
    }
    Ok(static_head(context, type_)?.is_none_or(|own| own == head))
}
