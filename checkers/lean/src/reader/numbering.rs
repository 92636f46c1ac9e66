//! What the indices of an export stand for.

use rustc_hash::FxHashMap;

use super::record::Index;
use crate::failure::{Failure, Result, require};

/// Exporters count upwards, but the format allows any order and any gaps.
pub(super) struct Numbering<T> {
    noun: &'static str,
    /// The indices below this are not in the table, since their meanings are numbered alike.
    pub(super) skipped: Index,
    consecutive: Vec<T>,
    others: FxHashMap<Index, T>,
}

impl<T: Copy> Numbering<T> {
    /// `first` is what index 0 means without being defined.
    pub(super) fn new(noun: &'static str, first: Option<T>) -> Self {
        Self {
            noun,
            skipped: 0,
            consecutive: first.into_iter().collect(),
            others: FxHashMap::default(),
        }
    }

    #[inline]
    fn find(&self, index: Index) -> Option<T> {
        let position = usize::try_from(index.wrapping_sub(self.skipped)).ok();
        position
            .and_then(|it| self.consecutive.get(it))
            .or_else(|| self.others.get(&index))
            .copied()
    }

    #[inline]
    pub(super) fn get(&self, index: Index) -> Result<T> {
        self.find(index).ok_or_else(|| self.undefined(index))
    }

    #[cold]
    fn undefined(&self, index: Index) -> Failure {
        Failure::rejected(format!("{} {index} is not defined on an earlier line", self.noun))
    }

    pub(super) fn get_all(&self, indices: &[Index]) -> Result<Box<[T]>> {
        indices.iter().map(|&index| self.get(index)).collect()
    }

    pub(super) fn define(&mut self, index: Index, meaning: T) -> Result<()> {
        let is_new = index >= self.skipped && self.find(index).is_none();
        require!(is_new, "{} {index} is defined twice", self.noun);
        if index - self.skipped == self.consecutive.len() as Index {
            self.consecutive.push(meaning);
        } else {
            self.others.insert(index, meaning);
        }
        Ok(())
    }

    /// Defines an index whose meaning has the number `number`, with no entry if the two are equal
    /// and have been so far.
    #[inline(always)]
    pub(super) fn define_numbered(
        &mut self,
        index: Index,
        meaning: T,
        number: usize,
    ) -> Result<()> {
        let is_in_step = index == self.skipped && index == number as Index;
        if is_in_step && self.consecutive.is_empty() && self.others.is_empty() {
            self.skipped += 1;
            return Ok(());
        }
        self.define(index, meaning)
    }
}
