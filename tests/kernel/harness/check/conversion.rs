//! Conversion against comparing the oracle's normal forms.

use lamrho::{Engine, Error, Machine, Stop, Term};

use super::ORACLE_FUEL;
use crate::harness::dice::Dice;
use crate::harness::generate::{Features, Generator, Rules};
use crate::harness::report::text;
use crate::harness::{Report, judge, tuning};

struct Query {
    sides: [Term; 2],
    /// The oracle's verdict, unless it was stopped.
    verdict: Option<bool>,
    reductions: u64,
}

/// A batch of comparisons: each alone, and then shuffled on one machine, with stops among them.
pub fn conversion(bytes: &[u8], report: &mut Report) {
    let mut dice = Dice::new(bytes);
    let features = Features::confluent(&mut dice);
    let options = tuning::any_tier(&mut dice).eta(features.eta);
    report.trace(format_args!("{features:?} {options:?}"));
    let mut generator = Generator::new(dice, features);
    while generator.grow(report) {}
    let pairs = pairs(&mut generator);
    let queries: Vec<_> = pairs.into_iter().map(|pair| ask(&generator, pair, report)).collect();

    let options = || options.clone();
    let machine = |options| Machine::with_options(&generator.signature, options);
    let mut is_small = true;
    for query in &queries {
        report.trace(format_args!("a fresh machine"));
        let mut fresh = machine(options());
        query.hold(&mut fresh, &generator, None, report);
        is_small &= query.verdict.is_some() && fresh.stats().reductions() < 300;
        // Call by name repeats no more work than the oracle does.
        if features.rules == Rules::None && !features.natives {
            report.trace(format_args!("a fresh kn machine"));
            query.hold(&mut machine(options().engine(Engine::Kn)), &generator, None, report);
        }
    }

    let collect_always = is_small && generator.dice.one_in(2);
    report.trace(format_args!("one machine from here on, collect_always {collect_always}"));
    let mut machine =
        Machine::with_options(&generator.signature, options().collect_always(collect_always));
    for _ in 0..2 * queries.len() {
        let query = &queries[generator.dice.below(queries.len())];
        let most = generator.dice.pick(&[4, 30, query.reductions as usize]);
        let fuel = (!generator.dice.one_in(3)).then(|| generator.dice.between(0, most) as u64);
        query.hold(&mut machine, &generator, fuel, report);
    }
    for query in queries.iter().rev() {
        query.hold(&mut machine, &generator, None, report);
    }
    report.count_events(&machine);
}

/// Pairs from a family of related terms, so that their comparisons meet the same subproblems.
fn pairs(generator: &mut Generator<'_>) -> Vec<[Term; 2]> {
    let of = generator.query_type();
    let twins = generator.twins(&of, 14);
    let mut family = twins.to_vec();
    let mut oracle = judge::oracle(&generator.signature, generator.features.eta, ORACLE_FUEL);
    let normal = oracle.normalize(&mut generator.terms, twins[0]).ok();
    if let Some(normal) = normal.filter(|&normal| generator.terms.size(normal) < 5_000.into()) {
        family.extend([normal, generator.near_miss(normal)]);
    }
    family.push(generator.query(&of, 6));

    let mut pairs = vec![twins];
    for _ in 0..generator.dice.between(1, 4) {
        let first = generator.dice.below(family.len());
        let second = (first + generator.dice.between(1, family.len() - 1)) % family.len();
        pairs.push([family[first], family[second]]);
    }
    // The same pair twice and at two depths, and then another: a verdict is used after it is kept.
    let (repeated, last) = (generator.dice.pick(&pairs), generator.dice.pick(&pairs));
    pairs.push([0, 1].map(|side| generator.record(repeated[side], last[side])));
    pairs
}

fn ask(generator: &Generator<'_>, sides: [Term; 2], report: &mut Report) -> Query {
    let Generator { signature, terms, features, .. } = generator;
    let mut oracle = judge::oracle(signature, features.eta, ORACLE_FUEL);
    let verdict = oracle.convertible(terms, sides[0], sides[1]).ok();
    let stats = oracle.stats();
    let is_trivial = terms.equal(sides[0], sides[1]);
    let without_eta = || oracle.eta(false).convertible(terms, sides[0], sides[1]).ok();
    report.count("equal", verdict == Some(true) && !is_trivial);
    report.count("different", verdict == Some(false));
    report.count("undecided", verdict.is_none());
    report.count(
        "equal by eta",
        features.eta && verdict == Some(true) && without_eta() == Some(false),
    );
    report.count("unfolded", verdict.is_some() && stats.unfoldings > 0);
    report.count("matched a rule", verdict.is_some() && stats.rewrites > 0 && !features.natives);
    Query { sides, verdict, reductions: stats.reductions() }
}

impl Query {
    /// Compares, with enough fuel unless some is given. Only too little fuel excuses a stop.
    fn hold(
        &self,
        machine: &mut Machine,
        generator: &Generator<'_>,
        fuel: Option<u64>,
        report: &Report,
    ) {
        let Generator { signature, terms, .. } = generator;
        let [left, right] = self.sides;
        let enough =
            self.verdict.map_or(self.reductions, |_| judge::fuel_to_compare(self.reductions));
        report.show("compare", terms, left, signature);
        report.show("   with", terms, right, signature);
        report.trace(format_args!("   fuel: {}", fuel.unwrap_or(enough)));
        machine.set_limits(judge::limits(fuel.unwrap_or(enough)));
        match (self.verdict, machine.convertible(terms, left, right)) {
            (Some(expected), Ok(found)) if expected == found => {}
            (None, Ok(_) | Err(Error::Stopped(_))) => {}
            (_, Err(Error::Stopped(Stop::Fuel))) if fuel.is_some() => {}
            (expected, found) => panic!(
                "the oracle says {expected:?} and the machine {found:?} for\n{}\n{}",
                text(terms, left, signature),
                text(terms, right, signature)
            ),
        }
    }
}
