//! What the solver keeps, and how that follows collections, callbacks and changes of meaning.

use std::mem;

use super::blockers::Blockers;
use super::reasons::{Reason, Reasons};
use super::task::{Moment, Step, Task};
use super::turn::{Schedule, Turn};
use super::verdicts::Verdicts;
use crate::error::Error;
use crate::machine::budget::Effort;
use crate::machine::code::Symbol;
use crate::machine::heap::{Copier, Ref, occupied, spine};
use crate::machine::tuning::Event;
use crate::machine::value::Core;

/// What a call has reduced or evaluated with its folded form kept, where it could have gone directly.
#[derive(Clone, Copy, Default)]
pub(super) struct Folded {
    pub(super) steps: usize,
    pub(super) thunks: usize,
}

/// One forcing or comparison.
pub(super) struct Run {
    /// Where to go on after a pause.
    pub(super) step: Step,
    /// An error that the host has replied with, or that waits for a round to end.
    pub(super) error: Option<Box<Error>>,
    pub(super) put_off: Option<Box<Error>>,
    pub(super) tasks: Vec<Task>,
    /// The objects that matches and strengthenings work on.
    pub(super) held: Vec<Ref>,
    /// One for each [`Task::Turn`].
    pub(super) turns: Vec<Turn>,
    pub(super) schedule: Schedule,
    /// This lasts for all the runs of one call.
    pub(super) folded: Folded,
}

/// A run that waits for a callback, and what was so when that began.
struct Suspended {
    run: Run,
    symbols: u32,
    oldest_woken: u32,
    wakings: u32,
    is_watching: bool,
}

pub(crate) struct Solver {
    pub(super) eta: bool,
    pub(super) has_hook: bool,
    pub(super) run: Run,
    /// The runs that wait for a callback, and their memory; and idle ones, kept for their buffers.
    outer_runs: Vec<Suspended>,
    outer_bytes: usize,
    spare_runs: Vec<Run>,
    /// When to look at the limits and the turn next.
    pub(super) next_look: Effort,

    pub(super) reasons: Reasons,
    pub(super) verdicts: Verdicts,
    pub(super) blockers: Blockers,
    pub(super) moment: Moment,
    /// Counts the callbacks of this run that have solved a constant which it may have found stuck.
    pub(super) wakings: u32,
    /// The first symbol that the innermost callback has woken.
    oldest_woken: u32,
    /// The spines that were rewritten on the hook's word. This keeps none alive.
    pub(super) by_hook: Vec<Ref>,
}

impl Run {
    fn new() -> Self {
        let (error, put_off, tasks, held) = Default::default();
        Self {
            step: Step::Compared(true),
            error,
            tasks,
            held,
            put_off,
            turns: Vec::new(),
            schedule: Schedule::new(Effort::NEVER),
            folded: Folded::default(),
        }
    }

    /// Makes it idle.
    #[inline]
    pub(super) fn clear(&mut self) {
        (self.step, self.error, self.put_off) = (Step::Compared(true), None, None);
        self.turns.clear();
        self.tasks.clear();
        self.held.clear();
        self.schedule = Schedule::new(self.schedule.outer_ends);
    }

    fn trace(&mut self, copier: &mut Copier<'_>) {
        let Self { step, error: _, tasks, held, put_off: _, turns, schedule, folded: _ } = self;
        step.trace(copier);
        tasks.iter_mut().for_each(|task| task.trace(copier));
        for task in tasks.iter_mut() {
            if let Task::Match(matching) = task {
                let spine = held[matching.base as usize];
                copier.keep(&mut { spine });
                matching.is_spine_dropped |= copier.intact_survivor(spine).is_none();
            }
        }
        held.iter_mut().for_each(|object| copier.keep(object));
        turns.iter_mut().for_each(|turn| turn.trace(copier));
        schedule.round.iter_mut().for_each(|round| round.step.trace(copier));
        copier.count_work(4 * tasks.len());
    }

    fn bytes(&self) -> usize {
        size_of::<Self>() + occupied(&self.tasks) + occupied(&self.held) + occupied(&self.turns)
    }
}

impl Solver {
    pub(crate) fn new(eta: bool, core: &Core) -> Self {
        Self {
            eta,
            has_hook: false,
            run: Run::new(),
            outer_runs: Vec::new(),
            outer_bytes: 0,
            spare_runs: Vec::new(),
            next_look: core.budget.effort().after(core.budget.tuning().first_poll as u64),

            reasons: Reasons::new(),
            verdicts: Verdicts::default(),
            blockers: Blockers::default(),
            moment: Moment::default(),
            wakings: 0,
            oldest_woken: u32::MAX,
            by_hook: Vec::new(),
        }
    }

    /// A call from the host begins.
    #[inline]
    pub(crate) fn start_call(&mut self) {
        self.run.folded = Folded::default();
    }

    /// Whether a spine is known not to reduce.
    #[inline]
    pub(super) fn is_inert(&self, core: &Core, spine: Ref) -> bool {
        core.code.rules().is_opaque(core.symbol_of(spine))
            || (core.is_lazy() && self.reasons.holds(Reason(core.heap.word(spine, spine::STATE))))
    }

    #[inline]
    pub(super) fn pop_task(&mut self) -> Task {
        self.run.tasks.pop().expect("a task waits")
    }

