//! Cases on which a machine once differed from the oracle.

use lamrho::{Engine, Limits, Machine, Options, Stop, Unfold};

use crate::fixture::{Fixture, OMEGA, assert_stopped};

/// A collection drops the dead update between two arguments, so the next step takes both.
#[test]
fn a_collection_does_not_let_a_step_overspend_the_fuel() {
    let mut fixture = Fixture::default();
    let mut machine =
        Machine::with_options(&fixture.signature, Options::new().collect_always(true));
    let [function, argument] = [r"\x y z.z", "a"].map(|text| fixture.value(&mut machine, text));
    // The first round compiles the function, so that no other collection comes between.
    for fuel in (0..5).rev() {
        let scope = machine.open_scope();
        let partial = machine.apply(function, &[argument]).unwrap();
        let term = fixture.parse_open("p", "p b c");
        let mut call = [machine.evaluate(&fixture.terms, term, &[partial]).unwrap()];
        machine.close_scope(scope, &mut call);
        machine.set_limits(Limits::new().fuel(fuel));
        let result = machine.force(call[0], Unfold::Definitions);
        assert_eq!(result.is_ok(), fuel >= 3, "fuel {fuel}");
    }
}

#[test]
fn matching_under_a_binder_earns_no_fuel() {
    let mut fixture = Fixture::with("f");
    fixture.rule("F", r"f (\x.F x)", "a").unwrap();
    let mut machine = fixture.machine(Engine::Lazy);
    machine.set_limits(Limits::new().fuel(0));
    assert_stopped(fixture.normalize(&mut machine, r"f (\x.g x)"), Stop::Fuel);
}

#[test]
fn a_bound_variable_does_not_escape_through_a_domain() {
    let mut fixture = Fixture::with("f");
    fixture.rule("C", r"f (\x.C)", "C").unwrap();
    let mut machine = fixture.machine(Engine::Lazy);
    fixture.assert_normalizes(&mut machine, r"f (\x.\(y:x).y)", r"f (\x y.y)");
    fixture.assert_normalizes(&mut machine, r"f (\x.\(y:(\z.A) x).y)", r"\y.y");
}

#[test]
fn a_chain_of_failed_attempts_on_arguments_is_not_exponential() {
    let mut fixture = Fixture::with("count");
    fixture.define("count", r"\n x.n done (\p.count p x)");
    let [left, right] = [OMEGA, r"(\x.x x) (\x.(\y.y) x x)"]
        .map(|unused| format!(r"count (40 (\p z s.s p) (\z s.z)) ({unused})"));
    let mut machine = fixture.machine(Engine::Lazy);
    machine.set_limits(Limits::new().fuel(5_000_000));
    assert!(fixture.convertible(&mut machine, &left, &right).unwrap());
}

#[test]
fn a_closed_function_is_read_back_once_however_often_its_user_is_compiled() {
    let mut fixture = Fixture::with("");
    let mut machine = fixture.machine(Engine::Lazy);
    let term = fixture
        .parse(r"(\x.\z.z x (\y.y x (\y.x)) (\y.x)) (\a.a ((\b.\z.z b (\a.(\a.a) a) b) (a a)))");
    machine.normalize(&mut fixture.terms, term).unwrap();
    assert_eq!(machine.stats().beta, 2);
}

#[test]
fn only_a_repetition_on_both_sides_spares_a_comparison() {
    let mut fixture = Fixture::with("");
    let mut machine = fixture.machine(Engine::Lazy);
    let node = |a, b| format!(r"(\k.k ({a}) ({b})) (\a b.n (a x) (b x))");
    let (same, mixed) = (r"(\t.(\k.k t t) (\a b.n (a x) (b x))) f", node("f", "g"));
    assert!(fixture.convertible(&mut machine, same, &node("f", "f")).unwrap());
    assert!(!fixture.convertible(&mut machine, same, &mixed).unwrap());
    assert!(!fixture.convertible(&mut machine, &mixed, same).unwrap());
}
