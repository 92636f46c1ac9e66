//! What the states of all the semantics have in common.

use std::rc::Rc;

use super::notation::Piece;
use crate::error::{Error, Stop};
use crate::reference::session::Session;
use crate::reference::support::Meter;
use crate::reference::tree::Tree;

/// A state of one of the semantics.
pub(super) trait Configuration {
    fn step(&self, session: &Session) -> Result<Transition, Error>;

    /// The term that the state stands for.
    fn term(&self, meter: &Meter) -> Result<Tree, Stop>;

    fn notation(&self) -> Vec<Piece<'_>>;
}

/// The rule that fires and the state that it leads to, unless the state is final.
pub(super) type Transition = Option<(&'static str, Rc<dyn Configuration>)>;

pub(super) fn fire(
    rule: &'static str,
    next: impl Configuration + 'static,
) -> Result<Transition, Error> {
    Ok(Some((rule, Rc::new(next))))
}

/// A bare term: what a machine is loaded with, and what it stops with.
pub(super) struct Bare {
    pub(super) tree: Tree,
    pub(super) load: fn(Tree) -> Result<Transition, Error>,
}

impl Bare {
    pub(super) fn result(tree: Tree) -> Self {
        Self { tree, load: |_| Ok(None) }
    }
}

impl Configuration for Bare {
    fn step(&self, _: &Session) -> Result<Transition, Error> {
        (self.load)(self.tree.clone())
    }

    fn term(&self, _: &Meter) -> Result<Tree, Stop> {
        Ok(self.tree.clone())
    }

    fn notation(&self) -> Vec<Piece<'_>> {
        vec![Piece::Term(&self.tree)]
    }
}
