//! The typing rules of λΠ, bidirectional and on an explicit stack.
//!
//! ```text
//! Type : Kind
//! A : Type,  x : A ⊢ B : s                   gives  x : A -> B  :  s, for s = Type or Kind
//! A : Type,  x : A ⊢ t : B,  B is not Kind   gives  x : A => t  :  x : A -> B
//! f : (x : A -> B),  a : A                   gives  f a  :  B[a/x]
//! t : A,  A ≡ B                              gives  t : B
//! ```
//!
//! With `--coc`, `A : Kind` will do for `A : Type`.
//!
//! Types are values, so substitution is `apply` and `≡` is `compare`. Nothing is reduced before
//! it has been checked.

use lamrho::{Node, Term, Value};

use crate::context::{Context, Typed};
use crate::failure::{Failure, Result};

/// What to do with the subterm that is being checked.
enum Frame {
    /// It must have this type.
    Compare { term: Term, expected: Value },
    /// It is a function.
    Function { function: Term, argument: Term },
    /// It is an argument, whose type is inferred.
    Argument { term: Term, function: Typed, argument: Term },
    /// It is a lambda, checked against the domain of the function that it is passed to.
    LambdaArgument { function: Value, codomain: Value, argument: Term },
    /// It is the domain of a product.
    ProductDomain { domain: Term, binder: Term },
    /// It is the codomain of a product.
    Codomain { term: Term },
    /// It is the domain of a lambda.
    LambdaDomain { domain: Term, lambda: Term, expected: Option<Value> },
    /// It is the body of a lambda whose type is known.
    CheckedBody { expected: Value },
    /// It is the body of a lambda whose type is inferred.
    InferredBody { body: Term, variable: Value, domain: Value },
}

impl<'t> Context<'_, 't, '_> {
    pub(crate) fn infer(&mut self, term: Term) -> Result<Typed> {
        self.run(term, None)
    }

    pub(crate) fn check(&mut self, term: Term, expected: Value) -> Result<()> {
        self.run(term, Some(expected)).map(drop)
    }

    /// Checks that a term is a type or a kind, and gives its value.
    pub(crate) fn check_type(&mut self, term: Term) -> Result<Value> {
        let typed = self.infer(term)?;
        self.expect_sort(term, typed)?;
        self.value(term, typed)
    }

    /// Refuses a kind, which can be neither defined nor abstracted over: `Kind` has no type.
    pub(crate) fn refuse_kind(&mut self, term: Term, typed: Typed) -> Result<()> {
        // A kind ends in `Type` as it is written, so no type is reduced, which might never end.
        let mut last = term;
        while let Some((_, binder)) = self.library.builtins.as_product(self.terms, last) {
            (_, last) = self.binder(binder);
        }
        if matches!(self.terms.node(last), Node::Constant(last) if last == self.library.builtins.sort)
        {
            return Err(self.mismatch(
                term,
                self.type_of(typed),
                "a type or a kind, which Kind is not",
            ));
        }
        Ok(())
    }

    /// The domain and codomain in the type of a term that is applied.
    pub(crate) fn expect_product(&mut self, term: Term, type_: Value) -> Result<(Value, Value)> {
        self.as_product(type_)?.ok_or_else(|| self.mismatch(term, type_, "a product"))
    }

    /// The domain and codomain in the type that a lambda must have.
    pub(crate) fn lambda_type(&mut self, lambda: Term, expected: Value) -> Result<(Value, Value)> {
        self.as_product(expected)?.ok_or_else(|| {
            let (lambda, expected) = (self.show_term(lambda), self.show(expected));
            Failure::mismatch(&format!("      term: {lambda}"), "a product", &expected)
        })
    }

    pub(crate) fn expect_type(&mut self, term: Term, found: Value, expected: Value) -> Result<()> {
        if self.machine.compare(found, expected)? {
            return Ok(());
        }
        let expected = self.show(expected);
        Err(self.mismatch(term, found, &expected))
    }

    fn expect_sort(&mut self, term: Term, typed: Typed) -> Result<()> {
        let builtins = &self.library.builtins;
        match self.head(self.type_of(typed))? {
            Some(head) if head == builtins.sort || head == builtins.kind => Ok(()),
            _ => Err(self.mismatch(term, self.type_of(typed), "Type or Kind")),
        }
    }

