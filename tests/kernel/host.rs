//! What a proof checker asks of the kernel.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Barrier};
use std::thread;

use lamrho::{Engine, Error, Head, Machine, Stop, Terms, Unfold, Value, syntax};

use crate::fixture::{Fixture, assert_stopped};
use crate::harness::tuning;

fn number(machine: &mut Machine, value: Value) -> Result<Option<u64>, Error> {
    Ok(match machine.view(value, Unfold::Definitions)?.head() {
        Head::Natural(number) => number.to_u64(),
        _ => None,
    })
}

/// Makes `sum f n` the sum of `f 0` to `f (n - 1)`, computed by the host.
fn define_sum(fixture: &Fixture) {
    let sum = |machine: &mut Machine, arguments: &[Value]| {
        let Some(count) = number(machine, arguments[1])? else { return Ok(None) };
        let mut total = 0;
        for index in 0..count {
            let index = machine.natural(index)?;
            let summand = machine.apply(arguments[0], &[index])?;
            let Some(summand) = number(machine, summand)? else { return Ok(None) };
            total += summand;
        }
        machine.natural(total).map(Some)
    };
    fixture.signature.define_host(fixture.constant("sum"), 2, sum).unwrap();
}

#[test]
fn a_host_function_calls_back_while_collections_happen() {
    let mut fixture = Fixture::with("sum");
    define_sum(&fixture);
    for engine in [Engine::Lazy, Engine::Cek] {
        let options = tuning::hot().engine(engine).collect_always(true);
        let mut machine = Machine::with_options(&fixture.signature, options);
        let nested = r"(\k.pair (sum (\i.sum (\j.#mul i (k j)) i) #6) k) (2 #succ)";
        fixture.assert_normalizes(&mut machine, nested, r"pair #195 (\x.#succ (#succ x))");
        assert!(machine.stats().collections > 20);
        fixture.assert_normalizes(
            &mut machine,
            r"sum (\i.i) (2 #succ n)",
            r"sum (\i.i) (#succ (#succ n))",
        );
    }
}

#[test]
fn fuel_covers_the_calls_that_a_host_function_makes() {
    let mut fixture = Fixture::with("sum");
    define_sum(&fixture);
    let mut machine = fixture.machine(Engine::Lazy);
    let value = fixture.value(&mut machine, r"sum (\i.#succ i) #100");
    machine.set_limits(lamrho::Limits::new().fuel(50));
    assert_stopped(number(&mut machine, value), Stop::Fuel);
    machine.set_limits(lamrho::Limits::new());
    fixture.assert_reads_back(&mut machine, value, "#5050");
}

#[test]
fn a_failure_of_the_host_reaches_the_caller_and_is_not_remembered() {
    let mut fixture = Fixture::with("flaky");
    let calls = AtomicUsize::new(0);
    let flaky = move |_: &mut Machine, arguments: &[Value]| match calls.fetch_add(1, Relaxed) {
        0 => Err(Error::Host("not yet".into())),
        _ => Ok(Some(arguments[0])),
    };
    fixture.signature.define_host(fixture.constant("flaky"), 1, flaky).unwrap();
    let mut machine = fixture.machine(Engine::Lazy);
    let value = fixture.value(&mut machine, r"(\x.#add x x) (flaky #2)");
    assert_eq!(number(&mut machine, value).unwrap_err().to_string(), "not yet");
    fixture.assert_reads_back(&mut machine, value, "#4");
}

#[test]
fn endless_callbacks_stop_before_the_native_stack_does() {
    let mut fixture = Fixture::with("sum deeper");
    define_sum(&fixture);
    fixture.define("deeper", r"\i.sum deeper #1");
    let mut machine = fixture.machine(Engine::Lazy);
    assert_stopped(fixture.normalize(&mut machine, "deeper #0"), Stop::HostDepth);
    fixture.assert_normalizes(&mut machine, r"sum (\i.i) #4", "#6");
}

