//! Rewrite rules: their form, their types and what they match.

use super::*;

#[test]
fn ill_formed_rules() {
    let rejects = |rule: &str, reason| {
        rejects(&format!("def f : N -> N. def h : (N -> N) -> N -> N. {rule}"), reason);
    };
    rejects("[n] S n --> n.", "the symbol is static");
    rejects("[n] n --> 0.", "must start with a symbol");
    rejects("[n, m] f n --> m.", "`m` is not matched by the left side");
    rejects("[n] f ((x => x) n) --> n.", "a beta redex");
    rejects("[F] h (x => F 0) _ --> 0.", "`F` must be applied to distinct bound variables");
    rejects("[F] h (x => F x) F --> 0.", "different numbers of arguments");
    rejects("[] f Type --> 0.", "not a pattern");
    rejects("[] f (N -> N) --> 0.", "expected `)`");
    rejects("[] f (x => x) --> 0.", "has type: a product");
    rejects("[] f 0 0 --> 0.", "expected: a product");
    rejects("[] f 0 --> _.", "`_` is not declared");
}

#[test]
fn a_rule_about_a_definition_is_checked_and_never_applies() {
    let text = "def z := 0. def id (n : N) := n. def f : N -> (N -> N) -> N.";
    let rules = "[] id 0 --> S 0. [F] f (S z) (x => add (F x) x) --> F 0 [n] f n _ --> n.";
    let outcome = run(&format!("{text} {rules} #EVAL id 0. #EVAL f (S z) (x => add x x)."));
    assert_eq!(outcome.output, ["0", "S 0"]);
    assert!(outcome.notes[1].ends_with("never applies, because `test.z` is defined with `:=`"));
    rejects(&format!("{text} [] f z _ --> yes."), "type mismatch");
    rejects(&format!("{text} [n] z --> n."), "`n` is not matched");
    rejects(&format!("{text} [F] f z (x => F 0) --> 0."), "distinct bound variables");
}

#[test]
fn the_left_side_brings_variables_into_scope() {
    prints("def f : N -> N. [0] f (S _) --> 0. #EVAL f (S (S 0)).", &["0"]);
    accepts("def f : n : N -> V n -> B. [v : V n, n : N] f n v --> yes.");
    accepts("def f : V 0 -> N -> N. [0 : N, v : V 0] f v 0 --> 0.");
    accepts("def f : N -> N. [N : N, N : B] f N --> N.");
    rejects("def f : N -> N.\n[n : missing]\nf n --> n.", "test.dk:3: in a rule: `missing` is not");
    rejects("def f : N -> N. [n : N)] f n --> n.", "expected `,` or `]`, found `)`");
}

#[test]
fn the_right_side_has_the_type_of_the_left() {
    rejects("def f : N -> N.\n[] f 0 --> 0\n[n] f (S n) --> yes.", "test.dk:4: in a rule of `f`");
    rejects("def T : Type. def t : T. [] T --> N [] t --> 0.", "in a rule of `t`");
    accepts("def T : Type. def t : T. [] T --> N. [] t --> 0.");
}

#[test]
fn written_types_of_variables_are_checked() {
    let tail = "def tail : n : N -> V (S n) -> V n.";
    accepts(&format!("{tail} [n : N, m : N, v : V n] tail n (cons m _ v) --> v."));
    rejects(&format!("{tail} [n : N, v : V 0] tail n (cons _ _ v) --> v."), "expected: V 0");
    rejects(&format!("{tail} [n : 0, v] tail n (cons _ _ v) --> v."), "Type or Kind");
}

#[test]
fn equations_pass_through_injective_symbols_only() {
    let rule = "g : N -> N. wrap : n : N -> V n -> V (g n). def unwrap : n : N -> V (g n) -> V n.
        [n, m, v] unwrap n (wrap m v) --> v.";
    accepts(rule);
    accepts(&format!("injective {rule}"));
    rejects(&format!("def {rule}"), "has type: V m\n  expected: V n");
}

#[test]
fn equations_do_not_pass_through_variables() {
    let text = "wrap : F : (N -> N) -> n : N -> V n -> V (F n).
        def unwrap : F : (N -> N) -> n : N -> V (F n) -> V n.
        [F, n, m, v] unwrap F n (wrap F m v) --> v.";
    rejects(text, "type mismatch");
}

