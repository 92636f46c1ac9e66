//! Gives a declaration's constant its meaning.
//!
//! A proof has none. Proofs are equal without being unfolded, so one is unfolded only where it
//! blocks a computation.

use lamrho::{Constant, Term};

use super::term::Translator;
use super::{arithmetic, eliminator};
use crate::export::{Expression, Id, Kind, Quotient};
use crate::failure::Result;
use crate::standard::Operation;

pub(super) fn give_meaning(
    translator: &mut Translator<'_>,
    id: Id,
    constant: Constant,
) -> Result<()> {
    match &translator.export[id].kind {
        _ if translator.export.proof(id).is_some() => Ok(()),
        &Kind::Definition { value, priority } => define(translator, id, constant, value, priority),
        Kind::Constructor(_) if translator.standard.successor() == Some(id) => {
            arithmetic::define_successor(translator, constant)
        }
        Kind::Recursor(recursor) => eliminator::add_recursor(translator, id, constant, recursor),
        &Kind::Quotient(part @ (Quotient::Lift | Quotient::Induction)) => {
            eliminator::add_quotient(translator, id, constant, part)
        }
        _ => Ok(()),
    }
}

/// A declaration's value, as a function of its levels.
fn polymorphic(translator: &mut Translator<'_>, id: Id, value: Expression) -> Result<Term> {
    let body = translator.term(value, 0)?;
    let levels = translator.export[id].levels.iter();
    Ok(levels.fold(body, |body, _| translator.store.terms.lambda("u", body)))
}

fn define(
    translator: &mut Translator<'_>,
    id: Id,
    constant: Constant,
    value: Expression,
    priority: u32,
) -> Result<()> {
    let (export, operations) = (translator.export, &translator.standard.operations);
    // The definition of addition, with the helpers that it was made from, runs only on open terms.
    let parent = export.lookup(export.names.prefix(export[id].name)).filter(|&parent| id < parent);
    translator.has_lazy_successor =
        [Some(id), parent].iter().flatten().any(|id| operations.get(id) == Some(&Operation::Add));

    let mut body = polymorphic(translator, id, value)?;
    let signature = translator.symbols.signature.clone();
    if let Some(&operation) = translator.symbols.native.get(&id) {
        translator.has_lazy_successor = false;
        let slow = translator.symbols.fallback(id);
        body = arithmetic::with_step(translator, id, operation, body)?;
        signature.define_with_priority(slow, &translator.store.terms, body, priority)?;
        body = arithmetic::with_fast_path(translator, id, operation, slow)?;
    }
    Ok(signature.define_with_priority(constant, &translator.store.terms, body, priority)?)
}
