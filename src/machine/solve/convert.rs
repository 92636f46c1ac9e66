//! Conversion: lazy, from left to right, and with no normal form built.

use smallvec::SmallVec;

use super::solver::Solver;
use super::task::{Depth, Moment, Step, Task};
use super::verdicts::Verdict;
use crate::error::Stop;
use crate::machine::budget::Effort;
use crate::machine::code::{Mode, Reducible};
use crate::machine::evaluate::Evaluator;
use crate::machine::heap::{Address, Header, Heap, Kind, Ref, application, spine, variable};
use crate::machine::options::Engine;
use crate::machine::tuning::Event;
use crate::machine::value::{Core, Pause};

impl Solver {
    #[inline(never)]
    pub(super) fn compare_step(
        &mut self,
        core: &mut Core,
        evaluator: &mut Evaluator,
        mut left: Ref,
        mut right: Ref,
    ) -> Result<Step, Pause> {
        loop {
            if !self.has_hook {
                (left, right) = skip_common_chain(&mut core.heap, left, right);
            }
            let (header, other);
            ((left, header), (right, other)) =
                (core.heap.inspect_neutral(left), core.heap.inspect_neutral(right));
            let is_same = left == right
                || (header.is_closure()
                    && header.unmarked() == other.unmarked()
                    && have_same_fields(core, left, right));
            // A direct thunk waits for the other side. If that is stuck, no folded form is of use.
            let waits = header.is_marked() && !header.is_value();
            if !is_same && !header.is_value() && !waits {
                // By name a shared thunk is built anew at each visit, with or without reductions.
                if core.engine() == Engine::Kn {
                    core.budget.count_idle_step()?;
                }
                left = self.evaluate_side(core, evaluator, [left, right], 0)?;
            }
            if !is_same && !other.is_value() {
                right = self.evaluate_side(core, evaluator, [left, right], 1)?;
            }
            if !is_same && waits {
                left = self.evaluate_side(core, evaluator, [left, right], 0)?;
            }
            (left, right) = if is_same || left == right {
                // Taking the next pair here spares a way through the solver's loop.
                let Some(&Task::Pair(pair)) = self.run.tasks.last() else {
                    return Ok(Step::Compared(true));
                };
                self.run.tasks.pop();
                pair.into()
            } else if let Some(arguments) = self.compare_new_neutrals(core, left, right) {
                arguments
            } else {
                match self.compare_values(core, [left, right])? {
                    Step::Compare(left, right) => (left, right),
                    step => return Ok(step),
                }
            };
            if self.must_look(core) {
                return Ok(Step::Compare(left, right));
            }
        }
    }

    #[inline(always)]
    fn evaluate_side(
        &mut self,
        core: &mut Core,
        evaluator: &mut Evaluator,
        pair: [Ref; 2],
        side: u8,
    ) -> Result<Ref, Pause> {
        let (own, other) = if side == 0 { (pair[0], pair[1]) } else { (pair[1], pair[0]) };
        let is_direct = core.heap.header(own).is_marked()
            && (self.run.schedule.current.is_direct || self.is_forced(core, other));
        let mode = if is_direct { Mode::Direct } else { Mode::Folded };
        evaluator
            .evaluate(core, own, mode)
            .map_err(|pause| self.wait(Task::Sides(pair, side), pause))
    }

    /// The commonest case: one variable applied on both sides, in cells not seen before. Gives
    /// the first arguments.
    #[inline(always)]
    fn compare_new_neutrals(
        &mut self,
        core: &mut Core,
        left: Ref,
        right: Ref,
    ) -> Option<(Ref, Ref)> {
        let header = core.heap.header(left);
        if !header.is(Kind::Rigid) || header.is_visited() || self.has_hook {
            return None;
        }
        if let Some(Task::Turn) = self.run.tasks.last() {
            return None;
        }
        let arguments = self.compare_cells(core, [left, right], application::FUNCTION)?;
        core.heap.set_header(left, header.visited());
        core.heap.set_header(right, header.visited());
        Some(arguments)
    }

