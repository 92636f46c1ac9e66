//! Comparing two applications of constants that reduce, which can be done in three ways.
//!
//! Any of them may take for ever, or fail, where another is quick. So they [take turns](super::schedule).

use smallvec::SmallVec;

use super::solver::Solver;
use super::task::{Depth, Step, Task};
use super::turn::{Allotment, Choice, Goal, Turn, Way};
use super::verdicts::Verdict;
use crate::error::Stop;
use crate::machine::budget::Effort;
use crate::machine::code::{Form, Mode};
use crate::machine::heap::{Kind, Ref};
use crate::machine::tuning::Event;
use crate::machine::value::Core;

impl Way {
    /// The length of its turn in a cycle, in parts. The ways that always decide get more. A direct
    /// reduction takes the least time by far, so that way gets more still once the others have failed.
    fn parts(self, cycle: u8) -> u64 {
        match self {
            Self::Meet => 1,
            Self::Unfold => 4,
            Self::Direct => 8 << cycle.min(4),
        }
    }
}

impl Choice {
    /// With one head, the arguments come first.
    fn way(&self) -> Way {
        match (self.turn.unwrap_or(0) % 3, self.has_one_head) {
            (0, true) | (1, false) => Way::Meet,
            (0 | 1, _) => Way::Unfold,
            _ => Way::Direct,
        }
    }

    /// Whether another way might succeed if this one fails.
    pub(super) fn has_other_hope(&self) -> bool {
        self.has_one_head || self.way() != Way::Unfold
    }

    /// Whether its heads differ, and it is reducing them.
    fn is_on_heads(&self) -> bool {
        !self.has_one_head && self.way() != Way::Meet
    }
}

impl Solver {
    /// Starts on two values that both reduce.
    #[inline]
    pub(super) fn choose_way(
        &mut self,
        core: &mut Core,
        pair: [Ref; 2],
        has_one_head: bool,
    ) -> Result<Step, Stop> {
        let current = self.run.schedule.current;
        if current.is_direct {
            return Ok(self.force_side(pair, 0, Depth::Definitions));
        }
        // An earlier choice may have led here.
        if !has_one_head
            && self.open_choice().is_some_and(|choice| choice.is_on_heads() && !choice.has_heads)
        {
            return Ok(Step::Reduce(pair[0], pair[1]));
        }
        let (tuning, schedule) = (core.budget.tuning(), &mut self.run.schedule);
        let mut part = tuning.first_turn;
        if !has_one_head && self.run.turns.is_empty() {
            // In a long comparison, the search for a common form gets less and less time at first.
            part = (part / (1 + schedule.head_choices / tuning.head_choices))
                .max(part.min(tuning.least_turn / 2))
                .max(1);
            schedule.head_choices += 1;
        }
        let turn = (!has_one_head || current.share.is_none()).then_some(0);
        let (copies, part) = ([Ref::NULL; 2], current.part.max(part as u64));
        self.start_way(
            core,
            Choice {
                pair,
                copies,
                turn,
                part,
                has_one_head,
                is_lasting: has_one_head,
                has_heads: false,
            },
        )
    }

    /// The choice that has led to the current pair, if one has and no other task waits for it.
    #[inline]
    fn open_choice(&mut self) -> Option<&mut Choice> {
        match (self.run.tasks.last(), self.run.turns.last_mut()) {
            (Some(Task::Turn), Some(Turn { goal: Goal::Choice(choice), .. })) => Some(choice),
            _ => None,
        }
    }

    /// A side of the current pair is stuck, or the heads are the same. A choice that has led here
    /// lets go of what it has computed, and ends unless it is lasting.
    #[inline]
    pub(super) fn reach_heads(&mut self, core: &mut Core) {
        let Some(choice) = self.open_choice() else { return };
        if choice.way() == Way::Direct {
            choice.copies = [Ref::NULL; 2];
        }
        choice.has_heads = true;
        if choice.is_on_heads() && !choice.is_lasting {
            self.run.tasks.pop();
            self.leave_turn(core);
        }
    }

    #[inline(always)]
    fn start_way(&mut self, core: &mut Core, mut choice: Choice) -> Result<Step, Stop> {
        let (schedule, way) = (&mut self.run.schedule, choice.way());
        let (tuning, mut share) = (core.budget.tuning(), schedule.current.share);
        let mut inner_part = schedule.current.part;
        let length = match choice.turn {
            Some(turn) => {
                let part = choice.part.saturating_mul(1 << (2 * (turn / 3)).min(40)).min(1 << 52);
                inner_part = inner_part.max(part / 4);
                if choice.has_one_head {
                    (share, schedule.spent_shares) = (Some(part / 2), 0);
                }
                part * way.parts(turn / 3)
            }
            None => {
                (share.unwrap_or(0) / (schedule.spent_shares + 1)).max(tuning.least_turn as u64)
            }
        };
        let ends = schedule.current.ends.min(core.budget.effort().after(length));
        choice.has_heads = false;
        if core.budget.when(way == Way::Direct, Event::ComparedDirectly) {
            // The heads may come long before the other ways would have found a common form.
            choice.is_lasting |= length >= core.budget.tuning().first_turn as u64 * way.parts(0);
            if choice.copies[0].is_null() {
                choice.copies = [copy(core, choice.pair[0])?, copy(core, choice.pair[1])?];
            }
        }
        self.begin_turn(
            core,
            Goal::Choice(choice),
            Allotment { ends, share, part: inner_part, is_direct: way == Way::Direct },
        )?;
        Ok(match way {
            Way::Meet if choice.has_one_head => self.compare_spines(core, choice.pair),
            Way::Meet => self.start_meeting(choice.pair, choice.turn.unwrap_or(0) / 3 % 2),
            Way::Unfold => Step::Reduce(choice.pair[0], choice.pair[1]),
            // Either side may be the quick one, so they go first in turn.
            Way::Direct => {
                let bare = choice.pair.iter().position(|&side| core.heap.is_bare(side));
                let first = (bare.unwrap_or(0) + usize::from(choice.turn.unwrap_or(0) / 3)) % 2;
                self.force_side(choice.copies, first, Depth::Definitions)
            }
        })
    }

