//! Conversion. The first line that applies to a pair is taken, and then the list starts again.
//!
//! ```text
//! one vertex, or a pair on record   the verdict is known
//! an irrelevant value               the host decides
//! two binders of a kind             domains, and bodies
//! the host has a shortcut           take it
//! like heads, as many arguments     equal if the arguments are; if not, go on
//! a redex                           reduce it
//! a definition                      unfold the side of higher priority, or both
//! anything else                     the host decides
//! ```

use super::state::Graph;
use super::store::{Kind, Slot, Vertex, flag};
use super::theory::{Shortcut, Theory};
use super::value::rank;

/// What one line makes of a pair.
enum Step {
    Verdict(bool),
    Next(Vertex, Vertex),
}

impl<T: Theory> Graph<T> {
    /// Whether two values are convertible. The domains of lambdas count.
    #[inline(always)]
    pub fn compare(&mut self, left: Vertex, right: Vertex) -> Result<bool, T::Error> {
        if left == right { Ok(true) } else { self.compare_others(left, right) }
    }

    #[inline(always)]
    fn verdict(&self, left: Vertex, right: Vertex) -> Option<bool> {
        self.verdicts.get(left.min(right).0, left.max(right).0).map(|verdict| verdict != 0)
    }

    #[inline(never)]
    fn compare_others(&mut self, left: Vertex, right: Vertex) -> Result<bool, T::Error> {
        if let Some(known) = self.verdict(left, right) {
            return Ok(known);
        }
        self.call(|graph| {
            graph.work(4)?;
            let verdict = match graph.is_irrelevant(left)? {
                true => graph.equate(left, right)?,
                false => graph.decide(left, right)?,
            };
            graph.verdicts.add(left.min(right).0, left.max(right).0, verdict.into())?;
            Ok(verdict)
        })
    }

    /// What [`Theory::is_irrelevant`] says of a value. It is asked once.
    #[inline(always)]
    pub fn is_irrelevant(&mut self, value: Vertex) -> Result<bool, T::Error> {
        if !self.store.has(value, flag::RELEVANT | flag::IRRELEVANT) {
            self.classify(value)?;
        }
        Ok(self.store.has(value, flag::IRRELEVANT))
    }

    /// No attempt pays for this, so one always finds two values equal that are spelt alike.
    #[inline(never)]
    fn classify(&mut self, value: Vertex) -> Result<(), T::Error> {
        let answer = self.call(|graph| graph.unhurried(|graph| T::is_irrelevant(graph, value)));
        let relevance = if self.answer(answer)? { flag::IRRELEVANT } else { flag::RELEVANT };
        self.store.raise(value, relevance);
        Ok(())
    }

    fn equate(&mut self, left: Vertex, right: Vertex) -> Result<bool, T::Error> {
        let verdict = T::equate(self, left, right);
        self.answer(verdict)
    }

    #[inline(always)]
    fn decide(&mut self, mut left: Vertex, mut right: Vertex) -> Result<bool, T::Error> {
        loop {
            match self.with_goals([left, right], |graph| graph.pursue(left, right))? {
                Some(verdict) => return Ok(verdict),
                None => (left, right) = (self.best_known(left), self.best_known(right)),
            }
        }
    }

    #[inline(always)]
    fn pursue(&mut self, mut left: Vertex, mut right: Vertex) -> Result<bool, T::Error> {
        while left != right {
            (left, right) = match self.advance(left, right)? {
                Step::Verdict(verdict) => return Ok(verdict),
                Step::Next(left, right) => (left, right),
            };
            if left != right
                && let Some(known) = self.verdict(left, right)
            {
                return Ok(known);
            }
        }
        Ok(true)
    }

    fn best_known(&self, value: Vertex) -> Vertex {
        self.store
            .slot(value, Slot::Forced)
            .filter(|_| !self.store.has(value, flag::INERT))
            .unwrap_or(value)
    }

