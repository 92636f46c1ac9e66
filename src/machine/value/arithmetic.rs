//! The primitives on native naturals.

use dashu_int::UBig;

use super::core::Core;
use crate::error::Stop;
use crate::machine::heap::Ref;
use crate::term::{Natural, Primitive};

/// What a primitive gives without big integers.
pub(crate) enum Small {
    Number(u64),
    Truth(bool),
}

/// `None` if the result does not fit, or the primitive is not arithmetic. A unary one ignores `n`.
#[inline(always)]
pub(crate) fn compute_small(primitive: Primitive, m: u64, n: u64) -> Option<Small> {
    Some(match primitive {
        Primitive::Successor => Small::Number(m.checked_add(1)?),
        Primitive::Predecessor => Small::Number(m.saturating_sub(1)),
        Primitive::Add => Small::Number(m.checked_add(n)?),
        Primitive::Subtract => Small::Number(m.saturating_sub(n)),
        Primitive::Multiply => Small::Number(m.checked_mul(n)?),
        Primitive::Divide => Small::Number(m.checked_div(n).unwrap_or(0)),
        Primitive::Remainder => Small::Number(m.checked_rem(n).unwrap_or(m)),
        Primitive::Equal => Small::Truth(m == n),
        Primitive::Less => Small::Truth(m < n),
        Primitive::LessOrEqual => Small::Truth(m <= n),
        Primitive::CallCc | Primitive::Continuation => return None,
    })
}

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
        if primitive == Primitive::Multiply && m.bits() + n.bits() > Natural::MAX_BITS + 1 {
            return Err(Stop::NaturalSize);
        }
        let (Natural(m), Natural(n)) = (m, n);
        let result = match primitive {
            Primitive::Successor => m + UBig::ONE,
            Primitive::Predecessor => m - UBig::ONE,
            Primitive::Add => m + n,
            Primitive::Subtract if m < n => UBig::ZERO,
            Primitive::Subtract => m - n,
            Primitive::Multiply => m * n,
            Primitive::Divide if n.is_zero() => n,
            Primitive::Divide => m / n,
            Primitive::Remainder if n.is_zero() => m,
            Primitive::Remainder => m % n,
            Primitive::Equal => return self.boolean(m == n),
            Primitive::Less => return self.boolean(m < n),
            Primitive::LessOrEqual => return self.boolean(m <= n),
            Primitive::CallCc | Primitive::Continuation => unreachable!("not arithmetic"),
        };
        self.heap.allocate_natural(&Natural(result))
    }

    #[inline]
    fn boolean(&mut self, truth: bool) -> Result<Ref, Stop> {
        let node = self.code.boolean(truth);
        self.heap.allocate(self.code.header(node), &[], &[])
    }
}
