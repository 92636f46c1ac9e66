//! Literals of naturals and strings.

use lamrho_lean::Verdict;

use crate::source::{compares, export, export_alone, refuses, rejects};

pub(crate) const STRINGS: &str = "
    inductive Char : Type | mk : Nat -> Char
    def Char.ofNat (n : Nat) : Char := Char.mk n
    inductive String : Type | mk : List.{0} Char -> String";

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
         Nat.add 1 1 ≢ 3 :: Nat
         (n : Nat) ⊢ Nat.add n 2 ≢ Nat.add n 3 :: Nat
         (n : Nat) ⊢ Nat.add 2 n ≢ Nat.add n 2 :: Nat
         (n : Nat) ⊢ pred (Nat.add n 18446744073709551616) ≡ Nat.add n 18446744073709551615 :: Nat",
    );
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
