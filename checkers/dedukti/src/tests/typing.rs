//! Declarations and the typing rules.

use super::*;

#[test]
fn types_compute() {
    accepts("def two : V (add (S 0) (S 0)) := cons (S 0) yes (cons 0 no nil).");
    accepts("def T := N -> N. def f : T := x => x. def g := f 0.");
    accepts("def T : N -> Type. [] T 0 --> N [n] T (S n) --> N -> T n. def f : T (S 0) := S.");
}

#[test]
fn a_mismatch_shows_both_types_with_definitions_folded() {
    let error = run("def two := S (S 0).\ndef f (v : V two) :\n V two := cons two no v.").error;
    let expected = "test.dk:3: in `f`: type mismatch\n      term: cons two no v\n  \
        has type: V (S two)\n  expected: V two";
    assert_eq!(error, expected);
}

#[test]
fn sorts() {
    rejects("f : Type -> N.", "has type: Kind\n  expected: Type");
    rejects("f : N -> 0.", "expected: Type or Kind");
    rejects("f : V.", "expected: Type or Kind");
    rejects("def f := Type.", "has type: Kind");
    rejects("def f := x : N => Type.", "has type: Kind");
    rejects("def f := x : N => N -> y : N -> Type.", "has type: Kind");
    rejects("def f : Type := Type.", "has type: Kind");
    rejects("def f := x : Type => x.", "expected: Type");
}

#[test]
fn lambdas() {
    accepts("def f := n : N => v : V n => cons n yes v. #ASSERT f 0 nil : V (S 0).");
    rejects("def f := x => S x.", "cannot infer the domain");
    rejects("def f : N := x => x.", "has type: a product\n  expected: N");
    rejects("def f : N -> N := x : B => 0.", "variable: x\n  has type: B\n  expected: N");
    rejects("def f := 0 0.", "expected: a product");
    rejects("def f := (n : N := 0) => cons n yes nil.", "expected: V n");
}

#[test]
fn nothing_is_reduced_before_it_is_checked() {
    rejects("def f : V ((x : N => x x) (x : N => x x)) := nil.", "expected: a product");
}

#[test]
fn an_inferred_type_is_not_reduced() {
    let text = "def T : Type. [] T --> T. t : T. def u := t. def f := x : N => t.";
    assert_eq!(run_as(text, Settings::new(Limits::new().fuel(10_000))).status, 0);
}

#[test]
fn a_repeated_application_is_checked_for_each_binder() {
    rejects("f : (x : N -> V (S x)) -> x : B -> V (S x).", "has type: B");
}

#[test]
fn theorems_are_opaque() {
    accepts("thm one : N := S 0. #ASSERTNOT one == S 0.");
    rejects("thm one : N := yes.", "has type: B");
    rejects("thm one : N := S 0. [] one --> 0.", "static");
}

#[test]
fn a_theorem_needs_no_type() {
    prints("thm one := S 0. #INFER one. #EVAL one.", &["N", "one"]);
    rejects("thm k := Type.", "has type: Kind");
}

#[test]
fn a_private_symbol_may_have_rules() {
    accepts("private z : N. [] z --> 0. #ASSERT z == 0.");
}

#[test]
fn the_calculus_of_constructions() {
    let coc = |text| run_as(text, with_theory(|theory| theory.coc = true));
    let text = "def id (A : Type) (x : A) := x. List : Type -> Type. #ASSERT id N 0 == 0.";
    assert_eq!(coc(text).status, 0);
    rejects(text, "expected: Type");
    assert!(coc("f : 0 -> N.").error.contains("expected: Type or Kind"));
    assert!(coc("def k := A : Type => Type.").error.contains("has type: Kind"));
}

#[test]
fn eta() {
    needs_eta("#ASSERT S == x : N => S x.", "not convertible");
}

#[test]
fn a_later_rule_does_not_help_an_earlier_entry() {
    rejects("def z : N. def v : V z := nil. [] z --> 0.", "in `v`");
    accepts("def z : N. #ASSERTNOT nil : V z. [] z --> 0. def v : V z := nil.");
    accepts("def z : N. v : V z. #ASSERTNOT v : V 0. [] z --> 0. #ASSERT v : V 0.");
}

#[test]
fn work_past_the_first_error_is_cancelled() {
    let endless = "def loop : N. [] loop --> loop. def v := cons loop yes nil.";
    rejects(&format!("def bad : N := yes. #PRINT \"unseen\". {endless}"), "in `bad`");
    rejects("def w : N := (x : N => x x) (x : N => x x). #EVAL 0. #EVAL w. f : (.", "in `w`");
    assert_eq!(run("#EVAL 0. #ASSERT 0 : B. #EVAL S 0.").output, ["0"]);
}

#[test]
fn a_limit_is_no_verdict() {
    let limited = || Settings { limits: Limits::new().fuel(10_000), ..settings() };
    for entry in ["def v : V loop := nil.", "#ASSERTNOT loop == 0.", "#CHECK nil : V loop."] {
        let outcome = run_as(&format!("def loop : N. [] loop --> loop. {entry}"), limited());
        assert!(outcome.status == 3 && outcome.error.contains("out of fuel"), "{outcome:?}");
    }
}
