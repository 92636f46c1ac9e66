//! De Bruijn indices in digits.

use super::reading::Spacing;
use super::state::{Parser, Pass, Result};
use crate::syntax::error::SyntaxError;
use crate::syntax::lam::dialect::Dialect;
use crate::syntax::lam::lexer::Token;
use crate::syntax::lam::spelling::is_digits;
use crate::syntax::warning::Warning;
use crate::term::{Id, Terms};

impl Parser<'_, '_> {
    pub(super) fn is_index(&self, name: Token) -> bool {
        is_digits(self.slice(name))
    }

    /// Appends the index, or the indices, that a run of digits stands for.
    pub(super) fn indices(&mut self, run: Token) -> Result<()> {
        if self.reader.dialect == Dialect::DeBruijn {
            let index = value(self.slice(run));
            self.has_zero_index |= index == 0;
            if (1..=index).contains(&self.scope.depth().into()) {
                self.first_loose_index.get_or_insert(run);
            }
            return self.append_index(index, run);
        }
        if self.is_one_index(run) {
            return self.append_from_one(run);
        }
        (run.start..run.end).try_for_each(|start| {
            let digit = Token { start, end: start + 1, ..run };
            self.step(digit)?;
            self.append_from_one(digit)
        })
    }

    /// Warns of a whole text whose indices look as if they count from 1.
    pub(super) fn doubt_indices(&mut self) {
        if let Some(loose) = self.first_loose_index.filter(|_| !self.has_zero_index) {
            self.reader.warn(Warning::NoZeroIndex(loose.span()));
        }
    }

    /// Whether a run of digits that count from 1 is one index, and not one for each digit. The
    /// reading that leaves nothing loose wins. If both or neither do, the text's spacing decides.
    fn is_one_index(&mut self, run: Token) -> bool {
        let (digits, depth) = (self.slice(run), u64::from(self.scope.depth()));
        if digits.len() == 1 || digits.starts_with('0') {
            return digits.len() == 1;
        }
        let is_bound = value(digits) <= depth;
        if digits.contains('0') {
            return is_bound || self.reader.spacing == Spacing::Spaced;
        }
        let (is_one, is_doubtful) = match self.reader.spacing {
            Spacing::Spaced if is_bound => (true, false),
            Spacing::Spaced if digits.bytes().any(|digit| u64::from(digit - b'0') > depth) => {
                (true, false)
            }
            Spacing::Spaced => (false, self.has_spaced_neighbour(run)),
            Spacing::Unspaced if is_bound => (true, true),
            Spacing::Unspaced | Spacing::SingleDigits => {
                self.reader.spacing = Spacing::SingleDigits;
                (false, false)
            }
        };
        if is_doubtful && self.pass == Pass::Final {
            self.reader.warn(Warning::AmbiguousDigits(run.span()));
        }
        is_one
    }

    /// Whether only spaces part a run from another, as in a text whose author puts them between
    /// all indices.
    fn has_spaced_neighbour(&self, run: Token) -> bool {
        let is_digit = |character: char| character.is_ascii_digit();
        self.text[..run.start as usize].trim_end_matches(' ').ends_with(is_digit)
            || self.text[run.end as usize..].trim_start_matches(' ').starts_with(is_digit)
    }

    fn append_from_one(&mut self, digits: Token) -> Result<()> {
        let Some(index) = value(self.slice(digits)).checked_sub(1) else {
            let message = "there is no index 0 in `debruijn1`; `debruijn` counts from 0";
            return Err(self.error(digits, message));
        };
        self.append_index(index, digits)
    }

    fn append_index(&mut self, index: u64, token: Token) -> Result<()> {
        let variable = self.index(index, token)?;
        self.append(variable, token.start, token.end);
        Ok(())
    }

    /// An index from 0 that was written in digits, and so may be loose.
    pub(super) fn index(&self, index: u64, token: Token) -> Result<Id> {
        let variable = self.variable(index, token)?;
        if self.in_definition && index >= self.scope.depth().into() {
            return Err(self.error(token, "a definition cannot have a loose index"));
        }
        Ok(variable)
    }

    #[inline]
    pub(super) fn variable(&self, index: u64, token: Token) -> Result<Id> {
        if index > Terms::MAX_INDEX.into() {
            let message = format!("an index is limited to {}", Terms::MAX_INDEX);
            return Err(SyntaxError::limit(self.text, token.span(), message));
        }
        Ok(Id::variable(index as u32))
    }
}

/// The number that digits stand for, or else one that is too high for an index.
pub(super) fn value(digits: &str) -> u64 {
    digits.parse().unwrap_or(u64::MAX)
}
