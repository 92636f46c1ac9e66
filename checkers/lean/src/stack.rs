//! Recursion that no input can make overflow the stack.

/// The room that one level of recursion may use, with the kernel's frames under it.
const RED_ZONE: usize = 256 << 10;
const SEGMENT: usize = 8 << 20;

/// Runs one level of a recursion, on a new piece of stack if this one is nearly full.
#[inline]
pub(crate) fn deeper<T>(body: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(RED_ZONE, SEGMENT, body)
}
