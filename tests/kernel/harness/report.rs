//! What a check has to say besides its verdict.

use std::collections::BTreeMap;
use std::fmt::Arguments;

use lamrho::{Signature, Term, Terms, syntax};

/// Counts what the cases exercised, and can print each case before it runs.
#[derive(Debug, Default)]
pub struct Report {
    tracing: bool,
    counts: BTreeMap<&'static str, usize>,
}

impl Report {
    /// A report that prints each step to standard error if `tracing` is set.
    pub fn new(tracing: bool) -> Self {
        Self { tracing, counts: BTreeMap::new() }
    }

    /// How often each event happened.
    pub fn counts(&self) -> &BTreeMap<&'static str, usize> {
        &self.counts
    }

    pub(super) fn count(&mut self, event: &'static str, happened: bool) {
        *self.counts.entry(event).or_default() += usize::from(happened);
    }

    pub(super) fn trace(&self, line: Arguments<'_>) {
        if self.tracing {
            eprintln!("{line}");
        }
    }

    pub(super) fn show(&self, label: &str, terms: &Terms, term: Term, signature: &Signature) {
        if self.tracing {
            eprintln!("{label}: {}", text(terms, term, signature));
        }
    }
}

/// A term for a message, unless it is too large to read.
pub(super) fn text(terms: &Terms, term: Term, signature: &Signature) -> String {
    match terms.size(term) {
        size if size > 5_000.into() => format!("a term of {size} nodes"),
        _ => syntax::display(terms, term, signature).to_string(),
    }
}
