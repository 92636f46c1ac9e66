//! Runs a program on the CEK machine.
//!
//! Numbers and functions are the machine's own, booleans and coercions are host values, and a
//! value under a coercion is the opaque constant `wrapped` applied to both. Casts, calls and
//! conditionals are host functions. Blame is a host error, which abandons the whole context.

use std::any::Any;
use std::fmt;
use std::sync::Arc;

use lamrho::{
    Constant, Engine, Error, Head, Limits, Machine, Options, Primitive, Signature, Term, Terms,
    Unfold, Value, syntax,
};

use crate::coercion::{Coercion, End};
use crate::language::{Expression, Label, Operator};

/// How a program ends.
#[derive(Debug, PartialEq)]
pub(crate) enum Outcome {
    /// A value as it is written: a constant or `<function>`, after its coercion if it has one.
    Value(String),
    Blame(Label),
}

pub(crate) fn run(program: &Expression, limits: Limits) -> Result<Outcome, Error> {
    let signature = Signature::new();
    let mut compiler = Compiler::new(&signature);
    let term = compiler.compile(program);
    let mut machine = Machine::with_options(&signature, Options::new().engine(Engine::Cek));
    machine.set_limits(limits);
    match machine.run(&compiler.terms, term) {
        Ok(value) => describe(&mut machine, value).map(Outcome::Value),
        Err(Error::Host(error)) => error.downcast().map(|blame| *blame).map_err(Error::Host),
        Err(other) => Err(other),
    }
}

fn describe(machine: &mut Machine, value: Value) -> Result<String, Error> {
    let (coercion, simple) = unwrap(machine, value)?;
    let simple = match machine.view(simple, Unfold::Definitions)?.head() {
        Head::Natural(number) => format!("#{number}"),
        Head::Host(_) => host::<bool>(machine, simple)?.to_string(),
        _ => "<function>".to_owned(),
    };
    Ok(if coercion == Coercion::default() { simple } else { format!("⟨{coercion}⟩{simple}") })
}

/// The content of a host value, whose type the type checker has established.
fn host<T: Any + Clone>(machine: &mut Machine, value: Value) -> Result<T, Error> {
    match machine.view(value, Unfold::Definitions)?.head() {
        Head::Host(content) => content.downcast_ref().cloned(),
        _ => None,
    }
    .ok_or_else(|| Error::Host("a well-typed program went wrong".into()))
}

/// A value's coercion, which may be the identity, and the simple value under it.
fn unwrap(machine: &mut Machine, value: Value) -> Result<(Coercion, Value), Error> {
    match *machine.view(value, Unfold::Definitions)?.arguments() {
        [coercion, simple] => Ok((host(machine, coercion)?, simple)),
        _ => Ok((Coercion::default(), value)),
    }
}

/// Translates expressions to terms over the constants of the runtime.
struct Compiler<'a> {
    signature: &'a Signature,
    terms: Terms,
    /// The enclosing lambdas, the innermost last: `false` for one that only delays a branch.
    binders: Vec<bool>,
}

