//! Why a signature refused a change.

use std::fmt;

use super::rule::MAX_PATTERNS;

/// Why a definition, rule or host function was refused. The signature is unchanged.
///
/// A pattern variable is given by its loose index.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SignatureError {
    /// The constant of this name already has a meaning that rules out the new one.
    NotOpaque(String),
    /// The body of a definition has this loose index.
    LooseIndex(u32),
    /// The left side of a rule is not a constant applied to patterns.
    HeadNotConstant,
    /// A pattern mentions the defined constant of this name, which would unfold and never match.
    DefinedInPattern(String),
    /// The left side holds something that is not a pattern; the text says what.
    NotAPattern(&'static str),
    /// This pattern variable is applied to something other than distinct bound variables.
    NotMiller(u32),
    /// This pattern variable has different numbers of arguments on the left side.
    ArityMismatch(u32),
    /// This pattern variable occurs on the right side only.
    UnboundOnRight(u32),
    /// The left side has more than 2^20 nodes as a tree.
    PatternTooLarge,
    /// A pattern mentions the constant of this name, so it cannot gain a definition.
    Matched(String),
}

impl fmt::Display for SignatureError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NotOpaque(name) => {
                write!(formatter, "`{}` already has a meaning", name.escape_debug())
            }
            Self::LooseIndex(index) => {
                write!(formatter, "the body of a definition has the loose index {index}")
            }
            Self::HeadNotConstant => {
                write!(formatter, "the left side of a rule must start with a constant")
            }
            Self::DefinedInPattern(name) => {
                write!(formatter, "`{}` is defined, so it would never match", name.escape_debug())
            }
            Self::Matched(name) => {
                write!(
                    formatter,
                    "a rule matches on `{}`, so it cannot be defined",
                    name.escape_debug()
                )
            }
            Self::NotAPattern(what) => write!(formatter, "{what} is not a pattern"),
            Self::NotMiller(index) => write!(
                formatter,
                "pattern variable {index} must be applied to distinct bound variables only"
            ),
            Self::ArityMismatch(index) => write!(
                formatter,
                "pattern variable {index} has different numbers of arguments on the left side"
            ),
            Self::UnboundOnRight(index) => {
                write!(formatter, "pattern variable {index} does not occur on the left side")
            }
            Self::PatternTooLarge => {
                write!(formatter, "the left side of a rule is limited to {MAX_PATTERNS} nodes")
            }
        }
    }
}

impl std::error::Error for SignatureError {}
