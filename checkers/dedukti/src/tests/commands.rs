//! Commands, and how terms are printed.

use super::*;

#[test]
fn evaluation() {
    prints("def two := S (S 0). #EVAL add two two.", &["S (S (S (S 0)))"]);
    prints("#EVAL[WHNF] add (S 0) 0. #EVAL[SNF] add (S 0) 0.", &["S (add 0 0)", "S 0"]);
    rejects("#EVAL S yes.", "in #EVAL: type mismatch");
    rejects("#EVAL[FAST] 0.", "found `FAST`");
    rejects("#EVAL[SNF,WHNF] 0.", "one option of each kind");
    prints("#EVAL[0x1f] 0. #EVAL[1_000] 0.", &["0", "0"]);
}

#[test]
fn a_weak_head_form_does_not_depend_on_earlier_commands() {
    prints("def n := S (add 0 0). #EVAL n. #EVAL[WHNF] n.", &["S 0", "S (add 0 0)"]);
    prints("#INFER[WHNF] n : N => v : V n => v.", &["n : N -> V n -> V n"]);
    prints("#INFER[WHNF] n : N => yes.", &["N -> B"]);
}

#[test]
fn step_counts_and_strategies_are_reported_as_ignored() {
    let outcome = run("#EVAL[1,CBV] add (S 0) 0.");
    assert_eq!(outcome.output, ["S 0"]);
    assert_eq!(outcome.notes.iter().filter(|note| note.contains("ignored")).count(), 2);
    prints("def T : Type. [] T --> T -> T. #EVAL[2] T.", &["(; no normal form was found ;)"]);
}

#[test]
fn inference() {
    prints("#INFER Type. #INFER V. #INFER cons 0.", &["Kind", "N -> Type", "B -> V 0 -> V (S 0)"]);
    prints("#INFER n : N => cons n no.", &["n : N -> V n -> V (S n)"]);
}

#[test]
fn checks_print_and_assertions_fail() {
    prints("#CHECK 0 : N. #CHECK 0 : B. #CHECKNOT 0 : B.", &["YES", "NO", "YES"]);
    prints("#CHECK 0 == add 0 0. #CHECK 0 == S 0. #CHECKNOT 0 == 0.", &["YES", "NO", "NO"]);
    prints("#ASSERT 0 : N. #ASSERTNOT 0 : B. #ASSERTNOT yes == no. assert 0 == 0.", &[]);
    rejects("#ASSERT yes == no.", "left: yes\n  right: no");
    rejects("#ASSERTNOT 0 : N.", "the claim holds");
    rejects("#ASSERT (x : N => x) == (x : B => x).", "type mismatch");
    rejects("#ASSERTNOT S yes == 0.", "type mismatch");
}

#[test]
fn a_term_with_no_type_does_not_have_the_one_claimed() {
    prints("#CHECK (x => x) 0 : N. #CHECK 0 0 : N. #CHECKNOT S yes : N.", &["NO", "NO", "YES"]);
    prints("#CHECK 0 : 0. #CHECK 0 : n : N -> V yes. #ASSERTNOT 0 : V.", &["NO", "NO"]);
    rejects("#ASSERT (x => x) 0 : N.", "cannot infer the domain");
}

#[test]
fn an_ill_formed_type_that_reduces_to_the_right_one_gets_no_answer() {
    for command in ["#CHECK", "#ASSERT", "#ASSERTNOT"] {
        rejects(&format!("{command} 0 : (x => x) N."), "cannot infer the domain");
        rejects(&format!("{command} 0 : (x => x x) (x => x x)."), "cannot infer the domain");
    }
}

#[test]
fn the_names_in_a_command_exist() {
    for command in ["#CHECK x : N.", "#ASSERTNOT 0 : x.", "#ASSERTNOT x == 0.", "#GDT x."] {
        rejects(command, "`x` is not declared");
    }
    rejects("#GDT Type.", "expected a symbol");
    accepts("#GDT add. #GDT test.add.");
}

#[test]
fn a_command_needs_no_blank_after_it() {
    rejects("#ASSERTyes == no.", "the assertion fails");
    rejects("#ASSERTNOT0 : N.", "the claim holds");
    rejects("#ASSERT(yes) == no.", "the assertion fails");
    prints("#EVAL0. #CHECKNOT0 : B. #PRINT\"a\".", &["0", "YES", "a"]);
}

#[test]
fn strings() {
    prints(r#"#PRINT "a \"b\"\n.c\\"."#, &["a \"b\"\n.c\\"]);
    prints("#PRINT \"a\r\n\\é\\\nb\".", &["a\n\\é\\\nb"]);
    rejects("#PRINT \"a\nb\".\nc : 0.", "test.dk:4: in `c`");
}

#[test]
fn pragmas() {
    let outcome = run("#PRAGMA any.thing § \" (; at\nall.\nc : 0.");
    assert_eq!(outcome.notes, ["test.dk:2: in #PRAGMA: the pragma is ignored, up to line 3"]);
    assert!(outcome.error.starts_with("test.dk:4"));
    accepts("#lower case. # 1. #. #last.");
    rejects("#open m.x", "this pragma has no full stop");
}

#[test]
fn an_ignored_command_does_not_swallow_the_next_entry() {
    for command in ["#GDT S.", "#NAME test.", "#other S."] {
        rejects(&format!("{command}(; c ;)\nbad : 0."), "in `bad`");
        rejects(&format!("{command}#ASSERT yes == no."), "the assertion fails");
    }
    rejects("#GDT S\nbad : 0.", "expected `.`");
}

#[test]
fn a_variable_that_a_match_drops_is_not_printed() {
    let text = "def K (a : N) (b : N) := a. def k : (N -> N) -> N. [F] k (x => F) --> S F.";
    prints(&format!("{text} #EVAL[WHNF] k (x => K 0 x)."), &["S 0"]);
    let text = format!("{text} def T : N -> Type. [n] T (S n) --> V n. t : T (k (x => K 0 x)).");
    prints(&format!("{text} #INFER[WHNF] t."), &["V 0"]);
    rejects(&format!("{text} def u := t. def bad : B := (v : V 0 => v) u 0."), "a product");
}

#[test]
fn printed_terms_read_back_as_themselves() {
    let declarations = "def k (x : N) (y : N) := x. def zero := 0. F : (N -> N) -> N.";
    for term in [
        "y : N => k y",
        "0 : N => add zero 0",
        "x : N => F (k x)",
        "f : (N -> N) => F (_ => f (F (x : N => x)))",
        "(N -> N) -> n : N -> V (k n 0) -> N",
    ] {
        let outcome = run(&format!("{declarations} #EVAL {term}."));
        accepts(&format!("{declarations} #ASSERT ({term}) == {}.", outcome.output[0]));
    }
}

#[test]
fn a_huge_normal_form_is_refused() {
    let text = "P : N -> N -> N. def d (x : N) := P x x. def e (x : N) := d (d (d (d (d (d x))))).
        #EVAL e (e (e (e (e (e (e 0)))))).";
    fails(text, 3, "a printed term is over");
}