#[test]
fn a_stuck_value_wakes_when_its_constant_is_solved() {
    let mut fixture = Fixture::with("meta other f c alias");
    fixture.rule("X", "f (c X)", "X").unwrap();
    fixture.define("alias", "f (meta #1)");
    let mut machine = fixture.machine(Engine::Lazy);
    let value = fixture.value(&mut machine, "pair (#succ alias) (other c)");
    let goal = fixture.value(&mut machine, "pair #2 done");
    fixture.assert_reads_back(&mut machine, value, "pair (#succ (f (meta #1))) (other c)");
    assert!(!machine.compare(value, goal).unwrap());
    fixture.define("meta", r"\x.c x");
    fixture.assert_reads_back(&mut machine, value, "pair #2 (other c)");
    assert!(!machine.compare(value, goal).unwrap());
    fixture.rule("", "other c", "done").unwrap();
    assert!(machine.compare(value, goal).unwrap());
}

#[test]
fn a_pinned_machine_does_not_see_later_changes() {
    let mut fixture = Fixture::with("early late");
    fixture.define("early", "a");
    let revision = fixture.signature.revision();
    fixture.define("late", "b");
    let mut machine = fixture.machine(Engine::Lazy);
    machine.pin(revision);
    fixture.assert_normalizes(&mut machine, "early late", "a late");
    machine.pin(fixture.signature.revision());
    fixture.assert_normalizes(&mut machine, "early late", "a b");
}

#[test]
fn a_definition_unfolds_once_and_can_stay_folded() {
    let mut fixture = Fixture::with("slow twice");
    fixture.define("slow", r"1000 (\x.x) done");
    fixture.define("twice", r"\x.pair x x");
    let mut machine = fixture.machine(Engine::Lazy);
    let value = fixture.value(&mut machine, r"(\f.f ((\x.x) slow)) twice");
    fixture.assert_reads_back(&mut machine, value, "pair done done");
    let folded = machine.read_back(value, &[], Unfold::Nothing, &mut fixture.terms).unwrap();
    fixture.assert_is(folded, "twice slow");
    let unfolded = machine.unfold(value).unwrap().unwrap();
    let once = machine.read_back(unfolded, &[], Unfold::Nothing, &mut fixture.terms).unwrap();
    fixture.assert_is(once, "pair slow slow");
    assert!(machine.unfold(unfolded).unwrap().is_none());
    machine.reset_stats();
    fixture.assert_normalizes(&mut machine, "slow", "done");
    assert_eq!(machine.stats().beta, 0);
}

#[test]
fn the_hook_decides_stuck_comparisons() {
    let mut fixture = Fixture::with("proof");
    let proof = fixture.constant("proof");
    let mut machine = fixture.machine(Engine::Lazy);
    let (left, right) = (r"\x.f (proof x)", r"\x.f ((\y.proof y y) x)");
    assert!(!fixture.convertible(&mut machine, left, right).unwrap());
    machine.set_hook(move |machine, left, right| {
        let mut is_proof = |value| -> Result<bool, Error> {
            let view = machine.view(value, Unfold::Definitions)?;
            Ok(matches!(view.head(), Head::Constant(head) if *head == proof))
        };
        Ok(is_proof(left)? && is_proof(right)?)
    });
    assert!(fixture.convertible(&mut machine, left, right).unwrap());
    assert!(fixture.convertible(&mut machine, "f (proof a)", "f (proof b)").unwrap());
    assert!(!fixture.convertible(&mut machine, "f (proof a) a", "f (proof a a) b").unwrap());
}

#[test]
fn variables_have_domains_and_must_be_in_the_context() {
    let mut fixture = Fixture::default();
    let mut machine = fixture.machine(Engine::Lazy);
    let domain = fixture.value(&mut machine, "A");
    let (x, y) = (machine.fresh("x", Some(domain)).unwrap(), machine.fresh("x", None).unwrap());
    assert!(!machine.compare(x, y).unwrap() && machine.domain(y).unwrap().is_none());
    let both = machine.apply(x, &[y]).unwrap();
    let term = machine.read_back(both, &[x, domain, y], Unfold::Nothing, &mut fixture.terms);
    let expected = fixture.parse_open("x gap y", "x y");
    assert!(fixture.terms.equal(term.unwrap(), expected));
    let escaped = machine.read_back(both, &[y], Unfold::Nothing, &mut fixture.terms);
    assert!(matches!(escaped, Err(Error::OutOfScope)));
    let found = machine.domain(x).unwrap().unwrap();
    fixture.assert_reads_back(&mut machine, found, "A");
}

