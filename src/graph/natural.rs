//! Native naturals as values.

use smallvec::SmallVec;

use super::state::Graph;
use super::store::{Kind, Vertex, flag};
use super::value::NORMAL;
use crate::error::Stop;
use crate::term::{Large, Natural, Primitive, Small, compute_large, compute_small};

impl<T> Graph<T> {
    /// The value of a native natural.
    pub fn natural(&mut self, number: &Natural) -> Result<Vertex, Stop> {
        if let Some(number) = number.to_u64() {
            return self.small(number);
        }
        if number.bits() > self.clock.limits.natural_bits {
            return Err(Stop::NaturalSize);
        }
        let digit =
            |bytes: &[u8]| bytes.iter().rfold(0, |digit, &byte| digit << 8 | u32::from(byte));
        let digits: Vec<_> = number.to_le_bytes().chunks(4).map(digit).map(Vertex).collect();
        self.with_digits(&digits)
    }

    /// The same, for one that fits a word.
    pub fn small(&mut self, number: u64) -> Result<Vertex, Stop> {
        self.with_digits(&[Vertex(number as u32), Vertex((number >> 32) as u32)])
    }

    #[inline(always)]
    fn with_digits(&mut self, digits: &[Vertex]) -> Result<Vertex, Stop> {
        self.work(digits.len())?;
        self.store.intern(Kind::Natural, digits, 0..0, |_| (0, NORMAL | flag::RIGID))
    }

    /// The number that a value is, as it stands.
    pub fn as_natural(&self, value: Vertex) -> Option<Natural> {
        (self.store.kind(value) == Kind::Natural).then(|| {
            let bytes = self.store.parts(value).iter().flat_map(|digit| digit.0.to_le_bytes());
            Natural::from_le_bytes(&bytes.collect::<SmallVec<[u8; 32]>>())
        })
    }

    /// The same, if it fits a word.
    #[inline]
    pub fn as_small(&self, value: Vertex) -> Option<u64> {
        match *self.store.parts(value) {
            [low, high] if self.store.kind(value) == Kind::Natural => {
                Some(u64::from(high.0) << 32 | u64::from(low.0))
            }
            _ => None,
        }
    }

    /// Applies an arithmetic primitive to two naturals. One that takes a single operand ignores
    /// `right`, and a test gives 1 for true and 0 for false.
    ///
    /// # Panics
    ///
    /// If an operand is not a natural as it stands, or the primitive is not arithmetic.
    pub fn compute(
        &mut self,
        primitive: Primitive,
        left: Vertex,
        right: Vertex,
    ) -> Result<Vertex, Stop> {
        let small = self.as_small(left).zip(self.as_small(right));
        match small.and_then(|(m, n)| compute_small(primitive, m, n)) {
            Some(Small::Number(number)) => self.small(number),
            Some(Small::Truth(truth)) => self.small(truth.into()),
            None => {
                let [m, n] = [left, right].map(|it| self.as_natural(it).expect("it is a natural"));
                self.work((m.bits() + n.bits()) / 32)?;
                let result = compute_large(primitive, m, n, self.clock.limits.natural_bits);
                match result.ok_or(Stop::NaturalSize)? {
                    Large::Number(number) => self.natural(&number),
                    Large::Truth(truth) => self.small(truth.into()),
                }
            }
        }
    }
}
