//! Stands in for `optimize` under the feature `plain-only`.

use super::code::{HotSite, Mode};
use super::heap::{NodeId, Ref};
use super::options::Tier;
use super::value::Core;
use crate::error::Stop;

/// There is none.
pub(crate) enum Optimizer {}

impl Optimizer {
    pub(crate) fn new(_: Tier) -> Option<Self> {
        None
    }

    pub(crate) fn link(&self, _: &mut Core, _: NodeId) -> Result<NodeId, Stop> {
        match *self {}
    }

    pub(crate) fn fixed_point(
        &self,
        _: &mut Core,
        _: NodeId,
        _: Ref,
    ) -> Result<Option<NodeId>, Stop> {
        match *self {}
    }

    pub(crate) fn compile(&mut self, _: &mut Core, _: Mode, _: NodeId) -> Result<(), Stop> {
        match *self {}
    }

    pub(crate) fn extend(&mut self, _: &mut Core, _: HotSite) -> Result<(), Stop> {
        match *self {}
    }

    pub(crate) fn forget(&mut self, _: &mut Core) {
        match *self {}
    }
}
