//! Proves a law by conversion, in a signature where nothing is native.
//!
//! Every helper of a definition is unfolded, so none is trusted for its name. A name only says
//! where to look for a loop.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use lamrho::{Limits, Machine, Tier, Value};
use rustc_hash::FxHashMap;

use super::laws::{Call, LOOPS, Law, TESTS};
use crate::encoding::{Assignment, Type};
use crate::export::{Id, Kind};
use crate::failure::Result;
use crate::theory::{Applied, Bound, Contents, Kernel, Theory};

/// The limits for one question. They are not the user's, which must not change a verdict.
const FUEL: u64 = 1 << 20;
const MEMORY: usize = 256 << 20;

/// The functions that a law may mention, by the last component of their names.
pub(super) type Functions = FxHashMap<&'static str, Id>;

/// That a function gives `result` for these operands.
#[derive(Clone, Copy)]
struct Fact {
    function: Id,
    operands: [Value; 2],
    result: Value,
}

/// What is assumed in the law that is being proved.
#[derive(Clone, Default)]
struct Facts(Arc<Mutex<Vec<Fact>>>);

impl Facts {
    fn lock(&self) -> MutexGuard<'_, Vec<Fact>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn look_up(&self, machine: &mut Machine, id: Id, operands: &[Value]) -> Result<Option<Value>> {
        // A comparison may come back here, so the lock is not held.
        let facts = self.lock().clone();
        for fact in facts.iter().filter(|fact| fact.function == id) {
            if machine.compare(fact.operands[0], operands[0])?
                && machine.compare(fact.operands[1], operands[1])?
            {
                return Ok(Some(fact.result));
            }
        }
        Ok(None)
    }
}

pub(super) struct Prover {
    kernel: Kernel,
    limits: Limits,
    facts: Facts,
    /// These stay folded, so that evaluating a function shows how it starts its loop.
    loops: Vec<Id>,
}

impl Prover {
    pub(super) fn new(theory: &Theory, limits: &Limits) -> Result<Self> {
        let (export, standard) = (&theory.export, &theory.standard);
        let (kernel, facts) =
            (Kernel::new(Arc::clone(export), Arc::clone(standard)), Facts::default());
        for (&id, operation) in &standard.operations {
            if let Some(value) = export[id].value().filter(|_| TESTS.contains(&operation.name())) {
                let facts = facts.clone();
                kernel.intercept(id, 2, move |theory, machine, operands| {
                    if let Some(result) = facts.look_up(machine, id, operands)? {
                        return Ok(result);
                    }
                    let body =
                        theory.encoding().evaluate(machine, value, Assignment::EMPTY, &[])?;
                    Ok(machine.apply(body, operands)?)
                })?;
            }
        }
        let mut loops: Vec<_> = LOOPS.iter().filter_map(|name| export.find(name)).collect();
        loops.retain(|&id| matches!(export[id].kind, Kind::Definition { .. }));
        for &id in &loops {
            kernel.theory.encoding().symbols.withhold(id);
        }
        Ok(Self { kernel, limits: limits.clone().fuel(FUEL).memory(MEMORY), facts, loops })
    }

    /// Gets ready for the laws of the definitions up to `last`, which must not go down.
    pub(super) fn machine(&self, last: Id) -> Machine {
        self.kernel.reveal(last);
        self.kernel.machine(Tier::Plain, &self.limits)
    }

    /// All of `functions` but the one that the law is about must be known to be right.
    pub(super) fn prove(
        &self,
        machine: &mut Machine,
        law: &Law<'_>,
        functions: &Functions,
    ) -> Result<bool> {
        let theory = &*self.kernel.theory;
        let Some(natural) = theory.standard.natural else { return Ok(false) };
        let natural = theory.apply(machine, natural.type_, &[], &[])?;
        let [m, n, fuel] = ["m", "n", "fuel"].map(|name| machine.fresh(name, Some(natural)));
        let (variables, fuel) = ([m?, n?], fuel?);
        self.facts.lock().clear();
        let mut proof = Proof { prover: self, theory, machine, functions, natural, variables };
        Ok(proof.conclude(law, fuel)?.unwrap_or(false))
    }
}

/// The work on one law. Each method gives `None` if something that it needs is not there.
struct Proof<'a> {
    prover: &'a Prover,
    theory: &'a Theory,
    machine: &'a mut Machine,
    functions: &'a Functions,
    natural: Value,
    /// `m` and `n`.
    variables: [Value; 2],
}

/// `?` for an `Option` inside a `Result`.
macro_rules! some {
    ($option:expr) => {
        match $option {
            Some(value) => value,
            None => return Ok(None),
        }
    };
}

