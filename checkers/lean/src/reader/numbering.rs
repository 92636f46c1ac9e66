//! What the indices of an export stand for.

use rustc_hash::FxHashMap;

use super::record::Index;
use crate::export::push;
use crate::failure::{Failure, Result, require};

/// Exporters count upwards, but the format allows any order and any gaps.
pub(super) struct Numbering<T> {
    noun: &'static str,
    consecutive: Vec<T>,
    others: FxHashMap<Index, T>,
}

impl<T: Copy> Numbering<T> {
    /// `first` is what index 0 means without being defined.
    pub(super) fn new(noun: &'static str, first: Option<T>) -> Self {
        Self { noun, consecutive: first.into_iter().collect(), others: FxHashMap::default() }
    }

    #[inline]
    fn find(&self, index: Index) -> Option<T> {
        let near = usize::try_from(index).ok().and_then(|index| self.consecutive.get(index));
        near.or_else(|| self.others.get(&index)).copied()
    }

    #[inline]
    pub(super) fn get(&self, index: Index) -> Result<T> {
        self.find(index).ok_or_else(|| {
            Failure::rejected(format!("{} {index} is not defined on an earlier line", self.noun))
        })
    }

    pub(super) fn get_all(&self, indices: &[Index]) -> Result<Box<[T]>> {
        indices.iter().map(|&index| self.get(index)).collect()
    }

    #[inline]
    pub(super) fn define(&mut self, index: Index, meaning: T) -> Result<()> {
        require!(self.find(index).is_none(), "{} {index} is defined twice", self.noun);
        if index == self.consecutive.len() as Index {
            push(&mut self.consecutive, meaning);
        } else {
            self.others.insert(index, meaning);
        }
        Ok(())
    }
}
