//! Fuel, memory, cancellation and depth.

use std::thread;

use lamrho::reference::{Oracle, Semantics, Strategy};
use lamrho::{Error, Limits, Monitor, Stop, Term};

use crate::fixture::{Fixture, Method, NORMAL_ORDERS, Outcome};

const DEPTH: usize = 50_000;

const METHODS: [Method; 3] = [Oracle::normalize, Oracle::normalize_by_value, Oracle::run];

/// The outcomes of the oracle's methods, every strategy and every trace.
fn everywhere(text: &str, limits: Limits) -> Vec<Outcome> {
    let mut fixture = Fixture { limits, ..Fixture::default() };
    let term = fixture.parse(text);
    let mut outcomes = Vec::from(METHODS.map(|method| fixture.ask(term, method)));
    outcomes.extend(Strategy::ALL.iter().map(|&strategy| fixture.reduce(term, strategy)));
    outcomes.extend(NORMAL_ORDERS.map(|semantics| fixture.finish(term, semantics)));
    outcomes.push(fixture.finish(term, Semantics::Cek));
    outcomes
}

#[track_caller]
fn assert_stopped(outcomes: impl IntoIterator<Item = Outcome>, expected: Stop) {
    for outcome in outcomes {
        assert!(matches!(outcome, Err(Error::Stopped(stop)) if stop == expected), "{outcome:?}");
    }
}

#[test]
fn fuel_suffices_exactly_when_it_covers_the_reductions() {
    let text = r"id = \x.x; id (\y.y)";
    assert!(everywhere(text, Limits::new().fuel(2)).iter().all(Result::is_ok));
    assert_stopped(everywhere(text, Limits::new().fuel(1)), Stop::Fuel);
}

#[test]
fn fuel_stops_a_walk_that_reduces_nothing() {
    let mut fixture = Fixture { limits: Limits::new().fuel(100), ..Fixture::default() };
    let lets: String = (0..60).map(|n| format!("let x{} = f x{n} x{n} in ", n + 1)).collect();
    let term = fixture.parse(&format!("{lets} x60"));
    assert_stopped([fixture.ask(term, Oracle::normalize)], Stop::Fuel);
    assert_stopped([fixture.reduce(term, Strategy::NormalOrder)], Stop::Fuel);
    assert_stopped([fixture.finish(term, Semantics::Kn)], Stop::Fuel);
}

#[test]
fn a_growing_term_meets_the_memory_limit() {
    let outcomes = everywhere(r"(\x.x x x) (\x.x x x)", Limits::new().memory(1 << 15));
    assert_stopped(outcomes, Stop::Memory);
}

#[test]
fn a_loop_runs_in_flat_memory() {
    let limits = Limits::new().fuel(100_000).memory(1 << 13);
    let mut fixture = Fixture { limits, ..Fixture::default() };
    let omega = fixture.parse(r"(\x.x x) (\x.x x)");
    assert_stopped(METHODS.map(|method| fixture.ask(omega, method)), Stop::Fuel);
    assert_stopped([fixture.reduce(omega, Strategy::NormalOrder)], Stop::Fuel);
}

/// `base` applied to itself, and that to itself, until it is a tree of 2^100 leaves.
fn explode(fixture: &mut Fixture, base: Term) -> Term {
    (0..100).fold(base, |term, _| fixture.terms.apply(term, term))
}

#[test]
fn one_huge_substitution_meets_the_memory_limit() {
    let mut fixture = Fixture { limits: Limits::new().memory(1 << 20), ..Fixture::default() };
    let (x, id) = (fixture.terms.variable(0), fixture.parse(r"\y.y"));
    let body = explode(&mut fixture, x);
    let redex = fixture.terms.let_in("x", id, body);
    assert_stopped(METHODS.map(|method| fixture.ask(redex, method)), Stop::Memory);
}

#[test]
fn a_search_that_reduces_nothing_can_be_cancelled() {
    let monitor = Monitor::new();
    let mut fixture = Fixture { limits: Limits::new().monitor(&monitor), ..Fixture::default() };
    let free = fixture.terms.free("a");
    let huge = explode(&mut fixture, free);
    thread::scope(|scope| {
        scope.spawn(|| {
            while monitor.memory() < 1 << 20 {
                thread::yield_now();
            }
            monitor.cancel();
        });
        assert_stopped([fixture.ask(huge, Oracle::normalize)], Stop::Cancelled);
    });
}

#[test]
fn naturals_meet_both_of_their_limits() {
    let mut fixture = Fixture::default();
    let squares = fixture.parse(r"30 (\n.#mul n n) #2");
    assert_stopped([fixture.ask(squares, Oracle::run)], Stop::NaturalSize);
    fixture.limits = Limits::new().memory(1 << 16);
    assert_stopped([fixture.ask(squares, Oracle::run)], Stop::Memory);
}

#[test]
fn a_value_keeps_its_sharing() {
    let mut fixture = Fixture::default();
    let program = fixture.parse(r"100 (\x f.f x x) (\x.x)");
    let (value, _) = fixture.ask(program, Oracle::run).unwrap();
    assert_eq!(fixture.terms.size(value).bits(), 103);
}

#[test]
fn deep_terms_take_no_native_stack() {
    let lambdas = format!("{}x", r"\x.".repeat(DEPTH));
    let operators = format!(r"\x.x{}", " x".repeat(DEPTH));
    for text in [lambdas, operators, DEPTH.to_string()] {
        let mut fixture = Fixture::default();
        let normal = fixture.parse(&text);
        let term = fixture.parse(&format!(r"(\y.y) ({text})"));
        let mut outcomes = Vec::from(METHODS.map(|method| fixture.ask(term, method)));
        outcomes.extend([Semantics::Kn, Semantics::Cek].map(|each| fixture.finish(term, each)));
        let hybrids = [Strategy::NormalOrder, Strategy::ValueSpineOrder];
        outcomes.extend(hybrids.map(|strategy| fixture.reduce(term, strategy)));
        assert!(outcomes.into_iter().all(|end| fixture.terms.equal(end.unwrap().0, normal)));
        assert!(fixture.oracle().convertible(&fixture.terms, term, normal).unwrap());
    }
}

#[test]
fn deep_matching_takes_no_native_stack() {
    let rules = [": flip on => off", ": flip off => on", "x: same x x => on"];
    let mut fixture = Fixture::with_rules("flip on off same", &rules);
    let nest = |function, base| format!("{DEPTH} ({function}) {base}");
    assert_eq!(fixture.answer(&nest("flip", "on"), Oracle::normalize), "on");
    assert_eq!(fixture.answer(&nest("same on", "on"), Oracle::normalize), "on");
    assert_eq!(fixture.answer(&nest("#succ", "#0"), Oracle::normalize), format!("#{DEPTH}"));
    for function in ["flip", "#succ"] {
        let stuck = fixture.parse(&nest(function, "a"));
        let (normal, stats) = fixture.ask(stuck, Oracle::normalize).unwrap();
        assert_eq!(
            (fixture.terms.size(normal).to_u64(), stats.beta),
            (Some(2 * DEPTH as u64 + 1), 2)
        );
    }
}

#[test]
fn deep_chains_of_continuations_are_dropped_without_native_stack() {
    let text = format!(r"{DEPTH} (\held.(\k x.held k) (#callcc (\k.k))) #0");
    let mut fixture = Fixture::default();
    let program = fixture.parse(&text);
    assert_eq!(fixture.ask(program, Oracle::run).unwrap().1.rewrites, DEPTH as u64);
}
