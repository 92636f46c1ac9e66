//! The continuation of an evaluation: a stack of tagged references.

use crate::error::Stop;
use crate::machine::code::Tag;
use crate::machine::heap::{Address, Copier, Pager, Ref, grow};
use crate::machine::options::Engine;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(transparent)]
pub(super) struct Frame(pub(super) u32);

impl Frame {
    /// Lies under each evaluation. A host function's evaluations nest above their caller's.
    pub(super) const BARRIER: Self = Self::new(Tag::Boundary, Address::NULL);

    #[inline]
    pub(super) const fn new(tag: Tag, object: Address) -> Self {
        Self(object.0 | tag as u32)
    }

    #[inline]
    pub(super) fn tag(self) -> Tag {
        match self.0 & 0b11 {
            0 => Tag::Argument,
            1 => Tag::Pending,
            2 => Tag::Call,
            _ => Tag::Boundary,
        }
    }

    #[inline]
    pub(super) fn is_argument(self) -> bool {
        self.0 & 0b11 == 0
    }

    #[inline]
    pub(super) fn object(self) -> Address {
        Address(self.0 & !0b11)
    }
}

#[derive(Default)]
pub(super) struct Stack {
    pub(super) frames: Vec<Frame>,
    /// What an evaluation was about to enter when it paused. Its frames are then still here.
    pub(super) interrupted: Option<Ref>,
    /// The most frames seen, which is the memory touched.
    deepest: usize,
    /// Where the collection under way has found the first update.
    lowest_update: usize,
    pager: Pager,
}

impl Stack {
    #[inline]
    pub(super) fn len(&self) -> usize {
        self.frames.len()
    }

    #[inline]
    pub(super) fn room(&self) -> usize {
        self.frames.capacity() - self.frames.len()
    }

    #[inline]
    pub(super) fn reserve(&mut self, frames: usize, most_bytes: usize) -> Result<(), Stop> {
        if self.room() < frames {
            grow(&mut self.frames, frames.max(256), most_bytes)
        } else {
            Ok(())
        }
    }

    /// Maps the pages that so many more frames would reach, if the stack is deep.
    #[inline]
    pub(super) fn prepare(&mut self, frames: usize) {
        self.pager.prepare(&mut self.frames, frames);
    }

    #[inline]
    pub(super) fn top(&self) -> Frame {
        *self.frames.last().expect("a barrier lies under each evaluation")
    }

    /// The operands on top, at most `most` of them, the last first.
    #[inline]
    pub(super) fn arguments(&self, most: usize) -> &[Frame] {
        let count =
            self.frames.iter().rev().take(most).take_while(|frame| frame.is_argument()).count();
        &self.frames[self.len() - count..]
    }

    #[inline]
    pub(super) fn discard(&mut self, count: usize) {
        self.frames.truncate(self.len() - count);
    }

    /// The position of the innermost evaluation's barrier.
    pub(super) fn barrier(&self) -> usize {
        self.frames.iter().rposition(|&frame| frame == Frame::BARRIER).expect("there is a barrier")
    }

    pub(super) fn note_depth(&mut self) {
        self.deepest = self.deepest.max(self.len());
    }

    pub(super) fn bytes(&self) -> usize {
        size_of::<Frame>() * self.deepest.max(self.len())
    }

    /// Gives the memory of a deep evaluation back.
    pub(super) fn shrink(&mut self) {
        self.frames.shrink_to(1 << 16);
        self.deepest = self.deepest.min(self.frames.capacity());
    }

    /// Copies what the frames keep alive. An update keeps nothing alive.
    pub(super) fn copy_roots(&mut self, copier: &mut Copier<'_>, engine: Engine) {
        let Self { frames, interrupted, lowest_update, deepest: _, pager: _ } = self;
        // Memory that is touched for the first time costs more than a pass over the frames.
        copier.count_work(frames.len() / 2);
        *lowest_update = frames.len();
        let weak_tag = if engine == Engine::Lazy { Tag::UPDATE as u32 } else { u32::MAX };
        for (position, frame) in frames.iter_mut().enumerate() {
            if frame.tag() as u32 != weak_tag {
                *frame = Frame::new(frame.tag(), copier.copy(frame.object()));
            } else {
                *lowest_update = position.min(*lowest_update);
            }
        }
        interrupted.iter_mut().for_each(|object| copier.keep(object));
    }

    /// Removes the updates of thunks that nothing refers to. A chain of tail calls through thunks
    /// so takes no stack in the end.
    pub(super) fn drop_dead_updates(&mut self, copier: &Copier<'_>) {
        let (frames, mut kept) = (&mut self.frames[..], self.lowest_update);
        for position in self.lowest_update..frames.len() {
            let mut frame = frames[position];
            if frame.tag() == Tag::UPDATE {
                let Some(thunk) = copier.survivor_at(frame.object()) else { continue };
                frame = Frame::new(Tag::UPDATE, thunk);
            }
            frames[kept] = frame;
            kept += 1;
        }
        self.frames.truncate(kept);
    }
}
