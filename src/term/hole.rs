//! Building a term from the root down, so that a long spine needs no stack.

use super::id::Tag;
use super::{Id, Name, Terms};

/// A child of a new node, yet to be filled in. No handle leaves the crate while it has holes.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Hole(u32);

impl Hole {
    #[inline]
    fn new(node: Id, word: usize) -> Self {
        Self((2 * node.payload() + word) as u32)
    }
}

impl Terms {
    /// A hole that belongs to no term.
    pub(crate) fn root_hole(&mut self) -> Hole {
        Hole::new(self.push_application(Id::HOLE, Id::HOLE), 0)
    }

    /// Fills a hole with an application. Gives the holes of its function and argument.
    #[inline]
    pub(crate) fn open_application(&mut self, hole: Hole, function: Id) -> (Hole, Hole) {
        let node = self.push_application(function, Id::HOLE);
        self.fill(hole, node);
        (Hole::new(node, 0), Hole::new(node, 1))
    }

    /// Fills a hole with `function (function … □)`, of so many applications. Gives the last hole.
    #[inline]
    pub(crate) fn open_chain(&mut self, hole: Hole, function: Id, links: usize) -> Hole {
        if links == 0 {
            return hole;
        }
        let [first, last] = [0, links - 1].map(|link| Id::new(Tag::Application, self.len() + link));
        self.fill(hole, first);
        self.cells.extend((1..links as u32).map(|next| [function.0, first.later(next).0]));
        self.cells.push([function.0, Id::HOLE.0]);
        Hole::new(last, 1)
    }

    /// Fills a hole with a lambda. Gives the holes of its domain, if `typed`, and of its body.
    pub(crate) fn open_lambda(&mut self, hole: Hole, name: Name, typed: bool) -> (Hole, Hole) {
        let node = self.push_lambda(name, typed.then_some(Id::HOLE), Id::HOLE);
        self.fill(hole, node);
        (Hole::new(node, 2), Hole::new(node, 0))
    }

    #[inline]
    pub(crate) fn fill(&mut self, hole: Hole, id: Id) {
        self.cells.as_flattened_mut()[hole.0 as usize] = id.0;
    }

    pub(crate) fn content(&self, hole: Hole) -> Id {
        Id(self.cells.as_flattened()[hole.0 as usize])
    }

    /// The storage itself, for a machine to make room in or to take an unfinished term out of.
    #[inline]
    pub(crate) fn storage(&mut self) -> &mut Vec<[u32; 2]> {
        &mut self.cells
    }
}
