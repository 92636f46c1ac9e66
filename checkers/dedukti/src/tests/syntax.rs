//! Tokens, binders, names and modules.

use super::*;

#[test]
fn binder_forms() {
    accepts("f : (n : N) -> (m : N -> V m) -> _ : B -> V n.");
    accepts("def f : N -> N -> N := (x : N) => _ => x.");
    accepts("def f (n : N) (v : V n) : V (S n) := cons n yes v. g (n : N) : V n.");
    accepts("#ASSERT S (S 0) == (x : N := S 0) => (x : N := S x) => x.");
    accepts("def f : B -> B := S : B => S. def one := S 0.");
    rejects("def f := x : N => x. def g := x.", "`x` is not declared");
    rejects("def f : N -> N := _ => _.", "`_` is not declared");
}

#[test]
fn comments_nest() {
    accepts("(; a (; b ;) c : nothing. ;) (;;) c : N.");
    rejects("\n(; a (; b ;)\nc : N.", "test.dk:3: this comment is not closed");
}

#[test]
fn quoted_names() {
    prints("{|a. b ∀|} : N. #EVAL S test.{|a. b ∀|}.", &["S {|a. b ∀|}"]);
    accepts("{|def|} : N. {|0|} : B.");
    rejects("{|a\nb|} : N.", "a quoted name");
    rejects("{|a\u{fffd}|} : N.", "a quoted name");
    rejects("#EVAL {|a.b|}.", "is not declared");
}

#[test]
fn byte_order_mark_and_line_ends() {
    let outcome = run_files(&[("a.dk", "\u{feff}A : Type.\r\n\ta : A.\r\nb : a.")], settings());
    assert!(outcome.error.starts_with("a.dk:3: in `b`"), "{outcome:?}");
}

#[test]
fn syntax_errors_name_the_line_and_the_token() {
    rejects("f : N ->\n\n.", "test.dk:4: in `f`: expected a term, found `.`");
    rejects("f : missing\n\n.", "test.dk:2: in `f`: `missing` is not declared");
    rejects("f : (N.", "expected `)`");
    rejects("f : x : N.", "expected `->` or `=>`");
    rejects("f : N", "expected `.`, found the end of the file");
    rejects("f : N := 0.", "expected `.`, found `:=`");
    rejects("thm f : N.", "expected `:=`");
    rejects("def f.", "expected `:` or `:=`");
    rejects("f : N § N.", "found `§`");
    rejects("#PRINT \"open.", "string is not closed");
}

#[test]
fn no_prefix_of_a_file_panics() {
    let text = "(;é;) def {|é|} (n : N) : N -> N -> N. {r} [x : N] {|é|} {S x} x \
        --> _ => (y : N := x) => y. \
        #EVAL[WHNF] test.0. #PRINT \"é\\\"\". #OTHER é. #CHECK 0 == 0.";
    accepts(text);
    for (end, _) in text.char_indices() {
        assert!(run(&text[..end]).status <= 1);
    }
}

#[test]
fn a_name_is_declared_once_and_before_its_use() {
    rejects("0 : N.", "`0` is already declared");
    rejects("Type : Type.", "cannot name a symbol");
    rejects("def loop : N := loop.", "`loop` is not declared");
    rejects("def loop : N := test.loop.", "`test.loop` is not declared");
    rejects("k : Kind.", "`Kind` is not declared");
}

#[test]
fn modules() {
    let first = "#NAME first. T : Type. t : T. private p : T. private def q := first.p.";
    let with = |second| run_files(&[("in/first.dk", first), ("second.dk", second)], settings());
    let outcome = with("#REQUIRE first. require first. t : first.T. #EVAL t. #EVAL first.t.");
    assert_eq!(outcome.output, ["t", "first.t"]);
    assert!(with("#ASSERT t : first.T.").error.contains("`t` is not declared"));
    assert!(with("def u := first.q.").error.contains("`first.q` is private"));
    assert!(with("#REQUIRE third.").error.contains("no module `third`"));
}

#[test]
fn usage_errors() {
    let twice = ["a/m.dk".to_owned(), "b/m.dk".to_owned()];
    assert_eq!(crate::name_modules(&twice).unwrap_err().exit_status(), 2);
    let missing = [File { path: "no/such/file.dk", module: "file" }];
    assert_eq!(run_with(&missing, &driver::load_from_disk, &settings()).status, 2);
}

#[test]
fn associative_commutative_symbols_are_unsupported() {
    fails("defac plus [N].", 3, "unsupported: AC symbols");
    fails("defacu plus [N, 0].", 3, "unsupported: AC symbols");
}

#[test]
fn control_characters_are_escaped() {
    let mut written = Vec::new();
    crate::write_line(&mut written, "a\u{1b}[2J\tb").unwrap();
    assert_eq!(written, b"a\\u{1b}[2J\tb\n");
}
