//! Takes a value whose head is a constant on to weak head form.

use smallvec::SmallVec;

use super::{Step, Task};
use crate::error::{Error, Stop};
use crate::machine::code::NodeId;
use crate::machine::heap::{Kind, Ref, spine};
use crate::machine::symbols::Meaning;
use crate::machine::{Machine, Unfold};

impl Machine {
    pub(super) fn force_step(&mut self, object: Ref, unfold: Unfold) -> Result<Step, Error> {
        let value = self.evaluate_object(object)?;
        if !self.heap.header(value).is(Kind::Spine) || self.is_inert(value) {
            return Ok(Step::Forced(value));
        }
        match self.meaning(self.symbol_of(value))? {
            Meaning::Opaque => {
                self.heap.set_word(value, spine::STUCK, self.symbols.epoch);
                Ok(Step::Forced(value))
            }
            Meaning::Defined { .. } if unfold == Unfold::Nothing => Ok(Step::Forced(value)),
            Meaning::Defined { body, .. } => {
                Ok(Step::Force(self.unfold_spine(value, body)?, unfold))
            }
            Meaning::Primitive(primitive) if primitive.is_control() => {
                Err(self.refuse_primitive(primitive))
            }
            _ => self.rewrite_step(value, unfold),
        }
    }

    /// What a spine unfolds to, when its head is defined as `body`. Each spine that it extends
    /// gets its own unfolding, so their other users share the work.
    pub(crate) fn unfold_spine(&mut self, spine: Ref, body: NodeId) -> Result<Ref, Stop> {
        let known = self.heap.field(spine, spine::UNFOLDED);
        if known != Ref::NULL {
            self.budget.idle()?;
            return Ok(known);
        }
        self.budget.count_unfolding()?;
        let mut chain = SmallVec::<[Ref; 4]>::new();
        let mut link = spine;
        while link != Ref::NULL && self.heap.field(link, spine::UNFOLDED) == Ref::NULL {
            chain.push(link);
            link = self.heap.field(link, spine::FUNCTION);
        }
        let mut unfolded = match link {
            Ref::NULL => self.top_closure(body)?,
            _ => self.heap.field(link, spine::UNFOLDED),
        };
        for &link in chain.iter().rev() {
            unfolded = self.reapply(unfolded, link)?;
            self.heap.set_word(link, spine::UNFOLDED, unfolded.0);
        }
        Ok(unfolded)
    }

    /// `function` applied to the arguments that `spine` adds to its prefix.
    fn reapply(&mut self, function: Ref, spine: Ref) -> Result<Ref, Stop> {
        let arguments =
            SmallVec::<[u32; 16]>::from_slice(self.heap.fields(spine, spine::ARGUMENTS));
        self.application(function, &arguments)
    }

    /// A spine whose head has rules, is a primitive or is a host function.
    fn rewrite_step(&mut self, spine: Ref, unfold: Unfold) -> Result<Step, Error> {
        let known = self.heap.field(spine, spine::UNFOLDED);
        if known != Ref::NULL {
            self.budget.idle()?;
            return Ok(Step::Force(known, unfold));
        }
        let count = self.count(spine) as usize;
        let own = self.heap.header(spine).length() - spine::FUNCTION;
        if count == 0 || count - own < self.symbols[self.symbol_of(spine)].rules.longest {
            return self.start_match(spine, unfold);
        }
        // The prefix has all that any rule needs. It may be shared, so it is rewritten first.
        let (prefix, is_intact) = self.prefix(spine);
        let function = if is_intact { self.heap.field(prefix, spine::UNFOLDED) } else { prefix };
        if function != Ref::NULL {
            self.budget.idle()?;
            let result = self.reapply(function, spine)?;
            self.overwrite(spine, result);
            Ok(Step::Force(result, unfold))
        } else if self.is_inert(prefix) {
            self.heap.set_word(spine, spine::STUCK, self.symbols.epoch);
            Ok(Step::Forced(spine))
        } else {
            self.tasks.push(Task::Retry(spine, unfold));
            Ok(Step::Force(prefix, Unfold::Nothing))
        }
    }
}
