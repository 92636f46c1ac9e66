//! Making values and taking them apart, in Lean's terms.

use lamrho::graph::{Leaf, Shape, Vertex};

use super::state::{Kernel, Values};
use super::symbol::Symbol;
use crate::export::{Expression, Id};
use crate::failure::Result;
use crate::levels::{Assignment, LevelList};
use crate::universe::Universe;

/// A declaration at some levels, applied.
pub(crate) struct Applied {
    pub(crate) id: Id,
    pub(crate) levels: LevelList,
    pub(crate) arguments: Values,
}

/// The atom at the head of a value, as it stands.
#[inline(always)]
pub(crate) fn head_symbol(kernel: &Kernel, value: Vertex) -> Option<Symbol> {
    kernel.words(kernel.head(value)).map(Symbol::new)
}

/// The declaration at the head of a value, as it stands.
#[inline(always)]
pub(crate) fn head_constant(kernel: &Kernel, value: Vertex) -> Option<Id> {
    match head_symbol(kernel, value) {
        Some(Symbol::Constant(id, _)) => Some(id),
        _ => None,
    }
}

#[inline(always)]
pub(crate) fn arguments(kernel: &Kernel, value: Vertex) -> Values {
    Values::from_slice(kernel.arguments(value))
}

pub(crate) fn make(kernel: &mut Kernel, symbol: Symbol, arguments: &[Vertex]) -> Result<Vertex> {
    let head = match kernel.theory().value_of(symbol) {
        Leaf::Atom(atom) => kernel.atom(atom)?,
        Leaf::Natural(number) => kernel.natural(&number)?,
        _ => unreachable!("a symbol is an atom or zero"),
    };
    Ok(kernel.apply(head, arguments)?)
}

pub(crate) fn sort(kernel: &mut Kernel, level: Universe) -> Result<Vertex> {
    make(kernel, Symbol::Sort(level), &[])
}

/// A declaration at some levels, applied.
pub(crate) fn constant(
    kernel: &mut Kernel,
    id: Id,
    levels: &[Universe],
    arguments: &[Vertex],
) -> Result<Vertex> {
    let assignment = kernel.theory_mut().assign(id, levels);
    make(kernel, Symbol::Constant(id, assignment), arguments)
}

#[inline]
pub(crate) fn evaluate(
    kernel: &mut Kernel,
    closed: Expression,
    levels: Assignment,
) -> Result<Vertex> {
    kernel.evaluate(closed, levels.0, &[])
}

/// The type of a declaration at some levels.
pub(crate) fn declared_type(kernel: &mut Kernel, id: Id, levels: &[Universe]) -> Result<Vertex> {
    let assignment = kernel.theory_mut().assign(id, levels);
    evaluate(kernel, kernel.theory().export[id].type_, assignment)
}

/// The Π type that binds `variables` in `body`.
pub(crate) fn product(kernel: &mut Kernel, variables: &[Vertex], body: Vertex) -> Result<Vertex> {
    variables.iter().rev().try_fold(body, |body, &variable| Ok(kernel.product(variable, body)?))
}

#[inline]
pub(crate) fn as_sort(kernel: &mut Kernel, type_: Vertex) -> Result<Option<Universe>> {
    let forced = kernel.force(type_)?;
    Ok(match kernel.words(forced).map(Symbol::new) {
        Some(Symbol::Sort(level)) => Some(level),
        _ => None,
    })
}

#[inline(always)]
pub(crate) fn as_product(kernel: &mut Kernel, type_: Vertex) -> Result<Option<Vertex>> {
    let forced = kernel.force(type_)?;
    Ok((kernel.shape(forced) == Shape::Product).then_some(forced))
}

pub(crate) fn as_constant(kernel: &mut Kernel, value: Vertex) -> Result<Option<Applied>> {
    let forced = kernel.force(value)?;
    let Some(Symbol::Constant(id, levels)) = head_symbol(kernel, forced) else { return Ok(None) };
    let (levels, arguments) = (kernel.theory().levels.values(levels), arguments(kernel, forced));
    Ok(Some(Applied { id, levels, arguments }))
}
