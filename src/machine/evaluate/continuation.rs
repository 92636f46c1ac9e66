//! First-class continuations for `Cek`.
//!
//! Capturing moves the stack into a chain of short segments and leaves one frame that points at
//! them. They come back a segment at a time, so a frame is copied a bounded number of times for
//! each capture or return, however deep the stack is.

use smallvec::SmallVec;

use super::{Frame, Tag};
use crate::error::Stop;
use crate::machine::Machine;
use crate::machine::heap::{Kind, Ref};

const SEGMENT: usize = 16;
const PARENT: usize = 1;
const FRAMES: usize = 2;

impl Machine {
    /// `(#callcc, F : S) → (F, k : S)`, where `k` is `S`.
    pub(super) fn call_with_continuation(&mut self) -> Result<Ref, Stop> {
        self.budget.afford(1)?;
        self.reserve_frames(1)?;
        let (function, frames) = self.stack.frames.split_last().expect("there is an argument");
        let function = function.object();
        let is_boundary = |frame: &Frame| frame.tag() == Tag::Boundary;
        let boundary = frames.iter().rposition(is_boundary).expect("there is a barrier");
        let mut continuation = frames[boundary].object();
        for chunk in frames[boundary + 1..].chunks(SEGMENT) {
            let mut fields = SmallVec::<[u32; SEGMENT + 4]>::from_slice(&[continuation.0]);
            fields.extend(chunk.iter().map(|frame| frame.0));
            continuation = self.heap.cell(Kind::Continuation, &fields)?;
        }
        if continuation == Ref::NULL {
            continuation = self.heap.cell(Kind::Continuation, &[Ref::NULL.0])?;
        }
        self.budget.count_rewrite()?;
        self.reinstate(continuation);
        self.stack.frames.push(Frame::new(Tag::Argument, continuation));
        Ok(function)
    }

    /// `(k, V : S) → (V, k's frames)`.
    pub(super) fn throw(&mut self, continuation: Ref) -> Result<Ref, Stop> {
        self.budget.count_rewrite()?;
        let value = self.stack.top().object();
        self.reinstate(continuation);
        Ok(value)
    }

    fn reinstate(&mut self, continuation: Ref) {
        self.stack.frames.truncate(self.stack.barrier() + 1);
        self.stack.frames.push(Frame::new(Tag::Boundary, continuation));
    }

    /// Brings back the segment that the top frame points at, if it points at one.
    pub(super) fn underflow(&mut self, value: Ref) -> Result<Ref, Stop> {
        let top = self.stack.top();
        if top.tag() == Tag::Boundary && top != Frame::BARRIER {
            self.reserve_frames(SEGMENT)?;
            self.stack.discard(1);
            let parent = self.heap.field(top.object(), PARENT);
            if parent != Ref::NULL {
                self.stack.frames.push(Frame::new(Tag::Boundary, parent));
            }
            self.stack
                .frames
                .extend(self.heap.fields(top.object(), FRAMES).iter().map(|&word| Frame(word)));
        }
        Ok(value)
    }
}
