//! Collections and sweeps, which need the roots of every part.

use std::panic::{AssertUnwindSafe, catch_unwind};

use super::machine::Machine;
use crate::error::Stop;
use crate::machine::budget::Account;
use crate::machine::heap::Copier;
use crate::machine::tuning::Event;
use crate::machine::value::Core;

impl Machine {
    /// Collects, and leaves room for `needed` words. An outermost call may be cancelled in the middle
    /// of this, and must then end without using an object.
    #[cold]
    pub(super) fn collect(&mut self, needed: usize) -> Result<(), Stop> {
        self.collect_once(needed, self.calls.depth == 0)?;
        if self.release_definitions()? {
            self.core.heap.forget_old();
            self.collect_once(needed, self.calls.depth == 0)?;
        }
        Ok(())
    }

    /// Collects at the start of a call. One that only builds a value is never cancelled.
    #[cold]
    pub(super) fn collect_whole(&mut self) -> Result<(), Stop> {
        self.collect_once(0, false)
    }

    /// Lets the definitions die that a running program has passed, each time its heap has doubled.
    fn release_definitions(&mut self) -> Result<bool, Stop> {
        let Some(due) = &mut self.calls.next_release else { return Ok(false) };
        let (live, least) = (self.core.heap.len(), self.core.budget.tuning().release);
        // A callback's caller, or a match, has roots of its own.
        let is_due = live > *due && self.calls.depth == 0 && !self.solver.was_matching();
        *due = (2 * live).max(least).min(if is_due { usize::MAX } else { *due });
        if !is_due {
            return Ok(false);
        }
        let roots: Vec<_> = self
            .evaluator
            .roots(&self.core)
            .chain(self.handles.objects())
            .chain(self.solver.subject())
            .collect();
        self.core.release_definitions(roots.into_iter())
    }

    fn collect_once(&mut self, needed: usize, can_be_cancelled: bool) -> Result<(), Stop> {
        if self.is_short_of_memory() {
            self.core.age_memo();
        } else if self.core.heap.has_old() && self.collect_young(needed, can_be_cancelled)? {
            return Ok(());
        }
        self.core.heap.forget_old();
        let work = self.copy_survivors(can_be_cancelled)?;
        self.account();
        // A collection may need as much again for the survivors.
        let beside_heap = self.core.budget.memory() - self.core.budget.usage(Account::Heap);
        let most = self.core.budget.limits().memory.saturating_sub(beside_heap) / 8;
        let resized = self.core.heap.resize([work, needed, most], self.core.budget.tuning());
        self.core.budget.set_usage(Account::Heap, self.core.heap.bytes());
        if resized.is_ok() && !self.is_short_of_memory() {
            self.core.heap.begin_generations([work, needed, most], self.core.budget.tuning());
            self.core.budget.set_usage(Account::Heap, self.core.heap.bytes());
        }
        resized
    }

    /// If so, every collection is a full one, and must not come as soon as a minor one would.
    fn is_short_of_memory(&self) -> bool {
        self.memory() > self.core.budget.limits().memory / 2
    }

    /// Makes a minor collection. Tells whether that was enough.
    fn collect_young(&mut self, needed: usize, can_be_cancelled: bool) -> Result<bool, Stop> {
        debug_assert_eq!(self.core.heap.verify_marks(self.core.code.captures()), Ok(()));
        let young = self.core.heap.young();
        let sizes = [young, self.copy_survivors(can_be_cancelled)?, needed];
        self.core.note(Event::MinorCollection);
        let Core { heap, budget, .. } = &mut self.core;
        let (tuning, tally, _) = budget.for_heap();
        let is_enough = heap.continue_generations(sizes, tuning, tally);
        self.account();
        Ok(is_enough)
    }

    /// Leaves the live objects alone in the heap, with no gaps, however much memory is in use.
    pub(super) fn compact(&mut self) -> Result<(), Stop> {
        self.core.heap.forget_old();
        self.copy_survivors(false).map(drop)
    }

    /// Finishes the collection that a call was cancelled in, if there is one.
    #[inline]
    pub(super) fn finish_collection(&mut self) {
        if self.calls.collection.is_some() {
            self.copy_survivors(false).expect("only the start of a collection can fail");
            // A minor one has used up the marks, and has not made its survivors old.
            self.core.heap.forget_old();
        }
    }

    /// Gives a measure of the work that the roots took.
    fn copy_survivors(&mut self, can_be_cancelled: bool) -> Result<usize, Stop> {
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
        let (heap, code, budget, memo) = core.for_collecting();
        let (engine, (tuning, tally, limits)) = (code.engine(), budget.for_heap());
        let (captures, code_roots) = code.for_collecting();
        let mut copier = if let Some(unfinished) = calls.collection.take() {
            Copier::resume(heap, captures, tuning, tally, unfinished)
        } else {
            let mut copier = Copier::new(heap, captures, tuning, tally)?;
            code_roots.trace(&mut copier);
            handles.trace(&mut copier);
            solver.trace(&mut copier);
            outer_readers
                .iter_mut()
                .chain([&mut *reader])
                .for_each(|reader| reader.trace(&mut copier));
            evaluator.trace(&mut copier, engine);
            copier
        };
        if !copier.copy_reachable_unless(|| can_be_cancelled && limits.is_cancelled()) {
            calls.collection = Some(copier.put_aside());
            return Err(Stop::Cancelled);
        }
        memo.trace(&mut copier, tuning);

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
        debug_assert_eq!(heap.verify(code.captures()), Ok(()));
        code.watch_again();
        budget.count_collection();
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
        self.core.forget_instances();
        // With no gaps, the heap can be walked.
        self.compact()?;
        let Core { heap, code, budget, .. } = &mut self.core;
        code.sweep(heap, budget.tuning());
        debug_assert_eq!(heap.verify(code.captures()), Ok(()));
        self.core.note(Event::Sweep);
        self.evaluator.forget_code(&mut self.core);
        self.account();
        Ok(())
    }
}
