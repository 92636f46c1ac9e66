//! Whether a declaration is spelt alike in two exports, but for the names of binders.

use lamrho::graph;
use rustc_hash::FxHashSet;

use super::reach;
use crate::export::{Export, Expression, Form, Id, Interner, Kind, Leaf, Level, LevelForm, Name};

/// By how many expressions the list of partners grows at a time.
const GROWTH: usize = 1 << 12;

/// Is told of each name that equal parts mention, and may refuse it.
pub(super) type Admit<'a> = &'a mut dyn FnMut(Name) -> bool;

/// Pairs have our export's half first, and the reference's second.
pub(super) struct Comparison<'a> {
    ours: &'a Export,
    theirs: &'a Export,
    interner: &'a Interner,
    /// Their name for each of ours that has been looked up.
    names: Vec<Option<Option<Name>>>,
    levels: FxHashSet<(Level, Level)>,
    /// The pairs of expressions that are equal, or are being compared. Nearly each of ours has one
    /// partner, whose number plus one is in the list. Other pairs are in the set.
    partners: Vec<u32>,
    more_partners: FxHashSet<(Expression, Expression)>,
    /// The pairs that the present question has added. A difference takes them out again.
    trail: Vec<(Expression, Expression)>,
}

impl<'a> Comparison<'a> {
    pub(super) fn new(ours: &'a Export, theirs: &'a Export, interner: &'a Interner) -> Self {
        let mut names = vec![None; ours.names.len()];
        names[Name::ANONYMOUS.index()] = Some(Some(Name::ANONYMOUS));
        let (levels, partners, more_partners, trail) = Default::default();
        Self { ours, theirs, interner, names, levels, partners, more_partners, trail }
    }

    /// Their declaration with the name of one of ours.
    pub(super) fn namesake(&mut self, id: Id) -> Option<Id> {
        self.theirs.lookup(self.translate(self.ours[id].name)?)
    }

    /// Whether a declaration has their level parameters and type.
    pub(super) fn statement(&mut self, id: Id, admit: Admit<'_>) -> bool {
        let Some(other) = self.namesake(id) else { return false };
        self.trail.clear();
        self.pair(self.ours[id].type_, self.theirs[other].type_);
        let are_alike = self.parameters(id, other);
        self.conclude(are_alike, admit)
    }

    /// Whether the item at a position is one of theirs, in every respect.
    pub(super) fn item(&mut self, position: usize, admit: Admit<'_>) -> bool {
        let (ours, theirs, members) = (self.ours, self.theirs, self.ours.members(position));
        let Some(first) = self.namesake(members.start) else { return false };
        let their_position = theirs.position(first);
        let others = theirs.members(their_position);
        ours.prefetch(&ours.items[position]);
        theirs.prefetch(&theirs.items[their_position]);
        self.trail.clear();
        let are_alike = Id::each(&members).count() == Id::each(&others).count()
            && Id::each(&members).zip(Id::each(&others)).all(|(id, other)| {
                let pairs = ours[id].expressions().zip(theirs[other].expressions());
                pairs.for_each(|(left, right)| self.pair(left, right));
                self.namesake(id) == Some(other)
                    && self.parameters(id, other)
                    && self.kinds(&ours[id].kind, &theirs[other].kind)
                    && reach::of_kind(ours, &ours[id].kind).into_iter().all(&mut *admit)
            });
        self.conclude(are_alike, admit)
    }

    fn parameters(&mut self, id: Id, other: Id) -> bool {
        let (ours, theirs) = (&self.ours[id].levels, &self.theirs[other].levels);
        ours.iter().map(|&name| self.translate(name)).eq(theirs.iter().copied().map(Some))
    }

    /// Compares all but the expressions.
    fn kinds(&mut self, ours: &Kind, theirs: &Kind) -> bool {
        let mut namesake = |&id: &Id| self.namesake(id);
        match (ours, theirs) {
            (Kind::Axiom, Kind::Axiom)
            | (Kind::Theorem { .. }, Kind::Theorem { .. })
            | (Kind::Opaque { .. }, Kind::Opaque { .. }) => true,
            (
                Kind::Definition { priority: ours, .. },
                Kind::Definition { priority: theirs, .. },
            ) => ours == theirs,
            (Kind::Quotient(ours), Kind::Quotient(theirs)) => ours == theirs,
            (Kind::Inductive(ours), Kind::Inductive(theirs)) => {
                let [left, right] = [ours, theirs]
                    .map(|it| (it.parameters, it.indices, it.nested, it.is_recursive));
                left == right
                    && ours.constructors.iter().map(namesake).eq(theirs
                        .constructors
                        .iter()
                        .copied()
                        .map(Some))
            }
            (Kind::Constructor(ours), Kind::Constructor(theirs)) => {
                let [left, right] =
                    [ours, theirs].map(|it| (it.position, it.parameters, it.fields));
                left == right && namesake(&ours.inductive) == Some(theirs.inductive)
            }
            (Kind::Recursor(ours), Kind::Recursor(theirs)) => {
                let [left, right] = [ours, theirs]
                    .map(|it| (it.parameters, it.motives, it.minors, it.indices, it.has_k));
                let constructors = ours.rules.iter().map(|rule| namesake(&rule.constructor));
                left == right
                    && constructors.eq(theirs.rules.iter().map(|rule| Some(rule.constructor)))
            }
            _ => false,
        }
    }

