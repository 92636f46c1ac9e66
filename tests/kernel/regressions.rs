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
        let call = machine.scope_returning(|machine| {
            let partial = machine.apply(function, &[argument])?;
            let term = fixture.parse_open("p", "p b c");
            machine.evaluate(&fixture.terms, term, &[partial])
        });
        machine.set_limits(Limits::new().fuel(fuel));
        let result = machine.force(call.unwrap(), Unfold::Definitions);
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
