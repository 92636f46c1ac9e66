//! Conversion: lazy, from left to right, and with no normal form built.

use super::{Step, Task};
use crate::error::{Error, Stop};
use crate::machine::code::NodeId;
use crate::machine::heap::{Header, Kind, Ref, application, spine, variable};
use crate::machine::symbols::Meaning;
use crate::machine::{Engine, Machine, Unfold};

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
    #[inline(never)]
    pub(super) fn compare_step(&mut self, mut left: Ref, mut right: Ref) -> Result<Step, Error> {
        loop {
            (left, right) = self.skip_common_chain(left, right);
            let (header, other);
            ((left, header), (right, other)) = (self.heap.ripen(left), self.heap.ripen(right));
            if self.is_identical(left, right, header, other) {
                return Ok(Step::Compared(true));
            }
            if !header.is_value() {
                // By name a shared thunk is built anew at each visit, with or without reductions.
                if self.options.engine == Engine::Kn {
                    self.budget.count_idle_step()?;
                }
                self.held.push(right);
                left = self.evaluate_thunk(left)?;
                right = self.release();
            }
            if !other.is_value() {
                self.held.push(left);
                right = self.evaluate_object(right)?;
                left = self.release();
            }
            (left, right) = match self.compare_new_neutrals(left, right) {
                Some(arguments) => arguments,
                None => match self.compare_values(left, right)? {
                    Step::Compare(left, right) => (left, right),
                    step => return Ok(step),
                },
            };
            self.tick()?;
        }
    }

    /// Goes down evaluated applications of one variable to one argument, as in a numeral.
    #[inline(always)]
    fn skip_common_chain(&mut self, mut left: Ref, mut right: Ref) -> (Ref, Ref) {
        const LINK: Header = Header::cell(Kind::Rigid, 2);
        while self.host.hook.is_none()
            && [left, right].iter().all(|&side| self.heap.header(side) == LINK)
            && let (&[_, f, first], &[_, g, second]) =
                (self.heap.object(left, 3), self.heap.object(right, 3))
            && f == g
            && left != right
        {
            self.heap.set_header(left, LINK.visited());
            self.heap.set_header(right, LINK.visited());
            (left, right) = (Ref(first), Ref(second));
        }
        (left, right)
    }

    /// The commonest case: one variable applied on both sides, in cells not seen before. Gives
    /// the first arguments.
    #[inline(always)]
    fn compare_new_neutrals(&mut self, left: Ref, right: Ref) -> Option<(Ref, Ref)> {
        let header = self.heap.header(left);
        if !header.is(Kind::Rigid) || header.is_visited() || self.host.hook.is_some() {
            return None;
        }
        let arguments = self.compare_cells(left, right, application::FUNCTION)?;
        self.heap.set_header(left, header.visited());
        self.heap.set_header(right, header.visited());
        Some(arguments)
    }

    /// If two cells of one kind and length apply the same function, gives their first arguments
    /// and leaves the others as tasks.
    #[inline(always)]
    fn compare_cells(&mut self, left: Ref, right: Ref, function: usize) -> Option<(Ref, Ref)> {
        let header = self.heap.header(left);
        if header.visited() != self.heap.header(right).visited() {
            return None;
        }
        let fields = |cell| &self.heap.object(cell, 1 + header.length())[function..];
        let ([f, first, rest @ ..], [g, second, others @ ..]) = (fields(left), fields(right))
        else {
            return None;
        };
        if f != g {
            return None;
        }
        for position in (0..rest.len()).rev() {
            let pair = [rest[position], others[position]].map(Ref);
            let before = position
                .checked_sub(1)
                .map_or([*first, *second], |at| [rest[at], others[at]])
                .map(Ref);
            // The pair before is compared first, and a repetition of it has the same verdict.
            let is_repeated =
                self.is_same_thunk(pair[0], before[0]) && self.is_same_thunk(pair[1], before[1]);
            if pair[0] != pair[1] && !is_repeated {
                self.tasks.push(Task::Pair(pair[0], pair[1]));
            }
        }
        Some((Ref(*first), Ref(*second)))
    }

    /// Whether two objects are one, or closures of one node with the same captures.
    #[inline(always)]
    fn is_identical(&self, left: Ref, right: Ref, header: Header, other: Header) -> bool {
        left == right
            || (header.is_closure() && header == other && self.have_same_fields(left, right))
    }

    /// Whether two objects are one computation, as `a x` and `b x` are when `a` and `b` are shared.
    #[inline(always)]
    fn is_same_thunk(&self, left: Ref, right: Ref) -> bool {
        let header = self.heap.header(left);
        (header.is_thunk_closure() || header.is(Kind::Apply))
            && header == self.heap.header(right)
            && self.have_same_fields(left, right)
    }

    #[inline(never)]
    fn have_same_fields(&self, left: Ref, right: Ref) -> bool {
        let field = |object, field| self.heap.resolve(self.heap.field(object, field));
        (1..self.code.object_size(self.heap.header(left)))
            .all(|at| field(left, at) == field(right, at))
    }

    #[inline(never)]
    fn compare_values(&mut self, left: Ref, right: Ref) -> Result<Step, Stop> {
        if self.is_identical(left, right, self.heap.header(left), self.heap.header(right)) {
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
        if self.solver.compares_domains
            && [left, right].iter().all(|&side| self.heap.header(side).is_function())
        {
            let domains = [self.binder(left)?.1, self.binder(right)?.1];
            if !domains.contains(&Ref::NULL) {
                self.tasks.push(Task::Pair(domains[0], domains[1]));
            }
        }
        let (further, other) = (self.further_binders(left), self.further_binders(right));
        let further = &further[..further.len().min(other.len())];
        let parameters = self.parameters(function, further, |_| variable::NO_LEVEL)?;
        Ok(Step::Compare(self.open(left, &parameters)?, self.open(right, &parameters)?))
    }

    /// Compares heads, then arguments, without reducing either side itself.
    #[inline]
    pub(super) fn compare_spines(&mut self, left: Ref, right: Ref) -> Step {
        let arguments = match self.heap.header(left).kind() {
            Some(Kind::Rigid) => self.compare_cells(left, right, application::FUNCTION),
            Some(Kind::Spine) => self.compare_cells(left, right, spine::FUNCTION),
            _ => None,
        };
        match arguments {
            Some((left, right)) => Step::Compare(left, right),
            None => self.compare_chained_spines(left, right),
        }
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
            if let Some(&verdict) =
                self.solver.verdicts.get(&(left, right, self.solver.compares_domains))
            {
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
    fn visit(&mut self, value: Ref) -> bool {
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
            self.solver.verdicts.insert((left, right, self.solver.compares_domains), equal);
        }
    }
}
