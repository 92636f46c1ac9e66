//! Inputs that are deep, long or much shared.

use std::fmt::Write;

use lamrho_lean::{Accepted, Refusal, Settings, Verdict, check};

use crate::format::START;
use crate::source::{accepts, compares};

const PROP: usize = 0;

/// An export that is written line by line. It starts with `axiom a : Prop`.
struct Lines {
    text: String,
    expressions: usize,
    names: usize,
}

impl Lines {
    fn new() -> Self {
        let mut lines = Self { text: START.into(), expressions: 1, names: 1 };
        lines.text += "{\"axiom\":{\"name\":1,\"levelParams\":[],\"type\":0}}\n";
        lines
    }

    fn add(&mut self, record: std::fmt::Arguments<'_>) -> usize {
        writeln!(self.text, "{{{record},\"ie\":{}}}", self.expressions).unwrap();
        self.expressions += 1;
        self.expressions - 1
    }

    fn variable(&mut self, index: usize) -> usize {
        self.add(format_args!(r#""bvar":{index}"#))
    }

    fn constant(&mut self, name: usize) -> usize {
        self.add(format_args!(r#""const":{{"name":{name},"us":[]}}"#))
    }

    fn apply(&mut self, function: usize, argument: usize) -> usize {
        self.add(format_args!(r#""app":{{"arg":{argument},"fn":{function}}}"#))
    }

    fn bind(&mut self, kind: &str, domain: usize, body: usize) -> usize {
        self.add(format_args!(
            r#""{kind}":{{"binderInfo":"default","body":{body},"name":1,"type":{domain}}}"#
        ))
    }

    /// Declares an axiom, or with a value a definition, and gives the constant.
    fn declare(&mut self, type_: usize, value: Option<usize>) -> usize {
        self.names += 1;
        let name = self.names;
        writeln!(self.text, r#"{{"in":{name},"num":{{"pre":1,"i":{name}}}}}"#).unwrap();
        let (kind, more) = match value {
            Some(value) => ("def", format!(r#","value":{value},"hints":"abbrev","safety":"safe""#)),
            None => ("axiom", String::new()),
        };
        writeln!(
            self.text,
            r#"{{"{kind}":{{"name":{name},"levelParams":[],"type":{type_}{more}}}}}"#
        )
        .unwrap();
        self.constant(name)
    }

    /// `axiom f : Prop → … → Prop`.
    fn connective(&mut self, arity: usize) -> usize {
        let type_ = (0..arity).fold(PROP, |result, _| self.bind("forallE", PROP, result));
        self.declare(type_, None)
    }

    fn check(&self) -> Result<Accepted, Refusal> {
        check(self.text.as_bytes(), &Settings::default())
    }
}

/// Deep enough to overflow any ordinary stack. The ignored test has a million.
const DEEP: usize = 30_000;

fn deep_terms(depth: usize) {
    // Arguments, compared with the same under a redex and then with something else.
    let mut lines = Lines::new();
    let (a, f, x) = (lines.constant(1), lines.connective(1), lines.variable(0));
    let [closed, open] = [a, x].map(|end| (0..depth).fold(end, |inner, _| lines.apply(f, inner)));
    let function = lines.bind("lam", PROP, open);
    let (redex, proof) = (lines.apply(function, a), lines.declare(closed, None));
    lines.declare(redex, Some(proof));
    lines.check().unwrap();
    let longer = lines.apply(f, closed);
    lines.declare(longer, Some(proof));
    let refusal = lines.check().unwrap_err();
    assert!(refusal.verdict == Verdict::Rejected && refusal.reason.len() < 10_000, "{refusal}");

    // A spine, and binders whose body uses the outermost variable.
    let mut lines = Lines::new();
    let (a, f, outermost) = (lines.constant(1), lines.connective(depth), lines.variable(depth - 1));
    let spine = (0..depth).fold(f, |function, _| lines.apply(function, a));
    lines.declare(PROP, Some(spine));
    let type_ = (0..depth).fold(PROP, |body, _| lines.bind("forallE", PROP, body));
    let function = (0..depth).fold(outermost, |body, _| lines.bind("lam", PROP, body));
    lines.declare(type_, Some(function));
    lines.check().unwrap();

    // Lets, each of which uses the one before.
    let mut lines = Lines::new();
    let (a, f, x) = (lines.constant(1), lines.connective(1), lines.variable(0));
    let step = lines.apply(f, x);
    let lets = (0..depth).fold(x, |body, _| {
        lines.add(format_args!(r#""letE":{{"name":1,"type":0,"value":{step},"body":{body}}}"#))
    });
    let function = lines.bind("lam", PROP, lets);
    let redex = lines.apply(function, a);
    let chain = (0..depth).fold(a, |inner, _| lines.apply(f, inner));
    let proof = lines.declare(chain, None);
    lines.declare(redex, Some(proof));
    lines.check().unwrap();

    // A level and a name.
    let mut lines = Lines::new();
    for level in 1..=depth {
        writeln!(lines.text, r#"{{"il":{level},"succ":{}}}"#, level - 1).unwrap();
        writeln!(lines.text, r#"{{"in":{},"str":{{"pre":{level},"str":"a"}}}}"#, level + 1)
            .unwrap();
    }
    lines.names = depth + 1;
    let [low, high] = [depth - 1, depth].map(|level| lines.add(format_args!(r#""sort":{level}"#)));
    lines.declare(high, Some(low));
    writeln!(lines.text, r#"{{"axiom":{{"name":{},"levelParams":[],"type":0}}}}"#, depth + 1)
        .unwrap();
    assert!(lines.check().unwrap().axioms[1].starts_with("….a.a"));
}

fn long_lines(length: usize) {
    let digits = "7".repeat(length);
    let with = |line: String| check((Lines::new().text + &line).as_bytes(), &Settings::default());
    assert!(with(format!(r#"{{"ie":1,"strVal":"{digits}"}}"#)).is_ok());
    for (line, verdict) in [
        (format!(r#"{{"ie":1,"natVal":"{digits}"}}"#), Verdict::Declined),
        (format!(r#"{{"ie":1,"bvar":"{digits}"}}"#), Verdict::Rejected),
        (format!(r#"{{"{digits}":1}}"#), Verdict::Rejected),
        (
            format!(r#"{{"ie":1,"mdata":{{"expr":0,"data":{}"#, "[".repeat(length)),
            Verdict::Rejected,
        ),
    ] {
        let refusal = with(line).unwrap_err();
        assert!(
            refusal.verdict == verdict && refusal.reason.len() < 1000,
            "{:.1000}",
            refusal.reason
        );
    }
}

#[test]
fn depth_is_no_danger() {
    deep_terms(DEEP);
}

#[test]
#[ignore = "takes half a minute"]
fn a_million_levels_and_lines_of_a_hundred_megabytes() {
    deep_terms(1_000_000);
    long_lines(100 << 20);
}

#[test]
fn sharing_is_kept() {
    let mut lines = Lines::new();
    let (a, f, x) = (lines.constant(1), lines.connective(2), lines.variable(0));
    let [closed, open] = [a, x].map(|end| {
        (0..200).fold(end, |inner, _| {
            let partial = lines.apply(f, inner);
            lines.apply(partial, inner)
        })
    });
    let general = lines.bind("forallE", PROP, open);
    let lemma = lines.declare(general, None);
    let instance = lines.apply(lemma, a);
    lines.declare(closed, Some(instance));
    lines.check().unwrap();
    lines.declare(a, Some(instance));
    assert_eq!(lines.check().unwrap_err().verdict, Verdict::Rejected);
}

#[test]
fn wide_inductive_types() {
    let constructors: String = (0..100).map(|number| format!("| c{number} : T ")).collect();
    accepts(&format!("inductive T : Type {constructors}"));
    let fields = "Nat -> ".repeat(99);
    let values = "0 ".repeat(99);
    let source = format!("inductive S : Sort 2 | mk : (α : Type) -> {fields} α -> S");
    compares(&source, &format!("S#100 (S.mk Nat {values} 7) ≡ 7 :: Nat"));
}
