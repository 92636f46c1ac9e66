//! Constants and their meanings: opaque, defined, given by rewrite rules, or by a host function.

mod check;
mod error;
mod rule;
mod table;

use std::any::Any;
use std::fmt;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, PoisonError, RwLock, RwLockReadGuard};

pub use error::SignatureError;
pub(crate) use rule::{Pattern, Rule};
pub(crate) use table::{Meaning, Table};

use crate::term::{Constant, Stamp, Term, Terms};

/// A set of constants that only grows. Clones share it, also between threads.
///
/// A constant starts opaque. It may later gain one definition, any number of rewrite rules, or
/// one [host function](Self::define_host), and the values of a lazy machine that were stuck
/// on it then go on.
///
/// ```
/// use lamrho::{Signature, Terms};
///
/// let signature = Signature::new();
/// let mut terms = Terms::new();
/// let [first, pair] = ["first", "pair"].map(|name| terms.constant(signature.declare(name)));
///
/// // first (pair x y) --> x, where the loose indices 1 and 0 are the pattern variables.
/// let (x, y) = (terms.variable(1), terms.variable(0));
/// let both = terms.apply_all(pair, [x, y]);
/// let left = terms.apply(first, both);
/// signature.add_rule(&terms, left, x)?;
/// # Ok::<(), lamrho::SignatureError>(())
/// ```
///
/// # Panics
///
/// A method panics if it is given a constant of another signature, or past [`Terms::MAX_NODES`]
/// constants or nodes in all. A reader reports too many nodes as an error instead.
#[derive(Clone)]
pub struct Signature(Arc<Shared>);

struct Shared {
    stamp: Stamp,
    /// The length of the table's log, readable without the lock.
    revision: AtomicUsize,
    has_host_functions: AtomicBool,
    table: RwLock<Table>,
}

/// A moment in the growth of a [`Signature`]. Of one signature, later ones compare greater.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Revision {
    pub(crate) signature: Stamp,
    /// How many definitions, rules and host functions had been added.
    pub(crate) changes: usize,
}

impl Default for Signature {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Signature {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Signature").field("constants", &self.read().len()).finish()
    }
}

impl Signature {
    /// A signature with no constants.
    pub fn new() -> Self {
        let (revision, has_host_functions, table) = Default::default();
        Self(Arc::new(Shared { stamp: Stamp::fresh(), revision, has_host_functions, table }))
    }

    /// Adds an opaque constant. It hides any earlier one of that name from
    /// [`lookup`](Self::lookup).
    pub fn declare(&self, name: &str) -> Constant {
        self.constant(self.write(|table| table.declare(name)))
    }

    /// The latest constant of that name.
    pub fn lookup(&self, name: &str) -> Option<Constant> {
        self.read().lookup(name).map(|index| self.constant(index))
    }

    /// The name that a constant was declared with.
    pub fn name(&self, constant: Constant) -> Arc<str> {
        Arc::clone(self.read().name(self.index(constant)))
    }

    /// The constants declared so far, in order.
    pub fn constants(&self) -> impl Iterator<Item = Constant> + use<> {
        Constants {
            next: Constant { signature: self.stamp(), index: 0 },
            end: self.read().len() as u32,
        }
    }

    /// Defines an opaque constant, with its [index](Constant::index) as its priority.
    ///
    /// The body may mention any constant, this one too, but has no loose index. A constant that a
    /// pattern mentions cannot be defined, since it would no longer match.
    pub fn define(
        &self,
        constant: Constant,
        terms: &Terms,
        body: Term,
    ) -> Result<(), SignatureError> {
        self.define_with_priority(constant, terms, body, constant.index)
    }

    /// Defines an opaque constant. When conversion must unfold one of two different constants, it
    /// takes the one of higher priority. Priorities affect speed and never a verdict.
    pub fn define_with_priority(
        &self,
        constant: Constant,
        terms: &Terms,
        body: Term,
        priority: u32,
    ) -> Result<(), SignatureError> {
        let index = self.index(constant);
        terms.check_signature(self.stamp());
        self.write(|table| table.define(index, terms, body, priority))
    }

    /// Copies the body of a defined constant into `terms`.
    pub fn definition(&self, constant: Constant, terms: &mut Terms) -> Option<Term> {
        let table = self.read();
        match table.meaning(self.index(constant), usize::MAX) {
            Meaning::Defined { body, .. } => {
                Some(terms.import(table.terms(), table.terms().term(body)))
            }
            _ => None,
        }
    }

    /// Adds the rewrite rule `left --> right`, whose loose indices are its pattern variables.
    ///
    /// `left` is a constant applied to patterns. A pattern is one of:
    ///
    /// - a pattern variable, applied to distinct variables that lambdas of `left` bind. If it
    ///   occurs more than once, what it matches must be convertible. The lambdas that it
    ///   gains for those variables have no domains;
    /// - a constant with no definition, or a bound variable, applied to patterns;
    /// - a lambda whose body is a pattern;
    /// - a native natural, or `#succ` of a pattern, which also matches a positive natural.
    ///
    /// The rules of a constant are tried in the order in which they were added. Where they
    /// disagree, and a later one has fewer patterns, it may win on a partial application that
    /// something has already forced.
    pub fn add_rule(&self, terms: &Terms, left: Term, right: Term) -> Result<(), SignatureError> {
        terms.check_signature(self.stamp());
        self.write(|table| table.add_rule(terms, left, right))
    }

    /// The present moment, to which a machine can be [pinned](crate::Machine::pin).
    pub fn revision(&self) -> Revision {
        Revision { signature: self.stamp(), changes: self.0.revision.load(Ordering::Acquire) }
    }

    /// Stores a host function, whose type only the machine knows.
    pub(crate) fn define_foreign(
        &self,
        constant: Constant,
        arity: usize,
        function: Arc<dyn Any + Send + Sync>,
    ) -> Result<(), SignatureError> {
        let index = self.index(constant);
        self.0.has_host_functions.store(true, Ordering::Release);
        self.write(|table| table.define_host(index, arity, function))
    }

    pub(crate) fn has_host_functions(&self) -> bool {
        self.0.has_host_functions.load(Ordering::Acquire)
    }

    pub(crate) fn stamp(&self) -> Stamp {
        self.0.stamp
    }

    pub(crate) fn constant(&self, index: u32) -> Constant {
        Constant { signature: self.stamp(), index }
    }

    pub(crate) fn index(&self, constant: Constant) -> u32 {
        assert!(constant.signature == self.stamp(), "the constant belongs to another signature");
        constant.index
    }

    /// Locks the table. A change shows only once it is complete, so a poisoned lock is harmless.
    pub(crate) fn read(&self) -> RwLockReadGuard<'_, Table> {
        self.0.table.read().unwrap_or_else(PoisonError::into_inner)
    }

    fn write<T>(&self, change: impl FnOnce(&mut Table) -> T) -> T {
        let mut table = self.0.table.write().unwrap_or_else(PoisonError::into_inner);
        let result = change(&mut table);
        self.0.revision.store(table.log().len(), Ordering::Release);
        result
    }
}

/// Consecutive constants. Unlike a mapped range, it skips in constant time.
struct Constants {
    next: Constant,
    end: u32,
}

impl Iterator for Constants {
    type Item = Constant;

    fn next(&mut self) -> Option<Constant> {
        self.nth(0)
    }

    fn nth(&mut self, skipped: usize) -> Option<Constant> {
        let index = (self.next.index..self.end).nth(skipped);
        self.next.index = index.map_or(self.end, |index| index + 1);
        index.map(|index| Constant { index, ..self.next })
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.next.index..self.end).size_hint()
    }
}
