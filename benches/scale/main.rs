//! How time and memory grow with size. Prints a table; a word on the command line picks rows.
//!
//! Each measurement runs in a process of its own, so that its peak memory is its own.

#[path = "../common/mod.rs"]
mod common;
mod hosts;

use std::fmt::Write;
use std::process::Command;
use std::time::Duration;

use common::{Bench, ENGINES, timed};
use lamrho::{Engine, Terms, syntax};

const SMALL: usize = 100_000;
const RUNS: usize = 7;
const SHAPES: [&str; 6] = [
    "lambdas",
    "lambdas-all-used",
    "parentheses",
    "left-applications",
    "right-applications",
    "lets",
];

fn shape(name: &str, size: usize) -> String {
    let each = |item: fn(usize) -> String| (0..size).map(item).collect::<String>();
    match name {
        "lambdas" => r"\x.".repeat(size) + "x",
        "lambdas-all-used" => each(|n| format!(r"\x{n}.")) + &each(|n| format!(" x{n}")),
        "parentheses" => "(".repeat(size) + "x" + &")".repeat(size),
        "left-applications" => "f".to_string() + &" x".repeat(size),
        "right-applications" => "f (".repeat(size) + "x" + &")".repeat(size),
        _ => {
            "let x0 = x".to_string()
                + &each(|n| format!("; x{} = f x{n}", n + 1))
                + &format!(" in x{size}")
        }
    }
}

/// Reads a term, normalises it, compares it with its normal form, and prints that.
fn deep_term(name: &str, engine: Engine, size: usize) -> Duration {
    let (text, mut bench) = (shape(name, size), Bench::default());
    let work = || {
        let term = bench.parse(&text);
        let mut machine = bench.machine(engine);
        let normal = machine.normalize(&mut bench.terms, term).expect("there is a normal form");
        assert!(machine.convertible(&bench.terms, term, normal).expect("there is a verdict"));
        syntax::display(&bench.terms, normal, &bench.signature).to_string()
    };
    timed(work).0
}

/// A recursion that captures its continuation at every level.
fn captures(depth: usize) -> Duration {
    let mut bench = Bench::default();
    let program = bench.parse(&format!(
        r"(\r.r r #{depth}) (\r n.#eq n #0 (\u.n) (\u.#succ (#callcc (\k.r r (#pred n)))) #0)"
    ));
    let mut machine = bench.machine(Engine::Cek);
    let (time, value) = timed(|| machine.run(&bench.terms, program).expect("it ends"));
    let depth = machine.natural(depth as u64).expect("there is room");
    assert!(machine.compare(value, depth).expect("there is a verdict"));
    time
}

/// Small queries on one machine, each on new terms with a new name.
fn queries(count: usize) -> Duration {
    let bench = Bench::default();
    syntax::load(r"compose = \f g x.f (g x); id = \x.x;", &bench.signature)
        .expect("it is well formed");
    let [compose, id] =
        ["compose", "id"].map(|name| bench.signature.lookup(name).expect("it is defined"));
    let (mut machine, mut terms, mut name) =
        (bench.machine(Engine::Lazy), Terms::new(), String::new());
    let query = |number| {
        terms.clear();
        name.clear();
        write!(name, "f{number}").expect("a string takes any text");
        let [compose, id, function] =
            [terms.constant(compose), terms.constant(id), terms.free(&name)];
        let left = terms.apply_all(compose, [id, function]);
        let body = terms.apply(function, terms.variable(0));
        let right = terms.lambda("y", body);
        assert!(machine.convertible(&terms, left, right).expect("there is a verdict"));
    };
    timed(|| (0..count).for_each(query)).0
}

fn measure_here(name: &str, engine: &str, size: usize) {
    let (_, engine) = *ENGINES.iter().find(|(label, _)| *label == engine).expect("a known engine");
    let time = match name {
        "captures" => captures(size),
        "queries" => queries(size),
        _ => match hosts::ALL.iter().find(|(label, _)| *label == name) {
            Some((_, host)) => timed(|| host(size).expect("the host gets its answers")).0,
            None => deep_term(name, engine, size),
        },
    };
    // Only Linux tells the peak; elsewhere the column is 0.
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let peak =
        status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.split_whitespace().next());
    println!("{} {}", time.as_secs_f64() * 1e3, peak.unwrap_or("0"));
}

/// The milliseconds and megabytes of one run.
fn measure(name: &str, engine: &str, size: usize) -> [f64; 2] {
    let mut child = Command::new(std::env::current_exe().expect("the benchmark has a path"));
    let output =
        child.args(["--measure", name, engine, &size.to_string()]).output().expect("it starts");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let text = String::from_utf8_lossy(&output.stdout);
    let mut numbers = text.split_whitespace().filter_map(|word| word.parse::<f64>().ok());
    [1.0, 1024.0].map(|unit| numbers.next().expect("two numbers") / unit)
}

/// The medians for the two sizes, which take turns so that a slow spell of the machine hits both.
fn measure_both(name: &str, engine: &str) -> [[f64; 2]; 2] {
    let runs = [(); RUNS].map(|()| [SMALL, 10 * SMALL].map(|size| measure(name, engine, size)));
    let median = |size: usize, quantity: usize| {
        let mut values = runs.map(|run| run[size][quantity]);
        values.sort_by(f64::total_cmp);
        values[RUNS / 2]
    };
    [0, 1].map(|size| [0, 1].map(|quantity| median(size, quantity)))
}

fn main() {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    if let [flag, name, engine, size] = &arguments[..]
        && flag == "--measure"
    {
        return measure_here(name, engine, size.parse().expect("a size"));
    }
    let filter = arguments.iter().find(|argument| !argument.starts_with('-'));
    let shapes = SHAPES.into_iter().flat_map(|name| ENGINES.map(|(engine, _)| (name, engine)));
    println!("{:25}{SMALL:>21}{:>21}{:>16}", "", 10 * SMALL, "growth");
    let hosts = hosts::ALL.map(|(name, _)| (name, "lazy"));
    for (name, engine) in shapes.chain([("captures", "cek"), ("queries", "lazy")]).chain(hosts) {
        if filter.is_none_or(|filter| name.contains(filter)) {
            let [[time, memory], [long, large]] = measure_both(name, engine);
            print!("{name:20}{engine:5}{time:9.1} ms{memory:6.0} MB{long:9.1} ms{large:6.0} MB");
            println!("{:7.1}x{:7.1}x", long / time, large / memory);
        }
    }
}
