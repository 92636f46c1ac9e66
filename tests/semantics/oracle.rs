//! The oracle has no judge above it, so it is held to answers that are known.

use std::path::PathBuf;
use std::{env, fs};

use lamrho::reference::Oracle;
use lamrho::{Limits, Node};

use crate::fixture::{Fixture, Method};

#[track_caller]
fn assert_answers(fixture: &mut Fixture, method: Method, cases: &[(&str, &str)]) {
    for (text, expected) in cases {
        assert_eq!(fixture.answer(text, method), *expected, "{text}");
    }
}

fn convertible(fixture: &mut Fixture, eta: bool, left: &str, right: &str) -> bool {
    let (left, right) = (fixture.parse(left), fixture.parse(right));
    let mut oracle = fixture.oracle().eta(eta);
    let verdict = oracle.convertible(&fixture.terms, left, right).unwrap();
    assert_eq!(oracle.convertible(&fixture.terms, right, left).unwrap(), verdict);
    verdict
}

#[test]
fn arithmetic_computes_or_is_stuck() {
    let cases = [
        ("f (#succ #1) (#pred #0) (#pred #5) (#add #2 #3)", "f #2 #0 #4 #5"),
        (
            "f (#sub #2 #3) (#sub #3 #2) (#mul #4294967296 #4294967296)",
            "f #0 #1 #18446744073709551616",
        ),
        ("f (#div #7 #2) (#div #7 #0) (#mod #7 #2) (#mod #7 #0)", "f #3 #0 #1 #7"),
        ("f (#eq #1 #1 y n) (#lt #1 #1 y n) (#le #1 #1 y n) (#le #2 #1 y n)", "f y n y n"),
        ("#add x (#succ #1) (#1 #2)", "#add x #2 (#1 #2)"),
        ("#add (#succ #1)", "#add #2"),
        ("#callcc f", "#callcc has a meaning only in a program that is run"),
    ];
    assert_answers(&mut Fixture::default(), Oracle::normalize, &cases);
    assert_answers(&mut Fixture::default(), Oracle::normalize_by_value, &cases);
}

#[test]
fn first_order_rules_force_only_what_they_inspect() {
    let rules = [
        "n: plus zero n => n",
        "m n: plus (next m) n => next (plus m n)",
        "x: same x x => yes",
        "x y: same x y => no",
        ": half #0 => #0",
        "n: half (#succ (#succ n)) => #succ (half n)",
        "x y: pick x y => y",
        ": pick => no",
        ": loop => loop",
    ];
    let mut fixture = Fixture::with_rules("zero next plus same yes no half pick loop", &rules);
    let cases = [
        ("plus (plus (next zero) zero) x", "next x"),
        (r"plus ((\y.y) x) (plus zero y)", "plus x y"),
        (r"plus zero (\y.y) extra", "extra"),
        ("plus (zero x) y", "plus (zero x) y"),
        ("f (same (plus zero a) a) (same a b) (same a)", "f yes no (same a)"),
        ("f (half #6) (half #1) (half (#succ (#succ x)))", "f #3 (half #1) (#succ (half x))"),
        ("f (pick loop a) (pick a)", "f a (no a)"),
    ];
    assert_answers(&mut fixture, Oracle::normalize, &cases);
}

#[test]
fn higher_order_rules_respect_scope() {
    let rules = [
        r"F: swap (\x y.F y x) => F",
        r"F: drop (\x y.F y) => F",
        r"F: both (\x.pair (F x) (F x)) => F",
        r"F: head (\x.x F) => \z.F",
    ];
    let mut fixture = Fixture::with_rules("swap drop both pair head", &rules);
    let cases = [
        (r"\o.swap (\a b.o a b)", r"\o.\b.\a.o a b"),
        (r"\o.drop (\a b.o b)", r"\o.\b.o b"),
        (r"\o.drop (\a b.(\c.o b) a)", r"\o.\b.o b"),
        (r"drop (\a b.a)", r"drop (\a.\b.a)"),
        (r"both (\a.pair (f a) ((\c.f c) a))", r"\a.f a"),
        (r"both (\a.pair a f)", r"both (\a.pair a f)"),
        (r"\o.head (\a.a o)", r"\o.\z.o"),
        (r"\o.head (\a.o o)", r"\o.head (\a.o o)"),
        ("swap f", "swap f"),
    ];
    assert_answers(&mut fixture, Oracle::normalize, &cases);
    assert!(convertible(&mut fixture, true, "swap f", r"\b a.f a b"));
}

