//! What the arithmetic primitives compute.

use dashu_int::UBig;
use dashu_int::ops::{BitTest, Gcd};

use super::name::name;
use super::support::{Meter, Reduction};
use super::tree::{Kind, Tree};
use crate::error::Stop;
use crate::term::{Natural, Primitive};

/// Contracts a primitive that has all its operands, or gives `None` if one is not a natural.
pub(super) fn compute<'a>(
    primitive: Primitive,
    operands: impl IntoIterator<Item = &'a Tree>,
    meter: &Meter,
) -> Result<Option<Tree>, Stop> {
    let numbers = operands.into_iter().map(|operand| match operand.kind() {
        Kind::Natural(number) => Some(&**number),
        _ => None,
    });
    let Some(numbers) = numbers.collect::<Option<Vec<&Natural>>>() else { return Ok(None) };
    meter.spend(Reduction::Rewrite)?;
    let one = UBig::ONE;
    let (m, n) = (&numbers[0].0, numbers.get(1).map_or(&one, |second| &second.0));
    let most_bits = meter.natural_bits();
    let count =
        || usize::try_from(n).ok().filter(|&count| count <= most_bits).ok_or(Stop::NaturalSize);
    let result = Natural(match primitive {
        Primitive::Successor | Primitive::Add => m + n,
        Primitive::Predecessor | Primitive::Subtract => m - m.min(n),
        Primitive::Multiply => m * n,
        Primitive::Divide if n.is_zero() => UBig::ZERO,
        Primitive::Divide => m / n,
        Primitive::Remainder if n.is_zero() => m.clone(),
        Primitive::Remainder => m % n,
        Primitive::Power if *m <= one => {
            if n.is_zero() {
                UBig::ONE
            } else {
                m.clone()
            }
        }
        Primitive::Power if (m.bit_len() - 1).saturating_mul(count()?) > most_bits => {
            Err(Stop::NaturalSize)?
        }
        Primitive::Power => m.pow(count()?),
        Primitive::Gcd if m.is_zero() => n.clone(),
        Primitive::Gcd => m.gcd(n),
        Primitive::And => m & n,
        Primitive::Or => m | n,
        Primitive::Xor => m ^ n,
        Primitive::ShiftLeft if m.is_zero() => UBig::ZERO,
        Primitive::ShiftLeft => m << count()?,
        Primitive::ShiftRight => count().map_or(UBig::ZERO, |count| m >> count),
        Primitive::Log2 => m.bit_len().saturating_sub(1).into(),
        Primitive::Equal => return Ok(Some(boolean(m == n))),
        Primitive::Less => return Ok(Some(boolean(m < n))),
        Primitive::LessOrEqual => return Ok(Some(boolean(m <= n))),
        Primitive::CallCc | Primitive::Continuation => unreachable!("not arithmetic"),
    });
    if result.bits() > most_bits {
        return Err(Stop::NaturalSize);
    }
    Ok(Some(Tree::natural(result)))
}

fn boolean(truth: bool) -> Tree {
    let chosen = Tree::variable(truth.into());
    Tree::lambda(name("t"), None, Tree::lambda(name("f"), None, chosen))
}
