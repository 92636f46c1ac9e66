//! Reads and type-checks a program. Types must agree exactly; only a cast changes one.

use std::error::Error;

use lamrho::{Node, Signature, Term, Terms, syntax};

use crate::language::{Expression, Operator, Type};

/// Every pass over expressions, types and coercions recurses, so this bounds the native stack.
const MAX_NESTING: usize = 200;

type Typed = (Expression, Type);

pub(crate) fn check(text: &str) -> Result<Typed, Box<dyn Error>> {
    let (signature, mut terms) = (Signature::new(), Terms::new());
    let program = syntax::parse(text, &signature, &mut terms)?;
    Ok(Checker { signature, terms }.infer(program, &mut Vec::new(), 0)?)
}

struct Checker {
    signature: Signature,
    terms: Terms,
}

impl Checker {
    /// `scope` has the types of the bound variables, the innermost last.
    fn infer(&self, term: Term, scope: &mut Vec<Type>, depth: usize) -> Result<Typed, String> {
        let depth = deeper(depth)?;
        let mut expect = |term, wanted: &Type| self.expect(term, wanted, scope, depth);
        let mut operation = |operator, operand, result| {
            Ok((Expression::Operation(operator, expect(operand, &Type::Int)?.into()), result))
        };
        let (head, arguments) = self.spine(term);
        match (head, &arguments[..]) {
            (Node::Natural(number), []) => Ok((Expression::Number(number.clone()), Type::Int)),
            (Node::Free(name @ ("true" | "false")), []) => {
                Ok((Expression::Boolean(name == "true"), Type::Bool))
            }
            (Node::Free("inc"), &[operand]) => operation(Operator::Increment, operand, Type::Int),
            (Node::Free("dec"), &[operand]) => operation(Operator::Decrement, operand, Type::Int),
            (Node::Free("is_zero"), &[operand]) => operation(Operator::IsZero, operand, Type::Bool),
            (Node::Free("if"), &[condition, yes, no]) => {
                let condition = expect(condition, &Type::Bool)?;
                let (yes, result) = self.infer(yes, scope, depth)?;
                let no = self.expect(no, &result, scope, depth)?;
                Ok((Expression::If([condition, yes, no].into()), result))
            }
            (Node::Variable(index), []) => {
                let index = index as usize;
                Ok((Expression::Variable(index), scope[scope.len() - 1 - index].clone()))
            }
            (Node::Free("fun"), &[domain, lambda]) => {
                let Node::Lambda { body, .. } = self.terms.node(lambda) else {
                    return Err(self.complain(lambda, "is not a lambda"));
                };
                let domain = self.read_type(domain, depth)?;
                scope.push(domain.clone());
                let (body, range) = self.infer(body, scope, depth)?;
                scope.pop();
                Ok((Expression::Function(body.into()), Type::Function(domain.into(), range.into())))
            }
            (Node::Free("cast"), &[label, from, to, subject]) => {
                let Node::Free(label) = self.terms.node(label) else {
                    return Err(self.complain(label, "is not a label, which is an unbound name"));
                };
                let (from, to) = (self.read_type(from, depth)?, self.read_type(to, depth)?);
                let subject = expect(subject, &from)?.into();
                Ok((Expression::Cast { label: label.into(), from, to: to.clone(), subject }, to))
            }
            _ => self.infer_application(term, scope, depth),
        }
    }

    fn infer_application(
        &self,
        term: Term,
        scope: &mut Vec<Type>,
        depth: usize,
    ) -> Result<Typed, String> {
        let Node::Application(operator, operand) = self.terms.node(term) else {
            return Err(self.complain(term, "is not an expression, or is short of arguments"));
        };
        match self.infer(operator, scope, depth)? {
            (function, Type::Function(domain, range)) => {
                let argument = self.expect(operand, &domain, scope, depth)?;
                Ok((Expression::Application([function, argument].into()), Type::clone(&range)))
            }
            (_, other) => {
                Err(self.complain(operator, &format!("has type {other}, and is applied")))
            }
        }
    }

    fn expect(
        &self,
        term: Term,
        wanted: &Type,
        scope: &mut Vec<Type>,
        depth: usize,
    ) -> Result<Expression, String> {
        match self.infer(term, scope, depth)? {
            (expression, found) if found == *wanted => Ok(expression),
            (_, found) => Err(self.complain(term, &format!("has type {found}, not {wanted}"))),
        }
    }

    fn read_type(&self, term: Term, depth: usize) -> Result<Type, String> {
        let depth = deeper(depth)?;
        let (head, arguments) = self.spine(term);
        Ok(match (head, &arguments[..]) {
            (Node::Free("Int"), []) => Type::Int,
            (Node::Free("Bool"), []) => Type::Bool,
            (Node::Free("Dyn"), []) => Type::Dyn,
            (Node::Free("To"), &[domain, range]) => Type::Function(
                self.read_type(domain, depth)?.into(),
                self.read_type(range, depth)?.into(),
            ),
            _ => return Err(self.complain(term, "is not a type")),
        })
    }

    fn spine(&self, mut term: Term) -> (Node<'_>, Vec<Term>) {
        let mut arguments = Vec::new();
        while let Node::Application(function, argument) = self.terms.node(term) {
            arguments.push(argument);
            term = function;
        }
        arguments.reverse();
        (self.terms.node(term), arguments)
    }

    fn complain(&self, term: Term, complaint: &str) -> String {
        format!("`{}` {complaint}", syntax::display(&self.terms, term, &self.signature))
    }
}

fn deeper(depth: usize) -> Result<usize, String> {
    let too_deep = || format!("a program may be nested {MAX_NESTING} levels deep at most");
    (depth < MAX_NESTING).then_some(depth + 1).ok_or_else(too_deep)
}
