//! Stands in for `optimize` under the feature `plain-only`.

use super::code::{HotSite, Linking, Symbol};
use super::heap::{NodeId, Ref};
use super::options::Tier;
use super::value::{Arguments, Choice, Core};
use crate::error::Stop;

/// There is none.
pub(crate) enum Optimizer {}

impl Optimizer {
    pub(crate) fn new(_: Tier) -> Option<Self> {
        None
    }

    pub(crate) fn link(&self, _: &mut Core, _: NodeId, _: Linking) -> Result<NodeId, Stop> {
        match *self {}
    }

    pub(crate) fn hot_body(&self, _: &mut Core, _: Symbol) -> Result<Ref, Stop> {
        match *self {}
    }

    pub(crate) fn unlink(&self, _: &mut Core, _: Ref) -> Result<Ref, Stop> {
        match *self {}
    }

    pub(crate) fn choose(
        &mut self,
        _: &mut Core,
        _: Symbol,
        _: impl Arguments,
    ) -> Result<Choice, Stop> {
        match *self {}
    }

    pub(crate) fn forget_cases(&mut self) {
        match *self {}
    }

    pub(crate) fn compile(&mut self, _: &mut Core, _: NodeId) -> Result<(), Stop> {
        match *self {}
    }

    pub(crate) fn extend(&mut self, _: &mut Core, _: HotSite) -> Result<(), Stop> {
        match *self {}
    }

    pub(crate) fn forget(&mut self, _: &mut Core) {
        match *self {}
    }
}
