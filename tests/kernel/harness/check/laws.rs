//! The laws of conversion. They need no oracle, so they hold with a hook too.

use lamrho::{Error, Machine, Node, Options, Term, Terms, Unfold, Value};

use super::patterns::are_among;
use crate::harness::dice::Dice;
use crate::harness::generate::{Features, Generator};
use crate::harness::{Report, judge, tuning};

const FUEL: u64 = 3_000;

/// A verdict, unless the comparison was stopped.
type Verdict = Option<bool>;

/// Symmetry and transitivity; a used machine agrees with a fresh one; forcing changes nothing; and
/// a closed term stays closed.
pub fn laws(bytes: &[u8], report: &mut Report) {
    let mut dice = Dice::new(bytes);
    let features = Features { open: false, loose: false, ..Features::confluent(&mut dice) };
    let options = tuning::any_tier(&mut dice).eta(features.eta);
    report.trace(format_args!("{features:?} {options:?}"));
    let mut generator = Generator::new(dice, features);
    let family = family(&mut generator);
    family
        .iter()
        .for_each(|&term| report.show("term", &generator.terms, term, &generator.signature));

    // This machine sees the terms before the signature is whole, and under another hook.
    let mut used = machine(&generator, options.clone());
    let terms = &generator.terms;
    let values: Vec<_> =
        family.iter().map(|&term| used.evaluate(terms, term, &[]).expect("it is small")).collect();
    while generator.grow(report) {
        disturb(&mut used, &values, &mut generator, report);
    }
    let alike = generator.nullary_constructors().filter(|_| generator.dice.one_in(2));
    if let Some(constants) = alike {
        report.trace(format_args!("a hook that equates two constructors"));
        used.set_hook(move |machine, left, right| are_among(machine, constants, [left, right]));
        (0..4).for_each(|_| disturb(&mut used, &values, &mut generator, report));
        report.trace(format_args!("a hook that equates nothing"));
        used.set_hook(|_, _, _| Ok(false));
    }

    let count = family.len();
    let mut verdicts = vec![vec![None; count]; count];
    for (left, right) in (0..count * count).map(|pair| (pair / count, pair % count)) {
        report.trace(format_args!("compare {left} with {right}"));
        let mut fresh = machine(&generator, options.clone());
        let cold = verdict(fresh.convertible(&generator.terms, family[left], family[right]));
        disturb(&mut used, &values, &mut generator, report);
        let warm = verdict(used.compare(values[left], values[right]));
        assert!(agree(cold, warm), "a fresh machine says {cold:?}, and a used one {warm:?}");
        verdicts[left][right] = cold.or(warm);
        assert!(agree(verdicts[left][right], verdicts[right][left]), "the order of sides matters");
        report.count("equal", left < right && cold == Some(true));
        report.count("different", left < right && cold == Some(false));
    }
    for (first, row) in verdicts.iter().enumerate() {
        for second in (0..count).filter(|&second| row[second] == Some(true)) {
            let are_alike = row.iter().zip(&verdicts[second]).all(|(&a, &b)| agree(a, b));
            assert!(are_alike, "{first} equals {second}, but a third term tells them apart");
            report.count("chained", first < second);
        }
    }
    report.count_events(&used);
}

fn machine(generator: &Generator<'_>, options: Options) -> Machine {
    let mut machine = Machine::with_options(&generator.signature, options);
    machine.set_limits(judge::limits(FUEL));
    machine
}

/// Two pairs of twins of one type.
fn family(generator: &mut Generator<'_>) -> Vec<Term> {
    let of = generator.query_type();
    [generator.twins(&of, 12), generator.twins(&of, 6)].concat()
}

fn verdict(result: Result<bool, Error>) -> Verdict {
    assert!(matches!(result, Ok(_) | Err(Error::Stopped(_))), "{result:?}");
    result.ok()
}

fn agree(first: Verdict, second: Verdict) -> bool {
    first.is_none() || second.is_none() || first == second
}

/// Evaluates some of a value, and checks that whatever is read from it is closed.
fn disturb(machine: &mut Machine, values: &[Value], case: &mut Generator<'_>, report: &mut Report) {
    let (position, how) = (case.dice.below(values.len()), case.dice.below(6));
    report.trace(format_args!("disturb {position} in way {how}"));
    let (value, terms) = (values[position], &mut case.terms);
    let read = match how {
        0 => return,
        1 => machine.compare(value, values[0]).and_then(|_| machine.quote(value, &[], terms)),
        2 => machine.read_back(value, &[], Unfold::Definitions, terms),
        3 => machine.read_back(value, &[], Unfold::Nothing, terms),
        _ => machine
            .force(value, if how == 4 { Unfold::Nothing } else { Unfold::Definitions })
            .and_then(|forced| machine.quote(forced, &[], terms)),
    };
    match read {
        Ok(term) if terms.checked_size(term).is_some_and(|size| size < 5_000) => {
            assert!(terms.loose_depth(term) == 0 && !has_new_name(terms, term), "it is not closed");
            report.count("closed", true);
        }
        Ok(_) | Err(Error::Stopped(_)) => {}
        Err(Error::Unsupported(why)) if why.contains("needs itself") => {}
        Err(error) => panic!("a closed value gives {error:?}"),
    }
}

/// Whether there is a free name, other than the one that marks where twins differ.
fn has_new_name(terms: &Terms, term: Term) -> bool {
    let mut pending = vec![term];
    while let Some(term) = pending.pop() {
        match terms.node(term) {
            Node::Free(name) if name != "replaced" => return true,
            Node::Application(function, argument) => pending.extend([function, argument]),
            Node::Lambda { domain, body, .. } => pending.extend(domain.into_iter().chain([body])),
            _ => {}
        }
    }
    false
}
