//! The operations on `Nat` that are computed natively when all their arguments are literals.

use dashu_int::UBig;
use dashu_int::ops::{BitTest, Gcd};
use lamrho::{Constant, Error, Head, Natural, Primitive, Stop, Term, Terms, Unfold};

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
    let fast = fast(translator, operation)?;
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

fn fast(translator: &mut Translator<'_>, operation: Operation) -> Result<Term> {
    let terms = &mut translator.store.terms;
    let compute: fn(UBig, UBig) -> Option<UBig> = match operation {
        Operation::Add => return Ok(terms.primitive(Primitive::Add)),
        Operation::Subtract => return Ok(terms.primitive(Primitive::Subtract)),
        Operation::Multiply => return Ok(terms.primitive(Primitive::Multiply)),
        Operation::Divide => return Ok(terms.primitive(Primitive::Divide)),
        Operation::Remainder => return Ok(terms.primitive(Primitive::Remainder)),
        Operation::Equal => return Ok(terms.primitive(Primitive::Equal)),
        Operation::LessOrEqual => return Ok(terms.primitive(Primitive::LessOrEqual)),
        Operation::Power => power,
        Operation::Gcd => |m, n| Some(if m.is_zero() { n } else { m.gcd(&n) }),
        Operation::And => |m, n| Some(m & n),
        Operation::Or => |m, n| Some(m | n),
        Operation::Xor => |m, n| Some(m ^ n),
        Operation::ShiftLeft => {
            |m, n| if m.is_zero() { Some(m) } else { Some(m << bit_count(&n)?) }
        }
        Operation::ShiftRight => |m, n| Some(bit_count(&n).map_or(UBig::ZERO, |count| m >> count)),
    };
    let constant = translator.symbols.declare(Role::Arithmetic);
    translator.symbols.signature.define_host(constant, 2, move |machine, arguments| {
        let mut numbers = [UBig::ZERO; 2];
        for (number, &argument) in numbers.iter_mut().zip(arguments) {
            let view = machine.view(argument, Unfold::Definitions)?;
            let Head::Natural(natural) = view.head() else { return Ok(None) };
            *number = widen(natural);
        }
        let [m, n] = numbers;
        let result = compute(m, n).ok_or(Error::Stopped(Stop::NaturalSize))?;
        machine.natural(narrow(&result)).map(Some)
    })?;
    Ok(terms.constant(constant))
}

/// The number, if a natural may have so many bits.
fn bit_count(number: &UBig) -> Option<usize> {
    usize::try_from(number).ok().filter(|&count| count <= Natural::MAX_BITS)
}

fn power(base: UBig, exponent: UBig) -> Option<UBig> {
    if base <= UBig::ONE {
        return Some(if exponent.is_zero() { UBig::ONE } else { base });
    }
    let exponent = bit_count(&exponent)?;
    ((base.bit_len() - 1).checked_mul(exponent)? < Natural::MAX_BITS).then(|| base.pow(exponent))
}

fn widen(number: &Natural) -> UBig {
    number.to_u64().map_or_else(|| UBig::from_le_bytes(&number.to_le_bytes()), UBig::from)
}

fn narrow(number: &UBig) -> Natural {
    u64::try_from(number)
        .map_or_else(|_| Natural::from_le_bytes(&number.to_le_bytes()), Natural::from)
}
