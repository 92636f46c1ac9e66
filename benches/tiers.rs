//! The native tier beside the optimised one, from work that is too short for machine code to work
//! that has long paid for it. Each run has a fresh machine, so writing and freeing code is counted.

mod common;

use std::time::Duration;

use common::{Bench, timed};
use lamrho::{Machine, Options, Tier, syntax};

/// Terms over the prelude. The work of each grows in step with the numeral `N`.
const KINDS: [(&str, &str); 5] = [
    ("numeral", "mul N 200"),
    ("parity", "even (mul N 50)"),
    ("subtract", r"N (\rest.isZero (sub 16 15) I rest) I"),
    ("lists", r"N (\rest.isZero (sum (reverse (range 20))) I rest) I"),
    ("scott", r"N (\rest.even (fromScott (toScott 20)) rest I) I"),
];
const LEAST_ROUNDS: usize = 21;
const LEAST_TIME: Duration = Duration::from_millis(30);

/// The time, and the size of the normal form.
fn run(text: &str, tier: Tier) -> (Duration, Option<u64>) {
    let mut bench = Bench::default();
    let (term, options) = (bench.parse(text), Options::new().tier(tier));
    let (time, normal) = timed(|| {
        Machine::with_options(&bench.signature, options).normalize(&mut bench.terms, term)
    });
    (time, bench.terms.checked_size(normal.expect("there is a normal form")))
}

/// The medians of the optimised tier's time, and of the native tier's time over it.
fn measure(text: &str) -> (Duration, f64) {
    let (mut times, mut ratios) = (Vec::new(), Vec::new());
    while times.len() < LEAST_ROUNDS || times.iter().sum::<Duration>() < LEAST_TIME {
        // Whichever comes second finds the caches warm, so each does once.
        let turns = [Tier::Optimized, Tier::Native, Tier::Native, Tier::Optimized];
        let runs = turns.map(|tier| run(text, tier));
        assert!(runs.iter().all(|run| run.1 == runs[0].1), "the tiers differ");
        let (optimized, native) = (runs[0].0 + runs[3].0, runs[1].0 + runs[2].0);
        times.push(optimized / 2);
        ratios.push(native.div_duration_f64(optimized));
    }
    times.sort();
    ratios.sort_by(f64::total_cmp);
    (times[times.len() / 2], ratios[ratios.len() / 2])
}

fn main() {
    println!("{:10}{:>8}{:>12}{:>24}", "", "N", "optimized", "native over optimized");
    for (name, text) in KINDS {
        for size in (0..14).map(|doublings| 1 << doublings) {
            let term = text.replace('N', &size.to_string());
            let (time, ratio) = measure(&format!("{}\n{term}", syntax::PRELUDE));
            println!("{name:10}{size:>8}{time:>12.2?}{ratio:>24.2}");
        }
    }
}