impl<'a> Compiler<'a> {
    fn new(signature: &'a Signature) -> Self {
        let compiler = Self { signature, terms: Terms::new(), binders: Vec::new() };
        let wrapped = signature.declare("wrapped");
        compiler.define("coerce", 2, move |machine, arguments| {
            let (old, simple) = unwrap(machine, arguments[1])?;
            let coercion = old.then(&host(machine, arguments[0])?);
            if let Some(End::Failure(label)) = coercion.end {
                return Err(Error::Host(Box::new(Outcome::Blame(label))));
            }
            if coercion == Coercion::default() {
                return Ok(simple);
            }
            let coercion = machine.host_value(Arc::new(coercion))?;
            let wrapped = machine.constant(wrapped)?;
            machine.apply(wrapped, &[coercion, simple])
        });
        syntax::load(r"through = \c d f v.coerce d (f (coerce c v));", signature)
            .expect("the text is a definition");
        let through = compiler.lookup("through");
        compiler.define("call", 2, move |machine, arguments| {
            let (coercion, function) = unwrap(machine, arguments[0])?;
            let Some([domain, range]) = coercion.arrow.as_deref().cloned() else {
                return machine.apply(function, &[arguments[1]]);
            };
            let domain = machine.host_value(Arc::new(domain))?;
            let range = machine.host_value(Arc::new(range))?;
            let through = machine.constant(through)?;
            machine.apply(through, &[domain, range, function, arguments[1]])
        });
        compiler.define("if", 3, |machine, arguments| {
            let branch = if host(machine, arguments[0])? { arguments[1] } else { arguments[2] };
            machine.apply(branch, &[arguments[0]])
        });
        compiler.define("is_zero", 1, |machine, arguments| {
            let view = machine.view(arguments[0], Unfold::Definitions)?;
            let is_zero = matches!(view.head(), Head::Natural(number) if number.bits() == 0);
            machine.host_value(Arc::new(is_zero))
        });
        compiler
    }

    fn define(
        &self,
        name: &str,
        arity: usize,
        body: impl Fn(&mut Machine, &[Value]) -> Result<Value, Error> + Send + Sync + 'static,
    ) -> Constant {
        let constant = self.signature.declare(name);
        self.signature
            .define_host(constant, arity, move |machine, arguments| {
                body(machine, arguments).map(Some)
            })
            .expect("a new constant is opaque");
        constant
    }

    fn lookup(&self, name: &str) -> Constant {
        self.signature.lookup(name).expect("the runtime has this constant")
    }

    fn compile(&mut self, expression: &Expression) -> Term {
        let (function, arguments) = match expression {
            Expression::Number(number) => return self.terms.natural(number.clone()),
            Expression::Boolean(truth) => return self.literal(*truth),
            Expression::Function(body) => return self.lambda(true, body),
            Expression::Variable(index) => {
                let mut real = self.binders.iter().rev().zip(0..).filter(|(real, _)| **real);
                return self.terms.variable(real.nth(*index).expect("the program is closed").1);
            }
            Expression::Operation(operator, operand) => {
                let function = match operator {
                    Operator::Increment => self.terms.primitive(Primitive::Successor),
                    Operator::Decrement => self.terms.primitive(Primitive::Predecessor),
                    Operator::IsZero => self.terms.constant(self.lookup("is_zero")),
                };
                let operand = self.compile(operand);
                return self.terms.apply(function, operand);
            }
            Expression::If(parts) => {
                let [condition, yes, no] = &**parts;
                (
                    "if",
                    vec![self.compile(condition), self.lambda(false, yes), self.lambda(false, no)],
                )
            }
            Expression::Application(parts) => {
                ("call", parts.iter().map(|part| self.compile(part)).collect())
            }
            Expression::Cast { label, from, to, subject } => {
                let coercion = self.literal(Coercion::of_cast(from, to, label));
                ("coerce", vec![coercion, self.compile(subject)])
            }
        };
        let function = self.terms.constant(self.lookup(function));
        self.terms.apply_all(function, arguments)
    }

    fn lambda(&mut self, binds: bool, body: &Expression) -> Term {
        self.binders.push(binds);
        let body = self.compile(body);
        self.binders.pop();
        self.terms.lambda("", body)
    }

    /// A term whose value is a host value: a host function of no arguments.
    fn literal(&mut self, content: impl Any + Send + Sync) -> Term {
        let content = Arc::new(content);
        let constant =
            self.define("literal", 0, move |machine, _| machine.host_value(content.clone()));
        self.terms.constant(constant)
    }
}

impl fmt::Display for Outcome {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Value(text) => formatter.write_str(text),
            Self::Blame(label) => write!(formatter, "blame {label}"),
        }
    }
}

impl std::error::Error for Outcome {}
