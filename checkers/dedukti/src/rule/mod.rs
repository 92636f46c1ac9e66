//! Checks that a rule preserves types.
//!
//! A left side need not be well typed by itself, but each term that it rewrites is. That gives
//! its variables types and forces equations between them. The right side must have the type of
//! the left, given those equations. An equation may be dropped, which can only reject more rules;
//! none is assumed that does not follow, unless the check is [lax](Rigour::Lax).

mod left;
mod repeat;
mod solve;

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use lamrho::{Error, Machine, Terms, Value};

use crate::context::Context;
use crate::failure::{Cause, Failure, Result};
use crate::syntax::{Rule, loose_variables};
use left::LeftSide;
pub(crate) use repeat::Rigour;
use solve::{Equation, Round, Solver, read_back_within};

/// The reductions spent on one equation of a left side that is not well typed as it stands.
const DOUBTFUL_FUEL: u64 = 10_000_000;

/// A rule whose left side has been typed, with its variables in scope.
pub(crate) struct OpenRule<'a> {
    rule: &'a Rule,
    rigour: Rigour,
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
        rigour: Rigour,
    ) -> Result<Self> {
        for variable in &rule.variables {
            context.bind(&variable.name, None)?;
        }
        let left = LeftSide::new(context, rule, rigour)?;
        check_circularity(context, rule)?;
        let (left, round) = match doubt(context, rule, &left)? {
            None => solve(context, rule, rigour, left)?,
            Some(failure) => {
                let solve = |context: &mut Context| solve(context, rule, rigour, left);
                context.attempt_with(DOUBTFUL_FUEL, solve)?.ok_or(failure)?
            }
        };
        let type_ = left.type_?;
        for bracket in &rule.brackets {
            context.variable(bracket.index)?;
        }
        if !context.theory.eta {
            check_arities(context.terms, rule, &left.arities)?;
        }
        Ok(Self { rule, rigour, type_, unsolved: round.unsolved, vacuous: round.clash })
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
                let written = match self.rigour {
                    Rigour::Sound => context.check_type(written)?,
                    Rigour::Lax => context.evaluate(written)?,
                };
                let term = context.terms.variable((context.depth() - 1 - position) as u32);
                context.expect_type(term, found, written)?;
            }
        }
        context.check(self.rule.right, self.type_)
    }
}

/// Why the equations may hold ill-typed terms, if they may. Solving them may yet cure that.
fn doubt(context: &mut Context, rule: &Rule, left: &LeftSide) -> Result<Option<Failure>> {
    if let Err(failure) = &left.type_ {
        return Ok(Some(failure.clone()));
    }
    let count = context.depth();
    let typed = rule.brackets.iter().try_for_each(|bracket| context.infer(bracket.term).map(drop));
    context.truncate(count);
    match typed {
        Err(failure) if failure.cause == Cause::IllTyped => Ok(Some(failure)),
        typed => typed.map(|()| None),
    }
}

/// Solves the equations of a left side, and gives it as it then is, with what is left of them.
fn solve(
    context: &mut Context,
    rule: &Rule,
    rigour: Rigour,
    mut left: LeftSide,
) -> Result<(LeftSide, Round)> {
    let mut solver = Solver::new(context)?;
    // A solution can make types reduce and so reveal more, hence each round starts afresh.
    // Every round but the last solves a variable.
    loop {
        // The rule fires only where these hold, whatever the types of their sides.
        for bracket in &rule.brackets {
            let matched = context.environment[rule.position(bracket.index)];
            left.equations.push((matched, context.evaluate(bracket.term)?));
        }
        let round = solver.solve(context, std::mem::take(&mut left.equations))?;
        if !round.progress {
            return Ok((left, round));
        }
        solver.substitute(context)?;
        left = LeftSide::new(context, rule, rigour)?;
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
fn check_arities(terms: &Terms, rule: &Rule, arities: &[Option<usize>]) -> Result<()> {
    if arities.iter().flatten().all(|&arity| arity == 0) {
        return Ok(());
    }
    let arity = |index| arities[rule.position(index)].unwrap_or(0);
    match loose_variables(terms, rule.right).find(|&(index, count)| count < arity(index)) {
        Some((index, _)) => Err(Failure::invalid(format!(
            "`{}` has fewer arguments than on the left side, which needs --eta",
            rule.name(index)
        ))),
        None => Ok(()),
    }
}

/// Refuses a bracket with a variable whose type depends on what the bracket matches.
fn check_circularity(context: &mut Context, rule: &Rule) -> Result<()> {
    for bracket in &rule.brackets {
        let mut others = context.variables.clone();
        others.remove(rule.position(bracket.index));
        for (index, _) in loose_variables(context.terms, bracket.term) {
            if let Some(type_) = context.type_at(rule.position(index))
                && read_back_within(context, type_, &others, &mut Terms::new())?.is_none()
            {
                return Err(Failure::invalid(format!(
                    "a bracket mentions `{}`, whose type depends on that bracket",
                    rule.name(index)
                )));
            }
        }
    }
    Ok(())
}
