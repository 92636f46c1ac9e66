//! Church numerals, finite and endless, whose equal subterms are stored once.
//!
//! Sharing can tie an endless numeral into a cycle, which takes no reduction to go round. So a
//! machine must heed its limits even where it reduces nothing.

use std::collections::HashMap;

use lamrho::{Engine, Error, Machine, Node, Signature, Term, Terms, Unfold};

use crate::harness::dice::Dice;
use crate::harness::generate::{fill, parse};
use crate::harness::{Report, judge, tuning};

const FUEL: u64 = 200;

/// Bodies of `\f z.`. In an `@`, the variable `x` is a body too.
const SHAPES: [&str; 9] = [
    "f _",
    "f (f _)",
    "3 f _",
    r"2 (\x.@) _",
    r"(\x.@) _",
    r"(\u._) 70",
    "2 3 f _",
    "f _ _",
    r"(\g.(\w.g (w w)) (\w.g (w w))) (\x.@)",
];

/// `count`, `normalize` and `compare` give the oracle's answer. Where it has none, they return.
pub fn numerals(bytes: &[u8], report: &mut Report) {
    let mut dice = Dice::new(bytes);
    let options = tuning::any_tier(&mut dice).engine(Engine::Lazy);
    let depth = dice.between(1, 4);
    let [body] = body(&mut dice, depth, &["z"]);
    let text = format!(r"\f z.{body}");
    report.trace(format_args!("{options:?}\n{text}"));
    let (signature, mut terms) = (Signature::new(), Terms::new());
    let tree = parse(&text, &signature, &mut terms);
    let numeral = share(&mut terms, tree, &mut HashMap::new());

    let mut oracle = judge::oracle(&signature, false, FUEL);
    let normal = oracle.normalize(&mut terms, numeral).ok();
    let mut machine = Machine::with_options(&signature, options);
    let fuel = if normal.is_some() { judge::fuel_to_compare(FUEL) } else { FUEL };
    machine.set_limits(judge::limits(fuel));
    let count = machine.count(&terms, numeral);
    let verdict = machine.convertible(&terms, numeral, normal.unwrap_or(tree));
    report.count("counted", normal.is_some() && matches!(count, Ok(Some(_))));
    report.count("stopped", matches!(count, Err(Error::Stopped(_))));
    if let Some(normal) = normal {
        assert_eq!(count.expect("it ends"), applications(&terms, normal).map(Into::into));
        assert!(verdict.expect("it ends"), "it differs from its normal form");
        let value = machine.evaluate(&terms, numeral, &[]).expect("it is small");
        let found = machine.read_back(value, &[], Unfold::Definitions, &mut terms);
        assert!(terms.equal(found.expect("it ends"), normal), "normal forms differ");
    } else {
        assert!(!matches!(verdict, Ok(false)), "it differs from itself");
    }
    report.count_events(&machine);
}

fn body(dice: &mut Dice<'_>, depth: usize, leaves: &[&str]) -> [String; 1] {
    if depth == 0 {
        return [leaves[leaves.len() - 1 - dice.below(leaves.len().min(2))].into()];
    }
    if dice.one_in(4) {
        // The two lambdas differ in name alone, so their body has two parents.
        let [inside] = body(dice, depth - 1, &[leaves, &["w w"]].concat());
        return [format!(r"(\w.{inside}) (\v.{})", inside.replace('w', "v"))];
    }
    fill(dice.pick(&SHAPES), |is_bound| {
        let depth = dice.below(depth);
        body(dice, depth, &[leaves, if is_bound { &["x"] } else { &[] }].concat())
    })
}

/// The same term, with one node for equal subterms. A lambda's name tells it apart.
fn share(terms: &mut Terms, term: Term, known: &mut HashMap<(String, [Term; 2]), Term>) -> Term {
    match terms.node(term) {
        Node::Application(function, argument) => {
            let parts = [function, argument].map(|part| share(terms, part, known));
            *known.entry((String::new(), parts)).or_insert_with(|| terms.apply(parts[0], parts[1]))
        }
        Node::Lambda { name, body, .. } => {
            let (name, body) = (name.to_owned(), share(terms, body, known));
            *known.entry((name.clone(), [body; 2])).or_insert_with(|| terms.lambda(&name, body))
        }
        _ => term,
    }
}

/// The number that a normal form is as a Church numeral.
fn applications(terms: &Terms, normal: Term) -> Option<u64> {
    let Node::Lambda { body, .. } = terms.node(normal) else { return None };
    let Node::Lambda { mut body, .. } = terms.node(body) else { return None };
    let mut count = 0;
    while let Node::Application(function, argument) = terms.node(body) {
        if function != terms.variable(1) {
            return None;
        }
        (body, count) = (argument, count + 1);
    }
    (body == terms.variable(0)).then_some(count)
}
