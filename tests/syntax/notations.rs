//! The spellings of textbooks and other tools, and the warnings that point to them.

use lamrho::syntax::Dialect::{self, Ait, DeBruijn, DeBruijn1, Lam, Letters};
use lamrho::syntax::{self, Reader, Warning, blc};
use lamrho::{Limits, Signature, Terms};
use proptest::prelude::*;

use crate::generate::{self, config, recipes};

/// The definitions and the term, in the plainest spelling; or the error.
fn plain(dialect: Dialect, text: &str) -> String {
    let (signature, mut terms) = (Signature::new(), Terms::new());
    let term = match Reader::new(&signature).dialect(dialect).term(text, &mut terms) {
        Ok(term) => term,
        Err(error) => return error.to_string(),
    };
    let mut plain = String::new();
    for constant in signature.constants() {
        let body = signature.definition(constant, &mut terms).unwrap();
        let body = syntax::display(&terms, body, &signature);
        plain += &format!("{} = {body}; ", signature.name(constant));
    }
    let printer = syntax::display(&terms, term, &signature);
    plain + &if dialect == DeBruijn1 { printer.de_bruijn1() } else { printer }.to_string()
}

fn warnings(dialect: Dialect, text: &str) -> Vec<Warning> {
    let mut reader = Reader::new(&Signature::new()).dialect(dialect);
    reader.term(text, &mut Terms::new()).expect(text);
    reader.warnings().to_vec()
}

#[test]
fn lambdas_in_every_spelling() {
    for text in [
        r"\f x -> f x",
        "λf→λx↦f x",
        "fun f x => f x",
        "fun f -> fun x -> f x",
        "lambda f. lambda x. f x",
        "𝜆f x.f x",
        "𝜆f𝜆x.f x",
        "𝜆 f. 𝜆 x. f x",
        "# one\n## two\n\\f /* three\n */ x. // four\nf x #",
    ] {
        assert_eq!(plain(Lam, text), r"\f.\x.f x", "{text}");
        assert_eq!(warnings(Lam, text), [], "{text}");
    }
    assert_eq!(plain(Lam, "f𝜆x.x𝜆y.y"), r"f (\x.x (\y.y))");
    assert_eq!(plain(Lam, "map fun xs fun"), "map fun xs fun");
    assert_eq!(plain(Lam, "fun (x : A) => x"), r"\(x:A).x");
}

#[test]
fn definitions_in_every_spelling() {
    for text in [
        r"k := \x y.x; i := k k; i",
        "k x y = x; i = k k; i",
        "k x y = x\ni = k\n\tk\n\ni",
        "k x y\n  = x -- ;\r\n-- two\r\ni = (k\n k\n)\ri",
        "  k x =\n    \\y.x\n  i = k k\n  i",
    ] {
        assert_eq!(plain(Lam, text), r"k = \x.\y.x; i = k k; i", "{text}");
    }
    assert_eq!(plain(Lam, "a = let b = c; d = b\nin d\na"), r"a = (\b.(\d.d) b) c; a");
    assert_eq!(plain(Lam, "let f x := x in f"), r"(\f.f) (\x.x)");
    assert_eq!(plain(Ait, "let f x = f x in f"), plain(Ait, r"let f = \x f x in f"));
}

#[test]
fn each_letter_is_a_name() {
    for (text, expected) in [
        ("λxy.x(yx)", r"\x.\y.x (y x)"),
        ("λxx'x′′.x’x''x", r"\x.\x'.\x''.x' x'' x"),
        ("λx₁x₂.x₂x₁", r"\x₁.\x₂.x₂ x₁"),
        ("𝜆in.let", r"\i.\n.l e t"),
        ("λé.e\u{301}α", r"\é.é α"),
        ("K xy = x\nKK 1", r"K = \x.\y.x; K K (\s.\z.s z)"),
    ] {
        assert_eq!(plain(Letters, text), expected, "{text}");
    }
}

