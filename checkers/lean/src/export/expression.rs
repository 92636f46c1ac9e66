//! Levels and expressions as the export writes them: graphs in which a node follows its parts.

use lamrho::Natural;
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::name::Name;
use super::table::push;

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

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Expression(u32);

impl Expression {
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Binder {
    pub(crate) name: Name,
    pub(crate) domain: Expression,
    pub(crate) body: Expression,
}

/// A position in one of the side tables, which keep a [`Form`] small.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Entry(pub(crate) u32);

#[derive(Clone, Copy, Debug)]
pub(crate) enum Form {
    Variable(u32),
    Sort(Level),
    Constant(Name, Entry),
    Application(Expression, Expression),
    Lambda(Binder),
    Pi(Binder),
    Let(Entry),
    Projection { structure: Name, field: u32, subject: Expression },
    Natural(Entry),
    Text(Entry),
}

/// What an expression takes from its surroundings.
#[derive(Clone, Copy, Default)]
struct Needs {
    /// How many binders make it closed, doubled, and 1 if it has level parameters.
    packed: u32,
    /// A superset of its loose indices. The top bit stands for all from 31 on.
    indices: i32,
}

impl Needs {
    fn new(binders: u32, indices: i32, has_level_parameters: bool) -> Self {
        Self { packed: binders << 1 | u32::from(has_level_parameters), indices }
    }

    fn binders(self) -> u32 {
        self.packed >> 1
    }

    fn has_level_parameters(self) -> bool {
        self.packed & 1 != 0
    }

    fn and(self, other: Self) -> Self {
        let has_level_parameters = self.has_level_parameters() | other.has_level_parameters();
        Self::new(
            self.binders().max(other.binders()),
            self.indices | other.indices,
            has_level_parameters,
        )
    }

    fn outside_binder(self) -> Self {
        let binders = self.binders().saturating_sub(1);
        let possible = if binders < 31 { (1 << binders) - 1 } else { -1 };
        Self::new(binders, self.indices >> 1 & possible, self.has_level_parameters())
    }
}

pub(crate) type Arguments = SmallVec<[Expression; 16]>;

pub(crate) struct Expressions {
    /// Each level, and whether it has parameters.
    levels: Vec<(LevelForm, bool)>,
    forms: Vec<(Form, Needs)>,
    level_lists: Vec<Box<[Level]>>,
    lets: Vec<(Binder, Expression)>,
    naturals: Vec<Natural>,
    texts: Vec<Box<str>>,
}

impl Default for Expressions {
    fn default() -> Self {
        Self {
            levels: vec![(LevelForm::Zero, false)],
            forms: Vec::new(),
            level_lists: Vec::new(),
            lets: Vec::new(),
            naturals: Vec::new(),
            texts: Vec::new(),
        }
    }
}

impl Expressions {
    pub(crate) fn add_level(&mut self, form: LevelForm) -> Level {
        let has = |level: Level| self.levels[level.0 as usize].1;
        let has_parameters = match form {
            LevelForm::Zero => false,
            LevelForm::Successor(level) => has(level),
            LevelForm::Max(left, right) | LevelForm::ImpredicativeMax(left, right) => {
                has(left) || has(right)
            }
            LevelForm::Parameter(_) => true,
        };
        Level(push(&mut self.levels, (form, has_parameters)))
    }

    #[inline]
    pub(crate) fn add(&mut self, form: Form) -> Expression {
        let needs = |expression: Expression| self.forms[expression.index()].1;
        let of_binder =
            |binder: Binder| needs(binder.domain).and(needs(binder.body).outside_binder());
        let of_levels = |levels: &[Level]| {
            Needs::new(0, 0, levels.iter().any(|level| self.levels[level.0 as usize].1))
        };
        let needs = match form {
            Form::Variable(index) => Needs::new(index + 1, 1 << index.min(31), false),
            Form::Sort(level) => of_levels(&[level]),
            Form::Constant(_, levels) => of_levels(self.level_list(levels)),
            Form::Application(function, argument) => needs(function).and(needs(argument)),
            Form::Lambda(binder) | Form::Pi(binder) => of_binder(binder),
            Form::Let(entry) => {
                let (binder, value) = self.let_parts(entry);
                of_binder(binder).and(needs(value))
            }
            Form::Projection { subject, .. } => needs(subject),
            Form::Natural(_) | Form::Text(_) => Needs::default(),
        };
        Expression(push(&mut self.forms, (form, needs)))
    }

    pub(crate) fn constant_form(&mut self, name: Name, levels: Box<[Level]>) -> Form {
        Form::Constant(name, Entry(push(&mut self.level_lists, levels)))
    }

