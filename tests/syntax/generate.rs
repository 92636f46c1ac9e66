//! Random graphs, in which one node stands under different binders and at different depths.

use lamrho::{Primitive, Signature, Term, Terms};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

/// Names that collide with each other, with renamings, with numerals and with keywords.
const NAMES: &[&str] =
    &["x", "x", "x1", "y", "t1", "c", "2", "é", "e\u{301}", "", "let", "a b\"\\\n", "λ", "_"];

pub(crate) fn config() -> Config {
    let rng_seed = RngSeed::Fixed(1);
    Config { cases: 2000, rng_seed, failure_persistence: None, ..Config::default() }
}

/// Each step makes one node from nodes made shortly before.
pub(crate) type Recipe = Vec<(u8, usize, usize)>;

pub(crate) fn recipes() -> impl Strategy<Value = Recipe> {
    prop::collection::vec((0..16_u8, 0..64_usize, 0..64_usize), 1..24)
}

/// Any term at all.
pub(crate) fn term(recipe: &Recipe, signature: &Signature, terms: &mut Terms) -> Term {
    let constants = ["c", "c", "2", "x1", "a.b", "in"].map(|name| signature.declare(name));
    build(recipe, terms, |terms, kind, a, [first, last]| match kind {
        12 => terms.free(NAMES[a % NAMES.len()]),
        13 => terms.constant(constants[a % constants.len()]),
        14 if a % 2 == 0 => terms.natural(a as u64),
        14 => terms.primitive(Primitive::ALL[a / 2 % Primitive::ALL.len()]),
        _ => terms.typed_lambda(NAMES[a % NAMES.len()], first, last),
    })
}

/// Lambdas, applications and indices only.
pub(crate) fn pure_term(recipe: &Recipe, terms: &mut Terms) -> Term {
    build(recipe, terms, |terms, _, _, [first, last]| terms.apply(first, last))
}

/// A graph of up to several scopes' depth, with no redex and nothing that reduces.
pub(crate) fn normal_term(recipe: &Recipe, terms: &mut Terms) -> Term {
    let mut made = vec![terms.variable(1), terms.variable(0)];
    for &(kind, a, b) in recipe {
        let (first, last) = (made[a % made.len()], made[made.len() - 1 - b % 2]);
        let head = terms.variable(b as u32 % 5);
        made.push(match kind {
            0..=6 => terms.apply_all(head, [first, last]),
            7 => terms.typed_lambda("t1", first, last),
            8..=10 => terms.lambda("x", first),
            _ => terms.lambda("y", last),
        });
    }
    let head = terms.free("t2");
    terms.apply_all(head, made.into_iter().rev().take(3))
}

fn build(
    recipe: &Recipe,
    terms: &mut Terms,
    other: impl Fn(&mut Terms, u8, usize, [Term; 2]) -> Term,
) -> Term {
    let mut made = vec![terms.variable(1), terms.variable(0)];
    for &(kind, a, b) in recipe {
        let recent = |choice: usize| made[made.len() - 1 - choice % made.len().min(4)];
        let (first, last) = (recent(a), recent(b));
        made.push(match kind {
            0..=4 => terms.apply(first, last),
            5..=9 => terms.lambda(NAMES[a % NAMES.len()], last),
            10..=11 => terms.variable(a as u32 % 4),
            _ => other(terms, kind, a, [first, last]),
        });
    }
    let [.., first, last] = made[..] else { unreachable!() };
    terms.apply(first, last)
}
