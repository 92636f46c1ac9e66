//! Types and expressions.

use std::fmt;
use std::sync::Arc;

use lamrho::Natural;

/// Names a cast, so that it can be blamed.
pub(crate) type Label = Arc<str>;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Type {
    Int,
    Bool,
    Dyn,
    Function(Arc<Type>, Arc<Type>),
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Operator {
    Increment,
    /// Gives 0 for 0.
    Decrement,
    IsZero,
}

/// A well-typed expression, with de Bruijn indices.
#[derive(Debug)]
pub(crate) enum Expression {
    Number(Natural),
    Boolean(bool),
    Operation(Operator, Box<Expression>),
    If(Box<[Expression; 3]>),
    Variable(usize),
    Function(Box<Expression>),
    Application(Box<[Expression; 2]>),
    Cast { label: Label, from: Type, to: Type, subject: Box<Expression> },
}

impl fmt::Display for Type {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Function(domain, range) => write!(formatter, "(To {domain} {range})"),
            base => write!(formatter, "{base:?}"),
        }
    }
}
