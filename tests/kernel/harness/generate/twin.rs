//! Terms that are equal, or nearly so, without being the same.

use lamrho::{Node, Term};

use super::grammar::{ETA_EXPANSION, GRAMMAR};
use super::{Generator, Type};

/// A change to one subterm. It keeps the type, and draws nothing from the dice.
#[derive(Clone, Copy)]
pub(super) enum Edit {
    BetaExpand,
    EtaExpand,
    Replace,
}

impl Generator<'_> {
    /// A query, and the same query with a few of its subterms edited.
    pub(crate) fn twins(&mut self, of: &Type, most: usize) -> [Term; 2] {
        let (replay, pool, start) = (self.dice.fork(), self.pool.len(), self.made);
        let first = self.query(of, most);
        let subterms = self.made - start;
        for _ in 0..self.dice.between(1, 3) {
            let edit = self.dice.pick(&[Edit::BetaExpand, Edit::EtaExpand, Edit::Replace]);
            self.edits.push((self.made + self.dice.between(0, subterms), edit));
        }
        self.pool.truncate(pool);
        let dice = std::mem::replace(&mut self.dice, replay);
        let second = self.query(of, most);
        self.dice = dice;
        self.edits.clear();
        [first, second]
    }

    pub(super) fn edited(&mut self, term: Term, of: &Type) -> Term {
        self.made += 1;
        let Some(&(_, edit)) = self.edits.iter().find(|edit| edit.0 == self.made) else {
            return term;
        };
        let wrapper = match edit {
            Edit::Replace => return self.terms.free("replaced"),
            Edit::EtaExpand if self.features.untyped || self.features.eta || of.is_function() => {
                self.eta_expander()
            }
            Edit::EtaExpand | Edit::BetaExpand => self.bind("x", None, self.terms.variable(0)),
        };
        self.apply(wrapper, [term])
    }

    /// `(\s l z.z s (\y.s) l) repeated last`, where `repeated` is one value at two depths.
    pub(crate) fn record(&mut self, repeated: Term, last: Term) -> Term {
        let [z, l, s, deeper] = [0, 1, 2, 3].map(|index| self.terms.variable(index));
        let deeper = self.bind("y", None, deeper);
        let fields = self.apply(z, [s, deeper, l]);
        let function =
            ["z", "l", "s"].iter().fold(fields, |body, name| self.bind(name, None, body));
        self.apply(function, [repeated, last])
    }

    fn eta_expander(&mut self) -> Term {
        self.terms.import(&GRAMMAR.terms, GRAMMAR.template(ETA_EXPANSION))
    }

    /// The term with one leaf changed, or eta-expanded.
    pub(crate) fn near_miss(&mut self, mut term: Term) -> Term {
        let expand = self.features.eta && !self.dice.one_in(3);
        let mut path = Vec::new();
        let mut changed = loop {
            let into_function = self.dice.one_in(3);
            let child = match self.terms.node(term) {
                Node::Lambda { body, .. } => body,
                Node::Application(function, _) if into_function => function,
                Node::Application(_, argument) => argument,
                _ if expand => {
                    let expander = self.eta_expander();
                    break self.apply(expander, [term]);
                }
                Node::Variable(index) if self.features.untyped => {
                    break self.terms.variable(index ^ 1);
                }
                _ => break self.terms.free("replaced"),
            };
            path.push((term, into_function));
            term = child;
        };
        for (parent, into_function) in path.into_iter().rev() {
            changed = match self.terms.node(parent) {
                Node::Application(_, argument) if into_function => self.apply(changed, [argument]),
                Node::Application(function, _) => self.apply(function, [changed]),
                _ => self.bind("x", None, changed),
            };
        }
        changed
    }
}
