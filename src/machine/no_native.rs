//! Stands in for `native` where that is not built.

use super::code::{Mode, Symbol};
use super::options::Tier;
use super::value::Core;

/// There is none.
pub(crate) enum Native {}

impl Native {
    pub(crate) fn new(_: Tier) -> Option<Self> {
        None
    }

    pub(crate) fn attend(&mut self, _: &mut Core, _: Mode) {
        match *self {}
    }

    pub(crate) fn forget_constant(&mut self, _: &Core, _: Symbol) {
        match *self {}
    }

    pub(crate) fn forget(&mut self, _: &mut Core) {
        match *self {}
    }
}
