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
}

#[test]
fn an_underscore_is_a_name_outside_patterns() {
    prints("def f : N -> N := _ => _. #EVAL f 0. #EVAL f.", &["0", "x => x"]);
    accepts("_ : N. def f : B -> V _ -> V _ := b => v => v.");
    rejects("f : N -> V _.", "`_` is not declared");
}

#[test]
fn symbolic_names() {
    let text = r"def + := add. 1+ : N -> N. <= : N -> N -> Type. -->> : N. =>=|\/%$@^&~* : N.";
    prints(&format!("{text} #EVAL + (1+ -->>) test.-->>."), &["add (1+ -->>) -->>"]);
    accepts("N->B : Type. === : N->B. #ASSERT === == ===. #ASSERTNOT === : N -> B.");
    accepts("a+ : Type. b : a+.c : a+.");
    rejects("-> : N.", "found `->`");
    rejects("f : N -> V (+ 0 0).", "`+` is not declared");
}

#[test]
fn arrows_without_blanks_get_a_second_reading_and_a_note() {
    let outcome = run("def f:N->n:N->N:=x=>y=>x. def g:N->N. [x] g x-->x. #CHECK g 0==0. + : N.");
    assert_eq!((outcome.status, outcome.notes.len(), &outcome.output[0][..]), (0, 4, "YES"));
    assert!(outcome.notes[0].starts_with("test.dk:2: in `f`: `dk` needs blanks"));
    rejects("f : N->N ->\nmissing.", "test.dk:3: in `f`: `missing` is not declared");
    rejects("def f : N->N := x=>yes.", "type mismatch");
}

#[test]
fn encodings() {
    let text = "{|é𝔸|} : Type.\r\n#INFER {|é𝔸|}. #EVAL {|é𝔸|}.";
    let run = |bytes: &[u8]| run_with(&["a.dk".into()], &&[("a.dk", bytes)][..], &settings());
    for text in [text.to_owned(), format!("\u{feff}{text}")] {
        let encoded: [Vec<u8>; 4] = [
            text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            text.chars().flat_map(|letter| u32::from(letter).to_le_bytes()).collect(),
            text.chars().flat_map(|letter| u32::from(letter).to_be_bytes()).collect(),
        ];
        for bytes in encoded {
            assert_eq!(run(&bytes).output, ["Type", "{|é𝔸|}"]);
            assert_eq!(run(&[&bytes[..], b" "].concat()).status, 1);
        }
    }
    assert_eq!(run(b"(; \xe9 ;) A : Type.").status, 0);
    assert_eq!(run(b"{|\xe9|} : Type.").status, 1);
}

#[test]
fn comments_nest() {
    accepts("(; a (; b ;) c : nothing. ;) (;;) c : N.");
    rejects("\n(; a (; b ;)\nc : N.", "test.dk:3: this comment is not closed");
}

#[test]
fn quoted_names() {
    prints("{|a. b ∀|} : N. #EVAL S test.{|a. b ∀|}.", &["S {|a. b ∀|}"]);
    accepts("{|def|} : N. {|0|} : B. {|a\tb|} : N.");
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
    rejects("f N.", "expected `:`");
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
fn associative_commutative_symbols_are_unsupported() {
    fails("defac plus [N].", 3, "unsupported: AC symbols");
    fails("private defacu plus [N, 0].", 3, "unsupported: AC symbols (`defacu`)");
}
