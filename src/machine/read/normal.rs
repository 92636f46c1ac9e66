//! Read-back: the rules of KN that go under lambdas and build the normal form.
//!
//! | Value | Term | Then |
//! | --- | --- | --- |
//! | `(λ.B)[ρ]` at depth `l` | `λ.□` | `B[l̄ : ρ]` at depth `l + 1` |
//! | `N A₁ … Aₙ` | `□ □ … □` | `N`, then each `Aᵢ` |
//! | the level `n̄` at depth `l` | the index `l - 1 - n` | |
//!
//! The term is built from the root down, so only the holes still to fill take stack.

use std::mem;
use std::ops::Range;

use super::leaf::write_lambda;
use super::reader::{CLOSED, Frame, Place, Reach, Reader};
use crate::error::{Error, Stop};
use crate::machine::code::Mode;
use crate::machine::evaluate::Evaluator;
use crate::machine::heap::{Address, Header, Kind, Ref, application, spine, variable};
use crate::machine::options::Unfold;
use crate::machine::solve::Solver;
use crate::machine::value::{Core, Pause};
use crate::term::{Id, Name, Terms};

impl Reader {
    /// Sets out to read the normal form of an object, which [`go_on`](Self::go_on) does.
    pub(crate) fn set_out(&mut self, object: Ref, unfold: Unfold, terms: &mut Terms) {
        let hole = terms.root_hole();
        (self.root, self.unfold) = (hole, unfold);
        self.frames.push(Frame::Read(Place { object, hole, depth: 0 }));
    }

    /// Reads until the term is whole. After a pause, the top frame is the one to go on with.
    pub(crate) fn go_on(
        &mut self,
        core: &mut Core,
        evaluator: &mut Evaluator,
        solver: &mut Solver,
        terms: &mut Terms,
    ) -> Result<Id, Pause> {
        if self.is_forcing {
            let value = solver.resume_force(core, evaluator)?;
            self.is_forcing = false;
            if let Some(Frame::Read(place)) = self.frames.last_mut() {
                place.object = value;
            }
        }
        while let Some(frame) = self.frames.pop() {
            match frame {
                Frame::Read(place) => self.read(core, evaluator, solver, place, terms)?,
                Frame::Credit(binders) => core.budget.credit(binders.into()),
                Frame::Remember(Place { object: value, hole, depth }, outer) => {
                    if !value.is_null() {
                        let depth = if self.outermost > depth { CLOSED } else { depth };
                        self.known.insert((value, depth), (terms.content(hole), self.outermost));
                    }
                    self.outermost = self.outermost.min(outer);
                }
            }
        }
        Ok(terms.content(self.root))
    }

    /// Fills a hole, and then the first hole in what filled it, until it reaches a leaf.
    #[inline(always)]
    fn read(
        &mut self,
        core: &mut Core,
        evaluator: &mut Evaluator,
        solver: &mut Solver,
        mut place: Place,
        terms: &mut Terms,
    ) -> Result<(), Pause> {
        loop {
            let (mut value, mut header) = core.heap.inspect_neutral(place.object);
            // All that can pause is in here, and a variable or a new neutral value needs none of it.
            let is_ready = is_new_application(header) || header.is(Kind::Variable);
            if !is_ready || terms.len() >= self.room {
                value = self.force(core, evaluator, solver, place, terms)?;
                header = core.heap.header(value);
            }
            if is_new_application(header) {
                core.heap.set_header(value, header.visited());
                let fields = application::FUNCTION..header.length() + 1;
                place = self.read_application(core, value, fields, place, terms)?;
            } else if header.is(Kind::Variable) {
                let variable = self.read_variable(core, value, place.depth)?;
                terms.fill(place.hole, variable);
                return Ok(());
            } else {
                match self.read_other(core, Place { object: value, ..place }, terms)? {
                    Some(next) => place = next,
                    None => return Ok(()),
                }
            }
        }
    }

    /// Writes the outermost nodes of any value. Gives what to read next, if that is not a frame.
    #[inline(never)]
    fn read_other(
        &mut self,
        core: &mut Core,
        place: Place,
        terms: &mut Terms,
    ) -> Result<Option<Place>, Error> {
        let (value, header) = (place.object, core.heap.header(place.object));
        if core.is_lazy() && (header.is_function() || header.is_visited()) {
            self.frames.push(Frame::Read(place));
            core.budget.idle()?;
            self.frames.pop();
        }
        let function = if header.is(Kind::Rigid) {
            application::FUNCTION
        } else if header.is(Kind::Spine) && core.count(value) > 0 {
            spine::FUNCTION
        } else if header.is_function() {
            if core.is_lazy() && self.reuse(core.representative(value), place, terms) {
                return Ok(None);
            }
            return self.read_binders(core, value, place, terms);
        } else {
            let leaf = self.read_leaf(core, value, place.depth, terms)?;
            terms.fill(place.hole, leaf);
            return Ok(None);
        };
        if !header.is_visited() {
            core.heap.set_header(value, header.visited());
        } else if core.is_lazy() && self.reuse(value, place, terms) {
            return Ok(None);
        }
        self.read_application(core, value, function..header.length() + 1, place, terms).map(Some)
    }

