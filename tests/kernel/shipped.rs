//! The differential checks under the thresholds that ship, which only long runs reach.
//!
//! These are meant for a release build, so `cargo test` passes over them.

use crate::fixture::setting;
use crate::harness::{Check, Report, check, tuning};
use crate::watchdog::Watchdog;

/// Runs a check on seeded bytes, with no threshold changed.
fn run(name: &str, check: Check, cases: u64, report: &mut Report) {
    let (first, watchdog) = (setting("LAMRHO_SEED", 0), Watchdog::new(300));
    let cases = setting("LAMRHO_CASES", cases);
    for seed in first..first + cases {
        watchdog.start_case();
        let _place = Place(name, seed);
        tuning::as_shipped(|| check(&tuning::bytes(seed, 4_000), report));
    }
}

/// Names a case if it fails.
struct Place<'a>(&'a str, u64);

impl Drop for Place<'_> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!("`{}` fails with LAMRHO_SEED={} LAMRHO_CASES=1", self.0, self.1);
        }
    }
}

#[track_caller]
fn assert_reached(report: &Report, events: &[&str]) {
    println!("{:?}", report.events());
    for event in events {
        let is_reached = report.events().iter().any(|(name, count)| name == event && *count > 0);
        assert!(is_reached, "no machine reached `{event}`");
    }
}

#[test]
#[ignore = "takes minutes in a debug build"]
fn long_programs_reach_native_code_a_minor_collection_and_a_sweep() {
    let mut report = Report::from_environment();
    run("long_programs", check::long_programs, 16, &mut report);
    assert_reached(&report, &["MinorCollection", "Sweep"]);
    if cfg!(native_code) && !cfg!(feature = "plain-only") {
        assert_reached(&report, &["Native"]);
    }
}

#[test]
#[ignore = "takes minutes in a debug build"]
fn the_short_checks_hold() {
    let checks: [(&str, Check, u64); 11] = [
        ("normalize", check::normalize, 3_000),
        ("by_value", check::by_value, 3_000),
        ("conversion", check::conversion, 1_500),
        ("patterns", check::patterns, 5_000),
        ("session", check::session, 1_500),
        ("laws", check::laws, 1_500),
        ("tiers", check::tiers, 20_000),
        ("rewriting", check::rewriting, 10_000),
        ("slices", check::slices, 5_000),
        ("numerals", check::numerals, 5_000),
        ("programs", check::programs, 300),
    ];
    let mut report = Report::from_environment();
    for (name, check, cases) in checks {
        run(name, check, cases, &mut report);
    }
    assert_reached(&report, &["Collection", "Sweep"]);
}
