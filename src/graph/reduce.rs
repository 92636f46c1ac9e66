//! Weak head forms. Each step is recorded in the vertex that it starts from, so equal calls are
//! evaluated once.
//!
//! ```text
//! reduce   (λx. b) a …       ⟶  b[a/x] …
//!          (let x := v; b) … ⟶  b[v/x] …
//!          rule …            ⟶  what the host rewrites it to
//! unfold   definition …      ⟶  what the host unfolds it to
//! ```

use smallvec::SmallVec;

use super::state::Graph;
use super::store::{Kind, Slot, Vertex, flag};
use super::theory::{Theory, Unfolding};
use super::value::NORMAL;

/// A weak head form that takes fewer reductions has no cost on record.
const NOTABLE_COST: f64 = 64.0;

impl<T: Theory> Graph<T> {
    /// Takes beta steps, `let`s and rules at the head of a value, and leaves a definition folded.
    #[inline(always)]
    pub fn reduce(&mut self, value: Vertex) -> Result<Vertex, T::Error> {
        match self.store.has(value, flag::REDUCED) {
            true => Ok(value),
            false => self.reduce_anew(value),
        }
    }

    #[inline(never)]
    fn reduce_anew(&mut self, value: Vertex) -> Result<Vertex, T::Error> {
        if let Some(next) = self.store.slot(value, Slot::Next)
            && self.store.has(next, flag::REDUCED)
        {
            return Ok(next);
        }
        self.call(|graph| {
            let mut current = value;
            while !graph.store.has(current, flag::REDUCED) {
                graph.step()?;
                match graph.contract(current)? {
                    Some(next) => {
                        graph.store.set(current, Slot::Next, next);
                        current = next;
                    }
                    None => graph.store.raise(current, NORMAL),
                }
            }
            if current != value {
                graph.store.set(value, Slot::Next, current);
            }
            Ok(current)
        })
    }

    #[inline(always)]
    fn contract(&mut self, value: Vertex) -> Result<Option<Vertex>, T::Error> {
        if let Some(next) = self.store.slot(value, Slot::Next) {
            return Ok(Some(next));
        }
        let mut head = self.store.head(value);
        match self.store.kind(head) {
            Kind::Atom => {
                let rewritten = T::rewrite(self, value);
                return self.answer(rewritten);
            }
            Kind::Let => head = self.zeta(head)?,
            _ => {}
        }
        let arguments = SmallVec::<[Vertex; 16]>::from_slice(self.arguments(value));
        self.beta(head, &arguments).map(Some)
    }

    /// Reduces a value and, if its head is then a definition that unfolds, gives the reduced result.
    #[inline]
    pub fn unfold(&mut self, value: Vertex) -> Result<Option<Vertex>, T::Error> {
        let value = self.reduce(value)?;
        if self.store.has(value, flag::INERT) {
            return Ok(None);
        }
        if let Some(next) = self.store.slot(value, Slot::Next)
            && self.store.kind(next) == Kind::Lambda
        {
            return Ok(Some(next));
        }
        self.call(|graph| match graph.expand(value, false)? {
            Some(next) => graph.reduce(next).map(Some),
            None => Ok(None),
        })
    }

    /// One unfolding of a value that is reduced and not inert.
    #[inline]
    fn expand(&mut self, value: Vertex, is_forced: bool) -> Result<Option<Vertex>, T::Error> {
        self.step()?;
        if let Some(next) = self.store.slot(value, Slot::Next) {
            return Ok(Some(next));
        }
        let unfolding = T::unfold(self, value, is_forced);
        let next = match self.answer(unfolding)? {
            Unfolding::To(next) => next,
            Unfolding::Stuck(next) => {
                self.store.set(value, Slot::Forced, value);
                next
            }
            Unfolding::Inert => {
                self.store.raise(value, flag::INERT);
                return Ok(None);
            }
        };
        self.store.set(value, Slot::Next, next);
        Ok(Some(next))
    }

    /// The weak head form of a value.
    #[inline(always)]
    pub fn force(&mut self, value: Vertex) -> Result<Vertex, T::Error> {
        match self.store.has(value, flag::INERT) {
            true => Ok(value),
            false => self.force_anew(value),
        }
    }

    #[inline(never)]
    fn force_anew(&mut self, value: Vertex) -> Result<Vertex, T::Error> {
        if let Some(known) = self.recall(value) {
            return Ok(known);
        }
        self.call(|graph| {
            let (trail, steps, spared) = (graph.trail.len(), graph.clock.steps, graph.clock.spared);
            let Some(forced) = graph.with_goals([value], |graph| graph.follow(value))? else {
                return Ok(graph.store.slot(value, Slot::Forced).expect("the host has reached it"));
            };
            for passed in graph.trail.drain(trail..) {
                graph.store.set(passed, Slot::Forced, forced);
            }
            graph.store.set(value, Slot::Forced, forced);
            let cost = (graph.clock.steps - steps) as f64 + (graph.clock.spared - spared);
            if cost >= NOTABLE_COST {
                graph.store.raise(value, flag::COSTLY);
                graph.store.lower(value, flag::REBUILT);
                graph.costs.insert(value, cost.min(1e30) as f32);
            }
            Ok(forced)
        })
    }

    /// Reduces and unfolds until neither applies, and leaves the values that it passes on the trail.
    #[inline(always)]
    fn follow(&mut self, mut value: Vertex) -> Result<Vertex, T::Error> {
        loop {
            value = self.reduce(value)?;
            if self.store.has(value, flag::INERT) {
                return Ok(value);
            }
            if let Some(known) = self.recall(value) {
                return Ok(known);
            }
            match self.expand(value, true)? {
                Some(next) if self.store.slot(value, Slot::Forced).is_none() => {
                    self.trail.push(value);
                    value = next;
                }
                _ => return Ok(self.store.slot(value, Slot::Forced).unwrap_or(value)),
            }
        }
    }

    /// The weak head form on record. If the value has been built again, an evaluator without
    /// hash-consing would have repeated the work, and that is counted as spared.
    #[inline(always)]
    fn recall(&mut self, value: Vertex) -> Option<Vertex> {
        const REPEATED: u32 = flag::COSTLY | flag::REBUILT;
        let known = self.store.slot(value, Slot::Forced)?;
        if self.store.flags(value) & REPEATED == REPEATED {
            self.store.lower(value, flag::REBUILT);
            self.clock.spared += f64::from(self.costs[&value]);
        }
        Some(known)
    }
}
