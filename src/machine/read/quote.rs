//! σ: flattens closures to a term by substituting their environments, and reduces nothing.

use std::mem;

use rustc_hash::{FxHashMap, FxHashSet};

use super::leaf::{needs_itself, write_lambda};
use super::reader::{CLOSED, Reach, Reader};
use crate::error::Error;
use crate::machine::code::Form;
use crate::machine::heap::{Kind, NodeId, Ref, application, spine};
use crate::machine::value::Core;
use crate::term::{Hole, Id, Terms};

/// Something to write as a term. Nothing here pauses, so plain references stay valid.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Part {
    Object(Ref),
    /// A subterm of a closure's node, under `binders` of that node's own lambdas.
    Node {
        node: NodeId,
        closure: Ref,
        binders: u32,
    },
}

/// A part, and where it goes, under how many binders.
type Place = (Part, Hole, u32);

enum Frame {
    Write(Place),
    /// The part has been written. The reach is that of the enclosing term so far.
    Remember(Place, Reach),
}

struct Quoter<'a> {
    reader: &'a mut Reader,
    core: &'a mut Core,
    terms: &'a mut Terms,
    frames: Vec<Frame>,
    /// Terms by part and depth, as [`Reader::known`] has them.
    known: FxHashMap<(Part, u32), (Id, Reach)>,
    /// The objects that are being written.
    open: FxHashSet<Ref>,
}

impl Reader {
    pub(crate) fn quote(
        &mut self,
        core: &mut Core,
        object: Ref,
        terms: &mut Terms,
    ) -> Result<Id, Error> {
        let root = terms.root_hole();
        let frames = vec![Frame::Write((Part::Object(object), root, 0))];
        let (known, open) = Default::default();
        Quoter { reader: self, core, terms, frames, known, open }.run()?;
        Ok(terms.content(root))
    }
}

