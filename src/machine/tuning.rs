//! The kernel's capacities and thresholds, and a count of the times that each was reached.
//!
//! None of them changes an answer. Tests make them tiny, so that small terms take the paths that
//! only large ones take otherwise. Every build has the same usual values.
//!
//! Three sorts of number are not here: those that an encoding or the system's paging fixes, the
//! rates at which fuel pays for steps, and the sizes of buffers that are kept for reuse.

#![cfg_attr(not(native_code), allow(dead_code))]

/// Lists each number with its least value and its usual one.
macro_rules! tuning {
    ($($(#[$doc:meta])* $name:ident: $least:expr, $usual:expr;)*) => {
        /// A value for each capacity and threshold.
        #[derive(Clone, Copy, Debug)]
        #[cfg_attr(not(feature = "testing"), allow(unreachable_pub))]
        pub struct Tuning {
            $($(#[$doc])* pub(crate) $name: usize,)*
        }

        impl Tuning {
            pub(crate) const USUAL: Self = Self { $($name: $usual,)* };
        }

        impl Default for Tuning {
            fn default() -> Self {
                Self::USUAL
            }
        }

        #[cfg(feature = "testing")]
        impl Tuning {
            /// Asks `choose` for each number, given its name, its least value and its usual one.
            /// The answer is kept between those two.
            pub fn draw(mut choose: impl FnMut(&str, usize, usize) -> usize) -> Self {
                Self { $($name: choose(stringify!($name), $least, $usual).clamp($least, $usual),)* }
            }
        }
    };
}

tuning! {
    /// The least limit of the heap, in words.
    nursery: 16, 1 << 17;
    /// The first limit of the heap, so that a fresh machine touches little memory.
    first_heap: 4, 1 << 11;
    /// The room after a full collection is 32 times the live words up to the first size, which fits
    /// a level-three cache, and 8 times up to the second.
    cached_room: 0, 1 << 20;
    cheap_room: 0, 1 << 23;
    /// A space is given back once it is 16 times as large as both its limit and this.
    kept_heap: 0, 1 << 17;
    /// How many times as large a growing heap may get between two full collections.
    growth: 2, 8;
    /// The words that a collection scans between two looks at the pages that it will need.
    scan_stride: 1, 1 << 14;
    /// The live words above which they become old, and the least room for young ones after that.
    old: 0, 1 << 17;
    young: 4, 1 << 17;
    /// The arguments in one cell. A longer spine is a chain of cells.
    arguments: 1, 64;
    /// A chain of unfoldings longer than this loses its middle in a collection, so that a loop
    /// through definitions runs in constant space.
    chain: 0, 32;
    /// The free variables of a flat closure.
    captures: 1, 63;
    /// The same, if one of them has an index too high for a bit mask.
    sparse_captures: 1, 32;
    /// The live words from which a program that is run looks for definitions that it has passed.
    release: 0, 1 << 14;
    /// The smallest code that is worth a sweep.
    sweep: 16, 1 << 14;
    /// The code that each new cell of a store in use may add before a sweep is due. With its
    /// leaves and its name, a cell adds about two.
    code_per_cell: 0, 4;
    /// The applications and lambdas from which a node with two parents is evaluated only once.
    shared_weight: 1, 64;
    /// The same size on the engines that repeat such a node's work.
    repeated_weight: 1, 1 << 8;
    /// How often such a node may be looked up in vain between two collections.
    shared_misses: 1, 32;
    /// How often a collection goes through the memo for results that other results keep alive.
    memo_passes: 1, 3;
    /// The words that the memo alone may keep alive: so many, and so many more for each entry.
    memo_words: 0, 1 << 18;
    memo_words_per_entry: 0, 1 << 10;
    /// The objects that are searched for a variable before a substitution copies instead.
    search_visits: 0, 64;
    /// The variables of a renaming that is merged with the substitution over it.
    renaming: 0, 4;
    /// The work that the loop does between two looks at the limits.
    slice: 0, (1 << 15) - 1;
    /// The steps outside the loop between two such looks. It is rounded up to a power of two.
    poll_interval: 1, 1 << 10;
    /// The effort until the solver's first such look.
    first_poll: 0, 1 << 8;
    /// The nodes that read-back writes between two updates of the memory count.
    read_batch: 1, 1 << 12;
    /// The nodes of a result from which its pages are mapped ahead.
    large_result: 0, 1 << 17;
    /// The most bytes of input that are read at once.
    input_chunk: 1, 1 << 12;
    /// The bits of the hash by which a byte of input is recognised in the output.
    input_hint_bits: 1, 13;
    /// The frames in one segment of a captured continuation.
    segment: 1, 16;
    /// An abandoned stack deeper than this is collected first, since most of its updates are dead.
    deep_stack: 0, 1 << 12;

    /// The frames that one block pushes.
    frames: 2, 32;
    /// The operands of one block, which bound its registers.
    operands: 12, 192;
    /// The reductions in one block, which ends the unrolling of a loop.
    betas: 0, 24;
    /// The applications in one argument that are built at once instead of delayed.
    eager: 0, 8;
    /// The nodes from which code starts as the plain compiler's, and its runs until it is planned.
    plain_nodes: 0, 1 << 12;
    plain_runs: 1, 16;
    /// The runs of a site before it gains a guard.
    heat: 1, 200;
    /// Sites multiply with depth, so one waits this much longer for each four guards before it.
    deep_heat: 0, 200;
    /// The looks at what a site enters, and so the guards that it may have.
    looks: 1, 3;
    /// The guards on one path.
    guards: 1, 20;
    /// The fields that a guard loads.
    fields: 0, 12;
    /// The sites at which code stops growing. For each `site_nodes` nodes it may have as many again.
    sites: 1, 1 << 12;
    site_nodes: 1 << 6, 1 << 12;
    /// How deep the optimiser follows aliases and fixed points. This bounds its recursion.
    link_nesting: 0, 24;
    /// The nodes that linking may visit. For each `link_nodes` nodes it may visit four times as many.
    link_visits: 0, 1 << 16;
    link_nodes: 1 << 6, 1 << 16;

    /// The constants that a call reduces one at a time, keeping each form, before it goes on directly.
    folded_steps: 0, 1 << 9;
    /// The unmarked thunks that a call's direct evaluations have evaluated folded first.
    folded_thunks: 0, 1 << 12;
    /// The rules of one constant that a case looks through.
    branches: 1, 32;

    /// The effort between two looks at whether the loop is busy enough for native code, and the
    /// betas that it must then have made for every two steps outside it.
    native_window: 0, 1 << 16;
    native_lead: 0, 3;
    /// The busy windows before native code is set up, whose fixed cost is then only a few percent.
    native_wait: 0, 4;
    /// The runs of a node before it gets native code.
    native_heat: 1, 1 << 10;
    /// The most runs that the interpreter makes between two functions of one node.
    native_most_heat: 1 << 8, 1 << 20;
    /// The actions that cost as much to write as an empty function does.
    native_actions: 1, 256;
    /// A function is dropped once it has reached open sites this many times as often as the
    /// interpreter will then run its node.
    native_stay: 1, 8;
    /// The registers that native code keeps values in.
    native_registers: 4, 8;
    /// The most machine code, in bytes.
    native_bytes: 0, 1 << 27;
    /// Machine code and its tables take at most one part in this many of the memory limit.
    native_share: 4, 8;

    /// The effort of a goal's first turn.
    first_turn: 1, 1 << 13;
    /// After `n` times this many choices between different heads, the next gets `1 / (n + 1)` of that.
    head_choices: 1, 16;
    /// The waiting pairs that even the shortest round gives a turn.
    least_round: 1, 256;
    /// The unfoldings of each side that a search for a common form looks at.
    search_depth: 0, 6;
    /// A stack of more tasks than this is taken to have a pair that waits.
    searched_tasks: 0, 32;
    /// The work that the loop may do past the end of a turn, which spares it ever smaller slices.
    grace: 0, 128;
    /// The least effort that a goal gets as its share of a turn.
    least_turn: 1, 1 << 6;
    /// The least effort that a callback gets before waiting pairs may interrupt it.
    callback_turn: 1, 1 << 22;
    /// A verdict that took less effort than this is cheaper to reach again than to store.
    worth_remembering: 0, 1 << 5;
    /// The reasons for being stuck that are kept, however small the heap is. For each `reason_words`
    /// words of a larger heap, as many are kept.
    reasons: 0, 1 << 16;
    reason_words: 1 << 6, 1 << 18;
    /// A comparison or a callback that meets more stuck values than this depends on anything.
    watched: 0, 256;
}

/// Lists the rare paths.
macro_rules! events {
    ($($(#[$doc:meta])* $name:ident,)*) => {
        /// A fallback, or another path that small terms seldom take. The property tests fail
        /// unless they reach each one.
        #[derive(Clone, Copy, Debug)]
        pub(crate) enum Event {
            $($(#[$doc])* $name,)*
        }

        const NAMES: &[&str] = &[$(stringify!($name),)*];
    };
}

events! {
    Collection,
    MinorCollection,
    GenerationsGivenUp,
    HeapGrowing,
    ChainShortened,
    RewriteDropped, CollectionCancelled, DefinitionsReleased,
    Sweep,
    WideStep,
    LongSpine,
    SharedHit,
    SharedGivenUp,
    RenamingMerged,
    FunctionRewrapped,
    EnvironmentSubstituted,
    LongContinuation,
    DeepStackCollected,

    PlannedLate,
    Guard,
    BlockFull,
    BetasSpent,
    EagerSpent,
    EvaluatedEarly,
    EarlyEvaluationUndone,
    LooksSpent,
    GuardsSpent,
    TooManyFields,
    SitesSpent,
    LinkedTooDeep,
    LinkVisitsSpent,
    Forwarded, ThunkKeptFolded, FoldedThunksSpent, CaseLeftToMatcher,
    CaseFrozen,
    BranchesSpent,


    Native,
    NativeCase, NativeRewritten,
    NativeSpill,
    NativeFull,

    TurnEnded,
    ShareSpent, ComparedDirectly,
    CommonFormFound,
    WaitingPairProved, WaitingPairRefuted, WaitingPairCut,
    PairsFolded,
    CallbackCut,
    VerdictRecalled,
    ReasonsForgotten,
    Woken,
    Strengthened,
    EtaContracted,
    RewriteByHook,
}

/// How often each event has happened.
#[derive(Clone, Debug)]
pub(crate) struct Tally([u32; NAMES.len()]);

impl Default for Tally {
    fn default() -> Self {
        Self([0; NAMES.len()])
    }
}

impl Tally {
    #[inline]
    pub(crate) fn note(&mut self, event: Event) {
        self.0[event as usize] = self.0[event as usize].saturating_add(1);
    }

    /// Notes the event if it `happened`, and tells whether it did.
    #[inline]
    pub(crate) fn when(&mut self, happened: bool, event: Event) -> bool {
        if happened {
            self.note(event);
        }
        happened
    }

    #[cfg(feature = "testing")]
    pub(crate) fn counts(&self) -> impl Iterator<Item = (&'static str, u32)> {
        NAMES.iter().copied().zip(self.0)
    }
}
