//! Hands a long computation to a machine, and reads its result back.
//!
//! The result must be *plain data*: constructors and literals, with proofs among their fields. Its
//! parameters and the statements of its proofs are worked out from its type.

use lamrho::graph::{Acceleration, Vertex};
use lamrho::{Error, Head, Stop, Unfold, Value, View};

use super::machine::Computer;
use super::rules::give_meanings;
use super::state::{Kernel, Values};
use super::symbol::Symbol;
use super::translate::Translator;
use super::type_of::{Contents, contents, result_type, type_of};
use super::value::{self, as_constant, as_product};
use crate::failure::{NATURAL_BITS, Result, some};

/// How many goals one turn looks at.
const MOST_GOALS: usize = 32;
/// The reductions of a machine that take about as long as a step of the graph, or a node of a term.
const STEP_COST: u64 = 32;
/// The reductions that go into finding the type of a goal.
const TYPE_BUDGET: u64 = 1 << 10;
/// The nodes of a result that are read whatever the machine has done to get it.
const FREE_NODES: u64 = 1 << 10;
/// The size of the naturals on which an operation costs about as much as any other reduction.
const CHEAP_BITS: usize = 1 << 12;
/// A turn takes on larger naturals only if it can pay for this many reductions on them.
const LEAST_REDUCTIONS: u64 = 256;

enum Outcome {
    Reached(Vertex),
    /// The budget is spent.
    Unfinished,
    /// The machine is stuck, or the result is no plain data.
    Impossible,
}

pub(super) fn accelerate(
    kernel: &mut Kernel,
    goals: &[Vertex],
    budget: u64,
) -> Result<Acceleration> {
    let Some(tier) = kernel.theory().tier else { return Ok(Acceleration::default()) };
    let computer = kernel.theory_mut().passing.computer.take();
    let mut computer = computer.unwrap_or_else(|| Box::new(Computer::new(tier)));
    kernel.set_host_memory(0);
    let mut turn = Turn {
        computer: &mut computer,
        budget,
        bits: CHEAP_BITS,
        nodes: budget / STEP_COST,
        free_nodes: 0,
    };
    let result = turn.run(kernel, goals);
    let reductions = budget - turn.budget;
    kernel.set_host_memory(computer.machine.memory());
    kernel.theory_mut().passing.computer = Some(computer);
    Ok(Acceleration { reductions, result: result? })
}

struct Turn<'a> {
    computer: &'a mut Computer,
    /// How many more reductions may be made, each at its [`price`].
    budget: u64,
    /// The size of the largest natural that may be computed.
    bits: usize,
    /// How many more nodes may be translated or read back.
    nodes: u64,
    /// What the present goal has left of [`FREE_NODES`].
    free_nodes: u64,
}