    /// The value of a binder's domain, which must be a type, or with `--coc` a kind.
    fn domain(&mut self, term: Term, typed: Typed) -> Result<Value> {
        if self.theory.coc {
            self.expect_sort(term, typed)?;
        } else if self.head(self.type_of(typed))? != Some(self.library.builtins.sort) {
            return Err(self.mismatch(term, self.type_of(typed), "Type"));
        }
        self.value(term, typed)
    }

    fn run(&mut self, term: Term, expected: Option<Value>) -> Result<Typed> {
        let mut stack = Vec::new();
        let mut typed = self.visit(term, expected, &mut stack)?;
        while let Some(frame) = stack.pop() {
            typed = self.resume(frame, typed, &mut stack)?;
        }
        Ok(typed)
    }

    /// Starts to check a term against a type, or to infer its type. Goes down to its first leaf,
    /// with a frame for each step, and gives that.
    #[inline(always)]
    fn visit(
        &mut self,
        term: Term,
        expected: Option<Value>,
        stack: &mut Vec<Frame>,
    ) -> Result<Typed> {
        let term = match expected {
            Some(expected) => self.expect(term, expected, stack)?,
            None => term,
        };
        self.descend(term, stack)
    }

    /// Takes an expected type under the lambdas that have no domain. Gives the term to infer next.
    fn expect(
        &mut self,
        mut term: Term,
        mut expected: Value,
        stack: &mut Vec<Frame>,
    ) -> Result<Term> {
        loop {
            match self.terms.node(term) {
                Node::Lambda { domain: Some(domain), .. } => {
                    stack.push(Frame::LambdaDomain {
                        domain,
                        lambda: term,
                        expected: Some(expected),
                    });
                    return Ok(domain);
                }
                Node::Lambda { .. } => {
                    (term, expected) = self.enter_lambda(term, None, expected, stack)?
                }
                _ => {
                    stack.push(Frame::Compare { term, expected });
                    return Ok(term);
                }
            }
        }
    }

    fn descend(&mut self, mut term: Term, stack: &mut Vec<Frame>) -> Result<Typed> {
        loop {
            term = match self.terms.node(term) {
                Node::Variable(index) => return self.variable(index),
                Node::Constant(constant) => return self.constant(constant),
                Node::Application(function, argument) => {
                    match self.library.builtins.product_domain(self.terms, function) {
                        Some(domain) => {
                            stack.push(Frame::ProductDomain { domain, binder: argument });
                            domain
                        }
                        None => {
                            stack.push(Frame::Function { function, argument });
                            function
                        }
                    }
                }
                Node::Lambda { domain: Some(domain), .. } => {
                    stack.push(Frame::LambdaDomain { domain, lambda: term, expected: None });
                    domain
                }
                Node::Lambda { .. } => {
                    let lambda = self.show_term(term);
                    return Err(Failure::ill_typed(format!(
                        "cannot infer the domain of `{lambda}`"
                    )));
                }
                node => unreachable!("the parser makes no {node:?}"),
            };
        }
    }

    /// Gives a checked term to its frame. Gives what the frame that is then on top waits for.
    #[inline(always)]
    fn resume(&mut self, frame: Frame, typed: Typed, stack: &mut Vec<Frame>) -> Result<Typed> {
        Ok(match frame {
            Frame::Compare { term, expected } => {
                self.expect_type(term, self.type_of(typed), expected)?;
                typed
            }
            Frame::Function { function, argument } => {
                self.pass_arguments(function, typed, argument, stack)?
            }
            Frame::Argument { term, function, argument } => {
                self.pass(term, function, argument, typed)?
            }
            Frame::LambdaArgument { function, codomain, argument } => {
                let argument = self.value(argument, typed)?;
                self.application(function, codomain, argument)?
            }
            Frame::ProductDomain { domain, binder } => {
                let domain = self.domain(domain, typed)?;
                let (_, body) = self.open(binder, domain)?;
                stack.push(Frame::Codomain { term: body });
                self.descend(body, stack)?
            }
            Frame::Codomain { term } => {
                self.expect_sort(term, typed)?;
                self.close(self.type_of(typed))?
            }
            Frame::LambdaDomain { domain, lambda, expected: Some(expected) } => {
                let domain = self.domain(domain, typed)?;
                let (body, expected) = self.enter_lambda(lambda, Some(domain), expected, stack)?;
                self.visit(body, Some(expected), stack)?
            }
            Frame::LambdaDomain { domain, lambda, expected: None } => {
                let domain = self.domain(domain, typed)?;
                let (variable, body) = self.open(lambda, domain)?;
                stack.push(Frame::InferredBody { body, variable, domain });
                self.descend(body, stack)?
            }
            Frame::CheckedBody { expected } => self.close(expected)?,
            Frame::InferredBody { body, variable, domain } => {
                self.refuse_kind(body, typed)?;
                let codomain = self.machine.abstraction(variable, self.type_of(typed))?;
                let pi = self.machine.constant(self.library.builtins.pi)?;
                let product = self.machine.apply(pi, &[domain, codomain])?;
                self.close(product)?
            }
        })
    }

