//! Takes a value whose head is a constant on to weak head form.
//!
//! A call reduces its first constants one at a time, and each spine then points at the next.
//! Messages, and the comparisons that follow, mostly need those forms. The rest is evaluated
//! directly, so the last spine points at the result.

use super::solver::Solver;
use super::task::{Depth, Step, Task};

use crate::machine::code::{Mode, Origin, Reducible};
use crate::machine::evaluate::{Evaluator, refuse_primitive};
use crate::machine::heap::{Kind, Ref, spine};
use crate::machine::tuning::Event;
use crate::machine::value::{Core, Pause};

impl Solver {
    #[inline(always)]
    pub(super) fn force_step(
        &mut self,
        core: &mut Core,
        evaluator: &mut Evaluator,
        object: Ref,
        depth: Depth,
    ) -> Result<Step, Pause> {
        if depth == Depth::OneRewrite {
            return Ok(Step::Forced(object));
        }
        let value = evaluator
            .evaluate(core, object, depth.mode())
            .map_err(|pause| self.wait(Task::Force(depth), pause))?;
        if !core.heap.header(value).is(Kind::Spine) {
            return Ok(Step::Forced(value));
        }
        match core.reducible(core.symbol_of(value))? {
            Reducible::ByDefinition { .. } if depth == Depth::Definitions => {
                let next = match self.next_mode(core, core.count(value)) {
                    Mode::Folded => evaluator.unfold(core, value, Mode::Folded)?,
                    Mode::Direct => evaluator.follow(core, value)?,
                };
                Ok(Step::Force(next, depth))
            }
            Reducible::Perhaps if !self.is_inert(core, value) => {
                self.rewrite_step(core, evaluator, value, depth)
            }
            _ => Ok(Step::Forced(value)),
        }
    }

    /// Counts a constant that the call reduces, and tells how its result is to be evaluated. A step that
    /// copies many arguments counts as several.
    #[inline]
    fn next_mode(&mut self, core: &Core, arguments: u32) -> Mode {
        let mode = self.mode(core);
        if mode == Mode::Folded {
            self.run.folded.steps += 1 + arguments as usize / 16;
        }
        mode
    }

    #[inline]
    pub(super) fn mode(&self, core: &Core) -> Mode {
        let is_long = self.run.folded.steps >= core.budget.tuning().folded_steps;
        if is_long { core.direct_mode() } else { Mode::Folded }
    }

    /// Starts on the question that a direct evaluation has paused with. That is about a thunk which
    /// must keep its folded form, or a spine for the matcher.
    pub(super) fn take_question(
        &mut self,
        core: &mut Core,
        evaluator: &mut Evaluator,
    ) -> Result<Step, Pause> {
        let object = evaluator.park(core)?;
        self.run.tasks.push(Task::Resume);
        if !core.heap.header(object).is(Kind::Spine) {
            // Folded code makes more such thunks, so without a bound a loop might never go directly.
            self.run.folded.thunks += 1;
            if self.run.folded.thunks > core.budget.tuning().folded_thunks {
                core.note(Event::FoldedThunksSpent);
                return Ok(Step::Forced(core.heap.mark_direct(object)));
            }
            core.note(Event::ThunkKeptFolded);
            return Ok(Step::Peek(object));
        }
        Ok(Step::Rewrite(object))
    }

    /// Rewrites a spine once, if it is not known to be stuck. A collection may have dropped it.
    pub(super) fn rewrite_once(
        &mut self,
        core: &mut Core,
        evaluator: &mut Evaluator,
        object: Ref,
    ) -> Result<Step, Pause> {
        let has_rules = core.heap.header(object).is(Kind::Spine)
            && core.reducible(core.symbol_of(object))? == Reducible::Perhaps;
        if !has_rules || self.is_inert(core, object) {
            return Ok(Step::Forced(object));
        }
        self.rewrite_step(core, evaluator, object, Depth::OneRewrite)
    }

