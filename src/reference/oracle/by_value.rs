//! Left-to-right call by value: programs with `#callcc`, and strong normalisation of open terms.

use crate::error::{Error, Fault};
use crate::reference::arithmetic::compute;
use crate::reference::frame::{Context, Frame};
use crate::reference::session::{Session, misplaced};
use crate::reference::support::Reduction;
use crate::reference::tree::{Builder, Kind, Tree};
use crate::term::{Natural, Primitive};

/// Marks a value, so that it is not searched again wherever it is substituted.
const VALUE: u8 = 0;

#[derive(Clone, Copy, PartialEq)]
enum Mode {
    /// The term is closed, may use `#callcc`, and may go wrong.
    Program,
    /// The term may be open, and what would go wrong is stuck instead.
    Open,
}

pub(super) fn run(session: &Session, program: Tree) -> Result<Tree, Error> {
    evaluate(session, program.closed()?, Mode::Program)
}

/// Evaluates, then does the same under lambdas and in the arguments of stuck terms.
pub(super) fn normalize(session: &Session, tree: Tree) -> Result<Tree, Error> {
    let mut normal = Builder::new(tree);
    while let Some(tree) = normal.next(&session.meter)? {
        let value = evaluate(session, tree, Mode::Open)?;
        match value.kind() {
            Kind::Lambda { name, domain, body } => {
                normal.lambda(name, domain.clone(), body.clone())
            }
            Kind::Application(stuck, last) => normal.application(stuck.clone(), last.clone()),
            _ => normal.tree(value),
        }
    }
    Ok(normal.take())
}

fn evaluate(session: &Session, mut focus: Tree, mode: Mode) -> Result<Tree, Error> {
    let mut context = Context::new();
    loop {
        session.meter.poll()?;
        (focus, context) = match focus.kind() {
            Kind::Application(operator, operand) if !focus.is_irreducible(VALUE) => {
                (operator.clone(), context.with(Frame::Operator(operand.clone())))
            }
            Kind::Constant(_) if !focus.is_irreducible(VALUE) => match session.unfold(&focus)? {
                Some(body) if mode == Mode::Program => (body.closed()?, context),
                Some(body) => (body, context),
                None => (focus.mark_irreducible(VALUE), context),
            },
            Kind::Primitive(primitive @ Primitive::Continuation) => Err(misplaced(*primitive))?,
            Kind::Primitive(primitive @ Primitive::CallCc) if mode == Mode::Open => {
                Err(misplaced(*primitive))?
            }
            // The focus is a value.
            _ => match context.split() {
                None => return Ok(focus),
                Some((Frame::Body(_), _)) => unreachable!("evaluation stays outside lambdas"),
                Some((Frame::Operator(operand), rest)) => {
                    (operand.clone(), rest.with(Frame::Operand(focus)))
                }
                Some((Frame::Operand(function), rest)) => {
                    apply(session, function, focus, rest, mode)?
                }
            },
        };
    }
}

/// What follows `context[function argument]`, where both are values.
fn apply(
    session: &Session,
    function: &Tree,
    argument: Tree,
    context: &Context<Tree>,
    mode: Mode,
) -> Result<(Tree, Context<Tree>), Error> {
    let stuck = || function.clone().apply(argument.clone()).mark_irreducible(VALUE);
    let calculate = |primitive, operands: &[&Tree]| match compute(
        primitive,
        operands.iter().copied(),
        &session.meter,
    )? {
        None if mode == Mode::Program => Err(Error::Wrong(Fault::ExpectedNatural(primitive))),
        result => Ok(result.unwrap_or_else(stuck)),
    };
    let result = match function.kind() {
        Kind::Lambda { body, .. } => session.beta(body, &argument)?,
        Kind::Continuation(captured) => {
            session.meter.spend(Reduction::Rewrite)?;
            return Ok((argument, captured.clone()));
        }
        Kind::Primitive(Primitive::CallCc) => {
            session.meter.spend(Reduction::Rewrite)?;
            argument.apply(Tree::new(Kind::Continuation(context.clone())))
        }
        Kind::Primitive(unary) if unary.arity() == 1 => calculate(*unary, &[&argument])?,
        Kind::Application(operator, first) => match operator.kind() {
            Kind::Primitive(binary) if binary.arity() == 2 => {
                calculate(*binary, &[first, &argument])?
            }
            _ => stuck(),
        },
        Kind::Natural(number) if mode == Mode::Program => {
            return Err(Error::Wrong(Fault::AppliedNatural(Natural::clone(number))));
        }
        _ => stuck(),
    };
    Ok((result, context.clone()))
}
