//! Builds the terms of one entry, storing each distinct subterm once.
//!
//! Generated proofs repeat themselves, and the kernel copies and compiles a shared node once.

use std::mem;

use lamrho::{Constant, Term, Terms};
use rustc_hash::FxHashMap;

use crate::table::recycle;

pub(super) struct Builder<'a> {
    pub(super) terms: Terms,
    pi: Constant,
    applications: FxHashMap<(Term, Term), Term>,
    lambdas: FxHashMap<(&'a str, Option<Term>, Term), Term>,
}

impl<'a> Builder<'a> {
    pub(super) fn new(pi: Constant) -> Self {
        let (terms, applications, lambdas) = Default::default();
        Self { terms, pi, applications, lambdas }
    }

    /// Hands over the store, and starts a new one.
    pub(super) fn finish(&mut self) -> Terms {
        recycle(&mut self.applications);
        recycle(&mut self.lambdas);
        mem::take(&mut self.terms)
    }

    pub(super) fn apply(&mut self, function: Term, argument: Term) -> Term {
        let entry = self.applications.entry((function, argument));
        *entry.or_insert_with(|| self.terms.apply(function, argument))
    }

    pub(super) fn lambda(&mut self, name: &'a str, domain: Option<Term>, body: Term) -> Term {
        *self.lambdas.entry((name, domain, body)).or_insert_with(|| match domain {
            Some(domain) => self.terms.typed_lambda(name, domain, body),
            None => self.terms.lambda(name, body),
        })
    }

    pub(super) fn product(&mut self, name: &'a str, domain: Term, body: Term) -> Term {
        let pi = self.terms.constant(self.pi);
        let (partial, binder) = (self.apply(pi, domain), self.lambda(name, None, body));
        self.apply(partial, binder)
    }
}
