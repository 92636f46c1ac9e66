//! Literals of naturals and strings.

use lamrho_lean::Verdict;

use crate::source::{compares, export, export_alone, refuses, rejects};

pub(crate) const STRINGS: &str = "
    inductive Char : Type | mk : Nat -> Char
    def Char.ofNat (n : Nat) : Char := Char.mk n
    inductive String : Type | mk : List.{0} Char -> String";

/// The operations with bodies that give 99, so that a result shows which way it came.
fn operations() -> String {
    let numbers = "sub mul div mod pow gcd land lor xor shiftLeft shiftRight".split(' ');
    let numbers = numbers.map(|name| format!("def Nat.{name} (m n : Nat) : Nat := 99 "));
    let tests =
        ["beq", "ble"].map(|name| format!("def Nat.{name} (m n : Nat) : Bool := Bool.false "));
    numbers.chain(tests).collect()
}

#[test]
fn a_literal_is_a_chain_of_successors() {
    compares(
        "def pred (n : Nat) : Nat := Nat.rec.{1} (fun (n : Nat) => Nat) 0 (fun (n r : Nat) => n) n",
        "0 ≡ Nat.zero :: Nat
         2 ≡ Nat.succ (Nat.succ Nat.zero) :: Nat
         2 ≢ Nat.succ 2 :: Nat
         (n : Nat) ⊢ Nat.succ n ≢ 1 :: Nat
         (n : Nat) ⊢ Nat.succ n ≢ 0 :: Nat
         (n : Nat) ⊢ pred (Nat.succ n) ≡ n :: Nat
         pred 18446744073709551616 ≡ 18446744073709551615 :: Nat
         (n : Nat) ⊢ Nat.add n 2 ≡ Nat.succ (Nat.succ n) :: Nat
         (n : Nat) ⊢ Nat.add n 2 ≢ Nat.succ n :: Nat
         (n : Nat) ⊢ Nat.add n 2 ≢ 2 :: Nat
         (n : Nat) ⊢ Nat.add 2 n ≢ Nat.add n 2 :: Nat
         (n : Nat) ⊢ pred (Nat.add n 18446744073709551616) ≡ Nat.add n 18446744073709551615 :: Nat",
    );
}

#[test]
fn operations_on_literals_are_native() {
    compares(
        &operations(),
        "Nat.add 18446744073709551615 1 ≡ 18446744073709551616 :: Nat
         Nat.add 1 1 ≢ 3 :: Nat
         Nat.sub 7 3 ≡ 4 :: Nat
         Nat.sub 3 7 ≡ 0 :: Nat
         Nat.mul 4294967296 4294967296 ≡ 18446744073709551616 :: Nat
         Nat.div 7 2 ≡ 3 :: Nat
         Nat.div 7 0 ≡ 0 :: Nat
         Nat.mod 7 2 ≡ 1 :: Nat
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
         Nat.beq 2 3 ≡ Bool.false :: Bool
         Nat.ble 2 2 ≡ Bool.true :: Bool
         Nat.ble 3 2 ≡ Bool.false :: Bool
         (n : Nat) ⊢ Nat.mul n 2 ≡ 99 :: Nat
         (n : Nat) ⊢ Nat.gcd 2 n ≡ 99 :: Nat",
    );
}

#[test]
fn a_name_of_another_type_is_not_native() {
    compares("def Nat.mul (m n : Nat) : Bool := Bool.true", "Nat.mul 2 3 ≡ Bool.true :: Bool");
    compares("axiom Nat.mul (m n : Nat) : Nat", "Nat.mul 2 3 ≢ 6 :: Nat");
}

#[test]
fn a_number_that_is_too_large_is_declined() {
    for large in [
        "Nat.pow 2 1099511627776",
        "Nat.pow 18446744073709551616 4000000",
        "Nat.shiftLeft 1 1099511627776",
    ] {
        let source =
            format!("{} def a (F : Nat -> Type) (x : F 0) : F ({large}) := x", operations());
        refuses(&export(&source), Verdict::Declined, "a native natural is limited");
    }
}

#[test]
fn literals_need_their_types() {
    refuses(
        &export_alone("axiom F : Prop  def a : F := 1"),
        Verdict::Rejected,
        "before `Nat` is declared",
    );
    refuses(&export_alone("inductive Nat : Type  def a : Nat := 1"), Verdict::Declined, "standard");
    rejects(r#"def a : Nat := "a""#, "before `String` is declared");
    refuses(
        &export(r#"axiom String : Prop  def a : String := "a""#),
        Verdict::Declined,
        "standard",
    );
    rejects(&format!(r#"{STRINGS} def a : Nat := "a""#), "type mismatch");
}

#[test]
fn a_string_is_a_list_of_characters() {
    let list =
        "List.cons.{0} Char (Char.ofNat 97) (List.cons.{0} Char (Char.mk 955) (List.nil.{0} Char))";
    let lines = format!(
        r#""aλ" ≡ String.mk ({list}) :: String
           "ab" ≢ String.mk ({list}) :: String
           "a" ≢ "ab" :: String
           String#0 "" ≡ List.nil.{{0}} Char :: List.{{0}} Char
           String.rec.{{1}} (fun (s : String) => List.{{0}} Char) (fun (l : List.{{0}} Char) => l) "aλ" ≡ {list} :: List.{{0}} Char"#
    );
    compares(STRINGS, &lines);
    compares(
        &format!("{STRINGS} def String.ofList (l : List.{{0}} Char) : String := String.mk l"),
        &lines,
    );
    compares(
        &format!("{STRINGS} axiom String.ofList (l : List.{{0}} Char) : String"),
        &format!(r#""aλ" ≡ String.ofList ({list}) :: String"#),
    );
}

#[test]
fn a_string_literal_needs_the_standard_parts_before_it() {
    for source in [
        format!(
            r#"{STRINGS} axiom String.ofList (l : List.{{0}} Nat) : String  def a : String := "a""#
        ),
        r#"inductive String : Type  def a : String := "a""#.into(),
        format!(r#"{STRINGS} def String.ofList (l : List.{{0}} Char) : String := "a""#),
    ] {
        refuses(&export(&source), Verdict::Declined, "String.ofList");
    }
}

#[test]
fn a_later_definition_is_no_part_of_addition() {
    compares(
        "def Nat.add.step : Nat -> Nat := Nat.succ  def Nat.add.one : Nat := Nat.succ 0",
        "Nat.add.step ≡ Nat.succ :: Nat -> Nat
         Nat.add Nat.add.one 1000000000000 ≡ 1000000000001 :: Nat",
    );
}

#[test]
fn compiled_code_is_declined() {
    let source = "opaque Lean.reduceBool (b : Bool) : Bool := b  def c : Bool := Bool.true
                  theorem a : Eq.{1} Bool (Lean.reduceBool c) Bool.true := Eq.refl.{1} Bool Bool.true";
    refuses(&export(source), Verdict::Declined, "`Lean.reduceBool`");
}
