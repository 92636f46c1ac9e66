//! Checks the items of an export one after another, on one thread.

use std::sync::Arc;

use lamrho::{Limits, Tier};

use crate::export::{Export, Id, Item, Kind};
use crate::failure::{Cause, Failure, Result};
use crate::notation::{show_term, show_type};
use crate::recognition::Recogniser;
use crate::theory::{self, Kernel, value};
use crate::universe::Universe;
use crate::{inductive, quotient, typing};

/// Neighbouring declarations share much, so the values are forgotten only past this many bytes.
const MOST_BYTES: usize = 4 << 20;

pub(crate) struct Checker {
    kernel: Kernel,
    recogniser: Recogniser,
}

impl Checker {
    pub(crate) fn new(
        export: &Arc<Export>,
        tier: Tier,
        limits: &Limits,
        trusts_arithmetic: bool,
    ) -> Self {
        let kernel = theory::new_kernel(export, Some(tier), limits);
        Self { kernel, recogniser: Recogniser::new(trusts_arithmetic) }
    }

    /// Checks an item, taking those before it to be right. It must come after the last one checked.
    pub(crate) fn check(
        &mut self,
        export: &Arc<Export>,
        item: &Item,
        notes: &mut Vec<String>,
    ) -> Result<()> {
        theory::follow(&mut self.kernel, export);
        // The notes on earlier operations come from the threads that check those.
        self.recogniser.advance(self.kernel.theory_mut(), item.first)?;
        let mut result = self.check_types(export, item);
        // A proof that a machine has erased may have been needed.
        let has_failed =
            matches!(&result, Err(failure) if !matches!(failure.cause(), Cause::Stopped(_)));
        if has_failed && self.kernel.theory().passing.has_erased_proofs {
            theory::clear(&mut self.kernel);
            self.kernel.theory_mut().may_erase_proofs = false;
            result = self.check_types(export, item);
            self.kernel.theory_mut().may_erase_proofs = true;
        }
        let has_computed = self
            .kernel
            .theory()
            .passing
            .computer
            .as_ref()
            .is_some_and(|it| it.machine.memory() > MOST_BYTES);
        if result.is_err() || has_computed || self.kernel.size() > MOST_BYTES {
            theory::clear(&mut self.kernel);
        }
        result?;
        notes.extend(self.recogniser.advance(self.kernel.theory_mut(), Id(item.first.0 + 1))?);
        Ok(())
    }

    fn check_types(&mut self, export: &Export, item: &Item) -> Result<()> {
        self.kernel.theory_mut().visible = item.first;
        export.prefetch(item);
        match &item.block {
            Some(block) => inductive::check(&mut self.kernel, export, block),
            None => check_declaration(&mut self.kernel, export, item.first),
        }
    }
}

fn check_declaration(kernel: &mut Kernel, export: &Export, id: Id) -> Result<()> {
    let (declaration, levels) = (&export[id], kernel.theory_mut().start(id));
    let type_ = value::evaluate(kernel, declaration.type_, levels)?;
    let level = typing::infer_level(kernel, type_)?;
    match declaration.kind {
        Kind::Quotient(part) => return quotient::check(kernel, export, type_, part),
        Kind::Theorem { .. } if level != Universe::ZERO => {
            let sort = value::sort(kernel, level)?;
            let (type_, sort) = (show_term(kernel, type_), show_type(kernel, sort));
            return Err(Failure::rejected(format!(
                "a theorem must state a proposition\n  statement: {type_}\n   has type: {sort}"
            )));
        }
        _ => {}
    }
    let Some(body) = declaration.value() else { return Ok(()) };
    let value = value::evaluate(kernel, body, levels)?;
    typing::check(kernel, value, type_).map_err(|failure| {
        let is_compiled = |name| kernel.theory().standard.compiled.contains(&name);
        let compiled = export.expressions.find_constant([declaration.type_, body], is_compiled);
        match (failure.cause(), compiled) {
            (Cause::Rejected(_), Some(name)) => Failure::declined(format!(
                "running compiled code, as `{}` asks, is not supported",
                export.names.show(name)
            )),
            _ => failure,
        }
    })
}
