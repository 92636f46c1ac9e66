//! Conversion: lazy, from left to right, and with no normal form built.

use super::{Step, Task};
use crate::error::{Error, Stop};
use crate::machine::code::NodeId;
use crate::machine::heap::{Kind, Ref, application, spine, variable};
use crate::machine::symbols::Meaning;
use crate::machine::{Machine, Unfold};

/// A verdict that took less effort than this is cheaper to reach again than to store.
const WORTH_REMEMBERING: i64 = 16;

/// Whether and how a value reduces at its head.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Reducible {
    No,
    ByDefinition {
        body: NodeId,
        priority: u32,
    },
    /// Matching will tell.
    Perhaps,
}

impl Machine {
    pub(super) fn compare_step(&mut self, mut left: Ref, mut right: Ref) -> Result<Step, Error> {
        loop {
            (left, right) = (self.heap.resolve(left), self.heap.resolve(right));
            if self.is_identical(left, right) {
                return Ok(Step::Compared(true));
            }
            (left, right) = self.evaluate_both(left, right)?;
            match self.compare_values(left, right)? {
                Step::Compare(first, second) => (left, right) = (first, second),
                step => return Ok(step),
            }
            self.tick()?;
        }
    }

    #[inline]
    fn evaluate_both(&mut self, left: Ref, right: Ref) -> Result<(Ref, Ref), Error> {
        self.held.push(right);
        let left = self.evaluate_object(left)?;
        let right = self.release();
        self.held.push(left);
        let right = self.evaluate_object(right)?;
        Ok((self.release(), right))
    }

    /// Whether two objects are one, or closures of one node with the same captures.
    #[inline]
    fn is_identical(&self, left: Ref, right: Ref) -> bool {
        let header = self.heap.header(left);
        left == right
            || (header.is_closure() && header == self.heap.header(right) && {
                let capture = |closure, field| self.heap.resolve(self.heap.field(closure, field));
                (1..self.code.object_size(header))
                    .all(|field| capture(left, field) == capture(right, field))
            })
    }

    #[inline]
    fn compare_values(&mut self, left: Ref, right: Ref) -> Result<Step, Stop> {
        if self.is_identical(left, right) {
            return Ok(Step::Compared(true));
        }
        let reducible = [self.reducible(left)?, self.reducible(right)?];
        let is_stuck = reducible == [Reducible::No; 2];
        if !is_stuck && (reducible.contains(&Reducible::No) || !self.have_same_head(left, right)) {
            return Ok(Step::Reduce(left, right));
        }
        if let Some(verdict) = self.recall(left, right)? {
            return Ok(Step::Compared(verdict));
        }
        if !is_stuck {
            return self.start_attempt(left, right, 0);
        }
        if self.host.hook.is_some() {
            self.tasks.push(Task::Hook(left, right));
        }
        match [left, right].map(|side| self.heap.header(side).is_function()) {
            [false, false] => Ok(self.compare_spines(left, right)),
            [true, true] => self.compare_bodies(left, right, left),
            _ if !self.options.eta => Ok(Step::Compared(false)),
            [is_left, _] => self.compare_bodies(left, right, if is_left { left } else { right }),
        }
    }

    #[inline]
    fn reducible(&mut self, value: Ref) -> Result<Reducible, Stop> {
        if !self.heap.header(value).is(Kind::Spine) || self.is_inert(value) {
            return Ok(Reducible::No);
        }
        Ok(match self.meaning(self.symbol_of(value))? {
            Meaning::Opaque => Reducible::No,
            Meaning::Defined { body, priority } => Reducible::ByDefinition { body, priority },
            _ => Reducible::Perhaps,
        })
    }

    /// Whether both are one constant with the same number of arguments.
    #[inline]
    pub(super) fn have_same_head(&self, left: Ref, right: Ref) -> bool {
        self.heap.header(left).is(Kind::Spine)
            && self.is_spine_of(right, self.symbol_of(left), self.count(left))
    }

    /// Reduces one side or both by the least that may make them alike: rules before definitions,
    /// and of two definitions the one of higher priority.
    pub(super) fn reduce_step(&mut self, left: Ref, right: Ref) -> Result<Step, Error> {
        let mut sides = [left, right].map(|side| self.heap.resolve(side));
        let reducible = [self.reducible(sides[0])?, self.reducible(sides[1])?];
        if reducible[0] == Reducible::Perhaps {
            self.tasks.push(Task::CompareWithRight(sides[1]));
            return Ok(Step::Force(sides[0], Unfold::Nothing));
        }
        if reducible[1] == Reducible::Perhaps {
            self.tasks.push(Task::CompareWithLeft(sides[0]));
            return Ok(Step::Force(sides[1], Unfold::Nothing));
        }
        let priorities = reducible.map(|reducible| match reducible {
            Reducible::ByDefinition { priority, .. } => Some(priority),
            _ => None,
        });
        for (side, reducible) in sides.iter_mut().zip(reducible) {
            if let Reducible::ByDefinition { body, priority } = reducible
                && Some(priority) == priorities[0].max(priorities[1])
            {
                *side = self.unfold_spine(*side, body)?;
            }
        }
        self.collect_if_due(&mut sides)?;
        Ok(Step::Compare(sides[0], sides[1]))
    }

