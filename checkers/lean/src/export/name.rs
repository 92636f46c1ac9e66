//! Hierarchical names. Equal names have one number, however often an export spells them.

use std::sync::Arc;

use rustc_hash::FxHashMap;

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
    Text(Arc<str>),
    Number(u64),
}

pub(crate) struct Names {
    /// The prefix and last component of each name.
    parts: Vec<(Name, Part)>,
    numbers: FxHashMap<(Name, Part), Name>,
}

impl Default for Names {
    fn default() -> Self {
        Self { parts: vec![(Name::ANONYMOUS, Part::Number(0))], numbers: FxHashMap::default() }
    }
}

impl Names {
    pub(crate) fn add(&mut self, prefix: Name, part: Part) -> Name {
        *self.numbers.entry((prefix, part)).or_insert_with_key(|key| {
            self.parts.push(key.clone());
            Name(self.parts.len() as u32 - 1)
        })
    }

    pub(crate) fn child(&self, prefix: Name, text: &str) -> Option<Name> {
        self.numbers.get(&(prefix, Part::Text(text.into()))).copied()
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
        let mut parts = Vec::new();
        while name != Name::ANONYMOUS {
            if parts.len() == SHOWN_PARTS {
                parts.push("…".into());
                break;
            }
            let (prefix, part) = &self.parts[name.index()];
            parts.push(match part {
                Part::Number(number) => number.to_string(),
                Part::Text(text) => show_component(text),
            });
            name = *prefix;
        }
        parts.reverse();
        if parts.is_empty() { "[anonymous]".into() } else { parts.join(".") }
    }
}

/// Quotes a component that could be taken for several, for a number or for none.
pub(crate) fn show_component(text: &str) -> String {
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
    if is_plain { shown } else { format!("«{shown}»") }
}