    #[inline(always)]
    fn advance(&mut self, left: Vertex, right: Vertex) -> Result<Step, T::Error> {
        match (self.store.kind(left), self.store.kind(right)) {
            (Kind::Lambda, Kind::Lambda)
            | (Kind::Product | Kind::Abstraction, Kind::Product | Kind::Abstraction) => {
                return self.compare_binders(left, right).map(Step::Verdict);
            }
            (Kind::Let, Kind::Let) => return Ok(Step::Next(self.zeta(left)?, self.zeta(right)?)),
            _ if self.best_known(left) == self.best_known(right) => return Ok(Step::Verdict(true)),
            _ => {}
        }
        let common = self.store.flags(left) & self.store.flags(right);
        if common & flag::REDUCED != 0 {
            let shortcut = T::shortcut(self, left, right);
            match self.answer(shortcut)? {
                Shortcut::Verdict(verdict) => return Ok(Step::Verdict(verdict)),
                Shortcut::Compare(left, right) => {
                    self.work(1)?;
                    return Ok(Step::Next(left, right));
                }
                Shortcut::None => {}
            }
        }
        if self.guess(left, right, common & flag::INERT != 0)? {
            return Ok(Step::Verdict(true));
        }
        if common & flag::INERT != 0 {
            return self.equate(left, right).map(Step::Verdict);
        }
        if common & flag::REDUCED == 0 {
            return Ok(Step::Next(self.reduce(left)?, self.reduce(right)?));
        }
        // Against a rigid side, no folded form is of any use.
        let forced = match [left, right].map(|side| self.store.has(side, flag::RIGID)) {
            [true, _] => (left, self.force(right)?),
            [_, true] => (self.force(left)?, right),
            _ => (left, right),
        };
        let (left, right) = match forced == (left, right) {
            true => self.unfold_either(left, right)?.unwrap_or(forced),
            false => forced,
        };
        Ok(Step::Next(left, right))
    }

    /// Unfolds the side of higher priority, or both if neither is. `None` if neither unfolds.
    pub fn unfold_either(
        &mut self,
        left: Vertex,
        right: Vertex,
    ) -> Result<Option<(Vertex, Vertex)>, T::Error> {
        let (left, right) = (self.reduce(left)?, self.reduce(right)?);
        loop {
            let [first, second] = [left, right].map(|side| {
                (!self.store.has(side, flag::INERT)).then(|| self.precedence(self.store.head(side)))
            });
            if first.or(second).is_none() {
                return Ok(None);
            }
            let new_left = if first >= second { self.unfold(left)? } else { None };
            let is_needed = second >= first && new_left != Some(right);
            let new_right = if is_needed { self.unfold(right)? } else { None };
            match (new_left, new_right) {
                (None, None) => {}
                // In step, one side would stay ahead of the other for ever.
                _ if new_right == Some(left) => return Ok(Some((left, left))),
                _ => return Ok(Some((new_left.unwrap_or(left), new_right.unwrap_or(right)))),
            }
        }
    }

    fn compare_binders(&mut self, left: Vertex, right: Vertex) -> Result<bool, T::Error> {
        let entered = self.enter(left, right)?;
        let [domain, body] = self.split(right, entered.variable)?;
        Ok(self.compare(entered.domain, domain)? && self.compare(entered.body, body)?)
    }

    /// Whether two values are found equal with neither head reduced. `false` says nothing.
    pub fn is_congruent(&mut self, left: Vertex, right: Vertex) -> Result<bool, T::Error> {
        if left == right { Ok(true) } else { self.call(|graph| graph.guess(left, right, false)) }
    }

    /// Whether two applications are found equal by their parts. Unless they `are_inert` or have one
    /// definition at their heads, this gives up soon: reducing them may throw a costly part away.
    #[inline(always)]
    fn guess(&mut self, left: Vertex, right: Vertex, are_inert: bool) -> Result<bool, T::Error> {
        if [left, right].map(|side| self.store.kind(side)) != [Kind::Application; 2] {
            return Ok(false);
        }
        let heads = [left, right].map(|side| self.store.part(side, 0));
        let kinds = heads.map(|head| self.store.kind(head));
        let are_alike =
            heads[0] == heads[1] || kinds == [Kind::Lambda; 2] || kinds == [Kind::Let; 2];
        if !are_alike || self.store.len(left) != self.store.len(right) {
            return Ok(false);
        }
        if are_inert || (kinds[0] == Kind::Atom && self.precedence(heads[0]).0 == rank::DEFINITION)
        {
            return self.compare_parts(left, right);
        }
        let budget = self.thresholds.guess;
        Ok(self.attempt(budget, |graph| graph.compare_parts(left, right))? == Some(true))
    }

    fn compare_parts(&mut self, left: Vertex, right: Vertex) -> Result<bool, T::Error> {
        let is_typed = T::has_typed_arguments(self, self.store.part(left, 0));
        for position in 0..self.store.len(left) {
            let [first, second] = [left, right].map(|side| self.store.part(side, position));
            if first == second || (is_typed && position > 0 && self.is_irrelevant(first)?) {
                continue;
            }
            if !self.compare_others(first, second)? {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