    pub(crate) fn let_form(&mut self, binder: Binder, value: Expression) -> Form {
        Form::Let(Entry(push(&mut self.lets, (binder, value))))
    }

    pub(crate) fn natural_form(&mut self, number: Natural) -> Form {
        Form::Natural(Entry(push(&mut self.naturals, number)))
    }

    pub(crate) fn text_form(&mut self, text: Box<str>) -> Form {
        Form::Text(Entry(push(&mut self.texts, text)))
    }

    pub(crate) fn level(&self, level: Level) -> LevelForm {
        self.levels[level.0 as usize].0
    }

    #[inline]
    pub(crate) fn form(&self, expression: Expression) -> Form {
        self.forms[expression.index()].0
    }

    /// Brings the expressions just before this one into the cache. A declaration's own lie there,
    /// and reading them in order is far faster than missing each in the order of checking.
    pub(crate) fn fetch(&self, last: Expression, count: usize) {
        let forms = &self.forms[last.index().saturating_sub(count)..last.index()];
        std::hint::black_box(forms.iter().step_by(2).fold(0, |all, (_, needs)| all | needs.packed));
    }

    pub(crate) fn level_list(&self, entry: Entry) -> &[Level] {
        &self.level_lists[entry.0 as usize]
    }

    /// The binder of a `let`, and its value.
    pub(crate) fn let_parts(&self, entry: Entry) -> (Binder, Expression) {
        self.lets[entry.0 as usize]
    }

    pub(crate) fn natural(&self, entry: Entry) -> &Natural {
        &self.naturals[entry.0 as usize]
    }

    pub(crate) fn text(&self, entry: Entry) -> &str {
        &self.texts[entry.0 as usize]
    }

    /// How many binders must enclose an expression for it to be closed.
    #[inline]
    pub(crate) fn loose_depth(&self, expression: Expression) -> usize {
        self.forms[expression.index()].1.binders() as usize
    }

    #[inline]
    pub(crate) fn has_level_parameters(&self, expression: Expression) -> bool {
        self.forms[expression.index()].1.has_level_parameters()
    }

    /// Whether a body may use its binder's variable. It errs, toward `true`, only where an index
    /// above 30 occurs.
    pub(crate) fn may_depend(&self, binder: Binder) -> bool {
        self.forms[binder.body.index()].1.indices & 1 != 0
    }

    /// Whether a body does use its binder's variable.
    pub(crate) fn depends(&self, binder: Binder) -> bool {
        let (mut pending, mut seen) = (vec![(binder.body, 0)], FxHashSet::default());
        while let Some((expression, index)) = pending.pop() {
            if self.loose_depth(expression) <= index || !seen.insert((expression, index)) {
                continue;
            }
            let form = self.form(expression);
            if matches!(form, Form::Variable(own) if own as usize == index) {
                return true;
            }
            pending.extend(self.parts(form).map(|part| (part, index)));
            // The last part of a binder is its body.
            if let (Form::Lambda(_) | Form::Pi(_) | Form::Let(_), Some(body)) =
                (form, pending.last_mut())
            {
                body.1 += 1;
            }
        }
        false
    }

    /// A superset of an expression's loose indices, as bits, if all are below 31.
    pub(crate) fn loose_indices(&self, expression: Expression) -> Option<u32> {
        u32::try_from(self.forms[expression.index()].1.indices).ok()
    }

    /// The head of an application, and its arguments in order.
    #[inline]
    pub(crate) fn spine(&self, expression: Expression) -> (Expression, Arguments) {
        let mut arguments = Arguments::new();
        let head = self.unwind(expression, &mut arguments);
        arguments.reverse();
        (head, arguments)
    }

    /// Gives the head, and adds the arguments to a list from the last on.
    #[inline(always)]
    pub(crate) fn unwind(
        &self,
        mut expression: Expression,
        arguments: &mut Arguments,
    ) -> Expression {
        while let Form::Application(function, argument) = self.form(expression) {
            arguments.push(argument);
            expression = function;
        }
        expression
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

    /// The expressions that a node is made of.
    #[inline]
    pub(crate) fn parts(&self, form: Form) -> impl Iterator<Item = Expression> {
        let parts = match form {
            Form::Application(function, argument) => [Some(function), Some(argument), None],
            Form::Lambda(binder) | Form::Pi(binder) => {
                [Some(binder.domain), Some(binder.body), None]
            }
            Form::Let(entry) => {
                let (binder, value) = self.let_parts(entry);
                [binder.domain, value, binder.body].map(Some)
            }
            Form::Projection { subject, .. } => [Some(subject), None, None],
            _ => [None; 3],
        };
        parts.into_iter().flatten()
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
                form => pending.extend(self.parts(form).filter(|&part| seen.insert(part))),
            }
        }
        None
    }
}
