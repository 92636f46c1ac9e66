//! What the heap knows of its [old](super::generations) objects.

use super::object::Address;

/// The words that one mark word covers.
pub(crate) const MARKS_PER_WORD: usize = u32::BITS as usize;

#[derive(Default)]
pub(super) struct Old {
    /// The address of the first young object, or 0 if none is old.
    pub(super) end: u32,
    /// One bit for each old word.
    pub(super) marks: Vec<u32>,
    /// The `top` at which a full collection is due, with old objects and without.
    pub(super) limits: [usize; 2],
    /// For the verifier. Old objects shrink when they are overwritten, so they cannot be walked.
    pub(super) starts: Vec<Address>,
}

impl Old {
    /// Visits the position of each marked word.
    #[inline]
    pub(super) fn visit_marked(marks: &[u32], mut visit: impl FnMut(usize)) {
        const RUN: usize = 16;
        for (first, run) in (0..).step_by(RUN).zip(marks.chunks(RUN)) {
            if run.iter().fold(0, |any, word| any | word) == 0 {
                continue;
            }
            for (position, mut bits) in (first..).zip(run.iter().copied()) {
                while bits != 0 {
                    visit(position * MARKS_PER_WORD + bits.trailing_zeros() as usize);
                    bits &= bits - 1;
                }
            }
        }
    }
}
