//! Interned names of binders and free variables.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

/// A position in a [`Names`] table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Name(pub(crate) u32);

impl Name {
    /// The empty name, which every table has.
    pub(crate) const ANONYMOUS: Self = Self(0);

    /// The place among the names that are not empty.
    #[inline]
    pub(crate) fn position(self) -> Option<usize> {
        (self.0 as usize).checked_sub(1)
    }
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

fn hash(text: &str) -> u32 {
    FxBuildHasher.hash_one(text) as u32
}

impl Names {
    pub(crate) fn intern(&mut self, text: &str) -> Name {
        self.find(text).unwrap_or_else(|| {
            let name = self.append(text);
            if let Some(earlier) = self.latest_by_hash.insert(hash(text), name) {
                self.entries[name.0 as usize - 1].1 = earlier;
            }
            name
        })
    }

    /// The name that [`intern`](Self::intern) has given to a text.
    #[inline]
    pub(crate) fn find(&self, text: &str) -> Option<Name> {
        if text.is_empty() {
            return Some(Name::ANONYMOUS);
        }
        let mut candidate = *self.latest_by_hash.get(&hash(text))?;
        while self.text(candidate) != text {
            candidate = self.entries[candidate.position()?].1;
        }
        Some(candidate)
    }

    /// A name that takes no hashing, and that [`find`](Self::find) does not know.
    #[inline]
    pub(crate) fn append(&mut self, text: &str) -> Name {
        if text.is_empty() {
            return Name::ANONYMOUS;
        }
        let name = Name(u32::try_from(self.len()).expect("fewer than 2^32 names"));
        self.text.push_str(text);
        self.entries.push((self.text.len(), Name::ANONYMOUS));
        name
    }

    #[inline]
    pub(crate) fn text(&self, name: Name) -> &str {
        let end = |name: usize| name.checked_sub(1).map_or(0, |position| self.entries[position].0);
        &self.text[end((name.0 as usize).saturating_sub(1))..end(name.0 as usize)]
    }

    /// Whether a name, which may be of another table, has this text in this one.
    #[inline]
    pub(crate) fn spells(&self, name: Name, text: &str) -> bool {
        (name.0 as usize) < self.len() && self.text(name) == text
    }

    /// One more than the highest name.
    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.entries.len() + 1
    }

    /// About the memory in use.
    pub(crate) fn bytes(&self) -> usize {
        self.text.capacity() + 16 * (self.entries.capacity() + self.latest_by_hash.capacity())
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
