//! Random terms. They are those of the `lambda_calculus` crate, whose indices start at 1.

use lambda_calculus::{Term as Model, Var, abs, app};
use lamrho::{Limits, Node, Term, Terms};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::fixture::Fixture;

/// Small, since a term can double at each step and the crate shares nothing.
pub(crate) const FUEL: usize = 16;

pub(crate) fn seeded() -> ProptestConfig {
    let defaults = ProptestConfig::with_cases(1000);
    ProptestConfig { rng_seed: RngSeed::Fixed(2014), failure_persistence: None, ..defaults }
}

/// Open terms that are rich in redexes, duplication and divergence.
pub(crate) fn models() -> impl Strategy<Value = Model> {
    let leaf = prop_oneof![
        6 => (1..=2_usize).prop_map(Var),
        2 => (3..=5_usize).prop_map(Var),
        1 => Just(abs(app(Var(1), Var(1)))),
    ];
    leaf.prop_recursive(6, 64, 2, |part| {
        prop_oneof![
            part.clone().prop_map(abs),
            (part.clone(), part.clone()).prop_map(|(m, n)| app(m, n)),
            (part.clone(), part).prop_map(|(body, n)| app(abs(body), n)),
        ]
    })
}

/// The texts of programs, which mostly run, and otherwise go wrong in every way.
pub(crate) fn programs() -> impl Strategy<Value = String> {
    let atoms = &["x", "x", "y", "y", "#0", "#7", "#succ", "#sub", "#lt", "#callcc", "twice"];
    let text =
        prop::sample::select(atoms).prop_map(String::from).prop_recursive(5, 48, 2, |part| {
            prop_oneof![
                part.clone().prop_map(|body| format!(r"(\x.{body})")),
                part.clone().prop_map(|body| format!(r"(#callcc (\y.{body}))")),
                (part.clone(), part.clone()).prop_map(|(m, n)| format!("({m} {n})")),
                (part.clone(), part).prop_map(|(n, body)| format!("(let x = {n} in {body})")),
            ]
        });
    text.prop_map(|text| format!(r"twice = \f a.f (f a); let x = #3; y = \a.a in {text}"))
}

/// A fixture with [`FUEL`], and the term in it.
pub(crate) fn load(model: &Model) -> (Fixture, Term) {
    let mut fixture = Fixture { limits: Limits::new().fuel(FUEL as u64), ..Fixture::default() };
    let term = store(model, &mut fixture.terms);
    (fixture, term)
}

fn store(model: &Model, terms: &mut Terms) -> Term {
    match model {
        Model::Var(index) => terms.variable(*index as u32 - 1),
        Model::Abs(body) => {
            let body = store(body, terms);
            terms.lambda("x", body)
        }
        Model::App(parts) => {
            let (function, argument) = (store(&parts.0, terms), store(&parts.1, terms));
            terms.apply(function, argument)
        }
    }
}

pub(crate) fn model_of(terms: &Terms, term: Term) -> Model {
    match terms.node(term) {
        Node::Variable(index) => Var(index as usize + 1),
        Node::Lambda { body, .. } => abs(model_of(terms, body)),
        Node::Application(m, n) => app(model_of(terms, m), model_of(terms, n)),
        other => panic!("not a pure term: {other:?}"),
    }
}
