//! Interned names of binders and free variables.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

/// A position in a [`Names`] table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Name(pub(crate) u32);

impl Name {
    /// The empty name, which every table has.
    pub(crate) const ANONYMOUS: Self = Self(0);
}

/// Gives equal texts equal [`Name`]s. No name has an allocation of its own, and growing the table
/// reads no text.
#[derive(Debug, Default)]
pub(crate) struct Names {
    /// All the texts, one after another.
    text: String,
    /// Where the text of `Name(n + 1)` ends, and the name before it with the same hash.
    entries: Vec<(usize, Name)>,
    latest_by_hash: FxHashMap<u32, Name>,
}

impl Names {
    pub(crate) fn intern(&mut self, text: &str) -> Name {
        if text.is_empty() {
            return Name::ANONYMOUS;
        }
        let hash = FxBuildHasher.hash_one(text) as u32;
        let latest = self.latest_by_hash.get(&hash).copied().unwrap_or(Name::ANONYMOUS);
        let mut candidate = latest;
        while candidate != Name::ANONYMOUS {
            if self.text(candidate) == text {
                return candidate;
            }
            candidate = self.entries[candidate.0 as usize - 1].1;
        }
        let name = Name(u32::try_from(self.len()).expect("fewer than 2^32 distinct names"));
        self.text.push_str(text);
        self.entries.push((self.text.len(), latest));
        self.latest_by_hash.insert(hash, name);
        name
    }

    #[inline]
    pub(crate) fn text(&self, name: Name) -> &str {
        let end = |name: usize| name.checked_sub(1).map_or(0, |position| self.entries[position].0);
        &self.text[end((name.0 as usize).saturating_sub(1))..end(name.0 as usize)]
    }

    /// One more than the highest name.
    pub(crate) fn len(&self) -> usize {
        self.entries.len() + 1
    }

    /// About the memory in use.
    pub(crate) fn bytes(&self) -> usize {
        self.text.capacity() + 32 * self.entries.capacity()
    }

    pub(crate) fn clear(&mut self) {
        self.text.clear();
        self.entries.clear();
        self.latest_by_hash.clear();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_whose_hashes_collide_stay_apart() {
        let mut names = Names::default();
        let texts: Vec<String> = (0..400_000_u64).map(|n| format!("x{}", n * n * n)).collect();
        let interned: Vec<Name> = texts.iter().map(|text| names.intern(text)).collect();
        assert!(names.latest_by_hash.len() < texts.len(), "no hashes collided");
        for (text, name) in texts.iter().zip(interned) {
            assert_eq!((names.intern(text), names.text(name)), (name, text.as_str()));
        }
    }
}
