//! The layout of objects: a header word, then raw words, then references.

use std::hash::{Hash, Hasher};

/// The byte offset of an object, as the heap, the stack and the loop hold it. Its low two bits are
/// zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub(crate) struct Address(pub(crate) u32);

impl Address {
    /// No object. The heap keeps its first word free for this.
    pub(crate) const NULL: Self = Self(0);
}

/// An object, as all code but the loop and the collector holds it.
///
/// It is valid until the next collection, which must replace it if it is to be used after that. A
/// debug build stamps it with the number of collections, so one that was not fails at its next use.
#[derive(Clone, Copy, Debug, Eq)]
pub(crate) struct Ref {
    pub(super) address: Address,
    #[cfg(debug_assertions)]
    era: u32,
}

impl Ref {
    pub(crate) const NULL: Self = Self::new(Address::NULL, 0);

    #[inline(always)]
    pub(super) const fn new(address: Address, _era: u32) -> Self {
        Self {
            address,
            #[cfg(debug_assertions)]
            era: _era,
        }
    }

    #[inline(always)]
    pub(super) fn checked(self, _era: u32) -> Address {
        #[cfg(debug_assertions)]
        assert!(self.era == _era || self.is_null(), "a reference was not rooted in a collection");
        self.address
    }

    #[inline(always)]
    pub(crate) fn is_null(self) -> bool {
        self.address == Address::NULL
    }

    #[inline]
    pub(crate) fn get(self) -> Option<Self> {
        (!self.is_null()).then_some(self)
    }
}

impl PartialEq for Ref {
    #[inline(always)]
    fn eq(&self, other: &Self) -> bool {
        #[cfg(debug_assertions)]
        if !self.is_null() {
            other.checked(self.era);
        }
        self.address == other.address
    }
}

impl Hash for Ref {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.address.hash(state);
    }
}

/// The code of a closure: a position among the machine's nodes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct NodeId(pub(crate) u32);

impl NodeId {
    /// No node.
    pub(crate) const NONE: Self = Self(u32::MAX);
    /// What fits a closure's header.
    pub(crate) const LIMIT: usize = 1 << 28;

    #[inline]
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }

    #[inline]
    pub(crate) fn get(self) -> Option<Self> {
        (self != Self::NONE).then_some(self)
    }
}

/// The first word of an object.
///
/// | Low bits | The rest | Object |
/// | --- | --- | --- |
/// | `00` | an [`Address`] | an indirection: an updated thunk or a rewritten spine |
/// | `01` | an [`Address`] | moved by the collection under way |
/// | `m010` | a [`NodeId`] | a thunk `M[ρ]`; ρ follows, one word for each free variable of `M` |
/// | `0110` | a [`NodeId`] | the same for a lambda |
/// | `11` | length (24), visited (1), [`Kind`] (5) | a cell of `length` more words |
///
/// An indirection is only ever written to point at an object that is not one, so they form no cycle.
///
/// The bit `m` is the *direct mark*. A cell of three kinds has it in the same place.
///
/// - A marked thunk may be evaluated directly, since nobody needs its folded form.
/// - A marked spine has a result that direct evaluation may go on with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(transparent)]
pub(crate) struct Header(pub(crate) u32);

/// The kinds of cell, with their fields. Those before `Apply` are weak head forms.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Kind {
    /// `function, arguments…`, where the function can never reduce.
    Rigid,
    /// A parameter, equal to itself alone: see [`variable`].
    Variable,
    /// `index`: a loose index of the term that the host gave.
    Loose,
    /// `name`.
    Free,
    /// A constant or primitive, bare or applied: see [`spine`].
    Spine,
    /// Base 2^32 digits, the lowest first: two if that is enough, else no more than needed.
    Natural,
    /// `position` in the table of host values.
    Host = 7,
    /// `node, environment`: a lambda with too many free variables to copy.
    WideFunction,
    /// A function made by abstracting a variable: see [`template`].
    Template,
    /// `parent, frames…`: a segment of a captured stack.
    Continuation,
    /// `function, arguments…`: a thunk that needs no code.
    Apply = 12,
    /// `node, environment`: an application with too many free variables to copy.
    WideThunk,
    /// A thunk for a value under a substitution: see [`delayed`].
    Delayed = 16,
    /// A thunk under evaluation, which so keeps nothing alive.
    Blackhole,
    /// `length, value, parent, jump`: a link of a wide closure's environment.
    Binding,
    /// Values for some variables: see [`substitution`].
    Substitution,
    /// One of them, in a search tree: see [`assignment`].
    Assignment,
}

