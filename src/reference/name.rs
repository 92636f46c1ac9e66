//! The names of binders and free variables.

use super::support::Weighed;

pub(super) type Name = Weighed<Box<str>>;

pub(super) fn name(text: &str) -> Name {
    Weighed::new(text.into(), text.len())
}
