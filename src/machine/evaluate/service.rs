//! Runs the loop in slices, and finds it fuel, heap and stack between them.

use super::evaluator::Evaluator;
#[cfg(native_code)]
use super::hand_over::run_natively;
use super::interpret::interpret;
use super::stack::Frame;
use super::state::{CEK, Exit, KN, LAZY};
use crate::machine::budget::Account;
use crate::machine::code::Charge;
use crate::machine::heap::{Address, Ref};
use crate::machine::options::Engine;
use crate::machine::value::{Core, Pause};

impl Evaluator {
    /// Evaluates an object to a value. After any pause, it can be [resumed](Self::resume).
    #[inline(always)]
    pub(crate) fn evaluate(&mut self, core: &mut Core, object: Ref) -> Result<Ref, Pause> {
        let (object, header) = core.heap.inspect(object);
        if header.is_value() { Ok(object) } else { self.evaluate_thunk(core, object) }
    }

    /// The same, in code that keeps its definitions folded.
    #[inline(always)]
    pub(crate) fn evaluate_folded(&mut self, core: &mut Core, object: Ref) -> Result<Ref, Pause> {
        let object = self.folded(core, object);
        self.evaluate(core, object)
    }

    /// The solver can resume only an evaluation that has begun, so a failure must not show.
    #[inline(always)]
    pub(crate) fn folded(&self, core: &mut Core, object: Ref) -> Ref {
        self.unlink(core, object).unwrap_or(object)
    }

    #[inline(always)]
    fn evaluate_thunk(&mut self, core: &mut Core, thunk: Ref) -> Result<Ref, Pause> {
        debug_assert!(!self.is_paused());
        self.reserve(core, 1)?;
        self.stack.frames.push(Frame::BARRIER);
        self.drive(core, thunk)
    }

    pub(crate) fn resume(&mut self, core: &mut Core) -> Result<Ref, Pause> {
        let object = self.stack.interrupted.take().expect("an evaluation has paused");
        self.drive(core, object)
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
                Exit(charge) => self.provide(core, charge).map(|()| (object, charge.work())),
            };
            let (next, granted) = served.inspect_err(|_| self.stack.interrupted = Some(object))?;
            (object, exit) = self.run_slice(core, next, granted);
        }
        Ok(object)
    }

    /// When the fuel is nearly spent, one step is `granted` at a time, so that it runs out exactly.
    #[inline(always)]
    fn run_slice(&mut self, core: &mut Core, object: Ref, granted: usize) -> (Ref, Exit) {
        let (object, allowance) = (core.heap.address(object), core.budget.allowance());
        let (object, exit) = match core.engine() {
            Engine::Lazy => self.run_loop::<LAZY>(core, object, allowance, granted),
            Engine::Kn => self.run_loop::<KN>(core, object, allowance, granted),
            Engine::Cek => self.run_loop::<CEK>(core, object, allowance, granted),
        };
        (core.heap.at(object), exit)
    }

    #[inline(always)]
    fn run_loop<const ENGINE: u8>(
        &mut self,
        core: &mut Core,
        object: Address,
        allowance: usize,
        granted: usize,
    ) -> (Address, Exit) {
        // Native code charges less, so it could stretch a grant beyond the one step that it is for.
        #[cfg(native_code)]
        if granted <= allowance
            && let Some(gate) = self.native.as_mut().and_then(|native| native.gate(core))
        {
            return run_natively::<ENGINE>(core, &mut self.stack, gate, object, allowance);
        }
        interpret::<ENGINE>(core, &mut self.stack, object, allowance.max(granted))
    }

    /// Finds the fuel, heap and stack for one step, and for many more if it can.
    fn provide(&mut self, core: &mut Core, charge: Charge) -> Result<(), Pause> {
        core.budget.afford(charge.betas())?;
        // With less fuel than work, the grant is safe for this very step alone. New code would
        // make it another.
        if core.budget.fuel() >= charge.work() as u64
            && let (Some(optimizer), Some(site)) = (&mut self.optimizer, core.code.hot.take())
        {
            optimizer.extend(core, site)?;
        }
        self.native.iter_mut().for_each(|native| native.attend(core));
        self.account(core);
        core.budget.set_usage(Account::Heap, core.heap.bytes());
        if core.heap.room() < charge.work() || core.budget.memory() > core.budget.limits.memory {
            return Err(Pause::Collect(charge.work() as u32));
        }
        core.poll()?;
        if core.budget.is_turn_over() {
            return Err(Pause::Turn);
        }
        let roomy = (Charge::MAX_WORK / 2)
            .min(self.stack.frames.capacity())
            .min(core.budget.limits.memory / 64);
        self.reserve(core, charge.work().max(roomy))?;
        self.stack.prepare(core.budget.tuning.slice);
        core.heap.prepare(core.budget.tuning.slice);
        Ok(())
    }
}
