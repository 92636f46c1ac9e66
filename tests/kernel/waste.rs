//! Work is not done twice, and what is no longer needed is not kept.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use lamrho::{Limits, Machine, Term, Terms, Unfold};

use crate::fixture::{Fixture, Outcome, limited, solve_a_local_constant};

const ALL: Unfold = Unfold::Definitions;

fn work(machine: &Machine) -> u64 {
    let stats = machine.stats();
    stats.beta + stats.unfoldings + stats.rewrites
}

#[test]
fn solving_a_constant_leaves_a_stuck_host_function_asleep() -> Outcome {
    let (mut fixture, calls) = (Fixture::with("f a"), Arc::new(AtomicUsize::new(0)));
    let counter = Arc::clone(&calls);
    fixture.signature.define_host(fixture.constant("f"), 1, move |machine, arguments| {
        counter.fetch_add(1, Ordering::Relaxed);
        machine.force(arguments[0], ALL).map(|_| None)
    })?;
    let mut machine = limited(&fixture.signature);
    let stuck = fixture.value(&mut machine, "200 f a");
    for _ in 0..200 {
        machine.force(stuck, ALL)?;
        solve_a_local_constant(&mut machine)?;
    }
    assert!(calls.load(Ordering::Relaxed) < 1000, "{calls:?} calls");
    Ok(())
}

#[test]
fn solving_a_constant_leaves_a_nonlinear_rule_asleep() -> Outcome {
    let mut fixture = Fixture::with("eq yes a b");
    fixture.rule("x", "eq x x", "yes")?;
    let mut machine = limited(&fixture.signature);
    let text = r"eq (\f.500 (\r.f (\z.r)) a) (\f.500 (\r.f (\w.r)) b)";
    let stuck = fixture.value(&mut machine, text);
    machine.force(stuck, ALL)?;
    let once = work(&machine);
    for _ in 0..100 {
        solve_a_local_constant(&mut machine)?;
        machine.force(stuck, ALL)?;
    }
    assert!(work(&machine) < 3 * once, "{once} then {}", work(&machine));
    Ok(())
}

#[test]
fn a_thunk_that_lacks_the_abstracted_variable_is_evaluated_once() -> Outcome {
    let mut fixture = Fixture::with("k");
    let mut machine = limited(&fixture.signature);
    let [a, b, c] = ["a", "b", "c"].map(|name| machine.fresh(name, None).unwrap());
    let costly = fixture.value_in(&mut machine, "a c", r"4 10 (\x.x) a c", &[a, c]);
    let body = machine.apply(b, &[costly])?;
    let (function, k) = (machine.abstraction(b, body)?, fixture.value(&mut machine, "k"));
    let mut totals = Vec::new();
    for _ in 0..100 {
        let applied = machine.apply(function, &[k])?;
        let argument = machine.view(applied, ALL)?.arguments()[0];
        machine.force(argument, ALL)?;
        totals.push(work(&machine));
    }
    assert!(totals[99] < 3 * totals[0], "{totals:?}");
    Ok(())
}

/// The most memory that it takes to find two terms that `build` makes equal.
fn peak_of_comparing(build: impl Fn(&mut Fixture) -> Term) -> u64 {
    let mut fixture = Fixture::with("c l n p q s z");
    let [left, right] = [(); 2].map(|()| build(&mut fixture));
    let mut machine = Machine::new(&fixture.signature);
    assert!(machine.convertible(&fixture.terms, left, right).unwrap());
    machine.stats().peak_memory as u64
}

#[test]
fn a_shared_node_does_not_keep_a_stream() {
    let [short, long] = [6, 7].map(|exponent| {
        peak_of_comparing(|fixture| {
            let padding = "z ".repeat(70);
            let stream = fixture.parse(&format!(r"(\p.{exponent} 10 (\r.s r) z) (c {padding})"));
            let first = fixture.parse(r"\a b.a");
            fixture.terms.apply_all(first, [stream, stream])
        })
    });
    assert!(long < 3 * short, "{short} then {long}");
}

#[test]
fn comparing_trees_takes_far_less_memory_than_they_would_fill() {
    let [small, large] = [16, 20].map(|depth| {
        let text = format!(r"{depth} (\r x.n (r (p x)) (r (q x))) (\x.l) l");
        peak_of_comparing(|fixture| fixture.parse(&text))
    });
    assert!(large < 3 * small, "{small} then {large}");
}

#[test]
fn stores_that_are_gone_take_no_memory() {
    let mut fixture = Fixture::with("a");
    let (mut machine, lasting) = (Machine::new(&fixture.signature), fixture.parse("a a"));
    for _ in 0..100_000 {
        let mut terms = Terms::new();
        let leaf = terms.constant(fixture.constant("a"));
        machine.scope(|machine| {
            machine.evaluate(&terms, leaf, &[]).unwrap();
            machine.evaluate(&fixture.terms, lasting, &[]).unwrap();
        });
    }
    assert!(machine.stats().peak_memory < 4 << 20, "{}", machine.stats().peak_memory);
}

/// Forty levels, each of which has the one below twice, in one of six ways.
fn graph(fixture: &mut Fixture, shape: usize, is_open: bool) -> Term {
    let [f, c, d, identity] = ["f", "c", "d", r"\x.x"].map(|text| fixture.parse(text));
    let terms = &mut fixture.terms;
    let binds = matches!(shape, 1 | 5);
    let leaf = if is_open && !binds { terms.variable(0) } else { c };
    (0..40).fold(leaf, |below, _| {
        let (head, arguments) = match shape {
            0 => (f, [below, c, below]),
            1 => (f, [terms.lambda("y", below), c, terms.lambda("y", below)]),
            2 => (d, [below, c, below]),
            3 => (f, [terms.apply(identity, below), c, terms.apply(identity, below)]),
            4 => (f, [terms.apply(below, c), c, below]),
            _ => (f, [below, terms.variable(0), below]),
        };
        let level = terms.apply_all(head, arguments);
        if shape == 5 { terms.lambda("y", level) } else { level }
    })
}

#[test]
fn shared_terms_stay_graphs_in_every_place() -> Outcome {
    for (shape, place) in (0..6).flat_map(|shape| (0..5).map(move |place| (shape, place))) {
        let mut fixture = Fixture::with("f c l r d");
        fixture.define("d", r"\a b e.f a b e");
        let [f, c, identity] = ["f", "c", r"\x.x"].map(|text| fixture.parse(text));
        let [left, right] = ["l", "r"].map(|name| {
            let (body, constant) = (graph(&mut fixture, shape, place >= 2), fixture.constant(name));
            let terms = &mut fixture.terms;
            let function = terms.lambda("x", body);
            match place {
                0 => body,
                1 => {
                    fixture.signature.define(constant, terms, body).unwrap();
                    terms.constant(constant)
                }
                2 => function,
                3 => terms.apply(function, identity),
                _ => {
                    let uses = [c, f].map(|argument| terms.apply(function, argument));
                    terms.apply_all(f, uses)
                }
            }
        });
        let machine = || {
            let mut machine = Machine::new(&fixture.signature);
            machine.set_limits(Limits::new().fuel(50_000).memory(16 << 20));
            machine
        };
        assert!(machine().convertible(&fixture.terms, left, right)?, "{shape} in {place}");
        machine().normalize(&mut fixture.terms, left)?;
    }
    Ok(())
}
