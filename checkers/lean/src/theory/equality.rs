//! The equalities that are Lean's own.
//!
//! ```text
//! p, q : P : Prop                      p ≡ q
//! f : (x : A) → B                      f ≡ fun x => f x
//! s, t : S, a structure with no field  s ≡ t
//! s : S, a structure                   s ≡ S.mk s.1 … s.n
//! ```
//!
//! The two sides are not assumed to have one type. Under two projections, they need not.

use lamrho::graph::{Shape, Shortcut, Vertex};

use super::arithmetic::cancel_offsets;
use super::eliminator::{constructed, has_eta};
use super::state::{Kernel, Values};
use super::symbol::Symbol;
use super::type_of::type_of;
use super::value::{self, as_product, head_constant, head_symbol};
use crate::export::Leaf;
use crate::failure::Result;

#[inline]
pub(super) fn shortcut(kernel: &mut Kernel, left: Vertex, right: Vertex) -> Result<Shortcut> {
    match [left, right].map(|side| (head_symbol(kernel, side), kernel.arguments(side))) {
        [(Some(first @ Symbol::Projection { .. }), &[left]), (Some(second), &[right])]
            if first == second =>
        {
            meet(kernel, left, right)
        }
        [(Some(Symbol::Text(first)), []), (Some(Symbol::Text(second)), [])] => {
            let texts = [first, second].map(|leaf| kernel.theory().export.expressions.leaf(leaf));
            Ok(Shortcut::Verdict(
                matches!(texts, [Leaf::Text(first), Leaf::Text(second)] if first == second),
            ))
        }
        _ => cancel_offsets(kernel, left, right),
    }
}

/// The subjects of two projections may come to one form long before either is a constructor.
fn meet(kernel: &mut Kernel, mut left: Vertex, mut right: Vertex) -> Result<Shortcut> {
    loop {
        if kernel.is_congruent(left, right)? {
            return Ok(Shortcut::Verdict(true));
        }
        let reduced = (kernel.reduce(left)?, kernel.reduce(right)?);
        if constructed(kernel, reduced.0).or(constructed(kernel, reduced.1)).is_some() {
            return Ok(Shortcut::None);
        }
        (left, right) = match reduced == (left, right) {
            false => reduced,
            true => match kernel.unfold_either(left, right)? {
                Some(unfolded) => unfolded,
                None => return Ok(Shortcut::None),
            },
        };
    }
}

pub(super) fn equate(kernel: &mut Kernel, left: Vertex, right: Vertex) -> Result<bool> {
    if kernel.is_irrelevant(left)? {
        return have_one_type(kernel, left, right);
    }
    match [left, right].map(|side| kernel.shape(side)) {
        [Shape::Lambda, _] => function_eta(kernel, left, right),
        [_, Shape::Lambda] => function_eta(kernel, right, left),
        [Shape::Natural | Shape::Product, _] | [_, Shape::Natural | Shape::Product] => Ok(false),
        _ => structure_eta(kernel, left, right),
    }
}

fn have_one_type(kernel: &mut Kernel, left: Vertex, right: Vertex) -> Result<bool> {
    match (type_of(kernel, left)?, type_of(kernel, right)?) {
        (Some(left), Some(right)) => kernel.compare(left, right),
        _ => Ok(false),
    }
}

fn function_eta(kernel: &mut Kernel, lambda: Vertex, other: Vertex) -> Result<bool> {
    let Some(type_) = type_of(kernel, other)? else { return Ok(false) };
    let Some(product) = as_product(kernel, type_)? else { return Ok(false) };
    let (entered, domain) = (kernel.enter(lambda, other)?, kernel.domain(product)?);
    let applied = kernel.apply(other, &[entered.variable])?;
    Ok(kernel.compare(entered.domain, domain)? && kernel.compare(entered.body, applied)?)
}

fn structure_eta(kernel: &mut Kernel, left: Vertex, right: Vertex) -> Result<bool> {
    let export = &kernel.theory().export;
    let is_type = |side| match head_symbol(kernel, side) {
        Some(Symbol::Constant(id, _)) => export.inductive(id).is_some(),
        symbol => matches!(symbol, Some(Symbol::Sort(_))),
    };
    let (whole, other, (id, fields)) = match (constructed(kernel, left), constructed(kernel, right))
    {
        (Some(_), Some(_)) => return Ok(false),
        (Some(found), None) => (left, right, found),
        (None, Some(found)) => (right, left, found),
        _ if is_type(left) || is_type(right) => return Ok(false),
        (None, None) => return are_units(kernel, left, right),
    };
    let structure = export.constructor(id).expect("it is a constructor").inductive;
    let fields = Values::from_slice(fields);
    if !has_eta(kernel, structure, other)? || !have_one_type(kernel, whole, other)? {
        return Ok(false);
    }
    for (field, own) in (0..).zip(fields) {
        // The types are equal, since the fields before it are.
        if kernel.is_irrelevant(own)? {
            continue;
        }
        let projection = value::make(kernel, Symbol::Projection { structure, field }, &[other])?;
        if !kernel.compare(projection, own)? {
            return Ok(false);
        }
    }
    Ok(true)
}

fn are_units(kernel: &mut Kernel, left: Vertex, right: Vertex) -> Result<bool> {
    let Some(type_) = type_of(kernel, left)? else { return Ok(false) };
    let type_ = kernel.force(type_)?;
    let structure =
        head_constant(kernel, type_).and_then(|id| kernel.theory().export.structure(id));
    Ok(structure.is_some_and(|(_, constructor)| constructor.fields == 0)
        && have_one_type(kernel, left, right)?)
}
