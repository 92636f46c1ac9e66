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

use rustc_hash::FxHashMap;

use super::heap::{Copier, Kind, Ref, application, spine, variable};
use super::{Machine, Unfold};
use crate::error::Error;
use crate::term::{Hole, Id, Name, Shape, Terms};

/// In place of a depth: the term mentions no variable from outside, so it suits any depth.
const CLOSED: u32 = u32::MAX;

/// A level counted so that the variables outside the term being read are at 0.
type Reach = u32;

enum Frame {
    Read {
        object: Ref,
        hole: Hole,
        depth: u32,
    },
    /// The hole now holds the normal form of `value`, which this does not keep alive.
    Remember {
        value: Ref,
        hole: Hole,
        depth: u32,
        outer: Reach,
    },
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
            Frame::Read { object, .. } => Some(object),
            Frame::Remember { .. } => None,
        })
    }

    /// Gives a measure of the work that this took.
    pub(super) fn forward_weak(&mut self, copier: &Copier<'_>) -> usize {
        for frame in &mut self.frames {
            if let Frame::Remember { value, .. } = frame {
                *value = copier.survivor(*value).unwrap_or(Ref::NULL);
            }
        }
        self.known = (mem::take(&mut self.known).into_iter())
            .filter_map(|((value, depth), term)| Some(((copier.survivor(value)?, depth), term)))
            .collect();
        2 * self.frames.len() + 8 * self.known.len()
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.frames[..])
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
        self.reader.frames.push(Frame::Read { object, hole, depth: 0 });
    }

    /// Takes up a read-back that was stopped, on a store that may have grown since.
    pub(super) fn resume_reader(&mut self, terms: &mut Terms) -> Result<(), Error> {
        self.make_room(terms)?;
        if self.is_lazy() {
            return Ok(self.settle()?);
        }
        if let Some(value) = self.resume_evaluation()?
            && let Some(Frame::Read { object, .. }) = self.reader.frames.last_mut()
        {
            *object = value;
        }
        Ok(())
    }

    /// Reads until the term is whole. After an error, the top frame is the one to go on with.
    pub(super) fn finish_reading(&mut self, terms: &mut Terms) -> Result<Id, Error> {
        while let Some(frame) = self.reader.frames.pop() {
            match frame {
                Frame::Read { object, hole, depth } => self.read(object, hole, depth, terms)?,
                Frame::Remember { value, hole, depth, outer } => {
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
    fn read(
        &mut self,
        mut object: Ref,
        mut hole: Hole,
        mut depth: u32,
        terms: &mut Terms,
    ) -> Result<(), Error> {
        loop {
            let value = self.force_for_reading(object, hole, depth, terms)?;
            let header = self.heap.header(value);
            let function = if header.is(Kind::Rigid) {
                application::FUNCTION
            } else if header.is(Kind::Spine) && self.heap.word(value, spine::COUNT) > 0 {
                spine::FUNCTION
            } else if header.is_function() {
                0
            } else {
                let leaf = self.read_leaf(value, depth, terms)?;
                if let Shape::Primitive(primitive) = terms.shape(leaf)
                    && primitive.is_control()
                {
                    return Err(self.refuse_primitive(primitive));
                }
                terms.fill(hole, leaf);
                return Ok(());
            };
            if self.is_lazy() && self.visit(value) && self.reuse(value, hole, depth, terms) {
                return Ok(());
            }
            if header.is_function() {
                (object, hole, depth) = self.read_binders(value, hole, depth, terms)?;
                continue;
            }
            let [head, first, rest @ ..] = self.heap.fields(value, function) else {
                unreachable!("an application has an argument")
            };
            for &argument in rest.iter().rev() {
                let (function_hole, argument_hole) = terms.open_application(hole);
                self.reader.frames.push(Frame::Read {
                    object: Ref(argument),
                    hole: argument_hole,
                    depth,
                });
                hole = function_hole;
            }
            let (head, first) = (Ref(*head), Ref(*first));
            let (head_hole, first_hole) = terms.open_application(hole);
            if self.heap.header(head).is(Kind::Variable) {
                let leaf = self.read_variable(head, depth, terms)?;
                terms.fill(head_hole, leaf);
                (object, hole) = (first, first_hole);
            } else {
                self.reader.frames.push(Frame::Read { object: first, hole: first_hole, depth });
                (object, hole) = (head, head_hole);
            }
        }
    }

    /// Everything in a step of reading that a limit can stop, with a frame on top to resume from.
    #[inline]
    fn force_for_reading(
        &mut self,
        object: Ref,
        hole: Hole,
        depth: u32,
        terms: &mut Terms,
    ) -> Result<Ref, Error> {
        // Where thunks are not updated, the stack is what resumes, and the thunk may die.
        let is_lazy = self.is_lazy();
        self.reader.frames.push(Frame::Read { object, hole, depth });
        self.tick()?;
        if terms.len() >= self.reader.room {
            self.make_room(terms)?;
        }
        if !is_lazy && let Some(Frame::Read { object, .. }) = self.reader.frames.last_mut() {
            *object = Ref::NULL;
        }
        let value = self.force_object(object, self.reader.unfold)?;
        let header = self.heap.header(value);
        if is_lazy && (header.is_function() || header.is_visited()) {
            self.budget.idle()?;
        }
        self.reader.frames.pop();
        Ok(value)
    }

    /// Fills the hole with the value's normal form, if that is known for this depth. Otherwise
    /// arranges for it to be recorded.
    fn reuse(&mut self, value: Ref, hole: Hole, depth: u32, terms: &mut Terms) -> bool {
        let reader = &mut self.reader;
        let known =
            [CLOSED, depth].into_iter().find_map(|at| Some((at, *reader.known.get(&(value, at))?)));
        if let Some((at, (term, outermost))) = known {
            terms.fill(hole, term);
            if at != CLOSED {
                reader.outermost = reader.outermost.min(outermost);
            }
            return true;
        }
        let outer = mem::replace(&mut reader.outermost, Reach::MAX);
        reader.frames.push(Frame::Remember { value, hole, depth, outer });
        false
    }

    /// Writes a function's leading lambdas, and gives what to read next.
    fn read_binders(
        &mut self,
        function: Ref,
        mut hole: Hole,
        depth: u32,
        terms: &mut Terms,
    ) -> Result<(Ref, Hole, u32), Error> {
        let further = self.further_binders(function);
        let parameters = self.parameters(function, &further, |position| depth + position)?;
        let mut domain_to_read = None;
        for &parameter in &parameters {
            let name = Name(self.heap.word(Ref(parameter), variable::NAME));
            let domain = self.heap.field(Ref(parameter), variable::DOMAIN);
            let (domain_hole, body_hole) =
                self.write_lambda(name, domain != Ref::NULL, hole, terms);
            if domain != Ref::NULL {
                domain_to_read = Some((domain, domain_hole, depth));
            }
            hole = body_hole;
        }
        let (object, depth) = (self.open(function, &parameters)?, depth + parameters.len() as u32);
        Ok(match domain_to_read {
            Some(domain) => {
                self.reader.frames.push(Frame::Read { object, hole, depth });
                domain
            }
            None => (object, hole, depth),
        })
    }
}
