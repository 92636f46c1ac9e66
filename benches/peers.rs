//! The machines beside the `lambda_calculus` crate's normal order, in one process.
//!
//! Further `.lam` files may be named on the command line. A file with a `let` is one term, and
//! any other has one term a line.

mod common;

use std::path::Path;
use std::time::Duration;

use common::{Bench, best_of, timed};
use lambda_calculus::{NOR, abs, app};
use lamrho::{Engine, Node, Term, Terms};

const CASES: [(&str, &str); 4] = [
    ("church 10^4", "4 10"),
    ("church 3^7 by times", r"(\times.times (6 3) 3) (\a b s z.a (b s) z)"),
    ("church 60 - 59", r"59 (\n s z.n (\g h.h (g s)) (\u.z) (\u.u)) 60"),
    (
        "scott 6! = 6 * 5!",
        r"let Z = \z s.z; S = \n z s.s n; fix = \f.(\x.f (x x)) (\x.f (x x));
             add = fix (\r a b.a b (\p.S (r p b))); mul = fix (\r a b.a Z (\p.add b (r p b)));
             fact = fix (\r n.n (S Z) (\p.mul n (r p)));
             same = fix (\r a b.a (b (\t f.t) (\q t f.f)) (\p.b (\t f.f) (\q.r p q)))
         in same (fact (6 S Z)) (mul (6 S Z) (fact (5 S Z)))",
    ),
];

/// The crate's form of a closed term. It recurses, as the crate does.
fn translate(terms: &Terms, term: Term) -> lambda_calculus::Term {
    match terms.node(term) {
        Node::Variable(index) => lambda_calculus::Var(index as usize + 1),
        Node::Lambda { body, .. } => abs(translate(terms, body)),
        Node::Application(function, argument) => {
            app(translate(terms, function), translate(terms, argument))
        }
        other => panic!("the crate has nothing like {other:?}"),
    }
}

/// A fresh machine for each term, so that all compiling is counted. Checks each result.
fn ours(texts: &[&str], engine: Engine, expected: &[lambda_calculus::Term]) -> Duration {
    let run = |(text, expected): (&&str, &lambda_calculus::Term)| {
        let mut bench = Bench::default();
        let term = bench.parse(text);
        let (time, normal) = timed(|| bench.machine(engine).normalize(&mut bench.terms, term));
        assert!(translate(&bench.terms, normal.expect("there is a normal form")) == *expected);
        time
    };
    texts.iter().zip(expected).map(run).sum()
}

fn compare(name: &str, texts: &[&str]) {
    let mut expected = Vec::new();
    let theirs = best_of(5, || {
        expected.clear();
        let run = |text: &&str| {
            let mut bench = Bench::default();
            let term = bench.parse(text);
            let mut term = translate(&bench.terms, term);
            let (time, _) = timed(|| term.reduce(NOR, 0));
            expected.push(term);
            time
        };
        texts.iter().map(run).sum()
    });
    print!("{name:24}{theirs:>12.2?}");
    for engine in [Engine::Kn, Engine::Lazy] {
        let time = best_of(15, || ours(texts, engine, &expected));
        print!("{time:>12.2?}{:>9.1}x", theirs.as_secs_f64() / time.as_secs_f64());
    }
    println!();
}

fn main() {
    let work = || {
        println!("{:24}{:>12}{:>12}{:>22}", "", "the crate", "kn", "lazy");
        for (name, text) in CASES {
            compare(name, &[text]);
        }
        for file in std::env::args().skip(1).filter(|argument| !argument.starts_with('-')) {
            let (path, text) = (Path::new(&file), common::read(Path::new(&file)));
            let lines =
                text.lines().filter(|line| !line.trim().is_empty() && !line.starts_with("--"));
            let texts: Vec<&str> =
                if text.contains("let ") { vec![&text] } else { lines.collect() };
            compare(&path.file_name().unwrap_or_default().to_string_lossy(), &texts);
        }
    };
    let thread = std::thread::Builder::new().stack_size(1 << 30).spawn(work);
    thread.expect("the thread starts").join().expect("the results agree");
}
