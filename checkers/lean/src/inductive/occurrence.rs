//! What occurs in a value: the types that are being declared, or variables that may not.

use std::ops::Range;

use lamrho::{Error, Machine, Node, Term, Terms, Unfold, Value};
use rustc_hash::FxHashSet;

use crate::encoding::Role;
use crate::export::Id;
use crate::failure::Result;
use crate::theory::Theory;

/// Whether one of `types` occurs in a value whose variables are among `scope`.
///
/// Definitions stay folded, as in Lean. The answer is that for the normal form, so it does not
/// depend on how far the value happens to be evaluated.
pub(super) fn mentions(
    theory: &Theory,
    machine: &mut Machine,
    value: Value,
    scope: &[Value],
    types: &Range<Id>,
) -> Result<bool> {
    let mut terms = Terms::new();
    // Reducing brings in no constant that is declared later, and is seldom needed.
    let quoted = machine.quote(value, scope, &mut terms)?;
    if !has_constant(theory, &terms, quoted, types) {
        return Ok(false);
    }
    let normal = machine.read_back(value, scope, Unfold::Nothing, &mut terms)?;
    Ok(has_constant(theory, &terms, normal, types))
}

/// Whether a value has no variable but those of `scope`.
pub(super) fn is_within(machine: &mut Machine, value: Value, scope: &[Value]) -> Result<bool> {
    match machine.read_back(value, scope, Unfold::Nothing, &mut Terms::new()) {
        Ok(_) => Ok(true),
        Err(Error::OutOfScope) => Ok(false),
        Err(error) => Err(error.into()),
    }
}

fn has_constant(theory: &Theory, terms: &Terms, root: Term, types: &Range<Id>) -> bool {
    let symbols = &theory.encoding().symbols;
    let (mut pending, mut seen) = (vec![root], FxHashSet::default());
    while let Some(term) = pending.pop() {
        let parts = match terms.node(term) {
            Node::Constant(constant) => match symbols.role(constant) {
                Role::Declaration(id) if types.contains(&id) => return true,
                _ => continue,
            },
            Node::Application(function, argument) => [Some(function), Some(argument)],
            Node::Lambda { domain, body, .. } => [domain, Some(body)],
            _ => continue,
        };
        pending.extend(parts.into_iter().flatten().filter(|&part| seen.insert(part)));
    }
    false
}
