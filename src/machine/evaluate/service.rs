//! Runs the loop in slices, and finds it fuel, heap and stack between them.

use super::evaluator::Evaluator;
#[cfg(native_code)]
use super::hand_over::run_natively;
use super::interpret::interpret;
use super::stack::Frame;
#[cfg(native_code)]
use super::state::mode_of;
use super::state::{CEK, Exit, KN, LAZY};
use crate::machine::budget::Account;
use crate::machine::code::{Charge, Mode, Tag};
use crate::machine::heap::{Address, Ref};
use crate::machine::options::Engine;
use crate::machine::value::{Core, Pause};

impl Evaluator {
    /// Evaluates an object until it is a value or a spine. After any pause, it can be
    /// [resumed](Self::resume). A thunk that has no direct mark is evaluated folded in any case.
    #[inline(always)]
    pub(crate) fn evaluate(
        &mut self,
        core: &mut Core,
        object: Ref,
        mode: Mode,
    ) -> Result<Ref, Pause> {
        let (object, header) = core.heap.inspect(object);
        if header.is_value() {
            return Ok(object);
        }
        debug_assert!(!self.is_paused());
        self.mode = if header.is_marked() { mode } else { Mode::Folded };
        self.reserve(core, 1)?;
        self.stack.frames.push(Frame::BARRIER);
        self.drive(core, object)
    }

    pub(crate) fn resume(&mut self, core: &mut Core) -> Result<Ref, Pause> {
        let object = self.stack.interrupted.take().expect("an evaluation has paused");
        self.drive(core, object)
    }

    /// Goes on with an evaluation that has asked about a spine, and must take it as a value.
    pub(crate) fn resume_stuck(&mut self, core: &mut Core) -> Result<Ref, Pause> {
        loop {
            let spine = self.stack.interrupted.expect("an evaluation has paused");
            let is_for_case = self.stack.top().tag() == Tag::Call;
            core.tick()?;
            self.stack.interrupted = self.return_spine(core, spine)?;
            match self.stack.interrupted {
                None => return Ok(spine),
                Some(_) if is_for_case => return self.resume(core),
                Some(_) => {}
            }
        }
    }

    /// Runs to the barrier, and removes it.
    #[inline(always)]
    fn drive(&mut self, core: &mut Core, object: Ref) -> Result<Ref, Pause> {
        match self.run_slice(core, object, 0) {
            (value, Exit::DONE) => Ok(value),
            (object, exit) => self.drive_on(core, object, exit),
        }
    }

    /// A step that pauses or fails leaves the object and the stack as a state to resume from.
    #[inline(never)]
    fn drive_on(&mut self, core: &mut Core, mut object: Ref, mut exit: Exit) -> Result<Ref, Pause> {
        while exit != Exit::DONE {
            let served = match exit {
                Exit::RARE => self.rare_step(core, object).map(|next| (next, 0)),
                Exit(charge) => self.provide(core, charge).map(|()| (Some(object), charge.work())),
            };
            let (next, granted) = served.inspect_err(|_| self.stack.interrupted = Some(object))?;
            let Some(next) = next else { break };
            (object, exit) = self.run_slice(core, next, granted);
        }
        Ok(object)
    }

    /// When the fuel is nearly spent, one step is `granted` at a time, so that it runs out exactly.
    #[inline(always)]
    fn run_slice(&mut self, core: &mut Core, object: Ref, granted: usize) -> (Ref, Exit) {
        let (object, allowance) = (core.heap.address(object), core.budget.allowance());
        let (object, exit) = match core.engine() {
            Engine::Lazy if self.mode == Mode::Direct => {
                self.run_loop::<LAZY, true>(core, object, allowance, granted)
            }
            Engine::Lazy => self.run_loop::<LAZY, false>(core, object, allowance, granted),
            Engine::Kn => self.run_loop::<KN, false>(core, object, allowance, granted),
            Engine::Cek => self.run_loop::<CEK, false>(core, object, allowance, granted),
        };
        (core.heap.at(object), exit)
    }

    #[inline(always)]
    fn run_loop<const ENGINE: u8, const DIRECT: bool>(
        &mut self,
        core: &mut Core,
        object: Address,
        allowance: usize,
        granted: usize,
    ) -> (Address, Exit) {
        // Native code charges less, so it could stretch a grant beyond the one step that it is for.
        #[cfg(native_code)]
        if granted <= allowance
            && let Some(gate) =
                self.native.as_mut().and_then(|native| native.gate(core, mode_of(DIRECT)))
        {
            return run_natively::<ENGINE, DIRECT>(core, &mut self.stack, gate, object, allowance);
        }
        interpret::<ENGINE, DIRECT>(core, &mut self.stack, object, allowance.max(granted))
    }

    /// Finds the fuel, heap and stack for one step, and for many more if it can.
    fn provide(&mut self, core: &mut Core, charge: Charge) -> Result<(), Pause> {
        core.budget.afford(charge.betas())?;
        // With less fuel than work, the grant is safe for this very step alone. New code would
        // make it another.
        if core.budget.fuel() >= charge.work() as u64
            && let (Some(optimizer), Some(site)) = (&mut self.optimizer, core.code.take_hot_site())
        {
            optimizer.extend(core, site)?;
        }
        self.native.iter_mut().for_each(|native| native.attend(core, self.mode));
        self.account(core);
        core.budget.set_usage(Account::Heap, core.heap.bytes());
        if core.heap.room() < charge.work() || core.budget.memory() > core.budget.limits().memory {
            return Err(Pause::Collect(charge.work() as u32));
        }
        core.poll()?;
        if core.budget.is_turn_over() {
            return Err(Pause::Turn);
        }
        let roomy = (Charge::MAX_WORK / 2)
            .min(self.stack.frames.capacity())
            .min(core.budget.limits().memory / 64);
        self.reserve(core, charge.work().max(roomy))?;
        self.stack.prepare(core.budget.tuning().slice);
        core.heap.prepare(core.budget.tuning().slice);
        Ok(())
    }
}
