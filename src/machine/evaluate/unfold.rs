//! Unfolds a spine whose head is defined. The spine keeps its form, and points at the result.

use smallvec::SmallVec;

use super::evaluator::Evaluator;
use crate::error::Stop;
use crate::machine::code::{Mode, Reducible, Symbol};
use crate::machine::heap::{Kind, NodeId, Ref, spine};
use crate::machine::tuning::Event;
use crate::machine::value::Core;

impl Evaluator {
    /// The node of a defined symbol's body.
    #[inline]
    pub(super) fn definition(&self, core: &mut Core, symbol: Symbol) -> Result<NodeId, Stop> {
        core.definition(symbol, |core, body| self.link(core, body))
    }

    /// What a spine has reduced to, or else a thunk for its head's body applied to its arguments.
    ///
    /// Each spine that it extends gets its own thunk, so their other users share the work. The body
    /// itself is marked only in a call that gives the host no value.
    #[inline]
    pub(crate) fn unfold(&self, core: &mut Core, spine: Ref, mode: Mode) -> Result<Ref, Stop> {
        if let Some(known) = core.heap.field(spine, spine::UNFOLDED).get() {
            core.budget.idle()?;
            return Ok(known);
        }
        core.budget.count_unfolding()?;
        let body = self.definition(core, core.symbol_of(spine))?;
        let (mut chain, mut link) = (SmallVec::<[Ref; 4]>::new(), spine);
        while core.count(link) > 0 && core.heap.field(link, spine::UNFOLDED).is_null() {
            chain.push(link);
            link = core.heap.field(link, spine::FUNCTION);
        }
        let mut unfolded = core.heap.field(link, spine::UNFOLDED);
        if unfolded.is_null() {
            unfolded = core.top_closure(body)?;
            if mode == Mode::Direct && !core.shows_values() && core.heap.header(unfolded).is_thunk()
            {
                core.heap.mark_direct(unfolded);
                core.heap.set_word(link, spine::STATE, spine::DIRECT);
            }
            core.heap.set_field(link, spine::UNFOLDED, unfolded);
        }
        let mut taken = 0;
        if let (Some(optimizer), Some(&first), 0) =
            (&self.optimizer, chain.last(), core.count(link))
            && let argument = core.heap.field(first, spine::ARGUMENTS)
            && let Some(lambda) = optimizer.fixed_point(core, body, argument)?
        {
            (unfolded, taken) = (core.top_closure(lambda)?, 1);
        }
        for &link in chain.iter().rev() {
            unfolded = core.reapply(mode, unfolded, link, std::mem::take(&mut taken))?;
            core.heap.set_field(link, spine::UNFOLDED, unfolded);
        }
        Ok(unfolded)
    }

    /// The next folded form of a spine. A direct evaluation that is not finished may
    /// have passed the form that the other side has, so the spine is then unfolded anew. So is a
    /// constant whose body was evaluated directly, which happens once.
    #[inline]
    pub(crate) fn unfold_folded(&self, core: &mut Core, spine: Ref) -> Result<Ref, Stop> {
        let mut link = spine;
        while core.count(link) > 0 {
            if let Some(known) = core.heap.field(link, spine::UNFOLDED).get() {
                if !core.heap.inspect(known).1.is_direct_thunk() {
                    break;
                }
                core.heap.forget_result(link);
            }
            link = core.heap.field(link, spine::FUNCTION);
        }
        if core.heap.word(link, spine::STATE) == spine::DIRECT {
            core.heap.forget_result(link);
        }
        self.unfold(core, spine, Mode::Folded)
    }

    /// What direct evaluation goes on with for a spine that is defined, or has a final result.
    /// The spine is marked for the loop to do the same, once the way there can grow no longer.
    pub(crate) fn follow(&self, core: &mut Core, spine: Ref) -> Result<Ref, Stop> {
        // A host or a comparison may hold the spine, so it keeps its own next form.
        let next = self.unfold(core, spine, Mode::Direct)?;
        let (next, end) = (core.heap.resolve(next), core.heap.end_of_chain(next));
        if is_settled(core, end)? {
            core.note(Event::Forwarded);
            for link in [spine, next] {
                if core.heap.is_reduced(link) {
                    core.heap.set_header(link, core.heap.header(link).marked());
                }
            }
        }
        Ok(end)
    }
}

/// Whether the end of a chain will become no further link of it, unless a constant gains a meaning.
fn is_settled(core: &mut Core, end: Ref) -> Result<bool, Stop> {
    let header = core.heap.header(end);
    if !header.is(Kind::Spine) {
        return Ok(header.is_value() || header.is_direct_thunk());
    }
    let symbol = core.symbol_of(end);
    Ok(match core.reducible(symbol)? {
        Reducible::No => true,
        Reducible::ByDefinition { .. } => false,
        Reducible::Perhaps => {
            let is_short = core.count(end) < core.code.rules().head(symbol).longest;
            is_short || (core.heap.word(end, spine::STATE) != 0 && !core.heap.is_reduced(end))
        }
    })
}
