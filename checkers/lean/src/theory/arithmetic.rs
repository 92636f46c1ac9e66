//! The operations on `Nat` that are computed natively.
//!
//! On literals each is one step. On other operands it takes the steps of its laws, and many at once
//! where those only count down:
//!
//! ```text
//! a + k              ⟶  succ (a + (k - 1))      a is not evaluated if it has a variable
//! (a + j) - k        ⟶  a + (j - k)   or   a - (k - j)
//! a + j ≤ b + k      ⟶  the same, with the smaller literal taken off both, as for `=`
//! x - k, x >>> k     stuck at once, where x is stuck
//! (x + j) % k        stuck at once too
//! ```

use lamrho::Primitive;
use lamrho::graph::{Shape, Shortcut, Unfolding, Vertex};

use super::state::Kernel;
use super::symbol::Symbol;
use super::value::{self, head_constant};
use crate::export::Id;
use crate::failure::{Result, some};
use crate::levels::Assignment;
use crate::standard::Operation;

/// The reductions spent to find whether an operand is a literal, where Lean would not evaluate it.
const OPERAND_BUDGET: u64 = 1 << 10;

/// A literal, added to a value unless it stands alone.
#[derive(Clone, Copy)]
struct Sum {
    base: Option<Vertex>,
    offset: Vertex,
}

fn call(kernel: &mut Kernel, id: Option<Id>, operands: &[Vertex]) -> Result<Option<Vertex>> {
    value::make(kernel, Symbol::Constant(some!(id), Assignment::EMPTY), operands).map(Some)
}

/// `None` if the operation is not native. One that is only trusted may lack another that it needs.
fn native(
    kernel: &mut Kernel,
    operation: Operation,
    operands: &[Vertex],
) -> Result<Option<Vertex>> {
    call(kernel, kernel.theory().native[operation as usize], operands)
}

fn successor(kernel: &mut Kernel, operand: Vertex) -> Result<Option<Vertex>> {
    call(kernel, kernel.theory().standard.successor(), &[operand])
}

fn is_zero(kernel: &Kernel, value: Vertex) -> bool {
    kernel.as_small(value) == Some(0)
}

#[inline]
fn as_successor(kernel: &Kernel, value: Vertex) -> Option<Vertex> {
    let &[operand] = kernel.arguments(value) else { return None };
    (head_constant(kernel, value)? == kernel.theory().standard.successor()?).then_some(operand)
}

#[inline]
fn as_addition(kernel: &Kernel, value: Vertex) -> Option<[Vertex; 2]> {
    let operands = kernel.arguments(value).try_into().ok()?;
    let addition = kernel.theory().native[Operation::Add as usize]?;
    (head_constant(kernel, value)? == addition).then_some(operands)
}

/// `a + k`, as it stands.
fn as_offset(kernel: &Kernel, value: Vertex) -> Option<[Vertex; 2]> {
    as_addition(kernel, value).filter(|&[_, offset]| kernel.shape(offset) == Shape::Natural)
}

impl Sum {
    /// Forces a value. `None` if it is stuck. A sum with a base has an offset above zero.
    fn of(kernel: &mut Kernel, value: Vertex) -> Result<Option<Self>> {
        let value = kernel.force(value)?;
        if kernel.shape(value) == Shape::Natural {
            return Ok(Some(Self { base: None, offset: value }));
        }
        let below = some!(as_successor(kernel, value));
        Ok(Some(match as_offset(kernel, below) {
            Some([base, offset]) => Self {
                base: Some(base),
                offset: kernel.compute(Primitive::Successor, offset, offset)?,
            },
            None => Self { base: Some(below), offset: kernel.small(1)? },
        }))
    }

    /// Its value, less a literal that is at most its offset.
    fn less(self, kernel: &mut Kernel, amount: Vertex) -> Result<Option<Vertex>> {
        let offset = kernel.compute(Primitive::Subtract, self.offset, amount)?;
        match (self.base, kernel.as_small(offset)) {
            (None, _) => Ok(Some(offset)),
            (Some(base), Some(0)) => Ok(Some(base)),
            (Some(base), Some(1)) => successor(kernel, base),
            (Some(base), _) => native(kernel, Operation::Add, &[base, offset]),
        }
    }

    fn predecessor(self, kernel: &mut Kernel) -> Result<Option<Vertex>> {
        let one = kernel.small(1)?;
        self.less(kernel, one)
    }

    /// Both, with the smaller offset taken off. `None` if that is zero.
    fn cancel(self, kernel: &mut Kernel, other: Self) -> Result<Option<[Vertex; 2]>> {
        let excess = kernel.compute(Primitive::Subtract, self.offset, other.offset)?;
        let least = if is_zero(kernel, excess) { self.offset } else { other.offset };
        if is_zero(kernel, least) {
            return Ok(None);
        }
        Ok(Some([some!(self.less(kernel, least)?), some!(other.less(kernel, least)?)]))
    }
}

