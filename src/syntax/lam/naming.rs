//! Chooses the names that the printer writes, so that no binder captures anything.
//!
//! A binder keeps its name unless its body may mention what that name means just outside it. Then
//! it gets a numbered name that means nothing there.

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::dialect::Dialect;
use super::spelling::{ITALIC_LAMBDA, is_digits, is_name, quote};
use crate::Signature;
use crate::term::{Id, Name, Names, Shape, Table, Terms};

/// After this many taken names, numbers come from a counter that never goes back. So the search
/// cannot pass the same names again and again.
const PROBES: u64 = 8;

/// What a subterm may mention from outside. It errs only towards "may", and only for indices past
/// 63 or terms with more than 32 free names and constants.
#[derive(Clone, Copy, Default)]
struct Mentions {
    /// Bit `i` is loose index `i`.
    near: u64,
    /// One more than the highest loose index.
    depth: u32,
    /// The union of [`Usage::global`] over the leaves.
    globals: u32,
}

impl Mentions {
    fn variable(index: u32) -> Self {
        Self { near: 1_u64.checked_shl(index).unwrap_or(0), depth: index + 1, globals: 0 }
    }

    fn outside_binder(self) -> Self {
        let near = self.near >> 1 | u64::from(self.depth > 64) << 63;
        Self { near, depth: self.depth.saturating_sub(1), ..self }
    }

    fn union(self, other: Self) -> Self {
        let (near, globals) = (self.near | other.near, self.globals | other.globals);
        Self { near, depth: self.depth.max(other.depth), globals }
    }

    fn has_index(self, index: u32) -> bool {
        index < self.depth && (index >= 64 || self.near >> index & 1 == 1)
    }
}

/// What a binder would hide if it kept its name.
#[derive(Clone, Copy)]
enum Hidden {
    /// An index, counted from inside the binder.
    Index(u32),
    /// The free variable or constant with this [`Usage::global`].
    Global(u32),
}

/// What a printed name means at the printer's place.
#[derive(Clone, Copy, Default)]
struct Usage {
    /// The level of the innermost binder that has this name.
    level: Option<u32>,
    /// One bit if a free variable or constant of the term has this name.
    global: u32,
    /// The highest number that an open binder has put after this stem.
    number: u64,
}

/// A name for a binder that is not open yet.
#[derive(Clone, Copy)]
pub(super) struct Choice {
    name: Name,
    /// The name is this stem and this number. If it is the binder's own, it is its own stem.
    stem: Name,
    number: u64,
}

/// An open binder, and what it hides.
struct Binder {
    choice: Choice,
    hidden_level: Option<u32>,
    hidden_number: u64,
}

/// The store's names, so that a binder's own needs no hashing, and after them any others.
struct Spellings<'a> {
    stored: &'a Names,
    others: Names,
}

impl Spellings<'_> {
    fn intern(&mut self, text: &str) -> Name {
        let offset = self.stored.len() as u32;
        self.stored.find(text).unwrap_or_else(|| Name(offset + self.others.intern(text).0))
    }

    #[inline]
    fn text(&self, name: Name) -> &str {
        match name.0.checked_sub(self.stored.len() as u32) {
            None => self.stored.text(name),
            Some(other) => self.others.text(Name(other)),
        }
    }
}

pub(super) struct Naming<'a> {
    terms: &'a Terms,
    spellings: Spellings<'a>,
    usages: Table<Usage>,
    /// The spellings of free variables and constants.
    globals: FxHashMap<Id, Name>,
    binders: Vec<Binder>,
    /// How many more nodes may be searched directly, which takes no memory but may repeat work.
    searches: usize,
    /// Filled only below binders whose names are in use, once those searches are spent.
    mentions: Table<Option<Mentions>>,
    highest_number: u64,
}

impl<'a> Naming<'a> {
    pub(super) fn new(terms: &'a Terms, root: Id, signature: &Signature, dialect: Dialect) -> Self {
        let mut naming = Self {
            terms,
            spellings: Spellings { stored: terms.names(), others: Names::default() },
            usages: Table::default(),
            globals: FxHashMap::default(),
            binders: Vec::new(),
            searches: 64,
            mentions: Table::default(),
            highest_number: PROBES,
        };
        terms.for_each_leaf(root, |id, shape| {
            naming.searches += 4;
            let text = match shape {
                Shape::Free(_) | Shape::Constant(_) if naming.globals.contains_key(&id) => return,
                Shape::Free(name) => spell_free(terms.text(name), signature, dialect),
                Shape::Constant(index) => spell_constant(index, signature, dialect),
                _ => return,
            };
            let name = naming.spellings.intern(&text);
            naming.usage(name).global = 1 << (naming.globals.len() % 32);
            naming.globals.insert(id, name);
        });
        naming
    }

    pub(super) fn depth(&self) -> u32 {
        self.binders.len() as u32
    }

    /// The spelling of a free variable or constant.
    pub(super) fn global(&self, id: Id) -> &str {
        self.spellings.text(self.globals[&id])
    }

    /// The name of the binder of an index, unless the index is loose.
    #[inline]
    pub(super) fn variable(&self, index: u32) -> Option<&str> {
        let level = self.binders.len().checked_sub(index as usize + 1)?;
        Some(self.spelling(self.binders[level].choice))
    }

