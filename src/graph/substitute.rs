//! Replaces variables in values. Only a Π type that was made of values needs this.

use rustc_hash::FxHashMap;

use super::state::Graph;
use super::store::{Kind, Vertex};
use super::theory::Theory;
use crate::error::Stop;

pub(super) struct Substitution {
    values: FxHashMap<Vertex, Vertex>,
    /// The least depth of a variable that is replaced, and the greatest of what replaces one.
    least: u32,
    greatest: u32,
    /// The results so far, by scope. Each new binding starts a scope.
    known: FxHashMap<(Vertex, u32), Vertex>,
    scope: u32,
    scopes: u32,
}

impl Substitution {
    pub(super) fn new() -> Self {
        let (values, known) = Default::default();
        Self { values, least: u32::MAX, greatest: 0, known, scope: 0, scopes: 0 }
    }
}

impl<T: Theory> Graph<T> {
    /// Gives what the variable stood for until now.
    pub(super) fn assign(
        &self,
        substitution: &mut Substitution,
        variable: Vertex,
        value: Vertex,
    ) -> Option<Vertex> {
        substitution.least = substitution.least.min(self.store.depth(variable));
        substitution.greatest = substitution.greatest.max(self.store.depth(value));
        substitution.scopes += 1;
        substitution.scope = substitution.scopes;
        substitution.values.insert(variable, value)
    }

    pub(super) fn substitute(
        &mut self,
        substitution: &mut Substitution,
        value: Vertex,
    ) -> Result<Vertex, Stop> {
        if self.store.depth(value) < substitution.least {
            return Ok(value);
        }
        if self.store.kind(value) == Kind::Variable {
            return Ok(*substitution.values.get(&value).unwrap_or(&value));
        }
        let key = (value, substitution.scope);
        if let Some(&known) = substitution.known.get(&key) {
            return Ok(known);
        }
        let result = self.deeper(|graph| graph.substitute_parts(substitution, value))?;
        substitution.known.insert(key, result);
        Ok(result)
    }

    fn substitute_parts(
        &mut self,
        substitution: &mut Substitution,
        value: Vertex,
    ) -> Result<Vertex, Stop> {
        let kind = self.store.kind(value);
        let mut parts = self.store.parts(value).to_vec();
        let values = match kind {
            Kind::Abstraction => return self.substitute_under(substitution, value),
            Kind::Application => &mut parts[..],
            Kind::Link => &mut parts[..2],
            _ => &mut parts[2..],
        };
        for part in values {
            *part = self.substitute(substitution, *part)?;
        }
        match kind {
            Kind::Application => self.apply(parts[0], &parts[1..]),
            Kind::Link => self.link(parts[0], parts[1]),
            _ => {
                let start = self.parts.len();
                self.parts.extend(parts);
                self.finish_closure(kind, start)
            }
        }
    }

    /// The bound variable is renamed, since its type may change and it must capture nothing.
    fn substitute_under(
        &mut self,
        substitution: &mut Substitution,
        product: Vertex,
    ) -> Result<Vertex, Stop> {
        let [domain, bound, body] = [0, 1, 2].map(|position| self.store.part(product, position));
        let domain = self.substitute(substitution, domain)?;
        if bound == Vertex::NONE {
            let body = self.substitute(substitution, body)?;
            return self.arrow(domain, body);
        }
        let beyond = substitution.greatest.max(self.store.deepest(&[product, domain]));
        let renamed = self.variable(beyond, domain)?;
        let outer = (substitution.scope, substitution.greatest);
        let hidden = self.assign(substitution, bound, renamed);
        let body = self.substitute(substitution, body)?;
        match hidden {
            Some(value) => substitution.values.insert(bound, value),
            None => substitution.values.remove(&bound),
        };
        (substitution.scope, substitution.greatest) = outer;
        self.product(renamed, body)
    }
}
