//! Reads terms from bits.

use std::fmt;

use rustc_hash::FxHashMap;

use crate::syntax::error::{SyntaxError, unexpected_character};
use crate::syntax::room::{Stack, check_length, reserve};
use crate::term::{Id, Name};
use crate::{Limits, Stop, Term, Terms};

/// Limits are checked once in this many nodes.
const STRIDE: usize = 256;

/// Reads one term from the characters `0` and `1`. White space is ignored.
pub fn parse(text: &str, terms: &mut Terms, limits: &Limits) -> Result<Term, SyntaxError> {
    Reader::new(limits).parse(text, terms)
}

/// Reads one term from bytes, the high bit first. Skips the rest of the byte in which the term
/// ends, and gives the bytes after that too.
pub fn parse_bytes<'a>(
    bytes: &'a [u8],
    terms: &mut Terms,
    limits: &Limits,
) -> Result<(Term, &'a [u8]), SyntaxError> {
    Reader::new(limits).parse_bytes(bytes, terms)
}

/// A reader with options, which reads from streams too.
#[derive(Clone, Copy, Debug)]
pub struct Reader<'l> {
    limits: &'l Limits,
    merges: bool,
}

impl<'l> Reader<'l> {
    /// A reader that obeys the memory limit and the monitor.
    pub fn new(limits: &'l Limits) -> Self {
        Self { limits, merges: false }
    }

    /// Whether to store equal subterms once. The output of a compiler repeats itself so much that
    /// it may then take a small part of the memory.
    #[must_use]
    pub fn merge(self, merges: bool) -> Self {
        Self { merges, ..self }
    }

    /// See [`parse`].
    pub fn parse(self, text: &str, terms: &mut Terms) -> Result<Term, SyntaxError> {
        check_length(text.len())?;
        let is_stray = |c: char| !matches!(c, '0' | '1' | '\u{feff}') && !c.is_whitespace();
        if let Some((offset, stray)) = text.char_indices().find(|&(_, c)| is_stray(c)) {
            return Err(unexpected_character(text, offset, stray));
        }
        let mut digits = text.bytes().enumerate().filter(|(_, byte)| byte.is_ascii_digit());
        let mut end = 0;
        let bits = digits.by_ref().map(|(offset, digit)| {
            end = offset + 1;
            digit == b'1'
        });
        let root = self.decode(bits, text.len(), terms).map_err(|problem| {
            SyntaxError::new(text, end..end, problem.to_string()).with_limit(problem.is_limit())
        })?;
        match digits.next() {
            None => Ok(terms.term(root)),
            Some((offset, _)) => {
                Err(SyntaxError::new(text, offset..offset + 1, "the term ends before this bit"))
            }
        }
    }

    /// See [`parse_bytes`].
    pub fn parse_bytes<'a>(
        self,
        bytes: &'a [u8],
        terms: &mut Terms,
    ) -> Result<(Term, &'a [u8]), SyntaxError> {
        check_length(bytes.len())?;
        let mut rest = bytes.iter();
        let term = self.take_packed(rest.by_ref().copied(), bytes.len(), terms)?;
        Ok((term, rest.as_slice()))
    }

    /// Reads one term from a stream of bytes, and takes none after the one in which it ends.
    pub fn take_bytes(
        self,
        bytes: impl Iterator<Item = u8>,
        terms: &mut Terms,
    ) -> Result<Term, SyntaxError> {
        self.take_packed(bytes, 0, terms)
    }

    /// Reads one term from a stream of bits, and takes none after it. An error's place is in bits.
    pub fn take_bits(
        self,
        bits: impl Iterator<Item = bool>,
        terms: &mut Terms,
    ) -> Result<Term, SyntaxError> {
        let mut end = 0;
        let root = self.decode(bits.inspect(|_| end += 1), 0, terms);
        Ok(terms.term(root.map_err(|problem| problem.ending_at(end))?))
    }

    fn take_packed(
        self,
        bytes: impl Iterator<Item = u8>,
        input_bytes: usize,
        terms: &mut Terms,
    ) -> Result<Term, SyntaxError> {
        let mut end = 0;
        let bits = bytes
            .inspect(|_| end += 1)
            .flat_map(|byte| (0..8).rev().map(move |bit| byte >> bit & 1 == 1));
        let root = self.decode(bits, input_bytes, terms);
        Ok(terms.term(root.map_err(|problem| problem.ending_at(end))?))
    }

    fn decode(
        self,
        mut bits: impl Iterator<Item = bool>,
        input_bytes: usize,
        terms: &mut Terms,
    ) -> Result<Id, Problem> {
        let mut next = || bits.next().ok_or(Problem::Truncated);
        let mut holes = Stack::new();
        let (mut nodes, mut count) = (Nodes(self.merges.then(FxHashMap::default)), 0);
        loop {
            while !next()? {
                if count % STRIDE == 0 {
                    // Every hole becomes a node.
                    let held = input_bytes + holes.memory() + nodes.memory();
                    reserve(terms, holes.len() + STRIDE, held, self.limits)
                        .map_err(Problem::Stopped)?;
                }
                count += 1;
                holes.push(if next()? { Hole::Function } else { Hole::Body });
            }
            let mut index = 0;
            while next()? {
                index += 1;
                if index > Terms::MAX_INDEX {
                    return Err(Problem::Index);
                }
            }
            let mut whole = Id::variable(index);
            loop {
                whole = match holes.pop() {
                    None => return Ok(whole),
                    Some(Hole::Body) => nodes.make(terms, None, whole),
                    Some(Hole::Argument(function)) => nodes.make(terms, Some(function), whole),
                    Some(Hole::Function) => break,
                };
            }
            holes.push(Hole::Argument(whole));
        }
    }
}

/// The nodes that have been made, by their children, if equal ones are merged.
struct Nodes(Option<FxHashMap<(Option<Id>, Id), Id>>);

impl Nodes {
    /// An application, or with no function a lambda.
    #[inline]
    fn make(&mut self, terms: &mut Terms, function: Option<Id>, last: Id) -> Id {
        let mut push = || match function {
            Some(function) => terms.push_application(function, last),
            None => terms.push_lambda(Name::ANONYMOUS, None, last),
        };
        match &mut self.0 {
            Some(known) => *known.entry((function, last)).or_insert_with(push),
            None => push(),
        }
    }

    fn memory(&self) -> usize {
        self.0.as_ref().map_or(0, |known| known.capacity() * size_of::<(Option<Id>, Id, Id)>())
    }
}

enum Problem {
    Truncated,
    Index,
    Stopped(Stop),
}

impl Problem {
    fn is_limit(&self) -> bool {
        !matches!(self, Self::Truncated)
    }

    fn ending_at(&self, end: usize) -> SyntaxError {
        SyntaxError::in_bytes(end.saturating_sub(1)..end, self.to_string())
            .with_limit(self.is_limit())
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Truncated => formatter.write_str("the bits end before the term does"),
            Self::Index => write!(formatter, "an index is limited to {}", Terms::MAX_INDEX),
            Self::Stopped(stop) => stop.fmt(formatter),
        }
    }
}

/// The part of a node that is being read.
enum Hole {
    Body,
    Function,
    Argument(Id),
}
