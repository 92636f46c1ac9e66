//! Hierarchical names. Equal names have one number, however often an export spells them.

use std::borrow::Cow;
use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::table::push;

/// The most components, and the most characters of each, that a message shows.
const SHOWN_PARTS: usize = 64;
const SHOWN_CHARACTERS: usize = 200;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Name(u32);

impl Name {
    pub(crate) const ANONYMOUS: Self = Self(0);

    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Part {
    Text(Box<str>),
    Number(u64),
}

pub(crate) struct Names {
    /// The prefix and last component of each name.
    parts: Vec<(Name, Part)>,
    /// Each name but the anonymous one, with its hash, so that growing looks at no text.
    numbers: HashTable<(Name, u32)>,
}

impl Default for Names {
    fn default() -> Self {
        Self { parts: vec![(Name::ANONYMOUS, Part::Number(0))], numbers: HashTable::new() }
    }
}

impl Names {
    pub(crate) fn add(&mut self, prefix: Name, part: Part) -> Name {
        let key = (prefix, part);
        let hash = FxBuildHasher.hash_one(&key) as u32;
        self.look_up(&key, hash).unwrap_or_else(|| {
            let name = Name(push(&mut self.parts, key));
            self.numbers.insert_unique(widen(hash), (name, hash), |&(_, hash)| widen(hash));
            name
        })
    }

    pub(crate) fn child(&self, prefix: Name, text: &str) -> Option<Name> {
        let key = (prefix, Part::Text(text.into()));
        self.look_up(&key, FxBuildHasher.hash_one(&key) as u32)
    }

    fn look_up(&self, key: &(Name, Part), hash: u32) -> Option<Name> {
        let is_it = |&(name, own): &(Name, u32)| own == hash && self.parts[name.index()] == *key;
        self.numbers.find(widen(hash), is_it).map(|&(name, _)| name)
    }

    /// The name that is spelt with dots, such as `Nat.add`.
    pub(crate) fn find(&self, dotted: &str) -> Option<Name> {
        dotted.split('.').try_fold(Name::ANONYMOUS, |prefix, text| self.child(prefix, text))
    }

    pub(crate) fn prefix(&self, name: Name) -> Name {
        self.parts[name.index()].0
    }

    /// A short name for a bound variable. One that a macro made has no use for a reader.
    pub(crate) fn hint(&self, name: Name) -> &str {
        match &self.parts[name.index()].1 {
            Part::Text(text) if text.len() <= SHOWN_CHARACTERS => text,
            _ => "x",
        }
    }

    /// The name as Lean writes it, with control characters escaped.
    pub(crate) fn show(&self, mut name: Name) -> String {
        let mut parts = SmallVec::<[&Part; 8]>::new();
        while name != Name::ANONYMOUS && parts.len() < SHOWN_PARTS {
            let (prefix, part) = &self.parts[name.index()];
            parts.push(part);
            name = *prefix;
        }
        let mut shown = String::with_capacity(64);
        if name != Name::ANONYMOUS {
            shown.push('…');
        }
        for part in parts.into_iter().rev() {
            if !shown.is_empty() {
                shown.push('.');
            }
            match part {
                Part::Number(number) => shown += &number.to_string(),
                Part::Text(text) => shown += &show_component(text),
            }
        }
        if shown.is_empty() { "[anonymous]".into() } else { shown }
    }
}

/// The table uses both the highest and the lowest bits of a hash.
fn widen(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

/// Quotes a component that could be taken for several, for a number or for none.
pub(crate) fn show_component(text: &str) -> Cow<'_, str> {
    let is_word = text.len() <= SHOWN_CHARACTERS
        && text.starts_with(|first: char| !first.is_ascii_digit())
        && text.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
    if is_word {
        return text.into();
    }
    let mut shown = String::new();
    for (position, character) in text.chars().enumerate() {
        match character {
            _ if position == SHOWN_CHARACTERS => {
                shown.push('…');
                break;
            }
            '\'' | '"' => shown.push(character),
            _ => shown.extend(character.escape_debug()),
        }
    }
    let is_plain = text.starts_with(|first: char| !first.is_ascii_digit())
        && !text.contains(|character: char| character == '.' || character.is_whitespace());
    if is_plain { shown.into() } else { format!("«{shown}»").into() }
}