#[test]
fn indices_from_one() {
    let under = |binders: usize, lambda: &str, body: &str| lambda.repeat(binders) + body;
    for (text, expected, is_doubted) in [
        ("λλ2(21)".into(), r"\ \ 2 (2 1)".into(), false),
        ("λλ2 (21)".into(), r"\ \ 2 (2 1)".into(), false),
        ("λλλ31(21)".into(), r"\ \ \ 3 1 (2 1)".into(), false),
        ("λ21".into(), r"\ 2 1".into(), false),
        (r"\ 12".into(), r"\ ^10".into(), false),
        (r"\ \ 1 12".into(), r"\ \ 1 1 2".into(), true),
        (under(12, r"\", "12 1"), under(12, r"\ ", "12 1"), false),
        (under(12, "λ", "10"), under(12, r"\ ", "10"), false),
        (under(12, "λ", "12"), under(12, r"\ ", "12"), true),
        (under(12, "λ", "12(21)"), under(12, r"\ ", "1 2 (2 1)"), false),
    ] as [(String, String, bool); 10]
    {
        assert_eq!(plain(DeBruijn1, &text), expected, "{text}");
        assert_eq!(!warnings(DeBruijn1, &text).is_empty(), is_doubted, "{text}");
    }
}

#[test]
fn a_name_that_would_read_as_a_lambda_is_quoted() {
    let (signature, mut terms) = (Signature::new(), Terms::new());
    let term = syntax::parse("a𝜆 = b; a𝜆 𝜆", &signature, &mut terms).unwrap();
    let text = syntax::display(&terms, term, &signature).de_bruijn1().to_string();
    assert_eq!(text, r#""a𝜆"@0 "𝜆""#);
}

#[test]
fn what_would_be_misread_is_refused() {
    for (dialect, text, expected) in [
        (DeBruijn1, r"\ 0", "column 3: there is no index 0"),
        (DeBruijn1, "λλ1(10)", "column 6: there is no index 0"),
        (DeBruijn1, r"\ \ 01", "column 5: there is no index 0"),
        (DeBruijn, "f x = 0; f", "has no parameters"),
        (Letters, "id = λx.x; id", "a defined name is one letter"),
        (Letters, "λx1.x1", "a digit after a letter"),
        (Letters, "(x)'", "must follow a letter"),
        (Lam, "def id := \\x.x\nid", "column 1: a definition starts with its name"),
        (Lam, "let rec f x = f x in f", "column 5: a definition starts with its name"),
        (Lam, "fact 0 = 1\nfact", "cannot be a number"),
        (Lam, "a = b\nc = d;\nc", "is a `;` missing"),
        (Lam, "a = b;\nf\nc = d; c", "line 3, column 3: unexpected `=`"),
        (Lam, "a = b\n  c = d\nc", "a definition starts a line"),
        (Lam, "a = b\na c\na d", "line 3, column 1: a text has one term"),
        (Lam, "a = \\x.\nx", "line 1, column 8: expected a term, found the end of the line"),
        (Lam, "a = (b\nc = d\nc", "line 1, column 5: this `(` is never closed"),
        (Lam, "let f\nx = y in x", "expected `=`"),
        (Lam, "fun x fun y => x", "expected `.`"),
        (Lam, "a /* b", "column 3: this `/*` is never closed"),
        (Lam, "a #(b)", "a comment starts with `# `"),
    ] {
        let error = plain(dialect, text);
        assert!(error.starts_with("line ") && error.contains(expected), "{text}: {error}");
    }
}

#[test]
fn another_notation_gets_a_warning() {
    for (dialect, text, expected) in [
        (DeBruijn, r"\\2 (2 1)", Warning::NoZeroIndex(2..3)),
        (Lam, r"\x.\y.xy", Warning::BoundLetters(6..8)),
        (Lam, r"xy (\x.\y.xy)", Warning::BoundLetters(10..12)),
        (Lam, r"\x.xx", Warning::BoundLetters(3..5)),
        (Lam, r"\ab.aba", Warning::BoundLetters(4..7)),
        (Lam, r"\f.\a.\x.fax", Warning::BoundLetters(9..12)),
        (Lam, r"\xy.x", Warning::BoundLetters(4..5)),
        (Lam, r"\mnfx.mf(nfx)", Warning::BoundLetters(6..8)),
        (Lam, "\\x.x\n\\y.y", Warning::SecondTerm(5..6)),
        (Lam, "a = b;\n  a\n  a", Warning::SecondTerm(13..14)),
        (Lam, "(lambda (x) x)", Warning::LambdaAsName(1..7)),
        (Lam, r"\lambda x.x", Warning::LambdaAsName(1..7)),
        (DeBruijn, "𝜆 0", Warning::LambdaAsName(0..4)),
    ] {
        assert_eq!(warnings(dialect, text), [expected], "{text}");
    }
}

#[test]
fn an_ordinary_text_gets_no_warning() {
    for text in [
        r"\x.\y.foo x xs x'",
        r"(\x.\y.x) xy",
        r"\value acc list.a e st",
        r"\x'.x",
        r"\io f.foo",
        "f\n  a\n  b",
        "f (a\nb)",
        "\\x.\nx",
        "let a = f\nb in\na",
        "a = f\nb;\na",
        "fun lambda",
    ] {
        assert_eq!(warnings(Lam, text), [], "{text}");
    }
    assert_eq!(warnings(DeBruijn, r"\ \ 1"), []);
    assert_eq!(warnings(DeBruijn, r"\ 5 0"), []);
}

#[test]
fn looking_ahead_takes_linear_time() {
    let words = "fun ".repeat(300_000);
    assert_eq!(plain(Lam, &words), words.trim_end());
}

#[test]
fn a_length_beyond_a_machine_word_is_exact() {
    let mut terms = Terms::new();
    let leaf = terms.lambda("x", terms.variable(1000));
    let graph = (0..70).fold(leaf, |half, _| terms.apply(half, half));
    let length = blc::Code::new(&terms, graph).unwrap().exact_length(&Limits::new()).unwrap();
    // 1004 bits for each leaf, and 2 for each application.
    assert_eq!(length.to_string(), ((1006_u128 << 70) - 2).to_string());
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn indices_from_one_read_back(recipe in recipes(), far in 0..30_u32, binders in 0..25) {
        let (signature, mut terms) = (Signature::new(), Terms::new());
        let near = generate::term(&recipe, &signature, &mut terms);
        let far = terms.variable(far);
        for body in [far, terms.apply(near, far)] {
            let term = (0..binders).fold(body, |body, _| terms.lambda("x", body));
            let text = syntax::display(&terms, term, &signature).de_bruijn1().to_string();
            let mut reader = Reader::new(&signature).dialect(DeBruijn1);
            let again = reader.term(&text, &mut terms).unwrap();
            prop_assert!(terms.equal(term, again) && reader.warnings().is_empty(), "{text}");
        }
    }

    /// Under fewer than eleven binders, spaces add nothing.
    #[test]
    fn unspaced_texts_read_back(recipe in recipes()) {
        let (signature, mut terms) = (Signature::new(), Terms::new());
        let term = generate::pure_term(&recipe[..recipe.len().min(10)].to_vec(), &mut terms);
        let indices = syntax::display(&terms, term, &signature).de_bruijn1().to_string();
        let again = Reader::new(&signature).dialect(DeBruijn1).term(&indices.replace(' ', ""), &mut terms);
        prop_assert!(terms.equal(term, again.unwrap()), "{indices}");

        // Binders that were read as indices are named `x`, `x1` and so on.
        let closed = Reader::new(&signature).dialect(DeBruijn1).term(&format!(r"\\\\ {indices}"), &mut terms).unwrap();
        let names = syntax::display(&terms, closed, &signature).to_string();
        let subscript = |c: char| c.to_digit(10).map_or(c, |digit| char::from_u32('₀' as u32 + digit).unwrap());
        let letters: String = names.replace(r".\", "").replace(' ', "").chars().map(subscript).collect();
        let again = Reader::new(&signature).dialect(Letters).term(&letters, &mut terms);
        prop_assert!(terms.equal(closed, again.unwrap()), "{letters}");
    }
}
