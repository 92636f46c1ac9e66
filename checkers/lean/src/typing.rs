//! The typing rules.
//!
//! ```text
//! Sort u : Sort (u + 1)
//! A : Sort u,  x : A ⊢ B : Sort v    gives  (x : A) → B  :  Sort (imax u v)
//! A : Sort u,  x : A ⊢ t : B         gives  fun x : A => t  :  (x : A) → B
//! f : (x : A) → B,  a : A            gives  f a  :  B[a/x]
//! v : A : Sort u,  t[v/x] : B        gives  let x : A := v; t  :  B
//! t : A,  A ≡ B                      gives  t : B
//! ```
//!
//! They are applied to values, in which nothing has been reduced. A variable carries its type, so
//! there is no context, and a value that has been checked is marked as good wherever it occurs.
//! No value is reduced before it has been checked.

use std::collections::hash_map::Entry;
use std::sync::Arc;

use lamrho::graph::{Shape, Vertex};

use crate::export::{Export, Id};
use crate::failure::{Failure, Result, require};
use crate::notation::{disagreement, mismatch, show_term, show_type};
use crate::standard::is_small_type;
use crate::theory::value::{self, arguments, as_constant, as_product, as_sort, head_symbol};
use crate::theory::{
    Contents, Kernel, Symbol, allow_text, contents, field_type, let_body, type_of,
};
use crate::universe::Universe;

/// Checks a value, and gives its type.
#[inline(always)]
pub(crate) fn infer(kernel: &mut Kernel, value: Vertex) -> Result<Vertex> {
    match kernel.note(value) {
        Some(type_) if kernel.is_marked(value) => Ok(type_),
        _ => infer_anew(kernel, value),
    }
}

#[inline(never)]
fn infer_anew(kernel: &mut Kernel, value: Vertex) -> Result<Vertex> {
    let type_ = kernel.deeper(|kernel| infer_shape(kernel, value))?;
    kernel.set_note(value, type_);
    kernel.mark(value);
    Ok(type_)
}

#[inline(never)]
fn infer_shape(kernel: &mut Kernel, value: Vertex) -> Result<Vertex> {
    match kernel.shape(value) {
        Shape::Application => infer_application(kernel, value),
        Shape::Product => {
            let entered = kernel.enter(value, value)?;
            let (domain, body) =
                (infer_level(kernel, entered.domain)?, infer_level(kernel, entered.body)?);
            let level = kernel.theory_mut().levels.universes.impredicative_max(domain, body)?;
            value::sort(kernel, level)
        }
        Shape::Lambda => {
            let entered = kernel.enter(value, value)?;
            infer_level(kernel, entered.domain)?;
            let body = infer(kernel, entered.body)?;
            Ok(kernel.product(entered.variable, body)?)
        }
        Shape::Let => {
            let body = enter_let(kernel, value)?;
            infer(kernel, body)
        }
        _ => infer_leaf(kernel, value),
    }
}

/// A constant was found to be declared when its value was made.
fn infer_leaf(kernel: &mut Kernel, value: Vertex) -> Result<Vertex> {
    if kernel.shape(value) == Shape::Natural {
        let is_standard = kernel.theory().standard.natural.is_some();
        allow_literal(kernel, "Nat", |_, _| is_standard)?;
    } else if let Some(Symbol::Text(_)) = head_symbol(kernel, value) {
        allow_literal(kernel, "String", is_small_type)?;
        allow_text(kernel)?;
    }
    Ok(type_of(kernel, value)?.expect("a leaf has a type"))
}

/// Checks that a value is a type, and gives the level of its sort.
#[inline]
pub(crate) fn infer_level(kernel: &mut Kernel, value: Vertex) -> Result<Universe> {
    let type_ = infer(kernel, value)?;
    as_sort(kernel, type_)?.ok_or_else(|| mismatch(kernel, value, type_, "a sort"))
}

/// Whether a value is a type that is equal to `expected`.
pub(crate) fn is_type(kernel: &mut Kernel, value: Vertex, expected: Vertex) -> Result<bool> {
    infer_level(kernel, value)?;
    kernel.compare(value, expected)
}

#[inline(always)]
pub(crate) fn check(kernel: &mut Kernel, value: Vertex, expected: Vertex) -> Result<()> {
    match kernel.note(value) == Some(expected) && kernel.is_marked(value) {
        true => Ok(()),
        false => check_anew(kernel, value, expected),
    }
}

#[inline(never)]
fn check_anew(kernel: &mut Kernel, value: Vertex, expected: Vertex) -> Result<()> {
    if matches!(kernel.shape(value), Shape::Lambda | Shape::Let) && !kernel.is_marked(value) {
        // A failure ends the declaration and clears the table, so the entry can be made at once.
        let is_checked = match kernel.theory_mut().passing.checked.entry(value) {
            // If it is met at several types, one that is good for all is worth its cost.
            Entry::Occupied(first) => *first.get() == expected,
            Entry::Vacant(entry) => {
                entry.insert(expected);
                kernel.deeper(|kernel| check_binder(kernel, value, expected))?
            }
        };
        if is_checked {
            return Ok(());
        }
    }
    let found = infer(kernel, value)?;
    if kernel.compare(found, expected)? {
        return Ok(());
    }
    Err(disagreement(kernel, value, found, expected))
}

