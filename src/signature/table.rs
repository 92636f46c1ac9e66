//! What a signature holds, and what each constant meant at each revision.

use std::any::Any;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Pattern, Rule, SignatureError, check};
use crate::term::{Id, Term, Terms};

#[derive(Default)]
pub(crate) struct Table {
    /// The bodies of definitions and both sides of rules.
    terms: Terms,
    entries: Vec<Entry>,
    by_name: FxHashMap<Arc<str>, u32>,
    /// The constant that each change was made to. A revision is a length of this log.
    log: Vec<u32>,
    /// Whether some meaning mentions its own constant or a later one, as any recursion must, or
    /// is a host function, which may.
    is_recursive: bool,
}

struct Entry {
    name: Arc<str>,
    /// The positions in the log of this constant's changes, in order.
    changes: Vec<usize>,
    content: Content,
    /// Whether a pattern mentions it.
    is_matched: bool,
}

enum Content {
    /// One rule for each change. An opaque constant has none.
    Rules(Vec<Arc<Rule>>),
    Defined {
        body: Id,
        priority: u32,
    },
    Host {
        arity: usize,
        function: Arc<dyn Any + Send + Sync>,
    },
}

/// What a constant means at some revision. Its [`Id`]s belong to [`Table::terms`].
pub(crate) enum Meaning<'a> {
    Opaque,
    Defined { body: Id, priority: u32 },
    Rules(&'a [Arc<Rule>]),
    Host { arity: usize, function: &'a Arc<dyn Any + Send + Sync> },
}

impl Table {
    pub(crate) fn len(&self) -> usize {
        self.entries.len()
    }

    pub(crate) fn terms(&self) -> &Terms {
        &self.terms
    }

    pub(crate) fn log(&self) -> &[u32] {
        &self.log
    }

    /// Whether a constant may come back while it is reduced.
    pub(crate) fn is_recursive(&self) -> bool {
        self.is_recursive
    }

    pub(crate) fn name(&self, constant: u32) -> &Arc<str> {
        &self.entries[constant as usize].name
    }

    pub(crate) fn lookup(&self, name: &str) -> Option<u32> {
        self.by_name.get(name).copied()
    }

    /// The meaning of a constant after the first `revision` changes; `usize::MAX` is the latest.
    pub(crate) fn meaning(&self, constant: u32, revision: usize) -> Meaning<'_> {
        let entry = &self.entries[constant as usize];
        match (entry.changes.partition_point(|&change| change < revision), &entry.content) {
            (0, _) => Meaning::Opaque,
            (visible, Content::Rules(rules)) => Meaning::Rules(&rules[..visible]),
            (_, &Content::Defined { body, priority }) => Meaning::Defined { body, priority },
            (_, Content::Host { arity, function }) => Meaning::Host { arity: *arity, function },
        }
    }

    pub(super) fn declare(&mut self, name: &str) -> u32 {
        assert!(self.len() < Terms::MAX_NODES, "past the limit of 2^29 constants");
        let constant = self.len() as u32;
        let name: Arc<str> = name.into();
        self.by_name.insert(Arc::clone(&name), constant);
        let (changes, content) = (Vec::new(), Content::Rules(Vec::new()));
        self.entries.push(Entry { name, changes, content, is_matched: false });
        constant
    }

    pub(super) fn define(
        &mut self,
        constant: u32,
        terms: &Terms,
        body: Term,
        priority: u32,
    ) -> Result<(), SignatureError> {
        let (length, was_recursive) = (self.terms.len(), self.is_recursive);
        let (body, loose_depth) = self.store(terms, body, Some(constant));
        self.expect_definable(constant, loose_depth).inspect_err(|_| {
            self.terms.storage().truncate(length);
            self.is_recursive = was_recursive;
        })?;
        *self.change(constant) = Content::Defined { body, priority };
        Ok(())
    }

    fn expect_definable(&self, constant: u32, loose_depth: u32) -> Result<(), SignatureError> {
        if let Some(index) = loose_depth.checked_sub(1) {
            return Err(SignatureError::LooseIndex(index));
        }
        self.expect_opaque(constant)?;
        // What had been rewritten would then differ from what had not.
        match self.entries[constant as usize].is_matched {
            true => Err(SignatureError::Matched(self.name(constant).to_string())),
            false => Ok(()),
        }
    }

    pub(super) fn define_host(
        &mut self,
        constant: u32,
        arity: usize,
        function: Arc<dyn Any + Send + Sync>,
    ) -> Result<(), SignatureError> {
        self.expect_opaque(constant)?;
        self.is_recursive = true;
        *self.change(constant) = Content::Host { arity, function };
        Ok(())
    }

    pub(super) fn add_rule(
        &mut self,
        terms: &Terms,
        left: Term,
        right: Term,
    ) -> Result<(), SignatureError> {
        let defined = |constant| {
            let is_defined = matches!(self.meaning(constant, usize::MAX), Meaning::Defined { .. });
            is_defined.then(|| self.name(constant).to_string())
        };
        let checked = check::check(&defined, terms, terms.id(left), terms.id(right))?;
        if !matches!(self.entries[checked.head as usize].content, Content::Rules(_)) {
            return Err(self.not_opaque(checked.head));
        }
        for pattern in &checked.patterns {
            if let Pattern::Constant { constant, .. } = *pattern {
                self.entries[constant as usize].is_matched = true;
            }
        }
        let (left, right) =
            (self.store(terms, left, None).0, self.store(terms, right, Some(checked.head)).0);
        if let Content::Rules(rules) = self.change(checked.head) {
            rules.push(Arc::new(Rule { left, right, ..checked }));
        }
        Ok(())
    }

    /// Copies a term that `constant`, if given, reduces to. Gives its loose depth too.
    fn store(&mut self, terms: &Terms, term: Term, constant: Option<u32>) -> (Id, u32) {
        self.terms.import_noting(terms, terms.id(term), |mentioned| {
            self.is_recursive |= constant.is_some_and(|constant| mentioned >= constant);
        })
    }

    fn change(&mut self, constant: u32) -> &mut Content {
        let entry = &mut self.entries[constant as usize];
        entry.changes.push(self.log.len());
        self.log.push(constant);
        &mut entry.content
    }

    fn expect_opaque(&self, constant: u32) -> Result<(), SignatureError> {
        match self.meaning(constant, usize::MAX) {
            Meaning::Opaque => Ok(()),
            _ => Err(self.not_opaque(constant)),
        }
    }

    fn not_opaque(&self, constant: u32) -> SignatureError {
        SignatureError::NotOpaque(self.name(constant).to_string())
    }
}
