//! The primitives on the naturals of the heap.

use super::core::Core;
use crate::error::Stop;
use crate::machine::heap::Ref;
use crate::term::{Large, Primitive, Small, compute_large, compute_small};

impl Core {
    /// Applies an arithmetic primitive to naturals. A unary one ignores `right`.
    #[inline]
    pub(crate) fn compute(
        &mut self,
        primitive: Primitive,
        left: Ref,
        right: Ref,
    ) -> Result<Ref, Stop> {
        let small = self.heap.small_natural(left).zip(self.heap.small_natural(right));
        match small.and_then(|(m, n)| compute_small(primitive, m, n)) {
            Some(Small::Number(number)) => self.heap.allocate_small(number),
            Some(Small::Truth(truth)) => self.boolean(truth),
            None => self.compute_large(primitive, left, right),
        }
    }

    #[cold]
    fn compute_large(&mut self, primitive: Primitive, left: Ref, right: Ref) -> Result<Ref, Stop> {
        // One of these can take as long as thousands of other steps.
        self.poll()?;
        let (m, n) = (self.heap.natural(left), self.heap.natural(right));
        let (operand_bits, most_bits) = (m.bits().max(n.bits()), self.budget.limits().natural_bits);
        self.budget.count_steps(operand_bits / 256);
        match compute_large(primitive, m, n, most_bits).ok_or(Stop::NaturalSize)? {
            Large::Number(number) => {
                self.budget.count_steps(number.bits().saturating_sub(operand_bits) / 256);
                self.heap.allocate_natural(&number, most_bits)
            }
            Large::Truth(truth) => self.boolean(truth),
        }
    }

    #[inline]
    fn boolean(&mut self, truth: bool) -> Result<Ref, Stop> {
        let node = self.code.boolean(truth);
        self.heap.allocate(self.code.header(node), &[], &[])
    }
}
