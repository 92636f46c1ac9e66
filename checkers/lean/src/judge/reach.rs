//! What a declaration rests on.

use std::collections::VecDeque;

use smallvec::{SmallVec, smallvec};

use crate::export::{Export, Expression, Id, Kind, Leaf, Name, Quotient};

pub(super) type Mentions = SmallVec<[Name; 4]>;

/// The names on which the meaning of a leaf depends. A literal spells none of its own.
pub(super) fn of_leaf(export: &Export, leaf: &Leaf) -> Mentions {
    match *leaf {
        Leaf::Sort(_) => Mentions::new(),
        Leaf::Constant(name, _) | Leaf::Projection { structure: name, .. } => smallvec![name],
        Leaf::Natural(_) => smallvec![export.names.known("Nat")],
        Leaf::Text(_) => {
            let names = ["Nat", "String", "Char", "Char.ofNat", "List", "List.nil", "List.cons"];
            names.into_iter().chain([text_maker(export)]).map(|it| export.names.known(it)).collect()
        }
    }
}

pub(super) fn text_maker(export: &Export) -> &'static str {
    if export.find("String.ofList").is_some() { "String.ofList" } else { "String.mk" }
}

/// The names on which the check and the rule of a part of `Quot` depend, spelt or not.
pub(super) fn of_kind(export: &Export, kind: &Kind) -> Mentions {
    let names: &[_] = match kind {
        Kind::Quotient(Quotient::Constructor) => &["Quot"],
        Kind::Quotient(Quotient::Induction) => &["Quot", "Quot.mk"],
        Kind::Quotient(Quotient::Lift) => &["Quot", "Quot.mk", "Eq"],
        _ => &[],
    };
    names.iter().map(|name| export.names.known(name)).collect()
}

/// Walks items, and passes no expression twice.
pub(super) struct Walker {
    is_seen: Vec<bool>,
    /// The expressions that the last item has added to those.
    trail: Vec<Expression>,
}

impl Walker {
    pub(super) fn new() -> Self {
        Self { is_seen: Vec::new(), trail: Vec::new() }
    }

    /// Visits what an item mentions, in the expressions that no earlier walk has passed.
    pub(super) fn walk(&mut self, export: &Export, position: usize, mut visit: impl FnMut(Id)) {
        let mut visit = |names: Mentions| {
            names.into_iter().filter_map(|it| export.lookup(it)).for_each(&mut visit)
        };
        self.trail.clear();
        for id in Id::each(&export.members(position)) {
            visit(of_kind(export, &export[id].kind));
            export[id].expressions().for_each(|expression| self.add(expression));
        }
        let mut done = 0;
        while let Some(&expression) = self.trail.get(done) {
            done += 1;
            export.expressions.form(expression).parts().for_each(|part| self.add(part));
            if let Some(leaf) = export.expressions.leaf_of(expression) {
                visit(of_leaf(export, leaf));
            }
        }
    }

    fn add(&mut self, expression: Expression) {
        if self.is_seen.len() <= expression.index() {
            self.is_seen.resize(expression.index() + 1, false);
        }
        if !std::mem::replace(&mut self.is_seen[expression.index()], true) {
            self.trail.push(expression);
        }
    }

    /// Takes back the last walk.
    pub(super) fn forget(&mut self) {
        self.trail.drain(..).for_each(|expression| self.is_seen[expression.index()] = false);
    }
}

/// The items that some roots rest on, by their positions.
pub(super) struct Reach<'a> {
    export: &'a Export,
    walker: Walker,
    is_root: Vec<bool>,
    /// For each item, the first that was found to mention it.
    users: Vec<Option<usize>>,
}

impl<'a> Reach<'a> {
    pub(super) fn new(export: &'a Export) -> Self {
        let count = export.items.len();
        Self {
            export,
            walker: Walker::new(),
            is_root: vec![false; count],
            users: vec![None; count],
        }
    }

    /// Adds roots. The search is by breadth, so that paths are short.
    pub(super) fn extend(&mut self, roots: impl IntoIterator<Item = usize>) {
        let Self { export, walker, is_root, users } = self;
        let mut pending: VecDeque<_> = roots.into_iter().collect();
        pending.iter().for_each(|&root| is_root[root] = true);
        while let Some(user) = pending.pop_front() {
            walker.walk(export, user, |id| {
                let position = export.position(id);
                if users[position].is_none() {
                    users[position] = Some(user);
                    pending.extend(Some(position).filter(|_| !is_root[position]));
                }
            });
        }
    }

    pub(super) fn contains(&self, position: usize) -> bool {
        self.is_root[position] || self.users[position].is_some()
    }

    /// The axioms that something mentions, in the order of the export.
    pub(super) fn axioms(&self) -> impl Iterator<Item = Id> {
        let used = self.users.iter().enumerate().filter(|(_, user)| user.is_some());
        let ids = used.map(|(position, _)| self.export.items[position].first);
        ids.filter(|&id| matches!(self.export[id].kind, Kind::Axiom))
    }

    /// The declarations from a root to an item in reach. Each mentions the next.
    pub(super) fn path(&self, position: usize) -> Vec<Id> {
        let user = |&used: &usize| self.users[used].filter(|_| !self.is_root[used]);
        let users = std::iter::successors(Some(position), user);
        let mut path: Vec<_> = users.map(|position| self.export.items[position].first).collect();
        path.reverse();
        path
    }
}
