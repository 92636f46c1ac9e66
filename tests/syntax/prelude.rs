//! Every function of the prelude, against Rust's own arithmetic and lists.

use std::collections::BTreeSet;

use lamrho::reference::Oracle;
use lamrho::syntax::{self, PRELUDE, Reader, encoding};
use lamrho::{Limits, Signature, Stop, Term, Terms};

/// A Rust value that has an encoding.
trait Encode {
    fn encode(&self, terms: &mut Terms) -> Term;
}

impl Encode for u64 {
    fn encode(&self, terms: &mut Terms) -> Term {
        encoding::encode_numeral(terms, *self)
    }
}

impl Encode for bool {
    fn encode(&self, terms: &mut Terms) -> Term {
        encoding::encode_boolean(terms, *self)
    }
}

impl<T: Encode> Encode for Vec<T> {
    fn encode(&self, terms: &mut Terms) -> Term {
        let items: Vec<_> = self.iter().map(|item| item.encode(terms)).collect();
        encoding::encode_list(terms, &items)
    }
}

/// The `case`th of `cases` constructors, applied to its fields.
fn scott(terms: &mut Terms, case: u32, cases: u32, fields: &[&dyn Encode]) -> Term {
    let fields: Vec<_> = fields.iter().map(|field| field.encode(terms)).collect();
    let body = terms.apply_all(terms.variable(cases - 1 - case), fields);
    (0..cases).fold(body, |body, _| terms.lambda("", body))
}

impl Encode for (u64, u64) {
    fn encode(&self, terms: &mut Terms) -> Term {
        scott(terms, 0, 1, &[&self.0, &self.1])
    }
}

impl Encode for Option<u64> {
    fn encode(&self, terms: &mut Terms) -> Term {
        match self {
            None => scott(terms, 0, 2, &[]),
            Some(item) => scott(terms, 1, 2, &[item]),
        }
    }
}

struct Scott(u64);

impl Encode for Scott {
    fn encode(&self, terms: &mut Terms) -> Term {
        match self.0 {
            0 => scott(terms, 0, 2, &[]),
            n => scott(terms, 1, 2, &[&Self(n - 1)]),
        }
    }
}

struct Binary(u64);

impl Encode for Binary {
    fn encode(&self, terms: &mut Terms) -> Term {
        match self.0 {
            0 => scott(terms, 0, 3, &[]),
            n => scott(terms, 1 + n as u32 % 2, 3, &[&Self(n / 2)]),
        }
    }
}

/// A term in which no name of the prelude occurs.
impl Encode for &str {
    fn encode(&self, terms: &mut Terms) -> Term {
        let mut own = Terms::new();
        let term = syntax::parse(self, &Signature::new(), &mut own).unwrap();
        terms.import(&own, term)
    }
}

struct Bench {
    signature: Signature,
    oracle: Oracle,
    by_value_too: bool,
    tested: BTreeSet<String>,
}

impl Bench {
    fn check(&mut self, function: &str, arguments: &[&dyn Encode], expected: impl Encode) {
        let mut terms = Terms::new();
        let head = syntax::parse(function, &self.signature, &mut terms).unwrap();
        let arguments: Vec<_> = arguments.iter().map(|value| value.encode(&mut terms)).collect();
        let call = terms.apply_all(head, arguments);
        let expected = expected.encode(&mut terms);
        let mut results = vec![self.oracle.normalize(&mut terms, call)];
        if self.by_value_too {
            results.push(self.oracle.normalize_by_value(&mut terms, call));
        }
        let show = |term| syntax::display(&terms, term, &self.signature);
        for result in results {
            let result = result.unwrap_or_else(|error| panic!("{}: {error}", show(call)));
            assert!(terms.equal(result, expected), "{} gave {}", show(call), show(result));
        }
        self.tested.insert(function.split(' ').next().unwrap().into());
    }
}