/// The literal that a value comes to, under any number of successors.
fn literal(kernel: &mut Kernel, mut value: Vertex) -> Result<Option<Vertex>> {
    let mut total = None;
    loop {
        let sum = match as_offset(kernel, value) {
            Some([base, offset]) if !kernel.is_closed(value) => Sum { base: Some(base), offset },
            _ => some!(Sum::of(kernel, value)?),
        };
        let offset = match total {
            Some(total) => kernel.compute(Primitive::Add, total, sum.offset)?,
            None => sum.offset,
        };
        let Some(base) = sum.base else { return Ok(Some(offset)) };
        (value, total) = (base, Some(offset));
    }
}

/// The literal that `Nat.succ operand` is, if the operand has no variable.
pub(super) fn count_up(kernel: &mut Kernel, operand: Vertex) -> Result<Option<Vertex>> {
    if !kernel.is_closed(operand) {
        return Ok(None);
    }
    // Forcing `c + k`, where `c` is stuck, would come back here `k` times.
    if let Some([base, _]) = as_offset(kernel, operand) {
        some!(literal(kernel, base)?);
    }
    let operand = kernel.force(operand)?;
    if kernel.shape(operand) != Shape::Natural {
        return Ok(None);
    }
    Ok(Some(kernel.compute(Primitive::Successor, operand, operand)?))
}

/// What an operation comes to. `None` leaves it to its definition, and `Inert` does too, with the
/// word that this is stuck.
pub(super) fn operate(
    kernel: &mut Kernel,
    operation: Operation,
    operands: &[Vertex],
    is_forced: bool,
) -> Result<Option<Unfolding>> {
    let is_needed = is_forced || operands.iter().all(|&operand| kernel.is_closed(operand));
    let budget = if is_needed { u64::MAX } else { OPERAND_BUDGET };
    let result = match (operation, operands) {
        (Operation::Predecessor, &[m]) => some!(Sum::of(kernel, m)?).predecessor(kernel)?,
        (Operation::Predecessor, _) => None,
        (Operation::Add, &[m, n]) => add(kernel, m, n)?,
        (Operation::Subtract, &[m, n]) => return subtract(kernel, [m, n], budget),
        (Operation::Equal | Operation::LessOrEqual, &[m, n]) => test(kernel, operation, m, n)?,
        (_, &[m, n]) => return other(kernel, operation, [m, n], budget),
        _ => None,
    };
    Ok(result.map(Unfolding::To))
}

fn add(kernel: &mut Kernel, m: Vertex, n: Vertex) -> Result<Option<Vertex>> {
    let right = some!(Sum::of(kernel, n)?);
    let left = match right.base {
        None if is_zero(kernel, right.offset) => return Ok(Some(m)),
        None => m,
        Some(base) => some!(native(kernel, Operation::Add, &[m, base])?),
    };
    if right.base.is_none()
        && kernel.is_closed(m)
        && let Some(m) = literal(kernel, m)?
    {
        return Ok(Some(kernel.compute(Primitive::Add, m, right.offset)?));
    }
    let offset = kernel.compute(Primitive::Predecessor, right.offset, right.offset)?;
    let below = match is_zero(kernel, offset) {
        true => left,
        false => some!(native(kernel, Operation::Add, &[left, offset])?),
    };
    successor(kernel, below)
}

fn subtract(kernel: &mut Kernel, [m, n]: [Vertex; 2], budget: u64) -> Result<Option<Unfolding>> {
    let right = some!(Sum::of(kernel, n)?);
    let operands = match right.base {
        None if is_zero(kernel, right.offset) => return Ok(Some(Unfolding::To(m))),
        Some(base) => [some!(native(kernel, Operation::Subtract, &[m, base])?), right.offset],
        None => match kernel.attempt(budget, |kernel| Sum::of(kernel, m))? {
            Some(Some(Sum { base: None, offset })) => {
                let difference = kernel.compute(Primitive::Subtract, offset, right.offset)?;
                return Ok(Some(Unfolding::To(difference)));
            }
            Some(Some(left)) => some!(left.cancel(kernel, right)?),
            left => {
                let less = some!(right.predecessor(kernel)?);
                let inner = some!(native(kernel, Operation::Subtract, &[m, less])?);
                let step = native(kernel, Operation::Predecessor, &[inner])?;
                return Ok(step.map(if left.is_some() { Unfolding::Stuck } else { Unfolding::To }));
            }
        },
    };
    Ok(native(kernel, Operation::Subtract, &operands)?.map(Unfolding::To))
}