    #[inline]
    pub(super) fn spelling(&self, choice: Choice) -> &str {
        self.spellings.text(choice.name)
    }

    /// Names a binder. It may hide another name only if its `body` is given.
    pub(super) fn choose(&mut self, hint: Name, body: Option<Id>) -> Choice {
        let is_usable = is_name(self.terms.text(hint));
        let (name, body) =
            if is_usable { (hint, body) } else { (self.spellings.intern("x"), None) };
        if self.is_unused(name) || body.is_some_and(|body| !self.would_capture(name, body)) {
            return Choice { name, stem: name, number: self.usage(name).number };
        }
        let text = self.spellings.text(name).trim_end_matches(|c: char| c.is_ascii_digit());
        let text = if text.is_empty() { "x" } else { text }.to_owned();
        let stem = self.spellings.intern(&text);
        let first = self.usage(stem).number + 1;
        let mut number = first;
        loop {
            self.highest_number = self.highest_number.max(number);
            let name = self.spellings.intern(&format!("{text}{number}"));
            if self.is_unused(name) {
                return Choice { name, stem, number };
            }
            number = 1 + if number < first + PROBES { number } else { self.highest_number };
        }
    }

    pub(super) fn bind(&mut self, choice: Choice) {
        let level = self.depth();
        let hidden_level = self.usage(choice.name).level.replace(level);
        let hidden_number = std::mem::replace(&mut self.usage(choice.stem).number, choice.number);
        self.binders.push(Binder { choice, hidden_level, hidden_number });
    }

    pub(super) fn unbind(&mut self) {
        let binder = self.binders.pop().expect("a binder is open");
        self.usage(binder.choice.name).level = binder.hidden_level;
        self.usage(binder.choice.stem).number = binder.hidden_number;
    }

    fn is_unused(&mut self, name: Name) -> bool {
        matches!(self.usage(name), Usage { level: None, global: 0, .. })
    }

    fn would_capture(&mut self, name: Name, body: Id) -> bool {
        // Whatever the innermost binder of this name hides, its body does not mention.
        let hidden = match *self.usage(name) {
            Usage { level: Some(level), .. } => Hidden::Index(self.depth() - level),
            Usage { global, .. } => Hidden::Global(global),
        };
        self.search(hidden, body).unwrap_or_else(|| match (hidden, self.mentions(body)) {
            (Hidden::Index(index), mentions) => mentions.has_index(index),
            (Hidden::Global(global), mentions) => mentions.globals & global != 0,
        })
    }

    /// What [`Mentions`] would say, unless the search gives up.
    fn search(&mut self, hidden: Hidden, body: Id) -> Option<bool> {
        let mut pending: SmallVec<[_; 16]> = smallvec![(body, 0)];
        while let Some((id, depth)) = pending.pop() {
            self.searches = self.searches.checked_sub(1)?;
            match (self.terms.shape(id), hidden) {
                (Shape::Variable(index), Hidden::Index(wanted)) if index == wanted + depth => {
                    return Some(true);
                }
                // There `Mentions` errs, and names must not depend on which of the two answers.
                (Shape::Variable(64..), Hidden::Index(_)) => return None,
                (Shape::Free(_) | Shape::Constant(_), Hidden::Global(global))
                    if self.usage(self.globals[&id]).global == global =>
                {
                    return Some(true);
                }
                (Shape::Lambda { domain, body, .. }, _) => {
                    pending.push((body, depth + 1));
                    pending.extend(domain.map(|domain| (domain, depth)));
                }
                (Shape::Application(function, argument), _) => {
                    pending.extend([(argument, depth), (function, depth)]);
                }
                _ => {}
            }
        }
        Some(false)
    }

    fn mentions(&mut self, body: Id) -> Mentions {
        let Self { terms, globals, usages, mentions, .. } = self;
        mentions.fold(terms, body, |id, first, last| {
            let (first, last) = (first.unwrap_or_default(), last.unwrap_or_default());
            match terms.shape(id) {
                Shape::Variable(index) => Mentions::variable(index),
                Shape::Free(_) | Shape::Constant(_) => {
                    Mentions { globals: usages.at(globals[&id].0 as usize).global, ..first }
                }
                Shape::Lambda { .. } => first.union(last.outside_binder()),
                _ => first.union(last),
            }
        })
    }

    fn usage(&mut self, name: Name) -> &mut Usage {
        self.usages.at(name.0 as usize)
    }
}

/// Quotes a free variable whose bare name would read as something else.
fn spell_free(name: &str, signature: &Signature, dialect: Dialect) -> String {
    let is_plain =
        is_name_in(dialect, name) && !is_digits(name) && signature.lookup(name).is_none();
    if is_plain { name.into() } else { quote(name) }
}

/// Numbers a constant whose bare name would read as something else.
fn spell_constant(index: u32, signature: &Signature, dialect: Dialect) -> String {
    let constant = signature.constant(index);
    let name = signature.name(constant);
    if !is_name_in(dialect, &name) {
        format!("{}@{index}", quote(&name))
    } else if signature.lookup(&name) != Some(constant) || dialect.has_indices() && is_digits(&name)
    {
        format!("{name}@{index}")
    } else {
        name.to_string()
    }
}

fn is_name_in(dialect: Dialect, text: &str) -> bool {
    is_name(text) && !(dialect.reserves_italic_lambda() && text.contains(ITALIC_LAMBDA))
}
