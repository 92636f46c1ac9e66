//! First-class continuations for `Cek`.
//!
//! Capturing moves the stack into a chain of short segments and leaves one frame that points at
//! them. They come back a segment at a time, so a frame is copied a bounded number of times for
//! each capture or return, however deep the stack is.

use smallvec::SmallVec;

use super::evaluator::Evaluator;
use super::stack::Frame;
use crate::error::Stop;
use crate::machine::code::Tag;
use crate::machine::heap::{Kind, Ref};
use crate::machine::tuning::Event;
use crate::machine::value::Core;

const PARENT: usize = 1;
const FRAMES: usize = 2;

impl Evaluator {
    /// `(#callcc, F : S) → (F, k : S)`, where `k` is `S`.
    pub(super) fn call_with_continuation(&mut self, core: &mut Core) -> Result<Ref, Stop> {
        core.budget.afford(1)?;
        self.reserve(core, 1)?;
        let (function, frames) = self.stack.frames.split_last().expect("there is an argument");
        let function = core.heap.at(function.object());
        let is_boundary = |frame: &Frame| frame.tag() == Tag::Boundary;
        let boundary = frames.iter().rposition(is_boundary).expect("there is a barrier");
        let mut continuation = core.heap.at(frames[boundary].object());
        for chunk in frames[boundary + 1..].chunks(core.budget.tuning().segment) {
            let mut words = SmallVec::<[u32; 20]>::from_slice(&[core.heap.address(continuation).0]);
            words.extend(chunk.iter().map(|frame| frame.0));
            continuation = core.heap.cell(Kind::Continuation, &words, &[])?;
        }
        if continuation.is_null() {
            continuation = core.heap.cell(Kind::Continuation, &[], &[Ref::NULL])?;
        }
        core.budget.count_rewrite()?;
        self.reinstate(core, continuation);
        self.push(core, Tag::Argument, continuation);
        Ok(function)
    }

    /// `(k, V : S) → (V, k's frames)`.
    pub(super) fn throw(&mut self, core: &mut Core, continuation: Ref) -> Result<Ref, Stop> {
        core.budget.count_rewrite()?;
        let value = core.heap.at(self.stack.top().object());
        self.reinstate(core, continuation);
        Ok(value)
    }

    fn reinstate(&mut self, core: &Core, continuation: Ref) {
        self.stack.frames.truncate(self.stack.barrier() + 1);
        self.push(core, Tag::Boundary, continuation);
    }

    /// Brings back the segment that the top frame points at, if it points at one.
    pub(super) fn underflow(&mut self, core: &mut Core) -> Result<(), Stop> {
        let top = self.stack.top();
        if top.tag() == Tag::Boundary && top != Frame::BARRIER {
            self.reserve(core, core.budget.tuning().segment)?;
            self.stack.discard(1);
            let segment = core.heap.at(top.object());
            if let Some(parent) = core.heap.field(segment, PARENT).get() {
                core.note(Event::LongContinuation);
                self.push(core, Tag::Boundary, parent);
            }
            let frames = core.heap.fields(segment, FRAMES).iter();
            self.stack.frames.extend(frames.map(|&word| Frame(word)));
        }
        Ok(())
    }
}
