//! An export with one number changed never causes a panic.

use lamrho::Limits;
use lamrho_lean::{Settings, check};

use crate::literals::STRINGS;
use crate::quotients::QUOTIENTS;
use crate::source::export;

const MUTANTS: usize = 500;

/// A linear congruential generator, from its seed.
pub(crate) struct Random(pub(crate) u64);

impl Random {
    pub(crate) fn below(&mut self, limit: usize) -> usize {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.0 >> 33) as usize % limit
    }
}

#[test]
fn every_mutant_gets_a_verdict() {
    let export = export(&format!(
        r#"{QUOTIENTS} {STRINGS}
           inductive Tree : Type | node : (Nat -> List.{{0}} Tree) -> Tree
           nested (List.{{0}} Tree) : Type | nil : List.{{0}} Tree | cons : Tree -> List.{{0}} Tree -> List.{{0}} Tree
           def a (F : Nat -> Type) (n : Nat) (x : F (Nat.add n 2)) : F (let m : Nat := Nat.succ n; Nat.succ m) := x
           def b (F : List.{{0}} Char -> Type) (x : F (String#0 "")) : F (List.nil.{{0}} Char) := x"#
    ));
    let is_digit = |at: usize| export.as_bytes()[at].is_ascii_digit();
    let starts: Vec<_> =
        (1..export.len()).filter(|&at| is_digit(at) && !is_digit(at - 1)).collect();
    let mut settings = Settings::default();
    settings.limits = Limits::new().fuel(100_000);
    check(export.as_bytes(), &settings).unwrap();

    let mut random = Random(1);
    let mut rejected = 0;
    for _ in 0..MUTANTS {
        let start = starts[random.below(starts.len())];
        let end = (start..).find(|&at| !is_digit(at)).unwrap();
        let number = random.below(export[start..end].parse::<usize>().unwrap() + 2);
        let mutant = format!("{}{number}{}", &export[..start], &export[end..]);
        rejected += usize::from(check(mutant.as_bytes(), &settings).is_err());
    }
    // The names of binders, and a few other numbers, mean nothing.
    assert!(rejected > MUTANTS / 2, "{rejected}");
}
