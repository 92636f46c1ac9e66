//! The differential checks on seeded random bytes.

use std::cell::{Cell, RefCell};
use std::panic;
use std::sync::Once;

use proptest::collection::vec;
use proptest::prelude::{Strategy, any};
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed, TestError, TestRunner};

use crate::fixture::setting;
use crate::harness::{Check, Report, check, tuning};
use crate::watchdog::Watchdog;

/// Does some work without printing its panics, of which shrinking causes thousands.
fn quietly<T>(work: impl FnOnce() -> T) -> T {
    thread_local!(static QUIET: Cell<bool> = const { Cell::new(false) });
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let print = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            if !QUIET.get() {
                print(info);
            }
        }));
    });
    QUIET.set(true);
    let result = work();
    QUIET.set(false);
    result
}

/// Runs a check on `cases` inputs, and traces the smallest that fails.
///
/// `floors` guards against dull generators: it gives events that must happen at least so many
/// times in a hundred cases.
fn hold(
    check: Check,
    cases: u32,
    inputs: impl Strategy<Value = Vec<u8>>,
    floors: &[(&str, usize)],
) {
    let cases = setting("LAMRHO_CASES", cases);
    let config = Config {
        cases,
        rng_seed: RngSeed::Fixed(setting("LAMRHO_SEED", 0)),
        failure_persistence: None,
        max_shrink_iters: 20_000,
        max_shrink_time: 10_000,
        ..Config::default()
    };
    let report = RefCell::new(Report::from_environment());
    let watchdog = Watchdog::new(60);
    let outcome = quietly(|| {
        TestRunner::new(config).run(&inputs, |bytes| {
            watchdog.start_case();
            check(&bytes, &mut report.borrow_mut());
            Ok(())
        })
    });
    if let Err(TestError::Fail(_, bytes)) = &outcome {
        eprintln!("\nThe smallest failing case:");
        check(bytes, &mut Report::new(true));
    }
    outcome.unwrap();
    let report = report.into_inner();
    println!("in {cases} cases: {:#?}", report.counts());
    for (event, floor) in floors {
        let count = report.counts()[event];
        assert!(100 * count >= floor * cases as usize, "`{event}` only {count} times");
    }
}

fn bytes(length: usize) -> impl Strategy<Value = Vec<u8>> {
    vec(any::<u8>(), length)
}

/// Bytes from a seed, which are quicker to make. They shrink by getting shorter.
fn seeded_bytes(length: usize) -> impl Strategy<Value = Vec<u8>> {
    (any::<u64>(), 0..length * 8)
        .prop_map(move |(seed, most)| tuning::bytes(seed, most.min(length)))
}

#[test]
fn the_tiers_agree() {
    let hot = if cfg!(feature = "plain-only") { 0 } else { 55 };
    let native = if cfg!(native_code) { 30 } else { 0 };
    let floors = [("answered", 70), ("hot", hot), ("native", native), ("viewed a long spine", 5)];
    hold(check::tiers, 10_000, seeded_bytes(512), &floors);
}

#[test]
fn the_graph_agrees_with_the_oracle() {
    let floors = [
        ("normalised", 100),
        ("equal", 30),
        ("different", 50),
        ("instantiated", 30),
        ("stopped", 10),
        ("helped", 10),
    ];
    hold(check::graph, 1_000, seeded_bytes(2_000), &floors);
}

#[test]
fn conversion_keeps_its_laws() {
    let floors = [("equal", 100), ("different", 100), ("chained", 30), ("closed", 100)];
    hold(check::laws, 500, bytes(2_000), &floors);
}

#[test]
fn binders_and_callbacks_agree_with_the_oracle() {
    let floors = [("equal", 10), ("equal by the hook", 3), ("different", 10)];
    hold(check::patterns, 2_000, seeded_bytes(512), &floors);
}

