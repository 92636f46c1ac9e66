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
//! No expression is reduced before it has been checked.

use lamrho::Value;

use super::context::Context;
use super::node::{Content, Key, Node};
use super::value::Codomain;
use crate::encoding::{Assignment, Type};
use crate::export::{Arguments, Binder, Entry, Expression, Form, Id, Name};
use crate::failure::{Failure, Result, require};
use crate::stack::deeper;
use crate::standard::is_small_type;
use crate::theory::{Bound, Contents};
use crate::universe::Universe;

impl Context<'_> {
    #[inline(always)]
    fn infer(&mut self, expression: Expression) -> Result<Node> {
        if let Form::Variable(index) = self.export.expressions.form(expression) {
            return Ok(self.local_type(index));
        }
        let key = self.key(expression);
        match self.memory.inferred.get(key) {
            Some(known) => Ok(known),
            None => self.infer_anew(key),
        }
    }

    #[inline(never)]
    fn infer_anew(&mut self, key @ (expression, place): Key) -> Result<Node> {
        // A closed expression is inferred as if it stood alone. Its binders may then reuse the
        // variables of outer ones, which neither it nor its type can mention.
        let outer = std::mem::replace(&mut self.place, place);
        let type_ = deeper(|| self.infer_form(expression))?;
        self.place = outer;
        self.memory.inferred.add(key, type_);
        Ok(type_)
    }

    fn infer_form(&mut self, expression: Expression) -> Result<Node> {
        match self.export.expressions.form(expression) {
            Form::Variable(index) => Ok(self.local_type(index)),
            Form::Sort(_) | Form::Constant(..) => self.infer_atom(expression),
            Form::Application(..) => self.infer_application(expression),
            Form::Pi(binder) => {
                let domain = self.infer_level(binder.domain)?;
                let type_ = self.node(binder.domain)?;
                self.enter(binder.name, type_);
                let body = self.infer_level(binder.body)?;
                self.leave();
                self.theory.universes.impredicative_max(domain, body).map(Node::sort)
            }
            Form::Lambda(binder) => self.infer_lambda(binder),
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
                let type_ =
                    self.literal_type("String", |context, id| is_small_type(context.export, id))?;
                if !self.memory.allows_text {
                    self.theory.allow_text(self.machine, self.kernel.visible())?;
                    self.memory.allows_text = true;
                }
                Ok(type_)
            }
        }
    }

    /// Checks that an expression is a type, and gives the level of its sort.
    pub(crate) fn infer_level(&mut self, expression: Expression) -> Result<Universe> {
        let type_ = self.infer(expression)?;
        let level = self.evaluator().as_sort(type_)?;
        level.ok_or_else(|| self.mismatch(expression, type_, "a sort"))
    }

    /// Checks that an expression is a type, and gives it.
    fn check_type(&mut self, expression: Expression) -> Result<Node> {
        self.infer_level(expression)?;
        self.node(expression)
    }

    /// Whether an expression is a type that is equal to `expected`.
    pub(crate) fn is_type(&mut self, expression: Expression, expected: Value) -> Result<bool> {
        let (found, expected) =
            (self.check_type(expression)?, self.memory.nodes.computed(expected));
        self.evaluator().are_equal(found, expected)
    }

    pub(crate) fn check(&mut self, expression: Expression, expected: Node) -> Result<()> {
        let found = match self.export.expressions.form(expression) {
            form @ (Form::Lambda(_) | Form::Let(_)) => {
                let key = self.key(expression);
                match self.memory.checked.get(&key).copied() {
                    Some((place, found)) if place == self.place => found,
                    None if deeper(|| self.check_binder(form, expected))? => {
                        self.memory.checked.insert(key, (self.place, expected));
                        expected
                    }
                    // If it is met in several places, a type that is good in all is worth its cost.
                    _ => self.infer(expression)?,
                }
            }
            _ => self.infer(expression)?,
        };
        if self.evaluator().are_equal(found, expected)? {
            return Ok(());
        }
        let expected = self.show_node(expected);
        Err(self.mismatch(expression, found, &expected))
    }

    /// Takes the expected type under a binder, which spares building a type from the inside out.
    /// Gives `false` if the binder itself does not fit.
    fn check_binder(&mut self, form: Form, expected: Node) -> Result<bool> {
        let (body, expected) = match form {
            Form::Let(entry) => (self.enter_let(entry)?, expected),
            Form::Lambda(binder) => {
                let Some((domain, codomain)) = self.evaluator().as_pi(expected)? else {
                    return Ok(false);
                };
                let own = self.check_type(binder.domain)?;
                if !self.evaluator().are_equal(own, domain)? {
                    return Ok(false);
                }
                let variable = self.enter(binder.name, own);
                (binder.body, self.evaluator().instantiate(codomain, variable)?)
            }
            _ => return Ok(false),
        };
        self.check(body, expected)?;
        self.leave();
        Ok(true)
    }

    /// Checks the head of a `let`, goes under it, and gives its body.
    fn enter_let(&mut self, entry: Entry) -> Result<Expression> {
        let (binder, value) = self.export.expressions.let_parts(entry);
        let type_ = self.check_type(binder.domain)?;
        self.check(value, type_)?;
        let value = self.node(value)?;
        self.define(binder.name, value, type_);
        Ok(binder.body)
    }

    #[inline(never)]
    fn infer_atom(&mut self, expression: Expression) -> Result<Node> {
        if let Form::Constant(name, _) = self.export.expressions.form(expression) {
            self.resolve(name)?;
        }
        let node = self.node(expression)?;
        match self.memory.nodes.content(node) {
            Content::Sort(level) => self.theory.universes.lock().successor(level).map(Node::sort),
            Content::Constant(id, assignment) => {
                let place = self.memory.nodes.root(assignment);
                self.memory.nodes.of(self.theory, self.export[id].type_, place)
            }
            _ => unreachable!("a sort or a constant has a node of its own kind"),
        }
    }

    #[inline(never)]
    fn infer_lambda(&mut self, binder: Binder) -> Result<Node> {
        let domain = self.check_type(binder.domain)?;
        let variable = self.enter(binder.name, domain);
        let body = self.infer(binder.body)?;
        self.leave();
        let mut evaluator = self.evaluator();
        let variable = Bound { value: evaluator.value(variable)?, type_: evaluator.value(domain)? };
        let body = evaluator.value(body)?;
        let type_ = self.theory.pi(self.machine, &[variable], body)?;
        Ok(self.memory.nodes.computed(type_))
    }

    fn infer_application(&mut self, expression: Expression) -> Result<Node> {
        let mut arguments = Arguments::new();
        let head = self.export.expressions.unwind(expression, &mut arguments);
        let mut type_ = self.infer(head)?;
        while let Some(mut argument) = arguments.pop() {
            let Some((domain, mut codomain)) = self.evaluator().as_pi(type_)? else {
                return Err(self.not_a_function(expression, argument, type_));
            };
            self.check(argument, domain)?;
            // The Π types between two arguments are taken apart at once, so they need no nodes.
            while let Codomain::Body(body, outer) = codomain
                && let Form::Pi(binder) = self.export.expressions.form(body)
                && self.export.expressions.may_depend(binder)
                && let Some(next) = arguments.pop()
            {
                let node = self.node(argument)?;
                let place = self.memory.nodes.extend(outer, node);
                let (_, place) = self.memory.nodes.key(self.theory, body, place);
                let domain = self.memory.nodes.of(self.theory, binder.domain, place)?;
                self.check(next, domain)?;
                (argument, codomain) = (next, Codomain::Body(binder.body, place));
            }
            type_ = match codomain {
                // This spares most proofs a node.
                Codomain::Fixed(type_) => type_,
                _ => {
                    let argument = self.node(argument)?;
                    self.evaluator().instantiate(codomain, argument)?
                }
            };
        }
        Ok(type_)
    }

    #[cold]
    fn not_a_function(&mut self, term: Expression, argument: Expression, type_: Node) -> Failure {
        let (term, argument) = (self.show_expression(term), self.show_expression(argument));
        let type_ = self.show_node(type_);
        Failure::rejected(format!(
            "too many arguments\n      term: {term}\n  argument: {argument}\n  given to: a term of type {type_}"
        ))
    }

    #[inline(never)]
    fn infer_projection(
        &mut self,
        structure: Name,
        field: u32,
        subject: Expression,
    ) -> Result<Node> {
        let (export, theory) = (self.export, self.theory);
        let structure = self.resolve(structure)?;
        let name = || export.show(structure);
        let found =
            export.only_constructor(structure).filter(|&(id, _)| id < self.kernel.visible());
        let Some((maker, constructor)) = found else {
            return Err(Failure::rejected(format!("`{}` has no projections", name())));
        };
        let node = self.infer(subject)?;
        let type_ = self.evaluator().type_(node)?;
        let applied = theory.as_constant(self.machine, type_)?;
        let Some(applied) = applied.filter(|applied| applied.id == structure) else {
            return Err(self.mismatch(subject, node, &format!("the structure `{}`", name())));
        };
        let subject = self.node(subject)?;
        let subject = self.evaluator().value(subject)?;
        let field_type = |context: &mut Self, field: u32| -> Result<Type> {
            let type_ = theory.field_type(context.machine, &applied, field, subject)?;
            type_.ok_or_else(|| {
                Failure::rejected(format!("`{}` has no field {}", name(), u64::from(field) + 1))
            })
        };
        let own = field_type(self, field)?;
        let contents = theory.contents(self.machine, type_)?;
        if contents != Contents::Data {
            // Proofs are all equal, so none may give data, or anything whose type depends on data.
            let (binders, _) = export.expressions.telescope(export[maker].type_);
            for (position, &binder) in (0..=field).zip(&binders[constructor.parameters..]) {
                if position == field || export.expressions.depends(binder) {
                    let type_ = field_type(self, position)?;
                    let own = theory.contents(self.machine, type_)?;
                    require!(
                        own == Contents::Proofs,
                        "field {} cannot be projected from {} of `{}`, since field {} {} data",
                        field + 1,
                        if contents == Contents::Proofs {
                            "a proof"
                        } else {
                            "what may be a proof"
                        },
                        name(),
                        position + 1,
                        if own == Contents::Data { "is" } else { "may be" }
                    );
                }
            }
        }
        Ok(self.adopt(own))
    }

    #[inline(never)]
    fn literal_type(
        &mut self,
        name: &str,
        is_standard: impl Fn(&Self, Id) -> bool,
    ) -> Result<Node> {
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
        Ok(self.memory.nodes.shared(Content::Constant(id, Assignment::EMPTY)))
    }
}
