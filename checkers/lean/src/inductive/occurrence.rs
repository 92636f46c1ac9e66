//! What occurs in a value: the types that are being declared, or variables that may not.
//!
//! Definitions stay folded, as in Lean. An occurrence that a redex throws away does not count.

use std::ops::Range;

use lamrho::graph::{Shape, Vertex};
use rustc_hash::FxHashSet;

use crate::export::Id;
use crate::failure::Result;
use crate::theory::value::head_symbol;
use crate::theory::{Kernel, Symbol};

/// Whether one of `types` occurs in a value.
pub(super) fn mentions(kernel: &mut Kernel, value: Vertex, types: &Range<Id>) -> Result<bool> {
    occurs(
        kernel,
        value,
        |kernel, leaf| matches!(head_symbol(kernel, leaf), Some(Symbol::Constant(id, _)) if types.contains(&id)),
    )
}

/// Whether a value has no variable but those of `scope`.
pub(super) fn is_within(kernel: &mut Kernel, value: Vertex, scope: &[Vertex]) -> Result<bool> {
    let is_other =
        |kernel: &Kernel, leaf| kernel.shape(leaf) == Shape::Variable && !scope.contains(&leaf);
    Ok(!occurs(kernel, value, is_other)?)
}

/// Whether a value has an atom or a free variable that is `wanted`.
fn occurs(
    kernel: &mut Kernel,
    value: Vertex,
    wanted: impl Fn(&Kernel, Vertex) -> bool,
) -> Result<bool> {
    // Reducing brings in no variable and no constant that is declared later, and is seldom needed.
    Ok(search(kernel, value, false, &wanted)? && search(kernel, value, true, &wanted)?)
}

fn search(
    kernel: &mut Kernel,
    root: Vertex,
    reduces: bool,
    wanted: &impl Fn(&Kernel, Vertex) -> bool,
) -> Result<bool> {
    let (mut pending, mut seen) = (vec![root], FxHashSet::default());
    while let Some(mut value) = pending.pop() {
        if reduces {
            value = simplify(kernel, value)?;
        }
        if !seen.insert(value) {
            continue;
        }
        match kernel.shape(value) {
            Shape::Application => {
                pending.push(kernel.head(value));
                pending.extend(kernel.arguments(value));
            }
            Shape::Lambda | Shape::Product => {
                let domain = kernel.domain(value)?;
                let bound = kernel.fresh(domain)?;
                seen.insert(bound);
                pending.extend([domain, kernel.instantiate(value, bound)?]);
            }
            Shape::Let => {
                let [domain, bound] = kernel.binding(value)?;
                pending.extend([domain, bound, kernel.instantiate(value, bound)?]);
            }
            _ if wanted(kernel, value) => return Ok(true),
            _ => {}
        }
    }
    Ok(false)
}

/// Takes the redexes and the projections at the head of a value.
fn simplify(kernel: &mut Kernel, mut value: Vertex) -> Result<Vertex> {
    loop {
        value = kernel.reduce(value)?;
        let is_projection = matches!(head_symbol(kernel, value), Some(Symbol::Projection { .. }));
        match if is_projection { kernel.unfold(value)? } else { None } {
            Some(field) => value = field,
            None => return Ok(value),
        }
    }
}
