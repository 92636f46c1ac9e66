//! Universe levels in a canonical form, so that equivalent levels are one number.
//!
//! A level is the maximum of some *bounds*. A bound is `k` or `u + k` if each parameter in its
//! condition is above zero, and otherwise 0. A bound is below a maximum only if it is below one
//! of its members: set the parameters of its condition to 1, its own to something huge, and the
//! rest to 0. So the bounds that no other covers are unique, and equality is decided completely.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::failure::{Failure, Result};

/// Parameters are numbered by their position in a declaration, and a condition is a bit set.
pub(crate) const MAX_PARAMETERS: usize = u64::BITS as usize;
/// Nested `imax` can make exponentially many bounds.
const MAX_BOUNDS: usize = 1 << 12;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Universe(pub(crate) u32);

impl Universe {
    /// The level of propositions.
    pub(crate) const ZERO: Self = Self(0);
    pub(crate) const ONE: Self = Self(1);

    /// The parameter at a position below [`MAX_PARAMETERS`].
    pub(crate) fn parameter(position: usize) -> Self {
        Self(2 + position as u32)
    }
}

/// It is above zero whenever its condition holds: the condition has its parameter, and without
/// one the offset is positive.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
struct Bound {
    parameter: Option<u8>,
    offset: u64,
    condition: u64,
}

impl Bound {
    fn number(offset: u64) -> Self {
        Self { parameter: None, offset, condition: 0 }
    }

    fn covers(self, other: Self) -> bool {
        self.condition & !other.condition == 0
            && match (self.parameter, other.parameter) {
                (Some(_), None) => other.offset <= self.offset + 1,
                (own, theirs) => own == theirs && other.offset <= self.offset,
            }
    }
}

fn positions(set: u64) -> impl Iterator<Item = usize> {
    let rests = std::iter::successors(Some(set), |rest| Some(rest & rest.wrapping_sub(1)));
    rests.take_while(|&rest| rest != 0).map(|rest| rest.trailing_zeros() as usize)
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Operation {
    Add(Universe, u64),
    Max(Universe, Universe),
    /// The first level where the second is above zero, and elsewhere zero.
    Guard(Universe, Universe),
}

pub(crate) struct Universes {
    bounds: Vec<Arc<[Bound]>>,
    numbers: FxHashMap<Arc<[Bound]>, Universe>,
    results: FxHashMap<Operation, Universe>,
}

impl Universes {
    pub(crate) fn new() -> Self {
        let mut universes =
            Self { bounds: Vec::new(), numbers: Default::default(), results: Default::default() };
        universes.intern(Vec::new());
        universes.intern(vec![Bound::number(1)]);
        for position in 0..MAX_PARAMETERS as u8 {
            let bound = Bound { parameter: Some(position), offset: 0, condition: 1 << position };
            universes.intern(vec![bound]);
        }
        universes
    }

    fn bounds(&self, level: Universe) -> &[Bound] {
        &self.bounds[level.0 as usize]
    }

    fn intern(&mut self, mut bounds: Vec<Bound>) -> Universe {
        bounds.sort_unstable();
        bounds.dedup();
        let is_needed =
            |bound: &Bound| !bounds.iter().any(|other| other != bound && other.covers(*bound));
        let needed = bounds.iter().copied().filter(is_needed).collect();
        *self.numbers.entry(needed).or_insert_with_key(|needed| {
            self.bounds.push(Arc::clone(needed));
            Universe(self.bounds.len() as u32 - 1)
        })
    }

    fn compute(&mut self, operation: Operation) -> Result<Universe> {
        if let Some(&known) = self.results.get(&operation) {
            return Ok(known);
        }
        let bounds: Vec<Bound> = match operation {
            Operation::Add(level, 0) => return Ok(level),
            Operation::Add(level, amount) => (self.bounds(level).iter())
                .map(|&bound| Bound { offset: bound.offset + amount, ..bound })
                .chain([Bound::number(amount)])
                .collect(),
            Operation::Max(left, right) => [self.bounds(left), self.bounds(right)].concat(),
            Operation::Guard(level, guard) => (self.bounds(level).iter())
                .flat_map(|&bound| {
                    let guarded = move |guard: &Bound| bound.condition | guard.condition;
                    let conditions = self.bounds(guard).iter().map(guarded);
                    conditions.map(move |condition| Bound { condition, ..bound })
                })
                .take(MAX_BOUNDS + 1)
                .collect(),
        };
        if bounds.len() > MAX_BOUNDS || bounds.iter().any(|bound| bound.offset > u32::MAX.into()) {
            return Err(Failure::declined(format!(
                "a universe level is limited to {MAX_BOUNDS} cases, and to offsets of 32 bits"
            )));
        }
        let result = self.intern(bounds);
        self.results.insert(operation, result);
        Ok(result)
    }

    pub(crate) fn successor(&mut self, level: Universe) -> Result<Universe> {
        self.compute(Operation::Add(level, 1))
    }

    pub(crate) fn max(&mut self, left: Universe, right: Universe) -> Result<Universe> {
        self.compute(Operation::Max(left, right))
    }

    /// Zero if `right` is, and otherwise the greater.
    pub(crate) fn impredicative_max(
        &mut self,
        left: Universe,
        right: Universe,
    ) -> Result<Universe> {
        if right == Universe::ZERO || left == Universe::ZERO || left == right {
            return Ok(right);
        }
        let guarded = self.compute(Operation::Guard(left, right))?;
        self.max(guarded, right)
    }

    pub(crate) fn is_never_zero(&self, level: Universe) -> bool {
        self.bounds(level).iter().any(|bound| bound.condition == 0)
    }

    pub(crate) fn is_at_most(&self, level: Universe, limit: Universe) -> bool {
        let is_covered = |&bound: &Bound| self.bounds(limit).iter().any(|own| own.covers(bound));
        self.bounds(level).iter().all(is_covered)
    }

    /// The level in Lean's notation.
    pub(crate) fn show(&self, level: Universe, name: impl Fn(usize) -> String) -> String {
        let bounds = self.bounds(level);
        // `u + k` is kept as two bounds: `k`, and `u + k` if `u` is above zero.
        let floor =
            bounds.iter().find(|bound| bound.condition == 0).map_or(0, |bound| bound.offset);
        let own = |bound: &Bound| bound.parameter.map_or(0, |position| 1 << position);
        let is_plain = |bound: &Bound| bound.condition == own(bound) && bound.offset <= floor;
        let is_floor_implied = (bounds.iter())
            .any(|bound| bound.parameter.is_some() && is_plain(bound) && bound.offset == floor);
        let parts = bounds.iter().filter(|bound| bound.condition != 0 || !is_floor_implied);
        let parts = parts.map(|bound| {
            let base = match (bound.parameter, bound.offset) {
                (None, offset) => offset.to_string(),
                (Some(position), 0) => name(position.into()),
                (Some(position), offset) => format!("{} + {offset}", name(position.into())),
            };
            let guards = bound.condition & !if bound.offset <= floor { own(bound) } else { 0 };
            positions(guards)
                .fold(base, |inner, guard| format!("imax {} {}", enclose(&inner), name(guard)))
        });
        let maximum =
            |left: String, right: String| format!("max {} {}", enclose(&left), enclose(&right));
        parts.reduce(maximum).unwrap_or_else(|| "0".into())
    }
}

/// A level's text as an argument.
pub(crate) fn enclose(text: &str) -> String {
    if text.contains(' ') { format!("({text})") } else { text.into() }
}
