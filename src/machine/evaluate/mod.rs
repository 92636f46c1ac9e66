//! Evaluation to weak head form: the hot loop, and the service that it needs.
//!
//! On the lazy engine every constant is inert here, so evaluation never waits for matching or
//! conversion, and is a leaf of their recursion.

mod block;
mod closure;
mod constant;
mod continuation;
mod interpret;
mod settle;
mod stack;
mod state;
mod wide;

use self::stack::Frame;
pub(crate) use self::stack::Stack;
use self::state::{CEK, Exit, KN, LAZY};
use super::code::{Charge, Form, Tag};
use super::heap::{Kind, Ref, application};
use super::{Engine, Machine};
use crate::error::{Error, Fault, Stop};

impl Machine {
    /// Evaluates an object to a value. This may collect.
    #[inline(always)]
    pub(super) fn evaluate_object(&mut self, object: Ref) -> Result<Ref, Error> {
        let (object, header) = self.heap.inspect(object);
        if header.is_value() { Ok(object) } else { self.evaluate_thunk(object) }
    }

    #[inline(always)]
    pub(super) fn evaluate_thunk(&mut self, thunk: Ref) -> Result<Ref, Error> {
        debug_assert!(self.stack.interrupted.is_none());
        self.reserve_frames(1)?;
        self.stack.frames.push(Frame::BARRIER);
        self.drive(thunk)
    }

    /// Goes on with an interrupted evaluation, if there is one.
    pub(super) fn resume_evaluation(&mut self) -> Result<Option<Ref>, Error> {
        self.stack.interrupted.take().map(|object| self.drive(object)).transpose()
    }

    /// Runs to the barrier, and removes it.
    #[inline(always)]
    fn drive(&mut self, object: Ref) -> Result<Ref, Error> {
        match self.run_slice(object, 0) {
            (value, Exit::DONE) => Ok(value),
            (object, exit) => self.drive_on(object, exit),
        }
    }

    #[inline(never)]
    fn drive_on(&mut self, mut object: Ref, mut exit: Exit) -> Result<Ref, Error> {
        while exit != Exit::DONE {
            let granted;
            (object, granted) = self.serve(object, exit)?;
            (object, exit) = self.run_slice(object, granted);
        }
        Ok(object)
    }

    /// Work is never less than reductions. When the fuel is nearly spent, [`serve`](Self::serve)
    /// grants one step at a time, so that it runs out exactly.
    #[inline(always)]
    fn run_slice(&mut self, object: Ref, granted: usize) -> (Ref, Exit) {
        let allowance = (self.budget.fuel().min(self.slice) as usize).max(granted);
        match self.options.engine {
            Engine::Lazy => self.interpret::<LAZY>(object, allowance),
            Engine::Kn => self.interpret::<KN>(object, allowance),
            Engine::Cek => self.interpret::<CEK>(object, allowance),
        }
    }

    /// Gives what to enter next, and the work that it may certainly do.
    ///
    /// A step that fails leaves the object and the stack as a state to resume from.
    #[inline]
    fn serve(&mut self, mut object: Ref, exit: Exit) -> Result<(Ref, usize), Error> {
        let granted = match exit {
            Exit::RARE => self.rare_step(&mut object).map(|()| 0),
            Exit(charge) => self.provide(&mut object, charge).map_err(Error::from),
        };
        if granted.is_err() {
            self.stack.interrupted = Some(object);
        }
        Ok((object, granted?))
    }

    /// Finds the fuel, heap and stack for one step, and for many more if it can.
    fn provide(&mut self, object: &mut Ref, charge: Charge) -> Result<usize, Stop> {
        self.budget.afford(charge.betas())?;
        // With less fuel than work, the grant is safe for this very step alone. New code, or a
        // collection that drops an update between two arguments, would make it another.
        let is_exact = self.budget.fuel() < charge.work() as u64;
        if !is_exact && let Some(site) = self.code.hot.take() {
            self.extend(site)?;
        }
        let wants_collection =
            self.options.collect_always || self.memory() > self.budget.limits.memory;
        if self.heap.room() < charge.work() || (wants_collection && !is_exact) {
            self.collect(std::slice::from_mut(object), charge.work())?;
            if is_exact {
                return Ok(0);
            }
        }
        self.poll()?;
        let roomy = (Charge::MAX_WORK / 2)
            .min(self.stack.frames.capacity())
            .min(self.budget.limits.memory / 64);
        self.reserve_frames(charge.work().max(roomy))?;
        Ok(charge.work())
    }

    fn rare_step(&mut self, object: &mut Ref) -> Result<(), Error> {
        self.tick()?;
        self.collect_if_due(std::slice::from_mut(object))?;
        let header = self.heap.header(*object);
        let top = self.stack.top();
        *object = match header.kind() {
            _ if header.is_value() && !top.is_argument() => self.underflow(*object)?,
            None => match self.code.form(header.node()) {
                Form::Constant(symbol) => return self.enter_constant(object, symbol),
                _ => {
                    self.compile(header.node())?;
                    *object
                }
            },
            Some(Kind::Spine) => return self.apply_spine(object),
            Some(Kind::Apply) => self.enter_application(*object)?,
            Some(Kind::WideThunk) => self.enter_wide_thunk(*object)?,
            Some(kind @ (Kind::WideFunction | Kind::Template)) => {
                self.budget.afford(1)?;
                let body = match kind {
                    Kind::Template => self.instantiate(*object, top.object())?,
                    _ => self.wide_body(*object, top.object())?,
                };
                self.budget.count_beta()?;
                self.stack.discard(1);
                body
            }
            Some(Kind::Continuation) => self.throw(*object)?,
            Some(Kind::Natural) if self.host.is_running => {
                return Err(Error::Wrong(Fault::AppliedNatural(self.read_natural(*object))));
            }
            Some(Kind::Host) if self.host.is_running => {
                return Err(Error::Wrong(Fault::AppliedHostValue));
            }
            Some(Kind::Natural | Kind::Host) => {
                let stuck = self.heap.cell(Kind::Rigid, &[object.0, top.0])?;
                self.stack.discard(1);
                stuck
            }
            // The thunk needs its own value, so it diverges, and only a limit ends that.
            Some(Kind::Blackhole) => return Ok(self.budget.count_unfolding()?),
            Some(kind) => unreachable!("the loop handles {kind:?}"),
        };
        Ok(())
    }

    /// `Cek`: an application that the host built, whose arguments may still need evaluating.
    fn enter_application(&mut self, cell: Ref) -> Result<Ref, Stop> {
        let length = self.heap.header(cell).length();
        self.reserve_frames(length)?;
        for field in (application::ARGUMENTS..=length).rev() {
            self.push_operand(self.heap.field(cell, field));
        }
        Ok(self.heap.field(cell, application::FUNCTION))
    }

    fn push_operand(&mut self, operand: Ref) {
        let is_ready = self.options.engine != Engine::Cek || self.heap.header(operand).is_value();
        self.stack
            .frames
            .push(Frame::new(if is_ready { Tag::Argument } else { Tag::Pending }, operand));
    }

    #[inline]
    fn reserve_frames(&mut self, frames: usize) -> Result<(), Stop> {
        self.stack.reserve(frames, self.budget.limits.memory)
    }
}
