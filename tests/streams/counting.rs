//! The counter against normal forms, and compact numerals against written ones.

use lamrho::syntax::{self, PRELUDE, Reader, encoding};
use lamrho::{Engine, Error, Limits, Machine, Natural, Node, Options, Signature, Stop, Terms};

use crate::dice::Dice;
use crate::tuning;

/// Mostly arithmetic, and now and then something that is nearly a numeral.
fn expression(dice: &mut Dice<'_>, depth: usize) -> String {
    if depth == 0 {
        return dice.below(5).to_string();
    }
    let usual = [
        "add A B",
        "mul A B",
        "sub A B",
        "succ A",
        "pred A",
        "pow A 2",
        r"\s.A (B s)",
        r"\s.I (\z.A s z)",
    ];
    let odd = [
        r"\s z.A s s",
        r"\s z.A z z",
        r"\s z.A s (s z z)",
        r"\s z.A s free",
        r"\s z y.A s z",
        r"\s.s",
        r"\s z.A (\x.s s x) z",
        r"\s z.A s (\x.z)",
        r"\(s:T).\z.A s z",
        r"\s.\(z:T).A s z",
        "#5",
        r"\s z.A s omega",
        r"\s z.s (A s ^0)",
        "A B",
    ];
    let form = if dice.one_in(6) { dice.pick(&odd) } else { dice.pick(&usual) };
    let [first, second] = [(); 2].map(|()| format!("({})", expression(dice, depth - 1)));
    form.replace('A', &first).replace('B', &second)
}

#[test]
fn counting_agrees_with_normalizing() {
    let signature = Signature::new();
    syntax::load(PRELUDE, &signature).unwrap();
    let (mut numbers, mut others) = (0, 0);
    for seed in 0..400 {
        let text = expression(&mut Dice::new(&tuning::bytes(!seed, 256)), 1 + seed as usize % 3);
        let mut terms = Terms::new();
        let term = syntax::parse(&text, &signature, &mut terms).unwrap();
        for engine in [Engine::Lazy, Engine::Kn, Engine::Cek] {
            let machine = |options: Options, fuel| {
                let mut machine = Machine::with_options(&signature, options.engine(engine));
                machine.set_limits(Limits::new().fuel(fuel));
                machine
            };
            let mut reference = machine(Options::new(), 5000);
            let Ok(normal) = reference.normalize(&mut terms, term) else {
                let count = machine(Options::new(), 2500).count(&terms, term);
                assert!(!matches!(count, Ok(Some(_))), "{engine:?} {text}");
                continue;
            };
            let expected = match terms.node(normal) {
                Node::Natural(number) => Some(number.clone()),
                _ if syntax::display(&terms, normal, &signature).to_string().contains(':') => None,
                _ => encoding::decode_numeral(&terms, normal).map(Natural::from),
            };
            let mut counter = machine(tuning::from_seed(seed), 1 << 20);
            assert_eq!(counter.count(&terms, term).unwrap(), expected, "{seed} {engine:?} {text}");
            *if expected.is_some() { &mut numbers } else { &mut others } += 1;
            if engine == Engine::Lazy {
                continue;
            }
            if expected.is_none() {
                counter.reset_stats();
                counter.normalize(&mut terms, term).unwrap();
            }
            let counts = |machine: &Machine| (machine.stats().beta, machine.stats().unfoldings);
            assert_eq!(counts(&counter), counts(&reference), "{seed} {engine:?} {text}");
            let needed = reference.stats().reductions();
            if expected.is_some() && needed > 0 {
                assert_eq!(machine(Options::new(), needed).count(&terms, term).unwrap(), expected);
                let short = machine(Options::new(), needed - 1).count(&terms, term);
                assert!(matches!(short, Err(Error::Stopped(Stop::Fuel))), "{engine:?} {text}");
            }
        }
    }
    assert!(numbers > 500 && others > 100, "{numbers} {others}");
}

#[test]
fn a_numeral_may_be_larger_than_memory() {
    let (signature, mut terms) = (Signature::new(), Terms::new());
    let term = syntax::parse("6 10", &signature, &mut terms).unwrap();
    for engine in [Engine::Lazy, Engine::Kn] {
        let mut machine = Machine::with_options(&signature, Options::new().engine(engine));
        machine.set_limits(Limits::new().memory(2 << 20));
        assert_eq!(machine.count(&terms, term).unwrap(), Some(1_000_000.into()));
    }
}

#[test]
fn a_compact_numeral_has_the_same_normal_form() {
    let signature = Signature::new();
    for number in (0..70).chain([1023, 1024, 1025, 1057, 32_767, 32_768, 40_001]) {
        for text in [format!("{number}"), format!(r"\x f.{number} (f x)")] {
            let [compact, written] = [0, u64::MAX].map(|longest| {
                let mut terms = Terms::new();
                let term =
                    Reader::new(&signature).compact_numerals(longest).term(&text, &mut terms);
                let normal = Machine::new(&signature).normalize(&mut terms, term.unwrap()).unwrap();
                syntax::display(&terms, normal, &signature).to_string()
            });
            assert!(compact == written, "{text}");
        }
    }
}
