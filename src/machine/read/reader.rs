//! The state of a read-back.

use std::mem;

use rustc_hash::FxHashMap;

use crate::error::Stop;
use crate::machine::heap::{Copier, Kind, NearbyMap, Pager, Ref, occupied};
use crate::machine::options::Unfold;
use crate::machine::value::Core;
use crate::term::{Hole, Id, Terms};

/// In place of a depth: the term mentions no variable from outside, so it suits any depth.
pub(super) const CLOSED: u32 = u32::MAX;

/// A level counted so that the variables outside the term being read are at 0.
pub(super) type Reach = u32;

/// An object, and where its normal form goes, under how many binders.
#[derive(Clone, Copy)]
pub(super) struct Place {
    pub(super) object: Ref,
    pub(super) hole: Hole,
    pub(super) depth: u32,
}

pub(super) enum Frame {
    Read(Place),
    /// The hole now holds the normal form of the object, which this does not keep alive. The
    /// reach is that of the enclosing term so far.
    Remember(Place, Reach),
    /// The next frame goes under this many binders.
    Credit(u8),
}

#[derive(Default)]
pub(crate) struct Reader {
    pub(super) frames: Vec<Frame>,
    /// Whether the solver has paused while it was forcing the object of the top frame.
    pub(super) is_forcing: bool,
    /// Normal forms by value and depth, with the outermost level that each mentions.
    pub(super) known: NearbyMap<(Ref, u32), (Id, Reach)>,
    /// The outermost level mentioned since the innermost `Remember`.
    pub(super) outermost: Reach,
    /// The loose index of each of the host's variables, by serial, and how many places they have.
    pub(super) context: FxHashMap<u64, u32>,
    pub(super) context_length: u32,
    /// Variables from this serial on that have a level are this read-back's own.
    pub(super) first_variable: u64,
    pub(super) unfold: Unfold,
    pub(super) root: Hole,
    /// The size of the store at the start, at the last look, and up to which there is room.
    pub(super) first_node: usize,
    pub(super) last_node: usize,
    pub(super) room: usize,
    pub(super) pager: Pager,
    /// What the result and its tables take beside nodes, and what the readers around this one take.
    pub(super) other_bytes: usize,
    pub(super) outer_bytes: usize,
}

impl Reader {
    /// An idle reader for a callback that this one waits for.
    pub(crate) fn inner(&self) -> Self {
        Self { outer_bytes: self.total_bytes(), ..Self::default() }
    }

    /// `context` holds the host's variables, the innermost last.
    pub(crate) fn start(
        &mut self,
        core: &mut Core,
        context: &[Ref],
        terms: &mut Terms,
    ) -> Result<(), Stop> {
        let length = terms.len();
        (self.first_node, self.last_node, self.room) = (length, length, length);
        self.first_variable = core.variable_count();
        self.context_length = context.len() as u32;
        for (index, &entry) in (0..context.len() as u32).rev().zip(context) {
            let entry = core.heap.resolve(entry);
            if core.heap.header(entry).is(Kind::Variable) {
                self.context.insert(core.serial(entry), index);
            }
        }
        self.make_room(core, terms)
    }

    /// Takes up a read-back that was stopped, on a store that may have grown since. If the solver
    /// has dropped its run, the top frame is forced anew.
    pub(crate) fn take_up(
        &mut self,
        core: &mut Core,
        has_run: bool,
        terms: &mut Terms,
    ) -> Result<(), Stop> {
        self.is_forcing &= has_run;
        self.make_room(core, terms)
    }

    /// Makes it idle, and keeps its buffers if they are small.
    pub(crate) fn end(&mut self) {
        let Self { mut frames, mut known, .. } = mem::take(self);
        if frames.capacity() + known.capacity() <= 256 {
            frames.clear();
            known.clear();
            (self.frames, self.known) = (frames, known);
        }
    }

    pub(crate) fn trace(&mut self, copier: &mut Copier<'_>) {
        for frame in &mut self.frames {
            match frame {
                Frame::Read(place) => copier.keep(&mut place.object),
                Frame::Remember(..) | Frame::Credit(_) => copier.count_work(2),
            }
        }
    }

    /// Follows a collection that has copied all that lives.
    pub(crate) fn trace_weak(&mut self, copier: &mut Copier<'_>) {
        for frame in &mut self.frames {
            if let Frame::Remember(place, _) = frame {
                place.object = copier.survivor(place.object).unwrap_or(Ref::NULL);
            }
        }
        self.known = (mem::take(&mut self.known).into_iter())
            .filter_map(|((value, depth), term)| Some(((copier.survivor(value)?, depth), term)))
            .collect();
        copier.count_work(8 * self.known.len());
    }

    /// With that of the readers around it.
    pub(crate) fn total_bytes(&self) -> usize {
        occupied(&self.frames)
            + 24 * self.known.capacity()
            + Terms::NODE_BYTES * (self.last_node - self.first_node)
            + self.other_bytes
            + self.outer_bytes
    }
}
