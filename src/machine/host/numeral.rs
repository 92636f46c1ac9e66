//! Counts a Church numeral as it is produced.

use super::machine::Machine;
use crate::error::Error;

use crate::machine::heap::{Kind, Ref, application};
use crate::machine::options::Unfold;
use crate::term::{Natural, Term, Terms};

impl Machine {
    /// The number that a term's normal form is, as a Church numeral or a native natural.
    ///
    /// It takes the reductions that [`normalize`](Self::normalize) would, but stores no result, so
    /// a numeral may be far larger than memory. It gives `None` at the first sign of anything else,
    /// a binder with a domain included. The term may then have no normal form at all.
    ///
    /// ```
    /// use lamrho::{Limits, Machine, Signature, Terms, syntax};
    ///
    /// let (signature, mut terms) = (Signature::new(), Terms::new());
    /// let power = syntax::parse("7 10", &signature, &mut terms)?;
    /// let mut machine = Machine::new(&signature);
    /// machine.set_limits(Limits::new().memory(8 << 20));
    /// assert_eq!(machine.count(&terms, power)?, Some(10_000_000.into()));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn count(&mut self, terms: &Terms, term: Term) -> Result<Option<Natural>, Error> {
        let root = terms.id(term);
        self.call(|machine| {
            let closure = machine.program(terms, root, machine.core.direct_mode())?;
            let value = machine.force_object(closure, Unfold::Definitions)?;
            if machine.core.heap.header(value).is(Kind::Natural) {
                return Ok(Some(machine.core.heap.natural(value)));
            }
            let count = machine.count_function(value);
            machine.account();
            machine.core.budget.note_peak();
            Ok(count?.map(Natural::from))
        })
    }

    /// Goes under two binders as read-back does, so that the counts of reductions are the same.
    fn count_function(&mut self, mut value: Ref) -> Result<Option<u64>, Error> {
        let mut serials = Vec::new();
        while serials.len() < 2 {
            let core = &mut self.core;
            let ((name, domain), further) = (core.binder(value)?, core.further_binders(value));
            let is_plain_function = core.heap.header(value).is_function() && domain.is_null();
            if !is_plain_function || serials.len() + further.len() > 1 {
                return Ok(None);
            }
            let depth = serials.len() as u32;
            let parameters =
                core.parameters((name, [Ref::NULL; 2]), &further, |position| depth + position)?;
            serials.extend(parameters.iter().map(|&parameter| core.serial(parameter)));
            let body = core.open(core.direct_mode(), value, &parameters)?;
            value = self.force_object(body, Unfold::Definitions)?;
        }
        self.count_applications(value, serials[0], serials[1])
    }

    /// The two variables are known by their serials, which a collection does not change.
    fn count_applications(
        &mut self,
        mut value: Ref,
        successor: u64,
        zero: u64,
    ) -> Result<Option<u64>, Error> {
        let (mut count, stretch) = (0, self.core.budget.tuning().poll_interval);
        loop {
            if self.is_variable(value, zero) {
                return Ok(Some(count));
            }
            let (heap, shape) = (&self.core.heap, self.core.heap.header(value));
            if !shape.is(Kind::Rigid) || shape.length() != application::ARGUMENTS {
                return Ok(None);
            }
            let head = heap.resolve(heap.field(value, application::FUNCTION));
            if !self.is_variable(head, successor) {
                return Ok(None);
            }
            // The applications that are there already need no forcing. They may be a cycle, so a
            // long stretch of them counts as steps, and ends in a look at the limits.
            let heap = &mut self.core.heap;
            let end = count + stretch as u64;
            let rest = loop {
                count += 1;
                let (rest, header) =
                    heap.inspect_neutral(heap.field(value, application::ARGUMENTS));
                if header != shape
                    || heap.field(rest, application::FUNCTION) != head
                    || count == end
                {
                    break rest;
                }
                value = rest;
            };
            if count == end {
                self.core.budget.count_steps(stretch);
            }
            if self.core.budget.tick() || count == end {
                self.poll()?;
            }
            value = self.force_object(rest, Unfold::Definitions)?;
        }
    }

    #[inline]
    fn is_variable(&self, value: Ref, serial: u64) -> bool {
        self.core.heap.header(value).is(Kind::Variable) && self.core.serial(value) == serial
    }
}
