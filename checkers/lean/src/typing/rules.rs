//! The typing rules of expressions.
//!
//! ```text
//! Sort u : Sort (u + 1)
//! A : Sort u,  x : A ⊢ B : Sort v    gives  (x : A) → B  :  Sort (imax u v)
//! A : Sort u,  x : A ⊢ t : B         gives  fun x : A => t  :  (x : A) → B
//! f : (x : A) → B,  a : A            gives  f a  :  B[a/x]
//! v : A : Sort u,  t[v/x] : B        gives  let x : A := v; t  :  B
//! t : A,  A ≡ B                      gives  t : B
//! ```
//!
//! Types are values, so substitution is `apply` and `≡` is `compare`. No expression is reduced
//! before it has been checked, and none is given to the kernel unless a type mentions it.

use lamrho::Value;
use smallvec::SmallVec;

use super::context::Context;
use crate::encoding::Type;
use crate::export::{Binder, Entry, Expression, Form, Id, Name};
use crate::failure::{Failure, Result, require};
use crate::stack::deeper;
use crate::standard::is_small_type;
use crate::theory::Bound;
use crate::universe::Universe;

impl Context<'_> {
    pub(crate) fn infer(&mut self, expression: Expression) -> Result<Type> {
        let form = self.export.expressions.form(expression);
        if let Form::Variable(index) = form {
            return Ok(self.local_type(index));
        }
        let key = self.key(expression);
        if let Some(&known) = self.memory.inferred.get(&key) {
            return Ok(known);
        }
        // A closed expression is inferred as if it stood alone. Its binders may then reuse the
        // variables of outer ones, which neither it nor its type can mention.
        let outer = std::mem::replace(&mut self.place, key.1);
        let type_ = deeper(|| self.infer_form(expression, form))?;
        self.place = outer;
        self.memory.inferred.insert(key, type_);
        Ok(type_)
    }

    fn infer_form(&mut self, expression: Expression, form: Form) -> Result<Type> {
        match form {
            Form::Variable(index) => Ok(self.local_type(index)),
            Form::Sort(level) => {
                let level =
                    self.theory.encoding().levels.value(self.export, level, self.assignment)?;
                self.theory.universes.lock().successor(level).map(Type::Sort)
            }
            Form::Constant(..) | Form::Application(..) => self.infer_application(expression),
            Form::Pi(binder) => {
                let domain = self.infer_level(binder.domain)?;
                self.enter_variable(binder)?;
                let body = self.infer_level(binder.body)?;
                self.leave();
                self.theory.universes.lock().impredicative_max(domain, body).map(Type::Sort)
            }
            Form::Lambda(binder) => {
                self.infer_level(binder.domain)?;
                let (value, domain) = self.enter_variable(binder)?;
                let body = self.infer(binder.body)?;
                self.leave();
                let variable = Bound { value, type_: self.theory.value(self.machine, domain)? };
                let body = self.theory.value(self.machine, body)?;
                self.theory.pi(self.machine, &[variable], body).map(Type::Value)
            }
            Form::Let(entry) => {
                let body = self.enter_let(entry)?;
                let type_ = self.infer(body)?;
                self.leave();
                Ok(type_)
            }
            Form::Projection { structure, field, subject } => {
                self.infer_projection(structure, field, subject)
            }
            Form::Natural(_) => {
                self.literal_type("Nat", |context, _| context.theory.standard.natural.is_some())
            }
            Form::Text(_) => {
                self.literal_type("String", |context, id| is_small_type(context.export, id))
            }
        }
    }

    /// Checks that an expression is a type, and gives the level of its sort.
    pub(crate) fn infer_level(&mut self, expression: Expression) -> Result<Universe> {
        let type_ = self.infer(expression)?;
        let level = self.theory.as_sort(self.machine, type_)?;
        level.ok_or_else(|| self.mismatch(expression, type_, "a sort"))
    }

    pub(crate) fn check(&mut self, expression: Expression, expected: Type) -> Result<()> {
        let (form, key) = (self.export.expressions.form(expression), self.key(expression));
        let found = match form {
            Form::Lambda(_) | Form::Let(_) => match self.memory.checked.get(&key).copied() {
                Some((place, found)) if place == self.place => found,
                // It is met in several contexts, so a type that is good in all is worth its cost.
                Some(_) => self.infer(expression)?,
                None if deeper(|| self.check_binder(form, expected))? => {
                    self.memory.checked.insert(key, (self.place, expected));
                    return Ok(());
                }
                None => self.infer(expression)?,
            },
            _ => self.infer(expression)?,
        };
        if self.theory.are_equal(self.machine, found, expected)? {
            return Ok(());
        }
        let expected = self.show(expected);
        Err(self.mismatch(expression, found, &expected))
    }

    /// Takes the expected type under a binder, which spares building a type from the inside out.
    /// Gives `false` if the binder itself does not fit.
    fn check_binder(&mut self, form: Form, expected: Type) -> Result<bool> {
        let (body, expected) = match form {
            Form::Let(entry) => (self.enter_let(entry)?, expected),
            Form::Lambda(binder) => {
                let Some((domain, codomain)) = self.theory.as_pi(self.machine, expected)? else {
                    return Ok(false);
                };
                self.infer_level(binder.domain)?;
                let (variable, own) = self.enter_variable(binder)?;
                if !self.theory.are_equal(self.machine, own, Type::Value(domain))? {
                    self.leave();
                    return Ok(false);
                }
                (binder.body, Type::Value(self.machine.apply(codomain, &[variable])?))
            }
            _ => return Ok(false),
        };
        self.check(body, expected)?;
        self.leave();
        Ok(true)
    }

    fn enter_variable(&mut self, binder: Binder) -> Result<(Value, Type)> {
        let variable = |context: &mut Self, type_| {
            let domain = context.theory.value(context.machine, type_)?;
            Ok(context.machine.fresh(context.export.names.hint(binder.name), Some(domain))?)
        };
        self.enter(binder, None, |context| context.type_value(binder.domain), variable)
    }

    /// Checks the head of a `let`, goes under it, and gives its body.
    fn enter_let(&mut self, entry: Entry) -> Result<Expression> {
        let (binder, value) = self.export.expressions.let_parts(entry);
        let type_ = |context: &mut Self| {
            context.infer_level(binder.domain)?;
            let type_ = context.type_value(binder.domain)?;
            context.check(value, type_).map(|()| type_)
        };
        self.enter(binder, Some(value), type_, |context, _| context.value(value))?;
        Ok(binder.body)
    }

    /// Whether an expression is a type that is equal to `expected`.
    pub(crate) fn is_type(&mut self, expression: Expression, expected: Value) -> Result<bool> {
        self.infer_level(expression)?;
        let found = self.type_value(expression)?;
        self.theory.are_equal(self.machine, found, Type::Value(expected))
    }

    fn infer_application(&mut self, expression: Expression) -> Result<Type> {
        let nodes = &self.export.expressions;
        let (head, arguments) = nodes.spine(expression);
        let (mut type_, taken) = match nodes.form(head) {
            Form::Constant(name, levels) => self.infer_constant(head, name, levels, &arguments)?,
            _ => (self.infer(head)?, 0),
        };
        for &argument in &arguments[taken..] {
            let Some((domain, codomain)) = self.theory.as_pi(self.machine, type_)? else {
                let (argument, type_) = (self.show_expression(argument), self.show(type_));
                return Err(Failure::rejected(format!(
                    "a function is expected\n  in the term: {}\n     argument: {argument}\n  is given to: a term of type {type_}",
                    self.show_expression(expression)
                )));
            };
            self.check(argument, Type::Value(domain))?;
            let argument = self.value(argument)?;
            type_ = Type::Value(self.machine.apply(codomain, &[argument])?);
        }
        Ok(type_)
    }

    /// Applies a constant for as long as its type is spelt as a Π, and tells how many arguments
    /// that took. No Π is built, and no value for an argument that the type does not depend on.
    fn infer_constant(
        &mut self,
        constant: Expression,
        name: Name,
        levels: Entry,
        arguments: &[Expression],
    ) -> Result<(Type, usize)> {
        let (nodes, theory) = (&self.export.expressions, self.theory);
        let instance = self.instance(constant, name, levels)?;
        let mut rest = self.export[instance.id].type_;
        let mut values = SmallVec::<[Value; 8]>::new();
        for &argument in arguments {
            let Form::Pi(binder) = nodes.form(rest) else { break };
            let domain = theory.encoding().evaluate_type(
                self.machine,
                binder.domain,
                instance.assignment,
                &values,
            )?;
            self.check(argument, domain)?;
            values.push(if nodes.may_depend(binder) {
                self.value(argument)?
            } else {
                instance.value
            });
            rest = binder.body;
        }
        let type_ =
            theory.encoding().evaluate_type(self.machine, rest, instance.assignment, &values)?;
        Ok((type_, values.len()))
    }

    fn infer_projection(
        &mut self,
        structure: Name,
        field: u32,
        subject: Expression,
    ) -> Result<Type> {
        let (export, theory) = (self.export, self.theory);
        let structure = self.resolve(structure)?;
        let found =
            export.only_constructor(structure).filter(|&(id, _)| id < self.kernel.visible());
        let Some((maker, constructor)) = found else {
            return Err(Failure::rejected(format!(
                "`{}` has no projections",
                export.show(structure)
            )));
        };
        let type_ = self.infer(subject)?;
        let applied = theory.as_constant(self.machine, type_)?;
        let Some(applied) = applied.filter(|applied| applied.id == structure) else {
            let expected = format!("the structure `{}`", export.show(structure));
            return Err(self.mismatch(subject, type_, &expected));
        };
        let value = self.value(subject)?;
        let field_type = |context: &mut Self, field| {
            theory.field_type(context.machine, &applied, field, value)?.ok_or_else(|| {
                Failure::rejected(format!("`{}` has no field {field}", export.show(structure)))
            })
        };
        let own = field_type(self, field)?;
        if theory.is_proposition(self.machine, type_)? {
            // Proofs are all equal, so none may give data, or anything whose type depends on data.
            let (binders, _) = export.expressions.telescope(export[maker].type_);
            for (position, &binder) in (0..=field).zip(&binders[constructor.parameters..]) {
                if position == field || export.expressions.may_depend(binder) {
                    let type_ = field_type(self, position)?;
                    require!(
                        theory.is_proposition(self.machine, type_)?,
                        "field {field} of a proof of `{}` cannot be projected, since field {position} is data",
                        export.show(structure)
                    );
                }
            }
        }
        Ok(own)
    }

    fn literal_type(
        &mut self,
        name: &str,
        is_standard: impl Fn(&Self, Id) -> bool,
    ) -> Result<Type> {
        let declared = self.export.find(name).filter(|&id| id < self.kernel.visible());
        let Some(id) = declared else {
            return Err(Failure::rejected(format!(
                "a literal is used before `{name}` is declared"
            )));
        };
        if !is_standard(self, id) {
            return Err(Failure::declined(format!(
                "literals need the standard declaration of `{name}`"
            )));
        }
        // A literal in a constructor of its own type would have a type that is not yet complete.
        let constructors = self.export.inductive(id).map_or(&[][..], |found| &found.constructors);
        let is_complete = constructors.iter().all(|&id| id < self.kernel.visible());
        require!(is_complete, "a literal is used in the declaration of `{name}`");
        self.theory.encoding().constant(self.machine, id, &[]).map(Type::Value)
    }
}
