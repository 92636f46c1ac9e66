//! An export in memory. It is well formed, and nothing in it has been checked.

mod declaration;
mod expression;
mod name;

use std::ops::Range;

use lamrho::graph::Shelf;

pub(crate) use self::declaration::{
    ABBREVIATION, Block, Constructor, Declaration, Id, Inductive, Item, Kind, Quotient, Recursor,
    Rule,
};
pub(crate) use self::expression::{Expression, Expressions, Form, Leaf, Level, LevelForm};
pub(crate) use self::name::{Interner, Name, Names, Part, show_component};
use crate::failure::{Result, require};

/// About the length of an expression's line.
const LINE_BYTES: usize = 48;
const MOST_PREFETCHED: usize = 1 << 14;

/// A clone shares nearly all of its memory, so threads check one while the reader goes on.
#[derive(Clone)]
pub(crate) struct Export {
    pub(crate) names: Names,
    pub(crate) expressions: Expressions,
    pub(crate) declarations: Shelf<Declaration>,
    pub(crate) items: Shelf<Item>,
    /// The first line after the last declaration that has a record, if any has.
    pub(crate) first_unused_line: Option<u64>,
    by_name: Shelf<Option<Id>>,
}

impl std::ops::Index<Id> for Export {
    type Output = Declaration;

    #[inline]
    fn index(&self, id: Id) -> &Declaration {
        &self.declarations[id.index()]
    }
}

impl Export {
    pub(crate) fn new(interner: &mut Interner) -> Self {
        let (expressions, declarations, items, by_name) = Default::default();
        let names = Names::new(interner);
        Self { names, expressions, declarations, items, first_unused_line: None, by_name }
    }

    /// Whether no later line can change what a declaration so far means. A string literal is spelt
    /// with `String.mk` only if the whole export has no `String.ofList`.
    pub(crate) fn is_settled(&self) -> bool {
        !self.expressions.has_text() || self.find("String.ofList").is_some()
    }

    /// The position that the next declaration will have.
    pub(crate) fn next(&self) -> Id {
        Id(self.declarations.len() as u32)
    }

    pub(crate) fn declare(&mut self, declaration: Declaration) -> Result<()> {
        let name = declaration.name;
        require!(self.lookup(name).is_none(), "`{}` is already declared", self.names.show(name));
        while self.by_name.len() <= name.index() {
            self.by_name.push(None);
        }
        *self.by_name.entry_mut(name.index()) = Some(self.next());
        self.declarations.push(declaration);
        Ok(())
    }

    /// The declaration of a name, wherever in the export it stands.
    pub(crate) fn lookup(&self, name: Name) -> Option<Id> {
        self.by_name.get(name.index()).copied().flatten()
    }

    /// The declaration of a name that the checker knows.
    pub(crate) fn find(&self, dotted: &str) -> Option<Id> {
        self.lookup(self.names.known(dotted))
    }

    pub(crate) fn show(&self, id: Id) -> String {
        self.names.show(self[id].name)
    }

    /// The declarations of the item at a position.
    pub(crate) fn members(&self, position: usize) -> Range<Id> {
        self.items[position].first
            ..self.items.get(position + 1).map_or(self.next(), |next| next.first)
    }

    /// Brings the expressions that are new with an item into the processor's cache.
    pub(crate) fn prefetch(&self, item: &Item) {
        let last = self[item.first].value().unwrap_or(self[item.first].type_);
        self.expressions.syntax.prefetch(last, (item.bytes / LINE_BYTES).min(MOST_PREFETCHED));
    }

    /// The position of the item that has a declaration.
    pub(crate) fn position(&self, id: Id) -> usize {
        let (mut low, mut high) = (0, self.items.len());
        while high - low > 1 {
            let middle = low + (high - low) / 2;
            *if self.items[middle].first <= id { &mut low } else { &mut high } = middle;
        }
        low
    }

    pub(crate) fn inductive(&self, id: Id) -> Option<&Inductive> {
        match &self[id].kind {
            Kind::Inductive(inductive) => Some(inductive),
            _ => None,
        }
    }

    pub(crate) fn constructor(&self, id: Id) -> Option<&Constructor> {
        match &self[id].kind {
            Kind::Constructor(constructor) => Some(constructor),
            _ => None,
        }
    }

    pub(crate) fn recursor(&self, id: Id) -> Option<&Recursor> {
        match &self[id].kind {
            Kind::Recursor(recursor) => Some(recursor),
            _ => None,
        }
    }

    pub(crate) fn quotient(&self, part: Quotient) -> Option<Id> {
        self.find(part.name()).filter(|&id| matches!(self[id].kind, Kind::Quotient(_)))
    }

    /// The constructor of a type that has exactly one. Such a type has projections.
    pub(crate) fn only_constructor(&self, type_: Id) -> Option<(Id, &Constructor)> {
        let &[id] = &*self.inductive(type_)?.constructors else { return None };
        Some((id, self.constructor(id)?))
    }

    /// The constructor of a structure: a type with one, no index and no recursion. It has eta.
    pub(crate) fn structure(&self, type_: Id) -> Option<(Id, &Constructor)> {
        let inductive = self.inductive(type_)?;
        self.only_constructor(type_).filter(|_| inductive.indices == 0 && !inductive.is_recursive)
    }

    /// Whether one of some declarations is spelt in one of `roots`.
    pub(crate) fn mentions(
        &self,
        roots: impl IntoIterator<Item = Expression>,
        declarations: &Range<Id>,
    ) -> bool {
        let is_among = |name| self.lookup(name).is_some_and(|id| declarations.contains(&id));
        self.expressions.find_constant(roots, is_among).is_some()
    }

    /// Whether an expression is this constant, with no levels.
    pub(crate) fn is_constant(&self, expression: Expression, id: Id) -> bool {
        matches!(self.expressions.form(expression), Form::Constant(name, levels)
            if name == self[id].name && levels.is_empty())
    }

    /// Whether a declaration has no level parameter, and a type that is spelt with just these
    /// constants and arrows.
    pub(crate) fn has_simple_type(&self, id: Id, domains: &[Id], result: Id) -> bool {
        let (binders, rest) = self.expressions.telescope(self[id].type_);
        self[id].levels.is_empty()
            && binders.len() == domains.len()
            && binders.iter().zip(domains).all(|(binder, &id)| self.is_constant(binder.domain, id))
            && self.is_constant(rest, result)
    }
}
