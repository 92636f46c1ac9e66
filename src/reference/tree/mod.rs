//! The reference's own terms: immutable, reference-counted, with de Bruijn indices.

mod builder;
mod substitution;
mod transfer;

use std::cell::Cell;

pub(super) use builder::Builder;

use super::context::Context;
use super::support::{Meter, Shared, Stack, Weighed};
use crate::error::{Error, Fault, Stop};
use crate::term::{Constant, Natural, Primitive};

pub(super) type Name = Weighed<Box<str>>;

pub(super) fn name(text: &str) -> Name {
    Weighed::new(text.into(), text.len())
}

/// What becomes of the domains of lambdas.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Domains {
    Keep,
    Erase,
}

#[derive(Clone)]
pub(super) struct Tree(Shared<Node>);

struct Node {
    kind: Kind,
    /// How many binders must enclose the tree for none of its indices to be loose.
    loose_depth: u32,
    has_free_name: bool,
    irreducible_by: Cell<Option<u8>>,
}

pub(super) enum Kind {
    Variable(u32),
    Free(Name),
    Constant(Constant),
    Primitive(Primitive),
    Natural(Weighed<Natural>),
    Lambda {
        name: Name,
        domain: Option<Tree>,
        body: Tree,
    },
    Application(Tree, Tree),
    /// A context that `#callcc` captured. It is closed, since only closed programs run.
    Continuation(Context<Tree>),
}

impl Tree {
    pub(super) fn new(kind: Kind) -> Self {
        let mut loose_depth =
            if let Kind::Variable(index) = kind { index.saturating_add(1) } else { 0 };
        let mut has_free_name = matches!(kind, Kind::Free(_));
        for (child, binders) in kind.children() {
            loose_depth = loose_depth.max(child.loose_depth().saturating_sub(binders));
            has_free_name |= child.0.has_free_name;
        }
        Self(Shared::new(Node { kind, loose_depth, has_free_name, irreducible_by: None.into() }))
    }

    pub(super) fn variable(index: u32) -> Self {
        Self::new(Kind::Variable(index))
    }

    pub(super) fn natural(number: Natural) -> Self {
        let bytes = buffer_bytes(&number);
        Self::new(Kind::Natural(Weighed::new(number, bytes)))
    }

    pub(super) fn lambda(name: Name, domain: Option<Self>, body: Self) -> Self {
        Self::new(Kind::Lambda { name, domain, body })
    }

    pub(super) fn apply(self, argument: Self) -> Self {
        Self::new(Kind::Application(self, argument))
    }

    pub(super) fn kind(&self) -> &Kind {
        &self.0.kind
    }

    pub(super) fn is_lambda(&self) -> bool {
        matches!(self.kind(), Kind::Lambda { .. })
    }

    pub(super) fn loose_depth(&self) -> u32 {
        self.0.loose_depth
    }

    /// Tells this node from every other live one.
    pub(super) fn address(&self) -> usize {
        self.0.address()
    }

    /// Whether a strategy has already found nothing to do here. A tree serves one computation,
    /// which numbers its strategies as it likes.
    pub(super) fn is_irreducible(&self, strategy: u8) -> bool {
        self.0.irreducible_by.get() == Some(strategy)
    }

    pub(super) fn mark_irreducible(self, strategy: u8) -> Self {
        self.0.irreducible_by.set(Some(strategy));
        self
    }

    /// The head, and the arguments with the first on top.
    pub(super) fn spine(&self, meter: &Meter) -> Result<(&Self, Stack<Self>), Stop> {
        let (mut head, mut arguments) = (self, Stack::new());
        while let Kind::Application(function, argument) = head.kind() {
            meter.poll()?;
            arguments.push(argument.clone());
            head = function;
        }
        Ok((head, arguments))
    }

    /// This tree, if it is fit to be run as a program.
    pub(super) fn closed(self) -> Result<Self, Error> {
        self.first_unbound().map_or(Ok(self), |fault| Err(Error::Wrong(fault)))
    }

    /// The leftmost free name or loose index.
    fn first_unbound(&self) -> Option<Fault> {
        let (mut tree, mut depth) = (self, 0);
        loop {
            match tree.kind() {
                Kind::Free(name) => return Some(Fault::Unbound(name.to_string())),
                Kind::Variable(index) => return Some(Fault::LooseIndex(index - depth)),
                kind => {
                    (tree, depth) =
                        kind.children().map(|(child, binders)| (child, depth + binders)).find(
                            |(child, depth)| child.0.has_free_name || child.loose_depth() > *depth,
                        )?;
                }
            }
        }
    }
}

impl Kind {
    /// The children from left to right, each with the number of binders that this node adds.
    fn children(&self) -> impl DoubleEndedIterator<Item = (&Tree, u32)> {
        let (first, last) = match self {
            Self::Lambda { domain, body, .. } => (domain.as_ref(), Some((body, 1))),
            Self::Application(function, argument) => (Some(function), Some((argument, 0))),
            _ => (None, None),
        };
        first.map(|child| (child, 0)).into_iter().chain(last)
    }

    /// Whether both are the same variable, constant, primitive or natural.
    pub(super) fn is_same_atom(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Variable(left), Self::Variable(right)) => left == right,
            (Self::Free(left), Self::Free(right)) => **left == **right,
            (Self::Constant(left), Self::Constant(right)) => left == right,
            (Self::Primitive(left), Self::Primitive(right)) => left == right,
            (Self::Natural(left), Self::Natural(right)) => **left == **right,
            _ => false,
        }
    }
}

/// The size of a natural's digits, with the room to spare that its buffer may have.
fn buffer_bytes(number: &Natural) -> usize {
    number.bits() / 6
}
