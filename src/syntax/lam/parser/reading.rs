//! What outlasts one pass over a text: the options, and the findings.

use std::mem::discriminant;
use std::ops::Range;

use rustc_hash::FxHashSet;

use crate::syntax::lam::constants::Constants;
use crate::syntax::lam::dialect::Dialect;
use crate::syntax::warning::Warning;
use crate::{Limits, Signature, Term, Terms};

type Annotate<'a> = dyn FnMut(&mut Terms, Term, Range<usize>) -> Term + 'a;

pub(in crate::syntax::lam) struct Reading<'a> {
    pub(in crate::syntax::lam) dialect: Dialect,
    pub(in crate::syntax::lam) limits: Limits,
    pub(in crate::syntax::lam) annotate: Option<Box<Annotate<'a>>>,
    /// The highest numeral that is written out.
    pub(in crate::syntax::lam) longest_numeral: u64,
    pub(in crate::syntax::lam) warnings: Vec<Warning>,
    pub(in crate::syntax::lam) free_variables: Vec<Range<usize>>,
    pub(super) constants: Constants,
    /// The offsets of the lets whose names occur in their own right-hand sides.
    pub(super) recursive_lets: FxHashSet<u32>,
    pub(super) spacing: Spacing,
}

/// How a text sets its indices apart.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Spacing {
    /// It has spaces between tokens, or is of a dialect in which that does not matter.
    Spaced,
    Unspaced,
    /// It has no spaces, and a run of digits that cannot be one index.
    SingleDigits,
}

impl Reading<'_> {
    pub(in crate::syntax::lam) fn new(signature: &Signature) -> Self {
        Self {
            dialect: Dialect::Lam,
            limits: Limits::new(),
            annotate: None,
            longest_numeral: u64::MAX,
            warnings: Vec::new(),
            free_variables: Vec::new(),
            constants: Constants::new(signature),
            recursive_lets: FxHashSet::default(),
            spacing: Spacing::Spaced,
        }
    }

    /// Keeps the first warning of each kind.
    #[cold]
    pub(super) fn warn(&mut self, warning: Warning) {
        if !self.warnings.iter().any(|known| discriminant(known) == discriminant(&warning)) {
            self.warnings.push(warning);
        }
    }
}
