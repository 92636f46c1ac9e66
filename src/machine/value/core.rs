//! The objects and their code, which every later part works on.

use super::memo::Memo;
use crate::error::Stop;
use crate::machine::budget::{Account, Budget};
use crate::machine::code::{Code, Meaning, Mode, Reducible, Symbol, Symbols};
use crate::machine::heap::{Heap, Kind, NodeId, Ref, variable};
use crate::machine::options::{Engine, Options};
use crate::machine::tuning::Event;
use crate::signature::Signature;
use crate::term::Name;

/// The first three parts, which keep their own fields private, and what `value` adds to them.
///
/// Nothing that is done with this alone evaluates, collects or calls the host.
pub(crate) struct Core {
    pub(crate) heap: Heap,
    pub(crate) code: Code,
    pub(crate) budget: Budget,
    pub(super) memo: Memo,
    /// How many variables have been made.
    pub(super) variables: u64,
    /// Whether the call under way may give the host a value, and so show it a folded form.
    shows_values: bool,
    /// The arguments of a call to the host, from the pause until the call starts.
    pub(super) arguments: Vec<Ref>,
}

impl Core {
    pub(crate) fn new(signature: &Signature, options: &Options) -> Self {
        let mut tuning = options.tuning;
        if options.collect_always {
            (tuning.nursery, tuning.sweep, tuning.code_per_cell) = (0, tuning.sweep.min(64), 0);
        }
        Self {
            heap: Heap::new(&tuning),
            code: Code::new(Symbols::new(signature), options.engine, &tuning),
            budget: Budget::new(tuning),
            memo: Memo::default(),
            variables: 0,
            shows_values: true,
            arguments: Vec::new(),
        }
    }

    #[inline]
    pub(crate) fn engine(&self) -> Engine {
        self.code.engine()
    }

    #[inline]
    pub(crate) fn is_lazy(&self) -> bool {
        self.engine() == Engine::Lazy
    }

    /// The mode for a thunk whose folded form nobody needs.
    #[inline]
    pub(crate) fn direct_mode(&self) -> Mode {
        if self.is_lazy() { Mode::Direct } else { Mode::Folded }
    }

    #[inline]
    pub(crate) fn note(&mut self, event: Event) {
        self.budget.note(event);
    }

    /// Marks a step of any loop that may run long.
    #[inline]
    pub(crate) fn tick(&mut self) -> Result<(), Stop> {
        if self.budget.tick() { self.poll() } else { Ok(()) }
    }

    /// Checks every limit but the number of reductions.
    #[cold]
    pub(crate) fn poll(&mut self) -> Result<(), Stop> {
        self.budget.set_usage(Account::Memo, self.memo.bytes());
        self.code.poll(&self.heap, &mut self.budget)
    }

    #[inline]
    pub(crate) fn meaning(&mut self, symbol: Symbol) -> Meaning {
        let meaning = self.code.meaning(symbol);
        if self.code.symbols().is_recursive() && self.is_lazy() {
            self.budget.expect_cycles();
        }
        meaning
    }

    /// The node of a defined symbol's body. `prepare` gets it once, when it is imported.
    #[inline]
    pub(crate) fn definition(
        &mut self,
        symbol: Symbol,
        prepare: impl FnOnce(&mut Self, NodeId) -> Result<NodeId, Stop>,
    ) -> Result<NodeId, Stop> {
        if self.code.symbols()[symbol].body == NodeId::NONE {
            let body = self.code.import_definition(&mut self.heap, &mut self.budget, symbol)?;
            let body = prepare(self, body)?;
            self.code.set_body(symbol, body);
        }
        Ok(self.code.symbols()[symbol].body)
    }

    /// How the spines of a symbol reduce.
    #[inline]
    pub(crate) fn reducible(&mut self, symbol: Symbol) -> Result<Reducible, Stop> {
        if let Some(reducible) = self.code.rules().head(symbol).reducible {
            return Ok(reducible);
        }
        let meaning = self.meaning(symbol);
        self.code.load(&mut self.heap, &mut self.budget, symbol, meaning)
    }

    pub(crate) fn shows_values(&self) -> bool {
        self.shows_values
    }

    #[inline]
    pub(crate) fn set_shows_values(&mut self, shows_values: bool) {
        self.shows_values = shows_values;
    }

    /// How many variables have been made.
    pub(crate) fn variable_count(&self) -> u64 {
        self.variables
    }

    /// Sets the arguments of the call to the host that a part is about to pause for.
    pub(crate) fn set_arguments(&mut self, arguments: impl IntoIterator<Item = Ref>) {
        self.arguments.clear();
        self.arguments.extend(arguments);
    }

    /// Takes them. The host may want their folded forms.
    pub(crate) fn take_arguments(&mut self) -> impl Iterator<Item = Ref> {
        self.arguments.drain(..).map(|object| self.heap.keep_folded(object))
    }

    /// Lets what the memo has made so far die. Each outermost call does, and a machine short of memory.
    #[inline]
    pub(crate) fn age_memo(&mut self) {
        self.memo.age();
    }

    pub(crate) fn memo_bytes(&self) -> usize {
        self.memo.bytes()
    }

    /// Nodes are about to be renumbered.
    pub(crate) fn forget_instances(&mut self) {
        self.memo.forget_instances();
    }

    /// Forgets all that can be worked out again.
    pub(crate) fn forget(&mut self) {
        self.memo = Memo::default();
        self.code.forget(&mut self.heap);
    }

    /// Every part that has a share in a collection.
    pub(crate) fn for_collecting(&mut self) -> (&mut Heap, &mut Code, &mut Budget, &mut Memo) {
        let Self { heap, code, budget, memo, variables: _, shows_values: _, arguments: _ } = self;
        (heap, code, budget, memo)
    }

    /// A variable with up to two domains; see [`variable::OTHER_DOMAIN`].
    #[inline]
    pub(crate) fn new_variable(
        &mut self,
        level: u32,
        name: Name,
        domains: [Ref; 2],
    ) -> Result<Ref, Stop> {
        let serial = self.variables;
        self.variables += 1;
        let raw = [level, serial as u32, (serial >> 32) as u32, name.0];
        self.heap.cell(Kind::Variable, &raw, &domains)
    }

    /// A variable with no level, and this domain or null.
    pub(crate) fn fresh(&mut self, name: Name, domain: Ref) -> Result<Ref, Stop> {
        self.new_variable(variable::NO_LEVEL, name, [domain, Ref::NULL])
    }

    #[inline]
    pub(crate) fn serial(&self, variable: Ref) -> u64 {
        self.heap.double_word(variable, variable::SERIAL)
    }
}