#[test]
fn every_function_agrees_with_rust() {
    let signature = Signature::new();
    let mut reader = Reader::new(&signature);
    reader.definitions(PRELUDE).unwrap();
    assert_eq!((reader.warnings(), reader.free_variables()), (&[][..], &[][..]));

    let mut oracle = Oracle::new(&signature);
    oracle.set_limits(Limits::new().fuel(1_000_000));
    let mut bench = Bench { signature, oracle, by_value_too: true, tested: BTreeSet::new() };
    for part in
        [combinators, booleans, pairs_and_options, numerals, lists, other_numerals, fixed_points]
    {
        part(&mut bench);
    }
    let names = bench.signature.constants().map(|constant| bench.signature.name(constant));
    let untested: Vec<_> = names.filter(|name| !bench.tested.contains(&**name)).collect();
    assert_eq!(untested, []);
}

fn combinators(bench: &mut Bench) {
    for (names, result) in [
        (&["I", "id"][..], "a b c"),
        (&["K", "const"], "a c"),
        (&["S"], "a c (b c)"),
        (&["B", "compose"], "a (b c)"),
        (&["C", "flip"], "a c b"),
        (&["W"], "a b b c"),
    ] {
        names.iter().for_each(|name| bench.check(name, &[&"a", &"b", &"c"], result));
    }
}

fn booleans(bench: &mut Bench) {
    bench.check("true", &[], true);
    bench.check("false", &[], false);
    for a in [false, true] {
        bench.check("not", &[&a], !a);
        bench.check("if", &[&a, &1, &2], if a { 1 } else { 2 });
        for b in [false, true] {
            bench.check("and", &[&a, &b], a & b);
            bench.check("or", &[&a, &b], a | b);
            bench.check("xor", &[&a, &b], a ^ b);
        }
    }
}

fn pairs_and_options(bench: &mut Bench) {
    bench.check("pair", &[&1, &2], (1, 2));
    bench.check("fst", &[&(1, 2)], 1);
    bench.check("snd", &[&(1, 2)], 2);
    bench.check("swap", &[&(1, 2)], (2, 1));
    bench.check("curry id", &[&1, &2], (1, 2));
    bench.check("uncurry sub", &[&(5, 2)], 3);
    bench.check("none", &[], None);
    bench.check("some", &[&1], Some(1));
    for option in [None, Some(0), Some(3)] {
        bench.check("isNone", &[&option], option.is_none());
        bench.check("isSome", &[&option], option.is_some());
        bench.check("getOr 7", &[&option], option.unwrap_or(7));
        bench.check("mapOption succ", &[&option], option.map(|n| n + 1));
        let unless_zero = r"\x.x (\r n s.s x) (\n s.n)";
        bench.check("bindOption", &[&option, &unless_zero], option.filter(|&n| n > 0));
    }
}

fn numerals(bench: &mut Bench) {
    for m in 0..7_u64 {
        bench.check("succ", &[&m], m + 1);
        bench.check("pred", &[&m], m.saturating_sub(1));
        bench.check("fact", &[&m], (1..=m).product::<u64>());
        bench.check("isZero", &[&m], m == 0);
        bench.check("even", &[&m], m % 2 == 0);
        bench.check("odd", &[&m], m % 2 == 1);
        for n in 0..5 {
            let numbers = [
                ("add", m + n),
                ("sub", m.saturating_sub(n)),
                ("mul", m * n),
                ("pow", m.pow(n as u32)),
                ("div", m.checked_div(n).unwrap_or(0)),
                ("mod", m.checked_rem(n).unwrap_or(m)),
                ("min", m.min(n)),
                ("max", m.max(n)),
            ];
            numbers.into_iter().for_each(|(name, result)| bench.check(name, &[&m, &n], result));
            let truths = [
                ("le", m <= n),
                ("lt", m < n),
                ("ge", m >= n),
                ("gt", m > n),
                ("eq", m == n),
                ("ne", m != n),
            ];
            truths.into_iter().for_each(|(name, result)| bench.check(name, &[&m, &n], result));
        }
    }
}

