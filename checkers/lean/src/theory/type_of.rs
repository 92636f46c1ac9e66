//! The types of values that are taken to be well typed. Each is noted on its value.
//!
//! Each function gives `None` where it finds no type. That can happen to a well-typed value:
//! conversion is not transitive, so a substitution can leave a sort stuck. So `None` means
//! "unknown", and must never permit anything.

use lamrho::graph::{Shape, Vertex};

use super::state::{Kernel, Values};
use super::symbol::Symbol;
use super::value::{self, Applied, arguments, as_constant, as_product, as_sort, head_symbol};
use crate::export::{Form, Id, Kind};
use crate::failure::{Result, some};
use crate::levels::Assignment;
use crate::universe::Universe;

/// What the values of a type are.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Contents {
    Proofs,
    /// Its level is not zero, though it may be for some values of the level parameters.
    Data,
    /// Its sort was not found, so it may hold either.
    Unknown,
}

#[inline]
pub(crate) fn type_of(kernel: &mut Kernel, value: Vertex) -> Result<Option<Vertex>> {
    if let Some(known) = kernel.note(value) {
        return Ok(Some(known));
    }
    let type_ = some!(kernel.deeper(|kernel| infer(kernel, value))?);
    kernel.set_note(value, type_);
    Ok(Some(type_))
}

#[inline(never)]
fn infer(kernel: &mut Kernel, value: Vertex) -> Result<Option<Vertex>> {
    match kernel.shape(value) {
        Shape::Variable => Ok(kernel.variable_domain(value)),
        Shape::Natural => simple(kernel, kernel.theory().standard.natural.map(|it| it.type_)),
        Shape::Lambda => {
            let entered = kernel.enter(value, value)?;
            let body = some!(type_of(kernel, entered.body)?);
            Ok(Some(kernel.product(entered.variable, body)?))
        }
        Shape::Product => {
            let entered = kernel.enter(value, value)?;
            let mut level = some!(level_of(kernel, entered.body)?);
            if level != Universe::ZERO {
                let domain = some!(level_of(kernel, entered.domain)?);
                level = kernel.theory_mut().levels.universes.impredicative_max(domain, level)?;
            }
            value::sort(kernel, level).map(Some)
        }
        Shape::Let => {
            let body = let_body(kernel, value)?;
            type_of(kernel, body)
        }
        _ => infer_application(kernel, value),
    }
}

fn simple(kernel: &mut Kernel, type_: Option<Id>) -> Result<Option<Vertex>> {
    value::make(kernel, Symbol::Constant(some!(type_), Assignment::EMPTY), &[]).map(Some)
}

fn infer_application(kernel: &mut Kernel, value: Vertex) -> Result<Option<Vertex>> {
    let (head, arguments) = (kernel.head(value), arguments(kernel, value));
    let (type_, rest) = match (head_symbol(kernel, value), &arguments[..]) {
        (Some(Symbol::Sort(level)), []) => {
            let above = kernel.theory_mut().levels.universes.successor(level)?;
            return value::sort(kernel, above).map(Some);
        }
        (Some(Symbol::Constant(id, levels)), []) => {
            return value::evaluate(kernel, kernel.theory().export[id].type_, levels).map(Some);
        }
        (Some(Symbol::Text(_)), []) => {
            return simple(kernel, kernel.theory().export.find("String"));
        }
        (Some(Symbol::Ascription), [type_, _, rest @ ..])
        | (Some(Symbol::ErasedProof), [type_, rest @ ..]) => (*type_, rest),
        (Some(Symbol::Projection { structure, field }), [subject, rest @ ..]) => {
            let whole = some!(type_of(kernel, *subject)?);
            let whole = some!(as_constant(kernel, whole)?.filter(|it| it.id == structure));
            (some!(field_type(kernel, &whole, field, *subject)?), rest)
        }
        (_, []) => return Ok(None),
        (_, all) => (some!(type_of(kernel, head)?), all),
    };
    result_type(kernel, type_, rest)
}

/// The type of what a function of type `type_` gives for `arguments`.
pub(crate) fn result_type(
    kernel: &mut Kernel,
    mut type_: Vertex,
    mut arguments: &[Vertex],
) -> Result<Option<Vertex>> {
    while !arguments.is_empty() {
        let product = some!(as_product(kernel, type_)?);
        let (rest, taken) = kernel.pass(product, arguments, None)?;
        (type_, arguments) = (rest, &arguments[taken..]);
    }
    Ok(Some(type_))
}

