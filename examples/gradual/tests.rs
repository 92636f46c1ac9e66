//! Known outcomes, and the engine against the small-step semantics on random programs.

use lamrho::Limits;
use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};

use crate::check::check;
use crate::engine::Outcome;
use crate::language::Type;
use crate::{SAMPLES, engine, small_step};

/// The outcome on the engine, which the small-step semantics must have too.
fn outcome(text: &str) -> Outcome {
    let (program, _) = check(text).unwrap();
    let outcome = engine::run(&program, Limits::new().fuel(1_000_000)).unwrap();
    assert_eq!(outcome, small_step::run(&program), "{text}");
    outcome
}

#[test]
fn the_samples_end_as_expected() {
    let outcomes: Vec<_> = SAMPLES.iter().map(|text| outcome(text).to_string()).collect();
    let wrapped = "⟨(Int?loosen → Int!)⟩<function>";
    assert_eq!(outcomes, ["#42", "blame use", wrapped, "blame loosen", "blame claim"]);
}

#[test]
fn a_higher_order_cast_is_blamed_when_a_result_breaks_it() {
    let function = r"(fun Int \n.if (is_zero n) (cast a Int Dyn n) (cast b Bool Dyn true))";
    let call = |n| outcome(&format!("cast promise (To Int Dyn) (To Int Int) {function} #{n}"));
    assert_eq!([call(0).to_string(), call(1).to_string()], ["#0", "blame promise"]);
}

#[test]
fn casts_that_cannot_both_hold_fail_before_any_call() {
    let function = r"cast first (To Int Int) (To Dyn Int) (fun Int \n.n)";
    let program = format!("cast second (To Dyn Int) (To Bool Int) ({function})");
    assert_eq!(outcome(&program).to_string(), "blame first");
}

#[test]
fn dynamic_self_application_gives_recursion() {
    let unrolled = "(To Dyn (To Int Int))";
    let again = format!("cast out Dyn {unrolled} self self (dec n)");
    let double = format!(r"(fun Dyn \self.fun Int \n.if (is_zero n) #0 (inc (inc ({again}))))");
    let program = format!("{double} (cast back {unrolled} Dyn {double}) #21");
    assert_eq!(outcome(&program).to_string(), "#42");
}

#[test]
fn ill_formed_programs_are_refused_with_the_reason() {
    let nested = format!("{}#0{}", "inc (".repeat(10_000), ")".repeat(10_000));
    for (text, expected) in [
        ("inc true", "`true` has type Bool, not Int"),
        ("if true #1 false", "`false` has type Bool, not Int"),
        ("#1 #2", "`#1` has type Int, and is applied"),
        ("cast l Bool Dyn #1", "`#1` has type Int, not Bool"),
        (r"fun Text \x.x", "`Text` is not a type"),
        ("inc", "`inc` is not an expression, or is short of arguments"),
        (&nested, "a program may be nested 200 levels deep at most"),
    ] {
        assert_eq!(check(text).unwrap_err().to_string(), expected);
    }
}

#[test]
fn random_programs_end_alike() {
    let random = TestRng::deterministic_rng(RngAlgorithm::ChaCha);
    let mut generator = Generator { random, scope: Vec::new(), labels: 0 };
    let mut blamed = 0;
    for _ in 0..3000 {
        let wanted = generator.any_type(2);
        let text = generator.expression(&wanted, 5);
        blamed += u32::from(matches!(outcome(&text), Outcome::Blame(_)));
    }
    assert!((300..2700).contains(&blamed), "{blamed} programs were blamed");
}

/// Writes well-typed programs that are mostly casts and calls.
struct Generator {
    random: TestRng,
    scope: Vec<Type>,
    labels: u32,
}

impl Generator {
    fn below(&mut self, bound: u32) -> u32 {
        self.random.next_u32() % bound
    }

    fn any_type(&mut self, height: u32) -> Type {
        match self.below(if height == 0 { 3 } else { 6 }) {
            0 => Type::Int,
            1 => Type::Bool,
            2 => Type::Dyn,
            _ => Type::Function(self.any_type(height - 1).into(), self.any_type(height - 1).into()),
        }
    }

    /// A type from which a cast to `model` can usually succeed.
    fn similar(&mut self, model: &Type) -> Type {
        match (self.below(12), model) {
            (0, _) | (_, Type::Dyn) => self.any_type(2),
            (1..=4, _) => Type::Dyn,
            (_, Type::Function(domain, range)) => {
                Type::Function(self.similar(domain).into(), self.similar(range).into())
            }
            _ => model.clone(),
        }
    }

    fn cast(&mut self, from: &Type, to: &Type, size: u32) -> String {
        let subject = self.expression(from, size);
        self.labels += 1;
        format!("(cast l{} {from} {to} {subject})", self.labels)
    }

    fn expression(&mut self, wanted: &Type, size: u32) -> String {
        let (choice, rest) = (self.below(10), size.saturating_sub(1));
        let variable = self.scope.iter().rposition(|known| known == wanted);
        match (choice, wanted, variable) {
            (0..=4, ..) if size > 0 => {
                let from = self.similar(wanted);
                self.cast(&from, wanted, rest)
            }
            (5 | 6, ..) if size > 0 => {
                let domain = self.any_type(1);
                let function = Type::Function(domain.clone().into(), wanted.clone().into());
                format!(
                    "({} {})",
                    self.expression(&function, rest),
                    self.expression(&domain, rest / 2)
                )
            }
            (7, ..) if size > 0 => {
                let parts =
                    [&Type::Bool, wanted, wanted].map(|part| self.expression(part, rest / 2));
                format!("(if {})", parts.join(" "))
            }
            (..8, _, Some(level)) => format!("x{level}"),
            (8, Type::Int, _) => format!("(inc {})", self.expression(wanted, rest)),
            (9, Type::Int, _) => format!("(dec {})", self.expression(wanted, rest)),
            (8.., Type::Bool, _) => format!("(is_zero {})", self.expression(&Type::Int, rest)),
            (_, Type::Int, _) => format!("#{}", choice % 3),
            (_, Type::Bool, _) => (choice % 2 == 0).to_string(),
            (_, Type::Dyn, _) => {
                let from = self.any_type(size.min(1));
                self.cast(&from, wanted, rest)
            }
            (_, Type::Function(domain, range), _) => {
                self.scope.push(Type::clone(domain));
                let body = self.expression(range, rest);
                self.scope.pop();
                format!(r"(fun {domain} \x{}.{body})", self.scope.len())
            }
        }
    }
}