    /// If two cells of one kind and length apply the same function, gives their first arguments
    /// and leaves the others as tasks.
    #[inline(always)]
    fn compare_cells(
        &mut self,
        core: &Core,
        [left, right]: [Ref; 2],
        function: usize,
    ) -> Option<(Ref, Ref)> {
        let (heap, header) = (&core.heap, core.heap.header(left));
        if header.unmarked().visited() != heap.header(right).unmarked().visited() {
            return None;
        }
        let fields = |cell| &heap.object(cell, 1 + header.length())[function..];
        let ([f, lefts @ ..], [g, rights @ ..]) = (fields(left), fields(right)) else {
            return None;
        };
        if f != g || lefts.is_empty() {
            return None;
        }
        let pair_at = |position: usize| {
            [lefts[position], rights[position]].map(|word| heap.at(Address(word)))
        };
        for position in (1..lefts.len()).rev() {
            let (pair, before) = (pair_at(position), pair_at(position - 1));
            // The pair before is compared too, and a repetition of it has the same verdict.
            let is_repeated = || (0..2).all(|side| is_same_thunk(core, pair[side], before[side]));
            if pair[0] != pair[1] && !is_repeated() {
                self.run.tasks.push(Task::Pair(pair));
            }
        }
        Some(pair_at(0).into())
    }

    #[inline(never)]
    fn compare_values(&mut self, core: &mut Core, pair: [Ref; 2]) -> Result<Step, Stop> {
        let pair @ [left, right] = pair.map(|side| core.representative(side));
        if left == right || is_same_application(core, left, right) {
            return Ok(Step::Compared(true));
        }
        let reducible = [self.value_reducible(core, left)?, self.value_reducible(core, right)?];
        let is_stuck = reducible == [Reducible::No; 2];
        let is_one_stuck = reducible.contains(&Reducible::No);
        if !is_one_stuck && !core.have_same_head(left, right) {
            return self.choose_way(core, pair, false);
        }
        self.reach_heads(core);
        if is_one_stuck && !is_stuck {
            return Ok(Step::Reduce(left, right));
        }
        let is_bare = |side| core.heap.is_bare(side);
        if is_stuck
            && !self.has_hook
            && is_bare(left)
            && is_bare(right)
            && !core.have_same_head(left, right)
        {
            pair.into_iter().for_each(|side| self.blockers.meet(core, &mut self.reasons, side));
            return Ok(Step::Compared(false));
        }
        if let Some(step) = self.recall(core, pair, is_stuck)? {
            return Ok(step);
        }
        if !is_stuck {
            return self.choose_way(core, pair, true);
        }
        pair.into_iter().for_each(|side| self.blockers.meet(core, &mut self.reasons, side));
        if self.has_hook {
            self.run.tasks.push(Task::Hook(pair));
        }
        match pair.map(|side| core.heap.header(side).is_function()) {
            [false, false] => Ok(self.compare_spines(core, pair)),
            [true, false] | [false, true] if !self.eta => Ok(Step::Compared(false)),
            _ => compare_bodies(core, self.mode(core), pair, self.has_hook),
        }
    }

    #[inline(always)]
    fn value_reducible(&mut self, core: &mut Core, value: Ref) -> Result<Reducible, Stop> {
        if !core.heap.header(value).is(Kind::Spine) || self.is_inert(core, value) {
            return Ok(Reducible::No);
        }
        core.reducible(core.symbol_of(value))
    }

