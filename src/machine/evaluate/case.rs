//! The steps of a constant that fully linked code reduces within evaluation.
//!
//! | Object | Stack | Next object | Next stack |
//! | --- | --- | --- | --- |
//! | `case` | `… t … : S`, where it tests the thunk `t` | `t` | `call case : … t … : S` |
//! | `V` | `call case : S` | `case` | `S` |
//! | `case` | `A₁ … Aₙ : S`, which a rule matches | its right side | `S` |
//! | `case` | any other | the constant, inert | the same |

use super::evaluator::Evaluator;
use super::stack::Frame;
use crate::error::Stop;
use crate::machine::code::Tag;
use crate::machine::heap::{Era, Kind, Ref};
use crate::machine::tuning::Event;
use crate::machine::value::{Arguments, Choice, Core};

/// The stack, as a case sees it.
struct Top<'a>(&'a [Frame], Era);

impl Arguments for Top<'_> {
    #[inline(always)]
    fn has(&self, count: usize) -> bool {
        let first = self.0.len().checked_sub(count);
        first.is_some_and(|first| self.0[first..].iter().all(|frame| frame.is_argument()))
    }

    #[inline(always)]
    fn get(&self, position: usize) -> Ref {
        self.1.at(self.0[self.0.len() - 1 - position].object())
    }
}

impl Evaluator {
    #[inline]
    pub(super) fn enter_case(&mut self, core: &mut Core, case: Ref) -> Result<Ref, Stop> {
        self.reserve(core, 1)?;
        let (symbol, era) = (core.symbol_of(case), core.heap.era());
        let optimizer = self.optimizer.as_mut().expect("the optimiser has made the case");
        match optimizer.choose(core, symbol, Top(&self.stack.frames, era))? {
            Choice::Evaluate { position, mut object } => {
                // A case is no thunk, so it would not become its value.
                if core.heap.header(object).is(Kind::Case) {
                    object = core.code.symbols[core.symbol_of(object)].bare;
                }
                let place = self.stack.len() - 1 - position;
                self.stack.frames[place] = Frame::new(Tag::Argument, core.heap.address(object));
                self.push(core, Tag::Call, case);
                Ok(object)
            }
            Choice::Rewrite { arity, object } => {
                core.budget.count_rewrite()?;
                core.note(Event::CaseApplied);
                self.stack.discard(arity);
                Ok(object)
            }
            Choice::Inert => {
                core.note(Event::CaseLeftInert);
                Ok(core.code.symbols[symbol].bare)
            }
        }
    }

    /// The argument has been updated with its value, so the case finds that for itself.
    #[inline]
    pub(super) fn return_to_case(&mut self, core: &mut Core, case: Ref) -> Result<Ref, Stop> {
        self.stack.discard(1);
        self.enter_case(core, case).inspect_err(|_| self.push(core, Tag::Call, case))
    }
}
