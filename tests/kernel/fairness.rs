//! A cheap difference or a cheap proof is found, whatever costly or endless pair stands before it.

use lamrho::{Engine, Limits, Machine, Tier, Unfold};

use crate::fixture::{ENGINES, Fixture, Outcome, limited};
use crate::harness::tuning;

/// Two terms that never end, and are not the same.
const ENDLESS: [&str; 2] = [r"((\x.x x) (\x.x x))", r"((\x.x x) (\x.(\y.y) x x))"];

/// Compares a template with itself, in which `#` is endless and `?` is what `ends` gives.
#[track_caller]
fn verdict(fixture: &mut Fixture, machine: &mut Machine, template: &str, ends: [&str; 2]) -> bool {
    let [left, right] =
        [0, 1].map(|side| template.replace('#', ENDLESS[side]).replace('?', ends[side]));
    machine.set_limits(Limits::new().fuel(20_000_000).memory(64 << 20));
    fixture.convertible(machine, &left, &right).expect(template)
}

const STREAM: &str = r"((\x.x x) (\x.s a (x x)))";
const TREE: &str = r"((\x.x x) (\x.n (x x) (\y.x x)))";

#[test]
fn a_difference_is_found_wherever_it_waits() {
    let mut fixture = Fixture::with("d spin");
    fixture.define("d", r"\x y.c x y");
    fixture.rule("X", "spin X", "spin (s X)").unwrap();
    let many = " #".repeat(200);
    for template in [
        "c # ?".into(),
        format!("c{many} ?{many}"),
        format!("{}?{}", "c # (".repeat(200), ")".repeat(200)),
        format!("c {STREAM} ? {STREAM}"),
        format!("c {TREE} (c # (c {TREE} ? {TREE})) {TREE}"),
        format!(r"c {TREE} (4 10 (\x.x) ?)"),
        r"c # (30000 s ?)".into(),
        r"c # (\x.d # (d # ?))".into(),
        "c (spin ?) ?".into(),
    ] {
        for with_hook in [false, true] {
            let mut machine = fixture.machine(Engine::Lazy);
            if with_hook {
                machine.set_hook(|_, _, _| Ok(false));
            }
            assert!(!verdict(&mut fixture, &mut machine, &template, ["yes", "no"]));
        }
    }
}

#[test]
fn every_engine_finds_it() {
    let mut fixture = Fixture::default();
    for engine in ENGINES {
        let mut machine = fixture.machine(engine);
        assert!(!verdict(&mut fixture, &mut machine, r"c (\x.#) (\x.c (\y.#) ?)", ["yes", "no"]));
    }
}

#[test]
fn a_proof_by_arguments_is_found_behind_many_endless_ones() {
    let mut fixture = Fixture::with("K loop");
    fixture.define("K", r"\x y.x");
    fixture.define("loop", r"\n.loop (s n)");
    let template = format!("{}loop ?{}", "K (".repeat(50), ") #".repeat(50));
    let mut machine = fixture.machine(Engine::Lazy);
    assert!(verdict(&mut fixture, &mut machine, &template, ["a", r"(3 10 (\x.x) a)"]));
}

#[test]
fn an_endless_callback_hides_no_difference() {
    let mut fixture = Fixture::with("strict");
    let strict = |machine: &mut Machine, arguments: &[_]| {
        machine.force(arguments[0], Unfold::Definitions).map(Some)
    };
    fixture.signature.define_host(fixture.constant("strict"), 1, strict).unwrap();
    let mut machine = fixture.machine(Engine::Lazy);
    assert!(!verdict(&mut fixture, &mut machine, "c (strict (strict #)) ?", ["yes", "no"]));
}

#[test]
fn probes_keep_none_of_what_they_have_compared() {
    let mut fixture = Fixture::default();
    let mut machine = fixture.machine(Engine::Lazy);
    machine.set_limits(Limits::new().memory(4 << 20));
    let [left, right] = ["6 10", "3 100"]
        .map(|numeral| format!("c ({numeral} s z) ({numeral} t z) ({numeral} u z)"));
    assert!(fixture.convertible(&mut machine, &left, &right).unwrap());
}

#[test]
fn one_unfolding_is_found_beside_a_costly_reduction() -> Outcome {
    let mut fixture = Fixture::with("count done w id slow a");
    fixture.rule("", "count #0", "done")?;
    fixture.rule("n", "count (#succ n)", "count n")?;
    fixture.define("w", "count #1000000000");
    fixture.define("id", r"\x.x");
    fixture.define("slow", r"\x.10 10 (\y.y) x");
    for (left, right) in [("w", "count #1000000000"), ("id (slow a)", "slow a")] {
        assert!(fixture.convertible(&mut limited(&fixture.signature), left, right)?);
        assert!(fixture.convertible(&mut limited(&fixture.signature), right, left)?);
    }
    Ok(())
}

#[test]
fn an_error_does_not_hide_a_cheap_difference() -> Outcome {
    let mut fixture = Fixture::with("c yes no");
    let mut machine = limited(&fixture.signature);
    assert!(!fixture.convertible(&mut machine, r"c (30 (\n.#mul n n) #2) yes", "c #0 no")?);
    Ok(())
}

