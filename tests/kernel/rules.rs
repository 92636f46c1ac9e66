//! Rules and arithmetic, against answers worked out by hand, which the oracle must give too.

use lamrho::reference::Oracle;
use lamrho::{Engine, Machine};

use crate::fixture::{Fixture, OMEGA};
use crate::harness::judge;
use crate::harness::tuning;

#[track_caller]
fn assert_all(fixture: &mut Fixture, eta: bool, cases: &[(&str, &str)]) {
    for &(text, expected) in cases {
        let term = fixture.parse(text);
        let normal = Oracle::new(&fixture.signature).eta(eta).normalize(&mut fixture.terms, term);
        fixture.assert_is(normal.unwrap(), expected);
        for collect_always in [false, true] {
            let options = tuning::hot().eta(eta).collect_always(collect_always);
            let mut machine = Machine::with_options(&fixture.signature, options);
            machine.set_limits(judge::limits(10_000));
            fixture.assert_normalizes(&mut machine, text, expected);
        }
    }
}

#[test]
fn the_first_matching_rule_wins_and_forces_only_what_it_needs() {
    let mut fixture = Fixture::with("f z s");
    fixture.rule("X", "f z X", "first").unwrap();
    fixture.rule("X Y", "f (s X) Y", "Y").unwrap();
    fixture.rule("X", "f X z", "third").unwrap();
    let cases = [
        ("f z z", "first"),
        (&format!("f z ({OMEGA})"), "first"),
        (&format!(r"f (s ({OMEGA})) (\x.x) extra"), "extra"),
        (r"f s ((\x.x) z)", "third"),
        (r"f (s z z) ((\x.x) a)", "f (s z z) a"),
        ("f z", "f z"),
        (r"(\g.g a (g b)) (f (s z))", "a b"),
    ];
    assert_all(&mut fixture, false, &cases);
}

#[test]
fn an_argument_that_a_pattern_forces_stays_shared() {
    let mut fixture = Fixture::with("f c");
    fixture.rule("X", "f X c", "X").unwrap();
    let mut betas = |text| {
        let mut machine = fixture.machine(Engine::Lazy);
        fixture.assert_normalizes(&mut machine, text, "c");
        machine.stats().beta
    };
    let once = betas(r"(\x.f c x) (100 (\y.y) c)");
    assert!(betas(r"(\x.f (f x x) x) (100 (\y.y) c)") < once + 10);
}

#[test]
fn a_repeated_variable_matches_up_to_conversion() {
    let mut fixture = Fixture::with("same");
    fixture.rule("X", "same X X", "yes").unwrap();
    let eta_pair = r"same g (\x.g x)";
    assert_all(
        &mut fixture,
        false,
        &[("same (2 2) 4", "yes"), ("same 2 3", "same 2 3"), (eta_pair, eta_pair)],
    );
    assert_all(&mut fixture, true, &[(eta_pair, "yes")]);
}

#[test]
fn higher_order_patterns_respect_the_variables_they_bind() {
    let mut fixture = Fixture::with("diff sin flip");
    fixture.rule("C", r"diff (\x.C)", "zero").unwrap();
    fixture.rule("", r"diff (\x.x)", "one").unwrap();
    fixture.rule("F", r"diff (\x.sin (F x))", r"chain F (diff F)").unwrap();
    fixture.rule("F", r"flip (\x y.F y x)", "F").unwrap();
    let cases = [
        (r"\y.diff (\x.y)", r"\y.zero"),
        (r"diff (\x.(\y.a) x)", "zero"),
        (r"diff (\x.sin (sin x))", r"chain (\x.sin x) (chain (\x.x) one)"),
        (r"diff (\x.g x)", r"diff (\x.g x)"),
        (r"\z.flip (\x y.x z y)", r"\z y x.x z y"),
        ("diff sin", "diff sin"),
    ];
    assert_all(&mut fixture, false, &cases);
    assert_all(&mut fixture, true, &[("diff sin", r"chain (\x.x) one")]);
}

