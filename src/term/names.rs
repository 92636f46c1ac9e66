//! Interned names of binders and free variables.

use std::hash::BuildHasher;
use std::mem;

use rustc_hash::FxBuildHasher;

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
    /// Where the text of `Name(n + 1)` ends.
    ends: Vec<usize>,
    /// A hash table with linear probing, at most half full. With many names a lookup waits for
    /// memory, once here and twice in the standard table.
    slots: Vec<Slot>,
    interned: usize,
}

/// A name and the hash of its text. It is vacant if the name is anonymous.
#[derive(Clone, Copy, Debug)]
struct Slot {
    hash: u32,
    name: Name,
}

const VACANT: Slot = Slot { hash: 0, name: Name::ANONYMOUS };

/// Its high bits choose the slot, so that growing the table goes through memory in order.
fn hash(text: &str) -> u32 {
    const GOLDEN_RATIO: u64 = 0x9e37_79b9_7f4a_7c15;
    (FxBuildHasher.hash_one(text).wrapping_mul(GOLDEN_RATIO) >> 32) as u32
}

impl Names {
    pub(crate) fn intern(&mut self, text: &str) -> Name {
        if text.is_empty() {
            return Name::ANONYMOUS;
        }
        if 2 * self.interned >= self.slots.len() {
            self.grow();
        }
        let hash = hash(text);
        let place = self.place(hash, |name| self.text(name) == text);
        if self.slots[place].name == Name::ANONYMOUS {
            self.slots[place] = Slot { hash, name: self.append(text) };
            self.interned += 1;
        }
        self.slots[place].name
    }

    /// The name that [`intern`](Self::intern) gives to a text, unless it would be new.
    pub(crate) fn find(&self, text: &str) -> Option<Name> {
        let name = match self.interned {
            0 => Name::ANONYMOUS,
            _ => self.slots[self.place(hash(text), |name| self.text(name) == text)].name,
        };
        (name != Name::ANONYMOUS || text.is_empty()).then_some(name)
    }

    /// The slot of the wanted name, or else the vacant one where it belongs.
    #[inline]
    fn place(&self, hash: u32, is_wanted: impl Fn(Name) -> bool) -> usize {
        let mut place = ((u64::from(hash) * self.slots.len() as u64) >> 32) as usize;
        loop {
            let slot = self.slots[place];
            if slot.name == Name::ANONYMOUS || (slot.hash == hash && is_wanted(slot.name)) {
                return place;
            }
            place = (place + 1) & (self.slots.len() - 1);
        }
    }

    #[cold]
    fn grow(&mut self) {
        if self.slots.is_empty() {
            return self.slots.resize(32, VACANT);
        }
        let larger = vec![VACANT; 2 * self.slots.len()];
        for slot in mem::replace(&mut self.slots, larger) {
            if slot.name != Name::ANONYMOUS {
                let place = self.place(slot.hash, |_| false);
                self.slots[place] = slot;
            }
        }
    }

    /// A name that takes no hashing, and that [`find`](Self::find) does not know.
    #[inline]
    pub(crate) fn append(&mut self, text: &str) -> Name {
        if text.is_empty() {
            return Name::ANONYMOUS;
        }
        let name = Name(u32::try_from(self.len()).expect("fewer than 2^32 names"));
        self.text.push_str(text);
        self.ends.push(self.text.len());
        name
    }

    #[inline]
    pub(crate) fn text(&self, name: Name) -> &str {
        let end = |name: usize| name.checked_sub(1).map_or(0, |position| self.ends[position]);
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
        self.ends.len() + 1
    }

    /// About the memory in use.
    pub(crate) fn bytes(&self) -> usize {
        self.text.capacity() + 8 * (self.ends.capacity() + self.slots.capacity())
    }

    pub(crate) fn clear(&mut self) {
        self.text.clear();
        self.ends.clear();
        self.slots.clear();
        self.interned = 0;
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;

    #[test]
    fn names_whose_hashes_collide_stay_apart() {
        let mut names = Names::default();
        let texts: Vec<String> = (0..400_000_u64).map(|n| format!("x{}", n * n * n)).collect();
        let interned: Vec<Name> = texts.iter().map(|text| names.intern(text)).collect();
        let hashes: HashSet<u32> = texts.iter().map(|text| hash(text)).collect();
        assert!(hashes.len() < texts.len(), "no hashes collided");
        for (text, name) in texts.iter().zip(interned) {
            assert_eq!((names.intern(text), names.text(name)), (name, text.as_str()));
            assert_eq!(names.find(text), Some(name));
        }
        assert_eq!((names.find("x2"), names.find("")), (None, Some(Name::ANONYMOUS)));
    }
}
