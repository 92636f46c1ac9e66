//! What a graph holds, and its limits.

use std::fmt;

use rustc_hash::FxHashMap;

use super::cache::Cache;
use super::clock::Clock;
use super::store::{Store, Vertex};
use super::syntax::Syntax;
use crate::error::Stop;
use crate::limits::Limits;

/// The native stack that one level of recursion may use, with the host's frames in it.
const RED_ZONE: usize = 256 << 10;
const SEGMENT: usize = 4 << 20;
/// With no memory limit, so much stack is taken for a recursion that never ends.
const MOST_STACK: usize = 4000 << 20;
/// [`Graph::clear`] keeps room for so many bytes of vertices.
const KEPT_BYTES: usize = 32 << 20;

/// The thresholds of a graph. None changes an answer.
#[derive(Clone, Copy, Debug)]
#[doc(hidden)]
pub struct Thresholds {
    /// The reductions that a guess gets: that two applications are equal by their arguments.
    pub guess: u64,
    /// The reductions of one call before the host is first offered its goals.
    pub first_offer: u64,
}

/// The values of the variables of the expression that is being evaluated.
pub(super) struct Frame {
    /// Index 0 is just below `height`. The places of variables that are not used hold anything.
    pub(super) values: Vec<Vertex>,
    pub(super) height: usize,
    /// The variables further out than those, if the closure was wide.
    pub(super) outer: Vertex,
    pub(super) instance: u32,
    /// The values of its parts, under a stamp for each height.
    pub(super) known: Cache,
    pub(super) stamp: u32,
    pub(super) highest_stamp: u32,
}

/// How one outermost call shares its time with [`Theory::accelerate`](super::Theory::accelerate).
#[derive(Clone, Copy, Default)]
pub(super) struct Race {
    /// The graph's steps and bytes when the call began.
    pub(super) start: (u64, usize),
    /// The length of the graph's turn, and the reductions that the host has made so far.
    pub(super) turn: u64,
    pub(super) spent: u64,
}

/// An evaluator whose values have identities. The [module](super) has an example.
///
/// It holds the host's state, a [`Theory`](super::Theory), and hands it to each callback.
///
/// # Errors
///
/// A method that gives a `Result` fails with the [`Stop`] of a limit, or with what a callback has
/// failed with. The graph stays usable, and has remembered nothing of the work that was cut short.
///
/// # Panics
///
/// A method may panic, or answer about another value, if it is given a [`Vertex`] of another graph
/// or one from before [`clear`](Self::clear). A panic in a callback passes through, and leaves the
/// graph fit only to be dropped.
pub struct Graph<T> {
    pub(super) theory: T,
    pub(super) syntax: Syntax,
    pub(super) store: Store,
    pub(super) frame: Frame,
    /// The parts of the records that are being built.
    pub(super) parts: Vec<Vertex>,
    /// The values of closed expressions, by expression and instance.
    pub(super) closed: Cache,
    pub(super) verdicts: Cache,
    /// The greatest depth that a variable has had.
    pub(super) deepest: u32,
    pub(super) clock: Clock,
    pub(super) thresholds: Thresholds,
    /// The values that a pending forcing has passed through.
    pub(super) trail: Vec<Vertex>,
    /// The values whose weak head forms are being sought, the outermost first.
    pub(super) goals: Vec<Vertex>,
    /// The reductions that each costly weak head form would take if nothing were remembered.
    pub(super) costs: FxHashMap<Vertex, f32>,
    pub(super) race: Race,
    /// What the host holds for this graph.
    pub(super) host_bytes: usize,
}

impl<T> Graph<T> {
    /// An empty graph, without limits, for the expressions of `syntax`.
    pub fn new(theory: T, syntax: Syntax) -> Self {
        let (values, outer, known) = (Vec::new(), Vertex::NONE, Cache::new());
        let frame =
            Frame { values, height: 0, outer, instance: 0, known, stamp: 1, highest_stamp: 1 };
        Self {
            theory,
            syntax,
            store: Store::new(),
            frame,
            parts: Vec::new(),
            closed: Cache::new(),
            verdicts: Cache::new(),
            deepest: 0,
            clock: Clock::new(),
            thresholds: Thresholds { guess: 256, first_offer: 1 << 13 },
            trail: Vec::new(),
            goals: Vec::new(),
            costs: FxHashMap::default(),
            race: Race::default(),
            host_bytes: 0,
        }
    }

    /// The host's state.
    #[inline]
    pub fn theory(&self) -> &T {
        &self.theory
    }

    /// The host's state, to be changed.
    #[inline]
    pub fn theory_mut(&mut self) -> &mut T {
        &mut self.theory
    }

