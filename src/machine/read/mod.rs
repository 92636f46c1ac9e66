//! Read-back: the rules of KN that go under lambdas and build the normal form.
//!
//! | Value | Term | Then |
//! | --- | --- | --- |
//! | `(λ.B)[ρ]` at depth `l` | `λ.□` | `B[l̄ : ρ]` at depth `l + 1` |
//! | `N A₁ … Aₙ` | `□ □ … □` | `N`, then each `Aᵢ` |
//! | the level `n̄` at depth `l` | the index `l - 1 - n` | |
//!
//! The term is built from the root down, so only the holes still to fill take stack.

mod leaf;
mod quote;

use std::mem;
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::heap::{Copier, Kind, Ref, application, occupied, spine, variable};
use super::{Machine, Unfold};
use crate::error::Error;
use crate::term::{Hole, Id, Name, Terms};

/// In place of a depth: the term mentions no variable from outside, so it suits any depth.
const CLOSED: u32 = u32::MAX;

/// A level counted so that the variables outside the term being read are at 0.
type Reach = u32;

/// An object, and where its normal form goes, under how many binders.
#[derive(Clone, Copy)]
struct Place {
    object: Ref,
    hole: Hole,
    depth: u32,
}

enum Frame {
    Read(Place),
    /// The hole now holds the normal form of the object, which this does not keep alive. The
    /// reach is that of the enclosing term so far.
    Remember(Place, Reach),
    /// The next frame goes under this many binders.
    Credit(u8),
}

/// A read-back under way.
#[derive(Default)]
pub(super) struct Reader {
    frames: Vec<Frame>,
    /// Normal forms by value and depth, with the outermost level that each mentions.
    known: FxHashMap<(Ref, u32), (Id, Reach)>,
    /// The outermost level mentioned since the innermost `Remember`.
    outermost: Reach,
    /// The loose index of each of the host's variables, by serial, and how many places they have.
    context: FxHashMap<u64, u32>,
    context_length: u32,
    /// Variables from this serial on that have a level are this read-back's own.
    first_variable: u64,
    unfold: Unfold,
    root: Hole,
    /// The size of the store at the start, at the last look, and up to which there is room.
    first_node: usize,
    last_node: usize,
    room: usize,
    /// What the result and its tables take beside nodes.
    other_bytes: usize,
}

impl Reader {
    pub(super) fn roots(&mut self) -> impl Iterator<Item = &mut Ref> {
        self.frames.iter_mut().filter_map(|frame| match frame {
            Frame::Read(place) => Some(&mut place.object),
            Frame::Remember(..) | Frame::Credit(_) => None,
        })
    }

    /// Gives a measure of the work that this took.
    pub(super) fn forward_weak(&mut self, copier: &Copier<'_>) -> usize {
        for frame in &mut self.frames {
            if let Frame::Remember(place, _) = frame {
                place.object = copier.survivor(place.object).unwrap_or(Ref::NULL);
            }
        }
        self.known = (mem::take(&mut self.known).into_iter())
            .filter_map(|((value, depth), term)| Some(((copier.survivor(value)?, depth), term)))
            .collect();
        2 * self.frames.len() + 8 * self.known.len()
    }

    pub(super) fn bytes(&self) -> usize {
        occupied(&self.frames)
            + 24 * self.known.capacity()
            + 8 * (self.last_node - self.first_node)
            + self.other_bytes
    }
}

impl Machine {
    /// Sets up the reader. `context` holds the host's variables, the innermost last.
    pub(super) fn start_reader(&mut self, context: &[Ref], terms: &mut Terms) -> Result<(), Error> {
        let length = terms.len();
        let reader = &mut self.reader;
        (reader.first_node, reader.last_node, reader.room) = (length, length, length);
        reader.first_variable = self.variables;
        reader.context_length = context.len() as u32;
        for (index, &entry) in (0..context.len() as u32).rev().zip(context) {
            let entry = self.heap.resolve(entry);
            if self.heap.header(entry).is(Kind::Variable) {
                self.reader.context.insert(self.serial(entry), index);
            }
        }
        Ok(self.make_room(terms)?)
    }

