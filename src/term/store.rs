//! The arena of terms, and its constructors.

use std::sync::{Arc, OnceLock, Weak};

use super::id::Tag;
use super::{Constant, Id, Name, Names, Natural, Primitive, Shape, Stamp};

/// A handle to a term in a [`Terms`] store.
///
/// `==` compares handles; [`Terms::equal`] compares the terms behind them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Term {
    store: Stamp,
    id: Id,
}

/// The outermost node of a term.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Node<'a> {
    /// A de Bruijn index: 0 is the nearest binder. One that points past every binder is *loose*.
    Variable(u32),
    /// A free variable, known by its name.
    Free(&'a str),
    /// A constant of a signature.
    Constant(Constant),
    /// A built-in operation.
    Primitive(Primitive),
    /// A native natural.
    Natural(&'a Natural),
    /// A function.
    Lambda {
        /// A hint for printers; it may be empty.
        name: &'a str,
        /// The parameter's type, outside the binder's scope. Comparisons ignore it.
        domain: Option<Term>,
        /// The body, in which the parameter is index 0.
        body: Term,
    },
    /// A function and its argument.
    Application(Term, Term),
}

/// The way from a node to one of its children.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Branch {
    /// The left side of an application.
    Function,
    /// The right side of an application.
    Argument,
    /// The domain of a lambda.
    Domain,
    /// The body of a lambda.
    Body,
}

/// An arena of terms. Terms never change, and may share subterms.
///
/// ```
/// use lamrho::{Node, Terms};
///
/// let mut terms = Terms::new();
/// let x = terms.variable(0);
/// let body = terms.apply(x, x);
/// let omega = terms.lambda("x", body);
/// assert!(matches!(terms.node(omega), Node::Lambda { name: "x", .. }));
/// assert_eq!(terms.size(omega).to_u64(), Some(4));
/// ```
///
/// # Panics
///
/// A method panics if it is given a term of another store, or one from before
/// [`clear`](Self::clear). A constructor panics past [`MAX_NODES`](Self::MAX_NODES); readers and
/// machines report that limit as an error instead.
#[derive(Debug)]
pub struct Terms {
    stamp: Stamp,
    /// `[function, argument]`, or `[body, name]` and, in the next cell, `[domain, 0]`.
    pub(super) cells: Vec<[u32; 2]>,
    naturals: Vec<Natural>,
    names: Names,
    /// The one signature whose constants occur here, once any does.
    signature: Option<Stamp>,
    /// Lives as long as the stamp does, so that a machine can tell when to forget the store.
    life: OnceLock<Arc<()>>,
}

impl Default for Terms {
    fn default() -> Self {
        Self::new()
    }
}

impl Terms {
    /// The most nodes that one store holds.
    pub const MAX_NODES: usize = Id::MAX_PAYLOAD as usize;

    /// The highest de Bruijn index.
    pub const MAX_INDEX: u32 = Id::MAX_PAYLOAD;

    /// An empty store. It allocates nothing.
    pub fn new() -> Self {
        Self {
            stamp: Stamp::fresh(),
            cells: Vec::new(),
            naturals: Vec::new(),
            names: Names::default(),
            signature: None,
            life: OnceLock::new(),
        }
    }

    /// Forgets every term and keeps the memory. Values that a machine made from them stay valid.
    pub fn clear(&mut self) {
        self.stamp = Stamp::fresh();
        self.cells.clear();
        self.naturals.clear();
        self.names.clear();
        self.signature = None;
        self.life = OnceLock::new();
    }

    /// How many nodes are stored: applications, lambdas and domains. Leaves take no room.
    pub fn len(&self) -> usize {
        self.cells.len()
    }

    /// Whether no node is stored.
    pub fn is_empty(&self) -> bool {
        self.cells.is_empty()
    }

    /// A de Bruijn index, at most [`MAX_INDEX`](Self::MAX_INDEX).
    #[inline]
    pub fn variable(&self, index: u32) -> Term {
        self.term(Id::variable(index))
    }

    /// A free variable.
    pub fn free(&mut self, name: &str) -> Term {
        let name = self.intern(name);
        self.term(Id::free(name))
    }

    /// A constant. Panics if the store holds constants of another signature.
    #[inline]
    pub fn constant(&mut self, constant: Constant) -> Term {
        let id = self.push_constant(constant);
        self.term(id)
    }

    /// A built-in operation.
    pub fn primitive(&self, primitive: Primitive) -> Term {
        self.term(Id::primitive(primitive))
    }

    /// A native natural.
    pub fn natural(&mut self, number: impl Into<Natural>) -> Term {
        let id = self.push_natural(number.into());
        self.term(id)
    }

    /// `\name.body`.
    pub fn lambda(&mut self, name: &str, body: Term) -> Term {
        let name = self.intern(name);
        let id = self.push_lambda(name, None, self.id(body));
        self.term(id)
    }

    /// A lambda whose parameter has a type.
    pub fn typed_lambda(&mut self, name: &str, domain: Term, body: Term) -> Term {
        let name = self.intern(name);
        let id = self.push_lambda(name, Some(self.id(domain)), self.id(body));
        self.term(id)
    }

    /// `function argument`.
    #[inline]
    pub fn apply(&mut self, function: Term, argument: Term) -> Term {
        let id = self.push_application(self.id(function), self.id(argument));
        self.term(id)
    }

