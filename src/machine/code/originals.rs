//! What fully linked nodes were made from.

use rustc_hash::FxHashMap;

use crate::machine::heap::NodeId;

#[derive(Clone, Copy)]
pub(crate) struct Original {
    /// A node with the same captures, in which constants are still constants.
    pub(crate) node: NodeId,
    /// The atom of the constant whose whole definition it is, or `NONE`.
    pub(crate) constant: NodeId,
}

#[derive(Default)]
pub(crate) struct Originals(FxHashMap<NodeId, Original>);

impl Originals {
    #[inline]
    pub(crate) fn are_any(&self) -> bool {
        !self.0.is_empty()
    }

    pub(crate) fn get(&self, linked: NodeId) -> Option<Original> {
        self.0.get(&linked).copied()
    }

    /// Notes that `linked` is a copy of `source`, which may be linked in part itself.
    pub(crate) fn add(&mut self, linked: NodeId, source: NodeId, constant: NodeId) {
        let node = self.get(source).map_or(source, |original| original.node);
        self.0.insert(linked, Original { node, constant });
    }

    /// The same after a sweep, in which `place` gives the new node of each old one that is kept.
    pub(super) fn moved(&self, place: impl Fn(NodeId) -> NodeId) -> Self {
        let moved = |(&linked, &Original { node, constant }): (&NodeId, &Original)| {
            Some((place(linked).get()?, Original { node: place(node), constant: place(constant) }))
        };
        Self(self.0.iter().filter_map(moved).collect())
    }

    pub(super) fn bytes(&self) -> usize {
        self.0.capacity() * size_of::<(NodeId, Original)>()
    }
}
