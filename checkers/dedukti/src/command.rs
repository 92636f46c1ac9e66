//! `#EVAL`, `#INFER`, `#CHECK`, `#ASSERT` and `#PRINT`.

use lamrho::{Node, Term, Terms, Unfold, Value};

use crate::context::Context;
use crate::failure::{Cause, Failure, Result};
use crate::syntax::{Claim, Command, Reduction, heads};

/// A normal form is a graph, and can be far larger as text than in memory.
const MAX_PRINTED_NODES: u64 = 1 << 25;

/// A line that a command prints.
pub(crate) enum Output {
    Text(String),
    /// It becomes text only as it is written.
    Term(Box<Terms>, Term),
}

impl From<&str> for Output {
    fn from(text: &str) -> Self {
        Self::Text(text.into())
    }
}

/// Runs a command, and gives the line that it prints.
pub(crate) fn run(
    context: &mut Context,
    command: &Command,
    note: &mut dyn FnMut(&str),
) -> Result<Option<Output>> {
    match *command {
        Command::Evaluate(term, reduction) => {
            context.infer(term)?;
            let value = context.evaluate(term)?;
            reduce(context, value, reduction, note).map(Some)
        }
        Command::Infer(term, reduction) => {
            let typed = context.infer(term)?;
            reduce(context, context.type_of(typed), reduction, note).map(Some)
        }
        Command::Test { claim, negated, required } => {
            match (refute(context, claim)?, negated, required) {
                (None, false, true) | (Some(_), true, true) => Ok(None),
                (None, false, false) | (Some(_), true, false) => Ok(Some("YES".into())),
                (_, _, false) => Ok(Some("NO".into())),
                (None, true, true) => Err(Failure::invalid("the assertion fails: the claim holds")),
                (Some(reason), false, true) => {
                    let message = format!("the assertion fails: {}", reason.message);
                    Err(Failure { cause: Cause::Invalid, message, ..reason })
                }
            }
        }
        Command::Print(ref text) => Ok(Some(text.as_str().into())),
        Command::Ignored(ref text) => {
            note(text);
            Ok(None)
        }
    }
}

/// Why a claim is false, if it is. As in `dk`, a side of `==` that has no type is an error.
fn refute(context: &mut Context, claim: Claim) -> Result<Option<Failure>> {
    let outcome = match claim {
        Claim::HasType(term, type_) => match context.check_type(type_) {
            Ok(expected) => context.check(term, expected),
            Err(failure) if failure.cause != Cause::IllTyped => Err(failure),
            Err(failure) if is_refuted(context, term, type_)? => Err(failure),
            Err(failure) => return Err(failure),
        },
        Claim::Convertible(left, right) => {
            let (first, second) = (context.infer(left)?, context.infer(right)?);
            context.expect_type(right, context.type_of(second), context.type_of(first)).and_then(
                |()| {
                    let (first, second) = (context.evaluate(left)?, context.evaluate(right)?);
                    if context.machine.compare(first, second)? {
                        return Ok(());
                    }
                    let (left, right) = (context.show_term(left), context.show_term(right));
                    Err(Failure::ill_typed("not convertible")
                        .with_line(&format!("   left: {left}"))
                        .with_line(&format!("  right: {right}")))
                },
            )
        }
    };
    match outcome {
        Err(failure) if failure.cause == Cause::IllTyped => Ok(Some(failure)),
        outcome => outcome.map(|()| None),
    }
}

/// Whether a term fails to have a type even if that type, which is ill-formed, is taken on trust.
/// If not, `dk` would answer yes where the typing rules say no, so neither answer is given.
fn is_refuted(context: &mut Context, term: Term, type_: Term) -> Result<bool> {
    context.truncate(0);
    let expected = context.evaluate(type_)?;
    match context.attempt(|context| context.check(term, expected)) {
        Err(failure) if failure.cause == Cause::IllTyped => Ok(true),
        outcome => outcome.map(|_| false),
    }
}

fn reduce(
    context: &mut Context,
    value: Value,
    reduction: Reduction,
    note: &mut dyn FnMut(&str),
) -> Result<Output> {
    if reduction.has_strategy {
        note("the strategy is ignored");
    }
    let mut terms = Terms::new();
    let mut work = |context: &mut Context| {
        if reduction.weak_head {
            weak_head_form(context, value, &mut terms)
        } else {
            Ok(context.machine.read_back(value, &[], Unfold::Definitions, &mut terms)?)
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
    if !is_printable(&terms, term) {
        return Err(Failure::limit(format!("a printed term is over {MAX_PRINTED_NODES} nodes")));
    }
    Ok(Output::Term(Box::new(terms), term))
}

fn weak_head_form(context: &mut Context, value: Value, terms: &mut Terms) -> Result<Term> {
    let value = context.machine.force(value, Unfold::Definitions)?;
    let term = context.machine.quote(value, &[], terms)?;
    // `x => F` matches a body that loses `x` only once it is normalised, and leaves `x` free in it.
    let is_free = |head| matches!(terms.node(head), Node::Free(_));
    if !is_printable(terms, term) || !heads(terms, term).any(|head| is_free(head.term)) {
        return Ok(term);
    }
    let normal = context.attempt(|context| {
        Ok(context.machine.read_back(value, &[], Unfold::Definitions, terms)?)
    })?;
    Ok(normal.unwrap_or(term))
}

fn is_printable(terms: &Terms, term: Term) -> bool {
    terms.checked_size(term).is_some_and(|size| size <= MAX_PRINTED_NODES)
}
