//! The roots of the heap, strong and weak.

use super::Machine;
use super::heap::{Copier, Ref};
use crate::error::Stop;

impl Machine {
    /// Collects if it is due. Only `live`, and what the machine itself holds, stay valid.
    #[inline]
    pub(super) fn collect_if_due(&mut self, live: &mut [Ref]) -> Result<(), Stop> {
        if self.heap.is_full() || self.options.collect_always {
            self.collect(live, 0)
        } else {
            Ok(())
        }
    }

    /// Collects, and leaves room for `needed` words.
    #[cold]
    pub(super) fn collect(&mut self, live: &mut [Ref], needed: usize) -> Result<(), Stop> {
        let work = self.compact(live)?;
        // A collection may need as much again for the survivors.
        let most = self.budget.limits.memory.saturating_sub(self.memory_beside_heap()) / 8;
        self.heap.resize(work, needed, most)
    }

    /// Leaves the live objects alone in the heap, with no gaps, however much memory is in use.
    /// Gives a measure of the work that the roots took.
    pub(super) fn compact(&mut self, live: &mut [Ref]) -> Result<usize, Stop> {
        self.stack.note_depth();
        let mut copier = Copier::new(&mut self.heap, &self.code.entries)?;

        let readers = self.outer_readers.iter_mut().chain([&mut self.reader]);
        let roots = (live.iter_mut().chain(&mut self.held).chain(&mut self.code.atoms))
            .chain(self.symbols.roots())
            .chain(self.host.roots())
            .chain(self.tasks.iter_mut().flat_map(|task| task.roots()))
            .chain(readers.flat_map(|reader| reader.roots()));
        let mut work = 0;
        roots.for_each(|root| {
            *root = copier.copy(*root);
            work += 2;
        });
        self.stack.copy_roots(&mut copier, self.options.engine);
        copier.copy_reachable();

        self.stack.drop_dead_updates(&copier, self.options.engine);
        self.tasks.iter_mut().for_each(|task| task.forward_weak(&copier));
        for reader in self.outer_readers.iter_mut().chain([&mut self.reader]) {
            work += reader.forward_weak(&copier);
        }
        work += self.solver.forward_weak(&copier);
        let dead = self.host.forward_weak(&copier);
        copier.finish();
        self.host.renumber(&mut self.heap);
        self.old_variables = self.variables;
        self.budget.stats.collections += 1;
        // This runs the host's destructors, so it waits until the heap is whole again.
        drop(dead);

        Ok(work + self.stack.len() + 4 * self.tasks.len())
    }
}
