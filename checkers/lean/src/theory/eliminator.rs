//! Recursors, projections and the eliminators of quotients.
//!
//! ```text
//! ι     rec … (constructor … fields)  ⟶  the rule's function, applied
//! K     rec … h                       ⟶  the same, if h has the type of the one constructor
//! eta   rec … s                       ⟶  the same, with the projections of s for the fields
//!       (constructor … fields).i      ⟶  the ith field
//!       Quot.lift … f h (Quot.mk … a) ⟶  f a
//! ```

use lamrho::Primitive;
use lamrho::graph::{Shape, Vertex};

use super::state::{Kernel, Values};
use super::symbol::Symbol;
use super::type_of::{Contents, contents, result_type, type_of};
use super::value::{self, arguments, as_constant, head_constant, head_symbol};
use crate::export::{Id, Kind, Quotient, Recursor};
use crate::failure::{Result, require, some};
use crate::levels::Assignment;

#[inline]
pub(super) fn rewrite(kernel: &mut Kernel, value: Vertex) -> Result<Option<Vertex>> {
    let arguments = arguments(kernel, value);
    let (id, levels) = match (head_symbol(kernel, value), &arguments[..]) {
        (Some(Symbol::Ascription), [_, inner, rest @ ..]) => {
            return kernel.beta(*inner, rest).map(Some);
        }
        (Some(Symbol::Constant(id, levels)), _) => (id, levels),
        _ => return Ok(None),
    };
    match kernel.theory().export[id].kind {
        Kind::Quotient(part) => lift(kernel, part, &arguments),
        _ => recurse(kernel, id, levels, &arguments),
    }
}

/// The weak head form of what is to be taken apart.
///
/// A proof that a machine has erased would leave a closed term stuck, and arithmetic on that may
/// never end. So the check fails at once, and is made again with no erasure.
#[inline]
fn force_subject(kernel: &mut Kernel, subject: Vertex) -> Result<Vertex> {
    let subject = kernel.force(subject)?;
    let is_erased = kernel.theory().passing.has_erased_proofs
        && head_symbol(kernel, subject) == Some(Symbol::ErasedProof);
    require!(!is_erased, "an erased proof is needed");
    Ok(subject)
}

fn lift(kernel: &mut Kernel, part: Quotient, arguments: &[Vertex]) -> Result<Option<Vertex>> {
    let (&major, rest) = some!(arguments.get(part.major_position()..).and_then(<[_]>::split_first));
    let major = force_subject(kernel, major)?;
    let kind = &kernel.theory().export[some!(head_constant(kernel, major))].kind;
    let (Kind::Quotient(Quotient::Constructor), &[_, _, element]) = (kind, kernel.arguments(major))
    else {
        return Ok(None);
    };
    let passed: Values = [element].iter().chain(rest).copied().collect();
    kernel.beta(arguments[3], &passed).map(Some)
}

fn recursor(kernel: &Kernel, id: Id) -> &Recursor {
    kernel.theory().export.recursor(id).expect("nothing else rewrites")
}

fn recurse(
    kernel: &mut Kernel,
    id: Id,
    levels: Assignment,
    arguments: &[Vertex],
) -> Result<Option<Vertex>> {
    let found = recursor(kernel, id);
    let (fixed, before) = (found.fixed(), found.fixed() + found.indices);
    let (&major, first) = (some!(arguments.get(before)), some!(found.rules.first()).constructor);
    let export = &kernel.theory().export;
    let constructor = some!(export.constructor(first));
    let (inductive, fields) = (constructor.inductive, constructor.fields);
    let is_single = found.rules.len() == 1;

    let mut passed = Values::from_slice(&arguments[..fixed]);
    let constructor =
        if is_single && fields == 0 && has_k(kernel, first, major, &arguments[fixed..before])? {
            first
        } else if let Some(constructor) = take_apart(kernel, major, &mut passed)? {
            constructor
        } else if is_single && has_eta(kernel, inductive, major)? {
            for field in 0..fields as u32 {
                let projection = Symbol::Projection { structure: inductive, field };
                passed.push(value::make(kernel, projection, &[major])?);
            }
            first
        } else {
            return Ok(None);
        };
    let position = some!(kernel.theory().export.constructor(constructor)).position;
    let rule =
        some!(recursor(kernel, id).rules.get(position).filter(|it| it.constructor == constructor));
    let function = value::evaluate(kernel, rule.function, levels)?;
    passed.extend_from_slice(&arguments[before + 1..]);
    kernel.beta(function, &passed).map(Some)
}