/// The fields of [`Kind::Rigid`] and [`Kind::Apply`].
pub(crate) mod application {
    pub(crate) const FUNCTION: usize = 1;
    pub(crate) const ARGUMENTS: usize = 2;
    /// Longer spines are chains of cells.
    pub(crate) const MAX_ARGUMENTS: usize = 64;
}

/// The fields of [`Kind::Variable`].
pub(crate) mod variable {
    /// The de Bruijn level, for a binder that read-back went under.
    pub(crate) const LEVEL: usize = 1;
    pub(crate) const NO_LEVEL: u32 = u32::MAX;
    /// Two words: how many variables were made before this one.
    pub(crate) const SERIAL: usize = 2;
    pub(crate) const NAME: usize = 4;
    pub(crate) const DOMAIN: usize = 5;
    /// Conversion makes one variable for the binders of two functions, which may each have a domain.
    pub(crate) const OTHER_DOMAIN: usize = 6;
}

/// The fields of [`Kind::Spine`].
pub(crate) mod spine {
    pub(crate) const SYMBOL: usize = 1;
    /// The number of arguments, those of `FUNCTION` included.
    pub(crate) const COUNT: usize = 2;
    /// One of the four values below; or why the spine was found irreducible; or 0.
    pub(crate) const STATE: usize = 3;
    /// It has been rewritten for good, so a collection may put the result in its place.
    pub(crate) const REWRITTEN: u32 = u32::MAX;
    /// It has been rewritten on the word of a hook, which may yet be replaced.
    pub(crate) const BY_HOOK: u32 = u32::MAX - 1;
    /// It has been rewritten, but with more arguments a longer rule could apply instead. So its
    /// result does not stand for it as a function. Each state from this one up has a result.
    pub(crate) const SHORT: u32 = u32::MAX - 2;
    /// It is a bare constant whose body was evaluated directly, and so has left no folded forms.
    pub(crate) const DIRECT: u32 = u32::MAX - 3;
    /// On `Cek`, which has no such states: for a bare primitive, one more than its position.
    pub(crate) const PRIMITIVE: usize = STATE;
    /// What it reduces to, once known. The spine keeps its own form too.
    pub(crate) const UNFOLDED: usize = 4;
    /// The spine that this one extends; null in a bare constant.
    pub(crate) const FUNCTION: usize = 5;
    pub(crate) const ARGUMENTS: usize = 6;
}

/// The fields of [`Kind::Template`].
pub(crate) mod template {
    pub(crate) const NAME: usize = 1;
    pub(crate) const DOMAIN: usize = 2;
    pub(crate) const PARAMETER: usize = 3;
    pub(crate) const BODY: usize = 4;
    /// What is still to be substituted in the body, or null.
    pub(crate) const SUBSTITUTION: usize = 5;
}

/// The fields of [`Kind::WideFunction`] and [`Kind::WideThunk`].
pub(crate) mod wide {
    pub(crate) const NODE: usize = 1;
    pub(crate) const ENVIRONMENT: usize = 2;
}

/// The fields of [`Kind::Delayed`].
pub(crate) mod delayed {
    pub(crate) const SUBJECT: usize = 1;
    pub(crate) const SUBSTITUTION: usize = 2;
}