    /// `function` applied to each argument in turn.
    pub fn apply_all(&mut self, function: Term, arguments: impl IntoIterator<Item = Term>) -> Term {
        arguments.into_iter().fold(function, |function, argument| self.apply(function, argument))
    }

    /// `let name = value in body`, which is the redex `(\name.body) value`.
    pub fn let_in(&mut self, name: &str, value: Term, body: Term) -> Term {
        let function = self.lambda(name, body);
        self.apply(function, value)
    }

    /// The outermost node of a term.
    #[inline(always)]
    pub fn node(&self, term: Term) -> Node<'_> {
        match self.shape(self.id(term)) {
            Shape::Variable(index) => Node::Variable(index),
            Shape::Free(name) => Node::Free(self.text(name)),
            Shape::Constant(index) => Node::Constant(self.constant_at(index)),
            Shape::Primitive(primitive) => Node::Primitive(primitive),
            Shape::Natural(number) => Node::Natural(number),
            Shape::Lambda { name, domain, body } => Node::Lambda {
                name: self.text(name),
                domain: domain.map(|domain| self.term(domain)),
                body: self.term(body),
            },
            Shape::Application(function, argument) => {
                Node::Application(self.term(function), self.term(argument))
            }
        }
    }
}

/// The same operations on bare [`Id`]s, for code that knows which store it works in.
impl Terms {
    /// The memory that a stored node takes.
    pub(crate) const NODE_BYTES: usize = size_of::<[u32; 2]>();

    #[inline]
    pub(crate) fn id(&self, term: Term) -> Id {
        assert!(term.store == self.stamp, "the term belongs to another store, or was cleared");
        term.id
    }

    #[inline]
    pub(crate) fn term(&self, id: Id) -> Term {
        Term { store: self.stamp, id }
    }

    pub(crate) fn stamp(&self) -> Stamp {
        self.stamp
    }

    /// Dangles once the store is cleared or dropped.
    pub(crate) fn life(&self) -> Weak<()> {
        Arc::downgrade(self.life.get_or_init(Arc::default))
    }

    /// Panics if the store holds constants of a signature other than this one.
    #[inline]
    pub(crate) fn check_signature(&self, signature: Stamp) {
        let fits = self.signature.is_none_or(|own| own == signature);
        assert!(fits, "the store holds constants of another signature");
    }

    #[inline]
    pub(crate) fn constant_at(&self, index: u32) -> Constant {
        let signature = self.signature.expect("a store with constants knows their signature");
        Constant { signature, index }
    }

    #[inline]
    pub(crate) fn names(&self) -> &Names {
        &self.names
    }

    pub(crate) fn intern(&mut self, text: &str) -> Name {
        self.names.intern(text)
    }

    #[inline]
    pub(crate) fn text(&self, name: Name) -> &str {
        self.names.text(name)
    }

    #[inline(always)]
    pub(crate) fn shape(&self, id: Id) -> Shape<'_> {
        let payload = id.payload();
        match id.tag() {
            Tag::Application => {
                let [function, argument] = self.cells[payload];
                Shape::Application(Id(function), Id(argument))
            }
            tag @ (Tag::Lambda | Tag::TypedLambda) => {
                let [body, name] = self.cells[payload];
                let domain = (tag == Tag::TypedLambda).then(|| Id(self.cells[payload + 1][0]));
                Shape::Lambda { name: Name(name), domain, body: Id(body) }
            }
            Tag::Variable => Shape::Variable(payload as u32),
            Tag::Free => Shape::Free(Name(payload as u32)),
            Tag::Constant => Shape::Constant(payload as u32),
            Tag::Primitive => Shape::Primitive(Primitive::ALL[payload]),
            Tag::Natural => Shape::Natural(&self.naturals[payload]),
        }
    }

    #[inline]
    pub(crate) fn push_constant(&mut self, constant: Constant) -> Id {
        self.check_signature(constant.signature);
        self.signature = Some(constant.signature);
        Id::new(Tag::Constant, constant.index())
    }

    pub(crate) fn natural_count(&self) -> usize {
        self.naturals.len()
    }

    pub(crate) fn push_natural(&mut self, number: Natural) -> Id {
        let id = Id::new(Tag::Natural, self.naturals.len());
        self.naturals.push(number);
        id
    }

    #[inline]
    pub(crate) fn push_lambda(&mut self, name: Name, domain: Option<Id>, body: Id) -> Id {
        let tag = if domain.is_some() { Tag::TypedLambda } else { Tag::Lambda };
        let id = Id::new(tag, self.cells.len());
        self.cells.push([body.0, name.0]);
        if let Some(domain) = domain {
            self.cells.push([domain.0, 0]);
        }
        id
    }

    #[inline]
    pub(crate) fn push_application(&mut self, function: Id, argument: Id) -> Id {
        let id = Id::new(Tag::Application, self.cells.len());
        self.cells.push([function.0, argument.0]);
        id
    }

    /// Makes room for more nodes, or tells that the store or the system has none.
    pub(crate) fn try_reserve(&mut self, nodes: usize) -> bool {
        nodes <= Self::MAX_NODES.saturating_sub(self.len()) && self.cells.try_reserve(nodes).is_ok()
    }
}
