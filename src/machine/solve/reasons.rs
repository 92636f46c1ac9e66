//! Why spines are stuck, so that a change to a constant wakes only those that were stuck on it.
//!
//! A reason is a set of symbols: one symbol, or the union of two reasons. It holds until one of its
//! symbols changes. A spine that matches no rule records the reason in one word.

use rustc_hash::FxHashMap;

use crate::machine::code::Symbol;
use crate::machine::heap::{occupied, spine};

/// A number that is given out once. 0 is a reason that never holds.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Reason(pub(super) u32);

pub(super) struct Reasons {
    /// The number of the first reason in the two vectors. All before it have been forgotten.
    first: u32,
    holds: Vec<bool>,
    /// The unions that each reason is a half of.
    unions_of: Vec<Vec<Reason>>,
    unions: FxHashMap<[Reason; 2], Reason>,
    /// Each holds, or is 0.
    by_symbol: Vec<Reason>,
    anything: Reason,
}

impl Reasons {
    pub(super) fn new() -> Self {
        let (holds, unions_of, unions, by_symbol, anything) = Default::default();
        Self { first: 1, holds, unions_of, unions, by_symbol, anything }
    }

    pub(super) fn len(&self) -> usize {
        self.holds.len()
    }

    #[inline]
    pub(super) fn holds(&self, reason: Reason) -> bool {
        self.holds.get(reason.0.wrapping_sub(self.first) as usize) == Some(&true)
    }

    /// That a symbol has gained no meaning and no rule.
    #[inline(always)]
    pub(super) fn symbol(&mut self, symbol: Symbol) -> Reason {
        let known = self.by_symbol.get(symbol.0 as usize).copied().unwrap_or_default();
        if known == Reason::default() { self.add_symbol(symbol.0 as usize) } else { known }
    }

    #[cold]
    fn add_symbol(&mut self, position: usize) -> Reason {
        self.by_symbol.resize(self.by_symbol.len().max(position + 1), Reason::default());
        self.by_symbol[position] = self.add();
        self.by_symbol[position]
    }

    /// That no symbol has. It stands in for reasons that are not known.
    pub(super) fn anything(&mut self) -> Reason {
        if !self.holds(self.anything) {
            self.anything = self.add();
        }
        self.anything
    }

    pub(super) fn union(&mut self, left: Reason, right: Reason) -> Reason {
        if !self.holds(left) || !self.holds(right) {
            return Reason::default();
        }
        let halves = [left.min(right), left.max(right)];
        if left == right || halves.contains(&self.anything) {
            return if left == right { left } else { self.anything };
        }
        if let Some(&union) = self.unions.get(&halves) {
            return union;
        }
        let union = self.add();
        halves.iter().for_each(|half| self.unions_of[(half.0 - self.first) as usize].push(union));
        self.unions.insert(halves, union);
        union
    }

    #[cold]
    fn add(&mut self) -> Reason {
        let number = u64::from(self.first) + self.len() as u64;
        assert!(number < u64::from(spine::DIRECT), "fewer than 2^32 reasons");
        self.holds.push(true);
        self.unions_of.push(Vec::new());
        Reason(number as u32)
    }

    /// Ends the reasons that have this symbol.
    pub(super) fn end(&mut self, symbol: Symbol) {
        let own = self.by_symbol.get_mut(symbol.0 as usize).map(std::mem::take);
        let mut ended: Vec<Reason> = own.into_iter().chain([self.anything]).collect();
        while let Some(reason) = ended.pop() {
            if self.holds(reason) {
                let position = (reason.0 - self.first) as usize;
                self.holds[position] = false;
                ended.append(&mut self.unions_of[position]);
            }
        }
    }

    /// Ends every reason.
    pub(super) fn forget(&mut self) {
        *self = Self { first: self.first + self.len() as u32, ..Self::new() };
    }

    pub(super) fn bytes(&self) -> usize {
        occupied(&self.unions_of) + 40 * self.unions.capacity()
    }
}
