//! The generic reducer, which pauses at each redex.

use super::catalogue::{Strategy, Template};
use crate::error::Error;
use crate::reference::context::Syntax;
use crate::reference::frame::Frame;
use crate::reference::session::Session;
use crate::reference::support::List;
use crate::reference::tree::{Kind, Tree};
use crate::term::Branch;

/// A big-step derivation in progress.
#[derive(Clone)]
pub(super) struct Reducer {
    focus: Tree,
    goal: Goal,
    /// The enclosing nodes, which wait for the focus as one of their premises.
    waiting: List<(Frame<Tree>, Goal)>,
}

/// The strategy that reduces a node, and how many premises of its rule are done.
#[derive(Clone, Copy)]
struct Goal {
    strategy: Strategy,
    done: u8,
}

impl Reducer {
    pub(super) fn new(focus: Tree, strategy: Strategy) -> Self {
        Self { focus, goal: Goal { strategy, done: 0 }, waiting: List::new() }
    }

    pub(super) fn focus(&self) -> &Tree {
        &self.focus
    }

    /// The context of the focus, from the inside out.
    pub(super) fn frames(&self) -> impl Iterator<Item = &Frame<Tree>> {
        self.waiting.iter().map(|(frame, _)| frame)
    }

    /// Contracts the redex in focus. The same strategy goes on with the contractum.
    pub(super) fn contract(&mut self, session: &Session) -> Result<(), Error> {
        (self.focus, self.goal.done) = (session.contract(&self.focus)?, 0);
        Ok(())
    }

    /// Moves the focus to the next redex. If there is none, the focus is the whole result.
    pub(super) fn find_redex(&mut self, session: &Session) -> Result<bool, Error> {
        loop {
            session.meter.poll()?;
            let Goal { strategy, done } = self.goal;
            let recipe = strategy.recipe();
            let premise = match (self.focus.kind(), done) {
                // A hybrid asks its subsidiary again at every level, which would be quadratic.
                _ if self.focus.is_irreducible(strategy as u8) => None,
                (Kind::Lambda { .. }, 0) => Some((Branch::Body, recipe.body)),
                (Kind::Application(..), 0) => Some((Branch::Function, Some(recipe.operator))),
                (Kind::Application(operator, _), 1) => {
                    let wanted = operator.is_lambda() || recipe.template != Template::Plain;
                    Some((Branch::Argument, recipe.operand.filter(|_| wanted)))
                }
                (Kind::Application(operator, operand), 2) => {
                    let is_value = !matches!(operand.kind(), Kind::Application(..));
                    if operator.is_lambda() && (is_value || recipe.template != Template::Value) {
                        return Ok(true);
                    }
                    Some((Branch::Function, recipe.stuck_operator))
                }
                (Kind::Application(..), 3) => Some((Branch::Argument, recipe.stuck_operand)),
                _ if session.unfolding(&self.focus)?.is_some() => return Ok(true),
                _ => None,
            };
            self.goal.done += 1;
            match premise {
                Some((_, None)) => {}
                Some((branch, Some(strategy))) => {
                    let (frame, child) = self.focus.open(branch).expect("the node has this child");
                    self.waiting = self.waiting.with((frame, self.goal));
                    (self.focus, self.goal) = (child, Goal { strategy, done: 0 });
                }
                None => {
                    let Some(((frame, goal), rest)) = self.waiting.split() else {
                        return Ok(false);
                    };
                    let focus = self.focus.clone().mark_irreducible(strategy as u8).plug(frame);
                    *self = Self { focus, goal: *goal, waiting: rest.clone() };
                }
            }
        }
    }
}