/// The fields of [`Kind::Substitution`]. A serial takes two words.
pub(crate) mod substitution {
    /// The serials of the oldest and the newest variable that it replaces.
    pub(crate) const OLDEST: usize = 1;
    pub(crate) const NEWEST: usize = 3;
    /// Nothing that it is applied to mentions a variable with a higher serial than this.
    pub(crate) const REACH: usize = 5;
    pub(crate) const TREE: usize = 7;
}

/// The fields of [`Kind::Assignment`]. A leaf has a variable's serial and its value.
///
/// A branch has a null value and two children. Its serial is the least that the second may hold, and
/// all those under it agree with that above its lowest set bit.
pub(crate) mod assignment {
    pub(crate) const SERIAL: usize = 1;
    pub(crate) const VALUE: usize = 3;
    pub(crate) const CHILDREN: usize = 4;
}

impl Kind {
    /// By the five bits of a header. A kind that may have the direct mark is there twice.
    const ALL: [Self; 21] = [
        Self::Rigid,
        Self::Variable,
        Self::Loose,
        Self::Free,
        Self::Spine,
        Self::Natural,
        Self::Spine,
        Self::Host,
        Self::WideFunction,
        Self::Template,
        Self::Continuation,
        Self::Continuation,
        Self::Apply,
        Self::WideThunk,
        Self::Apply,
        Self::WideThunk,
        Self::Delayed,
        Self::Blackhole,
        Self::Binding,
        Self::Substitution,
        Self::Assignment,
    ];

    /// The bits of a header that tell whether it is of this kind.
    #[inline]
    pub(crate) const fn mask(self) -> u32 {
        match self {
            Self::Spine | Self::Apply | Self::WideThunk => Header::KIND_AND_TAG & !Header::DIRECT,
            _ => Header::KIND_AND_TAG,
        }
    }

    /// The position of the first field that is a reference; all later ones are too.
    #[inline]
    pub(crate) fn first_reference(self) -> usize {
        match self {
            Self::Rigid | Self::Apply | Self::Continuation | Self::Delayed | Self::Blackhole => 1,
            Self::Substitution => substitution::TREE,
            Self::Assignment => assignment::VALUE,
            Self::WideFunction | Self::WideThunk | Self::Binding => 2,
            Self::Template => template::DOMAIN,
            Self::Spine => spine::UNFOLDED,
            Self::Variable => variable::DOMAIN,
            Self::Loose | Self::Free | Self::Natural | Self::Host => Header::MAX_LENGTH + 1,
        }
    }
}

impl Header {
    pub(crate) const MAX_LENGTH: usize = (1 << 24) - 1;
    pub(crate) const BLACKHOLE: Self = Self::cell(Kind::Blackhole, 0);
    pub(crate) const DIRECT: u32 = 1 << 3;
    const VISITED: u32 = 1 << 7;
    pub(crate) const KIND_AND_TAG: u32 = Self::VISITED - 1;
    /// The bits that the first four kinds have in common.
    pub(crate) const NEUTRAL_BITS: u32 = Self::KIND_AND_TAG & !0b1100;

    #[inline]
    pub(crate) const fn cell(kind: Kind, length: usize) -> Self {
        debug_assert!(length <= Self::MAX_LENGTH);
        Self((length as u32) << 8 | (kind as u32) << 2 | 0b11)
    }

    #[inline]
    pub(crate) fn closure(node: NodeId, is_function: bool) -> Self {
        Self(node.0 << 4 | if is_function { 0b110 } else { 0b010 })
    }

    #[inline]
    pub(crate) fn indirection(target: Address) -> Self {
        Self(target.0)
    }

    #[inline]
    pub(super) fn moved(target: Address) -> Self {
        Self(target.0 | 0b01)
    }

    #[inline]
    pub(crate) fn is_indirection(self) -> bool {
        self.0 & 0b11 == 0b00
    }

    #[inline]
    pub(super) fn is_moved(self) -> bool {
        self.0 & 0b11 == 0b01
    }

