//! Forcing, matching and conversion. Each needs the others, so they share one explicit stack.

mod attempt;
mod convert;
mod force;
mod matching;
mod rules;
mod spines;

use rustc_hash::FxHashMap;

use self::attempt::Attempt;
use self::matching::Matching;
pub(super) use self::rules::{RuleList, Rules};
use super::heap::{Copier, Kind, Ref};
use super::{Machine, Unfold};
use crate::error::{Error, Stop};

/// What conversion keeps beside its tasks.
#[derive(Default)]
pub(super) struct Solver {
    /// Decided pairs, by whether domains were compared too. They keep nothing alive.
    verdicts: FxHashMap<(Ref, Ref, bool), bool>,
    /// The fuel for an inner attempt, while an outermost one is under way.
    share: Option<u64>,
    /// Set while a match checks that a variable does not occur, in a domain either.
    compares_domains: bool,
}

impl Solver {
    /// Gives a measure of the work that this took.
    pub(super) fn forward_weak(&mut self, copier: &Copier<'_>) -> usize {
        let forward = |((left, right, mode), verdict)| {
            Some(((copier.survivor(left)?, copier.survivor(right)?, mode), verdict))
        };
        self.verdicts =
            std::mem::take(&mut self.verdicts).into_iter().filter_map(forward).collect();
        8 * self.verdicts.len()
    }

    pub(super) fn forget_differences(&mut self) {
        self.verdicts.retain(|_, equal| *equal);
    }

    pub(super) fn forget_verdicts(&mut self) {
        self.verdicts = FxHashMap::default();
    }

    pub(super) fn bytes(&self) -> usize {
        20 * self.verdicts.capacity()
    }
}

/// What to do next, or the answer to hand to the top task.
#[derive(Clone, Copy)]
enum Step {
    Force(Ref, Unfold),
    Forced(Ref),
    Compare(Ref, Ref),
    /// Compares two values, at least one of which reduces, by reducing.
    Reduce(Ref, Ref),
    Compared(bool),
}

/// What waits for an answer.
pub(super) enum Task {
    /// Forces this spine again, now that the one it extends is forced.
    Retry(Ref, Unfold),
    Match(Matching),
    /// Compares the forced value with this right side.
    CompareWithRight(Ref),
    CompareWithLeft(Ref),
    /// Compares these next, if all is equal so far.
    Pair(Ref, Ref),
    /// Records the verdict on a pair. This keeps neither alive; a dead one becomes null.
    Remember {
        pair: [Ref; 2],
        effort: u64,
        epoch: u32,
    },
    /// Asks the hook about a pair that differs.
    Hook(Ref, Ref),
    Attempt(Attempt),
    /// Goes back to this mode of conversion.
    Mode {
        compares_domains: bool,
    },
}

impl Task {
    pub(super) fn roots(&mut self) -> impl Iterator<Item = &mut Ref> {
        let (first, second) = match self {
            Self::Retry(object, _)
            | Self::CompareWithRight(object)
            | Self::CompareWithLeft(object) => (Some(object), None),
            Self::Pair(left, right)
            | Self::Hook(left, right)
            | Self::Attempt(Attempt { left, right, .. }) => (Some(left), Some(right)),
            Self::Match(_) | Self::Remember { .. } | Self::Mode { .. } => (None, None),
        };
        first.into_iter().chain(second)
    }

    pub(super) fn forward_weak(&mut self, copier: &Copier<'_>) {
        if let Self::Remember { pair, .. } = self {
            *pair = pair.map(|object| copier.survivor(object).unwrap_or(Ref::NULL));
        }
    }
}

impl Machine {
    /// The weak head form of an object. This may collect.
    #[inline(always)]
    pub(super) fn force_object(&mut self, object: Ref, unfold: Unfold) -> Result<Ref, Error> {
        let value = self.evaluate_object(object)?;
        if !self.heap.header(value).is(Kind::Spine) || self.is_inert(value) {
            return Ok(value);
        }
        match self.solve(Step::Force(value, unfold))? {
            Step::Forced(value) => Ok(value),
            _ => unreachable!("forcing gives a value"),
        }
    }

    /// Whether two objects are convertible. This may collect.
    pub(super) fn compare_objects(&mut self, left: Ref, right: Ref) -> Result<bool, Error> {
        // A host function may solve a constant after one side was found stuck on it, and the
        // comparison must then start again. Without one, holding both sides would only leak.
        let may_change = self.host.may_be_called(&self.signature);
        let mut pair = [left, right];
        loop {
            let epoch = self.symbols.epoch;
            self.held.extend(if may_change { pair } else { [Ref::NULL; 2] });
            let verdict =
                matches!(self.solve(Step::Compare(pair[0], pair[1]))?, Step::Compared(true));
            (pair[1], pair[0]) = (self.release(), self.release());
            if verdict || !may_change || epoch == self.symbols.epoch {
                return Ok(verdict);
            }
        }
    }

    /// Makes the next comparison take domains into account, or not.
    #[inline]
    fn set_mode(&mut self, compares_domains: bool) {
        if self.solver.compares_domains != compares_domains {
            self.tasks.push(Task::Mode { compares_domains: !compares_domains });
            self.solver.compares_domains = compares_domains;
        }
    }

    fn solve(&mut self, mut step: Step) -> Result<Step, Error> {
        let base = self.tasks.len();
        if let Step::Compare(..) = step {
            self.set_mode(false);
        }
        loop {
            match self.run_tasks(step, base) {
                Err(Error::Stopped(Stop::Fuel)) => step = self.end_attempt_in_time(base)?,
                outcome => return outcome,
            }
        }
    }

    fn run_tasks(&mut self, mut step: Step, base: usize) -> Result<Step, Error> {
        loop {
            self.tick()?;
            step = match step {
                Step::Force(object, unfold) => self.force_step(object, unfold)?,
                Step::Compare(left, right) => self.compare_step(left, right)?,
                Step::Reduce(left, right) => self.reduce_step(left, right)?,
                _ if self.tasks.len() == base => return Ok(step),
                Step::Forced(value) => match self.pop_task() {
                    Task::Retry(spine, unfold) => Step::Force(spine, unfold),
                    Task::Match(matching) => self.resume_match(matching, value)?,
                    Task::CompareWithRight(right) => Step::Compare(value, right),
                    Task::CompareWithLeft(left) => Step::Compare(left, value),
                    _ => unreachable!("this task waits for a verdict"),
                },
                Step::Compared(equal) => match self.pop_task() {
                    Task::Pair(left, right) if equal => Step::Compare(left, right),
                    Task::Hook(left, right) if !equal => {
                        Step::Compared(self.call_hook(left, right)?)
                    }
                    Task::Pair(..) | Task::Hook(..) => step,
                    Task::Remember { pair, effort, epoch } => {
                        self.remember(pair, equal, effort, epoch);
                        step
                    }
                    Task::Mode { compares_domains } => {
                        self.solver.compares_domains = compares_domains;
                        step
                    }
                    Task::Attempt(attempt) => self.end_attempt(attempt, equal),
                    Task::Match(matching) => self.resume_match_after_comparison(matching, equal)?,
                    _ => unreachable!("this task waits for a value"),
                },
            };
        }
    }

    #[inline]
    fn pop_task(&mut self) -> Task {
        self.tasks.pop().expect("a task is above the base")
    }
}
