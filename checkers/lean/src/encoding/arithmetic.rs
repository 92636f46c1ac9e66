//! The operations on `Nat` that are computed natively when both their operands are literals.
//!
//! ```text
//! operation       =  λm n. start a b           a is the operand that the definition looks at first
//! start #0 b      ⟶  what the definition gives at once, if it does
//! start #1 b      ⟶  Nat.succ b                for addition only
//! start a b       ⟶  finish (#mul (#mul #0 a) b) a b
//! finish #0 a b   ⟶  #operation m n
//! finish _ a b    ⟶  suspended (definition m n)
//! ```
//!
//! To find out whether an operand is a literal, it must be evaluated. By its definition, an open
//! one such as `x - 2^32` takes 2^32 steps. So such a result is *suspended*: that is stuck at once,
//! and only `Nat.rec` and conversion look inside.

use lamrho::{Constant, Primitive, Term};

use super::eliminator::add_rule;
use super::symbols::Role;
use super::term::Translator;
use crate::export::Id;
use crate::failure::Result;
use crate::standard::Operation;

/// The function that computes on literals, and passes any other operands to `definition`.
pub(super) fn with_fast_path(
    translator: &mut Translator<'_>,
    id: Id,
    operation: Operation,
    definition: Constant,
) -> Result<Term> {
    let [start, finish] = [(); 2].map(|()| translator.symbols.declare(Role::Arithmetic));
    let truths = translator.standard.boolean.filter(|_| operation.is_test());
    let truths = truths.map(|boolean| boolean.constructors.map(|id| translator.head(id)));
    let natural = translator.export.expressions.telescope(translator.export[id].type_).0[0].domain;
    let natural = translator.term(natural, 0)?;

    let terms = &mut translator.store.terms;
    let [ignored, m, n] = [2, 1, 0].map(|index| terms.variable(index));
    let [a, b] = if looks_at_left_first(operation) { [m, n] } else { [n, m] };
    let [zero, one] = [0, 1].map(|number| terms.natural(number));
    let mut apply = |head: Primitive, arguments: &[Term]| {
        let head = terms.primitive(head);
        terms.apply_all(head, arguments.iter().copied())
    };
    let test = [a, b].iter().fold(zero, |test, &it| apply(Primitive::Multiply, &[test, it]));
    let fast = match truths {
        // The kernel's tests give Church's truth values.
        Some([no, yes]) => apply(primitive(operation), &[m, n, yes, no]),
        None => apply(primitive(operation), &[m, n]),
    };
    let mut apply = |head: Constant, arguments: &[Term]| {
        let head = terms.constant(head);
        terms.apply_all(head, arguments.iter().copied())
    };
    let slow = apply(definition, &[m, n]);
    // A truth value is no operand, so whatever evaluates it needs it.
    let slow = match truths {
        Some(_) => slow,
        None => apply(translator.symbols.builtins.suspended, &[slow]),
    };
    let (body, tested) = (apply(start, &[a, b]), apply(finish, &[test, a, b]));
    let function = [m, n].iter().fold(body, |body, _| terms.typed_lambda("n", natural, body));

    let at_zero = match operation {
        Operation::Equal => None,
        Operation::LessOrEqual => truths.map(|[_, yes]| yes),
        Operation::Multiply | Operation::Divide | Operation::Remainder | Operation::And => {
            Some(zero)
        }
        Operation::Power => Some(one),
        Operation::Add | Operation::Subtract | Operation::Gcd | Operation::Or | Operation::Xor => {
            Some(b)
        }
        Operation::ShiftLeft | Operation::ShiftRight => Some(b),
    };
    let successor = translator.standard.successor().filter(|_| operation == Operation::Add);
    let successor = successor.map(|id| translator.head(id));
    let at_one = successor.map(|successor| translator.store.terms.apply(successor, b));
    for (first, right) in [(zero, at_zero), (one, at_one), (a, Some(tested))] {
        right.map_or(Ok(()), |right| add_rule(translator, start, [first, b], right))?;
    }
    add_rule(translator, finish, [zero, a, b], fast)?;
    add_rule(translator, finish, [ignored, a, b], slow)?;
    Ok(function)
}

/// `#succ` evaluates its argument. As a definition that is unfolded last, `Nat.succ` lets conversion
/// first compare `a + 1` with `Nat.succ b` by `a` and `b` as they stand.
pub(super) fn define_successor(translator: &mut Translator<'_>, constant: Constant) -> Result<()> {
    let terms = &translator.store.terms;
    let body = terms.primitive(Primitive::Successor);
    Ok(translator.symbols.signature.define_with_priority(constant, terms, body, 0)?)
}

fn looks_at_left_first(operation: Operation) -> bool {
    use Operation::{And, Equal, Gcd, LessOrEqual, Or, Remainder, Xor};
    matches!(operation, Remainder | Equal | LessOrEqual | Gcd | And | Or | Xor)
}

fn primitive(operation: Operation) -> Primitive {
    match operation {
        Operation::Add => Primitive::Add,
        Operation::Subtract => Primitive::Subtract,
        Operation::Multiply => Primitive::Multiply,
        Operation::Divide => Primitive::Divide,
        Operation::Remainder => Primitive::Remainder,
        Operation::Equal => Primitive::Equal,
        Operation::LessOrEqual => Primitive::LessOrEqual,
        Operation::Power => Primitive::Power,
        Operation::Gcd => Primitive::Gcd,
        Operation::And => Primitive::And,
        Operation::Or => Primitive::Or,
        Operation::Xor => Primitive::Xor,
        Operation::ShiftLeft => Primitive::ShiftLeft,
        Operation::ShiftRight => Primitive::ShiftRight,
    }
}
