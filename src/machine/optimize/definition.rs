//! Finds the closed lambda that a constant is defined as, so that direct code can be planned
//! through it.

use super::link::{is_fixed_point_combinator, link, tie};
use crate::error::Stop;
use crate::machine::code::{Form, Meaning};
use crate::machine::heap::{NodeId, Ref};
use crate::machine::value::Core;

/// The closed lambda that an object is, or that it is defined as. A definition may be another
/// constant, or the fixed point of a closed function.
pub(super) fn function(core: &mut Core, object: Ref) -> Result<Option<NodeId>, Stop> {
    let Some(node) = source(core, object)? else { return Ok(None) };
    let Form::Application(combinator, step) = core.code.form(node) else {
        return Ok(Some(node).filter(|&node| is_closed_function(core, node)));
    };
    let combinator = without_aliases(core, combinator)?;
    if !is_fixed_point_combinator(&core.code, combinator) {
        return Ok(None);
    }
    let step = without_aliases(core, step)?;
    tie(core, combinator, step)
}

/// The lambda that `combinator` gives for an argument, if it is a fixed-point combinator and the
/// argument is a closed function.
#[inline]
pub(super) fn fixed_point(
    core: &mut Core,
    combinator: NodeId,
    argument: Ref,
) -> Result<Option<NodeId>, Stop> {
    if !is_fixed_point_combinator(&core.code, combinator) {
        return Ok(None);
    }
    source(core, core.heap.resolve(argument))?.map_or(Ok(None), |step| tie(core, combinator, step))
}

fn is_closed_function(core: &Core, node: NodeId) -> bool {
    core.code.is_lambda(node) && core.code.is_closed(node)
}

/// The node of a function's closure, or else of a constant's definition.
fn source(core: &mut Core, object: Ref) -> Result<Option<NodeId>, Stop> {
    let header = core.heap.header(object);
    if header.is_function_closure() {
        return Ok(Some(header.node()));
    }
    body(core, object)?.map(|body| without_aliases(core, body)).transpose()
}

/// Replaces a node that is a defined constant by its definition, up to a bounded number of times.
fn without_aliases(core: &mut Core, mut node: NodeId) -> Result<NodeId, Stop> {
    for _ in 0..core.budget.tuning().link_nesting {
        let Form::Atom(position) = core.code.form(node) else { break };
        let Some(body) = body(core, core.code.atom_at(&core.heap, position))? else { break };
        node = body;
    }
    Ok(node)
}

/// The definition of an object that is a bare constant, if it has one.
fn body(core: &mut Core, object: Ref) -> Result<Option<NodeId>, Stop> {
    if !core.heap.is_bare(object) {
        return Ok(None);
    }
    let symbol = core.symbol_of(object);
    match core.meaning(symbol) {
        Meaning::Defined { .. } => core.definition(symbol, link).map(Some),
        _ => Ok(None),
    }
}