    /// Puts a pair on the trail, unless it has been met.
    #[inline(always)]
    fn pair(&mut self, ours: Expression, theirs: Expression) {
        if self.partners.len() <= ours.index() {
            self.partners.resize(ours.index() + GROWTH, 0);
        }
        let (slot, number) = (&mut self.partners[ours.index()], theirs.index() as u32 + 1);
        if *slot == 0 {
            *slot = number;
        } else if *slot == number || !self.more_partners.insert((ours, theirs)) {
            return;
        }
        self.trail.push((ours, theirs));
    }

    /// Compares the pairs on the trail, and their parts.
    fn conclude(&mut self, mut are_alike: bool, admit: Admit<'_>) -> bool {
        let mut done = 0;
        while are_alike && let Some(&(ours, theirs)) = self.trail.get(done) {
            done += 1;
            are_alike = self.nodes(ours, theirs, admit);
        }
        if !are_alike {
            for pair in self.trail.drain(..) {
                if !self.more_partners.remove(&pair) {
                    self.partners[pair.0.index()] = 0;
                }
            }
        }
        are_alike
    }

    #[inline]
    fn nodes(&mut self, ours: Expression, theirs: Expression, admit: Admit<'_>) -> bool {
        let stores = (&self.ours.expressions, &self.theirs.expressions);
        // Most expressions are applications, which need no look at the table of leaves.
        if let (graph::Form::Application(f, x), graph::Form::Application(g, y)) =
            (stores.0.syntax.form(ours), stores.1.syntax.form(theirs))
        {
            self.pair(f, g);
            self.pair(x, y);
            return true;
        }
        let (left, right) = (stores.0.form(ours), stores.1.form(theirs));
        match (left, right) {
            (Form::Variable(left), Form::Variable(right)) => return left == right,
            _ if std::mem::discriminant(&left) != std::mem::discriminant(&right) => return false,
            _ => left.parts().zip(right.parts()).for_each(|(left, right)| self.pair(left, right)),
        }
        stores.0.leaf_of(ours).zip(stores.1.leaf_of(theirs)).is_none_or(|(left, right)| {
            self.leaves(left, right) && reach::of_leaf(self.ours, left).into_iter().all(admit)
        })
    }

    fn leaves(&mut self, ours: &Leaf, theirs: &Leaf) -> bool {
        match (ours, theirs) {
            (&Leaf::Sort(left), &Leaf::Sort(right)) => self.level(left, right),
            (Leaf::Constant(name, left), Leaf::Constant(other, right)) => {
                self.translate(*name) == Some(*other)
                    && left.len() == right.len()
                    && left.iter().zip(right).all(|(&left, &right)| self.level(left, right))
            }
            (
                &Leaf::Projection { structure, field },
                &Leaf::Projection { structure: other, field: theirs },
            ) => field == theirs && self.translate(structure) == Some(other),
            (Leaf::Natural(left), Leaf::Natural(right)) => left == right,
            (Leaf::Text(left), Leaf::Text(right)) => {
                left == right && reach::text_maker(self.ours) == reach::text_maker(self.theirs)
            }
            _ => false,
        }
    }

    fn level(&mut self, ours: Level, theirs: Level) -> bool {
        use LevelForm::{ImpredicativeMax, Max, Parameter, Successor, Zero};
        if self.levels.contains(&(ours, theirs)) {
            return true;
        }
        let (mut pending, mut seen) = (vec![(ours, theirs)], FxHashSet::default());
        while let Some(pair) = pending.pop() {
            if self.levels.contains(&pair) || !seen.insert(pair) {
                continue;
            }
            match (self.ours.expressions.level(pair.0), self.theirs.expressions.level(pair.1)) {
                (Zero, Zero) => {}
                (Successor(left), Successor(right)) => pending.push((left, right)),
                (Max(a, b), Max(c, d)) | (ImpredicativeMax(a, b), ImpredicativeMax(c, d)) => {
                    pending.extend([(a, c), (b, d)]);
                }
                (Parameter(left), Parameter(right)) if self.translate(left) == Some(right) => {}
                _ => return false,
            }
        }
        self.levels.extend(seen);
        true
    }

    fn translate(&mut self, mut name: Name) -> Option<Name> {
        let mut unknown = Vec::new();
        let mut found = loop {
            match self.names[name.index()] {
                Some(found) => break found,
                None => unknown.push(name),
            }
            name = self.ours.names.split(name).0;
        };
        for name in unknown.into_iter().rev() {
            let part = self.ours.names.split(name).1;
            found = found.and_then(|prefix| self.interner.find(&self.theirs.names, prefix, part));
            self.names[name.index()] = Some(found);
        }
        found
    }
}