impl Proof<'_> {
    fn conclude(&mut self, law: &Law<'_>, fuel: Value) -> Result<Option<bool>> {
        for [call, result] in &law.facts {
            let function = *some!(self.functions.get(call.head));
            let operands = some!(some!(self.values(&call.arguments, fuel)?).try_into().ok());
            let result = some!(self.value(result, fuel)?);
            self.prover.facts.lock().push(Fact { function, operands, result });
        }
        let more = some!(self.apply("succ", &[fuel])?);
        let left = some!(self.value(&law.sides[0], more)?);
        let right = some!(self.value(&law.sides[1], fuel)?);
        Ok(Some(self.machine.compare(left, right)?))
    }

    fn values(&mut self, calls: &[Call<'_>], fuel: Value) -> Result<Option<Vec<Value>>> {
        calls.iter().map(|call| self.value(call, fuel)).collect()
    }

    fn value(&mut self, call: &Call<'_>, fuel: Value) -> Result<Option<Value>> {
        let operands = some!(self.values(&call.arguments, fuel)?);
        match (call.head, call.head.strip_suffix('\''), call.head.parse::<u64>()) {
            ("m", ..) => Ok(Some(self.variables[0])),
            ("n", ..) => Ok(Some(self.variables[1])),
            (_, _, Ok(number)) => Ok(Some(self.machine.natural(number)?)),
            (_, Some(function), _) => {
                let entry = some!(self.entry(function, &operands)?);
                self.refuel(&entry, fuel)
            }
            (function, ..) => self.apply(function, &operands),
        }
    }

    fn apply(&mut self, function: &str, operands: &[Value]) -> Result<Option<Value>> {
        let standard = &self.theory.standard;
        let id = some!(match function {
            "succ" => standard.successor(),
            "false" => standard.boolean.map(|boolean| boolean.constructors[0]),
            "true" => standard.boolean.map(|boolean| boolean.constructors[1]),
            _ => self.functions.get(function).copied(),
        });
        self.theory.apply(self.machine, id, &[], operands).map(Some)
    }

    /// The call of a loop that a function comes to. Its fuel is the first operand and one more.
    fn entry(&mut self, function: &str, operands: &[Value]) -> Result<Option<Applied>> {
        let enough = some!(self.apply("succ", &operands[..1])?);
        // Lean has the fuel evaluated, by comparing it with itself.
        if let Some(&function) = self.functions.get("beq") {
            let result = some!(self.apply("true", &[])?);
            self.prover.facts.lock().push(Fact { function, operands: [enough; 2], result });
        }
        let call = some!(self.apply(function, operands)?);
        let entry = some!(self.theory.as_constant(self.machine, Type::Value(call))?);
        let &[.., fuel, _, _] = entry.arguments() else { return Ok(None) };
        let fits = self.prover.loops.contains(&entry.id) && self.machine.compare(fuel, enough)?;
        Ok(fits.then_some(entry))
    }

    /// The same call with other fuel, and with its loop unfolded. Its proof becomes a variable, and
    /// the types are checked, so that the result is well typed whatever the loop is.
    fn refuel(&mut self, entry: &Applied, fuel: Value) -> Result<Option<Value>> {
        let (theory, machine) = (self.theory, &mut *self.machine);
        let (fixed, &[old_fuel, state, _]) = some!(entry.arguments().split_last_chunk());
        let levels = theory.levels(machine, entry)?;
        let next = |machine: &mut Machine, given: &[Value]| {
            let type_ =
                theory.constant_type(machine, entry.id, &levels, &[fixed, given].concat())?;
            Ok(theory.as_pi(machine, some!(type_))?.map(|(domain, _)| domain)) as Result<_>
        };
        let pairs = [
            (some!(next(machine, &[])?), self.natural),
            (some!(next(machine, &[fuel])?), some!(next(machine, &[old_fuel])?)),
        ];
        for (found, expected) in pairs {
            if !machine.compare(found, expected)? {
                return Ok(None);
            }
        }
        let statement = some!(next(machine, &[fuel, state])?);
        let proof = Bound::new(machine, "h", statement)?;
        let arguments = [fixed, &[fuel, state, proof.value]].concat();
        let result = some!(theory.constant_type(machine, entry.id, &levels, &arguments)?);
        if theory.contents(machine, Type::Value(statement))? != Contents::Proofs
            || !theory.are_equal(machine, result, Type::Value(self.natural))?
        {
            return Ok(None);
        }
        let mut encoding = theory.encoding();
        let assignment = encoding.assign(entry.id, &levels);
        let body =
            encoding.evaluate(machine, some!(theory.export[entry.id].value()), assignment, &[])?;
        Ok(Some(machine.apply(body, &arguments)?))
    }
}
