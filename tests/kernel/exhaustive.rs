//! Every term up to a size, on every machine.

use lamrho::{Engine, Machine, Signature, Term, Terms};

use crate::fixture::setting;
use crate::harness::judge::{self, Expected, Task};
use crate::harness::tuning;

/// Each term may use the loose indices below this.
const LOOSE: usize = 2;

const FUEL: u64 = 60;

/// So many terms in a row run on the same machines, which then draw another tier and tuning.
const TERMS_PER_TUNING: u64 = 8;

const TASKS: [Task; 4] = [
    Task::Normalize(Engine::Lazy),
    Task::Normalize(Engine::Kn),
    Task::Normalize(Engine::Cek),
    Task::Run,
];

/// Numbers the terms: `counts[size][scope]` is how many have that many nodes and indices in scope.
struct Census {
    counts: Vec<Vec<u64>>,
}

impl Census {
    fn new(largest: usize) -> Self {
        let mut counts: Vec<Vec<u64>> = vec![Vec::new()];
        for size in 1..=largest {
            let count = |scope: usize| {
                if size == 1 {
                    return scope as u64;
                }
                let split = |left: usize| counts[left][scope] * counts[size - 1 - left][scope];
                counts[size - 1][scope + 1] + (1..size - 1).map(split).sum::<u64>()
            };
            counts.push((0..=LOOSE + largest - size).map(count).collect());
        }
        Self { counts }
    }

    fn term(&self, terms: &mut Terms, size: usize, scope: usize, mut number: u64) -> Term {
        if size == 1 {
            return terms.variable(number as u32);
        }
        for left in 1..size - 1 {
            let right = size - 1 - left;
            let arguments = self.counts[right][scope];
            match number.checked_sub(self.counts[left][scope] * arguments) {
                Some(rest) => number = rest,
                None => {
                    let function = self.term(terms, left, scope, number / arguments);
                    let argument = self.term(terms, right, scope, number % arguments);
                    return terms.apply(function, argument);
                }
            }
        }
        let body = self.term(terms, size - 1, scope + 1, number);
        terms.lambda(["x", "y", "z"][scope % 3], body)
    }
}

#[test]
fn the_census_lists_each_term_once() {
    let census = Census::new(6);
    // `\x.x`; `\x y.x` and `\x y.y`; three with three lambdas and `\x.x x`.
    assert_eq!([2, 3, 4].map(|size| census.counts[size][0]), [1, 2, 4]);
    let mut terms = Terms::new();
    let all: Vec<_> = (0..census.counts[6][LOOSE])
        .map(|number| census.term(&mut terms, 6, LOOSE, number))
        .collect();
    for (position, &term) in all.iter().enumerate() {
        assert!(terms.size(term) == 6.into() && terms.loose_depth(term) <= LOOSE as u32);
        assert!(all[..position].iter().all(|&earlier| !terms.equal(earlier, term)));
    }
}

#[test]
fn every_small_term_agrees_with_the_oracle() {
    let largest = setting("LAMRHO_SIZE", 9);
    let census = Census::new(largest);
    let signature = Signature::new();
    let draw = |seed| {
        let machine = |options| Machine::with_options(&signature, options);
        let options = tuning::from_seed(seed);
        let machines = TASKS.map(|task| machine(options.clone().engine(task.engine())));
        (machines, [false, true].map(|eta| (eta, machine(options.clone().eta(eta)))))
    };
    let (mut machines, mut comparers) = draw(0);
    let mut terms = Terms::new();
    let mut checked = 0_u64;
    for size in 1..=largest {
        for number in 0..census.counts[size][LOOSE] {
            if checked.is_multiple_of(TERMS_PER_TUNING) {
                (machines, comparers) = draw(checked);
            }
            terms.clear();
            let term = census.term(&mut terms, size, LOOSE, number);
            for (task, machine) in TASKS.into_iter().zip(&mut machines) {
                let oracle = judge::oracle(&signature, false, FUEL);
                Expected::new(oracle, task, &mut terms, term).hold(task, machine, &mut terms, term);
            }
            // Neighbours differ in one place, which is often one that reduction discards.
            let neighbour = census.term(&mut terms, size, LOOSE, number.saturating_sub(1));
            for (eta, machine) in &mut comparers {
                let mut oracle = judge::oracle(&signature, *eta, FUEL);
                let Ok(expected) = oracle.convertible(&terms, term, neighbour) else { continue };
                machine.set_limits(judge::limits(judge::fuel_to_compare(FUEL)));
                let found = machine.convertible(&terms, term, neighbour).ok();
                assert_eq!(found, Some(expected), "term {number} of size {size}, eta {eta}");
            }
            checked += 1;
        }
        println!("{checked} terms of at most {size} nodes");
    }
}
