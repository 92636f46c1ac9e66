//! Making values and looking at them. Nothing here reduces anything.

use super::state::Graph;
use super::store::{Kind, MOST_DEPTH, Slot, Store, Vertex, flag};
use super::syntax::Expression;
use super::theory::{Atom, Behaviour};
use crate::error::Stop;

/// The flags of a value that is its own weak head form.
pub(super) const NORMAL: u32 = flag::REDUCED | flag::INERT;

/// The outermost form of a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Shape {
    /// A variable with no value.
    Variable,
    /// An [`Atom`].
    Atom,
    /// A native natural.
    Natural,
    /// A head that is no application, with at least one argument.
    Application,
    /// A function.
    Lambda,
    /// A Π type.
    Product,
    /// A local definition.
    Let,
}

impl<T> Graph<T> {
    /// The outermost form of a value, as it stands.
    #[inline(always)]
    pub fn shape(&self, value: Vertex) -> Shape {
        match self.store.kind(value) {
            Kind::Variable => Shape::Variable,
            Kind::Atom => Shape::Atom,
            Kind::Natural => Shape::Natural,
            Kind::Application => Shape::Application,
            Kind::Lambda => Shape::Lambda,
            Kind::Product | Kind::Abstraction => Shape::Product,
            Kind::Let => Shape::Let,
            Kind::Link => panic!("the vertex belongs to another graph, or was cleared"),
        }
    }

    /// The head of an application, and any other value itself.
    #[inline(always)]
    pub fn head(&self, value: Vertex) -> Vertex {
        self.store.head(value)
    }

    /// The arguments of an application. Any other value has none.
    #[inline(always)]
    pub fn arguments(&self, value: Vertex) -> &[Vertex] {
        match self.store.kind(value) {
            Kind::Application => &self.store.parts(value)[1..],
            _ => &[],
        }
    }

    /// The host's description of an atom. `None` for any other value.
    #[inline(always)]
    pub fn words(&self, value: Vertex) -> Option<[u32; 3]> {
        (self.store.kind(value) == Kind::Atom).then(|| {
            let parts = &self.store.parts(value)[..3];
            [parts[0].0, parts[1].0, parts[2].0]
        })
    }

    /// Whether a value surely has no variable. One that [`product`](Self::product) has bound counts.
    #[inline]
    pub fn is_closed(&self, value: Vertex) -> bool {
        self.store.depth(value) == 0
    }

    /// The type of a variable. `None` for any other value.
    #[inline]
    pub fn variable_domain(&self, value: Vertex) -> Option<Vertex> {
        (self.store.kind(value) == Kind::Variable).then(|| self.store.part(value, 1))
    }

    /// The expression of a binder, or of the one that a variable was last made for. A message can
    /// take a name from it.
    pub fn origin(&self, value: Vertex) -> Option<Expression> {
        match self.store.kind(value) {
            Kind::Lambda | Kind::Product | Kind::Let => {
                Some(Expression(self.store.part(value, 0).0))
            }
            Kind::Variable => self.store.slot(value, Slot::Next).and_then(|it| self.origin(it)),
            Kind::Abstraction => self.store.part(value, 1).get().and_then(|it| self.origin(it)),
            _ => None,
        }
    }

    /// What the host has [noted](Self::set_note) on a value.
    #[inline(always)]
    pub fn note(&self, value: Vertex) -> Option<Vertex> {
        self.store.slot(value, Slot::Note)
    }

    /// Keeps one value beside another, such as its type. That is much faster than a hash map.
    #[inline(always)]
    pub fn set_note(&mut self, value: Vertex, note: Vertex) {
        self.store.set(value, Slot::Note, note);
    }

    /// Whether the host has [marked](Self::mark) a value.
    #[inline(always)]
    pub fn is_marked(&self, value: Vertex) -> bool {
        self.store.has(value, flag::MARKED)
    }

    /// Sets the host's bit of a value, as a checker does for one that is well typed.
    #[inline(always)]
    pub fn mark(&mut self, value: Vertex) {
        self.store.raise(value, flag::MARKED);
    }

