//! Every machine on the workloads that it finishes, and on numerals of growing size.

mod common;

use common::{Bench, ENGINES};
use criterion::{BatchSize, BenchmarkId, Criterion, SamplingMode, Throughput};
use lamrho::reference::Oracle;
use lamrho::{Engine, Natural};

/// The workloads that end without sharing, and by value. The others use the fixed-point
/// combinator, which diverges by value, or repeat too much work by name.
const FOR_EVERY_MACHINE: [&str; 5] = ["nat-10m", "tree-22", "power", "subtract", "parity"];

/// Times normalising on a fresh machine, and checks the size of the result. The throughput is in
/// beta reductions.
fn normalize(
    criterion: &mut Criterion,
    group: &str,
    id: BenchmarkId,
    text: &str,
    engine: Engine,
    size: &Natural,
) {
    let setup = || {
        let mut bench = Bench::default();
        (bench.parse(text), bench)
    };
    let run = |(term, bench): &mut (_, Bench)| {
        let mut machine = bench.machine(engine);
        (
            machine.normalize(&mut bench.terms, *term).expect("there is a normal form"),
            machine.stats(),
        )
    };
    let mut input = setup();
    let (normal, stats) = run(&mut input);
    assert_eq!(&input.1.terms.size(normal), size);
    drop(input);
    let mut group = criterion.benchmark_group(group);
    group.sampling_mode(SamplingMode::Flat).throughput(Throughput::Elements(stats.beta));
    group.bench_function(id, |bencher| {
        bencher.iter_batched_ref(setup, run, BatchSize::PerIteration)
    });
}

fn convert(criterion: &mut Criterion, name: &str, texts: &[String]) {
    let mut bench = Bench::default();
    let (left, right) = (bench.parse(&texts[0]), bench.parse(&texts[1]));
    let mut group = criterion.benchmark_group(name);
    for (label, engine) in ENGINES {
        group.sampling_mode(SamplingMode::Flat).bench_function(label, |bencher| {
            bencher.iter(|| {
                assert!(matches!(
                    bench.machine(engine).convertible(&bench.terms, left, right),
                    Ok(true)
                ))
            });
        });
    }
}

fn workloads(criterion: &mut Criterion) {
    for folder in ["workloads", "programs"].map(common::folder) {
        for row in common::read(&folder.join("EXPECTED.tsv")).lines().skip(1) {
            let [name, command, files, answer] = row.split('\t').collect::<Vec<_>>()[..] else {
                panic!("a row has four columns: {row}")
            };
            let texts: Vec<String> =
                files.split(' ').map(|file| common::read(&folder.join(file))).collect();
            if command == "eq" {
                convert(criterion, name, &texts);
                continue;
            }
            let size = answer.parse().expect("the answer is a size");
            for (label, engine) in ENGINES {
                if engine == Engine::Lazy || FOR_EVERY_MACHINE.contains(&name) {
                    normalize(
                        criterion,
                        name,
                        BenchmarkId::from_parameter(label),
                        &texts[0],
                        engine,
                        &size,
                    );
                }
            }
        }
    }
}

/// The Church numeral 10^n, as `n 10`.
fn numerals(criterion: &mut Criterion) {
    for exponent in 2..=7 {
        let (text, number) = (format!("{exponent} 10"), 10_u64.pow(exponent));
        for (label, engine) in ENGINES {
            normalize(
                criterion,
                "numeral",
                BenchmarkId::new(label, number),
                &text,
                engine,
                &(2 * number + 3).into(),
            );
        }
        if exponent <= 5 {
            criterion.benchmark_group("numeral").bench_function(
                BenchmarkId::new("subst", number),
                |bencher| {
                    bencher.iter(|| {
                        let mut bench = Bench::default();
                        let term = bench.parse(&text);
                        Oracle::new(&bench.signature)
                            .normalize(&mut bench.terms, term)
                            .expect("there is a normal form")
                    });
                },
            );
        }
    }
}

/// Programs on native naturals, run by value.
fn programs(criterion: &mut Criterion) {
    let fix = r"fix = \f.(\x.f (\v.x x v)) (\x.f (\v.x x v));";
    let sources = [
        ("tail-calls", r"fix (\r n.#eq n #0 (\u.n) (\u.r (#pred n)) #0) #1000000"),
        (
            "fibonacci",
            r"fix (\r n.#lt n #2 (\u.n) (\u.#add (r (#sub n #1)) (r (#sub n #2))) #0) #27",
        ),
    ];
    for (name, source) in sources {
        let mut bench = Bench::default();
        let program = bench.parse(&format!("{fix} {source}"));
        criterion.benchmark_group("run").bench_function(name, |bencher| {
            bencher
                .iter(|| bench.machine(Engine::Cek).run(&bench.terms, program).expect("it ends"));
        });
    }
}

fn main() {
    let mut criterion = common::criterion().configure_from_args();
    workloads(&mut criterion);
    numerals(&mut criterion);
    programs(&mut criterion);
    criterion.final_summary();
}
