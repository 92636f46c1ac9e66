//! The objects and their code, which every later part works on.

use super::memo::Memo;
use crate::error::Stop;
use crate::machine::budget::{Account, Budget};
use crate::machine::code::{Code, Meaning, Symbol, Symbols};
use crate::machine::heap::{Heap, Kind, Ref, variable};
use crate::machine::options::{Engine, Options};
use crate::machine::tuning::Event;
use crate::signature::Signature;
use crate::term::Name;

/// Nothing that is done with this alone evaluates, collects or calls the host.
pub(crate) struct Core {
    pub(crate) heap: Heap,
    pub(crate) code: Code,
    pub(crate) budget: Budget,
    pub(crate) memo: Memo,
    /// How many variables have been made.
    pub(crate) variables: u64,
    /// The arguments of a call to the host, from the pause until the call starts.
    pub(crate) arguments: Vec<Ref>,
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
            arguments: Vec::new(),
        }
    }

    #[inline]
    pub(crate) fn engine(&self) -> Engine {
        self.code.engine
    }

    #[inline]
    pub(crate) fn is_lazy(&self) -> bool {
        self.engine() == Engine::Lazy
    }

    #[inline]
    pub(crate) fn note(&mut self, event: Event) {
        self.budget.tally.note(event);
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
        let meaning = self.code.symbols.meaning(symbol);
        if self.code.symbols.is_recursive && self.is_lazy() {
            self.budget.expect_cycles();
        }
        meaning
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
