//! Puts an interrupted evaluation away without losing its work.

use smallvec::SmallVec;

use super::{Frame, Tag};
use crate::error::Stop;
use crate::machine::Machine;
use crate::machine::heap::{Header, Ref};

/// A deeper stack is collected first, since most of its updates are usually dead.
const DEEP: usize = 1 << 12;

impl Machine {
    /// Removes the frames of an interrupted evaluation, if there is one.
    #[inline]
    pub(crate) fn settle(&mut self) -> Result<(), Stop> {
        if self.stack.interrupted.is_some() { self.settle_frames() } else { Ok(()) }
    }

    #[cold]
    fn settle_frames(&mut self) -> Result<(), Stop> {
        if self.is_lazy() && self.stack.len() > DEEP.max(self.heap.len() / 8) {
            self.compact(&mut [])?;
        }
        self.settle_in_place()
    }

    /// Like [`settle`](Self::settle), but never collects.
    pub(crate) fn settle_in_place(&mut self) -> Result<(), Stop> {
        if self.stack.interrupted.is_none() {
            return Ok(());
        }
        if self.is_lazy() {
            self.freeze()?;
        }
        self.stack.frames.truncate(self.stack.barrier());
        self.stack.interrupted = None;
        Ok(())
    }

    /// The thunks under evaluation have lost their closures. Each becomes what was left to do for
    /// it: the object being entered, applied to the arguments above the thunk's update.
    fn freeze(&mut self) -> Result<(), Stop> {
        let barrier = self.stack.barrier();
        let is_update = |frame: &Frame| frame.tag() == Tag::UPDATE;
        let Some(lowest) = self.stack.frames[barrier..].iter().position(is_update) else {
            return Ok(());
        };
        while self.stack.len() > barrier + lowest {
            let mut rest = self.heap.resolve(self.stack.interrupted.unwrap_or(Ref::NULL));
            let top = self.stack.top();
            if top.is_argument() {
                let arguments = self.stack.arguments(64).iter().rev();
                let arguments: SmallVec<[u32; 64]> = arguments.map(|frame| frame.0).collect();
                rest = self.application(rest, &arguments)?;
                self.stack.discard(arguments.len());
            } else {
                // A thunk that was entering itself stays a black hole: it diverges.
                if rest != top.object() {
                    self.heap.set_header(top.object(), Header::indirection(rest));
                }
                self.stack.discard(1);
            }
            self.stack.interrupted = Some(rest);
        }
        Ok(())
    }
}
