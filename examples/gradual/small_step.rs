//! The reduction semantics, rule by rule, against which the engine is tested.
//!
//! Coercions here are free expressions that are reduced one contraction at a time, so this shares
//! neither their representation nor their composition with the engine.

use std::fmt;
use std::rc::Rc;

use crate::engine::Outcome;
use crate::language::{Expression, Label, Operator, Type};

#[derive(Clone)]
enum Coercion {
    Identity,
    Inject(Type),
    Project(Type, Label),
    Arrow(Rc<Coercion>, Rc<Coercion>),
    Sequence(Rc<Coercion>, Rc<Coercion>),
    Fail(Label),
}

#[derive(Clone)]
enum Term {
    Number(u64),
    Boolean(bool),
    Operation(Operator, Rc<Term>),
    If(Rc<Term>, Rc<Term>, Rc<Term>),
    Variable(usize),
    Function(Rc<Term>),
    Application(Rc<Term>, Rc<Term>),
    Coerce(Coercion, Rc<Term>),
}

use Coercion::{Arrow, Fail, Identity, Inject, Project, Sequence};
use Term::{Application, Boolean, Coerce, Function, If, Number, Operation, Variable};

/// Reduces a program that ends.
pub(crate) fn run(program: &Expression) -> Outcome {
    let mut term = Rc::new(translate(program));
    loop {
        match step(&term) {
            Ok(Some(next)) => term = next,
            Ok(None) => return Outcome::Value(term.to_string()),
            Err(label) => return Outcome::Blame(label),
        }
    }
}

fn translate(expression: &Expression) -> Term {
    let part = |part| Rc::new(translate(part));
    match expression {
        Expression::Number(number) => Number(number.to_u64().unwrap()),
        Expression::Boolean(truth) => Boolean(*truth),
        Expression::Operation(operator, operand) => Operation(*operator, part(operand)),
        Expression::If(parts) => If(part(&parts[0]), part(&parts[1]), part(&parts[2])),
        Expression::Variable(index) => Variable(*index),
        Expression::Function(body) => Function(part(body)),
        Expression::Application(parts) => Application(part(&parts[0]), part(&parts[1])),
        Expression::Cast { label, from, to, subject } => {
            Coerce(cast(from, to, label), part(subject))
        }
    }
}

/// An arrow with a failing side is left to FailL and FailR.
fn cast(from: &Type, to: &Type, label: &Label) -> Coercion {
    match (from, to) {
        (Type::Int, Type::Int) | (Type::Bool, Type::Bool) | (Type::Dyn, Type::Dyn) => Identity,
        (Type::Dyn, _) => Project(to.clone(), label.clone()),
        (_, Type::Dyn) => Inject(from.clone()),
        (Type::Function(s1, s2), Type::Function(t1, t2)) => {
            Arrow(cast(t1, s1, label).into(), cast(s2, t2, label).into())
        }
        _ => Fail(label.clone()),
    }
}

/// The next term, `None` for a value, or the label to blame.
fn step(term: &Term) -> Result<Option<Rc<Term>>, Label> {
    let next = match term {
        Number(_) | Boolean(_) | Function(_) | Variable(_) => return Ok(None),
        Operation(operator, operand) => match (step(operand)?, operator, &**operand) {
            (Some(operand), ..) => Operation(*operator, operand),
            (_, Operator::Increment, Number(n)) => Number(n + 1),
            (_, Operator::Decrement, Number(n)) => Number(n.saturating_sub(1)),
            (_, Operator::IsZero, Number(n)) => Boolean(*n == 0),
            _ => panic!("an operand is not a number"),
        },
        If(condition, yes, no) => match (step(condition)?, &**condition) {
            (Some(condition), _) => If(condition, yes.clone(), no.clone()),
            (_, Boolean(truth)) => Term::clone(if *truth { yes } else { no }),
            _ => panic!("a condition is not a boolean"),
        },
        Application(function, argument) => match step(function)? {
            Some(function) => Application(function, argument.clone()),
            None => match (step(argument)?, &**function) {
                (Some(argument), _) => Application(function.clone(), argument),
                (_, Function(body)) => substitute(body, 0, argument),
                // AppCst
                (_, Coerce(Arrow(domain, range), simple)) => {
                    let argument = Coerce(Coercion::clone(domain), argument.clone());
                    Coerce(
                        Coercion::clone(range),
                        Application(simple.clone(), argument.into()).into(),
                    )
                }
                _ => panic!("an operator is not a function"),
            },
        },
        Coerce(outer, subject) => match (step(subject)?, &**subject, step_coercion(outer), outer) {
            (Some(subject), ..) => Coerce(outer.clone(), subject),
            // CmpCst
            (_, Coerce(inner, simple), ..) => {
                Coerce(Sequence(inner.clone().into(), outer.clone().into()), simple.clone())
            }
            // StepCst, IdCst, FailCst and FailFC
            (_, _, Some(outer), _) => Coerce(outer, subject.clone()),
            (_, simple, _, Identity) => simple.clone(),
            (.., Fail(label)) => return Err(label.clone()),
            (.., Sequence(_, last)) => match &**last {
                Fail(label) => return Err(label.clone()),
                _ => return Ok(None),
            },
            _ => return Ok(None),
        },
    };
    Ok(Some(next.into()))
}