    /// Reduces one side or both by the least that may make them alike: rules before definitions,
    /// and of two definitions the one of higher priority.
    pub(super) fn reduce_step(
        &mut self,
        core: &mut Core,
        evaluator: &Evaluator,
        pair: [Ref; 2],
    ) -> Result<Step, Stop> {
        let mut sides = pair.map(|side| core.heap.resolve(side));
        let reducible =
            [self.value_reducible(core, sides[0])?, self.value_reducible(core, sides[1])?];
        // Against a side that cannot reduce, no folded form of the other is of any use.
        let stuck = reducible.iter().position(|&side| side == Reducible::No);
        let forcing = match stuck.filter(|_| reducible != [Reducible::No; 2]) {
            Some(position) => Some((1 - position, Depth::Definitions)),
            None => reducible
                .iter()
                .position(|&side| side == Reducible::Perhaps)
                .zip(Some(Depth::Rules)),
        };
        if let Some((position, depth)) = forcing {
            return Ok(self.force_side(sides, position, depth));
        }
        let priorities = reducible.map(|reducible| match reducible {
            Reducible::ByDefinition { priority } => Some(priority),
            _ => None,
        });
        for (side, priority) in sides.iter_mut().zip(priorities) {
            if priority.is_some() && priority == priorities[0].max(priorities[1]) {
                *side = evaluator.unfold_folded(core, *side)?;
            }
        }
        Ok(Step::Compare(sides[0], sides[1]))
    }

    /// Forces one side, and then compares again. The task lets go of that side, which may keep
    /// alive all that is computed, unless a round could cut the pair short and need it back.
    #[inline]
    pub(super) fn force_side(
        &mut self,
        mut sides: [Ref; 2],
        position: usize,
        depth: Depth,
    ) -> Step {
        let side = sides[position];
        if self.run.schedule.round.is_none() {
            sides[position] = Ref::NULL;
        }
        self.run.tasks.push(Task::Sides(sides, position as u8));
        Step::Force(side, depth)
    }

    /// Compares heads, then arguments, without reducing either side itself.
    #[inline]
    pub(super) fn compare_spines(&mut self, core: &Core, pair: [Ref; 2]) -> Step {
        let arguments = match core.heap.header(pair[0]).kind() {
            Some(Kind::Rigid) => self.compare_cells(core, pair, application::FUNCTION),
            Some(Kind::Spine) => self.compare_cells(core, pair, spine::FUNCTION),
            _ => None,
        };
        if let Some((left, right)) = arguments {
            return Step::Compare(left, right);
        }
        let [(left, lefts), (right, rights)] = pair.map(|side| {
            let mut arguments = SmallVec::<[Ref; 8]>::new();
            (core.gather(side, |argument| arguments.push(argument)), arguments)
        });
        let is_alike = lefts.len() == rights.len() && core.is_same_atom(left, right);
        if is_alike {
            let pairs = lefts.into_iter().zip(rights).filter(|(left, right)| left != right);
            self.run.tasks.extend(pairs.map(|pair| Task::Pair(pair.into())));
        }
        Step::Compared(is_alike)
    }

    /// What follows from an earlier verdict on a pair, if there is one. Otherwise arranges for one
    /// to be recorded, unless a side is a cell seen for the first time: most are never seen again.
    #[inline]
    fn recall(
        &mut self,
        core: &mut Core,
        pair: [Ref; 2],
        is_stuck: bool,
    ) -> Result<Option<Step>, Stop> {
        if !(visit(&mut core.heap, pair[0]) & visit(&mut core.heap, pair[1])) {
            return Ok(None);
        }
        let step = match self.verdicts.get(pair) {
            Some(Verdict::Equal { by_hook }) => {
                self.moment.hook_uses = self.moment.hook_uses.wrapping_add(by_hook.into());
                Step::Compared(true)
            }
            Some(Verdict::Different { epoch }) if epoch == self.moment.epoch => {
                self.blockers.meet_anything(&mut self.reasons);
                Step::Compared(false)
            }
            Some(Verdict::ArgumentsFail) if !is_stuck => Step::Reduce(pair[0], pair[1]),
            _ => {
                core.budget.idle()?;
                let (since, moment) = (core.budget.effort(), self.moment);
                self.run.tasks.push(Task::Remember { pair, since, moment });
                return Ok(None);
            }
        };
        core.note(Event::VerdictRecalled);
        Ok(Some(step))
    }