    /// Empties the reader, and keeps its buffers if they are small.
    pub(super) fn end_reader(&mut self) {
        let memory = self.memory();
        self.budget.stats.peak_memory = self.budget.stats.peak_memory.max(memory);
        let Reader { mut frames, mut known, .. } = mem::take(&mut self.reader);
        if frames.capacity() + known.capacity() <= 256 {
            frames.clear();
            known.clear();
            (self.reader.frames, self.reader.known) = (frames, known);
        }
    }

    /// Starts on the normal form of an object.
    pub(super) fn read_object(&mut self, object: Ref, unfold: Unfold, terms: &mut Terms) {
        let hole = terms.root_hole();
        (self.reader.root, self.reader.unfold) = (hole, unfold);
        self.reader.frames.push(Frame::Read(Place { object, hole, depth: 0 }));
    }

    /// Takes up a read-back that was stopped, on a store that may have grown since.
    pub(super) fn resume_reader(&mut self, terms: &mut Terms) -> Result<(), Error> {
        self.make_room(terms)?;
        if self.is_lazy() {
            return Ok(self.settle()?);
        }
        if let Some(value) = self.resume_evaluation()?
            && let Some(Frame::Read(place)) = self.reader.frames.last_mut()
        {
            place.object = value;
        }
        Ok(())
    }

    /// Reads until the term is whole. After an error, the top frame is the one to go on with.
    pub(super) fn finish_reading(&mut self, terms: &mut Terms) -> Result<Id, Error> {
        while let Some(frame) = self.reader.frames.pop() {
            match frame {
                Frame::Read(place) => self.read(place, terms)?,
                Frame::Credit(binders) => self.budget.credit(binders.into()),
                Frame::Remember(Place { object: value, hole, depth }, outer) => {
                    let reader = &mut self.reader;
                    if value != Ref::NULL {
                        let depth = if reader.outermost > depth { CLOSED } else { depth };
                        reader
                            .known
                            .insert((value, depth), (terms.content(hole), reader.outermost));
                    }
                    reader.outermost = reader.outermost.min(outer);
                }
            }
        }
        Ok(terms.content(self.reader.root))
    }

    /// Fills a hole, and then the first hole in what filled it, until it reaches a leaf.
    #[inline]
    fn read(&mut self, mut place: Place, terms: &mut Terms) -> Result<(), Error> {
        loop {
            let (mut value, mut header) = self.heap.ripen(place.object);
            // All that a limit can stop is in here, and a new neutral value needs none of it.
            if !header.is(Kind::Rigid) || header.is_visited() || terms.len() >= self.reader.room {
                value = self.force_for_reading(place, terms)?;
                header = self.heap.header(value);
            }
            let function = if header.is(Kind::Rigid) {
                application::FUNCTION
            } else if header.is(Kind::Spine) && self.heap.word(value, spine::COUNT) > 0 {
                spine::FUNCTION
            } else if header.is_function() {
                if self.is_lazy() && self.reuse(value, place, terms) {
                    return Ok(());
                }
                match self.read_binders(value, place, terms)? {
                    Some(body) => place = body,
                    None => return Ok(()),
                }
                continue;
            } else {
                let leaf = self.read_leaf(value, place.depth, terms)?;
                terms.fill(place.hole, leaf);
                return Ok(());
            };
            if !header.is_visited() {
                self.heap.set_header(value, header.visited());
            } else if self.is_lazy() && self.reuse(value, place, terms) {
                return Ok(());
            }
            place = self.read_application(value, function..header.length() + 1, place, terms)?;
        }
    }

