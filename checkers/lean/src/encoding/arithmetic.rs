//! The operations on `Nat` that are computed natively when both their operands are literals.
//!
//! ```text
//! operation       =  λm n. start a b           a is the operand that the definition looks at first
//! start #0 b      ⟶  what the definition gives at once, if it does
//! start #1 b      ⟶  Nat.succ b                for addition only
//! start a b       ⟶  finish (#mul (#mul #0 a) b) a b
//! finish #0 a b   ⟶  #operation m n
//! finish _ a b    ⟶  definition m n            for addition only, if a is a successor
//! finish _ a b    ⟶  suspended (definition m n)
//! ```
//!
//! To find out whether an operand is a literal, it must be evaluated. By its definition, an open
//! one such as `x - 2^32` takes 2^32 steps. So such a result is *suspended*: that is stuck at once,
//! and only `Nat.rec` and conversion look inside.
//!
//! Conversion evaluates whatever it compares with a stuck value, so two suspended naturals must
//! meet without a long evaluation. Hence `pred` is suspended too, and a definition that recurses
//! on its right operand takes each step by its law, as in `sub m (succ n) ⟶ pred (sub m n)`.

use lamrho::{Constant, Primitive, Term, Terms};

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
    let Some(native) = primitive(operation) else {
        return predecessor(translator, id, definition);
    };
    let [start, finish] = [(); 2].map(|()| translator.symbols.declare(Role::Arithmetic));
    let truths = translator.standard.boolean.filter(|_| operation.is_test());
    let truths = truths.map(|boolean| boolean.constructors.map(|id| translator.head(id)));
    let natural = operand_type(translator, id)?;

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
        Some([no, yes]) => apply(native, &[m, n, yes, no]),
        None => apply(native, &[m, n]),
    };
    let slow = call(terms, definition, [m, n]);
    // A truth value is no operand, so whatever evaluates it needs it.
    let slow = match truths {
        Some(_) => slow,
        None => call(terms, translator.symbols.builtins.suspended, [slow]),
    };
    let (body, tested) = (call(terms, start, [a, b]), call(terms, finish, [test, a, b]));
    let function = [m, n].iter().fold(body, |body, _| terms.typed_lambda("n", natural, body));

    let at_zero = match operation {
        Operation::Equal | Operation::Predecessor => None,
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
    if operation == Operation::Add {
        // This gives a lazy successor at once, so suspending it would only slow conversion.
        let terms = &mut translator.store.terms;
        let positive = terms.apply(terms.primitive(Primitive::Successor), a);
        let sum = call(terms, definition, [b, positive]);
        add_rule(translator, finish, [ignored, positive, b], sum)?;
    }
    add_rule(translator, finish, [ignored, a, b], slow)?;
    Ok(function)
}

/// `Nat.pred`, which takes off a successor that is there, and is otherwise suspended.
fn predecessor(translator: &mut Translator<'_>, id: Id, definition: Constant) -> Result<Term> {
    let (start, natural) =
        (translator.symbols.declare(Role::Arithmetic), operand_type(translator, id)?);
    let (terms, builtins) = (&mut translator.store.terms, translator.symbols.builtins);
    let (n, zero) = (terms.variable(0), terms.natural(0));
    let slow = call(terms, definition, [n]);
    let slow = call(terms, builtins.suspended, [slow]);
    let body = call(terms, start, [n]);
    let function = terms.typed_lambda("n", natural, body);
    let [strict, lazy] = successors(translator, n);
    for (left, right) in [(zero, zero), (strict, n), (lazy, n), (n, slow)] {
        add_rule(translator, start, [left], right)?;
    }
    Ok(function)
}

/// The `definition` of an operation, with its law for a successor as the right operand tried first.
///
/// The definition would leave a call of its own helpers, which meets `sub m n` only once both
/// are evaluated.
pub(super) fn with_step(
    translator: &mut Translator<'_>,
    id: Id,
    operation: Operation,
    definition: Term,
) -> Result<Term> {
    let terms = &mut translator.store.terms;
    let [m, n] = [1, 0].map(|index| terms.variable(index));
    let (outer, operand) = match operation {
        Operation::Subtract => (Operation::Predecessor, None),
        Operation::Multiply => (Operation::Add, Some(m)),
        Operation::Power => (Operation::Multiply, Some(m)),
        Operation::ShiftRight => (Operation::Divide, Some(terms.natural(2))),
        _ => return Ok(definition),
    };
    // Only an operation that is trusted can lack the one that its law mentions.
    let mut natives = translator.symbols.native.iter();
    let Some((&outer, _)) = natives.find(|&(&other, &found)| found == outer && other < id) else {
        return Ok(definition);
    };
    let (step, natural) =
        (translator.symbols.declare(Role::Arithmetic), operand_type(translator, id)?);
    let (own, outer) = (translator.head(id), translator.symbols.fallback(outer));
    let terms = &mut translator.store.terms;
    let [inner, unfolded, body] =
        [own, definition, terms.constant(step)].map(|head| terms.apply_all(head, [m, n]));
    let stepped = call(terms, outer, [inner].into_iter().chain(operand));
    let function = [m, n].iter().fold(body, |body, _| terms.typed_lambda("n", natural, body));
    let [strict, lazy] = successors(translator, n);
    for (left, right) in [(strict, stepped), (lazy, stepped), (n, unfolded)] {
        add_rule(translator, step, [m, left], right)?;
    }
    Ok(function)
}

/// The two patterns for the successor of `n`.
fn successors(translator: &mut Translator<'_>, n: Term) -> [Term; 2] {
    let (terms, builtins) = (&mut translator.store.terms, translator.symbols.builtins);
    [terms.primitive(Primitive::Successor), terms.constant(builtins.lazy_successor)]
        .map(|head| terms.apply(head, n))
}

fn call(terms: &mut Terms, head: Constant, arguments: impl IntoIterator<Item = Term>) -> Term {
    let head = terms.constant(head);
    terms.apply_all(head, arguments)
}

fn operand_type(translator: &mut Translator<'_>, id: Id) -> Result<Term> {
    let (binders, _) = translator.export.expressions.telescope(translator.export[id].type_);
    translator.term(binders[0].domain, 0)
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

/// The primitive of an operation with two operands.
fn primitive(operation: Operation) -> Option<Primitive> {
    Some(match operation {
        Operation::Predecessor => return None,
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
    })
}
