//! Every stage of the derivations defines the same reduction.

use lambda_calculus::{NOR, beta};
use lamrho::reference::{Oracle, Semantics, Strategy};
use lamrho::{Engine, Limits, Machine, Options};
use proptest::{prop_assert_eq, proptest};

use crate::fixture::{Fixture, NORMAL_ORDERS};
use crate::random::{load, model_of, models, programs, seeded};

proptest! {
    #![proptest_config(seeded())]

    /// A beta transition is one step of normal order on the flattened term; no other changes it.
    #[test]
    fn sigma_commutes_with_normal_order(model in models()) {
        for semantics in NORMAL_ORDERS {
            let (mut fixture, term) = load(&model);
            let mut expected = model.clone();
            for state in fixture.trace(term, semantics).map_while(Result::ok) {
                let flat = state.term(&mut fixture.terms).unwrap();
                prop_assert_eq!(&model_of(&fixture.terms, flat), &expected, "{}", state);
                if state.rule().is_some_and(|rule| rule.ends_with("beta")) {
                    expected = beta(expected, NOR, 1);
                }
            }
        }
    }

    #[test]
    fn normal_order_is_the_same_in_every_style(model in models()) {
        let (mut fixture, term) = load(&model);
        let expected = fixture.ask(term, Oracle::normalize);
        for semantics in NORMAL_ORDERS {
            let found = fixture.finish(term, semantics);
            fixture.assert_same(&found, &expected, &format!("{semantics:?}"));
        }
        let found = fixture.reduce(term, Strategy::NormalOrder);
        fixture.assert_same(&found, &expected, "the strategy");
        let mut machine = Machine::with_options(&fixture.signature, Options::new().engine(Engine::Kn));
        machine.set_limits(fixture.limits.clone());
        let found = machine.normalize(&mut fixture.terms, term).map(|term| (term, machine.stats()));
        fixture.assert_same(&found, &expected, "the tuned KN");
    }

    #[test]
    fn strong_call_by_value_is_the_same_in_every_style(model in models()) {
        let (mut fixture, term) = load(&model);
        let expected = fixture.ask(term, Oracle::normalize_by_value);
        let found = fixture.reduce(term, Strategy::StrongCallByValue);
        fixture.assert_same(&found, &expected, "the strategy");
    }

    #[test]
    fn cek_runs_programs_as_substitution_does(text in programs()) {
        let mut fixture = Fixture { limits: Limits::new().fuel(100), ..Fixture::default() };
        let term = fixture.parse(&text);
        let expected = fixture.ask(term, Oracle::run);
        let found = fixture.finish(term, Semantics::Cek);
        fixture.assert_same(&found, &expected, "the plain machine");
    }
}

#[test]
fn definitions_unfold_alike_in_every_style() {
    let mut fixture = Fixture::default();
    let term = fixture.parse(r"mul = \m n f.m (n f); six = mul 2 3; mul six six g #1");
    let expected = fixture.ask(term, Oracle::normalize);
    assert!(expected.as_ref().is_ok_and(|(_, stats)| stats.unfoldings > 3));
    for semantics in NORMAL_ORDERS {
        let found = fixture.finish(term, semantics);
        fixture.assert_same(&found, &expected, &format!("{semantics:?}"));
    }
}
