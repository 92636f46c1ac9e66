//! What evaluation keeps: its stack, and its compiler.

use rustc_hash::FxHashSet;

use super::stack::{Frame, Stack};
use crate::error::{Error, Fault, Stop};
use crate::machine::budget::Account;
use crate::machine::code::{Linking, Symbol, Tag, verify};
use crate::machine::heap::{Copier, NodeId, Ref};
use crate::machine::native::Native;
use crate::machine::optimize::Optimizer;
use crate::machine::options::{Engine, Tier};
use crate::machine::value::Core;

/// The position of the host cell that stands for input which has not been read.
pub(crate) const GATE: u32 = u32::MAX;

pub(crate) struct Evaluator {
    pub(super) stack: Stack,
    pub(super) optimizer: Option<Optimizer>,
    pub(super) native: Option<Native>,
    /// Whether a program is being run, so that it can go wrong and capture continuations.
    pub(crate) is_running: bool,
    /// Whether it has stopped at the [`GATE`] since input was last read.
    pub(crate) wants_input: bool,
    /// The constants whose definitions are known to have no free names.
    pub(super) closed_definitions: FxHashSet<u32>,
}

impl Evaluator {
    pub(crate) fn new(tier: Tier) -> Self {
        let (stack, closed_definitions) = Default::default();
        let (optimizer, native) = (Optimizer::new(tier), Native::new(tier));
        Self { stack, optimizer, native, is_running: false, wants_input: false, closed_definitions }
    }

    /// A node that is convertible with `root` and runs faster.
    pub(crate) fn link(
        &self,
        core: &mut Core,
        root: NodeId,
        linking: Linking,
    ) -> Result<NodeId, Stop> {
        match &self.optimizer {
            Some(optimizer) if core.is_lazy() => optimizer.link(core, root, linking),
            _ => Ok(root),
        }
    }

    /// A closure for the body of a defined symbol.
    pub(super) fn definition(&self, core: &mut Core, symbol: Symbol) -> Result<Ref, Stop> {
        const SLOT: usize = Linking::Lets as usize;
        if core.code.symbols[symbol].bodies[SLOT] == NodeId::NONE {
            let body = core.code.import_definition(&mut core.heap, &mut core.budget, symbol)?;
            core.code.symbols[symbol].bodies[SLOT] = self.link(core, body, Linking::Lets)?;
        }
        core.top_closure(core.code.symbols[symbol].bodies[SLOT])
    }

    /// What a spine with a defined head unfolds to. If it `is_hot`, that may be fully linked.
    #[inline]
    pub(crate) fn unfold(&self, core: &mut Core, spine: Ref, is_hot: bool) -> Result<Ref, Stop> {
        let symbol = core.symbol_of(spine);
        match self.optimizer.as_ref().filter(|_| is_hot) {
            Some(optimizer) => core.unfold(spine, true, |core| optimizer.hot_body(core, symbol)),
            None => core.unfold(spine, false, |core| self.definition(core, symbol)),
        }
    }

    /// An equal object, with its definitions folded again if full linking had unfolded them.
    #[inline(always)]
    pub(crate) fn unlink(&self, core: &mut Core, object: Ref) -> Result<Ref, Stop> {
        match &self.optimizer {
            Some(optimizer) if core.code.originals.are_any() => {
                optimizer.unlink(core, core.heap.resolve(object))
            }
            _ => Ok(object),
        }
    }

    /// A meaning has changed.
    pub(crate) fn forget_cases(&mut self) {
        self.optimizer.iter_mut().for_each(Optimizer::forget_cases);
    }

    pub(super) fn compile(&mut self, core: &mut Core, node: NodeId) -> Result<(), Stop> {
        if let Some(optimizer) = &mut self.optimizer {
            return optimizer.compile(core, node);
        }
        core.code.compile(&mut core.budget, node);
        assert_eq!(verify(&core.code, node, &[]), Ok(()), "the plain compiler is at fault");
        Ok(())
    }

    /// The code has been swept.
    pub(crate) fn forget_code(&mut self, core: &mut Core) {
        self.optimizer.iter_mut().for_each(|optimizer| optimizer.forget(core));
        self.native.iter_mut().for_each(|native| native.forget(core));
    }

    #[inline]
    pub(super) fn reserve(&mut self, core: &Core, frames: usize) -> Result<(), Stop> {
        self.stack.reserve(frames, core.budget.limits.memory)
    }

    /// There must be room.
    #[inline]
    pub(super) fn push(&mut self, core: &Core, tag: Tag, object: Ref) {
        self.stack.frames.push(Frame::new(tag, core.heap.address(object)));
    }

    /// The number of frames.
    pub(crate) fn height(&self) -> usize {
        self.stack.len()
    }

    /// Whether an error only says that more input must be read.
    pub(crate) fn is_at_gate(&self, error: &Error) -> bool {
        self.wants_input && matches!(error, Error::Wrong(Fault::AppliedHostValue))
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
        let Self {
            stack,
            optimizer: _,
            native: _,
            is_running: _,
            wants_input: _,
            closed_definitions: _,
        } = self;
        stack.copy_roots(copier, engine);
    }

    /// Follows a collection that has copied all that lives.
    pub(crate) fn trace_weak(&mut self, copier: &Copier<'_>) {
        self.stack.drop_dead_updates(copier);
    }
}
