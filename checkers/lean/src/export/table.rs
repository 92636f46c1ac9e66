//! Tables that grow to the size of an export.

/// Adds an entry, and gives its position.
///
/// Room that is not touched costs nothing, while each step of growth copies the table.
#[inline]
pub(crate) fn push<T>(table: &mut Vec<T>, entry: T) -> u32 {
    if table.len() == table.capacity() {
        // If that much is refused, the table grows as any does.
        _ = table.try_reserve((15 * table.len()).min(1 << 24));
    }
    table.push(entry);
    table.len() as u32 - 1
}
