//! The `lam` syntax and its dialects, case by case.

use lamrho::syntax::{self, Dialect, Reader, SyntaxError, Warning};
use lamrho::{Limits, Monitor, Node, Signature, Terms};

fn reprint_in(dialect: Dialect, text: &str) -> Result<String, SyntaxError> {
    let (signature, mut terms) = (Signature::new(), Terms::new());
    let term = Reader::new(&signature).dialect(dialect).term(text, &mut terms)?;
    Ok(syntax::display(&terms, term, &signature).to_string())
}

fn reprint(text: &str) -> String {
    reprint_in(Dialect::Lam, text).unwrap()
}

#[test]
fn reads_the_grammar() {
    for (text, expected) in [
        (r"\x y.x", r"\x.\y.x"),
        (r"λxλy z.x", r"\x.\y.\z.x"),
        (r"f \x.x y", r"f (\x.x y)"),
        (r"((a b) (c d))", "a b (c d)"),
        ("let a = s; b = a in u b", r"(\a.(\b.u b) a) s"),
        ("f let a = s in a a", r"f ((\a.a a) s)"),
        ("let a = let b = c in b; d = a in d", r"(\a.(\d.d) a) ((\b.b) c)"),
        ("if true x' _ 名前 x₁ 2x", "if true x' _ 名前 x₁ 2x"),
        (r"2 (\2.2) 0", r"(\s.\z.s (s z)) (\2.2) (\s.\z.z)"),
        ("2 = two; 2", "2"),
        ("#add #007 #18446744073709551616", "#add #7 #18446744073709551616"),
        ("a -- one\rb--two\r\nc\u{a0}\td -- end", "a b c d"),
        ("\\é.e\u{301}", r"\é.é"),
        (r"\(x : A x). x ^0", r"\(x:A x).x ^0"),
        (r#"\x."x" "2" "a\u{a}""#, r#"\x1.x "2" "a\u{a}""#),
        ("a = x; a = a@0; a a@0;", "a a@0"),
    ] {
        assert_eq!(reprint(text), expected, "{text}");
    }
}

#[test]
fn errors_give_place_and_cause() {
    for (text, expected) in [
        ("", "line 1, column 1: expected a term, found the end of the text"),
        ("a\r\nb\rλé.  -- c", "line 3, column 4: expected a term, found the end of the text"),
        ("a )", "line 1, column 3: this `)` has no `(`"),
        ("a (b; c", "line 1, column 3: this `(` is never closed"),
        (r"\x y\z.x", r"line 1, column 5: expected `.` after the parameters, found `\`"),
        ("let a = b", "line 1, column 10: expected `in` to end `let`, found the end"),
        ("a = b;", "line 1, column 7: expected a term after the definitions"),
        ("a = b\nc = d;", "line 2, column 3: unexpected `=`; is a `;` missing"),
        ("a = b; c = d", "line 1, column 13: expected `;` after the definition of `c`"),
        ("a; b", "line 1, column 2: a text has one term"),
        ("#plus", "line 1, column 1: `#plus` is not one of #succ, #pred"),
        ("a\u{200b}", "line 1, column 2: unexpected character U+200B"),
        ("a \u{1b}", "line 1, column 3: unexpected character U+001B"),
        ("καλός", "line 1, column 3: `λ` starts a lambda"),
        ("a = ^0; a", "line 1, column 5: a definition cannot have a loose index"),
        ("a = x; b@0", "line 1, column 8: no constant has this name and number"),
    ] {
        let error = reprint_in(Dialect::Lam, text).unwrap_err();
        assert!(error.to_string().starts_with(expected), "{text}: {error}");
        assert!(!error.is_limit());
    }
}

#[test]
fn limits_are_named() {
    let huge = format!("#{}", "9".repeat(1_400_000));
    for (text, limit) in [
        ("99999999999999999999999", "100000000"),
        ("100000001", "100000000"),
        (r"\x.^536870911", "536870911"),
        ("^99999999999999999999999", "536870911"),
        (&huge, "4194304 bits"),
    ] {
        let error = reprint_in(Dialect::Lam, text).unwrap_err();
        assert!(error.is_limit() && error.message().contains(limit), "{error}");
    }
}

#[test]
fn reading_obeys_memory_limit_and_cancellation() {
    let read = |limits, text: &str| {
        let error = Reader::new(&Signature::new()).limits(limits).term(text, &mut Terms::new());
        error.unwrap_err().message().to_owned()
    };
    assert_eq!(read(Limits::new().memory(1 << 20), "1000000"), "out of memory");
    assert_eq!(read(Limits::new().memory(1 << 20), &"(".repeat(100_000)), "out of memory");
    let monitor = Monitor::new();
    monitor.cancel();
    assert_eq!(read(Limits::new().monitor(&monitor), "x"), "cancelled");
}

#[test]
fn a_text_with_an_error_defines_nothing() {
    let signature = Signature::new();
    syntax::load("a = x;", &signature).unwrap();
    let before = signature.lookup("a");
    syntax::load("b = y; a = (z;", &signature).unwrap_err();
    syntax::load("b = y; b", &signature).unwrap_err();
    assert_eq!((signature.lookup("a"), signature.lookup("b")), (before, None));
}

#[test]
fn a_definition_may_mention_itself() {
    let (signature, mut terms) = (Signature::new(), Terms::new());
    syntax::load("a = x; a = a;", &signature).unwrap();
    let constant = signature.lookup("a").unwrap();
    let body = signature.definition(constant, &mut terms).unwrap();
    assert_eq!(terms.node(body), Node::Constant(constant));
}

#[test]
fn two_readers_keep_their_definitions_apart() {
    let (signature, mut terms) = (Signature::new(), Terms::new());
    syntax::load("a = x;", &signature).unwrap();
    let (mut first, mut second) = (Reader::new(&signature), Reader::new(&signature));
    first.definitions("a = y; b = z;").unwrap();
    for (reader, expected) in [(&mut first, "a b"), (&mut second, r#"a@0 "b""#)] {
        let term = reader.term("a b", &mut terms).unwrap();
        assert_eq!(syntax::display(&terms, term, &signature).to_string(), expected);
    }
}

#[test]
fn warns_of_what_looks_recursive() {
    for (text, expected) in [
        (r"let f = \x.f x in f", vec![Warning::RecursiveLet(11..12)]),
        (r"let f = \f.f in f", vec![]),
        ("let f = let f = x in f in f", vec![]),
        ("a = b; b = a; b", vec![Warning::UsedBeforeDefinition(4..5)]),
    ] {
        let mut reader = Reader::new(&Signature::new());
        reader.term(text, &mut Terms::new()).unwrap();
        assert_eq!(reader.warnings(), expected, "{text}");
    }
}

#[test]
fn reads_the_other_dialects() {
    let fix = r"(\f.(\x.x x) (\x.f (x x)))";
    for (dialect, text, expected) in [
        (Dialect::Ait, r"\x y z", r"\x.y z".into()),
        (Dialect::Ait, r"\x x\y.y", r"\x.x (\y.y)".into()),
        (Dialect::Ait, r"let 2 = \a a; 2x = 2; in 2x", r"(\2.(\2x.2x) 2) (\a.a)".into()),
        (Dialect::Ait, r"\o let g = \a g o in g", format!(r"\o.(\g.g) ({fix} (\g.\a.g o))")),
        (Dialect::Ait, r"let g = \g g in g", r"(\g.g) (\g.g)".into()),
        (Dialect::DeBruijn, r"λλ.1 (\ 0 3) f", r"\x.\x1.x (\x2.x2 ^0) f".into()),
    ] {
        assert_eq!(reprint_in(dialect, text).unwrap(), expected);
    }
}

#[test]
fn annotates_applications_and_free_variables() {
    let text = r"f (\x.x y) #1";
    let mut seen = Vec::new();
    let note = |_: &mut Terms, term, span| {
        seen.push(&text[span]);
        term
    };
    Reader::new(&Signature::new()).annotate(note).term(text, &mut Terms::new()).unwrap();
    assert_eq!(seen, ["f", "y", "x y", r"f (\x.x y)", text]);
}

#[test]
fn names_change_only_to_avoid_capture() {
    assert_eq!(reprint(r"\x.\x.x"), r"\x.\x.x");
    assert_eq!(reprint(r"a (\a.a)"), r"a (\a.a)");
    let (signature, mut terms) = (Signature::new(), Terms::new());
    let leaves = [terms.free("a"), terms.constant(signature.declare("2")), terms.variable(1)];
    let expected = [r"\a1.\a2.a", r"\x1.\x2.2", r"\x0.\x1.x0"];
    for ((leaf, name), expected) in leaves.into_iter().zip(["a", "2", "x0"]).zip(expected) {
        let inner = terms.lambda(name, leaf);
        let outer = terms.lambda(name, inner);
        let text = syntax::display(&terms, outer, &signature).to_string();
        let again = syntax::parse(&text, &signature, &mut terms).unwrap();
        assert!(terms.equal(outer, again), "{text}");
        assert_eq!(text, expected);
    }
}

#[test]
fn a_million_binders_of_one_name_capture_nothing() {
    let (signature, mut terms) = (Signature::new(), Terms::new());
    let variables: Vec<_> = (0..1_000_000).map(|index| terms.variable(index)).collect();
    let head = terms.free("x7");
    let body = terms.apply_all(head, variables.iter().copied());
    let term = variables.iter().fold(body, |body, _| terms.lambda("x", body));
    let text = syntax::display(&terms, term, &signature).to_string();
    let again = syntax::parse(&text, &signature, &mut terms).unwrap();
    assert!(terms.equal(term, again));
}

#[test]
fn a_far_variable_is_not_captured() {
    let (signature, mut terms) = (Signature::new(), Terms::new());
    for distance in 1..140 {
        let leaf = terms.variable(distance);
        for rival in 0..distance {
            let name = |index| if index == distance || index == rival { "x" } else { "y" };
            let term = (0..=distance).fold(leaf, |body, index| terms.lambda(name(index), body));
            let text = syntax::display(&terms, term, &signature).to_string();
            let again = syntax::parse(&text, &signature, &mut terms).unwrap();
            assert!(terms.equal(term, again), "{text}");
        }
    }
}