    /// The expressions that it evaluates.
    pub fn syntax(&self) -> &Syntax {
        &self.syntax
    }

    /// Takes a later clone of its store of expressions. Every vertex stays valid.
    ///
    /// # Panics
    ///
    /// If that has fewer expressions.
    pub fn set_syntax(&mut self, syntax: Syntax) {
        assert!(syntax.len() >= self.syntax.len(), "a store of expressions only grows");
        self.syntax = syntax;
    }

    /// Sets the limits of later calls. Each outermost call gets the whole of the fuel.
    pub fn set_limits(&mut self, limits: Limits) {
        self.clock.limits = limits;
    }

    #[doc(hidden)]
    pub fn thresholds_mut(&mut self) -> &mut Thresholds {
        &mut self.thresholds
    }

    /// The reductions that it has made.
    pub fn reductions(&self) -> u64 {
        self.clock.steps
    }

    /// The bytes that count against the memory limit. The expressions are not among them.
    pub fn memory(&self) -> usize {
        let caches = [&self.closed, &self.verdicts, &self.frame.known].map(Cache::bytes);
        let stacks = [&self.frame.values, &self.parts, &self.trail, &self.goals];
        self.store.bytes()
            + caches.iter().sum::<usize>()
            + stacks.map(|stack| size_of_val(&stack[..])).iter().sum::<usize>()
            + self.costs.capacity() * size_of::<(Vertex, f32)>()
            + self.clock.stack_bytes
            + self.host_bytes
    }

    /// Counts this many bytes of the host's against the memory limit, in place of the last figure.
    pub fn set_host_memory(&mut self, bytes: usize) {
        self.host_bytes = bytes;
    }

    /// The bytes of what it has built and remembered since it was last cleared.
    #[inline]
    pub fn size(&self) -> usize {
        self.store.used() + self.closed.used() + self.verdicts.used()
    }

    /// Forgets every vertex. A checker does so between declarations, once [`size`](Self::size) has
    /// outgrown the processor's cache.
    ///
    /// # Panics
    ///
    /// If it is called from a callback.
    pub fn clear(&mut self) {
        assert!(self.clock.nesting == 0, "a graph is not cleared from a callback");
        self.store.clear(KEPT_BYTES);
        self.closed.clear(self.closed.used().min(KEPT_BYTES / 8));
        self.verdicts.clear(self.verdicts.used().min(KEPT_BYTES / 8));
        self.frame.known.clear(0);
        (self.frame.stamp, self.frame.highest_stamp, self.deepest) = (1, 1, 0);
        (self.frame.values, self.parts, self.trail, self.goals, self.costs) = Default::default();
    }

    /// Counts the work of building so many words, and now and then checks every limit but fuel.
    #[inline(always)]
    pub(super) fn work(&mut self, words: usize) -> Result<(), Stop> {
        if self.clock.work(words) { self.poll() } else { Ok(()) }
    }

    #[cold]
    fn poll(&mut self) -> Result<(), Stop> {
        self.clock.restart_countdown();
        self.clock.limits.poll(self.clock.steps, self.memory())
    }

    /// Runs one level of a recursion, on a new piece of native stack if this one is nearly full.
    /// Such pieces count against the memory limit. Without one, [`Stop::HostDepth`] ends a
    /// recursion that has taken 4 GB.
    #[inline(always)]
    pub fn deeper<R, E: From<Stop>>(
        &mut self,
        body: impl FnOnce(&mut Self) -> Result<R, E>,
    ) -> Result<R, E> {
        match stacker::remaining_stack() {
            Some(left) if left >= RED_ZONE => body(self),
            _ => self.on_new_stack(body),
        }
    }

    #[cold]
    #[inline(never)]
    fn on_new_stack<R, E: From<Stop>>(
        &mut self,
        body: impl FnOnce(&mut Self) -> Result<R, E>,
    ) -> Result<R, E> {
        self.poll()?;
        if self.clock.limits.memory == usize::MAX && self.clock.stack_bytes >= MOST_STACK {
            return Err(Stop::HostDepth.into());
        }
        // The system's refusal of a segment would be a panic, so it is asked first.
        Vec::<u8>::new().try_reserve_exact(16 * SEGMENT).map_err(|_| Stop::Memory)?;
        self.clock.stack_bytes += SEGMENT;
        let result = stacker::grow(SEGMENT, || body(self));
        self.clock.stack_bytes -= SEGMENT;
        result
    }
}

impl<T> fmt::Debug for Graph<T> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Graph").field("size", &self.size()).finish_non_exhaustive()
    }
}
