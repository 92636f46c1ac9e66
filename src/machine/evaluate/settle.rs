//! Puts a paused evaluation aside or away, without losing its work.

use smallvec::SmallVec;

use super::evaluator::Evaluator;
use super::stack::Frame;
use crate::error::Stop;
use crate::machine::code::{Mode, Tag};
use crate::machine::heap::Ref;
use crate::machine::tuning::Event;
use crate::machine::value::Core;

impl Evaluator {
    /// Removes the frames of a paused evaluation, if there is one.
    #[inline]
    pub(crate) fn settle(&mut self, core: &mut Core) -> Result<(), Stop> {
        if self.is_paused() {
            self.freeze(core)?;
            self.stack.frames.truncate(self.stack.barrier());
            self.stack.interrupted = None;
        }
        Ok(())
    }

    /// The same, for the evaluations that are parked above `height` too.
    pub(crate) fn abandon(&mut self, core: &mut Core, height: usize) -> Result<(), Stop> {
        self.settle(core)?;
        while self.stack.len() > height {
            self.unpark(core);
            self.settle(core)?;
        }
        Ok(())
    }

    /// Lets other evaluations run above the paused one, and gives what that was about to enter.
    /// Its thunks stay under evaluation, so this takes constant time.
    pub(crate) fn park(&mut self, core: &Core) -> Result<Ref, Stop> {
        self.reserve(core, 1)?;
        let object = self.stack.interrupted.take().expect("an evaluation has paused");
        // The frame's tag records the mode.
        self.push(core, if self.mode == Mode::Direct { Tag::Call } else { Tag::Argument }, object);
        Ok(object)
    }

    /// Makes the evaluation that was parked last the paused one again, and gives its object.
    pub(crate) fn unpark(&mut self, core: &Core) -> Ref {
        debug_assert!(!self.is_paused());
        let top = self.stack.top();
        self.mode = if top.is_argument() { Mode::Folded } else { Mode::Direct };
        self.stack.discard(1);
        *self.stack.interrupted.insert(core.heap.at(top.object()))
    }

    /// On the lazy engine, the thunks under evaluation have lost their closures. Each becomes what
    /// was left to do for it: the object being entered, applied to the arguments above its update.
    #[cold]
    pub(crate) fn freeze(&mut self, core: &mut Core) -> Result<(), Stop> {
        if !core.is_lazy() {
            return Ok(());
        }
        let barrier = self.stack.barrier();
        let is_update = |frame: &Frame| frame.tag() == Tag::UPDATE;
        let Some(lowest) = self.stack.frames[barrier..].iter().position(is_update) else {
            return Ok(());
        };
        core.budget.count_steps(self.stack.len() - barrier);
        while self.stack.len() > barrier + lowest {
            let mut rest = core.heap.resolve(self.stack.interrupted.expect("it has paused"));
            let top = self.stack.top();
            if top.is_argument() {
                let frames = self.stack.arguments(64).iter().rev();
                let arguments: SmallVec<[Ref; 64]> =
                    frames.map(|frame| core.heap.at(frame.object())).collect();
                rest = core.application_in(self.mode, rest, &arguments)?;
                self.stack.discard(arguments.len());
            } else if top.tag() == Tag::Call {
                // The argument that the case waits for has the work so far.
                core.note(Event::CaseFrozen);
                rest = core.heap.at(top.object());
                self.stack.discard(1);
            } else {
                // A thunk that was entering itself stays a black hole: it diverges.
                core.heap.redirect(core.heap.at(top.object()), rest);
                self.stack.discard(1);
            }
            self.stack.interrupted = Some(rest);
        }
        Ok(())
    }
}
