//! The kernel. `docs/architecture.md` gives the whole picture.
//!
//! From the bottom up: `heap` holds the objects, `code` what closures run, and `evaluate` takes a
//! closure to weak head form, treating constants as inert. `solve` adds unfolding, rewriting and
//! conversion, `read` turns values into terms, and `host` is the public interface.

mod binder;
mod budget;
mod code;
mod collect;
mod evaluate;
mod heap;
mod host;
mod natural;
mod options;
mod read;
mod solve;
mod symbols;
mod template;
mod tuning;

use std::fmt;

use self::budget::Budget;
use self::code::{Charge, Code, Imports, Symbolic};
use self::evaluate::Stack;
use self::heap::{Heap, Ref};
use self::host::Host;
pub use self::host::{Head, Scope, Value, Variable, View};
pub use self::options::{Engine, Options, Tier, Unfold};
use self::read::Reader;
use self::solve::{Rules, Solver, Task};
use self::symbols::Symbols;
pub use self::tuning::Tuning;
use crate::signature::Signature;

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
/// A method panics if it is given a [`Value`] of another machine or of a finished
/// [scope](Self::scope), a [`Term`](crate::Term) of another store, or a constant of another
/// signature. A panic in a host function or hook passes through, and leaves the machine fit only
/// to be dropped. A machine also panics at the 2^32nd change of its hook or of a constant that it
/// has looked at.
pub struct Machine {
    signature: Signature,
    options: Options,
    tally: tuning::Tally,
    budget: Budget,
    /// The most work that the interpreter does between two looks at the limits.
    slice: u64,

    code: Code,
    /// The compiler's state, kept for its buffers.
    symbolic: Symbolic,
    imports: Imports,
    /// The size of the code at which it is next swept.
    next_sweep: usize,
    symbols: Symbols,
    rules: Rules,

    heap: Heap,
    /// How many variables have been made, and how many had been at the last collection.
    variables: u64,
    old_variables: u64,

    /// The continuation of the evaluation under way.
    stack: Stack,
    /// The continuation of the forcing, matching and conversion under way.
    tasks: Vec<Task>,
    /// Objects that those tasks, or Rust frames, need after a collection.
    held: Vec<Ref>,
    solver: Solver,
    /// The read-back under way, and those that wait for a host function to return.
    reader: Reader,
    outer_readers: Vec<Reader>,

    host: Host,
}

impl Machine {
    /// A [`Lazy`](Engine::Lazy) machine without eta or limits.
    pub fn new(signature: &Signature) -> Self {
        Self::with_options(signature, Options::new())
    }

    /// A machine without limits.
    pub fn with_options(signature: &Signature, options: Options) -> Self {
        Self {
            signature: signature.clone(),
            slice: if options.collect_always { 0 } else { Charge::MAX_WORK as u64 },
            symbolic: Symbolic::new(&options.tuning),
            options,
            tally: Default::default(),
            budget: Budget::new(),
            code: Code::default(),
            imports: Imports::default(),
            next_sweep: 0,
            symbols: Symbols::new(),
            rules: Rules::default(),
            heap: Heap::new(),
            variables: 0,
            old_variables: 0,
            stack: Stack::default(),
            tasks: Vec::new(),
            held: Vec::new(),
            solver: Solver::default(),
            reader: Reader::default(),
            outer_readers: Vec::new(),
            host: Host::new(),
        }
    }

    /// The signature that the machine reads.
    pub fn signature(&self) -> &Signature {
        &self.signature
    }

    /// How often the machine has taken each of its rare paths.
    #[cfg(feature = "testing")]
    #[doc(hidden)]
    pub fn events(&self) -> impl Iterator<Item = (&'static str, u32)> {
        self.tally.counts()
    }

    #[inline]
    fn is_lazy(&self) -> bool {
        self.options.engine == Engine::Lazy
    }

    /// Takes back the object that was last put in `held`.
    #[inline]
    fn release(&mut self) -> Ref {
        self.held.pop().expect("an object is held")
    }
}

impl fmt::Debug for Machine {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = formatter.debug_struct("Machine");
        fields.field("options", &self.options).field("stats", &self.stats()).finish_non_exhaustive()
    }
}