fn lists(bench: &mut Bench) {
    bench.check("nil", &[], Vec::<u64>::new());
    for list in [vec![], vec![2], vec![1, 3], vec![3, 0, 2, 1_u64]] {
        let items = || list.iter().copied();
        bench.check("cons 5", &[&list], [&[5], &list[..]].concat());
        bench.check("isNil", &[&list], list.is_empty());
        bench.check("head", &[&list], items().next());
        bench.check("tail", &[&list], Vec::from_iter(items().skip(1)));
        bench.check("foldr sub 1", &[&list], items().rfold(1, |rest, x| x.saturating_sub(rest)));
        bench.check(r"foldl (\a.add (mul 2 a)) 1", &[&list], items().fold(1, |a, x| 2 * a + x));
        bench.check("length", &[&list], list.len() as u64);
        bench.check("append", &[&list, &vec![4, 5]], [&list[..], &[4, 5]].concat());
        let nested = vec![list.clone(), vec![4], list.clone()];
        bench.check("concat", &[&nested], nested.concat());
        bench.check("map succ", &[&list], Vec::from_iter(items().map(|x| x + 1)));
        bench.check("filter even", &[&list], Vec::from_iter(items().filter(|x| x % 2 == 0)));
        bench.check("reverse", &[&list], Vec::from_iter(items().rev()));
        bench.check("all odd", &[&list], items().all(|x| x % 2 == 1));
        bench.check("any odd", &[&list], items().any(|x| x % 2 == 1));
        bench.check("sum", &[&list], items().sum::<u64>());
        bench.check("product", &[&list], items().product::<u64>());
        for k in 0..6 {
            bench.check("take", &[&k, &list], Vec::from_iter(items().take(k as usize)));
            bench.check("drop", &[&k, &list], Vec::from_iter(items().skip(k as usize)));
            bench.check("nth", &[&k, &list], items().nth(k as usize));
            bench.check("replicate", &[&k, &list], vec![list.clone(); k as usize]);
            bench.check("range", &[&k], Vec::from_iter(0..k));
        }
    }
}

fn other_numerals(bench: &mut Bench) {
    bench.check("scottZero", &[], Scott(0));
    bench.check("binZero", &[], Binary(0));
    for m in 0..9 {
        bench.check("toScott", &[&m], Scott(m));
        bench.check("fromScott", &[&Scott(m)], m);
        bench.check("scottSucc", &[&Scott(m)], Scott(m + 1));
        bench.check("scottPred", &[&Scott(m)], Scott(m.saturating_sub(1)));
        bench.check("scottIsZero", &[&Scott(m)], m == 0);
        bench.check("toBinary", &[&m], Binary(m));
        bench.check("fromBinary", &[&Binary(m)], m);
        bench.check("binDouble", &[&Binary(m)], Binary(2 * m));
        bench.check("binDoubleSucc", &[&Binary(m)], Binary(2 * m + 1));
        bench.check("binHalf", &[&Binary(m)], Binary(m / 2));
        bench.check("binIsZero", &[&Binary(m)], m == 0);
        bench.check("binSucc", &[&Binary(m)], Binary(m + 1));
        bench.check("binPred", &[&Binary(m)], Binary(m.saturating_sub(1)));
        for n in 0..4 {
            bench.check("scottAdd", &[&Scott(m), &Scott(n)], Scott(m + n));
            bench.check("scottMul", &[&Scott(m), &Scott(n)], Scott(m * n));
            bench.check("binAdd", &[&Binary(m), &Binary(n)], Binary(m + n));
            bench.check("binMul", &[&Binary(m), &Binary(n)], Binary(m * n));
        }
    }
}

fn fixed_points(bench: &mut Bench) {
    let triangle = r"(\go n.isZero n (\u.0) (\u.add n (go (pred n))) id)";
    bench.check(&format!("Z {triangle}"), &[&4], 10);
    bench.by_value_too = false;
    for name in ["Y", "Theta", "fix"] {
        bench.check(&format!("{name} {triangle}"), &[&4], 10);
    }
    let mut terms = Terms::new();
    let omega = syntax::parse("omega", &bench.signature, &mut terms).unwrap();
    let outcome = bench.oracle.normalize(&mut terms, omega);
    assert!(matches!(outcome, Err(lamrho::Error::Stopped(Stop::Fuel))));
    bench.tested.insert("omega".into());
}