    /// Goes on with the evaluation that asked. Its thunks cannot be undone, so it takes a rewrite
    /// that rests on the hook for a stuck spine, and leaves that to the solver to follow.
    pub(super) fn answer_question(
        &mut self,
        core: &mut Core,
        evaluator: &mut Evaluator,
    ) -> Result<Step, Pause> {
        let object = evaluator.unpark(core);
        self.run.step = Step::Evaluate;
        let is_stuck = core.heap.header(object).is(Kind::Spine)
            && (self.is_inert(core, object)
                || core.heap.word(object, spine::STATE) == spine::BY_HOOK);
        let value = if is_stuck { evaluator.resume_stuck(core) } else { evaluator.resume(core) };
        value.map(Step::Forced)
    }

    /// A spine whose head has rules, is a primitive or is a host function.
    #[inline(always)]
    fn rewrite_step(
        &mut self,
        core: &mut Core,
        evaluator: &mut Evaluator,
        spine: Ref,
        depth: Depth,
    ) -> Result<Step, Pause> {
        if let Some(known) = self.known_result(core, spine) {
            core.budget.idle()?;
            return Ok(Step::Force(known, depth));
        }
        let symbol = core.symbol_of(spine);
        if let Origin::Primitive(primitive) = core.code.symbols()[symbol].origin
            && primitive.is_control()
        {
            return Err(refuse_primitive(core.engine(), primitive).into());
        }
        let count = core.count(spine) as usize;
        let own = core.heap.header(spine).length() - spine::FUNCTION;
        if count == 0 || count - own < core.code.rules().head(symbol).longest as usize {
            return self.start_match(core, evaluator, spine, depth);
        }

        // The prefix has all that any rule needs. It may be shared, so it is rewritten first.
        let (hook_uses, (prefix, is_intact)) = (self.moment.hook_uses, core.prefix(spine));
        if let Some(function) =
            if is_intact { self.known_result(core, prefix) } else { Some(prefix) }
        {
            core.budget.idle()?;
            let result = core.reapply(self.result_mode(core, depth), function, spine, 0)?;
            self.record_rewrite(core, spine, result, hook_uses);
            Ok(Step::Force(result, depth))
        } else if self.is_inert(core, prefix) {
            core.heap.set_word(spine, spine::STATE, core.heap.word(prefix, spine::STATE));
            Ok(Step::Forced(spine))
        } else {
            self.run.tasks.push(Task::Retry(spine, depth));
            // More than one step could be endless, where the other arguments let a longer rule apply.
            Ok(Step::Rewrite(prefix))
        }
    }

    /// How the result of a rewrite is to be evaluated.
    #[inline]
    pub(super) fn result_mode(&mut self, core: &Core, depth: Depth) -> Mode {
        // A direct turn may have come upon the spine that another way has reached.
        let is_shared = self.run.schedule.current.is_direct
            && self.run.folded.thunks < core.budget.tuning().folded_thunks;
        if depth == Depth::Rules || is_shared { Mode::Folded } else { self.next_mode(core, 0) }
    }

    /// What a spine has been rewritten to.
    #[inline]
    fn known_result(&mut self, core: &mut Core, spine: Ref) -> Option<Ref> {
        let result = core.heap.field(spine, spine::UNFOLDED).get()?;
        let state = core.heap.word(spine, spine::STATE);
        self.moment.hook_uses =
            self.moment.hook_uses.wrapping_add((state == spine::BY_HOOK).into());
        Some(if state == spine::REWRITTEN { core.heap.latest(spine) } else { result })
    }

    /// Points a spine at what it was rewritten to, in work that began at this count of `hook_uses`.
    ///
    /// A collection may then drop it, so that its arguments can die. It stays if it is a bare
    /// constant, if more arguments could bring an earlier rule into play, or if it rests on the hook.
    #[inline(always)]
    pub(super) fn record_rewrite(
        &mut self,
        core: &mut Core,
        spine: Ref,
        result: Ref,
        hook_uses: u32,
    ) {
        // A match that was nested in this one has given it a result, which others may have seen.
        if core.heap.final_result(spine).is_some() {
            return;
        }
        let longest = core.code.rules().head(core.symbol_of(spine)).longest;
        let state = if core.budget.when(hook_uses != self.moment.hook_uses, Event::RewriteByHook) {
            self.by_hook.push(spine);
            spine::BY_HOOK
        } else if core.count(spine) < longest {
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
