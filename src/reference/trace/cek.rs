//! The CEK machine with `#callcc`, rule by rule.

use super::closure::{Closure, Form, look_up};
use super::configuration::{Bare, Configuration, Transition, fire};
use super::notation::Piece;
use crate::error::{Error, Fault, Stop};
use crate::reference::arithmetic::compute;
use crate::reference::frame::{Context, Frame};
use crate::reference::session::{Session, misplaced};
use crate::reference::support::{Meter, Reduction};
use crate::reference::tree::{Kind, Tree};
use crate::term::{Natural, Primitive};

/// A value is a proper closure of a lambda, a ground atom, a continuation, or an application of
/// values that cannot be contracted.
struct Cek(Control, Context<Closure>);

enum Control {
    Eval(Closure),
    Continue(Closure),
    Apply(Closure, Closure),
}

use Control::{Apply, Continue, Eval};

pub(super) fn load(program: Tree) -> Result<Transition, Error> {
    fire("start", Cek(Eval(Closure::of(program.closed()?)), Context::new()))
}

impl Configuration for Cek {
    fn step(&self, session: &Session) -> Result<Transition, Error> {
        match (&self.0, self.1.split()) {
            (Eval(closure), _) => self.eval(session, closure),
            (Continue(value), None) => fire("stop", Bare::result(value.flatten(&session.meter)?)),
            (Continue(value), Some((Frame::Operator(operand), rest))) => fire(
                "operand",
                Self(Eval(operand.clone()), rest.with(Frame::Operand(value.clone()))),
            ),
            (Continue(value), Some((Frame::Operand(function), rest))) => {
                fire("call", Self(Apply(function.clone(), value.clone()), rest.clone()))
            }
            (Continue(_), Some((Frame::Body(_), _))) => unreachable!("CEK stays outside lambdas"),
            (Apply(function, argument), _) => self.apply(session, function, argument),
        }
    }

    fn term(&self, meter: &Meter) -> Result<Tree, Stop> {
        match &self.0 {
            Eval(focus) | Continue(focus) => focus.flatten_in(&self.1, meter),
            Apply(function, argument) => {
                argument.flatten_in(&self.1.with(Frame::Operand(function.clone())), meter)
            }
        }
    }

    fn notation(&self) -> Vec<Piece<'_>> {
        use Piece::{CekStack, Closure, Text};
        let (comma, stack, end) = (Text(", "), CekStack(&self.1), Text(")"));
        match &self.0 {
            Eval(closure) => vec![Text("eval("), Closure(closure), comma, stack, end],
            Continue(value) => vec![Text("continue("), stack, comma, Closure(value), end],
            Apply(f, v) => vec![Text("apply("), Closure(f), comma, Closure(v), comma, stack, end],
        }
    }
}

impl Cek {
    /// A transition that leaves the context as it is.
    fn go(&self, rule: &'static str, control: Control) -> Result<Transition, Error> {
        fire(rule, Self(control, self.1.clone()))
    }

    fn eval(&self, session: &Session, closure: &Closure) -> Result<Transition, Error> {
        let Form::Proper(tree, environment) = closure.form() else {
            unreachable!("only a term in an environment is evaluated")
        };
        match tree.kind() {
            Kind::Variable(index) => self.go("var", Continue(look_up(*index, environment, 0))),
            Kind::Lambda { .. } => self.go("lam", Continue(closure.clone())),
            Kind::Application(m, n) => {
                let [m, n] = [m, n].map(|part| Closure::proper(part, environment));
                fire("app", Self(Eval(m), self.1.with(Frame::Operator(n))))
            }
            Kind::Primitive(Primitive::Continuation) => Err(misplaced(Primitive::Continuation)),
            Kind::Primitive(_) => self.go("atom", Continue(Closure::ground(tree.clone()))),
            _ => match session.unfold(tree)? {
                Some(body) => self.go("unfold", Eval(Closure::of(body.closed()?))),
                None => self.go("atom", Continue(Closure::ground(tree.clone()))),
            },
        }
    }

    fn apply(
        &self,
        session: &Session,
        function: &Closure,
        argument: &Closure,
    ) -> Result<Transition, Error> {
        let calculate = |primitive, operands: &[&Closure]| {
            let wrong = || Error::Wrong(Fault::ExpectedNatural(primitive));
            let atoms: Option<Vec<_>> = operands.iter().map(|operand| atom(operand)).collect();
            let result = compute(primitive, atoms.ok_or_else(wrong)?, &session.meter)?;
            self.go("delta", Eval(Closure::of(result.ok_or_else(wrong)?)))
        };
        match (function.form(), atom(function).map(Tree::kind)) {
            (Form::Proper(lambda, environment), _) => {
                let Kind::Lambda { body, .. } = lambda.kind() else { unreachable!("not a value") };
                session.meter.spend(Reduction::Beta)?;
                return self
                    .go("beta", Eval(Closure::proper(body, &environment.with(argument.clone()))));
            }
            (Form::Continuation(captured), _) => {
                session.meter.spend(Reduction::Rewrite)?;
                return fire("throw", Self(Continue(argument.clone()), captured.clone()));
            }
            (_, Some(Kind::Primitive(Primitive::CallCc))) => {
                session.meter.spend(Reduction::Rewrite)?;
                let captured = Form::Continuation(self.1.clone()).into();
                return self.go("callcc", Apply(argument.clone(), captured));
            }
            (_, Some(Kind::Natural(number))) => {
                return Err(Error::Wrong(Fault::AppliedNatural(Natural::clone(number))));
            }
            (_, Some(&Kind::Primitive(unary))) if unary.arity() == 1 => {
                return calculate(unary, &[argument]);
            }
            (Form::Application(operator, first), _) => {
                if let Some(&Kind::Primitive(binary)) = atom(operator).map(Tree::kind) {
                    return calculate(binary, &[first, argument]);
                }
            }
            _ => {}
        }
        self.go("hold", Continue(Form::Application(function.clone(), argument.clone()).into()))
    }
}

fn atom(value: &Closure) -> Option<&Tree> {
    match value.form() {
        Form::Ground(atom) => Some(atom),
        _ => None,
    }
}
