//! Turns the records of names, levels and expressions into nodes of an export.

use lamrho::NaturalError;
use lamrho::graph::Form;

use super::numbering::Numbering;
use super::record::{self, ExpressionRecord, Index, LevelRecord, NameRecord};
use crate::export::{Export, Expression, Interner, Leaf, Level, LevelForm, Name, Part};
use crate::failure::{Failure, Result, require};

/// An export has fewer lines, and so fewer binders.
const MAX_INDEX: u64 = (1 << 31) - 1;

pub(super) struct Tables {
    pub(super) export: Export,
    pub(super) interner: Interner,
    pub(super) names: Numbering<Name>,
    levels: Numbering<Level>,
    expressions: Numbering<Expression>,
}

impl Tables {
    pub(super) fn new() -> Self {
        let mut interner = Interner::default();
        Self {
            export: Export::new(&mut interner),
            interner,
            names: Numbering::new("name", Some(Name::ANONYMOUS)),
            levels: Numbering::new("level", Some(Level::ZERO)),
            expressions: Numbering::new("expression", None),
        }
    }

    #[inline(always)]
    pub(super) fn expression(&self, index: Index) -> Result<Expression> {
        match self.export.expressions.syntax.expression(index as usize) {
            Some(expression) if index < self.expressions.skipped => Ok(expression),
            _ => self.expressions.get(index),
        }
    }

    pub(super) fn add_name(&mut self, index: Index, record: NameRecord<'_>) -> Result<()> {
        let (prefix, part) = match record {
            NameRecord::Text(name) => (name.prefix, Part::Text(name.text.into())),
            NameRecord::Number(name) => (name.prefix, Part::Number(name.number)),
        };
        let name = self.interner.add(&mut self.export.names, self.names.get(prefix)?, part);
        self.names.define(index, name)
    }

    pub(super) fn add_level(&mut self, index: Index, record: LevelRecord) -> Result<()> {
        let level = |index| self.levels.get(index);
        let form = match record {
            LevelRecord::Successor(inner) => LevelForm::Successor(level(inner)?),
            LevelRecord::Max([left, right]) => LevelForm::Max(level(left)?, level(right)?),
            LevelRecord::ImpredicativeMax([left, right]) => {
                LevelForm::ImpredicativeMax(level(left)?, level(right)?)
            }
            LevelRecord::Parameter(name) => LevelForm::Parameter(self.names.get(name)?),
        };
        self.levels.define(index, self.export.expressions.add_level(form))
    }

    #[inline(always)]
    pub(super) fn add_expression(
        &mut self,
        index: Index,
        record: ExpressionRecord<'_>,
    ) -> Result<()> {
        let expression = match record {
            ExpressionRecord::Application(record::Application { function, argument }) => {
                let form =
                    Form::Application(self.expression(function)?, self.expression(argument)?);
                self.export.expressions.syntax.add(form)
            }
            ExpressionRecord::Lambda(binder) => self.binder(binder, Form::Lambda)?,
            ExpressionRecord::Pi(binder) => self.binder(binder, Form::Product)?,
            record => self.other_expression(record)?,
        };
        self.expressions.define_numbered(index, expression, expression.index())
    }

    #[inline(always)]
    fn binder(
        &mut self,
        record::Binder { name, domain, body }: record::Binder,
        form: impl FnOnce(Expression, Expression) -> Form,
    ) -> Result<Expression> {
        let (name, domain) = (self.names.get(name)?, self.expression(domain)?);
        let form = form(domain, self.expression(body)?);
        Ok(self.export.expressions.add_binder(name, form))
    }

    #[inline(never)]
    fn other_expression(&mut self, record: ExpressionRecord<'_>) -> Result<Expression> {
        let leaf = match record {
            ExpressionRecord::Variable(index) => {
                require!(index <= MAX_INDEX, "nothing can bind the variable #{index}");
                return Ok(self.export.expressions.syntax.add(Form::Variable(index as u32)));
            }
            ExpressionRecord::Let(record::Let { name, domain, value, body }) => {
                let (binder, value) =
                    (record::Binder { name, domain, body }, self.expression(value)?);
                return self.binder(binder, |domain, body| Form::Let(domain, value, body));
            }
            ExpressionRecord::Projection(record::Projection { structure, field, subject }) => {
                let (structure, subject) = (self.names.get(structure)?, self.expression(subject)?);
                return Ok(self.export.expressions.add_projection(structure, field, subject));
            }
            // An annotation has no meaning in the theory.
            ExpressionRecord::Annotated(annotated) => return self.expression(annotated.expression),
            ExpressionRecord::Sort(level) => Leaf::Sort(self.levels.get(level)?),
            ExpressionRecord::Constant(constant) => Leaf::Constant(
                self.names.get(constant.name)?,
                self.levels.get_all(&constant.levels)?,
            ),
            ExpressionRecord::Natural(digits) => match digits.0.parse() {
                Ok(number) => Leaf::Natural(Box::new(number)),
                Err(error @ NaturalError::TooLarge) => {
                    return Err(Failure::declined(error.to_string()));
                }
                Err(error) => return Err(Failure::rejected(format!("in `natVal`: {error}"))),
            },
            ExpressionRecord::Text(text) => Leaf::Text(text.0.into()),
            ExpressionRecord::Application(_)
            | ExpressionRecord::Lambda(_)
            | ExpressionRecord::Pi(_) => {
                unreachable!("the caller adds these")
            }
        };
        Ok(self.export.expressions.add_leaf(leaf))
    }
}