    /// Where an indirection points, or where a moved object went.
    #[inline]
    pub(crate) fn target(self) -> Address {
        Address(self.0 & !0b11)
    }

    #[inline]
    pub(crate) fn is_closure(self) -> bool {
        self.0 & 0b11 == 0b10
    }

    #[inline]
    pub(crate) fn is_thunk_closure(self) -> bool {
        self.0 & 0b111 == 0b010
    }

    #[inline]
    pub(crate) fn is_function_closure(self) -> bool {
        self.0 & 0b111 == 0b110
    }

    #[inline]
    pub(crate) fn node(self) -> NodeId {
        debug_assert!(self.is_closure());
        NodeId(self.0 >> 4)
    }

    /// The same sort of closure, of another node.
    pub(crate) fn with_node(self, node: NodeId) -> Self {
        Self(node.0 << 4 | self.0 & 0b1111)
    }

    /// The kind of a cell; `None` for any other object.
    #[inline]
    pub(crate) fn kind(self) -> Option<Kind> {
        (self.0 & 0b11 == 0b11).then(|| Kind::ALL[(self.0 & Self::KIND_AND_TAG) as usize >> 2])
    }

    #[inline]
    pub(crate) fn is(self, kind: Kind) -> bool {
        self.0 & kind.mask() == Self::cell(kind, 0).0
    }

    /// Whether this is a thunk that may have the direct mark.
    #[inline]
    pub(crate) fn is_thunk(self) -> bool {
        self.is_thunk_closure() || self.is(Kind::Apply) || self.is(Kind::WideThunk)
    }

    /// Whether a thunk or a spine has the direct mark.
    #[inline]
    pub(crate) fn is_marked(self) -> bool {
        self.0 & Self::DIRECT != 0
    }

    #[inline]
    pub(crate) const fn marked(self) -> Self {
        Self(self.0 | Self::DIRECT)
    }

    #[inline]
    pub(crate) fn unmarked(self) -> Self {
        Self(self.0 & !Self::DIRECT)
    }

    /// Whether this is a thunk with the direct mark.
    #[inline]
    pub(crate) fn is_direct_thunk(self) -> bool {
        self.is_marked() && self.is_thunk()
    }

    /// Whether this is a spine with the direct mark.
    #[inline]
    pub(crate) fn is_forwarded(self) -> bool {
        self.0 & Self::KIND_AND_TAG == Self::cell(Kind::Spine, 0).marked().0
    }

    /// Whether this is a variable of some sort, bare or applied: one of the first four kinds.
    #[inline]
    pub(crate) fn is_neutral(self) -> bool {
        self.0 & Self::NEUTRAL_BITS == 0b11
    }

    /// Whether this is a weak head form, when constants do not reduce.
    #[inline]
    pub(crate) fn is_value(self) -> bool {
        self.is_function_closure()
            || (self.0 & 0b11 == 0b11 && self.0 & Self::KIND_AND_TAG < Self::cell(Kind::Apply, 0).0)
    }

    /// Whether this is a lambda in any of its three forms.
    #[inline]
    pub(crate) fn is_function(self) -> bool {
        self.is_function_closure() || self.is(Kind::WideFunction) || self.is(Kind::Template)
    }

    /// The header of the same `Apply` cell, once its function is known to be neutral.
    #[inline]
    pub(crate) fn into_rigid(self) -> Self {
        Self(self.0 & !Self::KIND_AND_TAG | Self::cell(Kind::Rigid, 0).0)
    }

    /// The number of words after a cell's header.
    #[inline]
    pub(crate) fn length(self) -> usize {
        (self.0 >> 8) as usize
    }

    /// Whether read-back or conversion has met this cell. Only such cells can be shared ones.
    #[inline]
    pub(crate) fn is_visited(self) -> bool {
        self.0 & Self::VISITED != 0
    }

    #[inline]
    pub(crate) fn visited(self) -> Self {
        Self(self.0 | Self::VISITED)
    }
}
