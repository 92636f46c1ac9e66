//! Binary lambda calculus, sharing, diagrams, marks and encodings, case by case.

use lamrho::syntax::{self, blc, encoding, svg};
use lamrho::{Limits, Node, Signature, Stop, Term, Terms};

fn read(text: &str) -> (Signature, Terms, Term) {
    let (signature, mut terms) = (Signature::new(), Terms::new());
    let term = syntax::parse(text, &signature, &mut terms).unwrap();
    (signature, terms, term)
}

/// `\k.k t t` around `t`, again and again.
fn doubled(terms: &mut Terms, times: usize, leaf: Term) -> Term {
    (0..times).fold(leaf, |half, _| {
        let body = terms.apply_all(terms.variable(0), [half, half]);
        terms.lambda("k", body)
    })
}

#[test]
fn blc_has_the_published_codes() {
    for (text, bits) in [(r"\x.x", "0010"), (r"\x y z.x z (y z)", "00000001011110100111010")] {
        let (_, terms, term) = read(text);
        assert_eq!(blc::Code::new(&terms, term).unwrap().to_string(), bits);
    }
    let (_, terms, term) = read(r"\x.x a #1");
    assert_eq!(terms.node(blc::Code::new(&terms, term).unwrap_err()), Node::Free("a"));
}

#[test]
fn blc_errors_give_place_and_cause() {
    for (text, expected) in [
        ("", "line 1, column 1: the bits end before the term does"),
        ("01\n0010\n", "line 2, column 5: the bits end before the term does"),
        ("0010 1", "line 1, column 6: the term ends before this bit"),
        ("0020", "line 1, column 3: unexpected `2`"),
    ] {
        let error = blc::parse(text, &mut Terms::new(), &Limits::new()).unwrap_err();
        assert_eq!(error.to_string(), expected);
    }
    let zeros = vec![0; 100_000];
    let read = |limits| blc::parse_bytes(&zeros, &mut Terms::new(), &limits).unwrap_err();
    assert!(!read(Limits::new()).is_limit());
    assert!(read(Limits::new().memory(1 << 20)).is_limit());
}

#[test]
fn a_huge_tree_is_measured_and_shared_as_a_graph() {
    let (signature, mut terms, leaf) = read("^150");
    let graph = doubled(&mut terms, 100, leaf);
    assert_eq!(blc::Code::new(&terms, graph).unwrap().length(), u64::MAX);
    assert_eq!(svg::draw(&terms, graph, &signature), None);

    let tree = syntax::share(&mut terms, graph, &Limits::new()).unwrap();
    // Six nodes for each level, and two for each let.
    assert_eq!(terms.size(tree).to_u64(), Some(100 * 6 + 99 * 2));
    assert_eq!(syntax::share(&mut terms, graph, &Limits::new().memory(100)), Err(Stop::Memory));
}

#[test]
fn a_deep_graph_is_shared() {
    let (_, mut terms, leaf) = read("a");
    let graph = doubled(&mut terms, 200_000, leaf);
    let tree = syntax::share(&mut terms, graph, &Limits::new()).unwrap();
    assert_eq!(terms.size(tree).to_u64(), Some(200_000 * 6 + 199_999 * 2));
}

#[test]
fn an_index_under_different_binders_becomes_a_parameter() {
    let (signature, mut terms, open) = read("^1 ^0");
    let sides = ["a", "b"].map(|name| terms.lambda(name, open));
    let body = terms.apply_all(terms.variable(0), sides);
    let graph = terms.lambda("f", body);
    let tree = syntax::share(&mut terms, graph, &Limits::new()).unwrap();
    assert_eq!(
        syntax::display(&terms, tree, &signature).lets().to_string(),
        r"\f.let t1 = \x.f x in f (\a.t1 a) (\b.t1 b)"
    );
}

#[test]
fn marks_a_subterm() {
    use lamrho::Branch::{Argument, Body, Function};
    let (signature, terms, term) = read(r"f (\x.(\y.y) x z)");
    for (path, expected) in [
        (&[][..], r"[f (\x.(\y.y) x z)]"),
        (&[Function], r"[f] (\x.(\y.y) x z)"),
        (&[Argument], r"f [\x.(\y.y) x z]"),
        (&[Argument, Body, Function], r"f (\x.[(\y.y) x] z)"),
        (&[Function, Function], r"f (\x.(\y.y) x z)"),
    ] {
        assert_eq!(syntax::display(&terms, term, &signature).mark(path).to_string(), expected);
    }
}

#[test]
fn a_diagram_has_a_bar_for_each_lambda_and_a_line_for_each_variable() {
    let (signature, terms, term) = read(r"\f.\x.f x");
    let document = svg::draw(&terms, term, &signature).unwrap();
    let (argument, link) = ("M7 4H8V7H7z", "M3 6H8V7H3z");
    let (bars, function) = ("M2 4H9V5H2z\nM2 2H9V3H2z", "M3 2H4V9H3z");
    assert!(
        document.contains(&format!("\"{argument}\n{link}\n{bars}\n{function}\n\"")),
        "{document}"
    );
}

#[test]
fn a_name_in_a_diagram_stays_text() {
    let (signature, terms, term) = read(r#""<b>&\u{0}""#);
    let document = svg::draw(&terms, term, &signature).unwrap();
    assert!(document.contains(r#">"&lt;b&gt;&amp;\u{0}"</text>"#), "{document}");
}

#[test]
fn decoders_refuse_other_shapes() {
    for text in [r"\x.x", r"\s z.s s", r"\s z.z z", r"\s z.^0", r"\c n.c n n", r"\c n.c (\x.c) n"] {
        let (_, terms, term) = read(text);
        assert_eq!(encoding::decode_numeral(&terms, term), None, "{text}");
        assert_eq!(encoding::decode_boolean(&terms, term), None, "{text}");
        assert_eq!(encoding::decode_list(&terms, term), None, "{text}");
    }
}
