//! The primitives on native naturals.

use dashu_int::UBig;
use dashu_int::ops::{BitTest, Gcd};

use super::constant::Primitive;
use super::natural::Natural;

/// What a primitive gives without big integers.
pub(crate) enum Small {
    Number(u64),
    Truth(bool),
}

/// `None` if the result does not fit, or the primitive is not arithmetic. A unary one ignores `n`.
#[inline(always)]
pub(crate) fn compute_small(primitive: Primitive, m: u64, n: u64) -> Option<Small> {
    Some(match primitive {
        Primitive::Successor => Small::Number(m.checked_add(1)?),
        Primitive::Predecessor => Small::Number(m.saturating_sub(1)),
        Primitive::Add => Small::Number(m.checked_add(n)?),
        Primitive::Subtract => Small::Number(m.saturating_sub(n)),
        Primitive::Multiply => Small::Number(m.checked_mul(n)?),
        Primitive::Divide => Small::Number(m.checked_div(n).unwrap_or(0)),
        Primitive::Remainder => Small::Number(m.checked_rem(n).unwrap_or(m)),
        Primitive::Equal => Small::Truth(m == n),
        Primitive::Less => Small::Truth(m < n),
        Primitive::LessOrEqual => Small::Truth(m <= n),
        Primitive::And => Small::Number(m & n),
        Primitive::Or => Small::Number(m | n),
        Primitive::Xor => Small::Number(m ^ n),
        Primitive::ShiftLeft if n < u64::from(m.leading_zeros()) => Small::Number(m << n),
        Primitive::ShiftRight => Small::Number(if n < 64 { m >> n } else { 0 }),
        Primitive::Log2 => Small::Number(m.checked_ilog2().unwrap_or(0).into()),
        Primitive::Power => Small::Number(m.checked_pow(n.try_into().ok()?)?),
        Primitive::ShiftLeft | Primitive::Gcd | Primitive::CallCc | Primitive::Continuation => {
            return None;
        }
    })
}

/// What a primitive gives on naturals of any size.
pub(crate) enum Large {
    Number(Natural),
    Truth(bool),
}

/// `None` if the result would surely have more than `most_bits`. A unary primitive ignores `n`.
pub(crate) fn compute_large(
    primitive: Primitive,
    m: Natural,
    n: Natural,
    most_bits: usize,
) -> Option<Large> {
    // A count that does not fit is more than any number has bits.
    let count = n.to_u64().and_then(|count| usize::try_from(count).ok()).unwrap_or(usize::MAX);
    let least_bits = match primitive {
        Primitive::Multiply => (m.bits() + n.bits()).saturating_sub(1),
        Primitive::Power => m.bits().saturating_sub(1).saturating_mul(count),
        Primitive::ShiftLeft if m.bits() > 0 => m.bits().saturating_add(count),
        _ => 0,
    };
    if least_bits > most_bits {
        return None;
    }
    let (Natural(m), Natural(n)) = (m, n);
    let result = match primitive {
        Primitive::Successor => m + UBig::ONE,
        Primitive::Predecessor if m.is_zero() => m,
        Primitive::Predecessor => m - UBig::ONE,
        Primitive::Add => m + n,
        Primitive::Subtract if m < n => UBig::ZERO,
        Primitive::Subtract => m - n,
        Primitive::Multiply => m * n,
        Primitive::Divide if n.is_zero() => n,
        Primitive::Divide => m / n,
        Primitive::Remainder if n.is_zero() => m,
        Primitive::Remainder => m % n,
        Primitive::Power if n.is_zero() => UBig::ONE,
        Primitive::Power if m <= UBig::ONE => m,
        Primitive::Power => m.pow(count),
        Primitive::Gcd if m.is_zero() || n.is_zero() => m + n,
        Primitive::Gcd => m.gcd(n),
        Primitive::And => m & n,
        Primitive::Or => m | n,
        Primitive::Xor => m ^ n,
        Primitive::ShiftLeft if m.is_zero() => m,
        Primitive::ShiftLeft => m << count,
        Primitive::ShiftRight if count >= m.bit_len() => UBig::ZERO,
        Primitive::ShiftRight => m >> count,
        Primitive::Log2 => UBig::from(m.bit_len().saturating_sub(1)),
        Primitive::Equal => return Some(Large::Truth(m == n)),
        Primitive::Less => return Some(Large::Truth(m < n)),
        Primitive::LessOrEqual => return Some(Large::Truth(m <= n)),
        Primitive::CallCc | Primitive::Continuation => unreachable!("not arithmetic"),
    };
    Some(Large::Number(Natural(result)))
}
