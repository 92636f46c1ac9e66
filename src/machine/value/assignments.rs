//! What a substitution puts in the place of each variable: a tree that is never changed.
//!
//! It is a Patricia tree on the variables' serials, from the highest bit down. Binders are mostly
//! opened in the order in which their variables were made, and so stay on one path that is in the
//! cache.

use smallvec::{SmallVec, smallvec};

use super::core::Core;
use super::memo::Span;
use crate::error::Stop;
use crate::machine::heap::{Kind, Ref, assignment, substitution};

/// The serials that a small substitution replaces, with their values.
pub(super) type Assignments = SmallVec<[(u64, Ref); 4]>;

fn halves(number: u64) -> [u32; 2] {
    [number as u32, (number >> 32) as u32]
}

impl Core {
    pub(super) fn replaced(&self, cell: Ref) -> Span {
        let [oldest, newest] = [substitution::OLDEST, substitution::NEWEST];
        Span {
            oldest: self.heap.double_word(cell, oldest),
            newest: self.heap.double_word(cell, newest),
        }
    }

    /// A node's serial, and its value if it is a leaf.
    #[inline]
    fn assignment(&self, node: Ref) -> (u64, Option<Ref>) {
        (
            self.heap.double_word(node, assignment::SERIAL),
            self.heap.field(node, assignment::VALUE).get(),
        )
    }

    pub(super) fn assigned(&self, cell: Ref, serial: u64) -> Option<Ref> {
        let mut node = self.heap.field(cell, substitution::TREE);
        loop {
            let (own, value) = self.assignment(node);
            if value.is_some() {
                return value.filter(|_| own == serial);
            }
            node = self.heap.field(node, assignment::CHILDREN + usize::from(serial >= own));
        }
    }

    /// `None` if the substitution is not small.
    pub(super) fn assignments(&self, cell: Ref) -> Option<Assignments> {
        let mut found = Assignments::new();
        let mut pending: SmallVec<[Ref; 8]> = smallvec![self.heap.field(cell, substitution::TREE)];
        while let Some(node) = pending.pop() {
            // Each node that waits has a leaf.
            if found.len() + pending.len() >= self.budget.tuning().renaming {
                return None;
            }
            match self.assignment(node) {
                (serial, Some(value)) => found.push((serial, self.heap.resolve(value))),
                _ => pending.extend(self.heap.references(node, assignment::CHILDREN)),
            }
        }
        Some(found)
    }

    /// A substitution, or null, with one more variable or another value for one that it has.
    pub(super) fn extend(
        &mut self,
        cell: Ref,
        serial: u64,
        value: Ref,
        reach: u64,
    ) -> Result<Ref, Stop> {
        let mut tree = self.heap.cell(Kind::Assignment, &halves(serial), &[value])?;
        let mut span = Span::of(serial);
        if !cell.is_null() {
            tree = self.insert(self.heap.field(cell, substitution::TREE), serial, tree)?;
            span = span.union(self.replaced(cell));
        }
        let raw = [span.oldest, span.newest, reach].map(halves);
        self.heap.cell(Kind::Substitution, raw.as_flattened(), &[tree])
    }

    /// A copy of a tree with this leaf in it. The 64 bits of a serial bound the recursion.
    fn insert(&mut self, node: Ref, serial: u64, leaf: Ref) -> Result<Ref, Stop> {
        let (mut own, value) = self.assignment(node);
        let (difference, mut children) = (own ^ serial, [node; 2]);
        if value.is_none() && difference >> own.trailing_zeros() <= 1 {
            let side = usize::from(serial >= own);
            children = [0, 1].map(|side| self.heap.field(node, assignment::CHILDREN + side));
            children[side] = self.insert(children[side], serial, leaf)?;
        } else if let Some(bit) = difference.checked_ilog2() {
            own = (serial >> bit | 1) << bit;
            children[usize::from(serial >= own)] = leaf;
        } else {
            return Ok(leaf);
        }
        self.heap.cell(Kind::Assignment, &halves(own), &[Ref::NULL, children[0], children[1]])
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::*;
    use crate::{Options, Signature};

    #[test]
    fn each_version_of_a_tree_has_just_its_own_assignments() {
        let mut core = Core::new(&Signature::new(), &Options::new());
        let scattered =
            (0..200_u64).map(|step| step.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (step % 64));
        let serials: Vec<_> = (0..40).chain(scattered).chain([u64::MAX, 0, 7]).collect();
        let mut versions = vec![(Ref::NULL, BTreeMap::new())];
        for &serial in &serials {
            let (cell, mut model) = versions.last().unwrap().clone();
            let value = core.heap.allocate_small(serial).unwrap();
            model.insert(serial, value);
            versions.push((core.extend(cell, serial, value, 0).unwrap(), model));
        }
        for (cell, model) in &versions[1..] {
            assert!(
                serials
                    .iter()
                    .all(|serial| core.assigned(*cell, *serial) == model.get(serial).copied())
            );
            let small = core.assignments(*cell).map(BTreeMap::from_iter);
            assert_eq!(small.as_ref(), (model.len() <= 4).then_some(model));
        }
    }
}
