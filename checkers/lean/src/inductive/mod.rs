//! Inductive declarations: simple, mutual and nested.

mod family;
mod occurrence;
mod recursor;

use self::family::Family;
use self::recursor::Derived;
use crate::encoding::LevelList;
use crate::export::{Block, Export, Expression, Form, Id};
use crate::failure::{Failure, Result, require};
use crate::typing::Context;
use crate::universe::Universe;

pub(crate) fn check(context: &mut Context<'_>, block: &Block) -> Result<()> {
    let export = context.export;
    for part in [&block.types, &block.constructors] {
        context.kernel.reveal(part.start);
        for id in Id::each(part) {
            context.start(id);
            context.infer_level(export[id].type_)?;
        }
    }
    context.kernel.reveal(block.recursors.start);

    // The levels are numbered as the recursors number them, after the level of the motives.
    let claims = || Id::each(&block.recursors).filter_map(|id| export.recursor(id));
    let offset = usize::from(claims().any(|recursor| recursor.is_large));
    let count = export[block.types.start].levels.len();
    let levels: LevelList = (offset..offset + count).map(Universe::parameter).collect();
    let family = family::analyse(context, block, &levels)?;
    check_flags(export, block, &family)?;

    let is_large = eliminates_into_any_sort(context, &family);
    require!(
        claims().all(|recursor| recursor.is_large == is_large),
        "its recursors must eliminate into {}",
        if is_large { "any sort" } else { "`Prop` only" }
    );
    let level = if is_large { Universe::parameter(0) } else { Universe::ZERO };
    let has_k = family.level == Universe::ZERO
        && family.members.len() == 1
        && matches!(&family.cases[..], [case] if case.fields.is_empty());
    let derived = Derived::new(context, block, &family, level)?;
    for member in 0..family.members.len() {
        derived.check_type(context, member, has_k)?;
    }
    context.kernel.reveal(block.recursors.end);
    (0..family.members.len()).try_for_each(|member| derived.check_rules(context, member))
}

/// What may be a proposition can give data only if a proof tells nothing that its type does not.
fn eliminates_into_any_sort(context: &Context<'_>, family: &Family) -> bool {
    if context.theory.universes.lock().is_never_zero(family.level) {
        return true;
    }
    let nodes = &context.export.expressions;
    match (&family.members[..], &family.cases[..]) {
        ([_], []) => true,
        ([_], [case]) => {
            let (_, result) = nodes.telescope(context.export[case.constructor].type_);
            let (_, arguments) = nodes.spine(result);
            let is_index = |field: u32| {
                (arguments.iter()).any(|&argument| matches!(nodes.form(argument), Form::Variable(index) if index == field))
            };
            (0..)
                .zip(case.are_proofs.iter().rev())
                .all(|(field, &is_proof)| is_proof || is_index(field))
        }
        _ => false,
    }
}

/// Lean takes `isRec` and `isReflexive` from the spelling of the constructors.
fn check_flags(export: &Export, block: &Block, family: &Family) -> Result<()> {
    let nodes = &export.expressions;
    let telescopes = Id::each(&block.constructors).map(|id| nodes.telescope(export[id].type_).0);
    let fields: Vec<Expression> = telescopes.flatten().map(|binder| binder.domain).collect();
    let is_own = |name| export.lookup(name).is_some_and(|id| block.types.contains(&id));
    let is_recursive = nodes.find_constant(fields.iter().copied(), is_own).is_some();
    let functions =
        fields.iter().copied().filter(|&field| matches!(nodes.form(field), Form::Pi(_)));
    let is_reflexive = nodes.find_constant(functions, is_own).is_some();
    // The constructors of a nested type count too, and have no spelling here.
    let may_be_reflexive = (family.cases.iter())
        .filter(|case| !block.constructors.contains(&case.constructor))
        .any(|case| case.recursions.iter().any(|recursion| !recursion.binders.is_empty()));

    let declared = Id::each(&block.types).count();
    let (nested, listed) = (
        family.members.len() - declared,
        Id::each(&block.recursors).count().saturating_sub(declared),
    );
    for claims in Id::each(&block.types).filter_map(|id| export.inductive(id)) {
        // Lean finds nested types by their spelling. So it may have several for one member, or one
        // that reduction throws away.
        if is_recursive && claims.nested > nested && claims.nested == listed {
            return Err(Failure::declined(
                "nesting in types that are equal but spelt differently, or that reduce away, is not supported",
            ));
        }
        require!(claims.nested == nested, "`numNested` must be {nested}");
        require!(claims.is_recursive == is_recursive, "`isRec` must be {is_recursive}");
        let fits = claims.is_reflexive == is_reflexive || (claims.is_reflexive && may_be_reflexive);
        require!(fits, "`isReflexive` must be {is_reflexive}");
    }
    Ok(())
}
