//! Church numerals, booleans and lists, as the prelude has them.
//!
//! The decoders take normal forms, and give `None` for a term of another shape.
//!
//! ```
//! use lamrho::{Terms, syntax::encoding};
//!
//! let mut terms = Terms::new();
//! let items = [2, 3].map(|number| encoding::encode_numeral(&mut terms, number));
//! let list = encoding::encode_list(&mut terms, &items);
//!
//! let items = encoding::decode_list(&terms, list).unwrap();
//! assert_eq!(encoding::decode_numeral(&terms, items[1]), Some(3));
//! ```

use crate::term::{Id, Shape, Table, Term, Terms};

/// `\s.\z.s (s .. z)`, with `number` applications. Each takes a node of the store.
pub fn encode_numeral(terms: &mut Terms, number: u64) -> Term {
    let successor = Id::variable(1);
    let body = (0..number).fold(Id::variable(0), |rest, _| terms.push_application(successor, rest));
    bind_numeral(terms, body)
}

const BASE: u64 = 32;

/// More than any [`compact_numeral`] takes: a `u64` has 13 digits.
pub(super) const COMPACT_NODES: usize = 13 * 2 * (BASE as usize + 2);

/// A term that reduces to a numeral, and has a few nodes for each digit of `number`.
///
/// It is `\s.\z.` around a `let` for each digit but the last, the highest first. Each binds a
/// function that applies the one before it `BASE` times, and `s` as often as its digit says.
pub(super) fn compact_numeral(terms: &mut Terms, number: u64) -> Term {
    let last = number.checked_ilog(BASE).unwrap_or(0);
    let repeat = |terms: &mut Terms, function: u32, times: u64, start: Id| {
        (0..times).fold(start, |rest, _| terms.push_application(Id::variable(function), rest))
    };
    let digit = |position: u32| number / BASE.pow(last - position) % BASE;
    let lower = |position: u32| if position == 0 { 0 } else { BASE };
    // The digit at `position` stands under that many lets, and all but the last under an `x` too.
    let start = repeat(terms, 0, lower(last), Id::variable(last));
    let mut body = repeat(terms, last + 1, digit(last), start);
    for position in (0..last).rev() {
        let start = repeat(terms, 1, lower(position), Id::variable(0));
        let function = repeat(terms, position + 2, digit(position), start);
        let function = terms.lambda("x", terms.term(function));
        let bound = terms.let_in("f", function, terms.term(body));
        body = terms.id(bound);
    }
    bind_numeral(terms, body)
}

pub(super) fn bind_numeral(terms: &mut Terms, body: Id) -> Term {
    bind_two(terms, ["s", "z"], body)
}

/// The number that a Church numeral stands for.
pub fn decode_numeral(terms: &Terms, term: Term) -> Option<u64> {
    let mut rest = under_two(terms, term)?;
    let mut number = 0;
    while rest != Id::variable(0) {
        rest = argument_of(terms, rest, Id::variable(1))?;
        number += 1;
    }
    Some(number)
}

/// `\t.\f.t` for true and `\t.\f.f` for false.
pub fn encode_boolean(terms: &mut Terms, truth: bool) -> Term {
    bind_two(terms, ["t", "f"], Id::variable(truth.into()))
}

/// The truth value that a Church boolean stands for.
pub fn decode_boolean(terms: &Terms, term: Term) -> Option<bool> {
    match terms.shape(under_two(terms, term)?) {
        Shape::Variable(index @ 0..=1) => Some(index == 1),
        _ => None,
    }
}

/// The list as its right fold: `\c.\n.c a (c b n)`.
///
/// # Panics
///
/// If an item has a loose index, which the list would capture.
pub fn encode_list(terms: &mut Terms, items: &[Term]) -> Term {
    let body = items.iter().rfold(Id::variable(0), |rest, &item| {
        assert!(terms.loose_depth(item) == 0, "an item of a list has a loose index");
        let head = terms.push_application(Id::variable(1), terms.id(item));
        terms.push_application(head, rest)
    });
    bind_two(terms, ["c", "n"], body)
}

/// The items of a list that is its right fold. None of them has a loose index.
pub fn decode_list(terms: &Terms, term: Term) -> Option<Vec<Term>> {
    let mut rest = under_two(terms, term)?;
    let mut items = Vec::new();
    // One table for all the items, because they may share most of their nodes.
    let mut depths = Table::<Option<u32>>::default();
    while rest != Id::variable(0) {
        let Shape::Application(head, tail) = terms.shape(rest) else { return None };
        let item = argument_of(terms, head, Id::variable(1))?;
        let depth = depths.fold(terms, item, |id, first, last| match terms.shape(id) {
            Shape::Variable(index) => index + 1,
            Shape::Lambda { .. } => first.max(last.map(|body| body.saturating_sub(1))).unwrap_or(0),
            _ => first.max(last).unwrap_or(0),
        });
        if depth > 0 {
            return None;
        }
        items.push(terms.term(item));
        rest = tail;
    }
    Some(items)
}

fn bind_two(terms: &mut Terms, [outer, inner]: [&str; 2], body: Id) -> Term {
    let inner = terms.lambda(inner, terms.term(body));
    terms.lambda(outer, inner)
}

fn under_two(terms: &Terms, term: Term) -> Option<Id> {
    body(terms, body(terms, terms.id(term))?)
}

fn body(terms: &Terms, id: Id) -> Option<Id> {
    match terms.shape(id) {
        Shape::Lambda { body, .. } => Some(body),
        _ => None,
    }
}

fn argument_of(terms: &Terms, id: Id, expected: Id) -> Option<Id> {
    match terms.shape(id) {
        Shape::Application(function, argument) if function == expected => Some(argument),
        _ => None,
    }
}
