//! Looks for one application that two sides with different heads both unfold to.
//!
//! Conversion reduces the side of higher priority first, and may go far past the form in which the
//! other side is after an unfolding or two. If that takes long, this compares the arguments of the
//! first few forms of each side, wherever their heads agree.
//!
//! Any unfolding may be costly. So one search unfolds only its *leading* side, and of the other it
//! takes the forms that are known already. The sides lead in turn.

use super::solver::Solver;
use super::task::{Meeting, Step, Task};
use crate::error::Stop;
use crate::machine::code::Reducible;
use crate::machine::evaluate::Evaluator;
use crate::machine::heap::{Kind, Ref, spine};
use crate::machine::value::Core;

impl Solver {
    /// Answers `Compared(true)`, or `Compared(false)` if it has found nothing.
    pub(super) fn start_meeting(&mut self, forms: [Ref; 2], leader: u8) -> Step {
        self.run.tasks.push(Task::Meeting(Meeting {
            forms,
            pair: forms,
            depths: [0; 2],
            leader,
            has_swapped: false,
        }));
        Step::Compared(false)
    }

    /// Goes on to the next form of the follower, or else starts it again for the next of the leader.
    pub(super) fn next_forms(
        &mut self,
        core: &mut Core,
        evaluator: &Evaluator,
        mut meeting: Meeting,
    ) -> Result<Step, Stop> {
        let (leader, follower) = (usize::from(meeting.leader), usize::from(1 - meeting.leader));
        let depth = core.budget.tuning().search_depth as u8;
        if meeting.depths[follower] < depth
            && let Some(next) = known_form(core, meeting.forms[follower])
            && core.heap.header(next).is_value()
        {
            (meeting.forms[follower], meeting.depths[follower]) =
                (next, meeting.depths[follower] + 1);
            return Ok(self.try_forms(core, meeting));
        }
        (meeting.forms[follower], meeting.depths[follower]) = (meeting.pair[follower], 0);
        let form = core.heap.resolve(meeting.forms[leader]);
        if meeting.depths[leader] == depth || !core.heap.header(form).is(Kind::Spine) {
            return Ok(self.swap_leader(meeting));
        }
        let next = match core.reducible(core.symbol_of(form))? {
            Reducible::ByDefinition { .. } => Some(evaluator.unfold_folded(core, form)?),
            _ => known_form(core, form),
        };
        let Some(next) = next else { return Ok(self.swap_leader(meeting)) };
        meeting.depths[leader] += 1;
        self.run.tasks.push(Task::Meeting(meeting));
        Ok(Step::Peek(next))
    }

    /// The leader has no more forms. Starts again with the other side leading, unless that has led.
    fn swap_leader(&mut self, Meeting { pair, leader, has_swapped, .. }: Meeting) -> Step {
        if !has_swapped {
            let meeting = Meeting {
                forms: pair,
                pair,
                depths: [0; 2],
                leader: 1 - leader,
                has_swapped: true,
            };
            self.run.tasks.push(Task::Meeting(meeting));
        }
        Step::Compared(false)
    }

    /// Takes the next form of the leader, evaluated.
    pub(super) fn take_form(&mut self, core: &Core, mut meeting: Meeting, form: Ref) -> Step {
        meeting.forms[usize::from(meeting.leader)] = form;
        self.try_forms(core, meeting)
    }

    fn try_forms(&mut self, core: &Core, meeting: Meeting) -> Step {
        self.run.tasks.push(Task::Meeting(meeting));
        let forms @ [left, right] = meeting.forms.map(|form| core.heap.resolve(form));
        if core.have_same_head(left, right) {
            self.compare_spines(core, forms)
        } else {
            Step::Compared(false)
        }
    }
}

/// What a form has been unfolded or rewritten to, if that does not rest on the hook.
fn known_form(core: &Core, form: Ref) -> Option<Ref> {
    let (heap, form) = (&core.heap, core.heap.resolve(form));
    if !heap.header(form).is(Kind::Spine) || heap.word(form, spine::STATE) == spine::BY_HOOK {
        return None;
    }
    heap.field(form, spine::UNFOLDED).get().map(|next| heap.resolve(next))
}
