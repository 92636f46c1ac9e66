//! The open-term KN machine, rule by rule. The numbers are those of the closed-term machine.

use super::closure::{Closure, Form};
use super::configuration::{Bare, Configuration, Transition, fire};
use super::notation::Piece;
use crate::error::{Error, Stop};
use crate::reference::frame::{Context, Frame};
use crate::reference::session::Session;
use crate::reference::support::{Meter, Reduction};
use crate::reference::tree::{Kind, Tree};

/// `(C, S, l)`
struct Kn(Closure, Context<Closure>, u32);

pub(super) fn load(tree: Tree) -> Result<Transition, Error> {
    fire("1 start", Kn(Closure::of(tree), Context::new(), 0))
}

impl Configuration for Kn {
    fn step(&self, session: &Session) -> Result<Transition, Error> {
        let &Self(ref closure, ref stack, level) = self;
        let replace = |rule, closure| fire(rule, Self(closure, stack.clone(), level));
        let index = |index| Closure::ground(Tree::variable(index));
        match (closure.form(), stack.split()) {
            (Form::Proper(tree, environment), top) => match (tree.kind(), top) {
                (&Kind::Variable(n), _) => match environment.split() {
                    Some((_, outer)) if n > 0 => {
                        replace("2 skip", Closure::proper(&Tree::variable(n - 1), outer))
                    }
                    Some((binding, _)) => replace("3 fetch", binding.clone()),
                    None => replace("free", index(n + level)),
                },
                (Kind::Application(m, n), _) => {
                    let [m, n] = [m, n].map(|part| Closure::proper(part, environment));
                    fire("4 push", Self(m, stack.with(Frame::Operator(n)), level))
                }
                (Kind::Lambda { body, .. }, Some((Frame::Operator(operand), rest))) => {
                    session.meter.spend(Reduction::Beta)?;
                    let body = Closure::proper(body, &environment.with(operand.clone()));
                    fire("5 beta", Self(body, rest.clone(), level))
                }
                (Kind::Lambda { name, body, .. }, _) => {
                    let body = Closure::under(body, level + 1, environment);
                    fire("6 enter", Self(body, stack.with(Frame::Body(name.clone())), level + 1))
                }
                _ => match session.unfold(tree)? {
                    Some(body) => replace("unfold", Closure::of(body)),
                    None => replace("atom", Closure::ground(tree.clone())),
                },
            },
            (Form::Level(bound), _) => replace("7 index", index(level - bound)),
            (Form::Ground(_), Some((Frame::Operator(operand), rest))) => {
                let stack = rest.with(Frame::Operand(closure.clone()));
                fire("8 operand", Self(operand.clone(), stack, level))
            }
            (Form::Ground(body), Some((Frame::Body(name), rest))) => {
                let lambda = Tree::lambda(name.clone(), None, body.clone());
                fire("9 leave", Self(Closure::ground(lambda), rest.clone(), level - 1))
            }
            (Form::Ground(operand), Some((Frame::Operand(operator), rest))) => {
                let neutral = operator.flatten(&session.meter)?.apply(operand.clone());
                fire("10 apply", Self(Closure::ground(neutral), rest.clone(), level))
            }
            (Form::Ground(normal), None) => fire("11 stop", Bare::result(normal.clone())),
            _ => unreachable!("KN makes no other closures"),
        }
    }

    fn term(&self, meter: &Meter) -> Result<Tree, Stop> {
        self.0.flatten_in(&self.1, meter)
    }

    fn notation(&self) -> Vec<Piece<'_>> {
        use Piece::{Closure, KnStack, Number, Text};
        let (comma, level) = (Text(", "), Number(self.2));
        vec![Text("("), Closure(&self.0), comma, KnStack(&self.1), comma, level, Text(")")]
    }
}
