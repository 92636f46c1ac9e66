//! What evaluation keeps: its stack, and its compiler.

use rustc_hash::FxHashSet;

use super::stack::{Frame, Stack};
use crate::error::Stop;
use crate::machine::budget::Account;
use crate::machine::code::{Mode, Symbol, Tag, verify};
use crate::machine::heap::{Copier, NodeId, Ref};
use crate::machine::native::Native;
use crate::machine::optimize::Optimizer;
use crate::machine::options::{Engine, Tier};
use crate::machine::value::Core;

/// The position of the host cell that stands for input which has not been read.
pub(crate) const GATE: u32 = u32::MAX;

pub(crate) struct Evaluator {
    pub(super) stack: Stack,
    /// That of the innermost evaluation.
    pub(super) mode: Mode,
    pub(super) optimizer: Option<Optimizer>,
    pub(super) native: Option<Native>,
    /// Whether a program is being run, so that it can go wrong and capture continuations.
    pub(super) is_running: bool,

    /// The constants whose definitions are known to have no free names.
    pub(super) closed_definitions: FxHashSet<u32>,
}

impl Evaluator {
    pub(crate) fn new(tier: Tier) -> Self {
        let (stack, closed_definitions) = Default::default();
        let (optimizer, native) = (Optimizer::new(tier), Native::new(tier));
        Self { stack, mode: Mode::Folded, optimizer, native, is_running: false, closed_definitions }
    }

    /// A node that is convertible with `root` and runs faster.
    pub(crate) fn link(&self, core: &mut Core, root: NodeId) -> Result<NodeId, Stop> {
        match &self.optimizer {
            Some(optimizer) if core.is_lazy() => optimizer.link(core, root),
            _ => Ok(root),
        }
    }

    pub(super) fn compile(&mut self, core: &mut Core, node: NodeId) -> Result<(), Stop> {
        if let Some(optimizer) = &mut self.optimizer {
            return optimizer.compile(core, self.mode, node);
        }
        core.code.compile(&mut core.budget, self.mode, node);
        assert_eq!(
            verify(&core.code, self.mode, node, &[]),
            Ok(()),
            "the plain compiler is at fault"
        );
        Ok(())
    }

    /// A symbol has gained a meaning or a rule.
    pub(crate) fn forget_constant(&mut self, core: &Core, symbol: Symbol) {
        self.native.iter_mut().for_each(|native| native.forget_constant(core, symbol));
    }

    /// The code has been swept.
    pub(crate) fn forget_code(&mut self, core: &mut Core) {
        self.optimizer.iter_mut().for_each(|optimizer| optimizer.forget(core));
        self.native.iter_mut().for_each(|native| native.forget(core));
    }

    #[inline]
    pub(super) fn reserve(&mut self, core: &Core, frames: usize) -> Result<(), Stop> {
        self.stack.reserve(frames, core.budget.limits().memory)
    }

    /// There must be room.
    #[inline]
    pub(super) fn push(&mut self, core: &Core, tag: Tag, object: Ref) {
        self.stack.frames.push(Frame::new(tag, core.heap.address(object)));
    }

    pub(crate) fn is_running(&self) -> bool {
        self.is_running
    }

    /// Tells what was so before.
    pub(crate) fn set_running(&mut self, is_running: bool) -> bool {
        std::mem::replace(&mut self.is_running, is_running)
    }

    /// The number of frames.
    pub(crate) fn height(&self) -> usize {
        self.stack.len()
    }

    /// What the evaluations under way refer to.
    pub(crate) fn roots<'a>(&'a self, core: &'a Core) -> impl Iterator<Item = Ref> {
        let frames = self.stack.frames.iter().map(|frame| core.heap.at(frame.object()));
        frames.chain(self.stack.interrupted)
    }

    pub(crate) fn is_paused(&self) -> bool {
        self.stack.interrupted.is_some()
    }

    pub(crate) fn account(&mut self, core: &mut Core) {
        self.stack.note_depth();
        core.budget.set_usage(Account::Stack, self.stack.bytes());
    }

    pub(crate) fn bytes(&self) -> usize {
        self.stack.bytes()
    }

    /// Gives the memory of a deep evaluation back.
    pub(crate) fn shrink(&mut self) {
        self.stack.shrink();
    }

    pub(crate) fn trace(&mut self, copier: &mut Copier<'_>, engine: Engine) {
        let Self { stack, mode: _, optimizer: _, native: _, is_running: _, closed_definitions: _ } =
            self;
        stack.copy_roots(copier, engine);
    }

    /// Follows a collection that has copied all that lives.
    pub(crate) fn trace_weak(&mut self, copier: &Copier<'_>) {
        self.stack.drop_dead_updates(copier);
    }
}