impl Turn<'_> {
    fn run(&mut self, kernel: &mut Kernel, goals: &[Vertex]) -> Result<Option<(usize, Vertex)>> {
        let mut left = MOST_GOALS;
        for (position, &goal) in goals.iter().enumerate() {
            if self.computer.given_up.contains(&goal) {
                continue;
            }
            left = some!(left.checked_sub(1));
            match self.pursue(kernel, goal)? {
                Outcome::Reached(result) => return Ok(Some((position, result))),
                Outcome::Unfinished => break,
                Outcome::Impossible => _ = self.computer.given_up.insert(goal),
            }
        }
        Ok(None)
    }

    fn pursue(&mut self, kernel: &mut Kernel, goal: Vertex) -> Result<Outcome> {
        let type_ = kernel.attempt(TYPE_BUDGET, |kernel| data_type(kernel, goal))?;
        let Some(type_) = type_.flatten() else { return Ok(Outcome::Impossible) };
        self.free_nodes = FREE_NODES;
        let outcome = kernel.attempt(self.nodes, |kernel| match self.start(kernel, goal)? {
            Some(value) => self.read(kernel, value, type_),
            None => Ok(Outcome::Unfinished),
        })?;
        let outcome = outcome.unwrap_or(Outcome::Unfinished);
        if !matches!(outcome, Outcome::Unfinished)
            && let Some((_, value)) = self.computer.current.take()
        {
            self.computer.machine.release(value);
        }
        Ok(outcome)
    }

    /// The machine's value for a goal.
    fn start(&mut self, kernel: &mut Kernel, goal: Vertex) -> Result<Option<Value>> {
        match self.computer.current.take() {
            Some(current @ (own, value)) if own == goal => {
                self.computer.current = Some(current);
                return Ok(Some(value));
            }
            Some((_, other)) => self.computer.machine.release(other),
            None => {}
        }
        let mut translator = Translator::new(self.computer, &mut self.nodes);
        let term = some!(translator.spell(kernel, goal)?);
        let terms = translator.terms;
        some!(give_meanings(kernel, self.computer, &mut self.nodes)?);
        let machine = &mut self.computer.machine;
        let value =
            machine.scope(|machine| machine.evaluate(&terms, term, &[]).map(|it| machine.keep(it)));
        let value = some!(value.ok());
        self.computer.current = Some((goal, value));
        Ok(Some(value))
    }

    fn read(&mut self, kernel: &mut Kernel, value: Value, type_: Vertex) -> Result<Outcome> {
        let scope = self.computer.machine.open_scope();
        let outcome = match self.view(kernel, value) {
            Ok(view) => kernel.deeper(|kernel| self.rebuild(kernel, &view, type_)),
            Err(Error::Stopped(Stop::Fuel)) => Ok(Outcome::Unfinished),
            Err(Error::Stopped(Stop::Cancelled)) => Err(Stop::Cancelled.into()),
            Err(_) => Ok(Outcome::Impossible),
        };
        self.computer.machine.close_scope(scope, &mut []);
        outcome
    }

    /// The goal may not be needed, and one product of large naturals can take seconds. So their
    /// size is allowed to grow only as far as the budget pays for.
    fn view(&mut self, kernel: &Kernel, value: Value) -> std::result::Result<View, Error> {
        let (machine, limits) = (&mut self.computer.machine, &kernel.theory().limits);
        let memory = limits.memory_limit().saturating_sub(kernel.memory());
        loop {
            let fuel = self.budget / price(self.bits);
            machine.set_limits(limits.clone().fuel(fuel).memory(memory).natural_bits(self.bits));
            let before = machine.stats().reductions();
            let view = machine.view(value, Unfold::Definitions);
            let made = machine.stats().reductions() - before;
            self.budget = self.budget.saturating_sub(made.saturating_mul(price(self.bits)));
            if !matches!(view, Err(Error::Stopped(Stop::NaturalSize))) || self.bits >= NATURAL_BITS
            {
                return view;
            }
            if self.budget / price(2 * self.bits) < LEAST_REDUCTIONS {
                return Err(Error::Stopped(Stop::Fuel));
            }
            self.bits *= 2;
        }
    }

    fn rebuild(&mut self, kernel: &mut Kernel, view: &View, type_: Vertex) -> Result<Outcome> {
        let Some(nodes) = self.nodes.checked_sub(1) else { return Ok(Outcome::Unfinished) };
        self.nodes = nodes;
        // A result is read as a tree. If that outgrows the work behind it, the graph does better.
        match self.free_nodes.checked_sub(1) {
            Some(left) => self.free_nodes = left,
            None if self.computer.nodes_read < self.computer.machine.stats().reductions() / 4 => {
                self.computer.nodes_read += 1;
            }
            None => return Ok(Outcome::Impossible),
        }
        let id = match (view.head(), view.arguments()) {
            (Head::Natural(number), []) => return Ok(Outcome::Reached(kernel.natural(number)?)),
            (Head::Constant(constant), _) => self.computer.constructors.get(constant).copied(),
            _ => None,
        };
        let (Some(id), Some(family)) = (id, as_constant(kernel, type_)?) else {
            return Ok(Outcome::Impossible);
        };
        let constructor = kernel.theory().export.constructor(id).expect("it is a constructor");
        let count = constructor.parameters;
        let fits =
            constructor.inductive == family.id && view.arguments().len() == constructor.fields;
        let Some(parameters) = family.arguments.get(..count).filter(|_| fits) else {
            return Ok(Outcome::Impossible);
        };
        let general = value::declared_type(kernel, id, &family.levels)?;
        let Some(mut rest) = result_type(kernel, general, parameters)? else {
            return Ok(Outcome::Impossible);
        };
        let mut arguments = Values::from_slice(parameters);
        for &field in view.arguments() {
            let Some(product) = as_product(kernel, rest)? else { return Ok(Outcome::Impossible) };
            let domain = kernel.domain(product)?;
            let field = match contents(kernel, domain)? {
                Contents::Proofs if kernel.theory().may_erase_proofs => {
                    kernel.theory_mut().passing.has_erased_proofs = true;
                    value::make(kernel, Symbol::ErasedProof, &[domain])?
                }
                Contents::Data => match self.read(kernel, field, domain)? {
                    Outcome::Reached(field) => field,
                    other => return Ok(other),
                },
                _ => return Ok(Outcome::Impossible),
            };
            rest = kernel.instantiate(product, field)?;
            arguments.push(field);
        }
        value::constant(kernel, id, &family.levels, &arguments).map(Outcome::Reached)
    }
}

/// What a reduction counts as, among naturals of up to this size. Division and `gcd` are quadratic.
fn price(bits: usize) -> u64 {
    ((bits / CHEAP_BITS) as u64).pow(2)
}

/// The type of a value, if it is an inductive type and no proposition.
fn data_type(kernel: &mut Kernel, value: Vertex) -> Result<Option<Vertex>> {
    let type_ = some!(type_of(kernel, value)?);
    let family = some!(as_constant(kernel, type_)?);
    let is_data = kernel.theory().export.inductive(family.id).is_some()
        && contents(kernel, type_)? == Contents::Data;
    Ok(is_data.then_some(type_))
}
