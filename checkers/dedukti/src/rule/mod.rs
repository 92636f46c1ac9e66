//! Checks that a rule preserves types.
//!
//! A left side need not be well typed by itself, but each term that it rewrites is. That gives
//! its variables types and forces equations between them. The right side must have the type of
//! the left, given those equations. An equation may be dropped, which can only reject more rules;
//! none is ever assumed that does not follow.

mod left;
mod solve;

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use lamrho::{Error, Machine, Node, Term, Value};

use crate::context::Context;
use crate::failure::{Failure, Result};
use crate::syntax::{Rule, spine};
use left::LeftSide;
use solve::{Equation, Solver};

/// A rule whose left side has been typed, with its variables in scope.
pub(crate) struct OpenRule<'a> {
    rule: &'a Rule<'a>,
    type_: Value,
    /// The equations that hold but determine no variable.
    unsolved: Vec<Equation>,
    /// Whether the equations are contradictory, so that no well-typed term matches.
    pub(crate) vacuous: bool,
}

impl<'a> OpenRule<'a> {
    pub(crate) fn new(
        context: &mut Context<'_, 'a, '_>,
        rule: &'a Rule,
        eta: bool,
    ) -> Result<Self> {
        for variable in &rule.variables {
            context.bind(&variable.name, None)?;
        }
        let mut solver = Solver::new(context, eta)?;
        let mut trusted = 0;
        // A solution can make types reduce and so reveal more, hence each round starts afresh.
        // Every round but the last solves a variable or checks a bracket.
        loop {
            solver.substitute(context)?;
            let mut left = LeftSide::new(context, rule)?;
            for bracket in &rule.brackets[..trusted] {
                let matched = context.environment[rule.position(bracket.index)];
                left.equations.push((matched, context.evaluate(bracket.term)?));
            }
            let round = solver.solve(context, left.equations)?;
            if round.progress {
                continue;
            }
            if let Some(bracket) = rule.brackets.get(trusted) {
                let checked = context.variable(bracket.index);
                let checked =
                    checked.and_then(|matched| context.check(bracket.term, matched.type_));
                checked.map_err(|failure| left.type_.err().unwrap_or(failure))?;
                trusted += 1;
                continue;
            }
            let type_ = left.type_?;
            if !eta {
                let terms = rule.brackets.iter().map(|bracket| bracket.term).chain([rule.right]);
                check_arities(context, rule, &left.arities, terms)?;
            }
            return Ok(Self { rule, type_, unsolved: round.unsolved, vacuous: round.clash });
        }
    }

    pub(crate) fn has_unsolved(&self) -> bool {
        !self.unsolved.is_empty()
    }

    /// Makes the unsolved equations hold for good. The machine remembers what it has proved, so
    /// it must be used for nothing but this rule.
    pub(crate) fn assume_unsolved(&self, machine: &mut Machine) {
        let equations = self.unsolved.clone();
        let busy = AtomicBool::new(false);
        machine.set_hook(move |machine, left, right| {
            // The comparisons below would otherwise ask the hook again, without end.
            if busy.swap(true, Relaxed) {
                return Ok(false);
            }
            let found = is_among(machine, &equations, left, right);
            busy.store(false, Relaxed);
            found
        });
    }

    /// Checks the right side, and the types written on the variables.
    pub(crate) fn check(&self, context: &mut Context) -> Result<()> {
        for (position, variable) in self.rule.variables.iter().enumerate() {
            if let (Some(written), Some(found)) = (variable.annotation, context.type_at(position)) {
                let written = context.outside(position, |context| context.check_type(written))?;
                let term = context.terms.variable((context.depth() - 1 - position) as u32);
                context.expect_type(term, found, written)?;
            }
        }
        context.check(self.rule.right, self.type_)
    }
}

fn is_among(
    machine: &mut Machine,
    equations: &[Equation],
    left: Value,
    right: Value,
) -> std::result::Result<bool, Error> {
    for (first, second) in equations.iter().flat_map(|&(a, b)| [(a, b), (b, a)]) {
        if machine.compare(left, first)? && machine.compare(right, second)? {
            return Ok(true);
        }
    }
    Ok(false)
}

/// Without eta, `F x` on the left says what `F x` is and not what `F` is, so a variable needs at
/// least as many arguments wherever it is used.
fn check_arities(
    context: &Context,
    rule: &Rule,
    arities: &[Option<usize>],
    roots: impl Iterator<Item = Term>,
) -> Result<()> {
    if arities.iter().flatten().all(|&arity| arity == 0) {
        return Ok(());
    }
    let mut pending: Vec<_> = roots.map(|root| (root, 0)).collect();
    while let Some((term, depth)) = pending.pop() {
        let (head, arguments) = spine(context.terms, term);
        match context.terms.node(head) {
            Node::Variable(index) if index >= depth => {
                let arity = arities[rule.position(index - depth)].unwrap_or(0);
                if arguments.len() < arity {
                    return Err(Failure::invalid(format!(
                        "`{}` has fewer arguments than on the left side, which needs --eta",
                        rule.name(index - depth)
                    )));
                }
            }
            Node::Lambda { domain, body, .. } => {
                pending.push((body, depth + 1));
                pending.extend(domain.map(|domain| (domain, depth)));
            }
            _ => {}
        }
        pending.extend(arguments.into_iter().map(|argument| (argument, depth)));
    }
    Ok(())
}
