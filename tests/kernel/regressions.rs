//! Cases on which a machine once differed from the oracle, or broke its limits.

use lamrho::reference::Oracle;
use lamrho::{Engine, Error, Head, Limits, Machine, Stop, Tier, Unfold};

use crate::fixture::{Fixture, OMEGA, assert_stopped, fuelled};
use crate::harness::tuning;

/// A collection drops the dead update between two arguments, so the next step takes both.
#[test]
fn a_collection_does_not_let_a_step_overspend_the_fuel() {
    let mut fixture = Fixture::default();
    let mut machine = Machine::with_options(&fixture.signature, tuning::hot().collect_always(true));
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
    fixture.assert_normalizes(&mut machine, r"f (\x.\(y:x).y)", r"\y.y");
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
#[cfg(not(feature = "plain-only"))]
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

#[test]
fn fuel_ends_a_match_on_a_spine_that_is_its_own_argument() {
    let mut fixture = Fixture::with("s cons head f c");
    fixture.rule("X", "head (cons X)", "X").unwrap();
    fixture.rule("X", "f (s X)", "X").unwrap();
    fixture.rule("", "c", "cons (f (head c))").unwrap();
    let mut machine = fixture.machine(Engine::Lazy);
    machine.set_limits(Limits::new().fuel(1000).memory(64 << 20));
    assert_stopped(fixture.normalize(&mut machine, "head c"), Stop::Fuel);
}

#[test]
fn a_machine_recovers_when_code_alone_has_filled_its_memory() {
    let mut fixture = Fixture::with("");
    let mut machine = fixture.machine(Engine::Lazy);
    machine.set_limits(Limits::new().memory(9 << 20));
    assert_stopped(fixture.normalize(&mut machine, "200000"), Stop::Memory);
    fixture.assert_normalizes(&mut machine, r"(\x.x) y", "y");
}

#[test]
fn an_engine_that_cannot_wake_a_value_gives_no_verdict_on_it() {
    for engine in [Engine::Kn, Engine::Cek] {
        let mut fixture = Fixture::with("c");
        let mut machine = fixture.machine(engine);
        machine.scope(|machine| {
            let [stuck, body] = ["c", r"\x.x"].map(|text| fixture.value(machine, text));
            let stuck = machine.force(stuck, Unfold::Definitions).unwrap();
            fixture.define("c", r"\x.x");
            assert!(matches!(machine.compare(stuck, body), Err(Error::Unsupported(_))));
        });
        let [constant, body] = ["c", r"\x.x"].map(|text| fixture.value(&mut machine, text));
        assert!(machine.compare(constant, body).unwrap());
    }
}

#[test]
fn fuel_ends_a_comparison_by_name_of_shared_terms() {
    let mut fixture = Fixture::with("");
    let lets = (0..60).map(|n| format!(r"; a{} = f (\y.a{n}) (\z.g a{n})", n + 1));
    let text = format!("let a0 = x{} in a60", lets.collect::<String>());
    let mut machine = fixture.machine(Engine::Kn);
    machine.set_limits(Limits::new().fuel(1000));
    assert_stopped(fixture.convertible(&mut machine, &text, &text), Stop::Fuel);
}

#[test]
fn resuming_gets_through_a_match_that_needs_more_than_the_fuel() {
    let mut fixture = Fixture::with("f c");
    fixture.rule("", r"f (\x.c)", "done").unwrap();
    let mut machine = fixture.machine(Engine::Lazy);
    machine.set_limits(Limits::new().fuel(100));
    let mut result = fixture.normalize(&mut machine, r"f (\x.1000 (\y.(\u.y) x) c)");
    for _ in 0..100 {
        result = result.or_else(|_| machine.resume_normalize(&mut fixture.terms));
    }
    fixture.assert_is(result.unwrap(), "done");
}

#[test]
fn a_stop_from_elsewhere_is_no_deadline_of_an_attempt() {
    let mut fixture = Fixture::with("ask d");
    let ask = fixture.constant("ask");
    fixture.signature.define_host(ask, 1, |_, _| Err(Stop::Fuel.into())).unwrap();
    fixture.define("d", r"\x.x");
    let mut machine = fixture.machine(Engine::Lazy);
    let result = fixture.convertible(&mut machine, "d (ask a)", "d b");
    assert!(matches!(result, Err(Error::Host(_))), "{result:?}");
}

#[test]
fn a_hook_can_find_the_type_of_an_applied_variable() {
    let mut fixture = Fixture::with("proofs");
    let mut machine = fixture.machine(Engine::Lazy);
    let proofs = fixture.constant("proofs");
    machine.set_hook(move |machine, left, _| {
        let head = machine.head(left, Unfold::Definitions)?;
        let is_applied = !machine.view(left, Unfold::Definitions)?.arguments().is_empty();
        let Some(domain) = machine.domain(head)?.filter(|_| is_applied) else { return Ok(false) };
        let domain = machine.view(domain, Unfold::Definitions)?;
        Ok(matches!(domain.head(), Head::Constant(constant) if *constant == proofs))
    });
    assert!(fixture.convertible(&mut machine, r"\(h:proofs).h a", r"\(h:proofs).h b").unwrap());
    assert!(!fixture.convertible(&mut machine, r"\(h:data).h a", r"\(h:data).h b").unwrap());
}

/// A leaf is taken in anew each time, so its copies must be swept.
#[test]
fn evaluating_a_leaf_again_and_again_takes_flat_memory() {
    let mut fixture = Fixture::default();
    let mut machine = fixture.machine(Engine::Lazy);
    machine.set_limits(Limits::new().memory(4 << 20));
    for leaf in [fixture.terms.natural(5), fixture.terms.variable(1000)] {
        for _ in 0..200_000 {
            machine.scope(|machine| machine.evaluate(&fixture.terms, leaf, &[]).map(drop)).unwrap();
        }
    }
    assert!(machine.stats().peak_memory < 4 << 20, "{:?}", machine.stats());
}

/// Each sweep collects, and forgets all stores but one.
#[test]
fn two_stores_in_turn_do_not_cause_a_sweep_each_time() {
    let [mut large, mut small] = [(); 2].map(|()| Fixture::default());
    let queries = [(large.parse("50000"), &large.terms), (small.parse("1"), &small.terms)];
    let mut machine = large.machine(Engine::Lazy);
    for &(term, terms) in queries.iter().cycle().take(40) {
        machine.scope(|machine| machine.evaluate(terms, term, &[]).map(drop)).unwrap();
    }
    assert!(machine.stats().collections < 3, "{:?}", machine.stats());
}

/// Hot code saves reductions, and the last of the fuel decides which code gets hot. This term
/// takes 127 reductions with ample fuel, and 125 with just that much.
#[test]
fn lazy_answers_rightly_or_stops_whatever_fuel_it_has() {
    const SLICE: u64 = 1 << 15;
    let mut fixture = Fixture::default();
    let term = fixture.parse(include_str!("regressions/hot-at-the-last.lam"));
    let expected = Oracle::new(&fixture.signature).normalize(&mut fixture.terms, term).unwrap();
    let mut spend = |fuel| {
        let mut machine = fixture.machine(Engine::Lazy);
        machine.set_limits(Limits::new().fuel(fuel));
        let result = machine.normalize(&mut fixture.terms, term);
        let spent = machine.stats().reductions();
        assert!(spent <= fuel);
        match result {
            Ok(found) => assert!(fixture.terms.equal(found, expected), "fuel {fuel}"),
            Err(Error::Stopped(Stop::Fuel)) => return None,
            Err(error) => panic!("fuel {fuel}: {error}"),
        }
        Some(spent)
    };
    let needed = spend(u64::MAX).unwrap();
    assert_eq!(spend(needed + SLICE), Some(needed));
    let least = (0..2 * needed).filter_map(spend).min().unwrap();
    assert!(least < needed || cfg!(feature = "plain-only"));
}

/// That a variable does not occur is plain from the term, however long the term would run.
#[test]
fn a_pattern_under_a_binder_does_not_evaluate_what_lacks_its_variable() {
    let mut fixture = Fixture::with("constant second partly pair yes");
    fixture.rule("C", r"constant (\x.C)", "yes").unwrap();
    fixture.rule("F", r"second (\x y.F y)", "yes").unwrap();
    fixture.rule("C", r"partly (\x.pair x C)", "yes").unwrap();
    // A closure over so many variables links to all that are in scope.
    let many: String = (0..70).map(|n| format!(" v{n}")).collect();
    for body in [OMEGA.to_owned(), format!("{OMEGA}{many}")] {
        for (text, expected) in [
            (format!(r"constant (\x.{body})"), "yes"),
            (format!(r"(\p.constant (\x.p)) ({body})"), "yes"),
            (format!(r"second (\x y.{body} y)"), "yes"),
            (format!(r"partly (\x.pair x ({body}))"), "yes"),
            (format!(r"constant (\x.f x{many})"), &format!(r"constant (\x.f x{many})")),
        ] {
            let mut machine = fixture.machine(Engine::Lazy);
            machine.set_limits(Limits::new().fuel(1000));
            let [text, expected] = [&text, expected].map(|body| format!(r"\{many}.{body}"));
            fixture.assert_normalizes(&mut machine, &text, &expected);
        }
    }
}

/// The way back to where it stopped is long enough to make the forcing hot.
#[test]
fn resuming_unfolds_each_bare_constant_once() {
    const LENGTH: u64 = 6_000;
    let names: Vec<_> = (0..LENGTH).map(|position| format!("c{position}")).collect();
    let mut fixture = Fixture::with(&format!("test {}", names.join(" ")));
    fixture.define("c0", "#0");
    names.windows(2).for_each(|pair| fixture.define(&pair[1], &pair[0]));
    fixture.rule("", "test #0", "#0").unwrap();
    for text in ["c5999", "test c5999", "#mul #2 c5999"] {
        let mut machine = fixture.machine(Engine::Lazy);
        machine.set_limits(Limits::new().fuel(10));
        let mut result = fixture.normalize(&mut machine, text);
        for _ in 0..LENGTH / 8 {
            result = result.or_else(|_| machine.resume_normalize(&mut fixture.terms));
        }
        fixture.assert_is(result.unwrap(), "#0");
        assert!(machine.stats().unfoldings < LENGTH + 100, "{text}: {:?}", machine.stats());
    }
}

#[test]
fn resuming_gets_along_a_chain_of_unfoldings_that_takes_more_than_the_fuel() {
    for text in ["down #3000", "count #3000"] {
        let mut fixture = Fixture::with("down count done");
        fixture.rule("", "down #0", "done").unwrap();
        fixture.rule("n", "down (#succ n)", "down n").unwrap();
        fixture.define("count", r"\n. #eq n #0 done (count (#pred n))");
        let mut machine = fixture.machine(Engine::Lazy);
        machine.set_limits(Limits::new().fuel(10));
        let mut result = fixture.normalize(&mut machine, text);
        for _ in 0..100_000 {
            if result.is_err() {
                result = machine.resume_normalize(&mut fixture.terms);
            }
        }
        fixture.assert_is(result.unwrap(), "done");
    }
}

#[test]
fn a_case_leaves_a_partial_application_that_a_longer_rule_may_match() {
    let mut fixture = Fixture::with("f g a b z long short go seen");
    for (variables, left, right) in [
        ("", "g a b", "long"),
        ("", "g a", "short"),
        ("", "f z", "z"),
        ("x", "f x", "x b"),
        ("x", "go #0 x", "f x"),
        ("n x", "go (#succ n) x", "go n x"),
        ("x", "seen short x", "go #10000 x"),
    ] {
        fixture.rule(variables, left, right).unwrap();
    }
    let mut machine = fixture.machine(Engine::Lazy);
    fixture.assert_normalizes(&mut machine, r"(\x. seen x x) (g a)", "long");
}

#[test]
fn a_machine_with_no_code_can_be_busy() -> Result<(), Error> {
    let mut machine = Fixture::default().machine(Engine::Lazy);
    let x = machine.fresh("x", None)?;
    let identity = machine.abstraction(x, x)?;
    for _ in 0..2_000 {
        let applied = machine.apply(identity, &[x])?;
        let forced = machine.force(applied, Unfold::Definitions)?;
        assert!(machine.compare(forced, x)?);
    }
    Ok(())
}

/// Alone, the prefix `f a b c` comes to `f c`, which has no weak head form.
#[test]
fn a_shared_prefix_is_not_reduced_past_its_first_rewrite() {
    let mut fixture = Fixture::with("f");
    fixture.rule("x y", "f x y", "f").unwrap();
    fixture.rule("x", "f x", OMEGA).unwrap();
    for &tier in Tier::ALL {
        let mut machine = fuelled(&fixture.signature, tier, 10_000);
        let [prefix, last] = ["f a b c", "d"].map(|text| fixture.value(&mut machine, text));
        let whole = machine.apply(prefix, &[last]).unwrap();
        fixture.assert_reads_back(&mut machine, whole, "f");
    }
}