/// The value is closed, so nothing shifts.
fn substitute(term: &Term, index: usize, value: &Term) -> Term {
    let part = |part: &Term| Rc::new(substitute(part, index, value));
    match term {
        Variable(own) if *own == index => value.clone(),
        Number(_) | Boolean(_) | Variable(_) => term.clone(),
        Operation(operator, operand) => Operation(*operator, part(operand)),
        If(condition, yes, no) => If(part(condition), part(yes), part(no)),
        Function(body) => Function(substitute(body, index + 1, value).into()),
        Application(function, argument) => Application(part(function), part(argument)),
        Coerce(coercion, subject) => Coerce(coercion.clone(), part(subject)),
    }
}

fn step_coercion(coercion: &Coercion) -> Option<Coercion> {
    let (join, c, d): (fn(_, _) -> _, _, _) = match coercion {
        Arrow(c, d) => (Arrow, c, d),
        Sequence(c, d) => (Sequence, c, d),
        _ => return None,
    };
    step_coercion(c)
        .map(|c| join(c.into(), d.clone()))
        .or_else(|| step_coercion(d).map(|d| join(c.clone(), d.into())))
        .or_else(|| contract(coercion))
        .or_else(|| reassociate(coercion))
}

/// Both parts are normal.
fn contract(coercion: &Coercion) -> Option<Coercion> {
    let sequence = |c, d| Rc::new(Sequence(Rc::clone(c), Rc::clone(d)));
    Some(match coercion {
        Sequence(c, d) => match (&**c, &**d) {
            (Inject(from), Project(to, label)) => cast(from, to, label), // InOut
            (Arrow(c1, c2), Arrow(d1, d2)) => Arrow(sequence(d1, c1), sequence(c2, d2)), // Arr
            (Identity, other) | (other, Identity) => other.clone(),      // IdL, IdR
            (Fail(label), _) | (Inject(_), Fail(label)) => Fail(label.clone()), // FailCo, InFail
            _ => return None,
        },
        Arrow(c, d) => match (&**c, &**d) {
            (Fail(label), _) | (_, Fail(label)) => Fail(label.clone()), // FailL, FailR
            _ => return None,
        },
        _ => return None,
    })
}

/// Looks for a redex across the brackets of a sequence, first to the right and then to the left.
fn reassociate(coercion: &Coercion) -> Option<Coercion> {
    let Sequence(c, d) = coercion else { return None };
    if let Sequence(c1, c2) = &**c
        && let Some(right) = step_coercion(&Sequence(c2.clone(), d.clone()))
    {
        return Some(Sequence(c1.clone(), right.into()));
    }
    let Sequence(d1, d2) = &**d else { return None };
    step_coercion(&Sequence(c.clone(), d1.clone())).map(|left| Sequence(left.into(), d2.clone()))
}

impl fmt::Display for Term {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Number(number) => write!(formatter, "#{number}"),
            Boolean(truth) => write!(formatter, "{truth}"),
            Function(_) => write!(formatter, "<function>"),
            Coerce(coercion, simple) => write!(formatter, "⟨{coercion}⟩{simple}"),
            _ => panic!("not a value"),
        }
    }
}

impl fmt::Display for Coercion {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Identity => write!(formatter, "ι"),
            Inject(from) => write!(formatter, "{from}!"),
            Project(to, label) => write!(formatter, "{to}?{label}"),
            Arrow(domain, range) => write!(formatter, "({domain} → {range})"),
            Sequence(first, second) => write!(formatter, "{first}; {second}"),
            Fail(label) => write!(formatter, "Fail {label}"),
        }
    }
}