    /// Applies a checked function to its next argument, and to those after it while they are leaves.
    #[inline]
    fn pass_arguments(
        &mut self,
        mut term: Term,
        mut function: Typed,
        mut argument: Term,
        stack: &mut Vec<Frame>,
    ) -> Result<Typed> {
        loop {
            let leaf = match self.terms.node(argument) {
                Node::Variable(index) => self.variable(index)?,
                Node::Constant(constant) => self.constant(constant)?,
                Node::Lambda { .. } => {
                    let (domain, codomain) = self.expect_product(term, self.type_of(function))?;
                    let function = self.value(term, function)?;
                    stack.push(Frame::LambdaArgument { function, codomain, argument });
                    return self.visit(argument, Some(domain), stack);
                }
                _ => {
                    stack.push(Frame::Argument { term, function, argument });
                    return self.descend(argument, stack);
                }
            };
            function = self.pass(term, function, argument, leaf)?;
            let Some(&Frame::Function { function: next, argument: last }) = stack.last() else {
                return Ok(function);
            };
            stack.pop();
            (term, argument) = (next, last);
        }
    }

    /// The application of a checked function to a checked argument.
    #[inline(always)]
    fn pass(&mut self, term: Term, function: Typed, argument: Term, typed: Typed) -> Result<Typed> {
        let keys = (function, typed);
        if let Some(&known) = self.applications().get(&keys) {
            return Ok(known);
        }
        let (domain, codomain) = self.expect_product(term, self.type_of(function))?;
        self.expect_type(argument, self.type_of(typed), domain)?;
        let (function, argument) = (self.value(term, function)?, self.value(argument, typed)?);
        let applied = self.application(function, codomain, argument)?;
        self.applications().insert(keys, applied);
        Ok(applied)
    }

    fn application(&mut self, function: Value, codomain: Value, argument: Value) -> Result<Typed> {
        let value = self.machine.apply(function, &[argument])?;
        let type_ = self.machine.apply(codomain, &[argument])?;
        self.typed(Some(value), type_)
    }

    /// Goes under a lambda whose type is known. Gives its body, and the type that this must have.
    fn enter_lambda(
        &mut self,
        lambda: Term,
        written: Option<Value>,
        expected: Value,
        stack: &mut Vec<Frame>,
    ) -> Result<(Term, Value)> {
        let (domain, codomain) = self.lambda_type(lambda, expected)?;
        if let Some(written) = written
            && !self.machine.compare(written, domain)?
        {
            let (name, _) = self.binder(lambda);
            let (written, domain) = (self.show(written), self.show(domain));
            return Err(Failure::mismatch(&format!("  variable: {name}"), &written, &domain));
        }
        let (variable, body) = self.open(lambda, written.unwrap_or(domain))?;
        stack.push(Frame::CheckedBody { expected });
        Ok((body, self.machine.apply(codomain, &[variable])?))
    }

    fn binder(&self, lambda: Term) -> (&'t str, Term) {
        match self.terms.node(lambda) {
            Node::Lambda { name, body, .. } => (name, body),
            node => unreachable!("{node:?} is no binder"),
        }
    }

    /// Goes under a binder, and gives its variable and its body.
    pub(crate) fn open(&mut self, lambda: Term, domain: Value) -> Result<(Value, Term)> {
        let (name, body) = self.binder(lambda);
        Ok((self.bind(name, Some(domain))?, body))
    }

    /// Leaves a binder, which has been found to have this type.
    fn close(&mut self, type_: Value) -> Result<Typed> {
        self.truncate(self.depth() - 1);
        self.typed(None, type_)
    }
}
