//! Proves a law by conversion, in a kernel where nothing is native.
//!
//! Every helper of a definition is unfolded, so none is trusted for its name. A name only says
//! where to look for a loop.

use lamrho::graph::Vertex;
use rustc_hash::FxHashMap;

use super::laws::{Call, LOOPS, Law};
use crate::export::{Id, Kind};
use crate::failure::{Result, some};
use crate::theory::value::{self, Applied, as_constant, as_product};
use crate::theory::{self, Contents, Fact, Kernel, Lean, contents, result_type};

/// The limits for one question. They are not the user's, which must not change a verdict.
const FUEL: u64 = 1 << 17;
const MEMORY: usize = 256 << 20;

/// The functions that a law may mention, by the last component of their names.
pub(super) type Functions = FxHashMap<&'static str, Id>;

pub(super) struct Prover(Kernel);

impl Prover {
    /// A prover for the laws of the definitions up to `last`.
    pub(super) fn new(lean: &Lean, last: Id) -> Self {
        let export = &lean.export;
        let mut kernel =
            theory::new_kernel(export, None, &lean.limits.clone().fuel(FUEL).memory(MEMORY));
        // The loops stay folded, so that evaluating a function shows how it starts its own.
        let loops = LOOPS.iter().filter_map(|name| export.find(name));
        let loops = loops.filter(|&id| matches!(export[id].kind, Kind::Definition { .. }));
        let own = kernel.theory_mut();
        (own.visible, own.withheld) = (Id(last.0 + 1), loops.collect());
        Self(kernel)
    }

    /// All of `functions` but the one that the law is about must be known to be right.
    pub(super) fn prove(&mut self, law: &Law<'_>, functions: &Functions) -> Result<bool> {
        let kernel = &mut self.0;
        // What was worked out for another law rests on its facts.
        theory::clear(kernel);
        let Some(natural) = kernel.theory().standard.natural else { return Ok(false) };
        let natural = value::constant(kernel, natural.type_, &[], &[])?;
        let [m, n, fuel] = [(); 3].map(|()| kernel.fresh(natural));
        let mut proof = Proof { kernel, functions, natural, variables: [m?, n?] };
        Ok(proof.conclude(law, fuel?)?.unwrap_or(false))
    }
}

/// The work on one law. Each method gives `None` if something that it needs is not there.
struct Proof<'a> {
    kernel: &'a mut Kernel,
    functions: &'a Functions,
    natural: Vertex,
    /// `m` and `n`.
    variables: [Vertex; 2],
}

impl Proof<'_> {
    fn conclude(&mut self, law: &Law<'_>, fuel: Vertex) -> Result<Option<bool>> {
        for [call, result] in &law.facts {
            let function = *some!(self.functions.get(call.head));
            let operands = some!(some!(self.values(&call.arguments, fuel)?).try_into().ok());
            let result = some!(self.value(result, fuel)?);
            self.assume(Fact { function, operands, result });
        }
        let more = some!(self.apply("succ", &[fuel])?);
        let left = some!(self.value(&law.sides[0], more)?);
        let right = some!(self.value(&law.sides[1], fuel)?);
        self.kernel.compare(left, right).map(Some)
    }

    fn assume(&mut self, fact: Fact) {
        self.kernel.theory_mut().passing.facts.push(fact);
    }

    fn values(&mut self, calls: &[Call<'_>], fuel: Vertex) -> Result<Option<Vec<Vertex>>> {
        calls.iter().map(|call| self.value(call, fuel)).collect()
    }

    fn value(&mut self, call: &Call<'_>, fuel: Vertex) -> Result<Option<Vertex>> {
        let operands = some!(self.values(&call.arguments, fuel)?);
        match (call.head, call.head.strip_suffix('\''), call.head.parse::<u64>()) {
            ("m", ..) => Ok(Some(self.variables[0])),
            ("n", ..) => Ok(Some(self.variables[1])),
            (_, _, Ok(number)) => Ok(Some(self.kernel.small(number)?)),
            (_, Some(function), _) => {
                let entry = some!(self.entry(function, &operands)?);
                self.refuel(&entry, fuel)
            }
            (function, ..) => self.apply(function, &operands),
        }
    }

    fn apply(&mut self, function: &str, operands: &[Vertex]) -> Result<Option<Vertex>> {
        let standard = &self.kernel.theory().standard;
        let id = some!(match function {
            "succ" => standard.successor(),
            "false" => standard.boolean.map(|boolean| boolean.constructors[0]),
            "true" => standard.boolean.map(|boolean| boolean.constructors[1]),
            _ => self.functions.get(function).copied(),
        });
        value::constant(self.kernel, id, &[], operands).map(Some)
    }

    /// The call of a loop that a function comes to. Its fuel is the first operand and one more.
    fn entry(&mut self, function: &str, operands: &[Vertex]) -> Result<Option<Applied>> {
        let enough = some!(self.apply("succ", &operands[..1])?);
        // Lean has the fuel evaluated, by comparing it with itself.
        if let Some(&function) = self.functions.get("beq") {
            let result = some!(self.apply("true", &[])?);
            self.assume(Fact { function, operands: [enough; 2], result });
        }
        let call = some!(self.apply(function, operands)?);
        let entry = some!(as_constant(self.kernel, call)?);
        let [.., fuel, _, _] = entry.arguments[..] else { return Ok(None) };
        let fits = self.kernel.theory().withheld.contains(&entry.id)
            && self.kernel.compare(fuel, enough)?;
        Ok(fits.then_some(entry))
    }

    /// The same call with other fuel, and with its loop unfolded. Its proof becomes a variable, and
    /// the types are checked, so that the result is well typed whatever the loop is.
    fn refuel(&mut self, entry: &Applied, fuel: Vertex) -> Result<Option<Vertex>> {
        let kernel = &mut *self.kernel;
        let (fixed, &[old_fuel, state, _]) = some!(entry.arguments.split_last_chunk());
        let general = value::declared_type(kernel, entry.id, &entry.levels)?;
        let type_ = some!(result_type(kernel, general, fixed)?);
        let next = |kernel: &mut Kernel, given: &[Vertex]| {
            let rest = some!(result_type(kernel, type_, given)?);
            let product = some!(as_product(kernel, rest)?);
            kernel.domain(product).map(Some)
        };
        let counter = some!(next(kernel, &[])?);
        if !kernel.compare(counter, self.natural)? {
            return Ok(None);
        }
        let states = [some!(next(kernel, &[fuel])?), some!(next(kernel, &[old_fuel])?)];
        if !kernel.compare(states[0], states[1])? {
            return Ok(None);
        }
        let statement = some!(next(kernel, &[fuel, state])?);
        let last = [fuel, state, kernel.fresh(statement)?];
        let result = some!(result_type(kernel, type_, &last)?);
        if contents(kernel, statement)? != Contents::Proofs
            || !kernel.compare(result, self.natural)?
        {
            return Ok(None);
        }
        let levels = kernel.theory_mut().assign(entry.id, &entry.levels);
        let body =
            value::evaluate(kernel, some!(kernel.theory().export[entry.id].value()), levels)?;
        Ok(Some(kernel.apply(body, &[fixed, &last].concat())?))
    }
}
