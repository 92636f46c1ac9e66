//! The limits that readers obey.

use super::error::SyntaxError;
use crate::{Limits, Stop, Terms};

/// The most bytes that a reader takes at once.
pub const MAX_INPUT: usize = (1 << 31) - 1;

/// The highest Church numeral that may be written in digits. Each unit takes a node.
pub const MAX_NUMERAL: u64 = 100_000_000;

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
    limits.poll(0, (total * Terms::NODE_BYTES).saturating_add(other_bytes))?;
    if terms.try_reserve(nodes) { Ok(()) } else { Err(Stop::Memory) }
}

/// A stack that grows by segments. One that doubled would at times take three times what it holds,
/// and so overshoot a memory limit.
pub(super) struct Stack<T> {
    top: Vec<T>,
    /// Each has `SEGMENT` items.
    full: Vec<Vec<T>>,
}

const SEGMENT: usize = 1 << 12;

impl<T> Stack<T> {
    pub(super) fn new() -> Self {
        Self { top: Vec::new(), full: Vec::new() }
    }

    #[inline]
    pub(super) fn push(&mut self, item: T) {
        if self.top.len() == SEGMENT {
            self.full.push(std::mem::replace(&mut self.top, Vec::with_capacity(SEGMENT)));
        }
        self.top.push(item);
    }

    #[inline]
    pub(super) fn pop(&mut self) -> Option<T> {
        if self.top.is_empty() {
            self.top = self.full.pop()?;
        }
        self.top.pop()
    }

    pub(super) fn len(&self) -> usize {
        self.full.len() * SEGMENT + self.top.len()
    }

    pub(super) fn memory(&self) -> usize {
        self.len() * size_of::<T>()
    }
}
