//! Notices text in which each letter was meant as a name.

/// A set of Latin and Greek letters.
type Letters = u128;

/// The letters of a name, for telling how it would read as one name a letter.
#[derive(Clone, Copy, Default)]
pub(super) struct Spelled {
    /// Empty unless the name is all letters and primes.
    letters: Letters,
    is_one_letter: bool,
    is_like_a_word: bool,
    /// Whether the name could be a row of parameters, as `xy` and `mnfx` could and `acc` could not.
    is_row: bool,
}

impl Spelled {
    pub(super) fn of(name: &str) -> Self {
        let (mut letters, mut count) = (0, 0);
        for character in name.chars().filter(|&character| character != '\'') {
            let position = match character {
                'A'..='z' if character.is_alphabetic() => character as u32 - 'A' as u32,
                'α'..='ω' => character as u32 - 'α' as u32 + 64,
                _ => return Self::default(),
            };
            letters |= 1 << position;
            count += 1;
        }
        let is_distinct = Letters::count_ones(letters) == count;
        let is_like_a_word = count > 2 && has_vowel_of_a_word(name);
        let is_row = is_distinct && count > 1 && !is_like_a_word;
        Self { letters, is_one_letter: count == 1, is_like_a_word, is_row }
    }
}

/// A row of parameters has a vowel only in a run of the alphabet, as in `pab` and `uvw`.
fn has_vowel_of_a_word(name: &str) -> bool {
    let bytes = name.as_bytes();
    let follows = |at: usize| at > 0 && bytes.get(at) == Some(&bytes[at - 1].wrapping_add(1));
    (0..bytes.len())
        .any(|at| b"aeiouAEIOU".contains(&bytes[at]) && !follows(at) && !follows(at + 1))
}

/// The letters of the open binders.
#[derive(Default)]
pub(super) struct BoundLetters {
    now: Bound,
    /// The level of each binder that added a letter, and what was bound before it.
    earlier: Vec<(u32, Bound)>,
}

#[derive(Clone, Copy, Default, PartialEq)]
struct Bound {
    /// In binders of one letter.
    alone: Letters,
    in_rows: Letters,
}

impl BoundLetters {
    #[inline]
    pub(super) fn bind(&mut self, level: u32, name: Spelled) {
        let mut next = self.now;
        next.alone |= if name.is_one_letter { name.letters } else { 0 };
        next.in_rows |= if name.is_row { name.letters } else { 0 };
        if next != self.now {
            self.earlier.push((level, std::mem::replace(&mut self.now, next)));
        }
    }

    #[inline]
    pub(super) fn unbind(&mut self, level: u32) {
        if let Some((_, before)) = self.earlier.pop_if(|(added, _)| *added == level) {
            self.now = before;
        }
    }

    /// Whether a free name would be bound if each letter were a name.
    pub(super) fn spell(&self, name: Spelled) -> bool {
        let Bound { alone, in_rows } = self.now;
        let is_within = |bound: Letters| name.letters != 0 && name.letters & !bound == 0;
        if name.is_one_letter {
            // `x'` is free under `\x` in either notation.
            is_within(in_rows)
        } else if name.is_like_a_word {
            // Among enough binders of both kinds, some word is spelled by chance.
            is_within(alone) || is_within(in_rows)
        } else {
            is_within(alone | in_rows)
        }
    }
}
