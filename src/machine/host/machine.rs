//! The machine: its parts, and what it keeps for the host.

use std::any::Any;
use std::fmt;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::handles::{Handles, Value};
use crate::error::{Error, Stop};
use crate::limits::{Limits, Stats};
use crate::machine::budget::Account;
use crate::machine::code::Symbol;
use crate::machine::evaluate::Evaluator;
use crate::machine::heap::{Ref, Unfinished, occupied};
use crate::machine::options::Options;
use crate::machine::read::Reader;
use crate::machine::solve::Solver;
use crate::machine::value::Core;
use crate::signature::{Revision, Signature};
use crate::term::Stamp;

pub(super) type HostValue = Arc<dyn Any + Send + Sync>;
pub(super) type HostFunction =
    Arc<dyn Fn(&mut Machine, &[Value]) -> Result<Option<Value>, Error> + Send + Sync>;
pub(super) type Hook = Arc<dyn Fn(&mut Machine, Value, Value) -> Result<bool, Error> + Send + Sync>;

/// Normalises, compares and runs terms over a [`Signature`].
///
/// ```
/// use lamrho::{Machine, Signature, Terms, syntax};
///
/// let (signature, mut terms) = (Signature::new(), Terms::new());
/// let term = syntax::parse(r"(\f x.f (f x)) (\y.g y y) a", &signature, &mut terms)?;
/// let normal = Machine::new(&signature).normalize(&mut terms, term)?;
/// assert_eq!(syntax::display(&terms, normal, &signature).to_string(), "g (g a a) (g a a)");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// A machine belongs to one thread at a time. It remembers the work of earlier calls, and stays
/// usable after any error.
///
/// # Panics
///
/// A method panics if it is given a [`Value`] of another machine, one that has
/// ended, a [`Term`](crate::Term) of another store, or a constant of another
/// signature. A panic in a host function or hook passes through, and leaves the machine fit only
/// to be dropped. One in a host value's destructor comes out when the outermost call ends, and
/// leaves the machine usable. A machine also panics when it has counted 2^32 handles at once, changes of its
/// hook or of constants that it has looked at, or sets of constants that values were stuck on.
pub struct Machine {
    pub(super) options: Options,
    pub(super) core: Core,
    pub(super) evaluator: Evaluator,
    pub(super) solver: Solver,
    /// The read-back under way, and those that wait for a callback.
    pub(super) reader: Reader,
    pub(super) outer_readers: Vec<Reader>,

    pub(super) handles: Handles,
    /// Each host value with its cell, which this does not keep alive.
    pub(super) values: Vec<(Ref, HostValue)>,
    pub(super) functions: FxHashMap<Symbol, HostFunction>,
    pub(super) hook: Option<Hook>,
    pub(super) calls: Calls,
}

/// A call that was stopped and can go on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Job {
    Run,
    /// Into the store with this stamp.
    Normalize(Stamp),
}

/// Why a call had no answer, whatever a callback that made it then says.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Interruption {
    Stop(Stop),
    /// The turn of the work that the callback is for has ended.
    Turn,
    /// The program that is being run needs more input.
    Input,
}

/// The state of the calls under way.
#[derive(Default)]
pub(super) struct Calls {
    /// How many callbacks are running, and the native stack that was added for them.
    pub(super) depth: usize,
    pub(super) stack_bytes: usize,
    /// The frames that the evaluator had when the innermost of them began.
    pub(super) height: usize,
    pub(super) interruption: Option<Interruption>,
    /// Whether a call has failed, and left things to clear away.
    pub(super) needs_tidying: bool,
    /// The collection that the failed call was cancelled in. It must be finished before any object
    /// is used.
    pub(super) collection: Option<Unfinished>,
    /// While a program is run from a stream: the live words at which it next releases definitions.
    pub(super) next_release: Option<usize>,
    pub(super) job: Option<Job>,
    pub(super) carried_fuel: u64,
    /// Whether the call that failed last was made by a callback.
    pub(super) was_callback_stopped: bool,
    /// A hook that a callback has set, which takes over when the outermost call ends.
    pub(super) next_hook: Option<Hook>,
    /// The first panic of a host value's destructor, which the outermost call will pass on.
    pub(super) panic: Option<Box<dyn Any + Send>>,
    /// Whether a handle may hold a value that is stuck on a constant which now has a meaning. Only
    /// the lazy engine can wake it.
    pub(super) has_outdated_values: bool,
}

