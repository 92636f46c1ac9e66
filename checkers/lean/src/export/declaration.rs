//! Declarations, as the export claims them to be. Checking bears out every claim kept here.

use std::ops::Range;

use serde::Deserialize;

use super::expression::Expression;
use super::name::Name;

pub(crate) const ABBREVIATION: u32 = u32::MAX;

/// The position of a declaration in the export.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Id(pub(crate) u32);

impl Id {
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }

    pub(crate) fn each(range: &Range<Self>) -> impl Iterator<Item = Self> + use<> {
        (range.start.0..range.end.0).map(Self)
    }
}

#[derive(Clone)]
pub(crate) struct Declaration {
    pub(crate) name: Name,
    pub(crate) levels: Box<[Name]>,
    pub(crate) type_: Expression,
    pub(crate) kind: Kind,
}

#[derive(Clone)]
pub(crate) enum Kind {
    Axiom,
    /// Of two definitions, conversion first unfolds the one of higher priority. That of an
    /// abbreviation is [`ABBREVIATION`].
    Definition {
        value: Expression,
        priority: u32,
    },
    Theorem {
        value: Expression,
    },
    Opaque {
        value: Expression,
    },
    Quotient(Quotient),
    Inductive(Box<Inductive>),
    Constructor(Box<Constructor>),
    Recursor(Box<Recursor>),
}

impl Declaration {
    pub(crate) fn value(&self) -> Option<Expression> {
        match self.kind {
            Kind::Definition { value, .. } | Kind::Theorem { value } | Kind::Opaque { value } => {
                Some(value)
            }
            _ => None,
        }
    }

    /// Its type, and then its value or the functions of its rules.
    pub(crate) fn expressions(&self) -> impl Iterator<Item = Expression> {
        let rules = if let Kind::Recursor(recursor) = &self.kind { &*recursor.rules } else { &[] };
        [self.type_].into_iter().chain(self.value()).chain(rules.iter().map(|rule| rule.function))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
pub(crate) enum Quotient {
    #[serde(rename = "type")]
    Type,
    #[serde(rename = "ctor")]
    Constructor,
    #[serde(rename = "lift")]
    Lift,
    #[serde(rename = "ind")]
    Induction,
}

impl Quotient {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Type => "Quot",
            Self::Constructor => "Quot.mk",
            Self::Lift => "Quot.lift",
            Self::Induction => "Quot.ind",
        }
    }

    pub(crate) fn level_count(self) -> usize {
        if self == Self::Lift { 2 } else { 1 }
    }

    /// For `Quot.lift` and `Quot.ind`, how many arguments come before the quotient's element.
    pub(crate) fn major_position(self) -> usize {
        if self == Self::Lift { 5 } else { 4 }
    }
}

#[derive(Clone)]
pub(crate) struct Inductive {
    pub(crate) parameters: usize,
    pub(crate) indices: usize,
    pub(crate) constructors: Box<[Id]>,
    /// The types that are declared together with this one, and itself.
    pub(crate) mutual: Range<Id>,
    pub(crate) nested: usize,
    pub(crate) is_recursive: bool,
}

#[derive(Clone)]
pub(crate) struct Constructor {
    pub(crate) inductive: Id,
    /// Its position among the constructors of its type.
    pub(crate) position: usize,
    pub(crate) parameters: usize,
    pub(crate) fields: usize,
}

#[derive(Clone)]
pub(crate) struct Recursor {
    pub(crate) parameters: usize,
    pub(crate) motives: usize,
    pub(crate) minors: usize,
    pub(crate) indices: usize,
    pub(crate) rules: Box<[Rule]>,
    pub(crate) has_k: bool,
    /// Whether the motives may be of any sort. The first level parameter is then theirs.
    pub(crate) is_large: bool,
}

impl Recursor {
    /// How many arguments come before the indices. A recursive call passes them on unchanged.
    pub(crate) fn fixed(&self) -> usize {
        self.parameters + self.motives + self.minors
    }
}

#[derive(Clone)]
pub(crate) struct Rule {
    pub(crate) constructor: Id,
    /// A function of the recursor's fixed arguments and the constructor's fields.
    pub(crate) function: Expression,
    /// What is under those binders.
    pub(crate) body: Expression,
}

/// The types, constructors and recursors of one inductive declaration, in that order.
#[derive(Clone)]
pub(crate) struct Block {
    pub(crate) types: Range<Id>,
    pub(crate) constructors: Range<Id>,
    pub(crate) recursors: Range<Id>,
}

/// One line of the export that declares something. Items can be checked in any order.
#[derive(Clone)]
pub(crate) struct Item {
    pub(crate) line: u64,
    /// The input since the item before, as a measure of the work.
    pub(crate) bytes: usize,
    pub(crate) first: Id,
    pub(crate) block: Option<Box<Block>>,
}
