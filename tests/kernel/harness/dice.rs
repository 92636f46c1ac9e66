//! Choices drawn from bytes.

use arbitrary::Unstructured;

/// Once the bytes run out, every choice is the first and simplest, so shorter input makes a
/// smaller case.
pub(super) struct Dice<'a>(Unstructured<'a>);

impl<'a> Dice<'a> {
    pub(super) fn new(bytes: &'a [u8]) -> Self {
        Self(Unstructured::new(bytes))
    }

    /// Dice that will make the same choices as these.
    pub(super) fn fork(&self) -> Self {
        Self::new(self.0.peek_bytes(self.0.len()).unwrap_or_default())
    }

    pub(super) fn is_spent(&self) -> bool {
        self.0.is_empty()
    }

    pub(super) fn between(&mut self, least: usize, most: usize) -> usize {
        self.0.int_in_range(least..=most).unwrap_or(least)
    }

    pub(super) fn below(&mut self, bound: usize) -> usize {
        self.between(0, bound - 1)
    }

    pub(super) fn one_in(&mut self, odds: usize) -> bool {
        self.below(odds) == odds - 1
    }

    pub(super) fn pick<T: Clone>(&mut self, options: &[T]) -> T {
        options[self.below(options.len())].clone()
    }
}
