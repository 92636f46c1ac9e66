//! Takes a variable out of a value that mentions it and does not depend on it.
//!
//! A pattern variable under a binder may match only such a value. Only the parts that mention the
//! variable are forced, and the value is built again around them. Under eta, the same takes
//! `\x.f x` to `f`, so that a pattern for `f` matches both.

use smallvec::SmallVec;

use super::solver::Solver;
use super::task::{Depth, Step, Task};
use crate::error::Stop;
use crate::machine::heap::Ref;
use crate::machine::tuning::Event;
use crate::machine::value::Core;

/// A value that is being built again is held with the variable, then its head or its parameter,
/// and from here on its arguments, or its domain and body.
const PARTS: usize = 3;

impl Solver {
    pub(super) fn strengthen(
        &mut self,
        core: &mut Core,
        object: Ref,
        variable: Ref,
    ) -> Result<Step, Stop> {
        if !core.mentions(object, variable)? {
            return Ok(Step::Forced(object));
        }
        core.budget.idle()?;
        self.run.tasks.push(Task::Dissect { variable });
        Ok(Step::Force(object, Depth::Definitions))
    }

    pub(super) fn dissect(
        &mut self,
        core: &mut Core,
        value: Ref,
        variable: Ref,
    ) -> Result<Step, Stop> {
        self.blockers.meet(core, &mut self.reasons, value);
        if let Some(known) = core.recall_copy(value, variable) {
            return Ok(Step::Forced(known));
        }
        if !core.mentions(value, variable)? {
            return Ok(Step::Forced(value));
        }
        let mut parts = SmallVec::<[Ref; 8]>::new();
        let head = if core.heap.header(value).is_function() {
            let (name, domain) = core.binder(value)?;
            let parameter = core.fresh(name, domain)?;
            parts.extend([core.body(value, parameter)?, domain]);
            parameter
        } else {
            core.gather(value, |argument| parts.push(argument))
        };
        if head == variable {
            return Ok(Step::Compared(false));
        }
        let held = &mut self.run.held;
        let start = held.len();
        held.extend([value, variable, head].into_iter().chain(parts.into_iter().rev()));
        u32::try_from(held.len()).map_err(|_| Stop::HeapSize)?;
        self.next_part(core, start, start + PARTS)
    }

    pub(super) fn take_part(
        &mut self,
        core: &mut Core,
        start: u32,
        position: u32,
        part: Ref,
    ) -> Result<Step, Stop> {
        self.run.held[position as usize] = part;
        self.next_part(core, start as usize, position as usize + 1)
    }

    /// A part depends on the variable. Conversion ignores a domain, so a function just loses that.
    pub(super) fn fail_part(
        &mut self,
        core: &mut Core,
        start: u32,
        position: u32,
    ) -> Result<Step, Stop> {
        let is_function = core.heap.header(self.run.held[start as usize]).is_function();
        if is_function && (position - start) as usize == PARTS {
            return self.take_part(core, start, position, Ref::NULL);
        }
        self.run.held.truncate(start as usize);
        Ok(Step::Compared(false))
    }

    fn next_part(&mut self, core: &mut Core, start: usize, from: usize) -> Result<Step, Stop> {
        let held = &mut self.run.held;
        let [value, variable, head] = std::array::from_fn(|position| held[start + position]);
        if let Some(next) = (from..held.len()).find(|&position| !held[position].is_null()) {
            self.run.tasks.push(Task::Rebuild { start: start as u32, next: next as u32 });
            return Ok(Step::Strengthen { object: held[next], variable });
        }
        let result = match held[start + PARTS..] {
            [domain, body] if core.heap.header(value).is_function() => {
                core.abstraction(head, domain, body)?
            }
            ref arguments => core.application(head, arguments)?,
        };
        held.truncate(start);
        core.note(Event::Strengthened);
        Ok(Step::Forced(core.remember_copy(value, variable, result)))
    }

    /// Answers with the forced value that a function is the eta-expansion of, or else the function.
    pub(super) fn contract(&mut self, core: &mut Core, function: Ref) -> Result<Step, Stop> {
        core.budget.idle()?;
        let (name, domain) = core.binder(function)?;
        let variable = core.fresh(name, domain)?;
        self.run.tasks.push(Task::ContractBody { function, variable, is_contracted: false });
        Ok(Step::Force(core.body(function, variable)?, Depth::Definitions))
    }

    pub(super) fn contract_body(
        &mut self,
        core: &mut Core,
        [function, variable, body]: [Ref; 3],
        is_contracted: bool,
    ) -> Result<Step, Stop> {
        if core.heap.header(body).is_function() && !is_contracted {
            self.run.tasks.push(Task::ContractBody { function, variable, is_contracted: true });
            return self.contract(core, body);
        }
        self.blockers.meet(core, &mut self.reasons, body);
        let mut arguments = SmallVec::<[Ref; 8]>::new();
        let head = core.gather(body, |argument| arguments.push(argument));
        arguments.reverse();
        let Some(last) = arguments.pop() else { return Ok(Step::Forced(function)) };
        let rest = core.application(head, &arguments)?;
        self.run.tasks.push(Task::ContractArgument { function, variable, rest });
        Ok(Step::Compare(last, variable))
    }
}