#[test]
fn rules_that_overlap_survive_collections_hooks_and_panics() {
    let floors = [
        ("rules agree", 300),
        ("the first rule wins", 100),
        ("equal", 20),
        ("different", 70),
        ("stopped", 10),
        ("grew under values", 50),
        ("a callback set the hook", 20),
        ("a callback panicked", 4),
        ("a destructor panicked", 30),
    ];
    hold(check::rewriting, 300, seeded_bytes(1_500), &floors);
}

#[test]
fn a_run_in_slices_ends_whatever_calls_back() {
    hold(check::slices, 300, seeded_bytes(128), &[("called back across slices", 12)]);
}

#[test]
fn counting_agrees_with_the_oracle_or_stops() {
    hold(check::numerals, 500, seeded_bytes(128), &[("counted", 40), ("stopped", 15)]);
}

#[test]
fn names_comparisons_and_tiers_cost_about_the_same() {
    hold(check::costs, 16, seeded_bytes(1_000), &[("typed", 15), ("from the prelude", 15)]);
}

#[test]
fn typed_programs_agree_with_a_direct_evaluator() {
    hold(check::programs, 50, seeded_bytes(1_000), &[("stopped", 100)]);
}

#[test]
#[cfg(not(feature = "plain-only"))]
fn the_generators_reach_every_fallback() {
    let mut report = Report::default();
    let checks: [(Check, u64); 6] = [
        (check::patterns, 500),
        (check::tiers, 2_000),
        (check::laws, 200),
        (check::conversion, 100),
        (check::session, 300),
        (check::by_value, 100),
    ];
    for (check, cases) in checks {
        (0..cases).for_each(|seed| check(&tuning::bytes(seed, 3_000), &mut report));
    }
    println!("{:?}", report.events());
    let is_built = |event: &str| cfg!(native_code) || !event.starts_with("Native");
    // Only `exec` releases definitions, and `tests/streams` generates its programs.
    let is_due = |event: &str| is_built(event) && event != "DefinitionsReleased";
    let missed: Vec<_> =
        report.events().iter().filter(|&&(event, count)| count == 0 && is_due(event)).collect();
    assert!(!report.events().is_empty() && missed.is_empty(), "never reached: {missed:?}");
}

#[test]
fn lazy_and_kn_agree_with_normal_order() {
    let floors = [
        ("answered after 10 betas", 50),
        ("answered after 200 betas", 3),
        ("answered with 20 nodes", 20),
        ("unfolded", 12),
        ("rewrote", 10),
        ("diverged", 3),
    ];
    hold(check::normalize, 1_000, bytes(1_500), &floors);
}

#[test]
fn cek_agrees_with_call_by_value() {
    let floors = [
        ("answered after 10 betas", 50),
        ("answered after 200 betas", 6),
        ("rewrote", 20),
        ("went wrong", 2),
    ];
    hold(check::by_value, 1_000, bytes(1_200), &floors);
}

#[test]
fn conversion_agrees_with_normal_forms_in_any_order() {
    let floors = [("equal", 100), ("different", 100), ("equal by eta", 4), ("matched a rule", 30)];
    hold(check::conversion, 500, bytes(2_000), &floors);
}

#[test]
fn the_host_interface_agrees_with_the_oracle() {
    let floors = [
        ("stopped", 100),
        ("read back", 200),
        ("read back folded", 30),
        ("quoted", 30),
        ("viewed a spine", 30),
        ("equal", 10),
        ("different", 30),
        ("abstracted", 100),
        ("grew the signature", 100),
    ];
    hold(check::session, 500, bytes(4_000), &floors);
}

#[test]
fn what_the_readers_take_prints_and_reads_back() {
    let pieces = r#"x| x| y|é| 0| 1|01|\x.|\x.|λ|\|(|)|(x y)|let x = y in |d = x;|\(x:y).|#7|#add|^1|"a b"|@0|--|;"#;
    let pieces: Vec<_> = pieces.split('|').chain(["\r\n", "\0"]).collect();
    let texts = vec(select(pieces), 1..8).prop_map(|pieces| pieces.concat().into_bytes());
    hold(check::readers, 3_000, texts, &[("read", 15)]);
}
