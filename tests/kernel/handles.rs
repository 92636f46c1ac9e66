//! A handle that is foreign or has expired is caught, and never gives a wrong answer.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, OnceLock};

use lamrho::{Engine, Machine, Signature, Terms, Unfold, Value};

use crate::fixture::Fixture;

fn panics<T>(call: impl FnOnce() -> T) -> bool {
    catch_unwind(AssertUnwindSafe(call)).is_err()
}

/// Every method that takes a value refuses this one, whose place another may have taken.
fn assert_refused(machine: &mut Machine, bad: Value) {
    let good = machine.fresh("x", None).unwrap();
    let mut terms = Terms::new();
    let index = terms.variable(0);
    assert!(panics(|| machine.keep(bad)));
    assert!(panics(|| machine.release(bad)));
    assert!(panics(|| machine.replace(bad, good)));
    assert!(panics(|| machine.replace(good, bad)));
    assert!(panics(|| machine.variable_domain(bad)));
    assert!(panics(|| machine.evaluate(&terms, index, &[bad])));
    assert!(panics(|| machine.apply(bad, &[good])));
    assert!(panics(|| machine.apply(good, &[bad])));
    assert!(panics(|| machine.fresh("y", Some(bad))));
    assert!(panics(|| machine.abstraction(good, bad)));
    assert!(panics(|| machine.force(bad, Unfold::Nothing)));
    assert!(panics(|| machine.view(bad, Unfold::Nothing)));
    assert!(panics(|| machine.unfold(bad)));
    assert!(panics(|| machine.domain(bad)));
    assert!(panics(|| machine.compare(good, bad)));
    assert!(panics(|| machine.compare(bad, bad)));
    assert!(panics(|| machine.read_back(bad, &[], Unfold::Nothing, &mut terms)));
    assert!(panics(|| machine.read_back(good, &[bad, good], Unfold::Nothing, &mut terms)));
    assert!(panics(|| machine.quote(bad, &[], &mut terms)));
    let scope = machine.open_scope();
    assert!(panics(|| machine.close_scope(scope, &mut [bad])));
}

#[test]
fn a_value_of_another_machine_is_caught() {
    let signature = Signature::new();
    let foreign = Machine::new(&signature).natural(1).unwrap();
    assert_refused(&mut Machine::new(&signature), foreign);
}

#[test]
fn a_value_of_a_finished_scope_is_caught() {
    let mut machine = Machine::new(&Signature::new());
    let expired = machine.scope(|machine| machine.natural(1).unwrap());
    machine.scope(|machine| assert_refused(machine, expired));
    assert_refused(&mut machine, expired);
}

#[test]
fn an_argument_that_a_host_function_held_on_to_is_caught() {
    let mut fixture = Fixture::with("hoard");
    let hoard = Arc::new(OnceLock::new());
    let inside = Arc::clone(&hoard);
    let function =
        move |_: &mut Machine, arguments: &[Value]| Ok(Some(*inside.get_or_init(|| arguments[0])));
    fixture.signature.define_host(fixture.constant("hoard"), 1, function).unwrap();
    let mut machine = fixture.machine(Engine::Lazy);
    fixture.assert_normalizes(&mut machine, "hoard a", "a");
    assert_refused(&mut machine, *hoard.get().unwrap());
}

#[test]
fn kept_and_returned_values_outlive_their_scope() {
    let mut fixture = Fixture::default();
    let mut machine = fixture.machine(Engine::Lazy);
    let kept = machine.scope(|machine| {
        let value = fixture.value(machine, "2 3");
        machine.keep(value)
    });
    let scope = machine.open_scope();
    let mut returned = [fixture.value(&mut machine, "3 2")];
    machine.close_scope(scope, &mut returned);
    fixture.assert_reads_back(&mut machine, kept, "9");
    fixture.assert_reads_back(&mut machine, returned[0], "8");
}

#[test]
fn a_scope_ends_with_the_one_around_it() {
    let mut machine = Machine::new(&Signature::new());
    let (outer, inner) = (machine.open_scope(), machine.open_scope());
    let value = machine.natural(1).unwrap();
    machine.close_scope(outer, &mut []);
    let _later = (machine.open_scope(), machine.open_scope());
    assert!(panics(|| machine.close_scope(inner, &mut [])));
    assert_refused(&mut machine, value);
    let foreign = Machine::new(&Signature::new()).open_scope();
    assert!(panics(|| machine.close_scope(foreign, &mut [])));
}

#[test]
fn constants_and_terms_from_elsewhere_are_caught() {
    let mut foreign = Fixture::with("c");
    let term = foreign.parse("c");
    let machine = || Fixture::with("c").machine(Engine::Lazy);
    assert!(panics(|| machine().constant(foreign.constant("c"))));
    assert!(panics(|| machine().normalize(&mut foreign.terms, term)));
    assert!(panics(|| machine().normalize(&mut Terms::new(), term)));
    assert!(panics(|| machine().pin(foreign.signature.revision())));
}

#[test]
fn a_released_value_is_caught_when_its_place_is_taken() {
    let mut machine = Machine::new(&Signature::new());
    let outer = machine.natural(1).unwrap();
    let kept = machine.keep(outer);
    machine.scope(|machine| {
        let inner = machine.natural(2).unwrap();
        machine.scope(|machine| [outer, kept, inner].map(|value| machine.release(value)));
        let other = machine.natural(3).unwrap();
        machine.keep(other);
        [outer, kept, inner].into_iter().for_each(|value| assert_refused(machine, value));
    });
    assert_refused(&mut machine, outer);
}
