//! The four declarations of quotients, which must have the types that their rules rely on.
//!
//! ```text
//! Quot      : (α : Sort u) → (α → α → Prop) → Sort u
//! Quot.mk   : (α) → (r) → α → Quot α r
//! Quot.lift : (α) → (r) → (β : Sort v) → (f : α → β) → ((a b : α) → r a b → f a = f b) → Quot α r → β
//! Quot.ind  : (α) → (r) → (β : Quot α r → Prop) → ((a : α) → β (Quot.mk α r a)) → (q : Quot α r) → β q
//! ```

use lamrho::Value;

use crate::encoding::Type;
use crate::export::{Id, Quotient};
use crate::failure::{Failure, Result, require};
use crate::theory::Bound;
use crate::typing::Context;
use crate::universe::Universe;

pub(crate) fn check(context: &mut Context<'_>, id: Id, part: Quotient) -> Result<()> {
    let expected = expected_type(context, part)?;
    if context.is_type(context.export[id].type_, expected)? {
        return Ok(());
    }
    Err(Failure::rejected(format!("its type must be {}", context.show(Type::Value(expected)))))
}

fn expected_type(context: &mut Context<'_>, part: Quotient) -> Result<Value> {
    let (theory, visible) = (context.theory, context.kernel.visible());
    let earlier = |part: Quotient| {
        let id = theory.export.quotient(part).filter(|&id| id < visible);
        id.ok_or_else(|| Failure::rejected(format!("`{}` must be declared before it", part.name())))
    };
    let equality = (part == Quotient::Lift).then(|| equality(context)).transpose()?;
    let machine = &mut *context.machine;
    let [u, v] = [0, 1].map(Universe::parameter);
    let sort = theory.value(machine, Type::Sort(u))?;
    let proposition = theory.value(machine, Type::Sort(Universe::ZERO))?;
    let carrier = Bound::new(machine, "α", sort)?;
    let (a, b) =
        (Bound::new(machine, "a", carrier.value)?, Bound::new(machine, "b", carrier.value)?);
    let relation = theory.pi(machine, &[a, b], proposition)?;
    let relation = Bound::new(machine, "r", relation)?;
    if part == Quotient::Type {
        return theory.pi(machine, &[carrier, relation], sort);
    }
    let quotient =
        theory.apply(machine, earlier(Quotient::Type)?, &[u], &[carrier.value, relation.value])?;
    if part == Quotient::Constructor {
        return theory.pi(machine, &[carrier, relation, a], quotient);
    }
    let (maker, element) = (earlier(Quotient::Constructor)?, Bound::new(machine, "q", quotient)?);
    if let Some(equality) = equality {
        let target = theory.value(machine, Type::Sort(v))?;
        let target = Bound::new(machine, "β", target)?;
        let function = theory.pi(machine, &[a], target.value)?;
        let function = Bound::new(machine, "f", function)?;
        let [left, right] = [a, b].map(|side| machine.apply(function.value, &[side.value]));
        let equal = theory.apply(machine, equality, &[v], &[target.value, left?, right?])?;
        let related = machine.apply(relation.value, &[a.value, b.value])?;
        let related = Bound::new(machine, "h", related)?;
        let respects = theory.pi(machine, &[a, b, related], equal)?;
        let respects = Bound::new(machine, "h", respects)?;
        return theory.pi(
            machine,
            &[carrier, relation, target, function, respects, element],
            target.value,
        );
    }
    let motive = theory.pi(machine, &[element], proposition)?;
    let motive = Bound::new(machine, "β", motive)?;
    let class = theory.apply(machine, maker, &[u], &[carrier.value, relation.value, a.value])?;
    let [of_class, of_element] =
        [class, element.value].map(|it| machine.apply(motive.value, &[it]));
    let case = theory.pi(machine, &[a], of_class?)?;
    let case = Bound::new(machine, "mk", case)?;
    theory.pi(machine, &[carrier, relation, motive, case, element], of_element?)
}

/// `Eq`, which must be equality: otherwise `Quot.lift` would lift any function.
fn equality(context: &mut Context<'_>) -> Result<Id> {
    const REASON: &str = "the standard `Eq` must be declared before it";
    let (export, theory, machine) = (context.export, context.theory, &mut *context.machine);
    let found = export
        .find("Eq")
        .filter(|&id| id < context.kernel.visible() && export[id].levels.len() == 1);
    let Some((id, (reflexivity, _))) =
        found.and_then(|id| Some((id, export.only_constructor(id)?)))
    else {
        return Err(Failure::rejected(REASON));
    };
    let levels = [Universe::parameter(0)];
    let sort = theory.value(machine, Type::Sort(levels[0]))?;
    let proposition = theory.value(machine, Type::Sort(Universe::ZERO))?;
    let carrier = Bound::new(machine, "α", sort)?;
    let (a, b) =
        (Bound::new(machine, "a", carrier.value)?, Bound::new(machine, "b", carrier.value)?);
    let relation = theory.pi(machine, &[carrier, a, b], proposition)?;
    require!(theory.has_type(machine, id, &levels, relation)?, "{REASON}");
    let equal = theory.apply(machine, id, &levels, &[carrier.value, a.value, a.value])?;
    let reflexive = theory.pi(machine, &[carrier, a], equal)?;
    require!(theory.has_type(machine, reflexivity, &levels, reflexive)?, "{REASON}");
    Ok(id)
}
