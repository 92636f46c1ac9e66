//! Levels and expressions as the export writes them: graphs in which a node follows its parts.
//!
//! The expressions are kept in the kernel's own syntax, which it evaluates without copying.

use lamrho::Natural;
pub(crate) use lamrho::graph::Expression;
use lamrho::graph::{self, Shelf, Syntax};
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::name::Name;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Level(u32);

impl Level {
    pub(crate) const ZERO: Self = Self(0);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LevelForm {
    Zero,
    Successor(Level),
    Max(Level, Level),
    ImpredicativeMax(Level, Level),
    Parameter(Name),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Binder {
    pub(crate) domain: Expression,
    pub(crate) body: Expression,
}

/// What the kernel's syntax knows only by a number.
#[derive(Clone, Debug)]
pub(crate) enum Leaf {
    Sort(Level),
    Constant(Name, Box<[Level]>),
    Projection { structure: Name, field: u32 },
    Natural(Box<Natural>),
    Text(Box<str>),
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Form<'a> {
    Variable(u32),
    Sort(Level),
    Constant(Name, &'a [Level]),
    Application(Expression, Expression),
    Lambda(Binder),
    Pi(Binder),
    Let(Binder, Expression),
    /// A projection from this subject.
    Projection(Expression),
    Literal,
}

pub(crate) type Arguments = SmallVec<[Expression; 16]>;

#[derive(Clone)]
pub(crate) struct Expressions {
    pub(crate) syntax: Syntax,
    /// Each level, and whether it has parameters.
    levels: Shelf<(LevelForm, bool)>,
    leaves: Shelf<Leaf>,
    /// The name of each binder, in the order of the expressions. Only messages need them.
    binder_names: Shelf<(Expression, Name)>,
    has_text: bool,
}

impl Default for Expressions {
    fn default() -> Self {
        let (syntax, mut levels, leaves, binder_names): (_, Shelf<_>, _, _) = Default::default();
        levels.push((LevelForm::Zero, false));
        Self { syntax, levels, leaves, binder_names, has_text: false }
    }
}

impl Expressions {
    fn has_parameters(&self, level: Level) -> bool {
        self.levels[level.0 as usize].1
    }

    pub(crate) fn add_level(&mut self, form: LevelForm) -> Level {
        let has_parameters = match form {
            LevelForm::Zero => false,
            LevelForm::Successor(level) => self.has_parameters(level),
            LevelForm::Max(left, right) | LevelForm::ImpredicativeMax(left, right) => {
                self.has_parameters(left) || self.has_parameters(right)
            }
            LevelForm::Parameter(_) => true,
        };
        Level(self.levels.push((form, has_parameters)))
    }

    pub(crate) fn add_leaf(&mut self, leaf: Leaf) -> Expression {
        let is_polymorphic = match &leaf {
            &Leaf::Sort(level) => self.has_parameters(level),
            Leaf::Constant(_, levels) => levels.iter().any(|&level| self.has_parameters(level)),
            _ => false,
        };
        self.has_text |= matches!(leaf, Leaf::Text(_));
        self.syntax.add(graph::Form::Leaf { leaf: self.leaves.push(leaf), is_polymorphic })
    }

    pub(crate) fn add_projection(
        &mut self,
        structure: Name,
        field: u32,
        subject: Expression,
    ) -> Expression {
        let leaf = self.leaves.push(Leaf::Projection { structure, field });
        self.syntax.add(graph::Form::Operation(leaf, subject))
    }

    #[inline(always)]
    pub(crate) fn add_binder(&mut self, name: Name, form: graph::Form) -> Expression {
        let binder = self.syntax.add(form);
        self.binder_names.push((binder, name));
        binder
    }

    pub(crate) fn has_text(&self) -> bool {
        self.has_text
    }

    pub(crate) fn level(&self, level: Level) -> LevelForm {
        self.levels[level.0 as usize].0
    }

    #[inline]
    pub(crate) fn leaf(&self, leaf: u32) -> &Leaf {
        &self.leaves[leaf as usize]
    }

    /// The leaf of an expression that is one, or of a projection.
    #[inline]
    pub(crate) fn leaf_of(&self, expression: Expression) -> Option<&Leaf> {
        match self.syntax.form(expression) {
            graph::Form::Leaf { leaf, .. } | graph::Form::Operation(leaf, _) => {
                Some(self.leaf(leaf))
            }
            _ => None,
        }
    }

    /// The name that a binder gives its variable.
    pub(crate) fn binder_name(&self, binder: Expression) -> Name {
        let (mut low, mut high) = (0, self.binder_names.len());
        while high - low > 1 {
            let middle = low + (high - low) / 2;
            *if self.binder_names[middle].0 <= binder { &mut low } else { &mut high } = middle;
        }
        self.binder_names[low].1
    }

    #[inline]
    pub(crate) fn form(&self, expression: Expression) -> Form<'_> {
        let (leaf, subject) = match self.syntax.form(expression) {
            graph::Form::Variable(index) => return Form::Variable(index),
            graph::Form::Application(function, argument) => {
                return Form::Application(function, argument);
            }
            graph::Form::Lambda(domain, body) => return Form::Lambda(Binder { domain, body }),
            graph::Form::Product(domain, body) => return Form::Pi(Binder { domain, body }),
            graph::Form::Let(domain, value, body) => {
                return Form::Let(Binder { domain, body }, value);
            }
            graph::Form::Leaf { leaf, .. } => (leaf, expression),
            graph::Form::Operation(leaf, subject) => (leaf, subject),
            _ => unreachable!("the reader adds no other form"),
        };
        match self.leaf(leaf) {
            &Leaf::Sort(level) => Form::Sort(level),
            Leaf::Constant(name, levels) => Form::Constant(*name, levels),
            Leaf::Projection { .. } => Form::Projection(subject),
            Leaf::Natural(_) | Leaf::Text(_) => Form::Literal,
        }
    }

    /// Whether a body does use its binder's variable.
    pub(crate) fn depends(&self, binder: Binder) -> bool {
        if !self.syntax.may_use_innermost(binder.body) {
            return false;
        }
        let (mut pending, mut seen) = (vec![(binder.body, 0)], FxHashSet::default());
        while let Some((expression, index)) = pending.pop() {
            if self.syntax.loose_depth(expression) <= index || !seen.insert((expression, index)) {
                continue;
            }
            let form = self.form(expression);
            if matches!(form, Form::Variable(own) if own as usize == index) {
                return true;
            }
            pending.extend(form.parts().map(|part| (part, index)));
            // The last part of a binder is its body.
            if let (Form::Lambda(_) | Form::Pi(_) | Form::Let(..), Some(body)) =
                (form, pending.last_mut())
            {
                body.1 += 1;
            }
        }
        false
    }

    /// The head of an application, and its arguments in order.
    pub(crate) fn spine(&self, mut expression: Expression) -> (Expression, Arguments) {
        let mut arguments = Arguments::new();
        while let Form::Application(function, argument) = self.form(expression) {
            arguments.push(argument);
            expression = function;
        }
        arguments.reverse();
        (expression, arguments)
    }

    /// The leading Π binders of a type, and what follows them.
    pub(crate) fn telescope(&self, mut type_: Expression) -> (Vec<Binder>, Expression) {
        let mut binders = Vec::new();
        while let Form::Pi(binder) = self.form(type_) {
            binders.push(binder);
            type_ = binder.body;
        }
        (binders, type_)
    }

    /// The first `count` binders of a function and what follows them, if it has so many.
    pub(crate) fn lambdas(
        &self,
        mut function: Expression,
        count: usize,
    ) -> Option<(Vec<Binder>, Expression)> {
        let mut binders = Vec::new();
        while binders.len() < count {
            let Form::Lambda(binder) = self.form(function) else { return None };
            binders.push(binder);
            function = binder.body;
        }
        Some((binders, function))
    }

    /// A constant that occurs in one of `roots` and is `wanted`.
    pub(crate) fn find_constant(
        &self,
        roots: impl IntoIterator<Item = Expression>,
        wanted: impl Fn(Name) -> bool,
    ) -> Option<Name> {
        let mut pending: Vec<_> = roots.into_iter().collect();
        let mut seen = FxHashSet::default();
        while let Some(expression) = pending.pop() {
            match self.form(expression) {
                Form::Constant(name, _) if wanted(name) => return Some(name),
                form => pending.extend(form.parts().filter(|&part| seen.insert(part))),
            }
        }
        None
    }
}

impl Form<'_> {
    /// The expressions that it is made of.
    #[inline]
    pub(crate) fn parts(self) -> impl Iterator<Item = Expression> {
        let parts = match self {
            Form::Application(function, argument) => [Some(function), Some(argument), None],
            Form::Lambda(binder) | Form::Pi(binder) => {
                [Some(binder.domain), Some(binder.body), None]
            }
            Form::Let(binder, value) => [binder.domain, value, binder.body].map(Some),
            Form::Projection(subject) => [Some(subject), None, None],
            _ => [None; 3],
        };
        parts.into_iter().flatten()
    }
}