#[test]
fn a_cyclic_equation_solves_nothing() {
    rejects("def f : n : N -> V n -> B. [n, v] f n (cons n _ v) --> v.", "type mismatch");
}

#[test]
fn an_unsolved_equation_holds_for_its_rule_alone() {
    let text = "def z : N. def f : V z -> V z. [] f nil --> nil.";
    accepts(text);
    rejects(&format!("{text} def v : V z := nil."), "in `v`");
    rejects("def z : N. def f : V z -> V (S z). [] f nil --> nil.", "type mismatch");
}

#[test]
fn a_left_side_that_cannot_be_typed_is_noted() {
    let outcome = run("def f : N -> N. [] f yes --> 0.");
    assert!(outcome.status == 0 && outcome.notes[0].contains("no well-typed term"), "{outcome:?}");
}

#[test]
fn pointwise_equal_functions_are_equal_with_eta_only() {
    let text = "P : (N -> N) -> Type. p : F : (N -> N) -> P F.
        at : F : (N -> N) -> x : N -> V (F x).";
    let rule = |result: &str, right: &str| {
        format!(
            "{text} def f : F : (N -> N) -> (x : N -> V (F x)) -> {result}.
            [F, G] f F (x => at G x) --> {right}."
        )
    };
    accepts(&rule("V (F 0)", "at G 0"));
    accepts(&rule("P (x => F x)", "p (x => G x)"));
    needs_eta(&rule("P F", "p G"), "has type: P G\n  expected: P F");
    needs_eta(&rule("P F", "p (x => G x)"), "type mismatch");
    needs_eta(&rule("P (x => F x)", "p G"), "type mismatch");
}

#[test]
fn a_bound_variable_does_not_escape_into_a_solution() {
    let text = "at : x : N -> V x. def f : n : N -> (N -> V n) -> V n.
        [n] f n (x => at x) --> nil.";
    rejects(text, "type mismatch");
    rejects("def f : (x : N -> V x) -> V 0. [v] f (x => v) --> v.", "gives `v` no type");
}

#[test]
fn non_linear_rules() {
    accepts(
        "def same : N -> N -> B. [n] same n n --> yes [] same _ _ --> no.
        #ASSERT same (add (S 0) 0) (S 0) == yes. #ASSERT same 0 (S 0) == no.",
    );
    accepts("def f : m : N -> n : N -> V m -> V n -> V n. [v] f _ _ v v --> v.");
}

/// The text is accepted with `--lax-rules`, and the error without it says so.
#[track_caller]
fn needs_lax_rules(text: &str) {
    let outcome = run_as(text, with_theory(|theory| theory.lax_rules = true));
    assert_eq!(outcome.status, 0, "{}", outcome.error);
    assert!(outcome.notes.last().unwrap().contains("may not preserve types"));
    rejects(text, "--lax-rules");
}

/// `x => x` matches `F` twice at different types, so these rules would cast any type to any other.
#[test]
fn a_repeated_function_does_not_equate_its_types() {
    let cast = "def cast : m : N -> n : N -> (V m -> V m) -> (V n -> V n) -> V m -> V n.";
    needs_lax_rules(&format!("{cast} [m, n, F, v] cast m n F F v --> v."));
    needs_lax_rules(&format!("{cast} [m, n, F, v] cast m n (x => F x) (y => F y) v --> v."));
    // A later rule may make `T m` the type `V m -> V m`.
    needs_lax_rules(
        "injective T : N -> Type. def cast : m : N -> n : N -> T m -> T n -> V m -> V n.
        [m, n, t, v] cast m n t t v --> v.",
    );
    // Here `F` may be `x => x 0`.
    needs_lax_rules(
        "def cast : m : N -> n : N -> ((N -> V m) -> V m) -> ((N -> V n) -> V n) -> V m -> V n.
        [m, n, F, v] cast m n F F v --> v.",
    );
}

#[test]
fn a_repeated_function_equates_its_results_if_they_cannot_come_from_its_arguments() {
    for (first, second) in [("B", "B"), ("V 0", "V 0"), ("W m", "W n"), ("(B -> W m)", "V n")] {
        let cast = format!(
            "W : N -> Type.
            def cast : m : N -> n : N -> ({first} -> V m) -> ({second} -> V n) -> V m -> V n."
        );
        accepts(&format!("{cast} [m, n, F, v] cast m n F F v --> v."));
        accepts(&format!("{cast} [m, n, F, v] cast m n (x => F x) (y => F y) v --> v."));
    }
}

