//! Takes a value whose head is a constant on to weak head form.

use super::solver::{Reducible, Solver};
use super::task::{Step, Task};
use crate::machine::code::Origin;
use crate::machine::evaluate::{Evaluator, refuse_primitive};
use crate::machine::heap::{Kind, Ref, spine};
use crate::machine::options::Unfold;
use crate::machine::tuning::Event;
use crate::machine::value::{Core, Pause};

impl Solver {
    #[inline(always)]
    pub(super) fn force_step(
        &mut self,
        core: &mut Core,
        evaluator: &mut Evaluator,
        object: Ref,
        unfold: Unfold,
    ) -> Result<Step, Pause> {
        if unfold == Unfold::Nothing && self.is_prefix_rewritten(core) {
            return Ok(Step::Forced(object));
        }
        // A rule may give a part of an argument that a long computation has made.
        let object =
            if unfold == Unfold::Nothing { evaluator.folded(core, object) } else { object };
        let value = evaluator
            .evaluate(core, object)
            .map_err(|pause| self.wait(Task::Force(unfold), pause))?;
        if !core.heap.header(value).is(Kind::Spine) {
            return Ok(Step::Forced(value));
        }
        match self.reducible(core, core.symbol_of(value))? {
            Reducible::ByDefinition { .. } if unfold == Unfold::Definitions => {
                // A bare constant keeps no linked body, so each resumption would unfold it again.
                let is_hot = self.is_hot(core) && core.count(value) > 0;
                Ok(Step::Force(evaluator.unfold(core, value, is_hot)?, unfold))
            }
            Reducible::Perhaps if !self.is_inert(core, value) => {
                self.rewrite_step(core, evaluator, value, unfold)
            }
            _ => Ok(Step::Forced(value)),
        }
    }

    /// Whether the forcing under way is that of a prefix, and has made the one step that it needs.
    /// More could be endless, where the remaining arguments would let a longer rule apply.
    #[inline]
    fn is_prefix_rewritten(&self, core: &Core) -> bool {
        let Some(&Task::Retry(spine, _)) = self.run.tasks.last() else { return false };
        // A probe may have rewritten the spine, and a collection put the result in its place.
        if !core.heap.header(spine).is(Kind::Spine) || core.count(spine) == 0 {
            return true;
        }
        let (prefix, is_intact) = core.prefix(spine);
        !is_intact || !core.heap.field(prefix, spine::UNFOLDED).is_null()
    }

    /// Whether the forcing under way has gone on for so long that it is worth full linking.
    #[inline]
    pub(super) fn is_hot(&self, core: &Core) -> bool {
        core.budget.effort() >= self.run.hot_from
    }

    /// A forcing begins, whose result nobody will want folded. One for a match goes on with the heat
    /// of the forcing that the match is part of.
    #[inline]
    pub(super) fn warm_up(&mut self, core: &Core) {
        if self.run.held.is_empty() {
            self.run.hot_from = core.budget.effort().after(core.budget.tuning.warm_up as u64);
        }
    }

    /// A spine whose head has rules, is a primitive or is a host function.
    #[inline(always)]
    fn rewrite_step(
        &mut self,
        core: &mut Core,
        evaluator: &mut Evaluator,
        spine: Ref,
        unfold: Unfold,
    ) -> Result<Step, Pause> {
        if let Some(known) = self.known_result(core, spine) {
            core.budget.idle()?;
            return Ok(Step::Force(known, unfold));
        }
        let symbol = core.symbol_of(spine);
        if let Origin::Primitive(primitive) = core.code.symbols[symbol].origin
            && primitive.is_control()
        {
            return Err(refuse_primitive(core.engine(), primitive).into());
        }
        let count = core.count(spine) as usize;
        let own = core.heap.header(spine).length() - spine::FUNCTION;
        if count == 0 || count - own < self.heads[symbol.0 as usize].rules.longest {
            return self.start_match(core, evaluator, spine, unfold);
        }
        // The prefix has all that any rule needs. It may be shared, so it is rewritten first.
        let (leanings, (prefix, is_intact)) = (self.moment.leanings, core.prefix(spine));
        if let Some(function) =
            if is_intact { self.known_result(core, prefix) } else { Some(prefix) }
        {
            core.budget.idle()?;
            let result = core.reapply(function, spine)?;
            self.record_rewrite(core, spine, result, leanings);
            Ok(Step::Force(result, unfold))
        } else if self.is_inert(core, prefix) {
            core.heap.set_word(spine, spine::STATE, core.heap.word(prefix, spine::STATE));
            Ok(Step::Forced(spine))
        } else {
            self.run.tasks.push(Task::Retry(spine, unfold));
            Ok(Step::Force(prefix, Unfold::Nothing))
        }
    }

    /// What a spine has been rewritten to.
    #[inline]
    fn known_result(&mut self, core: &Core, spine: Ref) -> Option<Ref> {
        let result = core.heap.field(spine, spine::UNFOLDED).get()?;
        let by_hook = core.heap.word(spine, spine::STATE) == spine::BY_HOOK;
        self.moment.leanings = self.moment.leanings.wrapping_add(by_hook.into());
        Some(result)
    }

    /// Glues a spine to what it was rewritten to, in work that began at this count of `leanings`.
    ///
    /// A collection may then drop it, so that its arguments can die. It stays if it is a bare
    /// constant, if more arguments could bring an earlier rule into play, or if it rests on the hook.
    #[inline(always)]
    pub(super) fn record_rewrite(
        &mut self,
        core: &mut Core,
        spine: Ref,
        result: Ref,
        leanings: u32,
    ) {
        let longest = self.heads[core.symbol_of(spine).0 as usize].rules.longest;
        let state =
            if core.budget.tally.when(leanings != self.moment.leanings, Event::RewriteByHook) {
                self.by_hook.push(spine);
                spine::BY_HOOK
            } else if (core.count(spine) as usize) < longest {
                spine::SHORT
            } else if core.count(spine) > 0 {
                spine::REWRITTEN
            } else {
                0
            };
        core.heap.set_field(spine, spine::UNFOLDED, result);
        core.heap.set_word(spine, spine::STATE, state);
    }
}