/// Takes the expected type under a binder, which spares building a type from the inside out.
/// Gives `false` if the binder itself does not fit.
#[inline(never)]
fn check_binder(kernel: &mut Kernel, binder: Vertex, expected: Vertex) -> Result<bool> {
    let (body, expected) = if kernel.shape(binder) == Shape::Let {
        (enter_let(kernel, binder)?, expected)
    } else {
        let Some(product) = as_product(kernel, expected)? else { return Ok(false) };
        let entered = kernel.enter(binder, product)?;
        let [domain, codomain] = kernel.split(product, entered.variable)?;
        if !is_type(kernel, entered.domain, domain)? {
            return Ok(false);
        }
        (entered.body, codomain)
    };
    check(kernel, body, expected).map(|()| true)
}

/// Checks the head of a `let`, and gives its body.
fn enter_let(kernel: &mut Kernel, binder: Vertex) -> Result<Vertex> {
    let [type_, bound] = kernel.binding(binder)?;
    infer_level(kernel, type_)?;
    check(kernel, bound, type_)?;
    let_body(kernel, binder)
}

#[inline(always)]
fn infer_application(kernel: &mut Kernel, value: Vertex) -> Result<Vertex> {
    let arguments = arguments(kernel, value);
    let (mut type_, mut rest) = match (head_symbol(kernel, value), &arguments[..]) {
        (Some(Symbol::Projection { structure, field }), [subject, rest @ ..]) => {
            (infer_projection(kernel, structure, field, *subject)?, rest)
        }
        // It was made from a `let` that has been checked.
        (Some(Symbol::Ascription), [type_, _, rest @ ..]) => (*type_, rest),
        (_, all) => (infer(kernel, kernel.head(value))?, all),
    };
    while let Some(&next) = rest.first() {
        let Some(product) = as_product(kernel, type_)? else {
            return Err(not_a_function(kernel, value, next, type_));
        };
        let mut domains = std::mem::take(&mut kernel.theory_mut().domains);
        let start = domains.len();
        let (result, taken) = kernel.pass(product, rest, Some(&mut domains))?;
        kernel.theory_mut().domains = domains;
        for (position, &argument) in (start..).zip(&rest[..taken]) {
            check(kernel, argument, kernel.theory().domains[position])?;
        }
        kernel.theory_mut().domains.truncate(start);
        (type_, rest) = (result, &rest[taken..]);
    }
    Ok(type_)
}

#[cold]
fn not_a_function(kernel: &mut Kernel, term: Vertex, argument: Vertex, type_: Vertex) -> Failure {
    let (term, argument) = (show_term(kernel, term), show_term(kernel, argument));
    let type_ = show_type(kernel, type_);
    Failure::rejected(format!(
        "too many arguments\n      term: {term}\n  argument: {argument}\n  given to: a term of type {type_}"
    ))
}

#[inline(never)]
fn infer_projection(
    kernel: &mut Kernel,
    structure: Id,
    field: u32,
    subject: Vertex,
) -> Result<Vertex> {
    let name = |kernel: &Kernel| kernel.theory().export.show(structure);
    let lean = kernel.theory();
    let Some((maker, constructor)) =
        lean.export.only_constructor(structure).filter(|&(id, _)| id < lean.visible)
    else {
        return Err(Failure::rejected(format!("`{}` has no projections", name(kernel))));
    };
    let parameters = constructor.parameters;
    let type_ = infer(kernel, subject)?;
    let Some(applied) = as_constant(kernel, type_)?.filter(|applied| applied.id == structure)
    else {
        return Err(mismatch(kernel, subject, type_, &format!("the structure `{}`", name(kernel))));
    };
    let type_of_field = |kernel: &mut Kernel, field: u32| {
        field_type(kernel, &applied, field, subject)?.ok_or_else(|| {
            Failure::rejected(format!("`{}` has no field {}", name(kernel), u64::from(field) + 1))
        })
    };
    let (own, whole) = (type_of_field(kernel, field)?, contents(kernel, type_)?);
    if whole == Contents::Data {
        return Ok(own);
    }
    // Proofs are all equal, so none may give data, or anything whose type depends on data.
    let export = Arc::clone(&kernel.theory().export);
    let (binders, _) = export.expressions.telescope(export[maker].type_);
    for (position, &binder) in (0..=field).zip(&binders[parameters..]) {
        if position == field || export.expressions.depends(binder) {
            let type_ = type_of_field(kernel, position)?;
            let part = contents(kernel, type_)?;
            require!(
                part == Contents::Proofs,
                "field {} cannot be projected from {} of `{}`, since field {} {} data",
                field + 1,
                if whole == Contents::Proofs { "a proof" } else { "what may be a proof" },
                name(kernel),
                position + 1,
                if part == Contents::Data { "is" } else { "may be" }
            );
        }
    }
    Ok(own)
}

fn allow_literal(
    kernel: &Kernel,
    name: &str,
    is_standard: impl Fn(&Export, Id) -> bool,
) -> Result<()> {
    let (export, visible) = (&*kernel.theory().export, kernel.theory().visible);
    let Some(id) = export.find(name).filter(|&id| id < visible) else {
        return Err(Failure::rejected(format!("a literal is used before `{name}` is declared")));
    };
    if !is_standard(export, id) {
        return Err(Failure::declined(format!(
            "literals need the standard declaration of `{name}`"
        )));
    }
    // A literal in a constructor of its own type would have a type that is not yet complete.
    let constructors = export.inductive(id).map_or(&[][..], |found| &found.constructors);
    let is_complete = constructors.iter().all(|&id| id < visible);
    require!(is_complete, "a literal is used in the declaration of `{name}`");
    Ok(())
}
