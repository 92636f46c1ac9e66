//! σ: flattens closures to a term by substituting their environments, and reduces nothing.

use rustc_hash::FxHashMap;

use crate::error::Error;
use crate::machine::Machine;
use crate::machine::code::{Form, NodeId};
use crate::machine::heap::{Kind, Ref, application, spine};
use crate::term::{Hole, Id, Name, Terms};

/// Something to write as a term. Nothing here collects, so plain references stay valid.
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

enum Frame {
    Write(Part, Hole, u32),
    Remember(Part, Hole, u32),
}

impl Machine {
    pub(crate) fn quote_object(&mut self, object: Ref, terms: &mut Terms) -> Result<Id, Error> {
        let root = terms.root_hole();
        let mut known = FxHashMap::default();
        let mut frames = vec![Frame::Write(Part::Object(object), root, 0)];
        while let Some(frame) = frames.pop() {
            self.tick()?;
            if terms.len() >= self.reader.room {
                self.make_room(terms)?;
                self.poll()?;
            }
            match frame {
                Frame::Remember(part, hole, depth) => {
                    known.insert((part, depth), terms.content(hole));
                }
                Frame::Write(part, hole, depth) => match known.get(&(part, depth)) {
                    Some(&term) => terms.fill(hole, term),
                    None => {
                        self.reader.other_bytes += 2 * size_of::<Frame>();
                        frames.push(Frame::Remember(part, hole, depth));
                        let write =
                            |part, hole, depth| frames.push(Frame::Write(part, hole, depth));
                        match part {
                            Part::Object(object) => {
                                self.write_object(object, hole, depth, terms, write)?
                            }
                            Part::Node { node, closure, binders } => {
                                self.write_node(
                                    (node, closure, binders),
                                    hole,
                                    depth,
                                    terms,
                                    write,
                                )?;
                            }
                        }
                    }
                },
            }
        }
        Ok(terms.content(root))
    }

    /// Writes the outermost nodes of an object, and leaves its parts to `write`.
    fn write_object(
        &mut self,
        object: Ref,
        mut hole: Hole,
        depth: u32,
        terms: &mut Terms,
        mut write: impl FnMut(Part, Hole, u32),
    ) -> Result<(), Error> {
        self.budget.idle()?;
        let object = self.heap.resolve(object);
        match self.heap.header(object).kind() {
            None | Some(Kind::WideFunction | Kind::WideThunk) => {
                write(
                    Part::Node { node: self.closure_node(object), closure: object, binders: 0 },
                    hole,
                    depth,
                );
            }
            Some(Kind::Template) => {
                let (name, domain) = self.binder(object)?;
                let parameter = self.new_variable(depth, name, domain)?;
                let (domain_hole, body_hole) =
                    self.write_lambda(name, domain != Ref::NULL, hole, terms);
                write(Part::Object(self.instantiate(object, parameter)?), body_hole, depth + 1);
                if domain != Ref::NULL {
                    write(Part::Object(domain), domain_hole, depth);
                }
            }
            Some(kind @ (Kind::Rigid | Kind::Apply | Kind::Spine))
                if kind != Kind::Spine || self.heap.word(object, spine::COUNT) > 0 =>
            {
                let function =
                    if kind == Kind::Spine { spine::FUNCTION } else { application::FUNCTION };
                for &argument in self.heap.fields(object, function + 1).iter().rev() {
                    let (function_hole, argument_hole) = terms.open_application(hole, Id::HOLE);
                    write(Part::Object(Ref(argument)), argument_hole, depth);
                    hole = function_hole;
                }
                write(Part::Object(self.heap.field(object, function)), hole, depth);
            }
            Some(_) => {
                let leaf = self.read_leaf(object, depth, terms)?;
                terms.fill(hole, leaf);
            }
        }
        Ok(())
    }

    fn write_node(
        &mut self,
        (node, closure, binders): (NodeId, Ref, u32),
        hole: Hole,
        depth: u32,
        terms: &mut Terms,
        mut write: impl FnMut(Part, Hole, u32),
    ) -> Result<(), Error> {
        let part = |node, binders| Part::Node { node, closure, binders };
        match self.code.form(node) {
            Form::Variable(index) if index < binders => terms.fill(hole, Id::variable(index)),
            Form::Variable(index) => {
                write(Part::Object(self.captured(closure, index - binders)?), hole, depth)
            }
            Form::Atom(position) => {
                write(Part::Object(self.code.atoms[position as usize]), hole, depth)
            }
            Form::Constant(symbol) => write(Part::Object(self.symbols[symbol].bare), hole, depth),
            Form::Recursive { original, .. } => write(part(original, binders), hole, depth),
            Form::Application(function, argument) => {
                let (function_hole, argument_hole) = terms.open_application(hole, Id::HOLE);
                write(part(argument, binders), argument_hole, depth);
                write(part(function, binders), function_hole, depth);
            }
            Form::Lambda { name, domain, body } => {
                let (domain_hole, body_hole) =
                    self.write_lambda(name, domain != NodeId::NONE, hole, terms);
                write(part(body, binders + 1), body_hole, depth + 1);
                if domain != NodeId::NONE {
                    write(part(domain, binders), domain_hole, depth);
                }
            }
        }
        Ok(())
    }

    pub(super) fn write_lambda(
        &mut self,
        name: Name,
        typed: bool,
        hole: Hole,
        terms: &mut Terms,
    ) -> (Hole, Hole) {
        let name = self.code.names.export(name, terms);
        terms.open_lambda(hole, name, typed)
    }
}
