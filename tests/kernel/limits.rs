//! Limits and missing constructs are typed errors, and the machine goes on working after each.

use std::thread;

use lamrho::{Engine, Error, Limits, Machine, Monitor, Node, Stop, Term, Tier, Value};

use crate::fixture::{ENGINES, Fixture, OMEGA, assert_stopped, fuelled};

const GROWING: &str = r"(\x.x x x) (\x.x x x)";

/// Its normal form is infinite on the lazy engines, and by value it builds an endless stack.
const STREAM: &str = r"(\x.f (x x)) (\x.f (x x))";

#[track_caller]
fn assert_usable(fixture: &mut Fixture, machine: &mut Machine) {
    fixture.assert_normalizes(machine, "2 3", "9");
}

#[test]
fn fuel_stops_each_call_on_its_own() {
    let mut fixture = Fixture::default();
    for engine in ENGINES {
        let mut machine = fixture.machine(engine);
        machine.set_limits(Limits::new().fuel(10_000));
        for text in [OMEGA, GROWING, STREAM] {
            assert_stopped(fixture.normalize(&mut machine, text), Stop::Fuel);
            assert_usable(&mut fixture, &mut machine);
        }
        assert_stopped(fixture.convertible(&mut machine, OMEGA, "a"), Stop::Fuel);
        assert_usable(&mut fixture, &mut machine);
    }
}

#[test]
fn fuel_stops_loops_that_take_no_beta_step() {
    let mut fixture = Fixture::with("itself spin test c");
    fixture.define("itself", "itself");
    fixture.rule("X", "spin X", "spin X").unwrap();
    fixture.rule("", "test c", "c").unwrap();
    let mut machine = fixture.machine(Engine::Lazy);
    machine.set_limits(Limits::new().fuel(10_000).memory(256 << 20));
    for text in ["itself", "spin a", "test (spin a)", "#succ itself"] {
        assert_stopped(fixture.normalize(&mut machine, text), Stop::Fuel);
        assert_stopped(fixture.convertible(&mut machine, text, "a"), Stop::Fuel);
        assert_usable(&mut fixture, &mut machine);
    }
}

#[test]
fn fuel_stops_the_walk_of_a_cyclic_value() {
    let mut fixture = Fixture::with("ones more");
    fixture.define("ones", "cons #1 ones");
    fixture.define("more", "cons #1 more");
    let mut machine = fixture.machine(Engine::Lazy);
    machine.set_limits(Limits::new().fuel(10_000).memory(256 << 20));
    assert_stopped(fixture.normalize(&mut machine, "ones"), Stop::Fuel);
    assert_stopped(fixture.convertible(&mut machine, "ones", "more"), Stop::Fuel);
    assert_usable(&mut fixture, &mut machine);
}

/// A normal form with few stored nodes, whose tree doubles at each level.
fn doubling(fixture: &mut Fixture, levels: usize) -> Term {
    let [f, g, x] = ["f", "g", "x"].map(|name| fixture.terms.free(name));
    (0..levels).fold(x, |below, _| {
        let other = fixture.terms.apply(g, below);
        fixture.terms.apply_all(f, [below, other])
    })
}

#[test]
fn fuel_stops_a_walk_that_reduces_nothing() {
    let mut fixture = Fixture::default();
    fixture.signature.declare("id");
    fixture.define("id", r"\x.x");
    let id = fixture.parse("id");
    let [left, right] = [(); 2].map(|()| doubling(&mut fixture, 60));
    let [folded_left, folded_right] = [left, right].map(|side| fixture.terms.apply(id, side));
    // By need it stays a graph. By value the whole tree is built first, and memory ends that.
    let mut machine = fixture.machine(Engine::Kn);
    machine.set_limits(Limits::new().fuel(100));
    assert_stopped(machine.normalize(&mut fixture.terms, left), Stop::Fuel);
    assert_stopped(machine.convertible(&fixture.terms, left, right), Stop::Fuel);
    assert_stopped(machine.convertible(&fixture.terms, folded_left, folded_right), Stop::Fuel);
    assert_usable(&mut fixture, &mut machine);
}

#[test]
fn a_walk_that_fuel_stopped_can_be_resumed() {
    let mut fixture = Fixture::default();
    let lets: String = (0..20).map(|n| format!("let x{} = f x{n} x{n} in ", n + 1)).collect();
    let term = fixture.parse(&format!("{lets} x20"));
    for engine in [Engine::Kn, Engine::Cek] {
        let mut machine = fixture.machine(engine);
        machine.set_limits(Limits::new().fuel(20));
        assert_stopped(machine.normalize(&mut fixture.terms, term), Stop::Fuel);
        let normal = (0..10).find_map(|_| machine.resume_normalize(&mut fixture.terms).ok());
        assert_eq!(fixture.terms.checked_size(normal.unwrap()), Some((4 << 20) - 3));
        assert_eq!(machine.stats().reductions(), 20);
    }
}

