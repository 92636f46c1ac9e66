//! The 32-bit handle by which a node refers to its children.

use super::{Name, Natural, Primitive};

/// A term of a known store: a tag in the low three bits and a payload above it.
///
/// Leaves live in the handle itself, so a term takes one eight-byte cell per application or
/// lambda, and a second for a lambda's domain.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Id(pub(super) u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Tag {
    Application,
    Lambda,
    TypedLambda,
    Variable,
    Free,
    Constant,
    Primitive,
    Natural,
}

impl Id {
    pub(crate) const MAX_PAYLOAD: u32 = (1 << 29) - 1;

    /// Stands in for a child that is not known yet.
    pub(crate) const HOLE: Self = Self(Tag::Variable as u32);

    #[inline]
    pub(super) fn new(tag: Tag, payload: usize) -> Self {
        assert!(payload <= Self::MAX_PAYLOAD as usize, "past the limit of 2^29 for a {tag:?}");
        Self((payload as u32) << 3 | tag as u32)
    }

    #[inline]
    pub(crate) fn variable(index: u32) -> Self {
        Self::new(Tag::Variable, index as usize)
    }

    pub(crate) fn free(name: Name) -> Self {
        Self::new(Tag::Free, name.0 as usize)
    }

    pub(crate) fn primitive(primitive: Primitive) -> Self {
        Self::new(Tag::Primitive, primitive as usize)
    }

    /// The node of the same sort that lies so many cells further on.
    #[inline]
    pub(super) fn later(self, cells: u32) -> Self {
        Self(self.0 + (cells << 3))
    }

    #[inline]
    pub(super) fn tag(self) -> Tag {
        match self.0 & 7 {
            0 => Tag::Application,
            1 => Tag::Lambda,
            2 => Tag::TypedLambda,
            3 => Tag::Variable,
            4 => Tag::Free,
            5 => Tag::Constant,
            6 => Tag::Primitive,
            _ => Tag::Natural,
        }
    }

    #[inline]
    pub(super) fn payload(self) -> usize {
        (self.0 >> 3) as usize
    }

    /// The position of an application or lambda in its store, for tables kept beside the store.
    #[inline]
    pub(crate) fn cell(self) -> Option<usize> {
        (self.0 & 7 <= Tag::TypedLambda as u32).then_some(self.payload())
    }
}

/// The crate's own view of a node: a [`Node`](super::Node) without stamps and texts.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Shape<'a> {
    Variable(u32),
    Free(Name),
    /// The constant's position in its signature.
    Constant(u32),
    Primitive(Primitive),
    Natural(&'a Natural),
    Lambda {
        name: Name,
        domain: Option<Id>,
        body: Id,
    },
    Application(Id, Id),
}