    /// A side has been forced. If a direct way finds it to be a small normal form, the choice is over.
    /// A form that the two have in common could then save little of the work on the other.
    #[inline]
    pub(super) fn take_side(&mut self, core: &mut Core, value: Ref) {
        if self.run.schedule.current.is_direct
            && self.open_choice().is_some_and(|choice| !choice.has_heads)
            && is_small(core, value)
        {
            self.run.tasks.pop();
            self.leave_turn(core);
        }
    }

    /// A way has reached a verdict. Different arguments prove nothing.
    #[inline]
    pub(super) fn finish_way(
        &mut self,
        core: &mut Core,
        choice: Choice,
        equal: bool,
    ) -> Result<Step, Stop> {
        match (choice.way(), equal) {
            (Way::Meet, false) if choice.has_one_head => {
                Ok(Step::Reduce(choice.pair[0], choice.pair[1]))
            }
            (Way::Meet, false) => self.next_way(core, choice, false),
            (way, _) => {
                core.budget.when(way == Way::Meet && !choice.has_one_head, Event::CommonFormFound);
                Ok(Step::Compared(equal))
            }
        }
    }

    /// Ends a direct turn early if it is filling the memory.
    #[inline]
    pub(super) fn watch_memory(&mut self, core: &mut Core) {
        if self.run.schedule.current.is_direct && is_memory_short(core) {
            self.run.schedule.current.ends = core.budget.effort();
            self.set_alarm(core);
        }
    }

    /// A way has used up its time, or `has_failed` with an error.
    #[cold]
    pub(super) fn next_way(
        &mut self,
        core: &mut Core,
        choice: Choice,
        has_failed: bool,
    ) -> Result<Step, Stop> {
        let [left, right] = choice.pair;
        if has_failed && choice.has_one_head && choice.way() == Way::Meet {
            self.verdicts.insert(choice.pair, Verdict::ArgumentsFail);
            return Ok(Step::Reduce(left, right));
        }
        match choice.turn {
            // A collection has put its result in the place of a side, so it has no arguments left.
            Some(_) if choice.has_one_head && !core.have_same_head(left, right) => {
                Ok(Step::Compare(left, right))
            }
            Some(turn) => {
                core.note(Event::TurnEnded);
                let after = |turn: u8| turn.checked_add(1).unwrap_or(u8::MAX - 5);
                let next = Choice { turn: Some(after(turn)), ..choice };
                // It repeats the work of the other ways, so at every depth it would multiply.
                let is_outermost =
                    self.run.turns.is_empty() && self.run.schedule.outer_ends == Effort::NEVER;
                if next.way() == Way::Direct && (!is_outermost || is_memory_short(core)) {
                    return self.start_way(
                        core,
                        Choice { turn: Some(after(after(turn))), copies: [Ref::NULL; 2], ..choice },
                    );
                }
                self.start_way(core, next)
            }
            None => {
                core.note(Event::ShareSpent);
                self.run.schedule.spent_shares += 1;
                Ok(Step::Reduce(left, right))
            }
        }
    }
}

/// A direct turn fills memory fast, and running out would end the other ways too.
fn is_memory_short(core: &Core) -> bool {
    core.budget.memory() > core.budget.limits().memory / 8
}

/// Whether a forced value is a leaf, or a function that only picks one of its arguments.
fn is_small(core: &Core, value: Ref) -> bool {
    let header = core.heap.header(value);
    if !header.is_function_closure() {
        return core.heap.is_bare(value) || header.is(Kind::Natural) || header.is(Kind::Variable);
    }
    let mut node = header.node();
    while let Form::Lambda { body, .. } = core.code.form(node) {
        node = body;
    }
    core.code.is_closed(header.node()) && matches!(core.code.form(node), Form::Variable(_))
}

/// A direct thunk for the same application. Evaluating the spine itself would leave it pointing
/// past the forms that the other ways look at.
fn copy(core: &mut Core, side: Ref) -> Result<Ref, Stop> {
    if !core.heap.header(side).is(Kind::Spine) {
        return Ok(side);
    }
    let mut arguments = SmallVec::<[Ref; 8]>::new();
    let head = core.gather(side, |argument| arguments.push(argument));
    arguments.reverse();
    core.application_in(Mode::Direct, head, &arguments)
}