    /// If this changes during a comparison, a difference that it has found may no longer hold.
    pub(crate) fn wakings(&self) -> u32 {
        self.wakings
    }

    fn new_epoch(&mut self) {
        self.moment.epoch = self.moment.epoch.checked_add(1).expect("fewer than 2^32 epochs");
    }

    /// A symbol that has been looked at has gained a meaning or a rule.
    pub(crate) fn wake(&mut self, core: &mut Core, symbol: Symbol) {
        core.note(Event::Woken);

        self.reasons.end(symbol);
        self.oldest_woken = self.oldest_woken.min(symbol.0);
        self.new_epoch();
    }

    /// There is a new hook, so all that the old one said is undone.
    pub(crate) fn change_hook(&mut self, core: &mut Core) {
        for spine in self.by_hook.drain(..) {
            if core.heap.word(spine, spine::STATE) == spine::BY_HOOK {
                core.heap.forget_result(spine);
            }
        }
        (self.has_hook, self.oldest_woken) = (true, 0);
        self.forget();
        self.new_epoch();
    }

    /// Forgets all verdicts, and why anything is stuck.
    pub(crate) fn forget(&mut self) {
        self.verdicts = Verdicts::default();
        self.reasons.forget();
    }

    /// Forgets the reasons once finding them again would cost no more than making them did.
    #[inline]
    pub(crate) fn prune_reasons(&mut self, core: &mut Core) {
        let (most, words) = (core.budget.tuning().reasons, core.budget.tuning().reason_words);
        if self.reasons.len() > most && self.reasons.len() > most * (core.heap.len() / words) {
            core.note(Event::ReasonsForgotten);
            self.reasons.forget();
        }
    }

    /// Whether the run that has failed was in a match, which it would have to start again.
    pub(crate) fn was_matching(&self) -> bool {
        self.run.tasks.iter().any(|task| !matches!(task, Task::Force(_)))
    }

    /// What the paused run is forcing, unless that is the evaluator's work just now.
    pub(crate) fn subject(&self) -> Option<Ref> {
        match self.run.step {
            Step::Force(object, _) | Step::Forced(object) => Some(object),
            _ => None,
        }
    }

    /// Drops a run that has failed, and gives back the memory of a deep one.
    pub(crate) fn abandon(&mut self, core: &mut Core) {
        if self.outer_runs.is_empty() {
            self.blockers = Blockers::default();
        }
        self.run.clear();
        self.run.tasks.shrink_to(1 << 8);
        self.run.held.shrink_to(1 << 8);
        self.run.turns.shrink_to(1 << 8);
        self.set_alarm(core);
    }

    /// Puts the run aside while the host is called, which may start others.
    pub(crate) fn suspend(&mut self, core: &mut Core) {
        let mut inner = self.spare_runs.pop().unwrap_or_else(Run::new);
        inner.schedule.outer_ends = self.callback_ends(core);
        self.outer_bytes += self.run.bytes();
        self.outer_runs.push(Suspended {
            run: mem::replace(&mut self.run, inner),
            symbols: core.code.symbols().next().0,
            oldest_woken: mem::replace(&mut self.oldest_woken, u32::MAX),
            wakings: self.wakings,
            is_watching: self.blockers.watch.is_some(),
        });
        self.set_alarm(core);
    }

    /// Takes up the run that was put aside last.
    pub(crate) fn restore(&mut self, core: &mut Core) {
        let outer = self.outer_runs.pop().expect("a run was put aside");
        // The run has not met the constants that the callback has made for itself.
        self.wakings = outer.wakings.wrapping_add((self.oldest_woken < outer.symbols).into());
        self.oldest_woken = self.oldest_woken.min(outer.oldest_woken);
        self.blockers.watch = self.blockers.watch.filter(|_| outer.is_watching);
        self.outer_bytes -= outer.run.bytes();
        let mut inner = mem::replace(&mut self.run, outer.run);
        if self.spare_runs.len() < 8 && inner.bytes() < 1 << 14 {
            inner.clear();
            self.spare_runs.push(inner);
        }
        if self.outer_runs.is_empty() {
            self.outer_runs.shrink_to(1 << 6);
        }
        self.set_alarm(core);
    }

    pub(crate) fn trace(&mut self, copier: &mut Copier<'_>) {
        self.outer_runs
            .iter_mut()
            .map(|outer| &mut outer.run)
            .chain([&mut self.run])
            .for_each(|run| run.trace(copier));
    }

    /// Follows a collection that has copied all that lives.
    pub(crate) fn trace_weak(&mut self, copier: &mut Copier<'_>) {
        for run in self.outer_runs.iter_mut().map(|outer| &mut outer.run).chain([&mut self.run]) {
            run.tasks.iter_mut().for_each(|task| task.trace_weak(copier));
        }
        self.by_hook.retain_mut(|spine| {
            copier.intact_survivor(*spine).map(|moved| *spine = moved).is_some()
        });
        self.verdicts.trace_weak(copier, self.moment.epoch);
    }

    pub(crate) fn bytes(&self) -> usize {
        let tables = self.reasons.bytes() + self.verdicts.bytes() + self.blockers.bytes();
        self.run.bytes() + self.outer_bytes + tables + occupied(&self.by_hook)
    }
}
