//! The operations on `Nat`: which are native, and what they evaluate.

use lamrho_lean::{Settings, Verdict, check};

use crate::source::{PRELUDE, all_hold, compares, equations, export, export_alone, refuses};

/// Definitions that recurse as Lean's do, with simpler helpers. `Nat.add` is in the prelude.
pub(crate) const DEFINITIONS: &str = "
    def N (n : Nat) : Type := Nat
    def If (b : Bool) (x y : Nat) : Nat := Bool.rec.{1} (fun (b : Bool) => Nat) y x b
    def Nat.pred (n : Nat) : Nat := Nat.rec.{1} N 0 (fun (k r : Nat) => k) n
    def Nat.sub (m n : Nat) : Nat := Nat.rec.{1} N m (fun (k r : Nat) => Nat.pred r) n
    def Nat.mul (m n : Nat) : Nat := Nat.rec.{1} N 0 (fun (k r : Nat) => Nat.add r m) n
    def Nat.pow (m n : Nat) : Nat := Nat.rec.{1} N 1 (fun (k r : Nat) => Nat.mul r m) n
    def match (zero : Bool) (other : Nat -> Bool) (n : Nat) : Bool :=
      Nat.rec.{1} (fun (n : Nat) => Bool) zero (fun (k : Nat) (r : Bool) => other k) n
    def Nat.beq (m n : Nat) : Bool := Nat.rec.{1} (fun (m : Nat) => Nat -> Bool)
      (match Bool.true (fun (k : Nat) => Bool.false))
      (fun (k : Nat) (equal : Nat -> Bool) => match Bool.false equal) m n
    def Nat.ble (m n : Nat) : Bool := Nat.rec.{1} (fun (m : Nat) => Nat -> Bool)
      (fun (n : Nat) => Bool.true) (fun (k : Nat) (below : Nat -> Bool) => match Bool.false below) m n
    def fueled (step : (Nat -> Nat) -> Nat -> Nat) (fuel : Nat) : Nat -> Nat :=
      Nat.rec.{1} (fun (n : Nat) => Nat -> Nat) (fun (x : Nat) => 0) (fun (k : Nat) => step) fuel
    def Nat.div.go (n fuel m : Nat) (h : True) : Nat :=
      fueled (fun (go : Nat -> Nat) (m : Nat) => If (Nat.ble n m) (Nat.add (go (Nat.sub m n)) 1) 0) fuel m
    def Nat.div (m n : Nat) : Nat := If (Nat.ble 1 n) (Nat.div.go n (Nat.succ m) m True.intro) 0
    def Nat.modCore.go (n fuel m : Nat) (h : True) : Nat :=
      fueled (fun (go : Nat -> Nat) (m : Nat) => If (Nat.ble n m) (go (Nat.sub m n)) m) fuel m
    def Nat.modCore (m n : Nat) : Nat := If (Nat.ble 1 n) (Nat.modCore.go n (Nat.succ m) m True.intro) m
    def Nat.mod (m n : Nat) : Nat :=
      Nat.rec.{1} N 0 (fun (k r : Nat) => If (Nat.ble n m) (Nat.modCore m n) m) m
    def Step : Type := (Nat -> Nat -> Nat) -> Nat -> Nat -> Nat
    def WellFounded.Nat.fix.go (step : Step) (fuel : Nat) (x : Pair Nat Nat) (h : True) : Nat :=
      Nat.rec.{1} (fun (n : Nat) => Nat -> Nat -> Nat) (fun (m n : Nat) => 0)
        (fun (k : Nat) (go : Nat -> Nat -> Nat) => step go) fuel (Pair#0 x) (Pair#1 x)
    def eager (n : Nat) : Nat := If (Nat.beq n n) n n
    def fix (step : Step) (m n : Nat) : Nat :=
      WellFounded.Nat.fix.go step (eager (Nat.add m 1)) (Pair.mk Nat Nat m n) True.intro
    def Nat.gcd : Nat -> Nat -> Nat :=
      fix (fun (go : Nat -> Nat -> Nat) (m n : Nat) => If (Nat.beq m 0) n (go (Nat.mod n m) m))
    def odd (n : Nat) : Bool := Nat.beq (Nat.mod n 2) 1
    def bitwise (f : Bool -> Bool -> Nat) : Nat -> Nat -> Nat := fix (fun (go : Nat -> Nat -> Nat) (m n : Nat) =>
      If (Nat.beq m 0) (If (Nat.beq (f Bool.false Bool.true) 1) n 0)
        (If (Nat.beq n 0) (If (Nat.beq (f Bool.true Bool.false) 1) m 0)
          (let r : Nat := go (Nat.div m 2) (Nat.div n 2); Nat.add (Nat.add r r) (f (odd m) (odd n)))))
    def Nat.land : Nat -> Nat -> Nat := bitwise (fun (a b : Bool) => If a (If b 1 0) 0)
    def Nat.lor : Nat -> Nat -> Nat := bitwise (fun (a b : Bool) => If a 1 (If b 1 0))
    def Nat.xor : Nat -> Nat -> Nat := bitwise (fun (a b : Bool) => If a (If b 0 1) (If b 1 0))
    def Nat.shiftLeft (m n : Nat) : Nat := Nat.rec.{1} (fun (n : Nat) => Nat -> Nat) (fun (same : Nat) => same)
      (fun (k : Nat) (go : Nat -> Nat) (m : Nat) => go (Nat.mul 2 m)) n m
    def Nat.shiftRight (m n : Nat) : Nat := Nat.rec.{1} N m (fun (k r : Nat) => Nat.div r 2) n";

/// The names that the notes of an accepted export are about.
fn noted(export: &str, settings: &Settings) -> Vec<String> {
    let notes = check(export.as_bytes(), settings).unwrap().notes;
    notes.iter().map(|note| note.split('`').nth(1).unwrap().into()).collect()
}

#[test]
fn operations_on_literals_are_native() {
    let accepted = all_hold(
        DEFINITIONS,
        "Nat.add 18446744073709551615 1 ≡ 18446744073709551616 :: Nat
         Nat.add 5 18446744073709551615 ≡ 18446744073709551620 :: Nat
         Nat.sub 18446744073709551616 18446744073709551612 ≡ 4 :: Nat
         Nat.sub 3 7 ≡ 0 :: Nat
         Nat.pred 0 ≡ 0 :: Nat
         Nat.pred 18446744073709551616 ≡ 18446744073709551615 :: Nat
         Nat.mul 4294967296 4294967296 ≡ 18446744073709551616 :: Nat
         Nat.div 18446744073709551617 2 ≡ 9223372036854775808 :: Nat
         Nat.div 7 0 ≡ 0 :: Nat
         Nat.mod 18446744073709551617 2 ≡ 1 :: Nat
         Nat.mod 7 0 ≡ 7 :: Nat
         Nat.pow 2 64 ≡ 18446744073709551616 :: Nat
         Nat.shiftRight (Nat.pow 2 16777216) 16777215 ≡ 2 :: Nat
         Nat.pow 0 0 ≡ 1 :: Nat
         Nat.pow 1 18446744073709551616 ≡ 1 :: Nat
         Nat.gcd 12 18 ≡ 6 :: Nat
         Nat.gcd 0 0 ≡ 0 :: Nat
         Nat.gcd 5 0 ≡ 5 :: Nat
         Nat.land 12 10 ≡ 8 :: Nat
         Nat.lor 12 10 ≡ 14 :: Nat
         Nat.xor 12 10 ≡ 6 :: Nat
         Nat.shiftLeft 1 64 ≡ 18446744073709551616 :: Nat
         Nat.shiftLeft 0 18446744073709551616 ≡ 0 :: Nat
         Nat.shiftRight 12 2 ≡ 3 :: Nat
         Nat.shiftRight 12 18446744073709551616 ≡ 0 :: Nat
         Nat.beq 2 (Nat.succ 1) ≡ Bool.true :: Bool
         Nat.beq 18446744073709551616 18446744073709551617 ≡ Bool.false :: Bool
         Nat.ble 18446744073709551616 18446744073709551616 ≡ Bool.true :: Bool
         Nat.ble 3 2 ≡ Bool.false :: Bool",
    );
    assert_eq!(accepted.notes, [""; 0]);
}

#[test]
fn native_results_are_those_of_the_definitions() {
    let numbers = "sub mul div mod pow gcd land lor xor shiftLeft shiftRight".split(' ');
    let operations = numbers.map(|name| (name, "Nat")).chain([("beq", "Bool"), ("ble", "Bool")]);
    // Under other names, the same definitions are not native.
    let words = DEFINITIONS.split("def ").filter_map(|rest| rest.split_whitespace().next());
    let names: Vec<_> = words.collect();
    let spaced = DEFINITIONS.replace('(', "( ").replace(')', " )");
    let rename =
        |word| if names.contains(&word) { format!("Own.{word} ") } else { format!("{word} ") };
    let copies: String = spaced.split_whitespace().map(rename).collect();
    let mut lines = String::new();
    for (name, type_) in operations {
        for (m, n) in [(0, 0), (0, 3), (3, 0), (3, 1), (6, 3)] {
            lines += &format!("Nat.{name} {m} {n} ≡ Own.Nat.{name} {m} {n} :: {type_}\n");
        }
    }
    let export = export(&format!("{DEFINITIONS} {copies} {}", equations(&lines)));
    assert_eq!(noted(&export, &Settings::default()), [""; 0]);
}

/// Each change makes an operation wrong, as the equation shows. It holds only by the definition.
#[test]
fn a_wrong_definition_is_not_native() {
    let changes = [
        ("(n r : Nat) => Nat.succ r", "(n r : Nat) => r", "Nat.add 2 3 ≡ 2"),
        ("=> k) n", "=> r) n", "Nat.pred 5 ≡ 0"),
        ("=> k) n", "=> r) n", "Nat.sub 5 1 ≡ 0"),
        (
            "N m (fun (k r : Nat) => Nat.pred r)",
            "N n (fun (k r : Nat) => Nat.pred r)",
            "Nat.sub 5 0 ≡ 0",
        ),
        ("Nat.add r m", "Nat.add r k", "Nat.mul 5 2 ≡ 1"),
        ("N 1", "N m", "Nat.pow 2 1 ≡ 4"),
        ("(k : Nat) => Bool.false", "(k : Nat) => Bool.true", "Nat.beq 1 2 ≡ Bool.true"),
        ("Bool.false below", "Bool.true below", "Nat.ble 2 1 ≡ Bool.true"),
        ("y x b", "x y b", "Nat.div 4 2 ≡ 0"),
        ("div.go n (Nat.succ m)", "div.go n 2", "Nat.div 9 1 ≡ 2"),
        ("True.intro) 0", "True.intro) m", "Nat.div 3 0 ≡ 3"),
        (") 1) 0) fuel", ") 1) m) fuel", "Nat.div 1 2 ≡ 1"),
        ("(go (Nat.sub m n)) m", "(Nat.sub m n) m", "Nat.mod 7 2 ≡ 5"),
        ("(Nat.modCore m n) m", "(Nat.modCore m n) n", "Nat.mod 1 2 ≡ 2"),
        ("(go (Nat.mod n m) m)", "(go (Nat.mod n m) n)", "Nat.gcd 2 4 ≡ 4"),
        ("=> step go) fuel", "=> step Nat.add) fuel", "Nat.gcd 4 6 ≡ 6"),
        ("(Nat.beq n n) n n", "(Nat.beq n n) 1 n", "Nat.gcd 4 6 ≡ 0"),
        ("If a (If b 1 0) 0", "If a 0 0", "Nat.land 3 3 ≡ 0"),
        ("If a 1 (If b 1 0)", "If a (If b 0 1) (If b 1 0)", "Nat.lor 3 3 ≡ 0"),
        ("(If b 0 1) (If b 1 0)", "(If b 0 1) 1", "Nat.xor 2 2 ≡ 1"),
        ("go (Nat.mul 2 m)", "go (Nat.add 2 m)", "Nat.shiftLeft 1 1 ≡ 3"),
        ("Nat.div r 2", "Nat.div m 2", "Nat.shiftRight 8 2 ≡ 4"),
    ];
    let mut trusting = Settings::default();
    trusting.trust_arithmetic = true;
    for (old, new, equation) in changes {
        let name = equation.split(' ').next().unwrap();
        let type_ = if equation.contains("Bool") { "Bool" } else { "Nat" };
        let whole = format!("{PRELUDE}{DEFINITIONS} def ");
        assert_eq!(whole.matches(old).count(), 1, "{old}");
        let whole = whole.replace(old, new);
        let start = whole.find(&format!("def {name} ")).unwrap() + 1;
        let source = &whole[..start + whole[start..].find("def ").unwrap()];
        let test = equations(&format!("{equation} :: {type_}"));
        let export = export_alone(&format!("{source} {test}"));
        assert!(noted(&export, &Settings::default()).contains(&name.into()), "{equation}");
        let refusal = check(export.as_bytes(), &trusting).unwrap_err();
        assert_eq!((refusal.verdict, refusal.notes.len()), (Verdict::Rejected, 0), "{equation}");
    }
}

#[test]
fn what_rests_on_a_wrong_definition_is_not_native_on_any_thread() {
    // The padding puts the operations and their use into different batches.
    let padding: String = (0..600).map(|n| format!(" axiom pad{n} : Nat")).collect();
    let source = DEFINITIONS.replace("Nat.add r m", "Nat.add r k") + &padding;
    let accepted = all_hold(&source, "Nat.mul 5 2 ≡ 1 :: Nat\n Nat.pow 5 1 ≡ 10 :: Nat");
    let names = accepted.notes.iter().map(|note| note.split('`').nth(1).unwrap());
    assert_eq!(names.collect::<Vec<_>>(), ["Nat.mul", "Nat.pow", "Nat.shiftLeft"]);
}

#[test]
fn a_definition_that_is_too_slow_to_judge_is_not_native() {
    let source = "def Nat.mul (m n : Nat) : Nat :=
        Nat.rec.{1} (fun (n : Nat) => Nat) 0 (fun (k r : Nat) => r) 1000000000000";
    assert_eq!(noted(&export(source), &Settings::default()), ["Nat.mul"]);
}

#[test]
fn a_name_of_another_type_is_not_native() {
    compares("def Nat.mul (m n : Nat) : Bool := Bool.true", "Nat.mul 2 3 ≡ Bool.true :: Bool");
    compares("axiom Nat.mul (m n : Nat) : Nat", "Nat.mul 2 3 ≢ 6 :: Nat");
}

#[test]
fn an_open_operand_is_not_evaluated_before_it_is_needed() {
    let lines = "(x : Nat) ⊢ Nat.mul (SLOW) 0 ≡ 0 :: Nat
         (x : Nat) ⊢ Nat.pow (SLOW) 0 ≡ 1 :: Nat
         (x : Nat) ⊢ Nat.div (SLOW) 0 ≡ 0 :: Nat
         (x : Nat) ⊢ Nat.mod 0 (SLOW) ≡ 0 :: Nat
         (x : Nat) ⊢ Nat.ble 0 (SLOW) ≡ Bool.true :: Bool
         (x : Nat) ⊢ Nat.add (SLOW) 1 ≡ Nat.succ (SLOW) :: Nat
         (x : Nat) ⊢ Nat.add (BIG) 2 ≡ Nat.succ (Nat.add (BIG) 1) :: Nat
         (x : Nat) ⊢ Nat.ble 2 (Nat.add (Nat.mod (BIG) 7) 2) ≡ Bool.true :: Bool
         (x : Nat) ⊢ Nat.ble 2 (Nat.add (Nat.pred (BIG)) 2) ≡ Bool.true :: Bool
         (x : Nat) ⊢ Nat.beq (Nat.succ (Nat.shiftRight x 1000000000000)) 0 ≡ Bool.false :: Bool
         (x : Nat) ⊢ Nat.add (Nat.mul x 0) 1000000000000 ≡ 1000000000000 :: Nat
         (x : Nat) ⊢ Nat.mul x 2 ≡ Nat.add (Nat.add 0 x) x :: Nat
         (x : Nat) ⊢ Nat.sub (Nat.add x 5) 2 ≡ Nat.add x 3 :: Nat
         (x : Nat) ⊢ Nat.succ (Nat.mod 1 (Nat.add x 2)) ≡ 2 :: Nat";
    let lines = lines
        .replace("SLOW", "Nat.rec.{1} N 0 (fun (k r : Nat) => k) (BIG)")
        .replace("BIG", "Nat.sub x 1000000000000");
    all_hold(DEFINITIONS, &lines);
}

#[test]
fn one_step_of_an_open_operation_does_not_take_the_others() {
    let lines = "(x : Nat) ⊢ Nat.sub x 1000000000001 ≡ Nat.pred (Nat.sub x BIG) :: Nat
         (x : Nat) ⊢ Nat.mul x 1000000000001 ≡ Nat.add (Nat.mul x BIG) x :: Nat
         (x : Nat) ⊢ Nat.pow x 1000000000001 ≡ Nat.mul (Nat.pow x BIG) x :: Nat
         (x : Nat) ⊢ Nat.shiftRight x 1000000000001 ≡ Nat.div (Nat.shiftRight x BIG) 2 :: Nat
         (x : Nat) ⊢ Nat.pow 2 (Nat.add x 1000000000001) ≡ Nat.mul (Nat.pow 2 (Nat.add x BIG)) 2 :: Nat
         (x : Nat) ⊢ Nat.pred (Nat.add x 1000000000001) ≡ Nat.add x BIG :: Nat
         (x : Nat) ⊢ Nat.pred x ≡ Nat.rec.{1} N 0 (fun (k r : Nat) => k) x :: Nat";
    all_hold(DEFINITIONS, &lines.replace("BIG", "1000000000000"));
    compares(DEFINITIONS, "(x : Nat) ⊢ Nat.sub x 3 ≢ Nat.pred (Nat.sub x 3) :: Nat");
}

#[test]
fn literals_that_cancel_are_not_counted_through() {
    let lines =
        "(x : Nat) ⊢ Nat.gcd (Nat.pow 2 64) (Nat.add 1 (Nat.mod 3 (Nat.add x 10))) ≡ 4 :: Nat
         (x : Nat) ⊢ Nat.sub x 4294967297 ≡ Nat.sub (Nat.sub x 4294967296) 1 :: Nat
         (x : Nat) ⊢ Nat.sub (Nat.add x 4294967297) 4294967296 ≡ Nat.add x 1 :: Nat";
    all_hold(DEFINITIONS, lines);
}

#[test]
fn a_long_sum_of_small_literals_is_compared_with_one_of_others() {
    let sum = |times: u32, step: u32| {
        format!(
            "Nat.rec.{{1}} (fun (n : Nat) => Nat) x (fun (k r : Nat) => Nat.add r {step}) {times}"
        )
    };
    all_hold("", &format!("(x : Nat) ⊢ {} ≡ {} :: Nat", sum(150, 2), sum(100, 3)));
}

#[test]
fn a_number_that_is_too_large_is_declined() {
    for large in [
        "Nat.pow 2 1099511627776",
        "Nat.pow 18446744073709551616 5000000",
        "Nat.shiftLeft 1 1099511627776",
    ] {
        let source = format!("{DEFINITIONS} def a (F : Nat -> Type) (x : F 0) : F ({large}) := x");
        refuses(&export(&source), Verdict::Declined, "a native natural is limited");
    }
}
