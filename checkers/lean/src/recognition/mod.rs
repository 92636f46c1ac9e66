//! Decides which of an export's operations on `Nat` are computed natively.
//!
//! Each thread decides for itself, before the first declaration that could use the operation. All
//! decide alike. A thread may so rely on a definition that another has yet to check, as it does on
//! any earlier declaration: the verdict waits for both.

mod laws;
mod prover;

use lamrho::{Error, Limits, Machine, Stop};

use self::laws::{AUXILIARIES, Law};
use self::prover::{Functions, Prover};
use crate::export::{Id, Kind};
use crate::failure::{Cause, Result};
use crate::standard::Operation;
use crate::theory::Theory;

pub(crate) struct Recogniser {
    /// The operations that are not decided yet, the last one first.
    waiting: Vec<(Id, Operation)>,
    /// The functions that have been shown to be right.
    functions: Functions,
    /// It is made when it is first needed.
    prover: Option<Prover>,
}

impl Recogniser {
    pub(crate) fn new(theory: &Theory, trusts_all: bool) -> Self {
        let operations = theory.standard.operations.iter().map(|(&id, &operation)| (id, operation));
        let mut waiting: Vec<_> = operations.collect();
        waiting.sort_unstable_by_key(|&(id, _)| std::cmp::Reverse(id));
        if trusts_all {
            theory.encoding().symbols.native.extend(waiting.drain(..));
        }
        Self { waiting, functions: Functions::default(), prover: None }
    }

    /// Decides the operations that are declared before `end`. Gives a note on each that is not native.
    pub(crate) fn advance(
        &mut self,
        theory: &Theory,
        limits: &Limits,
        end: Id,
    ) -> Result<Vec<String>> {
        let mut notes = Vec::new();
        while let Some((id, operation)) = self.waiting.pop_if(|&mut (id, _)| id < end) {
            let prover = match &mut self.prover {
                Some(prover) => prover,
                empty => empty.insert(Prover::new(theory, limits)?),
            };
            let (mut machine, functions) = (prover.machine(id), &mut self.functions);
            for (name, arity) in AUXILIARIES {
                let found = auxiliary(theory, name, arity).filter(|&own| own < id);
                if let Some(own) = found.filter(|_| !functions.contains_key(name)) {
                    admit(prover, &mut machine, functions, name, own)?;
                }
            }
            match admit(prover, &mut machine, functions, operation.name(), id)? {
                None => _ = theory.encoding().symbols.native.insert(id, operation),
                Some(law) => notes.push(format!(
                    "`{}` is computed by its definition, which can be slow, since that was not shown \
                     to obey `{}` (see --trust-arithmetic)",
                    theory.export.show(id),
                    law.replace('\'', "")
                )),
            }
        }
        Ok(notes)
    }
}

/// The definition `Nat.name`, if it takes so many naturals and gives one.
fn auxiliary(theory: &Theory, name: &str, arity: usize) -> Option<Id> {
    let (export, natural) = (&theory.export, theory.standard.natural?.type_);
    export.find(&format!("Nat.{name}")).filter(|&id| {
        matches!(export[id].kind, Kind::Definition { .. })
            && export.has_simple_type(id, &vec![natural; arity], natural)
    })
}

/// Adds a definition to `functions` if it obeys its laws. Otherwise gives the first that fails.
fn admit(
    prover: &Prover,
    machine: &mut Machine,
    functions: &mut Functions,
    name: &'static str,
    id: Id,
) -> Result<Option<String>> {
    let mut with_it = functions.clone();
    with_it.insert(name, id);
    for law in laws::of(name).expect("each operation and auxiliary has laws") {
        match prover.prove(machine, &Law::new(&law), &with_it) {
            Ok(true) => {}
            Err(failure)
                if matches!(failure.cause(), Cause::Kernel(Error::Stopped(Stop::Cancelled))) =>
            {
                return Err(failure);
            }
            // What is not shown is not used, whatever the reason.
            Ok(false) | Err(_) => return Ok(Some(law)),
        }
    }
    *functions = with_it;
    Ok(None)
}
