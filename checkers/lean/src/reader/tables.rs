//! Turns the records of names, levels and expressions into nodes of an export.

use lamrho::NaturalError;

use super::numbering::Numbering;
use super::record::{self, ExpressionRecord, Index, LevelRecord, NameRecord};
use crate::export::{Binder, Export, Expression, Form, Level, LevelForm, Name, Part, push};
use crate::failure::{Failure, Result, require};

/// The deepest nesting of an expression. It bounds the stack that checking takes.
const MAX_DEPTH: u32 = 1 << 21;

pub(super) struct Tables {
    pub(super) export: Export,
    pub(super) names: Numbering<Name>,
    levels: Numbering<Level>,
    pub(super) expressions: Numbering<Expression>,
    depths: Vec<u32>,
}

impl Tables {
    pub(super) fn new() -> Self {
        Self {
            export: Export::default(),
            names: Numbering::new("name", Some(Name::ANONYMOUS)),
            levels: Numbering::new("level", Some(Level::ZERO)),
            expressions: Numbering::new("expression", None),
            depths: Vec::new(),
        }
    }

    pub(super) fn add_name(&mut self, index: Index, record: NameRecord<'_>) -> Result<()> {
        let (prefix, part) = match record {
            NameRecord::Text(name) => (name.prefix, Part::Text(name.text.into())),
            NameRecord::Number(name) => (name.prefix, Part::Number(name.number)),
        };
        let name = self.export.names.add(self.names.get(prefix)?, part);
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

    #[inline]
    pub(super) fn add_expression(
        &mut self,
        index: Index,
        record: ExpressionRecord<'_>,
    ) -> Result<()> {
        let (nodes, names) = (&mut self.export.expressions, &self.names);
        let part = |index| self.expressions.get(index);
        let binder = |record::Binder { name, domain, body }| -> Result<Binder> {
            Ok(Binder { name: names.get(name)?, domain: part(domain)?, body: part(body)? })
        };
        let form = match record {
            ExpressionRecord::Variable(index) => {
                require!(index < MAX_DEPTH.into(), "nothing can bind the variable #{index}");
                Form::Variable(index as u32)
            }
            ExpressionRecord::Sort(level) => Form::Sort(self.levels.get(level)?),
            ExpressionRecord::Constant(constant) => nodes
                .constant_form(names.get(constant.name)?, self.levels.get_all(&constant.levels)?),
            ExpressionRecord::Application(record::Application { function, argument }) => {
                Form::Application(part(function)?, part(argument)?)
            }
            ExpressionRecord::Lambda(record) => Form::Lambda(binder(record)?),
            ExpressionRecord::Pi(record) => Form::Pi(binder(record)?),
            ExpressionRecord::Let(record::Let { name, domain, value, body }) => {
                nodes.let_form(binder(record::Binder { name, domain, body })?, part(value)?)
            }
            ExpressionRecord::Projection(record::Projection { structure, field, subject }) => {
                Form::Projection {
                    structure: names.get(structure)?,
                    field,
                    subject: part(subject)?,
                }
            }
            ExpressionRecord::Natural(digits) => match digits.0.parse() {
                Ok(number) => nodes.natural_form(number),
                Err(error @ NaturalError::TooLarge) => {
                    return Err(Failure::declined(error.to_string()));
                }
                Err(error) => return Err(Failure::rejected(format!("in `natVal`: {error}"))),
            },
            ExpressionRecord::Text(text) => nodes.text_form(text.0.into()),
            // An annotation has no meaning in the theory.
            ExpressionRecord::Annotated(annotated) => {
                let inner = part(annotated.expression)?;
                return self.expressions.define(index, inner);
            }
        };
        let depth = 1 + nodes.parts(form).map(|part| self.depths[part.index()]).max().unwrap_or(0);
        if depth > MAX_DEPTH {
            return Err(Failure::declined(format!("a term is limited to {MAX_DEPTH} levels")));
        }
        push(&mut self.depths, depth);
        self.expressions.define(index, nodes.add(form))
    }
}
