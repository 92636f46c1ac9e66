//! The values of expressions that have been checked.
//!
//! An application is built from the values of its parts. Those are shared with every other use, so
//! conversion finds them identical at a glance, and the kernel compiles nothing for them.

use lamrho::Value;
use smallvec::SmallVec;

use super::context::Context;
use crate::encoding::Type;
use crate::export::{Expression, Form};
use crate::failure::Result;
use crate::stack::deeper;

impl Context<'_> {
    pub(crate) fn type_value(&mut self, expression: Expression) -> Result<Type> {
        match self.export.expressions.form(expression) {
            Form::Sort(level) => self
                .theory
                .encoding()
                .levels
                .value(self.export, level, self.assignment)
                .map(Type::Sort),
            _ => self.value(expression).map(Type::Value),
        }
    }

    pub(super) fn value(&mut self, expression: Expression) -> Result<Value> {
        let form = match self.export.expressions.form(expression) {
            Form::Variable(index) => {
                return Ok(self.environment[self.environment.len() - 1 - index as usize]);
            }
            Form::Constant(name, levels) => {
                return Ok(self.instance(expression, name, levels)?.value);
            }
            form => form,
        };
        let key = self.key(expression);
        if let Some(&known) = self.memory.values.get(&key) {
            return Ok(known);
        }
        let value = match form {
            Form::Application(..) => deeper(|| self.application(expression))?,
            _ => {
                let mut encoding = self.theory.encoding();
                encoding.evaluate(self.machine, expression, self.assignment, &self.environment)?
            }
        };
        self.memory.values.insert(key, value);
        Ok(value)
    }

    fn application(&mut self, expression: Expression) -> Result<Value> {
        let (head, arguments) = self.export.expressions.spine(expression);
        let head = self.value(head)?;
        let mut values = SmallVec::<[Value; 8]>::new();
        for argument in arguments {
            values.push(self.value(argument)?);
        }
        Ok(self.machine.apply(head, &values)?)
    }
}
