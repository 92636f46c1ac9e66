//! `#EVAL`, `#INFER`, `#CHECK`, `#ASSERT` and `#PRINT`.

use lamrho::{Terms, Unfold, Value};

use crate::context::Context;
use crate::failure::{Cause, Failure, Result};
use crate::syntax::{Claim, Command, Reduction};

/// A normal form is a graph, and can be far larger as text than in memory.
const MAX_PRINTED_NODES: u64 = 1 << 25;

/// Runs a command, and gives the line that it prints.
pub(crate) fn run(
    context: &mut Context,
    command: &Command,
    note: &mut dyn FnMut(&str),
) -> Result<Option<String>> {
    match *command {
        Command::Evaluate(term, reduction) => {
            context.infer(term)?;
            let value = context.evaluate(term)?;
            reduce(context, value, reduction, note).map(Some)
        }
        Command::Infer(term, reduction) => {
            let type_ = context.infer(term)?.type_;
            reduce(context, type_, reduction, note).map(Some)
        }
        Command::Test { claim, negated, required } => {
            match (refute(context, claim)?, negated, required) {
                (None, false, true) | (Some(_), true, true) => Ok(None),
                (None, false, false) | (Some(_), true, false) => Ok(Some("YES".into())),
                (_, _, false) => Ok(Some("NO".into())),
                (None, true, true) => Err(Failure::invalid("the assertion fails: the claim holds")),
                (Some(reason), false, true) => {
                    Err(Failure::invalid(format!("the assertion fails: {reason}")))
                }
            }
        }
        Command::Print(ref text) => Ok(Some(text.clone())),
        Command::Unknown => {
            note("the command is unknown and ignored");
            Ok(None)
        }
    }
}

/// Why a claim is false, if it is. One that makes no sense is an error, and not merely false.
fn refute(context: &mut Context, claim: Claim) -> Result<Option<String>> {
    let outcome = match claim {
        Claim::HasType(term, type_) => {
            let expected = context.check_type(type_)?;
            context.check(term, expected)
        }
        Claim::Convertible(left, right) => {
            let (first, second) = (context.infer(left)?, context.infer(right)?);
            context.expect_type(right, second.type_, first.type_).and_then(|()| {
                let (first, second) = (context.evaluate(left)?, context.evaluate(right)?);
                if context.machine.compare(first, second)? {
                    return Ok(());
                }
                let (left, right) = (context.show_term(left), context.show_term(right));
                Err(Failure::ill_typed(format!(
                    "not convertible\n   left: {left}\n  right: {right}"
                )))
            })
        }
    };
    match outcome {
        Err(failure) if failure.cause == Cause::IllTyped => Ok(Some(failure.message)),
        outcome => outcome.map(|()| None),
    }
}

fn reduce(
    context: &mut Context,
    value: Value,
    reduction: Reduction,
    note: &mut dyn FnMut(&str),
) -> Result<String> {
    if reduction.has_strategy {
        note("the strategy is ignored");
    }
    let mut terms = Terms::new();
    let mut work = |context: &mut Context| {
        if reduction.weak_head {
            let value = context.machine.force(value, Unfold::Definitions)?;
            context.machine.quote(value, &[], &mut terms)
        } else {
            context.machine.read_back(value, &[], Unfold::Definitions, &mut terms)
        }
    };
    let term = if reduction.has_step_count {
        // A step count is how a file looks at a term that has no normal form.
        note("the step count is ignored");
        match context.attempt(work)? {
            Some(term) => term,
            None => return Ok("(; no normal form was found ;)".into()),
        }
    } else {
        work(context)?
    };
    if terms.checked_size(term).is_none_or(|size| size > MAX_PRINTED_NODES) {
        return Err(Failure::limit(format!("a printed term is over {MAX_PRINTED_NODES} nodes")));
    }
    Ok(context.printer().print(&terms, term, usize::MAX))
}
