//! Native naturals as values.

use smallvec::SmallVec;

use super::clock::Halt;
use super::state::Graph;
use super::store::{Kind, Vertex, flag};
use super::value::NORMAL;
use crate::error::Stop;
use crate::term::{Large, Natural, Primitive, Small, compute_large, compute_small};

/// An attempt computes on naturals of this many words, and one more for each step that it has left.
const FREE_WORDS: u64 = 1 << 12;

impl<T> Graph<T> {
    /// The value of a native natural.
    pub fn natural(&mut self, number: &Natural) -> Result<Vertex, Stop> {
        if let Some(number) = number.to_u64() {
            return self.small(number);
        }
        if number.bits() > self.clock.limits.natural_bits {
            return Err(Stop::NaturalSize);
        }
        let mut bytes = number.to_le_bytes().to_vec();
        bytes.resize(bytes.len().next_multiple_of(4), 0);
        let digits = bytes.as_chunks().0.iter().map(|&digit| Vertex(u32::from_le_bytes(digit)));
        let digits: Vec<_> = digits.collect();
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
            let digits = self.store.parts(value).iter().map(|digit| digit.0.to_le_bytes());
            Natural::from_le_bytes(digits.collect::<SmallVec<[_; 8]>>().as_flattened())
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
                match self.compute_within_attempt(primitive, m, n)? {
                    Large::Number(number) => {
                        self.clock.hasten_offer(number.bits() / 8);
                        self.natural(&number)
                    }
                    Large::Truth(truth) => self.small(truth.into()),
                }
            }
        }
    }

    /// The work of an attempt may not be needed, so it gives up rather than take on a huge number.
    fn compute_within_attempt(
        &mut self,
        primitive: Primitive,
        m: Natural,
        n: Natural,
    ) -> Result<Large, Stop> {
        let (limit, clock) = (self.clock.limits.natural_bits, &mut self.clock);
        if clock.deadline == u64::MAX {
            return compute_large(primitive, m, n, limit).ok_or(Stop::NaturalSize);
        }
        let steps = clock.deadline.saturating_sub(clock.steps).saturating_add(FREE_WORDS);
        let most = usize::try_from(steps.saturating_mul(64)).map_or(limit, |bits| bits.min(limit));
        let fits = m.bits().max(n.bits()) <= most;
        fits.then(|| compute_large(primitive, m, n, most)).flatten().ok_or_else(|| {
            clock.halt = Some(Halt::Deadline);
            Stop::Fuel
        })
    }
}