#[test]
fn the_domain_of_a_function_sees_its_environment() {
    let mut fixture = Fixture::default();
    let mut machine = fixture.machine(Engine::Lazy);
    let (index, argument) = (fixture.terms.variable(0), fixture.parse("A"));
    let identity = fixture.terms.typed_lambda("x", index, index);
    let term = fixture.terms.let_in("type", argument, identity);
    let function = machine.evaluate(&fixture.terms, term, &[]).unwrap();
    let domain = machine.domain(function).unwrap().unwrap();
    fixture.assert_reads_back(&mut machine, domain, "A");
}

#[test]
fn a_host_value_is_dropped_when_nothing_reaches_it() {
    let mut fixture = Fixture::default();
    let mut machine = Machine::with_options(&fixture.signature, tuning::hot().collect_always(true));
    let (kept, lost) = (Arc::new(1_u8), Arc::new(2_u8));
    let value = machine.host_value(kept.clone()).unwrap();
    machine.scope(|machine| machine.host_value(lost.clone()).map(drop)).unwrap();
    fixture.assert_normalizes(&mut machine, "3 3", "27");
    let view = machine.view(value, Unfold::Nothing).unwrap();
    assert!(matches!(view.head(), Head::Host(found) if found.downcast_ref() == Some(&1_u8)));
    assert_eq!(Arc::strong_count(&lost), 1);
    drop((view, machine));
    assert_eq!(Arc::strong_count(&kept), 1);
}

#[test]
fn two_threads_share_a_signature_while_it_grows() {
    let mut fixture = Fixture::with("double");
    fixture.define("double", r"\n.#add n n");
    let (signature, start) = (&fixture.signature, &Barrier::new(2));
    thread::scope(|scope| {
        for name in ["left", "right"] {
            let mut machine = Machine::with_options(signature, tuning::hot());
            scope.spawn(move || {
                let mut own = Fixture { signature: signature.clone(), terms: Terms::new() };
                start.wait();
                for step in 0..200_u64 {
                    let next = format!("{name}{step}");
                    let body = step
                        .checked_sub(1)
                        .map_or("#0".into(), |last| format!("#succ {name}{last}"));
                    signature.declare(&next);
                    own.define(&next, &body);
                    own.assert_normalizes(
                        &mut machine,
                        &format!("double {next}"),
                        &format!("#{}", 2 * step),
                    );
                }
            });
        }
    });
    let mut machine = fixture.machine(Engine::Lazy);
    assert!(fixture.convertible(&mut machine, "left199", "right199").unwrap());
}

#[test]
fn names_survive_sweeps_and_a_change_of_store() {
    let mut fixture = Fixture::default();
    let options = tuning::hot().collect_always(true);
    let mut machine = Machine::with_options(&fixture.signature, options);
    let value = fixture.value(&mut machine, r"\p q.q p free");
    for round in 0..50 {
        // The new store gives the old places to other names.
        fixture.terms.clear();
        let same = fixture.value(&mut machine, &format!(r"\free{round} p.p free{round} free"));
        assert!(machine.compare(value, same).unwrap());
        let term = machine.quote(value, &[], &mut fixture.terms).unwrap();
        let text = syntax::display(&fixture.terms, term, &fixture.signature).to_string();
        assert_eq!(text, r"\p.\q.q p free");
    }
}

#[test]
fn a_host_function_reads_back_in_the_middle_of_a_larger_read_back() {
    let mut fixture = Fixture::with("size");
    let size = |machine: &mut Machine, arguments: &[Value]| {
        let mut terms = Terms::new();
        let normal = machine.read_back(arguments[0], &[], Unfold::Definitions, &mut terms)?;
        machine.natural(terms.checked_size(normal).unwrap()).map(Some)
    };
    fixture.signature.define_host(fixture.constant("size"), 1, size).unwrap();
    let mut machine = fixture.machine(Engine::Lazy);
    let expected = fixture.normalize(&mut machine, "10000 s #7").unwrap();
    let found = fixture.normalize(&mut machine, "10000 s (size 2)").unwrap();
    assert!(fixture.terms.equal(found, expected));
}
