//! Decides which of an export's operations on `Nat` are computed natively.
//!
//! Each thread decides for itself, before the first declaration that could use the operation. All
//! decide alike. A thread may so rely on a definition that another has yet to check, as it does on
//! any earlier declaration: the verdict waits for both.

mod laws;
mod prover;

use lamrho::Stop;

use self::laws::{AUXILIARIES, Law};
use self::prover::{Functions, Prover};
use crate::export::{Id, Kind};
use crate::failure::{Cause, Result};
use crate::theory::Lean;

pub(crate) struct Recogniser {
    trusts_all: bool,
    /// The operations before this have been decided.
    decided: Id,
    /// The functions that have been shown to be right.
    functions: Functions,
}

impl Recogniser {
    pub(crate) fn new(trusts_all: bool) -> Self {
        Self { trusts_all, decided: Id(0), functions: Functions::default() }
    }

    /// Decides the operations that are declared before `end`. Gives a note on each that is not native.
    pub(crate) fn advance(&mut self, lean: &mut Lean, end: Id) -> Result<Vec<String>> {
        let mut notes = Vec::new();
        while let Some(&(id, operation)) =
            lean.standard.operations.iter().find(|it| (self.decided..end).contains(&it.0))
        {
            self.decided = Id(id.0 + 1);
            let failed = match self.trusts_all {
                true => None,
                false => self.first_failure(lean, operation.name(), id)?,
            };
            match failed {
                None => lean.native[operation as usize] = Some(id),
                Some(law) => notes.push(format!(
                    "`{}` is computed by its definition, which can be slow, since that was not shown \
                     to obey `{}` (see --trust-arithmetic)",
                    lean.export.show(id),
                    law.replace('\'', "")
                )),
            }
        }
        Ok(notes)
    }

    fn first_failure(&mut self, lean: &Lean, name: &'static str, id: Id) -> Result<Option<String>> {
        let mut prover = Prover::new(lean, id);
        for (name, arity) in AUXILIARIES {
            let found = auxiliary(lean, name, arity).filter(|&own| own < id);
            if let Some(own) = found.filter(|_| !self.functions.contains_key(name)) {
                admit(&mut prover, &mut self.functions, name, own)?;
            }
        }
        admit(&mut prover, &mut self.functions, name, id)
    }
}

/// The definition `Nat.name`, if it takes so many naturals and gives one.
fn auxiliary(lean: &Lean, name: &str, arity: usize) -> Option<Id> {
    let (export, natural) = (&lean.export, lean.standard.natural?.type_);
    export.find(&format!("Nat.{name}")).filter(|&id| {
        matches!(export[id].kind, Kind::Definition { .. })
            && export.has_simple_type(id, &vec![natural; arity], natural)
    })
}

/// Adds a definition to `functions` if it obeys its laws. Otherwise gives the first that fails.
fn admit(
    prover: &mut Prover,
    functions: &mut Functions,
    name: &'static str,
    id: Id,
) -> Result<Option<String>> {
    let mut with_it = functions.clone();
    with_it.insert(name, id);
    for law in laws::of(name).expect("each operation and auxiliary has laws") {
        match prover.prove(&Law::new(&law), &with_it) {
            Ok(true) => {}
            Err(failure) if matches!(failure.cause(), Cause::Stopped(Stop::Cancelled)) => {
                return Err(failure);
            }
            // What is not shown is not used, whatever the reason.
            Ok(false) | Err(_) => return Ok(Some(law)),
        }
    }
    *functions = with_it;
    Ok(None)
}