fn test(kernel: &mut Kernel, operation: Operation, m: Vertex, n: Vertex) -> Result<Option<Vertex>> {
    let left = some!(Sum::of(kernel, m)?);
    let holds = if operation == Operation::LessOrEqual && is_zero(kernel, left.offset) {
        true
    } else {
        let right = some!(Sum::of(kernel, n)?);
        if left.base.or(right.base).is_none() {
            let truth = kernel.compute(primitive(operation), left.offset, right.offset)?;
            !is_zero(kernel, truth)
        } else if let Some(operands) = left.cancel(kernel, right)? {
            return native(kernel, operation, &operands);
        } else {
            // One is zero and the other a successor, and zero is not on the left of `≤`.
            false
        }
    };
    let boolean = kernel.theory().standard.boolean;
    call(kernel, boolean.map(|boolean| boolean.constructors[usize::from(holds)]), &[])
}

fn other(
    kernel: &mut Kernel,
    operation: Operation,
    [m, n]: [Vertex; 2],
    budget: u64,
) -> Result<Option<Unfolding>> {
    use Operation::{And, Divide, Gcd, Multiply, Or, Power, Remainder, ShiftRight, Xor};
    // The operand that the definition looks at first may make the other needless.
    let is_left_first = matches!(operation, Remainder | Gcd | And | Or | Xor);
    let [first, second] = if is_left_first { [m, n] } else { [n, m] };
    let sum = some!(Sum::of(kernel, first)?);
    if is_zero(kernel, sum.offset) {
        return Ok(Some(Unfolding::To(match operation {
            Multiply | Divide | Remainder | And => sum.offset,
            Power => kernel.small(1)?,
            _ => second,
        })));
    }
    // The outer `Option` is for the budget.
    let literal = |kernel: &mut Kernel, value| kernel.attempt(budget, |it| literal(it, value));
    let known = literal(kernel, first)?;
    if let Some(Some(first)) = known
        && let Some(Some(second)) = literal(kernel, second)?
    {
        let [m, n] = if is_left_first { [first, second] } else { [second, first] };
        return Ok(Some(Unfolding::To(kernel.compute(primitive(operation), m, n)?)));
    }
    // The definition would leave a call of its own helpers, which meets `mul m n` only once both
    // are evaluated. The law leaves `mul m n` itself.
    let (outer, operand) = match operation {
        Multiply => (Operation::Add, m),
        Power => (Multiply, m),
        ShiftRight => (Divide, kernel.small(2)?),
        Remainder if known == Some(None) => {
            let divisor = some!(literal(kernel, n)?.flatten());
            return Ok((!is_zero(kernel, divisor)).then_some(Unfolding::Inert));
        }
        _ => return Ok(None),
    };
    let less = some!(sum.predecessor(kernel)?);
    let inner = some!(native(kernel, operation, &[m, less])?);
    let step = some!(native(kernel, outer, &[inner, operand])?);
    let is_stuck = operation == ShiftRight
        && known.flatten().is_some()
        && matches!(kernel.attempt(budget, |kernel| Sum::of(kernel, m))?, Some(None));
    Ok(Some(if is_stuck { Unfolding::Stuck(step) } else { Unfolding::To(step) }))
}

/// Takes off the literal that two naturals have in common. Neither base is evaluated.
#[inline]
pub(super) fn cancel_offsets(kernel: &mut Kernel, left: Vertex, right: Vertex) -> Result<Shortcut> {
    let may_be_sum = |value| {
        kernel.shape(value) == Shape::Natural
            || as_successor(kernel, value).is_some()
            || as_addition(kernel, value).is_some()
    };
    if !may_be_sum(left) || !may_be_sum(right) {
        return Ok(Shortcut::None);
    }
    let (Some(first), Some(second)) = (spelt_sum(kernel, left)?, spelt_sum(kernel, right)?) else {
        return Ok(Shortcut::None);
    };
    Ok(match first.cancel(kernel, second)? {
        Some([left, right]) => Shortcut::Compare(left, right),
        // One is the literal zero, and the other is not.
        None => Shortcut::Verdict(false),
    })
}

fn spelt_sum(kernel: &mut Kernel, value: Vertex) -> Result<Option<Sum>> {
    if let Some(base) = as_successor(kernel, value) {
        return Ok(Some(Sum { base: Some(base), offset: kernel.small(1)? }));
    }
    let Some([base, operand]) = as_addition(kernel, value) else {
        return Ok(Some(Sum { base: None, offset: value }));
    };
    if !kernel.is_closed(operand) {
        return Ok(None);
    }
    let offset = some!(kernel.attempt(OPERAND_BUDGET, |kernel| kernel.force(operand))?);
    let is_positive = kernel.shape(offset) == Shape::Natural && !is_zero(kernel, offset);
    Ok(is_positive.then_some(Sum { base: Some(base), offset }))
}

pub(crate) fn primitive(operation: Operation) -> Primitive {
    match operation {
        Operation::Predecessor => Primitive::Predecessor,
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
