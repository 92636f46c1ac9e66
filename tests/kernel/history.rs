//! What a machine did before, and what a callback does on the side, changes no answer.

use std::mem;
use std::sync::atomic::{AtomicUsize, Ordering};

use lamrho::{Limits, Machine, Unfold, Value};

use crate::fixture::{Fixture, Outcome, limited, solve_a_local_constant};
use crate::harness::tuning;

const ALL: Unfold = Unfold::Definitions;

/// Unrelated work, until the machine has collected.
fn collect(machine: &mut Machine) {
    let before = machine.stats().collections;
    while machine.stats().collections == before {
        machine.scope(|machine| drop(machine.natural(1u64)));
    }
}

#[test]
fn a_spine_wakes_when_a_part_that_matched_does() -> Outcome {
    let mut fixture = Fixture::with("f g c A B C E M yes");
    fixture.rule("y", "f c (g y A)", "yes")?;
    fixture.rule("", "g C B", "g E A")?;
    let mut machine = limited(&fixture.signature);
    let [old, yes] = ["f c (g M B)", "yes"].map(|text| fixture.value(&mut machine, text));
    machine.force(old, ALL)?;
    fixture.define("M", "C");
    assert!(fixture.convertible(&mut machine, "f c (g M B)", "yes")?);
    assert!(machine.compare(old, yes)?);
    Ok(())
}

/// Builds `outer` over `u = \k.k (g x)`, and gives it with its copy in which `a` is put for `x`.
fn original_and_copy(fixture: &mut Fixture, machine: &mut Machine, outer: &str) -> [Value; 2] {
    let x = machine.fresh("x", None).unwrap();
    let scope = machine.open_scope();
    let inner = fixture.value_in(machine, "x", "g x", &[x]);
    let pair = fixture.value_in(machine, "v", r"\k.k v", &[inner]);
    let mut original = [fixture.value_in(machine, "u", outer, &[pair])];
    machine.close_scope(scope, &mut original);
    let [h, a] = ["h", "a"].map(|text| fixture.value(machine, text));
    let body = machine.apply(h, &original).unwrap();
    let function = machine.abstraction(x, body).unwrap();
    let applied = machine.apply(function, &[a]).unwrap();
    [original[0], machine.view(applied, ALL).unwrap().arguments()[0]]
}

#[test]
fn a_stuck_copy_does_not_come_to_need_itself() -> Outcome {
    let mut fixture = Fixture::with("get go M g h a");
    fixture.rule("p", "get go p", r"p (\z.z)")?;
    let mut machine = limited(&fixture.signature);
    let [original, copy] = original_and_copy(&mut fixture, &mut machine, "get M u");
    machine.force(copy, ALL)?;
    fixture.define("M", "go");
    machine.force(original, ALL)?;
    collect(&mut machine);
    let expected = fixture.value(&mut machine, "g a");
    assert!(machine.compare(copy, expected)?);
    Ok(())
}

#[test]
fn a_stopped_copy_does_not_come_to_need_itself() -> Outcome {
    let mut fixture = Fixture::with("g h a");
    let mut machine = limited(&fixture.signature);
    let [original, copy] = original_and_copy(&mut fixture, &mut machine, r"100 (\i.i) u (\z.z)");
    machine.set_limits(Limits::new().fuel(10));
    assert!(machine.force(copy, ALL).is_err());
    machine.set_limits(Limits::new().fuel(1_000_000));
    machine.force(original, ALL)?;
    collect(&mut machine);
    let expected = fixture.value(&mut machine, "g a");
    assert!(machine.compare(copy, expected)?);
    Ok(())
}

#[test]
fn a_host_result_does_not_spoil_substitution_in_other_values() -> Outcome {
    let mut fixture = Fixture::with("List T c type_of_head");
    fixture.signature.define_host(fixture.constant("type_of_head"), 1, |machine, arguments| {
        let head = machine.head(arguments[0], ALL)?;
        machine.domain(head)
    })?;
    let mut machine = limited(&fixture.signature);
    let element = machine.fresh("A", None)?;
    let list = fixture.value_in(&mut machine, "A", "List A", &[element]);
    machine.force(list, ALL)?;
    let y = machine.fresh("y", Some(list))?;
    let asked = fixture.value_in(&mut machine, "y", "type_of_head (y c)", &[y]);
    let function = machine.abstraction(y, asked)?;
    let applied = machine.apply(function, &[y])?;
    machine.force(applied, ALL)?;
    machine.force(asked, ALL)?;
    collect(&mut machine);

    let family = machine.abstraction(element, list)?;
    let [argument, expected] = ["T", "List T"].map(|text| fixture.value(&mut machine, text));
    let instance = machine.apply(family, &[argument])?;
    assert!(machine.compare(instance, expected)?);
    assert!(!machine.compare(instance, list)?);
    Ok(())
}

#[test]
fn a_variable_in_a_domain_alone_stops_no_match() -> Outcome {
    let mut fixture = Fixture::with("is_constant yes");
    fixture.rule("F", r"is_constant (\x.F)", "yes")?;
    for forces in [false, true] {
        let mut machine = limited(&fixture.signature);
        let [left, right] = [r"is_constant (\x.\(y:x).y)", r"is_constant (\x.\y.y)"]
            .map(|text| fixture.value(&mut machine, text));
        if forces {
            machine.force(left, ALL)?;
        }
        assert!(machine.compare(left, right)?);
    }
    Ok(())
}

#[test]
fn a_hook_that_solves_its_own_constant_can_say_no() -> Outcome {
    let mut fixture = Fixture::with("a b");
    let (mut machine, calls) =
        (Machine::with_options(&fixture.signature, tuning::hot()), AtomicUsize::new(0));
    machine.set_hook(move |machine, _, _| {
        assert!(calls.fetch_add(1, Ordering::Relaxed) < 1000, "asked for ever");
        solve_a_local_constant(machine).map(|()| false)
    });
    assert!(!fixture.convertible(&mut machine, "a", "b")?);
    Ok(())
}

#[test]
fn a_host_function_that_solves_its_own_constant_can_be_stuck() -> Outcome {
    let (mut fixture, calls) = (Fixture::with("a f"), AtomicUsize::new(0));
    fixture.signature.define_host(fixture.constant("f"), 1, move |machine, _| {
        assert!(calls.fetch_add(1, Ordering::Relaxed) < 1000, "asked for ever");
        solve_a_local_constant(machine).map(|()| None)
    })?;
    fixture.assert_normalizes(
        &mut Machine::with_options(&fixture.signature, tuning::hot()),
        "f a",
        "f a",
    );
    Ok(())
}

#[test]
fn a_hook_with_modest_work_is_not_interrupted() -> Outcome {
    let mut fixture = Fixture::with("c p q a");
    let [long, short] = [r"5 10 (\x.x) a", "a"].map(|text| fixture.parse(text));
    let (mut machine, terms) =
        (Machine::with_options(&fixture.signature, tuning::hot()), mem::take(&mut fixture.terms));
    machine.set_hook(move |machine, _, _| {
        Ok(machine.convertible(&terms, long, short).expect("no limit is set"))
    });
    assert!(fixture.convertible(&mut machine, r"c (5 10 (\x.x) a) p", "c a q")?);
    Ok(())
}