impl Quoter<'_> {
    fn run(&mut self) -> Result<(), Error> {
        while let Some(frame) = self.frames.pop() {
            self.core.tick()?;
            if self.terms.len() >= self.reader.room {
                self.reader.make_room(self.core, self.terms)?;
                self.core.poll()?;
            }
            match frame {
                Frame::Write(place) => self.write(place)?,
                Frame::Remember((part, hole, depth), outer) => {
                    let outermost = self.reader.outermost;
                    let depth = if outermost > depth { CLOSED } else { depth };
                    self.known.insert((part, depth), (self.terms.content(hole), outermost));
                    self.reader.outermost = outermost.min(outer);
                    if let Part::Object(object) = part {
                        self.open.remove(&object);
                    }
                }
            }
        }
        Ok(())
    }

    fn write(&mut self, (part, hole, depth): Place) -> Result<(), Error> {
        let part = self.simplest(part)?;
        let known = |depth| Some((depth, *self.known.get(&(part, depth))?));
        if let Some((depth, (term, outermost))) = known(CLOSED).or_else(|| known(depth)) {
            self.terms.fill(hole, term);
            if depth != CLOSED {
                self.reader.outermost = self.reader.outermost.min(outermost);
            }
            return Ok(());
        }
        self.reader.other_bytes += 2 * size_of::<Frame>();
        let outer = mem::replace(&mut self.reader.outermost, Reach::MAX);
        self.frames.push(Frame::Remember((part, hole, depth), outer));
        match part {
            Part::Object(object) if !self.open.insert(object) => Err(needs_itself()),
            Part::Object(object) => self.write_object(object, hole, depth),
            Part::Node { node, closure, binders } => {
                self.write_node((node, closure, binders), hole, depth)
            }
        }
    }

    /// One form for all the parts that are plainly the same.
    fn simplest(&mut self, part: Part) -> Result<Part, Error> {
        let core = &mut *self.core;
        let mut object = match part {
            Part::Object(object) => core.heap.latest(object),
            // It uses no capture, so its indices stay as they are.
            Part::Node { node, binders, .. }
                if !core.code.sets().reaches(core.code.free(node), binders) =>
            {
                return Ok(Part::Node { node, closure: Ref::NULL, binders: u32::MAX });
            }
            Part::Node { .. } => return Ok(part),
        };
        while core.heap.header(object).is(Kind::Delayed) {
            let expanded = core.expand(object)?.filter(|&expanded| expanded != object);
            object = core.heap.latest(expanded.ok_or_else(needs_itself)?);
        }
        Ok(Part::Object(object))
    }

    fn push(&mut self, part: Part, hole: Hole, depth: u32) {
        self.frames.push(Frame::Write((part, hole, depth)));
    }

    /// Writes the outermost nodes of an object, and leaves frames for its parts.
    fn write_object(&mut self, object: Ref, mut hole: Hole, depth: u32) -> Result<(), Error> {
        let function = match self.core.heap.header(object).kind() {
            None | Some(Kind::WideFunction | Kind::WideThunk) => {
                let node = self.core.closure_node(object);
                self.push(Part::Node { node, closure: object, binders: 0 }, hole, depth);
                return Ok(());
            }
            Some(Kind::Template) => return self.write_template(object, hole, depth),
            Some(Kind::Rigid | Kind::Apply) => application::FUNCTION,
            Some(Kind::Spine) if self.core.count(object) > 0 => spine::FUNCTION,
            Some(_) => {
                let leaf = self.reader.read_leaf(self.core, object, depth, self.terms)?;
                self.terms.fill(hole, leaf);
                return Ok(());
            }
        };
        for argument in self.core.heap.references(object, function + 1).rev() {
            let (function_hole, argument_hole) = self.terms.open_application(hole, Id::HOLE);
            self.frames.push(Frame::Write((Part::Object(argument), argument_hole, depth)));
            hole = function_hole;
        }
        self.push(Part::Object(self.core.heap.field(object, function)), hole, depth);
        Ok(())
    }

    fn write_template(&mut self, function: Ref, hole: Hole, depth: u32) -> Result<(), Error> {
        let (name, domain) = self.core.binder(function)?;
        let parameter = self.core.new_variable(depth, name, [domain, Ref::NULL])?;
        let (domain_hole, body_hole) =
            write_lambda(self.core, name, !domain.is_null(), hole, self.terms);
        let body = self.core.instantiate(function, parameter)?;
        self.push(Part::Object(body), body_hole, depth + 1);
        if !domain.is_null() {
            self.push(Part::Object(domain), domain_hole, depth);
        }
        Ok(())
    }

    fn write_node(
        &mut self,
        (node, closure, binders): (NodeId, Ref, u32),
        hole: Hole,
        depth: u32,
    ) -> Result<(), Error> {
        let part = |node, binders| Part::Node { node, closure, binders };
        let core = &mut *self.core;
        let object = match core.code.form(node) {
            Form::Variable(index) if index < binders => {
                self.terms.fill(hole, Id::variable(index));
                return Ok(());
            }
            Form::Variable(index) => Part::Object(core.captured(closure, index - binders)?),
            Form::Atom(position) => Part::Object(core.code.atom_at(&core.heap, position)),
            Form::Constant(symbol) => Part::Object(core.code.symbols()[symbol].bare),
            Form::Recursive { original, .. } => part(original, binders),
            Form::Application(function, argument) => {
                let (function_hole, argument_hole) = self.terms.open_application(hole, Id::HOLE);
                self.push(part(argument, binders), argument_hole, depth);
                self.push(part(function, binders), function_hole, depth);
                return Ok(());
            }
            Form::Lambda { name, domain, body } => {
                let (domain_hole, body_hole) =
                    write_lambda(core, name, domain != NodeId::NONE, hole, self.terms);
                self.push(part(body, binders.saturating_add(1)), body_hole, depth + 1);
                if domain != NodeId::NONE {
                    self.push(part(domain, binders), domain_hole, depth);
                }
                return Ok(());
            }
        };
        self.push(object, hole, depth);
        Ok(())
    }
}
