//! Normal order as a reduction semantics, whose states are terms.

use super::configuration::{Configuration, Transition, fire};
use super::notation::Piece;
use crate::error::{Error, Stop};
use crate::reference::context::{decompose, recompose};
use crate::reference::session::Session;
use crate::reference::support::Meter;
use crate::reference::tree::{Kind, Tree};

impl Configuration for Tree {
    fn step(&self, session: &Session) -> Result<Transition, Error> {
        let is_redex = |tree: &Self| match tree.kind() {
            Kind::Application(operator, _) => Ok(operator.is_lambda()),
            _ => Ok(session.unfolding(tree)?.is_some()),
        };
        let Some((context, redex)) = decompose(self, &session.meter, is_redex)? else {
            return Ok(None);
        };
        let rule = if matches!(redex.kind(), Kind::Application(..)) { "beta" } else { "unfold" };
        fire(rule, recompose(context.iter(), session.contract(&redex)?, &session.meter)?)
    }

    fn term(&self, _: &Meter) -> Result<Tree, Stop> {
        Ok(self.clone())
    }

    fn notation(&self) -> Vec<Piece<'_>> {
        vec![Piece::Term(self)]
    }
}
