//! Hierarchical names. Equal names have one number, however often an export spells them.

use std::borrow::Cow;
use std::hash::BuildHasher;
use std::sync::Arc;

use hashbrown::HashTable;
use lamrho::graph::Shelf;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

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

/// The names that the checker knows. They come first in every table of names.
const KNOWN: &str = "Nat.zero Nat.succ Nat.pred Nat.add Nat.sub Nat.mul Nat.div.go Nat.mod \
    Nat.modCore.go Nat.beq Nat.ble Nat.pow Nat.gcd Nat.land Nat.lor Nat.xor Nat.shiftLeft \
    Nat.shiftRight WellFounded.Nat.fix.go Bool.false Bool.true String.ofList String.mk Char.ofNat \
    List.nil List.cons Eq Quot.mk Quot.lift Quot.ind Lean.reduceBool Lean.reduceNat \
    Eq.refl Iff.intro Nonempty.intro propext Quot.sound Classical.choice";

#[derive(Clone)]
pub(crate) struct Names {
    /// The prefix and last component of each name.
    parts: Shelf<(Name, Part)>,
    /// Those in [`KNOWN`] and their prefixes, by their spelling.
    known: Arc<FxHashMap<&'static str, Name>>,
}

/// Finds a name by its parts. It is kept beside an export, since clones have no need of it.
#[derive(Default)]
pub(crate) struct Interner {
    /// Each name but the anonymous one, with its hash, so that growing looks at no text.
    numbers: HashTable<(Name, u32)>,
}

impl Interner {
    pub(crate) fn add(&mut self, names: &mut Names, prefix: Name, part: Part) -> Name {
        let key = (prefix, part);
        let hash = FxBuildHasher.hash_one(&key) as u32;
        let is_it = |&(name, own): &(Name, u32)| own == hash && names.parts[name.index()] == key;
        let found = self.numbers.find(widen(hash), is_it).map(|&(name, _)| name);
        found.unwrap_or_else(|| {
            let name = Name(names.parts.push(key));
            self.numbers.insert_unique(widen(hash), (name, hash), |&(_, hash)| widen(hash));
            name
        })
    }

    pub(crate) fn find(&self, names: &Names, prefix: Name, part: &Part) -> Option<Name> {
        let hash = FxBuildHasher.hash_one((prefix, part)) as u32;
        let is_it = |&(name, own): &(Name, u32)| own == hash && names.split(name) == (prefix, part);
        self.numbers.find(widen(hash), is_it).map(|&(name, _)| name)
    }

    /// The name that is written so, with dots between its parts and `«»` around an odd one.
    pub(crate) fn parse(&self, names: &Names, mut text: &str) -> Option<Name> {
        let mut name = Name::ANONYMOUS;
        loop {
            let (part, rest) = match text.strip_prefix('«') {
                Some(quoted) => {
                    quoted.split_once('»').map(|(it, rest)| (Part::Text(it.into()), rest))?
                }
                None => {
                    let (word, rest) = text.split_at(text.find('.').unwrap_or(text.len()));
                    let number = word.parse().ok().filter(|_| !word.starts_with('+'));
                    (number.map_or_else(|| Part::Text(word.into()), Part::Number), rest)
                }
            };
            name = self.find(names, name, &part)?;
            if rest.is_empty() {
                return Some(name);
            }
            text = rest.strip_prefix('.')?;
        }
    }
}

impl Names {
    pub(crate) fn len(&self) -> usize {
        self.parts.len()
    }

    /// The prefix and the last part of a name that is not anonymous.
    pub(crate) fn split(&self, name: Name) -> (Name, &Part) {
        let (prefix, part) = &self.parts[name.index()];
        (*prefix, part)
    }

    pub(crate) fn new(interner: &mut Interner) -> Self {
        let (mut names, mut known) =
            (Self { parts: Shelf::default(), known: Arc::default() }, FxHashMap::default());
        names.parts.push((Name::ANONYMOUS, Part::Number(0)));
        for dotted in KNOWN.split_whitespace() {
            let (mut name, mut length) = (Name::ANONYMOUS, 0);
            for text in dotted.split('.') {
                name = interner.add(&mut names, name, Part::Text(text.into()));
                known.insert(&dotted[..length + text.len()], name);
                length += text.len() + 1;
            }
        }
        Self { known: Arc::new(known), ..names }
    }

    /// A name that the checker knows, spelt with dots, such as `Nat.add`.
    pub(crate) fn known(&self, dotted: &str) -> Name {
        *self.known.get(dotted).expect("the name is listed")
    }

    /// Whether a name is `prefix.text`.
    pub(crate) fn is_child(&self, name: Name, prefix: Name, text: &str) -> bool {
        matches!(&self.parts[name.index()], (own, Part::Text(last)) if *own == prefix && **last == *text)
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
