//! What a signature accepts and refuses.

use lamrho::{Signature, SignatureError};

use crate::fixture::Fixture;

#[test]
fn a_later_constant_hides_an_earlier_one_of_its_name() {
    let signature = Signature::new();
    let declared = ["a", "b", "a"].map(|name| signature.declare(name));
    assert_eq!((signature.lookup("a"), signature.lookup("c")), (Some(declared[2]), None));
    assert_eq!(&*signature.name(declared[0]), "a");
    assert!(signature.constants().eq(declared));
}

#[test]
fn a_constant_gains_one_meaning() {
    let mut fixture = Fixture::with("defined rewritten hosted");
    fixture.define("defined", r"\x.x");
    fixture.rule("X", "rewritten X", "X").unwrap();
    fixture.signature.define_host(fixture.constant("hosted"), 1, |_, _| Ok(None)).unwrap();
    let (body, revision) = (fixture.parse("a"), fixture.signature.revision());
    for name in ["defined", "rewritten", "hosted"] {
        let (constant, refusal) =
            (fixture.constant(name), Err(SignatureError::NotOpaque(name.into())));
        assert_eq!(fixture.signature.define(constant, &fixture.terms, body), refusal);
        assert_eq!(fixture.signature.define_host(constant, 0, |_, _| Ok(None)), refusal);
        if name != "rewritten" {
            assert_eq!(fixture.rule("", name, "a"), refusal);
        }
    }
    assert_eq!(fixture.signature.revision(), revision);
    let body = fixture.signature.definition(fixture.constant("defined"), &mut fixture.terms);
    fixture.assert_is(body.unwrap(), r"\x.x");
}

#[test]
fn a_definition_has_no_loose_index() {
    let mut fixture = Fixture::with("c");
    let body = fixture.parse_open("a b", r"\x.x a");
    let result = fixture.signature.define(fixture.constant("c"), &fixture.terms, body);
    assert_eq!(result, Err(SignatureError::LooseIndex(1)));
}

#[test]
fn an_ill_formed_rule_is_refused_with_its_reason() {
    use SignatureError::*;
    let mut fixture = Fixture::with("f c d");
    fixture.define("d", "c");
    let revision = fixture.signature.revision();
    for (left, right, reason) in [
        ("X c", "c", HeadNotConstant),
        (r"\x.f x", "c", HeadNotConstant),
        ("#succ X", "X", HeadNotConstant),
        ("f (c d)", "c", DefinedInPattern("d".into())),
        ("f (X c)", "c", NotMiller(0)),
        ("f (Y X)", "c", NotMiller(1)),
        (r"f (\x.X x x)", "c", NotMiller(0)),
        (r"f (\x.X x) X", "c", ArityMismatch(0)),
        ("f X", r"\x.Y", UnboundOnRight(1)),
        (r"f ((\x.x) X)", "X", NotAPattern("a beta redex")),
        ("f free", "c", NotAPattern("a named free variable")),
        ("f (#1 X)", "X", NotAPattern("a natural applied to arguments")),
        ("f (#add X Y)", "X", NotAPattern("a primitive, other than #succ of one argument,")),
    ] {
        assert_eq!(fixture.rule("Y X", left, right), Err(reason), "{left}");
    }
    assert_eq!(fixture.signature.revision(), revision);
}

#[test]
fn a_pattern_that_is_huge_as_a_tree_is_refused() {
    let mut fixture = Fixture::with("c");
    let (c, terms) = (fixture.parse("c"), &mut fixture.terms);
    let left = (0..64).fold(c, |pattern, _| terms.apply_all(c, [pattern, pattern]));
    assert_eq!(fixture.signature.add_rule(terms, left, c), Err(SignatureError::PatternTooLarge));
}

#[test]
#[should_panic(expected = "another signature")]
fn a_constant_of_another_signature_is_caught() {
    Signature::new().name(Signature::new().declare("a"));
}
