//! What a proof checker asks: small queries, rule matching, and reading and printing terms.

mod common;

use common::Bench;
use criterion::{BenchmarkId, Criterion, Throughput};
use lamrho::{Engine, Signature, Terms, syntax};

/// Making a machine, answering one query and dropping the machine; and the query alone.
fn small_queries(criterion: &mut Criterion) {
    let mut bench = Bench::default();
    let left = bench.parse(r"compose = \f g x.f (g x); id = \x.x; compose id f");
    let right = bench.parse(r"\y.f y");
    let mut group = criterion.benchmark_group("query");
    group.bench_function("fresh-machine", |bencher| {
        bencher.iter(|| {
            assert!(matches!(
                bench.machine(Engine::Lazy).convertible(&bench.terms, left, right),
                Ok(true)
            ))
        });
    });
    let mut machine = bench.machine(Engine::Lazy);
    group.bench_function("warm-machine", |bencher| {
        bencher
            .iter(|| assert!(matches!(machine.convertible(&bench.terms, left, right), Ok(true))));
    });
}

/// Ten thousand rewrites by `next cᵢ --> cᵢ₊₁`, around cycles of more and more rules.
fn rules(criterion: &mut Criterion) {
    const REWRITES: usize = 10_000;
    let mut group = criterion.benchmark_group("rules");
    for count in [2, 100, 5000] {
        let mut bench = Bench::default();
        let next = bench.terms.constant(bench.signature.declare("next"));
        let states: Vec<_> = (0..count)
            .map(|state| bench.terms.constant(bench.signature.declare(&format!("c{state}"))))
            .collect();
        for (state, &from) in states.iter().enumerate() {
            let left = bench.terms.apply(next, from);
            bench
                .signature
                .add_rule(&bench.terms, left, states[(state + 1) % count])
                .expect("the rule is well formed");
        }
        let walk = bench.parse("4 10 next c0");
        let mut machine = bench.machine(Engine::Lazy);
        group.throughput(Throughput::Elements(REWRITES as u64));
        group.bench_function(BenchmarkId::from_parameter(count), |bencher| {
            bencher.iter(|| {
                assert!(matches!(
                    machine.convertible(&bench.terms, walk, states[REWRITES % count]),
                    Ok(true)
                ))
            });
        });
    }
}

fn text(criterion: &mut Criterion) {
    let mut bench = Bench::default();
    let tree = bench.parse(r"16 (\t l n.n (\x.t l n) (\y.t y n)) (\l n.l)");
    let tree = bench
        .machine(Engine::Lazy)
        .normalize(&mut bench.terms, tree)
        .expect("there is a normal form");
    let print = || syntax::display(&bench.terms, tree, &bench.signature).to_string();
    let text = print();
    let mut group = criterion.benchmark_group("text");
    group.throughput(Throughput::Bytes(text.len() as u64));
    group.bench_function("print", |bencher| bencher.iter(print));
    group.bench_function("read", |bencher| {
        bencher.iter(|| {
            syntax::parse(&text, &Signature::new(), &mut Terms::new()).expect("it reads back")
        });
    });
}

fn main() {
    let mut criterion = common::criterion().configure_from_args();
    small_queries(&mut criterion);
    rules(&mut criterion);
    text(&mut criterion);
    criterion.final_summary();
}