    #[inline]
    pub(super) fn remember(
        &mut self,
        core: &Core,
        pair: [Ref; 2],
        equal: bool,
        since: Effort,
        moment: Moment,
    ) {
        let is_worth_it =
            core.budget.effort().since(since) > core.budget.tuning().worth_remembering as u64;
        // In a new epoch there may be another hook, or the pair may have been woken.
        if is_worth_it && moment.epoch == self.moment.epoch && !pair.contains(&Ref::NULL) {
            let verdict = match equal {
                true => Verdict::Equal { by_hook: moment.hook_uses != self.moment.hook_uses },
                false => Verdict::Different { epoch: moment.epoch },
            };
            self.verdicts.insert(pair, verdict);
        }
    }
}

/// Goes down evaluated applications of one variable to one argument, as in a numeral.
#[inline(always)]
fn skip_common_chain(heap: &mut Heap, mut left: Ref, mut right: Ref) -> (Ref, Ref) {
    const LINK: Header = Header::cell(Kind::Rigid, 2);
    while [left, right].iter().all(|&side| heap.header(side) == LINK)
        && let (&[_, f, first], &[_, g, second]) = (heap.object(left, 3), heap.object(right, 3))
        && f == g
        && left != right
    {
        heap.set_header(left, LINK.visited());
        heap.set_header(right, LINK.visited());
        (left, right) = (heap.at(Address(first)), heap.at(Address(second)));
    }
    (left, right)
}

/// Whether two objects are one computation, as `a x` and `b x` are when `a` and `b` are shared.
#[inline(always)]
fn is_same_thunk(core: &Core, left: Ref, right: Ref) -> bool {
    let header = core.heap.header(left);
    // An `Apply` mostly differs in its function, which is quick to see.
    let function = |cell| core.heap.resolve(core.heap.field(cell, application::FUNCTION));
    header.unmarked() == core.heap.header(right).unmarked()
        && (header.is_thunk_closure()
            || (header.is(Kind::Apply) && function(left) == function(right)))
        && have_same_fields(core, left, right)
}

/// Whether two values are the same code or head, with the very same captures or arguments.
#[inline]
fn is_same_application(core: &Core, left: Ref, right: Ref) -> bool {
    let (heap, header) = (&core.heap, core.heap.header(left));
    if header.is_closure() {
        return header == heap.header(right) && have_same_fields(core, left, right);
    }
    header.is(Kind::Spine)
        && header.unmarked().visited() == heap.header(right).unmarked().visited()
        && header.length() >= spine::ARGUMENTS
        && heap.references(left, spine::FUNCTION).eq(heap.references(right, spine::FUNCTION))
}

#[inline(never)]
fn have_same_fields(core: &Core, left: Ref, right: Ref) -> bool {
    let field = |object, field| core.heap.resolve(core.heap.field(object, field));
    (1..core.code.object_size(core.heap.header(left))).all(|at| field(left, at) == field(right, at))
}

/// Applies both sides, at least one of which is a function, to fresh variables. The hook is owed
/// each pair of inner lambdas, so with one the binders are opened one at a time.
fn compare_bodies(
    core: &mut Core,
    mode: Mode,
    [left, right]: [Ref; 2],
    has_hook: bool,
) -> Result<Step, Stop> {
    let ((name, domain), (_, other_domain)) = (core.binder(left)?, core.binder(right)?);
    let (further, other) = (core.further_binders(left), core.further_binders(right));
    let further = &further[..if has_hook { 0 } else { further.len().min(other.len()) }];
    let parameters =
        core.parameters((name, [domain, other_domain]), further, |_| variable::NO_LEVEL)?;
    Ok(Step::Compare(core.open(mode, left, &parameters)?, core.open(mode, right, &parameters)?))
}

/// Marks a value as visited. Tells whether it may have been before.
#[inline]
fn visit(heap: &mut Heap, value: Ref) -> bool {
    let header = heap.header(value);
    if header.is_function() || header.is_visited() {
        return true;
    }
    heap.set_header(value, header.visited());
    false
}
