//! The four declarations of quotients, which must have the types that their rules rely on.
//!
//! ```text
//! Quot      : (α : Sort u) → (α → α → Prop) → Sort u
//! Quot.mk   : (α) → (r) → α → Quot α r
//! Quot.lift : (α) → (r) → (β : Sort v) → (f : α → β) → ((a b : α) → r a b → f a = f b) → Quot α r → β
//! Quot.ind  : (α) → (r) → (β : Quot α r → Prop) → ((a : α) → β (Quot.mk α r a)) → (q : Quot α r) → β q
//! ```

use lamrho::graph::Vertex;

use crate::export::{Export, Id, Quotient};
use crate::failure::{Failure, Result, require};
use crate::notation::show_type;
use crate::theory::Kernel;
use crate::theory::value::{constant, declared_type, product, sort};
use crate::universe::Universe;

pub(crate) fn check(
    kernel: &mut Kernel,
    export: &Export,
    type_: Vertex,
    part: Quotient,
) -> Result<()> {
    let expected = expected_type(kernel, export, part)?;
    require!(kernel.compare(type_, expected)?, "its type must be {}", show_type(kernel, expected));
    Ok(())
}

/// Variables for a type `α : Sort u`, and for `a b : α`.
fn carrier(kernel: &mut Kernel) -> Result<[Vertex; 3]> {
    let sort = sort(kernel, Universe::parameter(0))?;
    let carrier = kernel.fresh(sort)?;
    Ok([carrier, kernel.fresh(carrier)?, kernel.fresh(carrier)?])
}

fn expected_type(kernel: &mut Kernel, export: &Export, part: Quotient) -> Result<Vertex> {
    let visible = kernel.theory().visible;
    let earlier = |part: Quotient| {
        let id = export.quotient(part).filter(|&id| id < visible);
        id.ok_or_else(|| Failure::rejected(format!("`{}` must be declared before it", part.name())))
    };
    let equality = (part == Quotient::Lift).then(|| equality(kernel, export)).transpose()?;
    let [u, v] = [0, 1].map(Universe::parameter);
    let ([carrier, a, b], proposition) = (carrier(kernel)?, sort(kernel, Universe::ZERO)?);
    let relation = product(kernel, &[a, b], proposition)?;
    let relation = kernel.fresh(relation)?;
    if part == Quotient::Type {
        let result = sort(kernel, u)?;
        return product(kernel, &[carrier, relation], result);
    }
    let quotient = constant(kernel, earlier(Quotient::Type)?, &[u], &[carrier, relation])?;
    if part == Quotient::Constructor {
        return product(kernel, &[carrier, relation, a], quotient);
    }
    let (maker, element) = (earlier(Quotient::Constructor)?, kernel.fresh(quotient)?);
    if let Some(equality) = equality {
        let target = sort(kernel, v)?;
        let target = kernel.fresh(target)?;
        let function = kernel.arrow(carrier, target)?;
        let function = kernel.fresh(function)?;
        let [left, right] = [a, b].map(|side| kernel.apply(function, &[side]));
        let equal = constant(kernel, equality, &[v], &[target, left?, right?])?;
        let related = kernel.apply(relation, &[a, b])?;
        let respects = kernel.arrow(related, equal)?;
        let respects = product(kernel, &[a, b], respects)?;
        let respects = kernel.fresh(respects)?;
        return product(kernel, &[carrier, relation, target, function, respects, element], target);
    }
    let motive = kernel.arrow(quotient, proposition)?;
    let motive = kernel.fresh(motive)?;
    let class = constant(kernel, maker, &[u], &[carrier, relation, a])?;
    let [of_class, of_element] = [class, element].map(|it| kernel.apply(motive, &[it]));
    let case = product(kernel, &[a], of_class?)?;
    let case = kernel.fresh(case)?;
    product(kernel, &[carrier, relation, motive, case, element], of_element?)
}

/// `Eq`, which must be equality: otherwise `Quot.lift` would lift any function.
fn equality(kernel: &mut Kernel, export: &Export) -> Result<Id> {
    const REASON: &str = "the standard `Eq` must be declared before it";
    let found = export
        .find("Eq")
        .filter(|&id| id < kernel.theory().visible && export[id].levels.len() == 1);
    let Some((id, (reflexivity, _))) =
        found.and_then(|id| Some((id, export.only_constructor(id)?)))
    else {
        return Err(Failure::rejected(REASON));
    };
    let levels = [Universe::parameter(0)];
    let ([carrier, a, b], proposition) = (carrier(kernel)?, sort(kernel, Universe::ZERO)?);
    let relation = product(kernel, &[carrier, a, b], proposition)?;
    let equal = constant(kernel, id, &levels, &[carrier, a, a])?;
    let reflexive = product(kernel, &[carrier, a], equal)?;
    for (id, expected) in [(id, relation), (reflexivity, reflexive)] {
        let found = declared_type(kernel, id, &levels)?;
        require!(kernel.compare(found, expected)?, "{REASON}");
    }
    Ok(id)
}
