//! The operations on `Nat` that are computed natively when all their arguments are literals.

use lamrho::{Constant, Primitive, Term, Terms};

use super::symbols::{Role, Symbols};
use super::term::Translator;
use crate::export::Id;
use crate::failure::Result;
use crate::standard::Operation;

/// The function that computes on literals, and passes any other arguments to `slow`:
/// `λm n. choose (#mul (#mul #0 n) m) (fast m n) (slow m n)`.
///
/// The test looks at the last argument first. Most of the definitions recurse on it, so they would
/// not have evaluated the other.
pub(super) fn with_fast_path(
    translator: &mut Translator<'_>,
    id: Id,
    operation: Operation,
    slow: Constant,
) -> Result<Term> {
    let choose = choose(translator.symbols)?;
    let fast = translator.store.terms.primitive(primitive(operation));
    let truths = translator.standard.boolean.filter(|_| operation.is_test());
    let truths = truths.map(|boolean| boolean.constructors.map(|id| translator.head(id)));
    let natural = translator.export.expressions.telescope(translator.export[id].type_).0[0].domain;
    let natural = translator.term(natural, 0)?;

    let terms = &mut translator.store.terms;
    let arguments = [terms.variable(1), terms.variable(0)];
    let (multiply, zero) = (terms.primitive(Primitive::Multiply), terms.natural(0));
    let test = (arguments.iter().rev())
        .fold(zero, |test, &argument| terms.apply_all(multiply, [test, argument]));
    let (choose, slow) = (terms.constant(choose), terms.constant(slow));
    let [fast, slow] = [fast, slow].map(|head| terms.apply_all(head, arguments));
    // The kernel's tests give Church's truth values.
    let fast = truths.map_or(fast, |[no, yes]| terms.apply_all(fast, [yes, no]));
    let body = terms.apply_all(choose, [test, fast, slow]);
    Ok(arguments.iter().fold(body, |body, _| terms.typed_lambda("n", natural, body)))
}

/// `choose #0 a b ⟶ a`, and otherwise `choose _ a b ⟶ b`.
fn choose(symbols: &mut Symbols) -> Result<Constant> {
    let (constant, is_new) = symbols.find_or_declare(Role::Arithmetic);
    if is_new {
        let mut terms = Terms::new();
        let (head, zero) = (terms.constant(constant), terms.natural(0));
        let [test, first, second] = [2, 1, 0].map(|index| terms.variable(index));
        for (test, result) in [(zero, first), (test, second)] {
            let left = terms.apply_all(head, [test, first, second]);
            symbols.signature.add_rule(&terms, left, result)?;
        }
    }
    Ok(constant)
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