    /// The value of an atom.
    pub fn atom(&mut self, Atom { words: [a, b, c], behaviour }: Atom) -> Result<Vertex, Stop> {
        let (rank, priority, flags) = match behaviour {
            Behaviour::Rigid => (rank::RIGID, 0, NORMAL | flag::RIGID),
            Behaviour::Rewrites => (rank::REWRITES, 0, 0),
            Behaviour::Definition(priority) => (rank::DEFINITION, priority, flag::REDUCED),
            Behaviour::Abbreviation(priority) => (rank::ABBREVIATION, priority, flag::REDUCED),
        };
        self.work(5)?;
        self.store.intern(Kind::Atom, &[a, b, c, rank, priority].map(Vertex), 0..0, |_| (0, flags))
    }

    /// The rank and the priority of an atom.
    #[inline(always)]
    pub(super) fn precedence(&self, atom: Vertex) -> (u32, u32) {
        (self.store.part(atom, 3).0, self.store.part(atom, 4).0)
    }

    /// A variable of this type that no value has yet.
    pub fn fresh(&mut self, domain: Vertex) -> Result<Vertex, Stop> {
        self.variable(self.deepest, domain)
    }

    /// The variable of this type that is just deeper than `beyond`, which is at least the depth of
    /// the type. No value of that depth has it, and asking again gives the same one.
    #[inline]
    pub(super) fn variable(&mut self, beyond: u32, domain: Vertex) -> Result<Vertex, Stop> {
        if beyond >= MOST_DEPTH {
            return Err(Stop::TermSize);
        }
        self.work(2)?;
        self.deepest = self.deepest.max(beyond + 1);
        let parts = [Vertex(beyond + 1), domain];
        self.store.intern(Kind::Variable, &parts, 1..2, |_| (beyond + 1, NORMAL | flag::RIGID))
    }

    /// `function` applied to `arguments`. Nothing is reduced.
    #[inline]
    pub fn apply(&mut self, function: Vertex, arguments: &[Vertex]) -> Result<Vertex, Stop> {
        if arguments.is_empty() {
            return Ok(function);
        }
        let start = self.parts.len();
        match self.store.kind(function) {
            Kind::Application => self.parts.extend(self.store.parts(function).iter().copied()),
            _ => self.parts.push(function),
        }
        self.parts.extend(arguments.iter().copied());
        self.finish_application(start)
    }

    /// Takes the parts from `start` on, which are a head and its arguments.
    #[inline(never)]
    pub(super) fn finish_application(&mut self, start: usize) -> Result<Vertex, Stop> {
        let parts = &self.parts[start..];
        let count = parts.len();
        let application = self.store.intern(Kind::Application, parts, 0..count, |store| {
            let head = parts[0];
            let flags = match store.kind(head) {
                _ if store.has(head, flag::RIGID) => NORMAL | flag::RIGID,
                Kind::Atom if store.part(head, 3).0 != rank::REWRITES => flag::REDUCED,
                _ => 0,
            };
            (store.deepest(parts), flags)
        });
        self.parts.truncate(start);
        self.work(count)?;
        application
    }

    /// The type of the functions from `domain` to `codomain`.
    pub fn arrow(&mut self, domain: Vertex, codomain: Vertex) -> Result<Vertex, Stop> {
        self.abstraction(domain, Vertex::NONE, codomain)
    }

    /// The Π type that binds a variable in `codomain`. It takes constant time.
    ///
    /// No other variable of the codomain may have this one in its type: bind those first.
    ///
    /// # Panics
    ///
    /// If `variable` is not a variable.
    pub fn product(&mut self, variable: Vertex, codomain: Vertex) -> Result<Vertex, Stop> {
        let domain = self.variable_domain(variable).expect("only a variable can be bound");
        let may_occur = self.store.depth(codomain) >= self.store.depth(variable);
        self.abstraction(domain, if may_occur { variable } else { Vertex::NONE }, codomain)
    }

    #[inline]
    fn abstraction(&mut self, domain: Vertex, bound: Vertex, body: Vertex) -> Result<Vertex, Stop> {
        self.work(3)?;
        let parts = [domain, bound, body];
        let describe = |store: &Store| (store.deepest(&parts), NORMAL | flag::RIGID);
        self.store.intern(Kind::Abstraction, &parts, 0..3, describe)
    }
}

/// The kinds of [`Behaviour`], in the order of precedence.
pub(super) mod rank {
    pub(in crate::graph) const RIGID: u32 = 0;
    pub(in crate::graph) const REWRITES: u32 = 1;
    pub(in crate::graph) const DEFINITION: u32 = 2;
    pub(in crate::graph) const ABBREVIATION: u32 = 3;
}
