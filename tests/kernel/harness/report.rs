//! What a check has to say besides its verdict.

use std::collections::BTreeMap;
use std::fmt::Arguments;

use lamrho::{Machine, Signature, Term, Terms, syntax};

/// Counts what the cases exercised, and can print each case before it runs.
#[derive(Debug, Default)]
pub struct Report {
    tracing: bool,
    counts: BTreeMap<&'static str, usize>,
    events: Vec<(&'static str, usize)>,
}

impl Report {
    /// A report that prints each step to standard error if `tracing` is set.
    pub fn new(tracing: bool) -> Self {
        Self { tracing, ..Self::default() }
    }

    /// A report that prints each step if `LAMRHO_TRACE` is set.
    pub fn from_environment() -> Self {
        Self::new(std::env::var_os("LAMRHO_TRACE").is_some())
    }

    /// How often each event happened.
    pub fn counts(&self) -> &BTreeMap<&'static str, usize> {
        &self.counts
    }

    pub(super) fn count(&mut self, event: &'static str, happened: bool) {
        *self.counts.entry(event).or_default() += usize::from(happened);
    }

    /// Adds the rare paths that a machine has taken.
    pub fn count_events(&mut self, machine: &Machine) {
        self.events.resize(machine.events().count(), ("", 0));
        for (total, (event, count)) in self.events.iter_mut().zip(machine.events()) {
            *total = (event, total.1 + usize::from(count > 0));
        }
    }

    /// How many machines have taken each rare path.
    pub fn events(&self) -> &[(&'static str, usize)] {
        &self.events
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
