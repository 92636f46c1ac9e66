//! The store of terms, and native naturals.

use lamrho::{Limits, Natural, NaturalError, Node, Signature, Stop, Term, Terms, syntax};

use crate::fixture::Fixture;

/// `leaf` applied to itself, that applied to itself, and so on.
fn doubled(terms: &mut Terms, leaf: Term, times: usize) -> Term {
    (0..times).fold(leaf, |term, _| terms.apply(term, term))
}

#[test]
fn nodes_give_back_what_was_built() {
    let mut terms = Terms::new();
    let (body, domain, number) = (terms.variable(0), terms.free("A"), terms.natural(7));
    let lambda = terms.typed_lambda("x", domain, body);
    let application = terms.apply(lambda, number);
    assert_eq!(terms.node(application), Node::Application(lambda, number));
    assert_eq!(terms.node(lambda), Node::Lambda { name: "x", domain: Some(domain), body });
    assert_eq!(terms.node(domain), Node::Free("A"));
    assert_eq!(terms.node(number), Node::Natural(&7.into()));
    assert_eq!(terms.node(terms.variable(Terms::MAX_INDEX)), Node::Variable(Terms::MAX_INDEX));
    assert_eq!(terms.size(application), 5.into());
}

#[test]
fn equality_ignores_the_names_of_binders_only() {
    let mut fixture = Fixture::default();
    let texts = [r"\x.x a #1", r"\y.y a #1", r"\x.x b #1", r"\x.x a #2", r"\x.a x #1"];
    let terms = texts.map(|text| fixture.parse(text));
    let verdicts = terms.map(|term| fixture.terms.equal(terms[0], term));
    assert_eq!(verdicts, [true, true, false, false, false]);
}

#[test]
fn graphs_are_walked_in_their_own_size() {
    let mut terms = Terms::new();
    let leaf = terms.variable(3);
    let (graph, twin) = (doubled(&mut terms, leaf, 100), doubled(&mut terms, leaf, 100));
    assert_eq!(terms.size(graph).to_string(), ((1_u128 << 101) - 1).to_string());
    assert!(terms.equal(graph, twin));
    assert_eq!(terms.loose_depth(graph), 4);
    let mut other = Terms::new();
    let copy = other.import(&terms, graph);
    assert_eq!((other.len(), other.size(copy)), (100, terms.size(graph)));
}

#[test]
fn a_domain_is_outside_its_binder() {
    let mut terms = Terms::new();
    let x = terms.variable(0);
    let (plain, typed) = (terms.lambda("x", x), terms.typed_lambda("x", x, x));
    assert_eq!((terms.loose_depth(plain), terms.loose_depth(typed)), (0, 1));
    assert!(terms.equal(plain, typed));
}

#[test]
#[should_panic(expected = "another store")]
fn a_term_of_another_store_is_caught() {
    Terms::new().node(Terms::new().variable(0));
}

#[test]
#[should_panic(expected = "was cleared")]
fn a_cleared_term_is_caught() {
    let mut terms = Terms::new();
    let term = terms.free("a");
    terms.clear();
    terms.node(term);
}

#[test]
#[should_panic(expected = "another signature")]
fn a_store_holds_constants_of_one_signature() {
    let mut terms = Terms::new();
    terms.constant(Signature::new().declare("a"));
    terms.constant(Signature::new().declare("a"));
}

#[test]
fn naturals_round_trip_through_text_and_bytes() {
    for number in [0, 1, 255, 256, u128::from(u64::MAX), 1 << 64, u128::MAX] {
        let natural: Natural = number.to_string().parse().unwrap();
        assert_eq!(natural.to_string(), number.to_string());
        assert_eq!(natural, Natural::from_le_bytes(&number.to_le_bytes()));
        assert_eq!(natural, Natural::from_le_bytes(&natural.to_le_bytes()));
        assert_eq!(natural.to_u64(), u64::try_from(number).ok());
        assert_eq!(natural.bits() as u32, 128 - number.leading_zeros());
    }
}

#[test]
fn a_natural_is_decimal_digits_within_the_limit() {
    for text in ["", "-1", "+1", "1_000", "0x10", " 1", "١"] {
        assert_eq!(text.parse::<Natural>(), Err(NaturalError::NotDecimal), "{text:?}");
    }
    assert_eq!("9".repeat(Natural::MAX_BITS).parse::<Natural>(), Err(NaturalError::TooLarge));
}

#[test]
fn counting_a_huge_tree_obeys_the_limits() {
    let mut terms = Terms::new();
    let leaf = terms.free("x");
    // Each argument of the spine waits its turn with a count of 20,000 bits.
    let spine = (0..20_000).fold(leaf, |rest, _| {
        let other = terms.apply(leaf, leaf);
        terms.apply(other, rest)
    });
    let huge = (0..20_000).fold(spine, |term, _| terms.apply(term, term));
    assert_eq!(terms.checked_size(huge), None);
    assert_eq!(syntax::size(&terms, huge, &Limits::new().memory(8 << 20)), Err(Stop::Memory));
    assert_eq!(syntax::size(&terms, huge, &Limits::new()).unwrap().bits(), 20_017);
}
