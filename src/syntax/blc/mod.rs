//! John Tromp's binary lambda calculus: `00` is a lambda, `01` an application, and `n + 1` ones
//! and a zero are index `n`.
//!
//! Indices may be loose. Names and domains are not written.
//!
//! ```
//! use lamrho::{Limits, Terms, syntax::blc};
//!
//! let mut terms = Terms::new();
//! let first = blc::parse("00 00 110", &mut terms, &Limits::new())?;
//! let code = blc::Code::new(&terms, first).unwrap();
//! assert_eq!(code.to_string(), "0000110");
//! assert_eq!(code.bytes().collect::<Vec<_>>(), [0b0000_1100]);
//! # Ok::<(), lamrho::syntax::SyntaxError>(())
//! ```

mod reader;

use std::fmt;

pub use self::reader::{Reader, parse, parse_bytes};
use super::room::reserve;
use crate::term::{Id, Name, Shape, Table};
use crate::{Limits, Natural, Stop, Term, Terms};

/// The bits of a term, which are made as they are asked for. `Display` writes them as `0` and `1`.
#[derive(Clone, Copy, Debug)]
pub struct Code<'a> {
    terms: &'a Terms,
    root: Id,
    length: u64,
}

impl<'a> Code<'a> {
    /// Takes a term of lambdas, applications and indices. The error is the leftmost other leaf.
    pub fn new(terms: &'a Terms, term: Term) -> Result<Self, Term> {
        let root = terms.id(term);
        let mut lengths = Table::<Option<Result<u64, Id>>>::default();
        let length = lengths.fold(terms, root, |id, first, last| {
            let (first, last) = (first.unwrap_or(Ok(0)), last.unwrap_or(Ok(0)));
            match terms.shape(id) {
                Shape::Variable(index) => Ok(u64::from(index) + 2),
                Shape::Lambda { .. } => Ok(last?.saturating_add(2)),
                Shape::Application(..) => Ok(first?.saturating_add(last?).saturating_add(2)),
                _ => Err(id),
            }
        });
        Ok(Self { terms, root, length: length.map_err(|leaf| terms.term(leaf))? })
    }

    /// How many bits there are, or `u64::MAX` if there are more.
    pub fn length(&self) -> u64 {
        self.length
    }

    /// How many bits there are, however many, within the memory limit and until it is cancelled.
    pub fn exact_length(&self, limits: &Limits) -> Result<Natural, Stop> {
        if self.length < u64::MAX {
            return Ok(self.length.into());
        }
        // Counts the nodes of a graph that has one for each bit.
        let (mut graph, held) = (Terms::new(), self.terms.len() * Terms::NODE_BYTES);
        let mut copies = Table::<Option<Result<Id, Stop>>>::default();
        let root = copies.fold(self.terms, self.root, |id, first, last| {
            let (first, last) = (first.transpose()?, last.transpose()?);
            reserve(&mut graph, 2 * u32::BITS as usize, 2 * held, limits)?;
            let all_but_one = match (self.terms.shape(id), first.zip(last)) {
                (Shape::Variable(index), _) => term_of_size(&mut graph, index + 1),
                (Shape::Application(..), Some((first, last))) => {
                    graph.push_application(first, last)
                }
                _ => graph.push_lambda(Name::ANONYMOUS, None, last.expect("a lambda has a body")),
            };
            Ok(graph.push_lambda(Name::ANONYMOUS, None, all_but_one))
        })?;
        let held = held + graph.len() * Terms::NODE_BYTES;
        graph.count_nodes(root, |_, bytes| limits.poll(0, held + bytes))
    }

    /// The bits, eight to a byte and the high bit first. The last byte is filled with zeros.
    pub fn bytes(&self) -> impl Iterator<Item = u8> + use<'a> {
        let mut bits = self.bits().fuse();
        std::iter::from_fn(move || {
            let high = u8::from(bits.next()?);
            Some((1..8).fold(high, |byte, _| byte << 1 | u8::from(bits.next() == Some(true))))
        })
    }

    fn bits(&self) -> impl Iterator<Item = bool> + use<'a> {
        let terms = self.terms;
        let mut pending = vec![self.root];
        let nodes = std::iter::from_fn(move || {
            Some(match terms.shape(pending.pop()?) {
                Shape::Variable(index) => (true, index as usize + 1, false),
                Shape::Lambda { body, .. } => {
                    pending.push(body);
                    (false, 1, false)
                }
                Shape::Application(function, argument) => {
                    pending.extend([argument, function]);
                    (false, 1, true)
                }
                _ => unreachable!("`new` refuses other leaves"),
            })
        });
        nodes.flat_map(|(first, count, last)| std::iter::repeat_n(first, count).chain([last]))
    }
}

/// A term that has `size` nodes as a tree, and at most two stored nodes for each bit of `size`.
fn term_of_size(terms: &mut Terms, size: u32) -> Id {
    match size {
        0 | 1 => Id::variable(0),
        _ if size.is_multiple_of(2) => {
            let body = term_of_size(terms, size - 1);
            terms.push_lambda(Name::ANONYMOUS, None, body)
        }
        _ => {
            let half = term_of_size(terms, size / 2);
            terms.push_application(half, half)
        }
    }
}

impl fmt::Display for Code<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut digits = self.bits().map(|bit| if bit { '1' } else { '0' });
        loop {
            let piece: String = digits.by_ref().take(1 << 13).collect();
            if piece.is_empty() {
                return Ok(());
            }
            formatter.write_str(&piece)?;
        }
    }
}