#[test]
fn a_large_normal_term_takes_no_fuel() {
    let mut fixture = Fixture::default();
    let numeral = fixture.parse("1500000");
    for engine in ENGINES {
        let mut machine = fixture.machine(engine);
        machine.set_limits(Limits::new().fuel(0));
        let normal = machine.normalize(&mut fixture.terms, numeral).unwrap();
        assert_eq!(fixture.terms.checked_size(normal), Some(3_000_003));
    }
}

#[test]
fn the_limits_cover_taking_in_a_deep_term() {
    const LIMIT: usize = 1 << 20;
    let mut fixture = Fixture::default();
    let (numeral, monitor) = (fixture.parse("2000000"), Monitor::new());
    let mut machine = fixture.machine(Engine::Lazy);
    machine.set_limits(Limits::new().memory(16 * LIMIT).monitor(&monitor));
    assert_stopped(machine.normalize(&mut fixture.terms, numeral), Stop::Memory);
    assert!(monitor.memory() < 32 * LIMIT);

    // The free name would be a fault, if the search for it were not stopped first.
    let free = fixture.terms.free("a");
    let program = fixture.terms.apply(numeral, free);
    let mut machine = fixture.machine(Engine::Cek);
    machine.set_limits(Limits::new().memory(LIMIT));
    assert_stopped(machine.run(&fixture.terms, program), Stop::Memory);
    machine.set_limits(Limits::new().monitor(&monitor));
    monitor.cancel();
    assert_stopped(machine.run(&fixture.terms, program), Stop::Cancelled);
}

#[test]
fn a_big_natural_is_stored_once_in_a_result() {
    let mut fixture = Fixture::default();
    for engine in [Engine::Lazy, Engine::Cek] {
        let mut machine = fixture.machine(engine);
        machine.set_limits(Limits::new().memory(16 << 20));
        let text = r"(\big.900 (\f.f big) f) (20 (\n.#mul n n) #3)";
        let normal = fixture.normalize(&mut machine, text).unwrap();
        let Node::Application(rest, last) = fixture.terms.node(normal) else { panic!() };
        assert!(matches!(fixture.terms.node(rest), Node::Application(_, other) if other == last));
    }
}

#[test]
fn a_loop_runs_in_little_memory() {
    let mut fixture = Fixture::default();
    for engine in ENGINES {
        let mut machine = fixture.machine(engine);
        machine.set_limits(Limits::new().fuel(3_000_000).memory(16 << 20));
        assert_stopped(fixture.normalize(&mut machine, OMEGA), Stop::Fuel);
    }
}

#[test]
fn a_large_heap_near_the_limit_is_not_copied_at_every_turn() {
    // Short lists come and go while a long one stays.
    let text = r"(\list.(\l.40 (\u.list 500 1000 (\a b c.u)) l (\a b c.x)) (list 1500 1000))
        (\n m.n (m (\t c.c t t t)) (\c n.n))";
    let mut fixture = Fixture::default();
    let [tight, roomy] = [100 << 20, 1 << 30].map(|limit| {
        let mut machine = fixture.machine(Engine::Cek);
        machine.set_limits(Limits::new().memory(limit));
        fixture.assert_normalizes(&mut machine, text, "x");
        machine.stats().collections
    });
    assert!(tight < 2 * roomy, "{tight} collections against {roomy}");
}

#[test]
fn the_memory_limit_covers_stacks_and_results() {
    const LIMIT: usize = 16 << 20;
    let mut fixture = Fixture::default();
    for engine in ENGINES {
        let mut machine = fixture.machine(engine);
        machine.set_limits(Limits::new().memory(LIMIT));
        for text in [GROWING, STREAM, "8 10"] {
            assert_stopped(fixture.normalize(&mut machine, text), Stop::Memory);
            assert_usable(&mut fixture, &mut machine);
        }
        assert!(machine.stats().peak_memory < 2 * LIMIT, "{engine:?}: {:?}", machine.stats());
    }
}

#[test]
fn big_naturals_are_limited_in_size_and_in_sum() {
    let mut fixture = Fixture::default();
    for engine in [Engine::Lazy, Engine::Cek] {
        let mut machine = fixture.machine(engine);
        assert_stopped(fixture.normalize(&mut machine, r"30 (\n.#mul n n) #2"), Stop::NaturalSize);
        machine.set_limits(Limits::new().memory(16 << 20));
        let many = r"1000 (\k n.pair n (k (#succ n))) (\n.n) (20 (\n.#mul n n) #2)";
        assert_stopped(fixture.normalize(&mut machine, many), Stop::Memory);
        assert_usable(&mut fixture, &mut machine);
    }
}

