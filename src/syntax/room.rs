//! The limits that readers obey.

use super::{MAX_INPUT, SyntaxError};
use crate::{Limits, Stop, Terms};

pub(super) fn check_length(bytes: usize) -> Result<(), SyntaxError> {
    if bytes <= MAX_INPUT {
        return Ok(());
    }
    Err(SyntaxError::limit("", 0..0, format!("an input is limited to {MAX_INPUT} bytes")))
}

/// Makes room in the store for more nodes, while a reader holds `other_bytes` beside it.
pub(super) fn reserve(
    terms: &mut Terms,
    nodes: usize,
    other_bytes: usize,
    limits: &Limits,
) -> Result<(), Stop> {
    let total = terms.len() + nodes;
    if total > Terms::MAX_NODES {
        return Err(Stop::TermSize);
    }
    limits.poll(0, (total * size_of::<u64>()).saturating_add(other_bytes))?;
    if terms.try_reserve(nodes) { Ok(()) } else { Err(Stop::Memory) }
}
