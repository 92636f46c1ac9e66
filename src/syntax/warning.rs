//! What a reader doubts in a text that it accepts.

use std::fmt;
use std::ops::Range;

/// A place where a correct text may not mean what its author thinks. Each holds the bytes of a token.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Warning {
    /// The name of a `let` occurs in its own right-hand side, where only
    /// [`Dialect::Ait`](super::Dialect::Ait) binds it.
    RecursiveLet(Range<usize>),
    /// A name is a free variable here, and a later definition gives it a meaning.
    UsedBeforeDefinition(Range<usize>),
    /// An index is loose and no index is 0, as in a text of
    /// [`Dialect::DeBruijn1`](super::Dialect::DeBruijn1).
    NoZeroIndex(Range<usize>),
    /// A run of digits could be one index or several.
    AmbiguousDigits(Range<usize>),
    /// A free name is spelled from the letters of the binders around it, as in a text of
    /// [`Dialect::Letters`](super::Dialect::Letters).
    BoundLetters(Range<usize>),
    /// An unindented line goes on with a term that was complete.
    SecondTerm(Range<usize>),
    /// A word for a lambda is read as a name, as in `(lambda (x) x)` or `\lambda x.x`.
    LambdaAsName(Range<usize>),
}

impl Warning {
    /// The place, in bytes from the start of the input.
    pub fn span(&self) -> Range<usize> {
        let (Self::RecursiveLet(span)
        | Self::UsedBeforeDefinition(span)
        | Self::NoZeroIndex(span)
        | Self::AmbiguousDigits(span)
        | Self::BoundLetters(span)
        | Self::SecondTerm(span)
        | Self::LambdaAsName(span)) = self;
        span.clone()
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::RecursiveLet(_) => {
                "`let` is not recursive, so this is not the name that is being defined"
            }
            Self::UsedBeforeDefinition(_) => {
                "this name is used before its definition, so here it is a free variable"
            }
            Self::NoZeroIndex(_) => "this index has no binder, and no index is 0",
            Self::AmbiguousDigits(_) => "these digits could be one index or several",
            Self::BoundLetters(_) => {
                "this is one free name, though it is spelled from bound letters"
            }
            Self::SecondTerm(_) => "this line is read as an argument of the line before",
            Self::LambdaAsName(_) => "this is read as a name, and not as a lambda",
        })
    }
}
