//! What the kernel's atoms stand for.

use crate::export::Id;
use crate::levels::Assignment;
use crate::universe::Universe;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Symbol {
    Sort(Universe),
    /// A declaration at some levels. `Nat.zero` is none: it is the literal 0.
    Constant(Id, Assignment),
    /// Takes a structure, without its parameters.
    Projection {
        structure: Id,
        field: u32,
    },
    /// The string literal that is this leaf of the export.
    Text(u32),
    /// Takes a type and a value of it, and is that value. It keeps the type that a `let` declares.
    Ascription,
    /// Takes a proposition, and stands for a proof of it that a machine has not kept.
    ErasedProof,
}

impl Symbol {
    #[inline(always)]
    pub(super) fn words(self) -> [u32; 3] {
        match self {
            Self::Constant(id, assignment) => [0, id.0, assignment.0],
            Self::Sort(level) => [1, level.0, 0],
            Self::Projection { structure, field } => [2, structure.0, field],
            Self::Text(leaf) => [3, leaf, 0],
            Self::Ascription => [4, 0, 0],
            Self::ErasedProof => [5, 0, 0],
        }
    }

    #[inline(always)]
    pub(super) fn new([kind, first, second]: [u32; 3]) -> Self {
        match kind {
            0 => Self::Constant(Id(first), Assignment(second)),
            1 => Self::Sort(Universe(first)),
            2 => Self::Projection { structure: Id(first), field: second },
            3 => Self::Text(first),
            4 => Self::Ascription,
            _ => Self::ErasedProof,
        }
    }
}
