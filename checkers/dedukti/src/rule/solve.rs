//! Solves equations between the variables of a rule, taking only steps that lose no solution.

use lamrho::{Error, Head, Term, Terms, Unfold, Value, Variable, View};
use rustc_hash::FxHashMap;

use crate::context::Context;
use crate::failure::{Failure, Result};
use crate::library::Role;

/// Two terms with no normal form can be taken apart for ever, in steps that each take little fuel.
const MOST_EQUATIONS: usize = 1 << 20;

pub(super) type Equation = (Value, Value);

pub(super) struct Solver {
    /// The rule's variables, with their positions in the context.
    unknowns: FxHashMap<Variable, usize>,
    terms: Terms,
    /// Positions and their values. Each value mentions only variables solved later or never.
    solutions: Vec<(usize, Term)>,
}

#[derive(Default)]
pub(super) struct Round {
    /// Whether a variable was solved. If not, the other fields are final.
    pub(super) progress: bool,
    pub(super) unsolved: Vec<Equation>,
    /// Whether two terms must be equal that no substitution or later rule can make so.
    pub(super) clash: bool,
}

impl Solver {
    /// A solver for the variables now in scope.
    pub(super) fn new(context: &mut Context) -> Result<Self> {
        let mut unknowns = FxHashMap::default();
        for (position, &variable) in context.variables.iter().enumerate() {
            if let &Head::Variable(name) = context.machine.view(variable, Unfold::Nothing)?.head() {
                unknowns.insert(name, position);
            }
        }
        Ok(Self { unknowns, terms: Terms::new(), solutions: Vec::new() })
    }

    /// Puts the solutions into the environment.
    pub(super) fn substitute(&self, context: &mut Context) -> Result<()> {
        context.environment.clone_from(&context.variables);
        for &(position, solution) in self.solutions.iter().rev() {
            let value = context.machine.evaluate(&self.terms, solution, &context.environment)?;
            context.environment[position] = value;
        }
        Ok(())
    }

    pub(super) fn solve(
        &mut self,
        context: &mut Context,
        mut equations: Vec<Equation>,
    ) -> Result<Round> {
        let mut round = Round::default();
        // The variables that a solution may mention. These equations predate this round's
        // solutions, so a variable is struck out when it is solved.
        let mut allowed: Vec<_> = context.variables.iter().copied().map(Some).collect();
        let mut functions = Vec::new();
        for count in 0.. {
            let Some((left, right)) = equations.pop() else { break };
            if count == MOST_EQUATIONS {
                return Err(Failure::limit(format!("a rule leads to {count} equations")));
            }
            if context.machine.compare(left, right)? {
                continue;
            }
            let first = context.machine.view(left, Unfold::Definitions)?;
            let second = context.machine.view(right, Unfold::Definitions)?;
            if self.assign(context, &mut allowed, &second, left)?
                || self.assign(context, &mut allowed, &first, right)?
            {
                round.progress = true;
                continue;
            }
            let same_head = match (first.head(), second.head()) {
                (Head::Function, _) | (_, Head::Function) => {
                    functions.push((left, right));
                    let variable = [context.machine.fresh("x", None)?];
                    let left = context.machine.apply(left, &variable)?;
                    equations.push((left, context.machine.apply(right, &variable)?));
                    continue;
                }
                (Head::Constant(left), Head::Constant(right)) => left == right,
                (Head::Variable(left), Head::Variable(right)) => left == right,
                _ => false,
            };
            let roles = [&first, &second].map(|view| self.role(context, view.head()));
            let (first, second) = (first.arguments(), second.arguments());
            if same_head && first.len() == second.len() && roles[0] != Role::Definable {
                equations.extend(first.iter().copied().zip(second.iter().copied()));
            } else if roles == [Role::Static; 2] {
                round.clash = true;
            } else {
                round.unsolved.push((left, right));
            }
        }
        // What is left over under a binder is about a variable that no later comparison meets.
        if !round.unsolved.is_empty() {
            round.unsolved.append(&mut functions);
        }
        Ok(round)
    }

    /// What may become of a head under substitution and further rules.
    fn role(&self, context: &Context, head: &Head) -> Role {
        match head {
            &Head::Constant(constant) if constant != context.library.builtins.pointwise => {
                context.library.symbol(constant).map_or(Role::Static, |symbol| symbol.role)
            }
            Head::Variable(variable) if !self.unknowns.contains_key(variable) => Role::Static,
            _ => Role::Definable,
        }
    }

    /// Solves `F x y = value` for `F`, if `x` and `y` are distinct bound variables and `value`
    /// mentions no other bound variable, nor `F`.
    fn assign(
        &mut self,
        context: &mut Context,
        allowed: &mut [Option<Value>],
        flexible: &View,
        value: Value,
    ) -> Result<bool> {
        let Head::Variable(head) = flexible.head() else { return Ok(false) };
        let Some(&position) = self.unknowns.get(head) else { return Ok(false) };
        if allowed[position].is_none() {
            return Ok(false);
        }
        let gap = context.machine.constant(context.library.builtins.kind)?;
        let mut scope: Vec<_> = allowed.iter().map(|variable| variable.unwrap_or(gap)).collect();
        scope[position] = gap;
        let mut parameters = Vec::new();
        for &argument in flexible.arguments() {
            let argument = context.machine.force(argument, Unfold::Definitions)?;
            let view = context.machine.view(argument, Unfold::Definitions)?;
            match (view.head(), view.arguments()) {
                (Head::Variable(name), [])
                    if !self.unknowns.contains_key(name) && !parameters.contains(name) =>
                {
                    parameters.push(*name);
                    scope.push(argument);
                }
                _ => return Ok(false),
            }
        }
        let Some(body) = read_back_within(context, value, &scope, &mut self.terms)? else {
            return Ok(false);
        };
        let index = (allowed.len() - 1 - position) as u32;
        let solution = self.abstract_over(context, index, parameters.len() as u32, body);
        self.solutions.push((position, solution));
        allowed[position] = None;
        Ok(true)
    }

    /// `x => y => body` with eta, and else `pointwise F (x => pointwise (F x) (y => body))`, where
    /// `F` is the loose variable `index`.
    fn abstract_over(&mut self, context: &Context, index: u32, arity: u32, body: Term) -> Term {
        let terms = &mut self.terms;
        (0..arity).rev().fold(body, |body, depth| {
            let function = terms.lambda("x", body);
            if context.theory.eta {
                return function;
            }
            let parameters: Vec<_> = (0..depth).rev().map(|index| terms.variable(index)).collect();
            let original = terms.apply_all(terms.variable(index + depth), parameters);
            let pointwise = terms.constant(context.library.builtins.pointwise);
            terms.apply_all(pointwise, [original, function])
        })
    }
}

/// Reads a value back, unless it mentions a variable that is not in `scope`.
pub(super) fn read_back_within(
    context: &mut Context,
    value: Value,
    scope: &[Value],
    terms: &mut Terms,
) -> Result<Option<Term>> {
    let within = |term| match term {
        Err(Error::OutOfScope) => Ok(None),
        term => Ok(Some(term?)),
    };
    // Normalising may remove such a variable, but may also be slow, and unfolding far slower.
    if let Some(term) = within(context.machine.quote(value, scope, terms))? {
        return Ok(Some(term));
    }
    if let Some(term) = within(context.machine.read_back(value, scope, Unfold::Nothing, terms))? {
        return Ok(Some(term));
    }
    let unfolded = |context: &mut Context| {
        within(context.machine.read_back(value, scope, Unfold::Definitions, terms))
    };
    Ok(context.attempt(unfolded)?.flatten())
}