impl Machine {
    /// A [`Lazy`](crate::Engine::Lazy) machine without eta or limits.
    pub fn new(signature: &Signature) -> Self {
        Self::with_options(signature, Options::new())
    }

    /// A machine without limits.
    pub fn with_options(signature: &Signature, options: Options) -> Self {
        let core = Core::new(signature, &options);
        Self {
            evaluator: Evaluator::new(options.tier),
            solver: Solver::new(options.eta, &core),
            options,
            core,
            reader: Reader::default(),
            outer_readers: Vec::new(),
            handles: Handles::new(),
            values: Vec::new(),
            functions: FxHashMap::default(),
            hook: None,
            calls: Calls::default(),
        }
    }

    /// The signature that the machine reads.
    pub fn signature(&self) -> &Signature {
        self.core.code.symbols().signature()
    }

    /// Makes the machine see the signature as it was at `revision`, until it is pinned again.
    /// Constants that gained a meaning later are opaque to it. An unpinned machine sees the latest.
    ///
    /// # Panics
    ///
    /// If the machine has seen a later revision already, since it remembers what it computed.
    pub fn pin(&mut self, revision: Revision) {
        let changed = self.core.code.pin(revision);
        self.wake(changed);
    }

    /// Takes in the changes that have been made to the signature.
    #[inline]
    pub(super) fn follow_signature(&mut self) {
        if self.core.code.symbols().is_behind() {
            let changed = self.core.code.follow();
            self.wake(changed);
        }
    }

    fn wake(&mut self, changed: Vec<Symbol>) {
        for symbol in changed {
            self.calls.has_outdated_values |= !self.core.is_lazy();

            self.evaluator.forget_constant(&self.core, symbol);
            self.solver.wake(&mut self.core, symbol);
        }
    }

    /// Sets the limits of later calls. Each outermost call gets the whole of the fuel, and shares
    /// it with the calls that host functions make from within it.
    pub fn set_limits(&mut self, limits: Limits) {
        self.core.budget.set_limits(limits);
    }

    /// The work done since the machine was made, or since [`reset_stats`](Self::reset_stats).
    pub fn stats(&self) -> Stats {
        let counts = self.core.budget.counts();
        Stats { peak_memory: counts.peak_memory.max(self.memory()), ..counts }
    }

    /// Zeroes the counts.
    pub fn reset_stats(&mut self) {
        self.core.budget.reset_counts();
    }

    /// The bytes that count against the [memory limit](Limits::memory) now. They include garbage
    /// that has not been collected yet.
    pub fn memory(&self) -> usize {
        let own: usize = self.usage().iter().map(|&(_, bytes)| bytes).sum();
        own + self.core.budget.usage(Account::Optimizer) + self.core.budget.usage(Account::Native)
    }

    fn usage(&self) -> [(Account, usize); 7] {
        [
            (Account::Heap, self.core.heap.bytes()),
            (Account::Code, self.core.code.bytes()),
            (Account::Memo, self.core.memo_bytes()),
            (Account::Stack, self.evaluator.bytes()),
            (Account::Solver, self.solver.bytes()),
            (Account::Reader, self.reader.total_bytes()),
            (Account::Host, self.handles.bytes() + occupied(&self.values) + self.calls.stack_bytes),
        ]
    }

    /// Tells the budget what each part holds now.
    pub(super) fn account(&mut self) {
        for (account, bytes) in self.usage() {
            self.core.budget.set_usage(account, bytes);
        }
    }

    /// Checks every limit but the number of reductions.
    #[cold]
    pub(super) fn poll(&mut self) -> Result<(), Stop> {
        self.account();
        self.core.poll()
    }

    /// All the work so far: reductions, other steps, instructions compiled, and words that were
    /// allocated, copied or traced.
    #[cfg(feature = "testing")]
    #[doc(hidden)]
    pub fn work(&self) -> u64 {
        self.core.budget.work()
            + self.core.heap.work()
            + u64::from(self.core.code.next_instruction())
    }

    /// How often the machine has taken each of its rare paths.
    #[cfg(feature = "testing")]
    #[doc(hidden)]
    pub fn events(&self) -> impl Iterator<Item = (&'static str, u32)> {
        self.core.budget.tally().counts()
    }
}

impl fmt::Debug for Machine {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = formatter.debug_struct("Machine");
        fields.field("options", &self.options).field("stats", &self.stats()).finish_non_exhaustive()
    }
}
