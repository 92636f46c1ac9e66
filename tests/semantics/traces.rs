//! The rules that fire, and how states are written.

use lamrho::reference::Semantics;

use crate::fixture::Fixture;

#[track_caller]
fn assert_trace(text: &str, semantics: Semantics, expected: &str) {
    let mut fixture = Fixture::default();
    let term = fixture.parse(text);
    let lines = fixture.trace(term, semantics).map(|state| match state {
        Ok(state) => format!("{} | {state}", state.rule().unwrap_or("-")),
        Err(error) => error.to_string(),
    });
    let expected: Vec<_> = expected.trim().lines().map(str::trim).collect();
    assert_eq!(lines.collect::<Vec<_>>(), expected);
}

/// The rule numbers are those of figure 6.7 of García Pérez's thesis.
#[test]
fn kn_takes_the_steps_of_the_published_example() {
    let expected = "
        1 start | λ.0 ((λ.0) 0)
        6 enter | ((λ.0 ((λ.0) 0))[ε], ε, 0)
        4 push | ((0 ((λ.0) 0))[1̄:ε], λ:ε, 1)
        3 fetch | (0[1̄:ε], ((λ.0) 0)[1̄:ε]:λ:ε, 1)
        7 index | (1̄, ((λ.0) 0)[1̄:ε]:λ:ε, 1)
        8 operand | (⌊0⌋, ((λ.0) 0)[1̄:ε]:λ:ε, 1)
        4 push | (((λ.0) 0)[1̄:ε], ⌊0⌋:λ:ε, 1)
        5 beta | ((λ.0)[1̄:ε], 0[1̄:ε]:⌊0⌋:λ:ε, 1)
        3 fetch | (0[0[1̄:ε]:1̄:ε], ⌊0⌋:λ:ε, 1)
        3 fetch | (0[1̄:ε], ⌊0⌋:λ:ε, 1)
        7 index | (1̄, ⌊0⌋:λ:ε, 1)
        10 apply | (⌊0⌋, ⌊0⌋:λ:ε, 1)
        9 leave | (⌊0 0⌋, λ:ε, 1)
        11 stop | (⌊λ.0 0⌋, ε, 0)
        - | λ.0 0";
    assert_trace(r"\x.x ((\y.y) x)", Semantics::Kn, expected);
}

#[test]
fn closures_expand_before_they_contract() {
    let expected = "
        lam | (λ.(λ.0) 0)[ε]
        app | ƛ.((λ.0) 0)[1̄:ε]
        lam | ƛ.(λ.0)[1̄:ε] · 0[1̄:ε]
        beta | ƛ.(ƛ.0[2̄:1̄:ε]) · 0[1̄:ε]
        var | ƛ.0[0[1̄:ε]:1̄:ε]
        var | ƛ.0[1̄:ε]
        par | ƛ.1̄
        - | ƛ.⌊0⌋";
    assert_trace(r"\x.(\y.y) x", Semantics::Closures, expected);
}

#[test]
fn eval_apply_searches_a_stuck_operator_twice() {
    let expected = "
        start | λ.0 ((λ.0) a')
        n-lam | (λ.0 ((λ.0) a'), C0)n
        n-app | (0 ((λ.0) a'), C2:C0)n
        w-var | (0, C3((λ.0) a'):C2:C0)w
        c3-stuck | (0, C3((λ.0) a'):C2:C0)c
        n-var | (0, C4((λ.0) a'):C2:C0)n
        c4 | (0, C4((λ.0) a'):C2:C0)c
        n-app | ((λ.0) a', C5(0):C2:C0)n
        w-lam | (λ.0, C3(a'):C5(0):C2:C0)w
        c3-beta | (λ.0, C3(a'):C5(0):C2:C0)c
        n-var | (a', C5(0):C2:C0)n
        c5 | (a', C5(0):C2:C0)c
        c2 | (0 a', C2:C0)c
        stop | (λ.0 a', C0)c
        - | λ.0 a'";
    assert_trace(r"\x.x ((\y.y) a')", Semantics::EvalApply, expected);
}

#[test]
fn cek_shows_the_state_in_which_a_program_goes_wrong() {
    let expected = "
        start | #callcc #1
        app | eval((#callcc #1)[ε], ε)
        atom | eval(#callcc[ε], fun(#1[ε]):ε)
        operand | continue(fun(#1[ε]):ε, ⌊#callcc⌋)
        atom | eval(#1[ε], arg(⌊#callcc⌋):ε)
        call | continue(arg(⌊#callcc⌋):ε, ⌊#1⌋)
        callcc | apply(⌊#callcc⌋, ⌊#1⌋, ε)
        - | apply(⌊#1⌋, ⟨ε⟩, ε)
        the number #1 is applied as if it were a function";
    assert_trace("#callcc #1", Semantics::Cek, expected);
}

#[test]
fn a_state_of_exponential_size_is_cut_short() {
    let mut fixture = Fixture::default();
    let term = fixture.parse(&format!("{}x", "let x = x x in ".repeat(100)));
    let state = fixture.trace(term, Semantics::Kn).nth(200).unwrap().unwrap();
    assert_eq!(state.to_string().chars().count(), 10_001);
    assert_eq!(format!("{state:.4}"), "((λ.…");
}

#[test]
fn control_characters_in_names_are_escaped() {
    let mut fixture = Fixture::default();
    let term = fixture.terms.free("\u{1b}[2J");
    let state = fixture.trace(term, Semantics::Reduction).next().unwrap().unwrap();
    assert_eq!(state.to_string(), r"\u{1b}[2J");
}