    /// Writes the applications of a cell, given its fields from the function on. Gives what to
    /// read next.
    #[inline(always)]
    fn read_application(
        &mut self,
        cell: Ref,
        fields: Range<usize>,
        place: Place,
        terms: &mut Terms,
    ) -> Result<Place, Error> {
        let Place { mut hole, depth, .. } = place;
        let [head, first, rest @ ..] = &self.heap.object(cell, fields.end)[fields.start..] else {
            unreachable!("an application has an argument")
        };
        for &argument in rest.iter().rev() {
            let (function_hole, argument_hole) = terms.open_application(hole, Id::HOLE);
            self.reader.frames.push(Frame::Read(Place {
                object: Ref(argument),
                hole: argument_hole,
                depth,
            }));
            hole = function_hole;
        }
        let (head, object) = (Ref(*head), Ref(*first));
        if self.heap.header(head).is(Kind::Variable) {
            let variable = self.read_variable(head, depth, terms)?;
            return Ok(Place { object, hole: terms.open_application(hole, variable).1, depth });
        }
        let (head_hole, hole) = terms.open_application(hole, Id::HOLE);
        self.reader.frames.push(Frame::Read(Place { object, hole, depth }));
        Ok(Place { object: head, hole: head_hole, depth })
    }

    /// Forces an object, with a frame on top to resume from.
    #[inline(always)]
    fn force_for_reading(&mut self, place: Place, terms: &mut Terms) -> Result<Ref, Error> {
        let is_lazy = self.is_lazy();
        self.reader.frames.push(Frame::Read(place));
        self.tick()?;
        if terms.len() >= self.reader.room {
            self.make_room(terms)?;
            self.poll()?;
        }
        // Where thunks are not updated, the stack is what resumes, and the thunk may die.
        if !is_lazy && let Some(Frame::Read(place)) = self.reader.frames.last_mut() {
            place.object = Ref::NULL;
        }
        let value = self.force_object(place.object, self.reader.unfold)?;
        let header = self.heap.header(value);
        if is_lazy && (header.is_function() || header.is_visited()) {
            self.budget.idle()?;
        }
        self.reader.frames.pop();
        Ok(value)
    }

    /// Fills the hole with the value's normal form, if that is known for this depth. Otherwise
    /// arranges for it to be recorded.
    fn reuse(&mut self, value: Ref, place: Place, terms: &mut Terms) -> bool {
        let reader = &mut self.reader;
        let known = |depth| Some((depth, *reader.known.get(&(value, depth))?));
        if let Some((depth, (term, outermost))) = known(CLOSED).or_else(|| known(place.depth)) {
            terms.fill(place.hole, term);
            if depth != CLOSED {
                reader.outermost = reader.outermost.min(outermost);
            }
            return true;
        }
        let outer = mem::replace(&mut reader.outermost, Reach::MAX);
        reader.frames.push(Frame::Remember(Place { object: value, ..place }, outer));
        false
    }

    /// Writes a function's leading lambdas. Gives its body, unless a domain must be read first.
    fn read_binders(
        &mut self,
        function: Ref,
        place: Place,
        terms: &mut Terms,
    ) -> Result<Option<Place>, Error> {
        let Place { mut hole, depth, .. } = place;
        let further = self.further_binders(function);
        let parameters = self.parameters(function, &further, |position| depth + position)?;
        let mut domain = None;
        for &parameter in &parameters {
            let name = Name(self.heap.word(Ref(parameter), variable::NAME));
            let object = self.heap.field(Ref(parameter), variable::DOMAIN);
            let (domain_hole, body_hole) =
                self.write_lambda(name, object != Ref::NULL, hole, terms);
            if object != Ref::NULL {
                domain = Some(Place { object, hole: domain_hole, depth });
            }
            hole = body_hole;
        }
        let binders = parameters.len();
        let body = Place {
            object: self.application(function, &parameters)?,
            hole,
            depth: depth + binders as u32,
        };
        let Some(domain) = domain else {
            self.budget.credit(binders);
            return Ok(Some(body));
        };
        self.reader.frames.extend([
            Frame::Read(body),
            Frame::Credit(binders as u8),
            Frame::Read(domain),
        ]);
        Ok(None)
    }
}
