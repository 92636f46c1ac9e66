//! The expressions that a graph evaluates. Each knows which variables it uses.

use super::shelf::Shelf;
use super::uses::{Lists, Uses};

/// A position in a [`Syntax`]. Expressions are numbered from 0, in the order in which they are added.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Expression(pub(super) u32);

impl Expression {
    /// Its number.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// The outermost node of an expression. Variables are de Bruijn indices.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Form {
    /// A variable: 0 is that of the nearest binder.
    Variable(u32),
    /// A constant, a sort or a literal. [`Theory::leaf`](super::Theory::leaf) says which.
    Leaf {
        /// The host's number for it.
        leaf: u32,
        /// Whether it depends on the *instance*, such as the values of level parameters.
        is_polymorphic: bool,
    },
    /// A leaf that is not polymorphic, applied to one argument, as a projection is.
    Operation(u32, Expression),
    /// A function and its argument.
    Application(Expression, Expression),
    /// A function: its domain and its body.
    Lambda(Expression, Expression),
    /// A Π type: its domain and its codomain.
    Product(Expression, Expression),
    /// A local definition: its type, its value and its body.
    Let(Expression, Expression, Expression),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Tag {
    Variable,
    Leaf,
    Operation,
    Application,
    Lambda,
    Product,
    Let,
}

/// What the value of an expression depends on. An application knows this of its parts, so one that
/// has been evaluated before is never fetched from memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Class {
    Constant,
    Polymorphic,
    OpenApplication,
    Open,
}

/// A binder has its body second. A `let` has a position in [`Syntax::lets`] first.
#[derive(Clone, Copy, Debug)]
pub(super) struct Node {
    pub(super) first: u32,
    pub(super) second: Expression,
    /// The tag in the low three bits, the classes of an application's parts in the next four, and
    /// the uses above those.
    packed: u64,
}

impl Node {
    #[inline(always)]
    pub(super) fn tag(self) -> Tag {
        match self.packed & 7 {
            0 => Tag::Variable,
            1 => Tag::Leaf,
            2 => Tag::Operation,
            3 => Tag::Application,
            4 => Tag::Lambda,
            5 => Tag::Product,
            _ => Tag::Let,
        }
    }

    #[inline(always)]
    pub(super) fn uses(self) -> Uses {
        Uses(self.packed & !0x7f)
    }

    #[inline(always)]
    pub(super) fn class(self) -> Class {
        match self.uses() {
            uses if !uses.is_closed() && self.tag() == Tag::Application => Class::OpenApplication,
            uses if !uses.is_closed() => Class::Open,
            uses if uses.is_polymorphic() => Class::Polymorphic,
            _ => Class::Constant,
        }
    }

    /// The classes of the function and the argument of an application.
    #[inline(always)]
    pub(super) fn classes(self) -> [Class; 2] {
        [3, 5].map(|shift| match self.packed >> shift & 3 {
            0 => Class::Constant,
            1 => Class::Polymorphic,
            2 => Class::OpenApplication,
            _ => Class::Open,
        })
    }
}

/// A growing store of expressions, at 16 bytes each.
///
/// A clone shares nearly all of its memory. So one thread can go on reading an input, and hand
/// clones to those that check it.
///
/// ```
/// use lamrho::graph::{Form, Syntax};
///
/// let mut syntax = Syntax::new();
/// let sort = syntax.add(Form::Leaf { leaf: 0, is_polymorphic: false });
/// let outer = syntax.add(Form::Variable(1));
/// let constant = syntax.add(Form::Lambda(sort, outer));
/// assert_eq!(syntax.form(constant), Form::Lambda(sort, outer));
/// assert_eq!([outer, constant].map(|it| syntax.loose_depth(it)), [2, 1]);
/// assert!(!syntax.may_use_innermost(outer) && !syntax.is_polymorphic(constant));
/// assert_eq!((syntax.expression(2), syntax.expression(3)), (Some(constant), None));
/// ```
///
/// # Panics
///
/// A method panics on an expression that the store does not have. [`add`](Self::add) panics near
/// 2^32 expressions, and on an index of 2^31 or more.
#[derive(Clone, Debug, Default)]
pub struct Syntax {
    nodes: Shelf<Node>,
    lets: Shelf<[Expression; 2]>,
    pub(super) lists: Lists,
}

impl Syntax {
    /// An empty store.
    pub fn new() -> Self {
        Self::default()
    }

