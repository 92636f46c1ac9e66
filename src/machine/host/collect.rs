//! Collections and sweeps, which need the roots of every part.

use std::panic::{AssertUnwindSafe, catch_unwind};

use super::machine::Machine;
use crate::error::Stop;
use crate::machine::budget::Account;
use crate::machine::heap::Copier;
use crate::machine::tuning::Event;
use crate::machine::value::Core;

impl Machine {
    /// Collects, and leaves room for `needed` words.
    #[cold]
    pub(super) fn collect(&mut self, needed: usize) -> Result<(), Stop> {
        if self.is_short_of_memory() {
            self.core.memo.age();
        } else if self.core.heap.has_old() && self.collect_young(needed)? {
            return Ok(());
        }
        let work = self.compact()?;
        self.account();
        // A collection may need as much again for the survivors.
        let beside_heap = self.core.budget.memory() - self.core.budget.usage(Account::Heap);
        let most = self.core.budget.limits.memory.saturating_sub(beside_heap) / 8;
        let resized = self.core.heap.resize([work, needed, most], &self.core.budget.tuning);
        self.core.budget.set_usage(Account::Heap, self.core.heap.bytes());
        if resized.is_ok() && !self.is_short_of_memory() {
            self.core.heap.begin_generations([work, needed, most], &self.core.budget.tuning);
            self.core.budget.set_usage(Account::Heap, self.core.heap.bytes());
        }
        resized
    }

    /// If so, every collection is a full one, and must not come as soon as a minor one would.
    fn is_short_of_memory(&self) -> bool {
        self.memory() > self.core.budget.limits.memory / 2
    }

    /// Makes a minor collection. Tells whether that was enough.
    fn collect_young(&mut self, needed: usize) -> Result<bool, Stop> {
        debug_assert_eq!(self.core.heap.verify_marks(&self.core.code.captures), Ok(()));
        let young = self.core.heap.young();
        let sizes = [young, self.copy_survivors()?, needed];
        self.core.note(Event::MinorCollection);
        let Core { heap, budget, .. } = &mut self.core;
        let is_enough = heap.continue_generations(sizes, &budget.tuning, &mut budget.tally);
        self.account();
        Ok(is_enough)
    }

    /// Leaves the live objects alone in the heap, with no gaps, however much memory is in use.
    /// Gives a measure of the work that the roots took.
    pub(super) fn compact(&mut self) -> Result<usize, Stop> {
        self.core.heap.forget_old();
        self.copy_survivors()
    }

    fn copy_survivors(&mut self) -> Result<usize, Stop> {
        self.evaluator.account(&mut self.core);
        // Every field is named, so that a new one does not compile until it is traced or passed over.
        let Self {
            core,
            evaluator,
            solver,
            reader,
            outer_readers,
            handles,
            values,
            options: _,
            functions: _,
            hook: _,
            calls,
        } = self;
        let Core { heap, code, budget, memo, variables: _, arguments: _ } = core;
        let is_minor = heap.has_old();
        let mut copier = Copier::new(heap, &code.captures, &budget.tuning, &mut budget.tally)?;

        // A large program has very many atoms, and those that were traced before are old.
        let atoms = &mut code.atoms[if is_minor { code.traced_atoms } else { 0 }..];
        atoms.iter_mut().for_each(|atom| *atom = copier.copy(*atom));
        copier.work += 2 * atoms.len();
        code.traced_atoms = code.atoms.len();
        code.symbols.bare_spines().for_each(|spine| copier.keep(spine));
        handles.trace(&mut copier);
        solver.trace(&mut copier);
        outer_readers.iter_mut().chain([&mut *reader]).for_each(|reader| reader.trace(&mut copier));
        evaluator.trace(&mut copier, code.engine);
        copier.copy_reachable();
        memo.trace(&mut copier, &budget.tuning);

        evaluator.trace_weak(&copier);
        solver.trace_weak(&mut copier);
        outer_readers.iter_mut().chain([reader]).for_each(|reader| reader.trace_weak(&mut copier));
        let is_dead =
            |(cell, _): &mut (_, _)| copier.survivor(*cell).map(|moved| *cell = moved).is_none();
        let dead: Vec<_> = values.extract_if(.., is_dead).collect();
        let work = copier.finish();

        for (position, &(cell, _)) in (0..).zip(&*values) {
            heap.set_word(cell, 1, position);
        }
        debug_assert_eq!(heap.verify(&code.captures), Ok(()));
        code.sharing.watch_again(&mut code.entries);
        budget.stats.collections += 1;
        budget.tally.note(Event::Collection);
        // The host's destructors run in the middle of a call, so a panic waits for the end of it.
        for value in dead {
            if let Err(panic) = catch_unwind(AssertUnwindSafe(|| drop(value))) {
                calls.panic.get_or_insert(panic);
            }
        }
        Ok(work)
    }

    /// Reclaims the code of old queries. No computation may be under way.
    #[cold]
    pub(super) fn sweep(&mut self) -> Result<(), Stop> {
        self.core.memo.forget_instances();
        // With no gaps, the heap can be walked.
        self.compact()?;
        let Core { heap, code, budget, .. } = &mut self.core;
        code.sweep(heap, &mut self.solver.nodes_mut().collect::<Vec<_>>(), &budget.tuning);
        debug_assert_eq!(heap.verify(&code.captures), Ok(()));
        self.core.note(Event::Sweep);
        self.evaluator.forget_code(&mut self.core);
        self.account();
        Ok(())
    }
}