/// A long computation `after n`, and two costly ones for it to return.
fn long_computation(result: &str) -> Fixture {
    let mut fixture = Fixture::with("down c a slow wait after until box both first");
    fixture.rule("k", "down #0 k", "k").unwrap();
    fixture.rule("n k", "down (#succ n) k", "down n k").unwrap();
    fixture.rule("x y", "first (c x y)", "x").unwrap();
    fixture.define("slow", ENDLESS[0]);
    fixture.define("wait", r"\x. down #1000000000000 x");
    fixture.define("box", r"\k. c (k a)");
    fixture.rule("", "after #0", result).unwrap();
    fixture.rule("n", "after (#succ n)", "after n").unwrap();
    fixture
}

#[test]
fn a_costly_part_is_compared_folded_behind_a_variable_or_a_rule() {
    for (result, expected) in [
        ("box wait", "c (wait a)"),
        (r"box (\x. wait x)", "c (wait a)"),
        (r"(\w. c (w a)) wait", "c (wait a)"),
        (r"(\w. c (w a)) (\x. wait x)", "c (wait a)"),
        ("c (first (c slow a))", "c slow"),
    ] {
        for &tier in Tier::ALL {
            let mut fixture = long_computation(result);
            let mut machine = Machine::with_options(&fixture.signature, tuning::hot().tier(tier));
            machine.set_limits(Limits::new().fuel(2_000_000));
            let verdict = fixture.convertible(&mut machine, "after #10000", expected);
            assert!(matches!(verdict, Ok(true)), "{result} on {tier:?}: {verdict:?}");
        }
    }
}

#[test]
fn a_costly_part_is_compared_folded_when_a_rule_picks_it_out() {
    for &tier in Tier::ALL {
        let mut fixture = long_computation("a");
        fixture.define("both", "c (slow a) a");
        let mut machine = Machine::with_options(&fixture.signature, tuning::hot().tier(tier));
        machine.set_limits(Limits::new().fuel(500_000));
        let verdict = fixture.convertible(&mut machine, "down #10000 (first both)", "slow a");
        assert!(matches!(verdict, Ok(true)), "{tier:?}: {verdict:?}");
    }
}

#[test]
fn what_a_long_computation_returns_is_still_compared_folded() {
    let parts = [
        "slow",
        "#pow #2 #1000000000000",
        "down #1000000000000 a",
        "wait a",
        "wait (wait slow)",
        r"\x. x (wait x)",
        "wait",
    ];
    for (part, &tier) in
        parts.iter().flat_map(|part| Tier::ALL.iter().map(move |tier| (part, tier)))
    {
        let mut fixture = long_computation(&format!("c ({part})"));
        fixture.define("until", &format!(r"\n. #eq n #0 (\k. k ({part})) (until (#pred n))"));
        let mut machine = Machine::with_options(&fixture.signature, tuning::hot().tier(tier));
        machine.set_limits(Limits::new().fuel(2_000_000));
        for (left, right) in [("after #10000", "c"), ("until #10000", r"\k. k")] {
            let verdict = fixture.convertible(&mut machine, left, &format!("{right} ({part})"));
            assert!(matches!(verdict, Ok(true)), "{left} with {part} on {tier:?}: {verdict:?}");
        }
    }
}

/// Equal arguments, which take several turns to compare.
const SLOWLY_EQUAL: [&str; 2] = ["a", r"(5 10 (\x.x) a)"];

#[test]
fn arguments_get_more_turns_beside_an_endless_reduction() {
    let mut fixture = Fixture::with("d");
    fixture.define("d", &format!(r"\x.{} x", ENDLESS[0]));
    let mut machine = fixture.machine(Engine::Lazy);
    assert!(verdict(&mut fixture, &mut machine, "d ?", SLOWLY_EQUAL));
}

#[test]
fn arguments_get_more_turns_beside_a_reduction_that_fails() -> Outcome {
    let mut fixture = Fixture::with("d");
    fixture.define("d", r"\x.#add (#pow #2 (#pow #2 #100)) x");
    let [quick, slow] = SLOWLY_EQUAL.map(|argument| format!("d {argument}"));
    assert!(fixture.convertible(&mut limited(&fixture.signature), &quick, &slow)?);
    assert!(fixture.convertible(&mut limited(&fixture.signature), &slow, &quick)?);
    Ok(())
}

#[test]
fn an_endless_callback_on_one_side_hides_no_difference() -> Outcome {
    let mut fixture = Fixture::with("strict");
    let strict = |machine: &mut Machine, arguments: &[_]| {
        machine.force(arguments[0], Unfold::Definitions).map(Some)
    };
    fixture.signature.define_host(fixture.constant("strict"), 1, strict)?;
    let left = format!("c (strict {}) yes", ENDLESS[0]);
    let mut machine = fixture.machine(Engine::Lazy);
    machine.set_limits(Limits::new().fuel(20_000_000));
    assert!(!fixture.convertible(&mut machine, &left, "c a no")?);
    Ok(())
}
