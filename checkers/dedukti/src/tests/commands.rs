//! Commands, and how terms are printed.

use super::*;

#[test]
fn evaluation() {
    prints("def two := S (S 0). #EVAL add two two.", &["S (S (S (S 0)))"]);
    prints("#EVAL[WHNF] add (S 0) 0. #EVAL[SNF] add (S 0) 0.", &["S (add 0 0)", "S 0"]);
    rejects("#EVAL S yes.", "in #EVAL: type mismatch");
    rejects("#EVAL[FAST] 0.", "found `FAST`");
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
    rejects("#ASSERTNOT 0 : 0.", "expected: Type or Kind");
    rejects("#ASSERTNOT S yes == 0.", "type mismatch");
}

#[test]
fn print_and_unknown_commands() {
    prints(r#"#PRINT "a \"b\"\n.c\\"."#, &["a \"b\"\n.c\\"]);
    let outcome = run("#PRAGMA any.thing § at\nall.\nc : 0.");
    assert!(outcome.notes[0].contains("#PRAGMA") && outcome.error.starts_with("test.dk:4"));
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
