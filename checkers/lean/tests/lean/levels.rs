//! Random levels, held to their arithmetic meaning.

use lamrho_lean::{Settings, check};

use crate::mutants::Random;
use crate::source::export_alone;

/// A level's text, and its value for each `u` and `v` below `RANGE`.
type Level = (String, Vec<usize>);

/// Above any offset that a level here can have.
const RANGE: usize = 6;

fn level(random: &mut Random, depth: usize, parameters: &[Level; 2]) -> Level {
    match if depth == 0 { random.below(3) } else { random.below(9) } {
        leaf @ (0 | 1) => parameters[leaf].clone(),
        2 => ("0".into(), vec![0; RANGE * RANGE]),
        3 => {
            let (text, values) = level(random, depth - 1, parameters);
            (format!("succ ({text})"), values.iter().map(|value| value + 1).collect())
        }
        choice => {
            let [left, right] = [(); 2].map(|()| level(random, depth - 1, parameters));
            let name = if choice < 6 { "max" } else { "imax" };
            let value =
                |(&a, &b): (&usize, &usize)| if name == "imax" && b == 0 { 0 } else { a.max(b) };
            (
                format!("{name} ({}) ({})", left.0, right.0),
                left.1.iter().zip(&right.1).map(value).collect(),
            )
        }
    }
}

#[test]
fn levels_are_equal_exactly_if_their_values_are() {
    let points = || 0..RANGE * RANGE;
    let parameters: [Level; 2] = [
        ("u".into(), points().map(|at| at / RANGE).collect()),
        ("v".into(), points().map(|at| at % RANGE).collect()),
    ];
    let (mut random, mut equal) = (Random(1), 0);
    for _ in 0..3000 {
        // The left side is put together by the kernel, from the body of a definition and its levels.
        let [first, second] = [(); 2].map(|()| level(&mut random, 1, &parameters));
        let arguments = [("a".into(), first.1), ("b".into(), second.1)];
        let (left, right) = (level(&mut random, 2, &arguments), level(&mut random, 3, &parameters));
        let source = format!(
            "def S.{{a, b}} : Sort (succ ({0})) := Sort ({0})
             def test.{{u, v}} (α : S.{{{1}, {2}}}) : Sort ({3}) := α",
            left.0, first.0, second.0, right.0
        );
        let is_accepted = check(export_alone(&source).as_bytes(), &Settings::default()).is_ok();
        assert_eq!(is_accepted, left.1 == right.1, "{source}");
        equal += usize::from(is_accepted);
    }
    assert!(equal > 300, "{equal}");
}