    /// Writes the applications of a cell, given its fields from the function on. Gives what to
    /// read next.
    #[inline(always)]
    fn read_application(
        &mut self,
        core: &mut Core,
        cell: Ref,
        fields: Range<usize>,
        place: Place,
        terms: &mut Terms,
    ) -> Result<Place, Error> {
        let (Place { mut hole, depth, .. }, heap) = (place, &core.heap);
        let [head, first, rest @ ..] = &heap.object(cell, fields.end)[fields.start..] else {
            unreachable!("an application has an argument")
        };
        for &argument in rest.iter().rev() {
            let (function_hole, argument_hole) = terms.open_application(hole, Id::HOLE);
            let object = heap.at(Address(argument));
            self.frames.push(Frame::Read(Place { object, hole: argument_hole, depth }));
            hole = function_hole;
        }
        let [head, object] = [*head, *first].map(|word| heap.at(Address(word)));
        if heap.header(head).is(Kind::Variable) {
            let variable = self.read_variable(core, head, depth)?;
            let hole = terms.open_application(hole, variable).1;
            if !rest.is_empty() {
                return Ok(Place { object, hole, depth });
            }
            let (object, links) =
                core.heap.visit_chain(head, object, self.room.saturating_sub(terms.len()));
            return Ok(Place { object, hole: terms.open_chain(hole, variable, links), depth });
        }
        let (head_hole, hole) = terms.open_application(hole, Id::HOLE);
        self.frames.push(Frame::Read(Place { object, hole, depth }));
        Ok(Place { object: head, hole: head_hole, depth })
    }

    /// Forces an object. If that pauses, it leaves a frame on top to resume from.
    #[inline(always)]
    fn force(
        &mut self,
        core: &mut Core,
        evaluator: &mut Evaluator,
        solver: &mut Solver,
        place: Place,
        terms: &mut Terms,
    ) -> Result<Ref, Pause> {
        if core.budget.tick() || terms.len() >= self.room {
            self.look(core, place, terms)?;
        }

        (solver.force(core, evaluator, place.object, self.unfold))
            .map_err(|pause| self.wait(core, place, pause))
    }

    /// Looks at the limits, with a frame on top to resume from.
    #[cold]
    fn look(&mut self, core: &mut Core, place: Place, terms: &mut Terms) -> Result<(), Stop> {
        self.frames.push(Frame::Read(place));
        self.make_room(core, terms)?;
        core.poll()?;
        self.frames.pop();
        Ok(())
    }

    #[cold]
    fn wait(&mut self, core: &Core, place: Place, pause: Pause) -> Pause {
        self.is_forcing = true;
        // Where thunks are not updated, the stack is what resumes, and the thunk may die.
        let object = if core.is_lazy() { place.object } else { Ref::NULL };
        self.frames.push(Frame::Read(Place { object, ..place }));
        pause
    }

    /// Fills the hole with the value's normal form, if that is known for this depth. Otherwise
    /// arranges for it to be recorded.
    fn reuse(&mut self, value: Ref, place: Place, terms: &mut Terms) -> bool {
        let known = |depth| Some((depth, *self.known.get(&(value, depth))?));
        if let Some((depth, (term, outermost))) = known(CLOSED).or_else(|| known(place.depth)) {
            terms.fill(place.hole, term);
            if depth != CLOSED {
                self.outermost = self.outermost.min(outermost);
            }
            return true;
        }
        let outer = mem::replace(&mut self.outermost, Reach::MAX);
        self.frames.push(Frame::Remember(Place { object: value, ..place }, outer));
        false
    }

    /// Writes a function's leading lambdas. Gives its body, unless a domain must be read first.
    fn read_binders(
        &mut self,
        core: &mut Core,
        function: Ref,
        place: Place,
        terms: &mut Terms,
    ) -> Result<Option<Place>, Error> {
        let Place { mut hole, depth, .. } = place;
        let ((name, domain), further) = (core.binder(function)?, core.further_binders(function));
        let parameters =
            core.parameters((name, [domain, Ref::NULL]), &further, |position| depth + position)?;
        let mut domain_place = None;
        for &parameter in &parameters {
            let name = Name(core.heap.word(parameter, variable::NAME));
            let domain = core.heap.field(parameter, variable::DOMAIN).get();
            let (domain_hole, body_hole) = write_lambda(core, name, domain.is_some(), hole, terms);
            domain_place =
                domain_place.or(domain.map(|object| Place { object, hole: domain_hole, depth }));
            hole = body_hole;
        }
        let mode =
            if self.unfold == Unfold::Definitions { core.direct_mode() } else { Mode::Folded };
        let (binders, object) =
            (parameters.len(), core.application_in(mode, function, &parameters)?);
        let body = Place { object, hole, depth: depth + binders as u32 };
        let Some(domain) = domain_place else {
            core.budget.credit(binders);
            return Ok(Some(body));
        };
        self.frames.extend([Frame::Read(body), Frame::Credit(binders as u8), Frame::Read(domain)]);
        Ok(None)
    }
}

#[inline(always)]
fn is_new_application(header: Header) -> bool {
    header.is(Kind::Rigid) && !header.is_visited()
}