#[test]
fn a_successor_pattern_matches_numbers_and_stuck_successors() {
    let mut fixture = Fixture::with("half");
    fixture.rule("N", "half (#succ (#succ N))", "#succ (half N)").unwrap();
    fixture.rule("", "half #0", "#0").unwrap();
    let cases = [
        ("half #10", "#5"),
        ("half #3", "#succ (half #1)"),
        ("half (2 #succ n)", "#succ (half n)"),
    ];
    assert_all(&mut fixture, false, &cases);
}

#[test]
fn arithmetic_is_exact_where_machine_words_end() {
    let mut fixture = Fixture::default();
    let edges = [0, 1, 27, 28, 29, 30, 31, 32, 62, 63].map(|bits| 1_u128 << bits);
    let numbers: Vec<_> =
        edges.iter().flat_map(|&edge| [edge - 1, edge]).chain([(1 << 64) - 1]).collect();
    for engine in [Engine::Lazy, Engine::Cek] {
        let mut machine = fixture.machine(engine);
        for (&m, &n) in numbers.iter().flat_map(|m| numbers.iter().map(move |n| (m, n))) {
            let text = format!(
                r"(\m n.r (#succ m) (#pred m) (#add m n) (#sub m n) (#mul m n) (#div m n) (#mod m n)
                    (#eq m n #1 #0) (#lt m n #1 #0) (#le m n #1 #0)) #{m} #{n}"
            );
            let sums = [m + 1, m.saturating_sub(1), m + n, m.saturating_sub(n), m * n];
            let divisions = [m.checked_div(n).unwrap_or(0), m.checked_rem(n).unwrap_or(m)];
            let tests = [m == n, m < n, m <= n].map(u128::from);
            let results = sums.iter().chain(&divisions).chain(&tests);
            let expected: String = results.map(|result| format!(" #{result}")).collect();
            fixture.assert_normalizes(&mut machine, &text, &format!("r{expected}"));
        }
    }
}

#[test]
fn powers_divisors_and_bits_have_their_edge_cases() {
    let big = "(#pow #2 #100)";
    let cases = [
        (
            "r (#pow #0 #0) (#pow #0 #3) (#pow #3 #4) (#pow #2 #64)",
            "r #1 #0 #81 #18446744073709551616",
        ),
        (&format!("r (#pow #1 {big}) (#pow #0 {big}) (#pow {big} #0)"), "r #1 #0 #1"),
        (&format!("r (#gcd #0 #0) (#gcd #0 #7) (#gcd #12 #18) (#gcd {big} #24)"), "r #0 #7 #6 #8"),
        ("r (#and #12 #10) (#or #12 #10) (#xor #12 #10)", "r #8 #14 #6"),
        (&format!("r (#and {big} #7) (#xor {big} {big}) (#shr (#or {big} #1) #99)"), "r #0 #0 #2"),
        (
            &format!("r (#shl #1 #63) (#shl #0 {big}) (#shr #5 #64) (#shr {big} {big})"),
            "r #9223372036854775808 #0 #0 #0",
        ),
        (
            &format!("r (#log2 #0) (#log2 #1) (#log2 #9) (#log2 {big}) (#log2 (#shl #3 #63))"),
            "r #0 #0 #3 #100 #64",
        ),
    ];
    assert_all(&mut Fixture::default(), false, &cases);
}

#[test]
fn arithmetic_is_stuck_on_open_arguments() {
    let cases = [
        ("#add x (#succ #1)", "#add x #2"),
        (r"#mul #0 (\x.x)", r"#mul #0 (\x.x)"),
        ("#add (#pred #1)", "#add #0"),
        ("#succ #1 (#succ #2)", "#2 #3"),
    ];
    assert_all(&mut Fixture::default(), false, &cases);
}