/// The body of a `let`, in which the variable is its value and still has its declared type.
pub(crate) fn let_body(kernel: &mut Kernel, binder: Vertex) -> Result<Vertex> {
    let [type_, mut bound] = kernel.binding(binder)?;
    let has_binder = matches!(kernel.shape(bound), Shape::Lambda | Shape::Let);
    if has_binder || type_of(kernel, bound)? != Some(type_) {
        bound = value::make(kernel, Symbol::Ascription, &[type_, bound])?;
    }
    kernel.instantiate(binder, bound)
}

/// The type of a field of `subject`, whose own type is `structure`.
pub(crate) fn field_type(
    kernel: &mut Kernel,
    structure: &Applied,
    field: u32,
    subject: Vertex,
) -> Result<Option<Vertex>> {
    let (id, constructor) = some!(kernel.theory().export.only_constructor(structure.id));
    let mut environment =
        Values::from_slice(some!(structure.arguments.get(..constructor.parameters)));
    let (parameters, mut rest) = (environment.len(), kernel.theory().export[id].type_);
    for position in 0.. {
        let Form::Pi(binder) = kernel.theory().export.expressions.form(rest) else { break };
        rest = binder.body;
        let Some(position) = usize::checked_sub(position, parameters) else { continue };
        if position == field as usize {
            let levels = kernel.theory_mut().assign(id, &structure.levels);
            return kernel.evaluate(binder.domain, levels.0, &environment).map(Some);
        }
        let projection = Symbol::Projection { structure: structure.id, field: position as u32 };
        // The value of a variable that is not used only holds its place.
        environment.push(match kernel.syntax().may_use_innermost(rest) {
            true => value::make(kernel, projection, &[subject])?,
            false => subject,
        });
    }
    Ok(None)
}

/// The level of the sort that a type belongs to.
pub(crate) fn level_of(kernel: &mut Kernel, type_: Vertex) -> Result<Option<Universe>> {
    let sort = some!(type_of(kernel, type_)?);
    as_sort(kernel, sort)
}

pub(crate) fn contents(kernel: &mut Kernel, mut type_: Vertex) -> Result<Contents> {
    // A Π type is a proposition just if its codomain is.
    while kernel.shape(type_) == Shape::Product && kernel.note(type_).is_none() {
        type_ = kernel.enter(type_, type_)?.body;
    }
    Ok(match level_of(kernel, type_)? {
        Some(Universe::ZERO) => Contents::Proofs,
        Some(_) => Contents::Data,
        None => Contents::Unknown,
    })
}

/// Whether a value is known to be a proof. A function is one just if its results are.
pub(super) fn is_proof(kernel: &mut Kernel, value: Vertex) -> Result<bool> {
    let same = match (kernel.shape(value), head_symbol(kernel, value)) {
        (Shape::Natural | Shape::Product, _) | (_, Some(Symbol::Sort(_) | Symbol::Text(_))) => {
            return Ok(false);
        }
        (Shape::Atom, Some(Symbol::Constant(id, levels))) => {
            return is_constant_proof(kernel, value, (id, levels));
        }
        (Shape::Application, None | Some(Symbol::Constant(..))) => kernel.head(value),
        (Shape::Lambda, _) => kernel.enter(value, value)?.body,
        (Shape::Let, _) => let_body(kernel, value)?,
        _ => return has_proposition_as_type(kernel, value),
    };
    kernel.is_irrelevant(same)
}

fn has_proposition_as_type(kernel: &mut Kernel, value: Vertex) -> Result<bool> {
    match type_of(kernel, value)? {
        Some(type_) => Ok(contents(kernel, type_)? == Contents::Proofs),
        None => Ok(false),
    }
}

fn is_constant_proof(kernel: &mut Kernel, value: Vertex, key: (Id, Assignment)) -> Result<bool> {
    match kernel.theory().export[key.0].kind {
        Kind::Theorem { .. } => return Ok(true),
        Kind::Inductive(_) => return Ok(false),
        _ => {}
    }
    if let Some(&known) = kernel.theory().proofs.get(&key) {
        return Ok(known);
    }
    let is_proof = has_proposition_as_type(kernel, value)?;
    kernel.theory_mut().proofs.insert(key, is_proof);
    Ok(is_proof)
}