#[test]
fn the_size_of_naturals_is_checked_first_and_can_be_raised() {
    let mut fixture = Fixture::default();
    let mut machine = fixture.machine(Engine::Lazy);
    for text in ["#pow #2 #16777216", "#pow #2 (#pow #2 #100)", "#shl #1 #9999999999999"] {
        assert_stopped(fixture.normalize(&mut machine, text), Stop::NaturalSize);
    }
    machine.set_limits(Limits::new().natural_bits(1 << 25));
    fixture.assert_normalizes(&mut machine, "#log2 (#pow #2 #16777216)", "#16777216");
}

#[test]
fn another_thread_cancels_a_computation() {
    let mut fixture = Fixture::default();
    for engine in ENGINES {
        for compare in [false, true] {
            let (mut machine, monitor) = (fixture.machine(engine), Monitor::new());
            machine.set_limits(Limits::new().monitor(&monitor));
            thread::scope(|scope| {
                let worker = scope.spawn(|| match compare {
                    true => fixture.convertible(&mut machine, OMEGA, "a").map(drop),
                    false => fixture.normalize(&mut machine, OMEGA).map(drop),
                });
                while monitor.reductions() == 0 && !worker.is_finished() {
                    thread::yield_now();
                }
                monitor.cancel();
                assert_stopped(worker.join().unwrap(), Stop::Cancelled);
            });
            monitor.reset();
            assert_usable(&mut fixture, &mut machine);
        }
    }
}

#[test]
fn an_engine_says_what_it_does_not_support() {
    let mut fixture = Fixture::with("rewritten hosted");
    fixture.rule("X", "rewritten X", "X").unwrap();
    fixture.signature.define_host(fixture.constant("hosted"), 1, |_, _| Ok(None)).unwrap();
    let control = [r"#callcc (\k.k)", "#continuation a"];
    for (engine, others) in [
        (Engine::Lazy, &[][..]),
        (Engine::Kn, &["rewritten a", "hosted a", "#succ #1"]),
        (Engine::Cek, &["rewritten a"]),
    ] {
        let mut machine = fixture.machine(engine);
        for text in control.iter().chain(others) {
            let result = fixture.normalize(&mut machine, text);
            assert!(matches!(result, Err(Error::Unsupported(_))), "{engine:?} {text}: {result:?}");
            // What evaluation never reaches does no harm.
            fixture.assert_normalizes(&mut machine, &format!(r"(\x.#1) (\y.{text})"), "#1");
        }
        let program = fixture.parse(r"\x.x");
        let refused = matches!(machine.run(&fixture.terms, program), Err(Error::Unsupported(_)));
        assert_eq!(refused, engine != Engine::Cek);
    }
}

#[test]
fn cancelling_stops_a_walk_that_evaluates_nothing() {
    let mut fixture = Fixture::default();
    let (mut machine, monitor) = (fixture.machine(Engine::Lazy), Monitor::new());
    assert_usable(&mut fixture, &mut machine);
    // Taking it in is too short for any look at the limits but those that the steps bring.
    let numeral = fixture.parse("3000");
    machine.set_limits(Limits::new().monitor(&monitor));
    monitor.cancel();
    assert_stopped(machine.evaluate(&fixture.terms, numeral, &[]), Stop::Cancelled);
}

#[test]
fn count_honours_fuel_and_cancellation_on_a_cyclic_numeral() {
    let mut fixture = Fixture::with("cancel");
    let monitor = Monitor::new();
    let trigger = monitor.clone();
    let cancel = move |_: &mut Machine, arguments: &[Value]| {
        trigger.cancel();
        Ok(Some(arguments[0]))
    };
    fixture.signature.define_host(fixture.constant("cancel"), 1, cancel).unwrap();
    // \f x. (\w. B) (\w. B), where B is stored once, so that its value is its own argument.
    let body = fixture.parse_open("f x w", r"f ((\u. w w) 70)");
    let cancel = fixture.parse("cancel");
    let terms = &mut fixture.terms;
    let [first, second] = ["w", "v"].map(|name| terms.lambda(name, body));
    let both = terms.apply(first, second);
    let inner = terms.lambda("x", both);
    let numeral = terms.lambda("f", inner);
    let cancelled = terms.apply(cancel, numeral);
    for &tier in Tier::ALL {
        let mut machine = fuelled(&fixture.signature, tier, 1000);
        assert_stopped(machine.count(terms, numeral), Stop::Fuel);
    }
    for &tier in Tier::ALL {
        let mut machine = fuelled(&fixture.signature, tier, u64::MAX);
        monitor.reset();
        machine.set_limits(Limits::new().monitor(&monitor));
        assert_stopped(machine.count(terms, cancelled), Stop::Cancelled);
    }
}
