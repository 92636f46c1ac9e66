//! Applies primitives and simple rules without leaving evaluation.
//!
//! Rules are simple if they test one argument for a constructor or a number, as those of a recursor
//! or a projection do. Fully linked code has a *case* in the place of such a constant. A case finds
//! its arguments on the stack, has that one evaluated, and goes on with the right side. Whatever it
//! cannot decide becomes the inert spine that plain code would have built, for the solver to match.

use smallvec::SmallVec;

use crate::error::Stop;
use crate::machine::code::{Meaning, Origin, Symbol};
use crate::machine::heap::{Kind, NodeId, Ref};
use crate::machine::tuning::Event;
use crate::machine::value::Core;
use crate::signature::{self, Pattern, Rule};
use crate::term::{Id, Primitive};

/// What a rule asks of the argument that is tested.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Test {
    Constructor { symbol: Symbol, fields: u32 },
    Literal(u64),
    Successor,
    Nothing,
}

pub(super) struct Branch {
    test: Test,
    /// The right side, in the signature's store.
    pub(super) right: Id,
    /// The pattern variable that each argument binds, and then each field.
    variables: Vec<Option<u32>>,
    /// The right side once it is linked, and which of those arguments and fields it captures.
    node: NodeId,
    captures: Vec<usize>,
}

/// The first rules of a constant, as far as they are simple.
pub(super) struct Table {
    pub(super) arity: usize,
    pub(super) tested: Option<usize>,
    pub(super) branches: Vec<Branch>,
}

impl Table {
    pub(super) fn new(core: &mut Core, symbol: Symbol) -> Result<Self, Stop> {
        let mut table = Self { arity: 0, tested: None, branches: Vec::new() };
        let symbols = &core.code.symbols;
        let Origin::Constant(constant) = symbols[symbol].origin else { return Ok(table) };
        // The lock is not held while meanings are looked up.
        let rules = match symbols.signature.read().meaning(constant, symbols.revision()) {
            signature::Meaning::Rules(rules) => {
                let most = core.budget.tuning.branches;
                core.budget.tally.when(rules.len() > most, Event::BranchesSpent);
                rules[..rules.len().min(most)].to_vec()
            }
            _ => Vec::new(),
        };
        for rule in rules {
            let Some((tested, branch)) = simple_rule(core, &rule)? else { break };
            if table.branches.is_empty() {
                (table.arity, table.tested) = (rule.arity, tested);
            }
            if rule.arity != table.arity || tested.is_some_and(|_| tested != table.tested) {
                break;
            }
            table.branches.push(branch);
        }
        Ok(table)
    }

    /// The first branch for a value that is not being reduced, which puts the value's `fields`
    /// in place. `None` if only the solver can tell.
    #[inline(always)]
    pub(super) fn select(
        &self,
        core: &mut Core,
        value: Ref,
        fields: &mut Fields,
    ) -> Result<Option<usize>, Stop> {
        let header = core.heap.header(value);
        let is_number = header.is(Kind::Natural);
        let number = is_number.then(|| core.heap.small_natural(value)).flatten();
        let head = header.is(Kind::Spine).then(|| Test::Constructor {
            symbol: core.symbol_of(value),
            fields: core.count(value),
        });
        let fits = |branch: &Branch| match branch.test {
            Test::Literal(literal) => number == Some(literal),
            Test::Successor => is_number && number != Some(0),
            Test::Nothing => true,
            test => head == Some(test),
        };
        let Some(position) = self.branches.iter().position(fits) else { return Ok(None) };
        match self.branches[position].test {
            Test::Constructor { .. } => _ = core.gather(value, |field| fields.push(field)),
            Test::Successor => fields.push(core.compute(Primitive::Predecessor, value, value)?),
            // A spine may yet reduce, and a function may be an eta-expansion.
            Test::Nothing if header.is_function() => return Ok(None),
            Test::Nothing
                if head.is_some() && core.meaning(core.symbol_of(value)) != Meaning::Opaque =>
            {
                return Ok(None);
            }
            Test::Literal(_) | Test::Nothing => {}
        }
        Ok(Some(position))
    }
}

/// The fields of the argument that a case tests, the last first.
pub(super) type Fields = SmallVec<[Ref; 16]>;

impl Branch {
    pub(super) fn is_linked(&self) -> bool {
        self.node != NodeId::NONE
    }

    pub(super) fn set_node(&mut self, core: &Core, node: NodeId) {
        self.node = node;
        if !core.code.is_wide(node) {
            let indices = core.code.sets.indices(core.code.free(node));
            self.captures =
                indices.map(|index| self.position(index).expect("the rule was checked")).collect();
        }
    }

    fn position(&self, index: u32) -> Option<usize> {
        self.variables.iter().position(|&variable| variable == Some(index))
    }

    /// The right side. `part` gives each argument by its position, and after those each field.
    #[inline(always)]
    pub(super) fn instantiate(
        &self,
        core: &mut Core,
        part: impl Fn(usize) -> Ref,
    ) -> Result<Ref, Stop> {
        if core.code.is_wide(self.node) {
            let length =
                self.variables.iter().flatten().max().map_or(0, |&index| index as usize + 1);
            let lookup = |_: &mut Core, index| Ok(self.position(index).map_or(Ref::NULL, &part));
            return core.closure(self.node, length, lookup);
        }
        core.closure_of(self.node, self.captures.iter().map(|&position| part(position)))
    }
}

/// The argument that a rule tests, and its branch, if the rule is simple.
fn simple_rule(core: &mut Core, rule: &Rule) -> Result<Option<(Option<usize>, Branch)>, Stop> {
    let variable = |pattern: &Pattern| match pattern {
        Pattern::Variable { index, .. } => Some(*index),
        _ => None,
    };
    let mut variables: Vec<_> = rule.patterns.iter().map(variable).collect();
    let tested = variables.iter().position(Option::is_none);
    let (test, fields) = match tested.map(|position| &rule.patterns[position]) {
        None => (Some(Test::Nothing), 0),
        Some(Pattern::Natural(number)) => (number.to_u64().map(Test::Literal), 0),
        Some(Pattern::Successor) => (Some(Test::Successor), 1),
        Some(&Pattern::Constant { constant, arguments }) => {
            let symbol = core.code.symbol(&mut core.heap, Origin::Constant(constant))?;
            let test = Test::Constructor { symbol, fields: arguments as u32 };
            ((core.meaning(symbol) == Meaning::Opaque).then_some(test), arguments)
        }
        Some(_) => (None, 0),
    };
    // All the other patterns must be distinct variables.
    let mut distinct: Vec<_> = variables.iter().flatten().collect();
    distinct.sort_unstable();
    distinct.dedup();
    let is_linear = distinct.len() + usize::from(tested.is_some()) == variables.len();
    let Some(test) = test.filter(|_| is_linear) else { return Ok(None) };
    if let Some(position) = tested {
        variables[position + 1..].rotate_left(fields);
    }
    Ok(Some((
        tested,
        Branch { test, right: rule.right, variables, node: NodeId::NONE, captures: Vec::new() },
    )))
}
