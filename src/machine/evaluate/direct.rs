//! The steps at a spine that the loop leaves to safe code in the direct mode.

use smallvec::SmallVec;

use super::evaluator::Evaluator;
use crate::error::Stop;
use crate::machine::code::{Case, Reducible, Tag};
use crate::machine::heap::{Ref, spine};
use crate::machine::tuning::Event;
use crate::machine::value::{Core, Pause};

impl Evaluator {
    /// As [`rare_step`](Self::rare_step).
    pub(super) fn enter_spine(
        &mut self,
        core: &mut Core,
        spine: Ref,
    ) -> Result<Option<Ref>, Pause> {
        let symbol = core.symbol_of(spine);
        let head = *core.code.rules().head(symbol);
        let Some(reducible) = head.reducible else {
            // Now that the symbol is known, the loop may have a rule for it.
            core.reducible(symbol)?;
            return Ok(Some(spine));
        };
        if matches!(reducible, Reducible::ByDefinition { .. }) || core.heap.is_reduced(spine) {
            return Ok(Some(self.follow(core, spine)?));
        }
        let missing = match head.longest.saturating_sub(core.count(spine)) {
            0 => return Err(Pause::Question),
            missing => missing as usize,
        };
        // An earlier rule could apply once there are more arguments, so none applies to fewer.
        if self.stack.arguments(missing).len() < missing {
            return Ok(self.return_spine(core, spine)?);
        }
        if core.count(spine) > 0 && !matches!(head.case, Case::None) {
            return Ok(Some(self.unload(core, spine)?));
        }
        // The matcher gets just the arguments that a rule could take.
        core.note(Event::CaseLeftToMatcher);
        Ok(Some(self.extend(core, spine, missing)?))
    }

    /// Hands a spine to the top frame as a value. Gives the next object, unless that frame was the
    /// barrier.
    pub(super) fn return_spine(
        &mut self,
        core: &mut Core,
        spine: Ref,
    ) -> Result<Option<Ref>, Stop> {
        let top = self.stack.top();
        let next = match top.tag() {
            Tag::Argument => {
                return self.extend(core, spine, core.budget.tuning().arguments).map(Some);
            }
            Tag::UPDATE => {
                core.heap.redirect(core.heap.at(top.object()), spine);
                Some(spine)
            }
            Tag::Call => Some(core.heap.at(top.object())),
            Tag::Boundary => None,
        };
        self.stack.discard(1);
        Ok(next)
    }

    /// Moves at most so many arguments from the stack into a longer spine.
    pub(super) fn extend(&mut self, core: &mut Core, spine: Ref, most: usize) -> Result<Ref, Stop> {
        let frames = self.stack.arguments(most).iter().rev();
        let arguments: SmallVec<[Ref; 16]> =
            frames.map(|frame| core.heap.at(frame.object())).collect();
        let longer = core.longer_spine(spine, &arguments)?;
        self.stack.discard(arguments.len());
        Ok(longer)
    }

    /// Moves a spine's own arguments to the stack, and gives what it extends.
    fn unload(&mut self, core: &Core, spine: Ref) -> Result<Ref, Stop> {
        self.reserve(core, core.heap.header(spine).length())?;
        for argument in core.heap.references(spine, spine::ARGUMENTS).rev() {
            self.push(core, Tag::Argument, argument);
        }
        Ok(core.heap.field(spine, spine::FUNCTION))
    }
}
