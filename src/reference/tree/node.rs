//! A tree and what its root holds.

use std::cell::Cell;

use crate::error::{Error, Fault, Stop};
use crate::reference::frame::Context;
use crate::reference::name::Name;
use crate::reference::support::{Meter, Shared, Stack, Weighed};
use crate::term::{Constant, Natural, Primitive};

/// What becomes of the domains of lambdas.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::reference) enum Domains {
    Keep,
    Erase,
}

#[derive(Clone)]
pub(in crate::reference) struct Tree(Shared<Node>);

struct Node {
    kind: Kind,
    /// How many binders must enclose the tree for none of its indices to be loose.
    loose_depth: u32,
    has_free_name: bool,
    irreducible_by: Cell<Option<u8>>,
}

pub(in crate::reference) enum Kind {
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
    pub(in crate::reference) fn new(kind: Kind) -> Self {
        let mut loose_depth =
            if let Kind::Variable(index) = kind { index.saturating_add(1) } else { 0 };
        let mut has_free_name = matches!(kind, Kind::Free(_));
        for (child, binders) in kind.children() {
            loose_depth = loose_depth.max(child.loose_depth().saturating_sub(binders));
            has_free_name |= child.0.has_free_name;
        }
        Self(Shared::new(Node { kind, loose_depth, has_free_name, irreducible_by: None.into() }))
    }

    pub(in crate::reference) fn variable(index: u32) -> Self {
        Self::new(Kind::Variable(index))
    }

    pub(in crate::reference) fn natural(number: Natural) -> Self {
        let bytes = buffer_bytes(&number);
        Self::new(Kind::Natural(Weighed::new(number, bytes)))
    }

    pub(in crate::reference) fn lambda(name: Name, domain: Option<Self>, body: Self) -> Self {
        Self::new(Kind::Lambda { name, domain, body })
    }

    pub(in crate::reference) fn apply(self, argument: Self) -> Self {
        Self::new(Kind::Application(self, argument))
    }

    pub(in crate::reference) fn kind(&self) -> &Kind {
        &self.0.kind
    }

    pub(in crate::reference) fn is_lambda(&self) -> bool {
        matches!(self.kind(), Kind::Lambda { .. })
    }

    pub(in crate::reference) fn loose_depth(&self) -> u32 {
        self.0.loose_depth
    }

    pub(super) fn has_other_owners(&self) -> bool {
        self.0.has_other_owners()
    }

    /// Tells this node from every other live one.
    pub(in crate::reference) fn address(&self) -> usize {
        self.0.address()
    }

    /// Whether a strategy has already found nothing to do here. A tree serves one computation,
    /// which numbers its strategies as it likes.
    pub(in crate::reference) fn is_irreducible(&self, strategy: u8) -> bool {
        self.0.irreducible_by.get() == Some(strategy)
    }

    pub(in crate::reference) fn mark_irreducible(self, strategy: u8) -> Self {
        self.0.irreducible_by.set(Some(strategy));
        self
    }

    /// The head, and the arguments with the first on top.
    pub(in crate::reference) fn spine(&self, meter: &Meter) -> Result<(&Self, Stack<Self>), Stop> {
        let (mut head, mut arguments) = (self, Stack::new());
        while let Kind::Application(function, argument) = head.kind() {
            meter.poll()?;
            arguments.push(argument.clone());
            head = function;
        }
        Ok((head, arguments))
    }

    /// This tree, if it is fit to be run as a program.
    pub(in crate::reference) fn closed(self) -> Result<Self, Error> {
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
    pub(super) fn children(&self) -> impl DoubleEndedIterator<Item = (&Tree, u32)> {
        let (first, last) = match self {
            Self::Lambda { domain, body, .. } => (domain.as_ref(), Some((body, 1))),
            Self::Application(function, argument) => (Some(function), Some((argument, 0))),
            _ => (None, None),
        };
        first.map(|child| (child, 0)).into_iter().chain(last)
    }

    /// Whether both are the same variable, constant, primitive or natural.
    pub(in crate::reference) fn is_same_atom(&self, other: &Self) -> bool {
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
pub(super) fn buffer_bytes(number: &Natural) -> usize {
    number.bits() / 6
}