#[test]
fn lax_rules_assume_equations_under_binders() {
    needs_lax_rules(
        "def T : N -> N -> Type.
        def f : m : N -> n : N -> (x : N -> T m x) -> (x : N -> T n x) -> x : N -> T n x.
        [m, n, F] f m n F F --> F.",
    );
}

#[test]
fn lax_rules_are_still_checked() {
    let text = "def f : N -> N -> N. [n] f n n --> yes.";
    let (lax, sound) = (run_as(text, with_theory(|theory| theory.lax_rules = true)), run(text));
    assert!(lax.status == 1 && lax == sound && !sound.error.contains("--lax-rules"), "{sound:?}");
}

#[test]
fn higher_order_rules() {
    accepts(
        "def slope : (N -> N) -> N.
        [] slope (x => x) --> S 0 [] slope (x => _) --> 0
        [F] slope (x => S (F x)) --> slope (x => F x).
        #ASSERT slope (y => add (S (S 0)) y) == S 0. #ASSERT slope (y => add 0 (S 0)) == 0.",
    );
    accepts("def at0 : (x : N -> V x) -> V 0. [F] at0 (x => F x) --> F 0.");
    needs_eta("def f : (N -> N) -> N -> N. [F] f (x => F x) --> F.", "fewer arguments");
}

#[test]
fn brackets() {
    let text = "def head : n : N -> V n -> B. [n, b] head {S n} (cons n b _) --> b.";
    accepts(&format!("{text} #ASSERT head (add (S 0) 0) (cons 0 no nil) == no."));
    let text = "def f : N -> (N -> N) -> N. [n] f n (x => {S n}) --> n.";
    accepts(&format!("{text} #ASSERT f 0 (x => S 0) == 0. #ASSERTNOT f 0 (x => x) == 0."));
    rejects(&format!("{text} #CHECK nil : V (f 0 (x => 0))."), "not convertible to its bracket");
    rejects("def f : (N -> N) -> N. [] f (x => {x}) --> 0.", "cannot mention `x`");
    rejects("def f : N -> N. [n] f {n} --> 0.", "`n` is not matched");
    rejects("def f : (N -> N) -> N. [] f (x => {S} x) --> 0.", "cannot be applied");
    rejects("def f : n : N -> V n -> B. [v] f {v} v --> yes.", "depends on that bracket");
}

#[test]
fn a_bracket_gives_an_equation_between_terms_and_none_between_types() {
    accepts("at : n : N -> V n. def f : V 0 -> N -> N. [n] f {at n} n --> n.");
    accepts("def f : N -> N. [] f {yes} --> 0.");
    rejects(
        "def cast : m : N -> n : N -> (V m -> V m) -> (V n -> V n) -> V m -> V n.
        [m, n, F, v] cast m n F {F} v --> v.",
        "has type: V m\n  expected: V n",
    );
}

#[test]
fn a_variable_may_vanish_by_unfolding_a_definition() {
    accepts("def Same (n : N) := N. def f : (x : N -> Same x) -> N. [F] f (x => F) --> F.");
}

#[test]
fn an_ill_typed_left_side_with_no_normal_form_is_rejected() {
    rejects("def f : N -> N. [] f {(x => x x) (x => x x)} --> 0.", "cannot infer the domain");
    let family =
        "W : N -> Type. w : W 0. def f : h : ((N -> N) -> N) -> a : (N -> N) -> W (h a) -> N.";
    rejects(&format!("{family} [] f (x => x x) (x => x x) w --> 0."), "type mismatch");
    let streams = "c : N -> N -> N. W : N -> Type. \
        w : h : ((N -> N) -> N) -> a : (N -> N) -> W (h a). \
        def f : h : ((N -> N) -> N) -> a : (N -> N) -> W (h a) -> N.";
    let [zeros, ones] = ["(x => c 0 (x x))", "(x => c (S 0) (x x))"];
    rejects(&format!("{streams} [] f {zeros} {zeros} (w {ones} {ones}) --> 0."), "type mismatch");
}