/// The constructor that a value comes to. Its fields are added to `fields`.
#[inline]
fn take_apart(kernel: &mut Kernel, value: Vertex, fields: &mut Values) -> Result<Option<Id>> {
    let value = force_subject(kernel, value)?;
    if kernel.shape(value) == Shape::Natural {
        let [zero, successor] = some!(kernel.theory().standard.natural).constructors;
        if kernel.as_small(value) == Some(0) {
            return Ok(Some(zero));
        }
        fields.push(kernel.compute(Primitive::Predecessor, value, value)?);
        return Ok(Some(successor));
    }
    let (id, own) = some!(constructed(kernel, value));
    fields.extend_from_slice(own);
    Ok(Some(id))
}

/// The constructor and the fields of a value that is spelt with all of them.
#[inline]
pub(super) fn constructed(kernel: &Kernel, value: Vertex) -> Option<(Id, &[Vertex])> {
    let id = head_constant(kernel, value)?;
    let constructor = kernel.theory().export.constructor(id)?;
    let fields = kernel.arguments(value).get(constructor.parameters..)?;
    (fields.len() == constructor.fields).then_some((id, fields))
}

/// Whether a proof has the type of a constructor with no field. Conversion is not transitive, so
/// where the constructor's indices are its parameters, as for `Eq`, the recursor's are tried too.
fn has_k(kernel: &mut Kernel, constructor: Id, major: Vertex, indices: &[Vertex]) -> Result<bool> {
    if !kernel.is_irrelevant(major)? {
        return Ok(false);
    }
    let Some(type_) = type_of(kernel, major)? else { return Ok(false) };
    let Some(family) = as_constant(kernel, type_)? else { return Ok(false) };
    let found =
        kernel.theory().export.only_constructor(family.id).filter(|&(id, _)| id == constructor);
    let Some(parameters) = found.and_then(|(_, it)| family.arguments.get(..it.parameters)) else {
        return Ok(false);
    };
    let general = value::declared_type(kernel, constructor, &family.levels)?;
    let Some(own) = result_type(kernel, general, parameters)? else { return Ok(false) };
    if kernel.compare(type_, own)? {
        return Ok(true);
    }
    let mut own_indices = kernel.arguments(own).iter().skip(parameters.len());
    if !own_indices.all(|index| parameters.contains(index)) {
        return Ok(false);
    }
    let claimed =
        value::constant(kernel, family.id, &family.levels, &[parameters, indices].concat())?;
    kernel.compare(claimed, own)
}

/// Whether a value is data of a type with one constructor, no index and no recursion.
pub(super) fn has_eta(kernel: &mut Kernel, structure: Id, value: Vertex) -> Result<bool> {
    if kernel.theory().export.structure(structure).is_none() {
        return Ok(false);
    }
    match type_of(kernel, value)? {
        Some(type_) => Ok(contents(kernel, type_)? == Contents::Data),
        None => Ok(false),
    }
}

pub(super) fn project(
    kernel: &mut Kernel,
    structure: Id,
    field: u32,
    arguments: &[Vertex],
) -> Result<Option<Vertex>> {
    let (&subject, rest) = some!(arguments.split_first());
    let subject = force_subject(kernel, subject)?;
    let (id, fields) = some!(constructed(kernel, subject));
    if some!(kernel.theory().export.constructor(id)).inductive != structure {
        return Ok(None);
    }
    kernel.beta(*some!(fields.get(field as usize)), rest).map(Some)
}
