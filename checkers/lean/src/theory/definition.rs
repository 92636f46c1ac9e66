//! What unfolds: definitions, theorems, projections, native operations and string literals.

use lamrho::graph::{Unfolding, Vertex};

use super::state::Kernel;
use super::symbol::Symbol;
use super::value::{self, arguments, head_symbol};
use super::{arithmetic, eliminator, text};
use crate::export::Id;
use crate::failure::Result;
use crate::levels::Assignment;

#[inline]
pub(super) fn unfold(kernel: &mut Kernel, value: Vertex, is_forced: bool) -> Result<Unfolding> {
    let arguments = arguments(kernel, value);
    let result = match (head_symbol(kernel, value), &arguments[..]) {
        (Some(Symbol::Constant(id, levels)), _) => {
            // Only what takes two naturals or fewer may be arithmetic.
            if arguments.is_empty() || (levels == Assignment::EMPTY && arguments.len() <= 2) {
                return unfold_constant(kernel, id, levels, &arguments, is_forced);
            }
            let function = kernel.unfold(kernel.head(value))?;
            function.map(|function| kernel.beta(function, &arguments)).transpose()?
        }
        (Some(Symbol::Projection { structure, field }), _) => {
            eliminator::project(kernel, structure, field, &arguments)?
        }
        (Some(Symbol::Text(leaf)), []) => Some(text::expand(kernel, leaf)?),
        _ => None,
    };
    Ok(result.map_or(Unfolding::Inert, Unfolding::To))
}

fn unfold_constant(
    kernel: &mut Kernel,
    id: Id,
    levels: Assignment,
    arguments: &[Vertex],
    is_forced: bool,
) -> Result<Unfolding> {
    let Some(body) = kernel.theory().export[id].value() else {
        // Only `Nat.succ` unfolds without a value.
        let &[operand] = arguments else { return Ok(Unfolding::Inert) };
        return Ok(arithmetic::count_up(kernel, operand)?.map_or(Unfolding::Inert, Unfolding::To));
    };
    let mut outcome: fn(Vertex) -> Unfolding = Unfolding::To;
    if levels == Assignment::EMPTY {
        if let Some(result) = assumed(kernel, id, arguments)? {
            return Ok(Unfolding::To(result));
        }
        if let Some(operation) = kernel.theory().operation(id) {
            match arithmetic::operate(kernel, operation, arguments, is_forced)? {
                Some(Unfolding::Inert) => outcome = Unfolding::Stuck,
                Some(unfolding) => return Ok(unfolding),
                None if arguments.len() < operation.arity() => return Ok(Unfolding::Inert),
                None => {}
            }
        }
    }
    let function = value::evaluate(kernel, body, levels)?;
    kernel.beta(function, arguments).map(outcome)
}

/// The result of a call, if the law that is being proved assumes one.
#[inline]
fn assumed(kernel: &mut Kernel, id: Id, operands: &[Vertex]) -> Result<Option<Vertex>> {
    for position in 0..kernel.theory().passing.facts.len() {
        let fact = kernel.theory().passing.facts[position];
        if let &[first, second] = operands
            && fact.function == id
            && kernel.compare(fact.operands[0], first)?
            && kernel.compare(fact.operands[1], second)?
        {
            return Ok(Some(fact.result));
        }
    }
    Ok(None)
}
