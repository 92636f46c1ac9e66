//! Inductive declarations: simple, mutual and nested.

mod claims;
mod family;
mod occurrence;
mod recursor;

use self::family::Family;
use self::recursor::Derived;
use crate::export::{Block, Export, Form, Id};
use crate::failure::{Result, require};
use crate::levels::LevelList;
use crate::theory::{Kernel, value};
use crate::typing;
use crate::universe::Universe;

pub(crate) fn check(kernel: &mut Kernel, export: &Export, block: &Block) -> Result<()> {
    for part in [&block.types, &block.constructors] {
        kernel.theory_mut().visible = part.start;
        for id in Id::each(part) {
            let levels = kernel.theory_mut().start(id);
            let type_ = value::evaluate(kernel, export[id].type_, levels)?;
            typing::infer_level(kernel, type_)?;
        }
    }
    kernel.theory_mut().visible = block.recursors.start;

    // The levels are numbered as the recursors number them, after the level of the motives.
    let claims = || Id::each(&block.recursors).filter_map(|id| export.recursor(id));
    let offset = usize::from(claims().any(|recursor| recursor.is_large));
    let count = export[block.types.start].levels.len();
    let levels: LevelList = (offset..offset + count).map(Universe::parameter).collect();
    let family = family::analyse(kernel, export, block, &levels)?;
    check_flags(export, block, &family)?;

    let is_large = eliminates_into_any_sort(kernel, &family);
    require!(
        claims().all(|recursor| recursor.is_large == is_large),
        "its recursors must eliminate into {}",
        if is_large { "any sort" } else { "`Prop` only" }
    );
    let level = if is_large { Universe::parameter(0) } else { Universe::ZERO };
    let has_k = family.level == Universe::ZERO
        && family.members.len() == 1
        && matches!(&family.cases[..], [case] if case.fields.is_empty());
    let derived = Derived::new(kernel, export, block, &family, level)?;
    for member in 0..family.members.len() {
        derived.check_type(kernel, member, has_k)?;
    }
    kernel.theory_mut().visible = block.recursors.end;
    (0..family.members.len()).try_for_each(|member| derived.check_rules(kernel, member))
}

/// What may be a proposition can give data only if a proof tells nothing that its type does not.
fn eliminates_into_any_sort(kernel: &Kernel, family: &Family) -> bool {
    let export = &kernel.theory().export;
    if kernel.theory().levels.universes.is_never_zero(family.level) {
        return true;
    }
    let nodes = &export.expressions;
    match (&family.members[..], &family.cases[..]) {
        ([_], []) => true,
        ([_], [case]) => {
            let (_, result) = nodes.telescope(export[case.constructor].type_);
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

/// Lean takes `isRec` from the spelling of the constructors. No rule reads `isReflexive`, and an
/// export cannot bear it out: it depends on annotations that the exporter drops.
fn check_flags(export: &Export, block: &Block, family: &Family) -> Result<()> {
    let nodes = &export.expressions;
    let telescopes = Id::each(&block.constructors).map(|id| nodes.telescope(export[id].type_).0);
    let fields = telescopes.flatten().map(|binder| binder.domain);
    let is_recursive = export.mentions(fields, &block.types);
    let nested = family.members.len() - Id::each(&block.types).count();
    for claims in Id::each(&block.types).filter_map(|id| export.inductive(id)) {
        require!(claims.nested == nested, "`numNested` must be {nested}");
        require!(claims.is_recursive == is_recursive, "`isRec` must be {is_recursive}");
    }
    Ok(())
}