    /// Applies both sides to fresh variables for the binders of `function`, which is one of them.
    fn compare_bodies(&mut self, left: Ref, right: Ref, function: Ref) -> Result<Step, Stop> {
        let (further, other) = (self.further_binders(left), self.further_binders(right));
        let further = &further[..further.len().min(other.len())];
        let parameters = self.parameters(function, further, |_| variable::NO_LEVEL)?;
        Ok(Step::Compare(self.open(left, &parameters)?, self.open(right, &parameters)?))
    }

    /// Compares heads, then arguments, without reducing either side itself.
    #[inline]
    pub(super) fn compare_spines(&mut self, left: Ref, right: Ref) -> Step {
        let (header, other) = (self.heap.header(left), self.heap.header(right));
        let function = if header.is(Kind::Spine) { spine::FUNCTION } else { application::FUNCTION };
        // Most often both are one cell of arguments on the same head.
        if header.visited() == other.visited()
            && (header.is(Kind::Rigid) || header.is(Kind::Spine))
            && let ([f, first, rest @ ..], [g, second, others @ ..]) =
                (self.heap.fields(left, function), self.heap.fields(right, function))
            && f == g
        {
            let pairs = rest.iter().zip(others).rev().filter(|(left, right)| left != right);
            pairs.for_each(|(&left, &right)| self.tasks.push(Task::Pair(Ref(left), Ref(right))));
            return Step::Compare(Ref(*first), Ref(*second));
        }
        self.compare_chained_spines(left, right)
    }

    fn compare_chained_spines(&mut self, left: Ref, right: Ref) -> Step {
        let bottom = self.held.len();
        let left_head = self.hold_arguments(left);
        let middle = self.held.len();
        let right_head = self.hold_arguments(right);
        let (lefts, rights) = self.held[bottom..].split_at(middle - bottom);
        let is_alike = lefts.len() == rights.len() && self.is_same_atom(left_head, right_head);
        if is_alike {
            self.tasks
                .extend(lefts.iter().zip(rights).map(|(&left, &right)| Task::Pair(left, right)));
        }
        self.held.truncate(bottom);
        Step::Compared(is_alike)
    }

    /// Whether two heads are the same. Variables, constants and host values are so by identity.
    pub(super) fn is_same_atom(&self, left: Ref, right: Ref) -> bool {
        let kind = self.heap.header(left).kind();
        left == right
            || (matches!(kind, Some(Kind::Loose | Kind::Free | Kind::Natural))
                && kind == self.heap.header(right).kind()
                && self.heap.fields(left, 1) == self.heap.fields(right, 1))
    }

    /// The verdict on a pair, if it is known. Otherwise arranges for it to be recorded, unless a
    /// side is a cell seen for the first time: most are never seen again.
    #[inline]
    fn recall(&mut self, left: Ref, right: Ref) -> Result<Option<bool>, Stop> {
        if self.visit(left) & self.visit(right) {
            if let Some(&verdict) = self.verdicts.get(&(left, right)) {
                return Ok(Some(verdict));
            }
            self.budget.idle()?;
            let (effort, epoch) = (self.budget.effort(), self.symbols.epoch);
            self.tasks.push(Task::Remember { pair: [left, right], effort, epoch });
        }
        Ok(None)
    }

    /// Marks a value as visited. Tells whether it may have been before.
    #[inline]
    pub(crate) fn visit(&mut self, value: Ref) -> bool {
        let header = self.heap.header(value);
        if header.is_function() || header.is_visited() {
            return true;
        }
        self.heap.set_header(value, header.visited());
        false
    }

    pub(super) fn remember(
        &mut self,
        [left, right]: [Ref; 2],
        equal: bool,
        effort: u64,
        epoch: u32,
    ) {
        let is_fact = equal || epoch == self.symbols.epoch;
        let is_worth_it = self.budget.effort().wrapping_sub(effort) as i64 > WORTH_REMEMBERING;
        if is_fact && is_worth_it && left != Ref::NULL && right != Ref::NULL {
            self.verdicts.insert((left, right), equal);
        }
    }
}
