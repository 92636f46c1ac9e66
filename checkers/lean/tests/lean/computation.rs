//! Computations that are long enough to be given to a machine, and exports that are read in parts.

use lamrho_lean::{Settings, Verdict, check};

use crate::arithmetic::DEFINITIONS;
use crate::source::{all_hold, compares, export};

const LOOP: &str = "
    def loop (α : Type) (f : α -> α) (x : α) (n : Nat) : α :=
      Nat.rec.{1} (fun (n : Nat) => α) x (fun (k : Nat) (r : α) => f r) n
    def not (b : Bool) : Bool := Bool.rec.{1} (fun (b : Bool) => Bool) Bool.true Bool.false b
    def swap (p : Pair Nat Nat) : Pair Nat Nat :=
      Pair.rec.{1} Nat Nat (fun (p : Pair Nat Nat) => Pair Nat Nat)
        (fun (a b : Nat) => Pair.mk Nat Nat b a) p";

#[test]
fn a_long_computation_gives_data_or_an_open_result() {
    compares(
        LOOP,
        "loop Bool not Bool.true 3001 ≡ Bool.false :: Bool
         loop Bool not Bool.true 3001 ≢ Bool.true :: Bool
         loop (Pair Nat Nat) swap (Pair.mk Nat Nat 1 2) 3001 ≡ Pair.mk Nat Nat 2 1 :: Pair Nat Nat
         loop (Pair Nat Nat) swap (Pair.mk Nat Nat 1 2) 3000 ≢ Pair.mk Nat Nat 2 1 :: Pair Nat Nat
         (x : Nat) (y : Nat) ⊢ Pair#0 (loop (Pair Nat Nat) swap (Pair.mk Nat Nat x y) 3001) ≡ y :: Nat
         (x : Nat) (y : Nat) ⊢ Pair#0 (loop (Pair Nat Nat) swap (Pair.mk Nat Nat x y) 3001) ≢ x :: Nat",
    );
}

/// A machine erases proofs, so it must not take a cast along a false equation for the identity.
#[test]
fn a_cast_in_a_long_computation_reduces_only_along_a_true_equation() {
    let source = format!(
        "{LOOP} axiom wrong : Eq.{{1}} Nat 0 1  axiom right : Eq.{{1}} Nat 0 0
         def cast (n : Nat) (h : Eq.{{1}} Nat 0 n) (b : Bool) : Bool :=
           Eq.rec.{{1, 1}} Nat 0 (fun (n : Nat) (h : Eq.{{1}} Nat 0 n) => Bool) b n h"
    );
    compares(
        &source,
        "loop Bool not (cast 0 right Bool.true) 3001 ≡ Bool.false :: Bool
         loop Bool not (cast 1 wrong Bool.true) 3001 ≢ Bool.false :: Bool",
    );
}

#[test]
fn a_late_malformed_line_goes_before_an_early_wrong_declaration_on_any_thread() {
    let padding: String = (0..30_000).map(|n| format!(" axiom pad{n} : Nat")).collect();
    let wrong = export(&format!("theorem bad : False := True.intro {padding}"));
    assert!(wrong.len() > 2 << 20, "it is read in several snapshots");
    for threads in [1, 2] {
        let mut settings = Settings::default();
        settings.threads = threads.try_into().unwrap();
        let refusal = check(wrong.as_bytes(), &settings).unwrap_err();
        assert_eq!(refusal.declaration.as_deref(), Some("bad"));
        let refusal = check(format!("{wrong}{{").as_bytes(), &settings).unwrap_err();
        assert_eq!((refusal.verdict, &*refusal.reason), (Verdict::Rejected, "the line is cut off"));
    }
}

/// The arguments take long enough to compare that a machine is offered the whole.
#[test]
fn a_machine_does_not_compute_huge_numbers_that_nobody_needs() {
    let source = format!(
        "{DEFINITIONS} {LOOP} def grow (n : Nat) : Nat := loop Nat
           (fun (a : Nat) => Nat.gcd (Nat.mul a a) (Nat.pow a 3)) 3 n"
    );
    all_hold(&source, "grow (loop Nat (fun (a : Nat) => Nat.add 1 a) 0 3000) ≡ grow 3000 :: Nat");
}

#[test]
fn a_long_computation_may_need_large_numbers() {
    let source = format!("{DEFINITIONS} {LOOP}");
    all_hold(&source, "loop Nat (Nat.mul 1000003) 1 3000 ≡ Nat.pow 1000003 3000 :: Nat");
}

#[test]
fn a_proof_that_a_machine_has_erased_may_be_taken_apart() {
    let source = format!(
        "{DEFINITIONS} {LOOP} inductive W : Type | mk : Nat -> And True True -> W
         def both : And True True := And.intro True True True.intro True.intro
         def next (w : W) : W := W.rec.{{1}} (fun (w : W) => W)
           (fun (n : Nat) (h : And True True) => W.mk (Nat.add n 1) h) w
         def use (w : W) : Nat := And.rec.{{1}} True True (fun (h : And True True) => Nat)
           (fun (a b : True) => W#0 w) (W#1 w)"
    );
    let sum = "Nat.add (use (loop W next (W.mk 0 both) 3000)) 1000000000000";
    all_hold(&source, &format!("Nat.div ({sum}) 2 ≡ 500000001500 :: Nat"));
}

#[test]
fn a_huge_number_that_reduction_throws_away_is_not_computed() {
    let lines = "Pair#0 (Pair.mk Nat Nat 1 (HUGE)) ≡ Pair#0 (Pair.mk Nat Nat 1 0) :: Nat
         (fun (a b : Nat) => a) 1 (HUGE) ≡ (fun (a b : Nat) => a) 1 0 :: Nat";
    for huge in ["Nat.pow 2 (Nat.pow 2 64)", "Nat.gcd (Nat.pow 3 30000000) (Nat.pow 7 30000000)"] {
        all_hold(DEFINITIONS, &lines.replace("HUGE", huge));
    }
}

#[test]
fn a_result_that_is_exponential_as_a_tree_is_left_to_the_graph() {
    let source = "inductive T : Type | leaf : T | node : T -> T -> T
        def grow (n : Nat) : T -> T := Nat.rec.{1} (fun (n : Nat) => T -> T) (fun (t : T) => t)
          (fun (k : Nat) (go : T -> T) (t : T) => go (T.node t t)) n
        def top (t : T) : Nat := T.rec.{1} (fun (t : T) => Nat) 0 (fun (l r : T) (a b : Nat) => 1) t";
    compares(source, "top (grow 3000 T.leaf) ≡ 1 :: Nat\n top (grow 3000 T.leaf) ≢ 0 :: Nat");
}
