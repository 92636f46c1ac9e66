//! The generic reducer and its instances.

use lambda_calculus::{APP, CBN, CBV, HAP, HNO, HSP, NOR, Term as Model};
use lamrho::Branch;
use lamrho::reference::Strategy;
use lamrho::{Error, Stop};
use proptest::{prop_assert, prop_assert_eq, proptest};

use crate::fixture::Fixture;
use crate::forms::Form;
use crate::random::{FUEL, load, model_of, models, seeded};

fn named(name: &str) -> Strategy {
    Strategy::from_name(name).unwrap()
}

/// The result and the number of steps, or `None` if the fuel runs out.
fn reduce(model: &Model, strategy: Strategy) -> Option<(Model, usize)> {
    let (mut fixture, term) = load(model);
    match fixture.reduce(term, strategy) {
        Ok((result, stats)) => Some((model_of(&fixture.terms, result), stats.beta as usize)),
        Err(Error::Stopped(Stop::Fuel)) => None,
        Err(error) => panic!("{error}"),
    }
}

fn contract_at(mut term: &mut Model, path: &[Branch]) {
    for branch in path {
        term = match branch {
            Branch::Function => term.lhs_mut().unwrap(),
            Branch::Argument => term.rhs_mut().unwrap(),
            _ => term.unabs_mut().unwrap(),
        };
    }
    let (mut function, argument) = term.clone().unapp().unwrap();
    function.apply(&argument).unwrap();
    *term = function;
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn seven_agree_with_the_lambda_calculus_crate(model in models()) {
        let shared = ["no", "bn", "he", "hn", "ao", "bv", "ha"];
        for (name, order) in shared.into_iter().zip([NOR, CBN, HSP, HNO, APP, CBV, HAP]) {
            let mut theirs = model.clone();
            let steps = theirs.reduce(order, FUEL + 1);
            let expected = (steps <= FUEL).then_some((theirs, steps));
            prop_assert_eq!(reduce(&model, named(name)), expected, "{}", name);
        }
    }

    /// A strategy ends in its form, and takes no step from a term that has it.
    #[test]
    fn each_delivers_the_form_it_promises(model in models()) {
        for &strategy in Strategy::ALL {
            let (form, outcome) = (Form::promised_by(strategy), reduce(&model, strategy));
            prop_assert_eq!(matches!(outcome, Some((_, 0))), form.holds(&model), "{}", strategy);
            prop_assert!(outcome.is_none_or(|(result, _)| form.holds(&result)), "{}", strategy);
        }
    }

    #[test]
    fn each_step_contracts_the_redex_that_it_marks(model in models()) {
        for &strategy in Strategy::ALL {
            let (mut fixture, term) = load(&model);
            let mut expected = model.clone();
            for step in fixture.steps(term, strategy).map_while(Result::ok) {
                let term = step.term(&mut fixture.terms).unwrap();
                prop_assert_eq!(&model_of(&fixture.terms, term), &expected, "{}", strategy);
                if let Some(path) = step.redex() {
                    contract_at(&mut expected, &path);
                }
            }
        }
    }

    /// Running the subsidiary first changes neither the hybrid's result nor its number of steps.
    #[test]
    fn a_hybrid_absorbs_its_subsidiary(model in models()) {
        let pairs = [("no", "bn"), ("h", "bn"), ("hn", "he"), ("by-value", "bv"), ("ahead", "bv")];
        for (hybrid, subsidiary) in pairs.into_iter().chain([("vn", "pv")]) {
            let in_stages = reduce(&model, named(subsidiary)).and_then(|(middle, first)| {
                let (result, second) = reduce(&middle, named(hybrid))?;
                (first + second <= FUEL).then_some((result, first + second))
            });
            prop_assert_eq!(in_stages, reduce(&model, named(hybrid)), "{}", hybrid);
        }
    }
}

/// Each lambda that can head a redex has its own letter, so the letters spell a strategy's order.
#[test]
fn redexes_are_contracted_in_the_order_of_the_rules() {
    let text = r"(\a.(\b.b) (\z.(\c.c) f a)) ((\d.d) (\z.(\e.e) z))";
    let orders = [
        ("bn nbn", "ab"),
        ("bv hbv pv", "dab"),
        ("ao hao sa", "cbeda"),
        ("he", "bca"),
        ("nhe hn", "bcade"),
        ("no", "abcde"),
        ("h", "abc"),
        ("by-value vn", "dabce"),
        ("ahead", "dabc"),
        ("ha", "edacb"),
        ("vh", "bcda"),
        ("vs", "bcdae"),
    ];
    let mut covered = 0;
    for (names, expected) in orders {
        for name in names.split(' ') {
            let mut fixture = Fixture::default();
            let term = fixture.parse(text);
            let (mut left, mut order) = (vec!['a', 'b', 'c', 'd', 'e'], String::new());
            for step in fixture.steps(term, named(name)) {
                let term = step.unwrap().term(&mut fixture.terms).unwrap();
                let shown = fixture.show(term);
                order.extend(left.extract_if(.., |letter| !shown.contains(*letter)));
            }
            assert_eq!(order, expected, "{name}");
            covered += 1;
        }
    }
    assert_eq!(covered, Strategy::ALL.len());
}

#[test]
fn strategies_differ_in_what_they_survive() {
    let survivors = |text: &str| {
        let mut fixture = Fixture { limits: lamrho::Limits::new().fuel(100), ..Fixture::default() };
        let term = fixture.parse(&format!(r"omega = (\x.x x) (\x.x x); {text}"));
        let ending = Strategy::ALL.iter().filter(|&&each| fixture.reduce(term, each).is_ok());
        ending.map(|strategy| strategy.name()).collect::<Vec<_>>().join(" ")
    };
    assert_eq!(survivors(r"(\x.y) omega"), "bn he nhe nbn no hn h");
    assert_eq!(survivors("y omega"), "bn he hao hbv h");
    assert_eq!(
        survivors(r"(\x.x omega) (\z.y)"),
        "bn he nbn no hn h",
        "only `nhe` reduces an operand in an operator's body, of the strategies by name"
    );
    assert_eq!(
        survivors(r"(\x.y) (\z.omega)"),
        "bn bv he hbv nhe nbn no hn h by-value ahead pv vn vh vs"
    );
    assert_eq!(
        survivors(r"(\k.k (\z.omega)) (\x.y)"),
        "bn bv he hbv nbn no hn h by-value ahead pv vn vh vs"
    );
}

#[test]
fn a_stuck_operand_blocks_only_the_value_strategies() {
    let mut fixture = Fixture::default();
    let term = fixture.parse(r"(\x.(\y.y) x) (f a)");
    let mut result = |name| fixture.reduce(term, named(name)).map(|end| fixture.show(end.0));
    assert_eq!(result("bv").unwrap(), "f a");
    assert_eq!(result("pv").unwrap(), r"(\x.(\y.y) x) (f a)");
    assert_eq!(result("vn").unwrap(), r"(\x.x) (f a)");
}

#[test]
fn a_definition_is_a_redex_and_a_primitive_is_refused() {
    let mut fixture = Fixture::default();
    let term = fixture.parse(r"id = \x.x; id #1");
    let paths: Vec<_> =
        fixture.steps(term, named("no")).map(|step| step.unwrap().redex()).collect();
    assert_eq!(paths, [Some(vec![Branch::Function]), Some(vec![]), None]);
    let term = fixture.parse("#succ #1");
    assert!(matches!(fixture.reduce(term, named("no")), Err(Error::Unsupported(_))));
}
