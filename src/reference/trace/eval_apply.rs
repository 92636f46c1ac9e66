//! The substitution-based eval/apply machine for normal order, rule by rule.
//!
//! It has shallow inspection: no rule looks deeper into the stack than its top frame.

use super::configuration::{Bare, Configuration, Transition, fire};
use super::continuation::{Continuation, Label};
use super::notation::Piece;
use crate::error::{Error, Stop};
use crate::reference::context::{Syntax, recompose};
use crate::reference::frame::Frame;
use crate::reference::session::Session;
use crate::reference::support::{List, Meter};
use crate::reference::tree::{Kind, Tree};

struct EvalApply(Tree, Continuation, Mode);

#[derive(Clone, Copy)]
enum Mode {
    /// Reduce the term to normal form.
    Normal,
    /// Reduce the term to weak head normal form.
    Weak,
    /// Hand the term to the top frame.
    Continue,
}

use Label::{C1, C2, C3, C4, C5};
use Mode::{Continue, Normal, Weak};

pub(super) fn load(tree: Tree) -> Result<Transition, Error> {
    fire("start", EvalApply(tree, List::new(), Normal))
}

impl Configuration for EvalApply {
    fn step(&self, session: &Session) -> Result<Transition, Error> {
        let Self(tree, stack, mode) = self;
        let push = |rule, tree: &Tree, label, frame, mode| {
            fire(rule, Self(tree.clone(), stack.with((label, frame)), mode))
        };
        match (tree.kind(), mode) {
            (_, Continue) => self.hand_over(session),
            (Kind::Lambda { name, body, .. }, Normal) => {
                push("n-lam", body, C2, Frame::Body(name.clone()), Normal)
            }
            (Kind::Application(m, n), Normal) => {
                push("n-app", m, C3, Frame::Operator(n.clone()), Weak)
            }
            (Kind::Lambda { .. }, Weak) => {
                fire("w-lam", Self(tree.clone(), stack.clone(), Continue))
            }
            (Kind::Application(m, n), Weak) => {
                push("w-app", m, C1, Frame::Operator(n.clone()), Weak)
            }
            _ => match (session.unfold(tree)?, mode) {
                (Some(body), _) => fire("unfold", Self(body, stack.clone(), *mode)),
                (None, Normal) => fire("n-var", Self(tree.clone(), stack.clone(), Continue)),
                (None, _) => fire("w-var", Self(tree.clone(), stack.clone(), Continue)),
            },
        }
    }

    fn term(&self, meter: &Meter) -> Result<Tree, Stop> {
        recompose(self.1.iter().map(|(_, frame)| frame), self.0.clone(), meter)
    }

    fn notation(&self) -> Vec<Piece<'_>> {
        use Piece::{EvalApplyStack, Term, Text};
        let end = match self.2 {
            Normal => ")n",
            Weak => ")w",
            Continue => ")c",
        };
        vec![Text("("), Term(&self.0), Text(", "), EvalApplyStack(&self.1), Text(end)]
    }
}

impl EvalApply {
    fn hand_over(&self, session: &Session) -> Result<Transition, Error> {
        let tree = self.0.clone();
        let Some(((label, frame), rest)) = self.1.split() else {
            return fire("stop", Bare::result(tree));
        };
        let pop = |rule, tree, mode| fire(rule, Self(tree, rest.clone(), mode));
        match (label, frame, tree.kind()) {
            (C1, Frame::Operator(operand), Kind::Lambda { body, .. }) => {
                pop("c1-beta", session.beta(body, operand)?, Weak)
            }
            (C1, ..) => pop("c1-stuck", tree.plug(frame), Continue),
            (C2, ..) => pop("c2", tree.plug(frame), Continue),
            (C3, Frame::Operator(operand), Kind::Lambda { body, .. }) => {
                pop("c3-beta", session.beta(body, operand)?, Normal)
            }
            (C3, ..) => fire("c3-stuck", Self(tree, rest.with((C4, frame.clone())), Normal)),
            (C4, Frame::Operator(operand), _) => {
                fire("c4", Self(operand.clone(), rest.with((C5, Frame::Operand(tree))), Normal))
            }
            (C4, ..) => unreachable!("C4 waits for an operator"),
            (C5, ..) => pop("c5", tree.plug(frame), Continue),
        }
    }
}
