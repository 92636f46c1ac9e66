//! Puts a paused evaluation aside or away, without losing its work.

use smallvec::SmallVec;

use super::evaluator::Evaluator;
use super::stack::Frame;
use crate::error::Stop;
use crate::machine::code::Tag;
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

    /// The same, and removes the evaluations that are parked above `height` too.
    pub(crate) fn abandon(&mut self, core: &mut Core, height: usize) -> Result<(), Stop> {
        self.settle(core)?;
        self.stack.frames.truncate(height);
        Ok(())
    }

    /// Lets other evaluations run above a paused one. Tells whether there is one.
    pub(crate) fn park(&mut self, core: &mut Core) -> Result<bool, Stop> {
        if !self.is_paused() {
            return Ok(false);
        }
        self.reserve(core, 1)?;
        self.freeze(core)?;
        let object = self.stack.interrupted.take().expect("it has paused");
        self.push(core, Tag::Call, object);
        Ok(true)
    }

    /// Makes the evaluation that was parked last the paused one again.
    pub(crate) fn unpark(&mut self, core: &Core) {
        debug_assert!(!self.is_paused() && self.stack.top().tag() == Tag::Call);
        self.stack.interrupted = Some(core.heap.at(self.stack.top().object()));
        self.stack.discard(1);
    }

    /// On the lazy engine, the thunks under evaluation have lost their closures. Each becomes what
    /// was left to do for it: the object being entered, applied to the arguments above its update.
    #[cold]
    fn freeze(&mut self, core: &mut Core) -> Result<(), Stop> {
        let barrier = self.stack.barrier();
        let is_update = |frame: &Frame| core.is_lazy() && frame.tag() == Tag::UPDATE;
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
                rest = core.application(rest, &arguments)?;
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
