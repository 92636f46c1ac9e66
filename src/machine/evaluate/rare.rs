//! The steps that the loop leaves to safe code.

use super::evaluator::{Evaluator, GATE};
use crate::error::{Error, Fault, Stop};
use crate::machine::code::{Charge, Form, Mode, Tag};
use crate::machine::heap::{Header, Kind, NodeId, Ref, application};
use crate::machine::options::Engine;
use crate::machine::tuning::Event;
use crate::machine::value::{Core, Pause};

impl Evaluator {
    /// Enters an object, and gives the next, unless the object is the result and the barrier has
    /// been removed. If it pauses, nothing has changed.
    pub(super) fn rare_step(&mut self, core: &mut Core, object: Ref) -> Result<Option<Ref>, Pause> {
        if core.budget.tick() {
            self.account(core);
            core.poll()?;
            if core.budget.is_turn_over() {
                return Err(Pause::Turn);
            }
        }
        if core.heap.is_full() {
            return Err(Pause::Collect(0));
        }
        let header = core.heap.header(object);
        if self.mode == Mode::Direct {
            if header.is(Kind::Spine) {
                return self.enter_spine(core, object);
            }
            if header.is_thunk() && !header.is_marked() {
                return Err(Pause::Question);
            }
        }
        let (top, operand) = (self.stack.top(), core.heap.at(self.stack.top().object()));
        Ok(Some(match header.kind() {
            _ if header.is_value() && !top.is_argument() => {
                self.underflow(core)?;
                object
            }
            None => self.enter_closure(core, object, header.node())?,
            Some(Kind::Spine) => self.apply_spine(core, object)?,
            Some(Kind::Apply) => self.enter_application(core, object)?,
            Some(Kind::WideThunk) => {
                core.note(Event::WideStep);
                let is_shared = core.code.is_shared(core.closure_node(object));
                match is_shared.then(|| core.earlier_instance(self.mode, object)).flatten() {
                    Some(earlier) => join(core, object, earlier),
                    None => self.enter_by_rule(core, object)?,
                }
            }
            Some(Kind::WideFunction | Kind::Template) => {
                core.budget.afford(1)?;
                let body = core.body(object, operand)?;
                core.budget.count_beta()?;
                self.stack.discard(1);
                match header
                    .is(Kind::WideFunction)
                    .then(|| core.code.form(core.closure_node(object)))
                {
                    Some(Form::Lambda { body: node, .. }) => core.made_in(self.mode, node, body),
                    _ => body,
                }
            }
            Some(Kind::Continuation) => self.throw(core, object)?,
            Some(Kind::Natural) if self.is_running => {
                Err(Error::Wrong(Fault::AppliedNatural(core.heap.natural(object))))?
            }
            Some(Kind::Host) if core.heap.word(object, 1) == GATE => return Err(Pause::Input),
            Some(Kind::Host) if self.is_running => Err(Error::Wrong(Fault::AppliedHostValue))?,
            Some(Kind::Natural | Kind::Host) => {
                let stuck = core.heap.cell(Kind::Rigid, &[], &[object, operand])?;
                self.stack.discard(1);
                stuck
            }
            Some(Kind::Delayed) => match core.expand(object)? {
                Some(next) if next != object => next,
                _ => diverge(core, object)?,
            },
            Some(Kind::Blackhole) => diverge(core, object)?,
            Some(kind) => unreachable!("the loop handles {kind:?}"),
        }))
    }

    /// A closure whose node has no code, or is watched for sharing.
    fn enter_closure(&mut self, core: &mut Core, closure: Ref, node: NodeId) -> Result<Ref, Pause> {
        match core.code.form(node) {
            Form::Constant(symbol) => return self.enter_constant(core, symbol),
            Form::Application(..) if core.code.is_shared(node) => {
                if let Some(earlier) = core.earlier_instance(self.mode, closure) {
                    core.code.note_hit(self.mode, node);
                    return Ok(join(core, closure, earlier));
                }
                if !core.code.note_miss(self.mode, node, core.budget.tuning().shared_misses) {
                    return Ok(self.enter_by_rule(core, closure)?);
                }
                core.note(Event::SharedGivenUp);
            }
            _ => {}
        }
        if core.code.entry(self.mode, node).charge == Charge::UNCOMPILED {
            self.compile(core, node)?;
        }
        Ok(closure)
    }

    /// `((M N)[ρ], S) → (M[ρ], N[ρ] : S)`, with no code.
    fn enter_by_rule(&mut self, core: &mut Core, thunk: Ref) -> Result<Ref, Stop> {
        let Form::Application(function, argument) = core.code.form(core.closure_node(thunk)) else {
            unreachable!("a thunk's node is an application")
        };
        let mut part = |node| {
            core.sibling_closure(thunk, node).map(|part| core.made_in(self.mode, node, part))
        };
        let (function, argument) = (part(function)?, part(argument)?);
        self.reserve(core, 2)?;
        if core.is_lazy() {
            self.push(core, Tag::UPDATE, thunk);
            core.heap.set_header(thunk, Header::BLACKHOLE);
        }
        self.push_operand(core, argument);
        Ok(function)
    }

    /// `Cek`: an application that the host built, whose arguments may still need evaluating.
    fn enter_application(&mut self, core: &Core, cell: Ref) -> Result<Ref, Stop> {
        self.reserve(core, core.heap.header(cell).length())?;
        for operand in core.heap.references(cell, application::ARGUMENTS).rev() {
            self.push_operand(core, operand);
        }
        Ok(core.heap.field(cell, application::FUNCTION))
    }

    fn push_operand(&mut self, core: &Core, operand: Ref) {
        let is_ready = core.engine() != Engine::Cek || core.heap.header(operand).is_value();
        self.push(core, if is_ready { Tag::Argument } else { Tag::Pending }, operand);
    }
}

/// Makes a thunk one with an earlier instance of its node.
fn join(core: &mut Core, thunk: Ref, earlier: Ref) -> Ref {
    core.heap.redirect(thunk, earlier);
    earlier
}

/// The thunk needs its own value, so only a limit ends its evaluation.
fn diverge(core: &mut Core, thunk: Ref) -> Result<Ref, Stop> {
    core.budget.count_unfolding().map(|()| thunk)
}