    /// The expression with this number, if there is one yet.
    #[inline]
    pub fn expression(&self, index: usize) -> Option<Expression> {
        (index < self.nodes.len()).then_some(Expression(index as u32))
    }

    /// About how many bytes it holds.
    pub fn memory(&self) -> usize {
        self.nodes.len() * size_of::<Node>() + self.lets.len() * 8 + self.lists.bytes
    }

    /// Adds an expression.
    #[inline(always)]
    pub fn add(&mut self, form: Form) -> Expression {
        let mut classes = 0;
        let (tag, first, second, uses) = match form {
            Form::Variable(index) => {
                assert!(index < 1 << 31, "an index is below 2^31");
                (Tag::Variable, index, Expression(0), self.lists.variable(index))
            }
            Form::Leaf { leaf, is_polymorphic } => {
                (Tag::Leaf, leaf, Expression(0), Uses::leaf(is_polymorphic))
            }
            Form::Operation(leaf, operand) => (Tag::Operation, leaf, operand, self.uses(operand)),
            Form::Application(function, argument) => {
                let parts = [self.node(function), self.node(argument)];
                let uses = self.lists.union(parts[0].uses(), parts[1].uses());
                classes = (parts[0].class() as u64) << 3 | (parts[1].class() as u64) << 5;
                (Tag::Application, function.0, argument, uses)
            }
            Form::Lambda(domain, body) => {
                (Tag::Lambda, domain.0, body, self.binder_uses(self.uses(domain), body))
            }
            Form::Product(domain, body) => {
                (Tag::Product, domain.0, body, self.binder_uses(self.uses(domain), body))
            }
            Form::Let(domain, value, body) => {
                let outer = self.lists.union(self.uses(domain), self.uses(value));
                (Tag::Let, self.lets.push([domain, value]), body, self.binder_uses(outer, body))
            }
        };
        Expression(self.nodes.push(Node { first, second, packed: uses.0 | classes | tag as u64 }))
    }

    #[inline(always)]
    fn binder_uses(&mut self, outer: Uses, body: Expression) -> Uses {
        let inner = self.lists.outside(self.uses(body));
        self.lists.union(outer, inner)
    }

    /// The outermost node of an expression.
    #[inline]
    pub fn form(&self, expression: Expression) -> Form {
        let node @ Node { first, second, .. } = self.node(expression);
        match node.tag() {
            Tag::Variable => Form::Variable(first),
            Tag::Leaf => Form::Leaf { leaf: first, is_polymorphic: node.uses().is_polymorphic() },
            Tag::Operation => Form::Operation(first, second),
            Tag::Application => Form::Application(Expression(first), second),
            Tag::Lambda => Form::Lambda(Expression(first), second),
            Tag::Product => Form::Product(Expression(first), second),
            Tag::Let => {
                let [domain, value] = self.let_parts(node);
                Form::Let(domain, value, second)
            }
        }
    }

    /// How many binders must enclose an expression for it to be closed.
    pub fn loose_depth(&self, expression: Expression) -> usize {
        self.lists.bound(self.uses(expression)) as usize
    }

    /// Whether an expression has a polymorphic leaf.
    pub fn is_polymorphic(&self, expression: Expression) -> bool {
        self.uses(expression).is_polymorphic()
    }

    /// Whether an expression may use index 0. It errs, toward `true`, only if some part of the
    /// expression has over 256 loose indices.
    #[inline]
    pub fn may_use_innermost(&self, expression: Expression) -> bool {
        self.lists.may_have_innermost(self.uses(expression))
    }

    /// Brings so many expressions, up to `last`, into the processor's cache. Those of a declaration
    /// lie together, and reading them in order is far faster than missing each when it is evaluated.
    pub fn prefetch(&self, last: Expression, count: usize) {
        let positions = (last.index().saturating_sub(count)..last.index()).step_by(4);
        std::hint::black_box(positions.fold(0, |all, position| all | self.nodes[position].first));
    }

    #[inline(always)]
    pub(super) fn node(&self, expression: Expression) -> Node {
        self.nodes[expression.index()]
    }

    #[inline(always)]
    fn uses(&self, expression: Expression) -> Uses {
        self.node(expression).uses()
    }

    /// The type and the value of a `let`.
    pub(super) fn let_parts(&self, node: Node) -> [Expression; 2] {
        self.lets[node.first as usize]
    }

    pub(super) fn len(&self) -> usize {
        self.nodes.len()
    }
}