#[test]
fn eta_reduces_again_after_it_applies() {
    let mut fixture = Fixture::with_rules("same", &["x: same x => x"]);
    for (left, right) in [(r"\x y.f x y", "f"), (r"\x.x", "same"), (r"\f.g f", r"\f.g (\x.f x)")] {
        assert!(convertible(&mut fixture, true, left, right));
        assert!(!convertible(&mut fixture, false, left, right));
    }
    assert!(!convertible(&mut fixture, true, r"\f x.x x", r"\f.f"));
}

#[test]
fn domains_are_normalised_and_never_compared() {
    let mut fixture = Fixture { limits: Limits::new().fuel(100), ..Fixture::default() };
    let [redex, omega, plain] =
        [r"(\t.t) a", r"(\x.x x) (\x.x x)", r"\x.x"].map(|text| fixture.parse(text));
    let x = fixture.terms.variable(0);
    let [typed, endless] = [redex, omega].map(|domain| fixture.terms.typed_lambda("x", domain, x));
    for method in [Oracle::normalize as Method, Oracle::normalize_by_value] {
        let (normal, _) = fixture.ask(typed, method).unwrap();
        let Node::Lambda { domain: Some(domain), .. } = fixture.terms.node(normal) else {
            panic!()
        };
        assert_eq!(fixture.show(domain), "a");
    }
    assert!(fixture.oracle().convertible(&fixture.terms, endless, plain).unwrap());
}

#[test]
fn programs_run_or_say_what_is_wrong() {
    let cases = [
        (r"#succ (#succ (#callcc (\k.#succ #10)))", "#13"),
        (r"#succ (#succ (#callcc (\k.#succ (k #10))))", "#12"),
        ("10 2 #succ #0", "#1024"),
        (r"let k = #callcc (\k.k) in k (\x.#5)", "#5"),
        (r"#callcc (\k x.k x)", r"\x.#continuation x"),
        (r"(\x y.(\z.z) x) (#add #1)", r"\y.(\z.z) (#add #1)"),
        (r"\x.x a b", "`a` is not bound"),
        (r"open = \x.c; (\x.x) open", "`c` is not bound"),
        ("#1 #2", "the number #1 is applied as if it were a function"),
        (r"#add (\x.x) #1", "#add is applied to something that is not a number"),
    ];
    assert_answers(&mut Fixture::default(), Oracle::run, &cases);
}

#[test]
#[ignore = "needs the lambda-n-ways corpus in LAMRHO_SHARED"]
fn published_normal_forms_and_step_counts() {
    let folder = PathBuf::from(env::var_os("LAMRHO_SHARED").unwrap()).join("lambda-n-ways");
    let mut checked = 0;
    for entry in fs::read_dir(&folder).unwrap() {
        let file = entry.unwrap().file_name().into_string().unwrap();
        let Some(name) = file.strip_suffix(".nf.lam") else { continue };
        let [inputs, outputs] = [format!("{name}.lam"), file.clone()]
            .map(|file| fs::read_to_string(folder.join(file)).unwrap());
        let is_term = |line: &&str| !line.trim().is_empty() && !line.starts_with("--");
        let mut outputs = outputs.lines().filter(is_term);
        if name == "lennart" {
            assert_eq!(steps(&inputs, outputs.next().unwrap()), 119_697);
            continue;
        }
        let mut published = None;
        for line in inputs.lines() {
            if let Some(number) = line.strip_prefix("-- numSubsts:") {
                published = Some(number.trim().parse().unwrap());
            } else if is_term(&line) {
                let found = steps(line, outputs.next().unwrap());
                assert_eq!(found, published.take().unwrap_or(found), "{name}: {line}");
                checked += 1;
            }
        }
    }
    assert!(checked > 100);
}

/// The beta steps from a term to its normal form, which must be the expected one.
fn steps(text: &str, expected: &str) -> u64 {
    let mut fixture = Fixture::default();
    let (term, expected) = (fixture.parse(text), fixture.parse(expected));
    let (normal, stats) = fixture.ask(term, Oracle::normalize).unwrap();
    assert!(fixture.terms.equal(normal, expected), "{text}");
    stats.beta
}
