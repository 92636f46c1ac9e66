//! What a host tells a graph about its constants.

use super::state::Graph;
use super::store::Vertex;
use crate::error::Stop;
use crate::term::Natural;

/// A value with no parts, such as a constant at some levels, a sort or a projection.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Atom {
    /// The host's description. Two atoms are one vertex if these and their behaviours are equal.
    pub words: [u32; 3],
    /// What becomes of it and its applications.
    pub behaviour: Behaviour,
}

/// What becomes of the applications of an [`Atom`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Behaviour {
    /// Nothing, as for a constructor or an axiom.
    Rigid,
    /// [`Theory::rewrite`] may reduce them, as for a recursor.
    Rewrites,
    /// [`Theory::unfold`] may unfold them. Conversion unfolds the side of higher priority, and only
    /// once the arguments of two like heads have been found to differ.
    Definition(u32),
    /// The same, with a priority above all of those. Conversion gives the arguments just a short
    /// try, since unfolding may throw a costly one away.
    Abbreviation(u32),
}

/// The value of a leaf of the syntax.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Leaf {
    /// An atom.
    Atom(Atom),
    /// A native natural.
    Natural(Natural),
}

/// What an application of a definition comes to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Unfolding {
    /// It stays as it is.
    Inert,
    /// It is equal to this.
    To(Vertex),
    /// It is equal to this, which is known to be stuck, as `x - 2^32` is. Forcing stops at the
    /// application, and only conversion goes on.
    Stuck(Vertex),
}

/// What the host knows of two values that are not yet unfolded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Shortcut {
    /// Nothing.
    None,
    /// Whether they are equal.
    Verdict(bool),
    /// That they are equal just if these are.
    Compare(Vertex, Vertex),
}

/// What came of [`Theory::accelerate`].
#[derive(Clone, Copy, Debug, Default)]
pub struct Acceleration {
    /// The reductions that were made. They count against the fuel.
    pub reductions: u64,
    /// The position of a goal that was reached, and a weak head form of it.
    pub result: Option<(usize, Vertex)>,
}

/// The state of a host, and the meaning that it gives to atoms.
///
/// Each method but [`leaf`](Self::leaf) gets the graph, and through it this state. It may call back
/// to any depth. The graph remembers the answers, so they must be facts until it is cleared.
///
/// The graph may cut a method short, to try something else. A call that the method makes then fails
/// with [`Stop::Fuel`], even with no limit set. Pass each error on.
#[allow(unused_variables)]
pub trait Theory: Sized {
    /// Why a call has no answer.
    type Error: From<Stop>;

    /// The value of a leaf. The instance is 0 unless the leaf is polymorphic.
    fn leaf(&mut self, leaf: u32, instance: u32) -> Result<Leaf, Self::Error>;

    /// One step of a value whose head [rewrites](Behaviour::Rewrites), if a rule applies.
    fn rewrite(graph: &mut Graph<Self>, value: Vertex) -> Result<Option<Vertex>, Self::Error> {
        Ok(None)
    }

    /// One step of a value whose head is a definition or an abbreviation.
    ///
    /// If `is_forced`, its weak head form is needed. If not, conversion hopes to meet the other
    /// side soon, and a step that evaluates little is the better one.
    fn unfold(
        graph: &mut Graph<Self>,
        value: Vertex,
        is_forced: bool,
    ) -> Result<Unfolding, Self::Error> {
        Ok(Unfolding::Inert)
    }

    /// Whether a value is equal to all others of its type, as a proof may be.
    ///
    /// Conversion never evaluates such a value. It asks [`equate`](Self::equate) about it, or skips
    /// it if it is an argument and all the other arguments are equal.
    fn is_irrelevant(graph: &mut Graph<Self>, value: Vertex) -> Result<bool, Self::Error> {
        Ok(false)
    }

    /// Whether the arguments of this head fix each other's types, as they do for one with a Π type.
    /// If not, even irrelevant ones are compared.
    fn has_typed_arguments(graph: &Graph<Self>, head: Vertex) -> bool {
        true
    }

    /// Lets the host settle or simplify a pair before either side is unfolded.
    fn shortcut(
        graph: &mut Graph<Self>,
        left: Vertex,
        right: Vertex,
    ) -> Result<Shortcut, Self::Error> {
        Ok(Shortcut::None)
    }

    /// Whether two values are equal after all. They are weak head forms that differ, or the left
    /// one is irrelevant. This is the place for eta.
    fn equate(graph: &mut Graph<Self>, left: Vertex, right: Vertex) -> Result<bool, Self::Error> {
        Ok(false)
    }

    /// Offers the values whose weak head forms a long call is waiting for, the outermost first.
    ///
    /// The host may spend about `budget` reductions on them in a [`Machine`](crate::Machine), which
    /// is far faster where nothing repeats. It is asked again and again, with a small budget for as
    /// long as the graph's remembered results spare much work.
    fn accelerate(
        graph: &mut Graph<Self>,
        goals: &[Vertex],
        budget: u64,
    ) -> Result<Acceleration, Self::Error> {
        Ok(Acceleration::default())
    }
}
