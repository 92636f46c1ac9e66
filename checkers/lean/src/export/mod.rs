//! An export in memory. It is well formed, and nothing in it has been checked.

mod declaration;
mod expression;
mod name;
mod table;

use std::ops::Range;

pub(crate) use self::declaration::{
    Block, Constructor, Declaration, Id, Inductive, Item, Kind, Quotient, Recursor, Rule,
};
pub(crate) use self::expression::{
    Arguments, Binder, Entry, Expression, Expressions, Form, Level, LevelForm,
};
pub(crate) use self::name::{Name, Names, Part, show_component};
pub(crate) use self::table::push;
use crate::failure::{Failure, Result, require};

#[derive(Default)]
pub(crate) struct Export {
    pub(crate) names: Names,
    pub(crate) expressions: Expressions,
    pub(crate) declarations: Vec<Declaration>,
    pub(crate) items: Vec<Item>,
    /// The first line after the last declaration that has a record, if any has.
    pub(crate) first_unused_line: Option<u64>,
    by_name: Vec<Option<Id>>,
}

impl std::ops::Index<Id> for Export {
    type Output = Declaration;

    fn index(&self, id: Id) -> &Declaration {
        &self.declarations[id.index()]
    }
}

impl Export {
    /// The value of a theorem, or of a definition whose type is spelt as a proposition.
    pub(crate) fn proof(&self, id: Id) -> Option<Expression> {
        let nodes = &self.expressions;
        match self[id].kind {
            Kind::Theorem { value } => Some(value),
            Kind::Definition { value, .. } => {
                let (head, arguments) = nodes.spine(nodes.telescope(self[id].type_).1);
                let Form::Constant(name, _) = nodes.form(head) else { return None };
                let (binders, sort) = nodes.telescope(self[self.lookup(name)?].type_);
                let is_proposition = matches!(nodes.form(sort), Form::Sort(Level::ZERO));
                (is_proposition && binders.len() == arguments.len()).then_some(value)
            }
            _ => None,
        }
    }

    /// The position that the next declaration will have.
    pub(crate) fn next(&self) -> Id {
        Id(self.declarations.len() as u32)
    }

    pub(crate) fn declare(&mut self, declaration: Declaration) -> Result<()> {
        let name = declaration.name;
        require!(self.lookup(name).is_none(), "`{}` is already declared", self.names.show(name));
        if self.by_name.len() <= name.index() {
            self.by_name.resize(name.index() + 1, None);
        }
        self.by_name[name.index()] = Some(self.next());
        self.declarations.push(declaration);
        Ok(())
    }

    /// The declaration of a name, wherever in the export it stands.
    pub(crate) fn lookup(&self, name: Name) -> Option<Id> {
        self.by_name.get(name.index()).copied().flatten()
    }

    /// The declaration that a constant with so many levels refers to.
    pub(crate) fn constant(&self, name: Name, levels: usize) -> Result<Id> {
        let id = self.declared(name)?;
        let count = self[id].levels.len();
        require!(levels == count, "`{}` takes {count} levels, and has {levels}", self.show(id));
        Ok(id)
    }

    pub(crate) fn declared(&self, name: Name) -> Result<Id> {
        let missing = || Failure::rejected(format!("`{}` is not declared", self.names.show(name)));
        self.lookup(name).ok_or_else(missing)
    }

    pub(crate) fn find(&self, dotted: &str) -> Option<Id> {
        self.lookup(self.names.find(dotted)?)
    }

    pub(crate) fn show(&self, id: Id) -> String {
        self.names.show(self[id].name)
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
            if name == self[id].name && self.expressions.level_list(levels).is_empty())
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
