//! The variants of the text syntax.

/// A variant of the text syntax.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Dialect {
    /// `\x y.x` binds two names, and `let` is not recursive.
    #[default]
    Lam,
    /// The `.lam` files of John Tromp's AIT repository: a lambda binds one name and its dot is
    /// optional, `let` is recursive, and `;` may precede `in`.
    Ait,
    /// Lambdas have no names, and digits are indices from 0: `\ \ 1 0`.
    DeBruijn,
    /// Lambdas have no names, and digits are indices from 1: `\ \ 2 1`. A run of digits that is
    /// too high to be one bound index is one index a digit: `λλ2(21)`.
    DeBruijn1,
    /// Each letter, with its primes and subscripts, is a name: `λxy.x(yx)`.
    Letters,
}

impl Dialect {
    /// Whether `𝜆` always starts a lambda. The other dialects have texts in which it is a letter.
    pub(super) fn reserves_italic_lambda(self) -> bool {
        matches!(self, Self::DeBruijn1 | Self::Letters)
    }

    /// Whether digits are indices, and lambdas have no names.
    pub(super) fn has_indices(self) -> bool {
        matches!(self, Self::DeBruijn | Self::DeBruijn1)
    }
}
