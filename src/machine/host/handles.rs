//! The objects that the host holds.

use std::mem;

use crate::machine::heap::{Copier, Ref, occupied};
use crate::term::Stamp;

/// A handle to a value of a [`Machine`](crate::Machine), evaluated or not.
///
/// It keeps the value alive. It is valid until it is [released](crate::Machine::release), or the
/// innermost [scope](crate::Machine::scope) that was open when it was made ends. Using it after
/// that, or with another machine, panics.
#[derive(Clone, Copy, Debug)]
pub struct Value {
    stamp: Stamp,
    position: u32,
    /// How often its place had been released before.
    round: u32,
}

/// An open scope of a [`Machine`](crate::Machine), to be given to
/// [`close_scope`](crate::Machine::close_scope).
#[derive(Debug)]
#[must_use = "its handles are released only when it is closed"]
pub struct Scope {
    stamp: Stamp,
    depth: usize,
}

struct Slot {
    object: Ref,
    round: u32,
    stamp: Stamp,
}

/// The handles that end together.
struct Level {
    stamp: Stamp,
    /// Its first slot, and those that have been released.
    start: usize,
    vacant: Vec<u32>,
}

impl Level {
    fn new(start: usize) -> Self {
        Self { stamp: Stamp::fresh(), start, vacant: Vec::new() }
    }

    #[inline]
    fn add(&mut self, slots: &mut Vec<Slot>, object: Ref) -> Value {
        let stamp = self.stamp;
        if let Some(position) = self.vacant.pop() {
            let slot = &mut slots[position as usize];
            slot.object = object;
            return Value { stamp, position, round: slot.round };
        }
        let position = u32::try_from(slots.len()).expect("fewer than 2^32 handles");
        slots.push(Slot { object, round: 0, stamp });
        Value { stamp, position, round: 0 }
    }
}

pub(super) struct Handles {
    /// The innermost scope, and those around it.
    scope: Level,
    outer_scopes: Vec<Level>,
    scoped: Vec<Slot>,
    /// The handles that no scope ends.
    lasting: Level,
    kept: Vec<Slot>,
}

impl Handles {
    pub(super) fn new() -> Self {
        let (outer_scopes, scoped, kept) = Default::default();
        Self { scope: Level::new(0), outer_scopes, scoped, lasting: Level::new(0), kept }
    }

    /// The machine's identity.
    pub(super) fn stamp(&self) -> Stamp {
        self.lasting.stamp
    }

    #[inline]
    pub(super) fn add(&mut self, object: Ref) -> Value {
        self.scope.add(&mut self.scoped, object)
    }

    pub(super) fn keep(&mut self, object: Ref) -> Value {
        self.lasting.add(&mut self.kept, object)
    }

    #[inline]
    pub(super) fn get(&self, value: Value) -> Ref {
        let slots = if value.stamp == self.lasting.stamp { &self.kept } else { &self.scoped };
        match slots.get(value.position as usize) {
            Some(slot) if (slot.stamp, slot.round) == (value.stamp, value.round) => slot.object,
            _ => panic!(
                "the value belongs to another machine, or was released, or its scope has ended"
            ),
        }
    }

    fn slot(&mut self, value: Value) -> &mut Slot {
        self.get(value);
        let slots =
            if value.stamp == self.lasting.stamp { &mut self.kept } else { &mut self.scoped };
        &mut slots[value.position as usize]
    }

    pub(super) fn set(&mut self, value: Value, object: Ref) {
        self.slot(value).object = object;
    }

    pub(super) fn release(&mut self, value: Value) {
        let slot = self.slot(value);
        (slot.object, slot.round) = (Ref::NULL, slot.round + 1);
        // A slot whose rounds would wrap around is not used again.
        if slot.round == u32::MAX {
            return;
        }
        let level = [&mut self.scope, &mut self.lasting]
            .into_iter()
            .find(|level| level.stamp == value.stamp);
        let level = level.unwrap_or_else(|| {
            // Stamps grow, and an inner scope is opened later.
            let depth = self.outer_scopes.partition_point(|level| level.stamp < value.stamp);
            &mut self.outer_scopes[depth]
        });
        level.vacant.push(value.position);
    }

    #[inline]
    pub(super) fn open(&mut self) -> Scope {
        self.outer_scopes.push(mem::replace(&mut self.scope, Level::new(self.scoped.len())));
        Scope { stamp: self.scope.stamp, depth: self.outer_scopes.len() }
    }

    /// Ends a scope and any still open inside it.
    #[inline]
    pub(super) fn close(&mut self, scope: Scope) {
        let level = self.outer_scopes.get(scope.depth).unwrap_or(&self.scope);
        assert!(level.stamp == scope.stamp, "the scope belongs to another machine, or has ended");
        self.scoped.truncate(level.start);
        self.outer_scopes.truncate(scope.depth);
        self.scope = self.outer_scopes.pop().expect("a scope lies around each");
    }

    pub(super) fn objects(&self) -> impl Iterator<Item = Ref> {
        self.scoped.iter().chain(&self.kept).filter_map(|slot| slot.object.get())
    }

    pub(super) fn trace(&mut self, copier: &mut Copier<'_>) {
        self.scoped.iter_mut().chain(&mut self.kept).for_each(|slot| copier.keep(&mut slot.object));
    }

    pub(super) fn bytes(&self) -> usize {
        occupied(&self.scoped) + occupied(&self.kept) + occupied(&self.outer_scopes)
    }
}
