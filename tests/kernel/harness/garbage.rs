//! Brings about a collection or a sweep, as a host's other work would.

use lamrho::{Machine, Natural, Terms, Unfold};

/// Makes garbage until there has been a collection.
pub fn collect(machine: &mut Machine) {
    let (before, mut bytes) = (machine.stats().collections, 1);
    while machine.stats().collections == before {
        let garbage = machine.natural(Natural::from_le_bytes(&vec![1; bytes]));
        machine.release(garbage.expect("there is room for it"));
        bytes = (2 * bytes).min(1 << 12);
    }
}

/// Asks throwaway queries, whose code a machine must sweep away in time. Each takes little fuel.
pub fn churn(machine: &mut Machine, queries: u64) {
    let mut terms = Terms::new();
    for number in 0..queries {
        terms.clear();
        let (x, number) = (terms.variable(0), terms.natural(number));
        let body = terms.apply_all(x, [number, x, x]);
        let function = terms.lambda("x", body);
        machine.scope(|machine| {
            let value = machine.evaluate(&terms, function, &[]).expect("it is small");
            let copy = machine.read_back(value, &[], Unfold::Definitions, &mut terms);
            assert!(terms.equal(copy.expect("it is normal"), function));
        });
    }
}
