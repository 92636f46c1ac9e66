//! Normal order in the calculus of closures λρ̃.
//!
//! The compatibility rules (μ1, μ2, ν and ξ) together select the leftmost outermost redex, so they
//! are [`decompose`]. A step is named after the notion of reduction at the top of its derivation.

use super::closure::{Closure, Form, look_up};
use super::configuration::{Configuration, Transition, fire};
use super::notation::Piece;
use crate::error::{Error, Stop};
use crate::reference::context::{decompose, recompose};
use crate::reference::frame::Frame;
use crate::reference::session::Session;
use crate::reference::support::{Meter, Reduction};
use crate::reference::tree::{Kind, Tree};

impl Configuration for Closure {
    fn step(&self, session: &Session) -> Result<Transition, Error> {
        let is_redex = |closure: &Self| match closure.form() {
            Form::Application(operator, _) => Ok(matches!(operator.form(), Form::Abstraction(..))),
            form => Ok(matches!(form, Form::Proper(..) | Form::Level(_))),
        };
        let Some((context, redex)) = decompose(self, &session.meter, is_redex)? else {
            return Ok(None);
        };
        let level = context.iter().filter(|frame| matches!(frame, Frame::Body(_))).count();
        let (rule, contractum) = contract(session, &redex, level as u32)?;
        fire(rule, recompose(context.iter(), contractum, &session.meter)?)
    }

    fn term(&self, meter: &Meter) -> Result<Tree, Stop> {
        self.flatten(meter)
    }

    fn notation(&self) -> Vec<Piece<'_>> {
        vec![Piece::Closure(self)]
    }
}

fn contract(
    session: &Session,
    redex: &Closure,
    level: u32,
) -> Result<(&'static str, Closure), Error> {
    Ok(match redex.form() {
        Form::Proper(tree, environment) => match tree.kind() {
            Kind::Variable(index) => {
                let is_bound = environment.iter().nth(*index as usize).is_some();
                (if is_bound { "var" } else { "fre" }, look_up(*index, environment, level))
            }
            Kind::Application(m, n) => {
                let [m, n] = [m, n].map(|part| Closure::proper(part, environment));
                ("app", Form::Application(m, n).into())
            }
            Kind::Lambda { name, body, .. } => {
                let body = Closure::under(body, level + 1, environment);
                ("lam", Form::Abstraction(name.clone(), body).into())
            }
            _ => match session.unfold(tree)? {
                Some(body) => ("unfold", Closure::of(body)),
                None => ("atom", Closure::ground(tree.clone())),
            },
        },
        Form::Level(bound) => ("par", Closure::ground(Tree::variable(level - bound))),
        // The operand takes the place of the level that `lam` has just pushed.
        Form::Application(operator, operand) => {
            if let Form::Abstraction(_, body) = operator.form()
                && let Form::Proper(body, environment) = body.form()
                && let Some((_, outer)) = environment.split()
            {
                session.meter.spend(Reduction::Beta)?;
                ("beta", Closure::proper(body, &outer.with(operand.clone())))
            } else {
                unreachable!("an operator is contracted before its body is touched")
            }
        }
        _ => unreachable!("not a redex"),
    })
}
