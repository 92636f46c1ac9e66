//! Computations that are long enough to be given to a machine, and exports that are read in parts.

use lamrho_lean::{Settings, Verdict, check};

use crate::source::{compares, export};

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
        "loop Bool not Bool.true 20001 ≡ Bool.false :: Bool
         loop Bool not Bool.true 20001 ≢ Bool.true :: Bool
         loop (Pair Nat Nat) swap (Pair.mk Nat Nat 1 2) 9001 ≡ Pair.mk Nat Nat 2 1 :: Pair Nat Nat
         loop (Pair Nat Nat) swap (Pair.mk Nat Nat 1 2) 9000 ≢ Pair.mk Nat Nat 2 1 :: Pair Nat Nat
         (x : Nat) (y : Nat) ⊢ Pair#0 (loop (Pair Nat Nat) swap (Pair.mk Nat Nat x y) 9001) ≡ y :: Nat
         (x : Nat) (y : Nat) ⊢ Pair#0 (loop (Pair Nat Nat) swap (Pair.mk Nat Nat x y) 9001) ≢ x :: Nat",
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
        "loop Bool not (cast 0 right Bool.true) 9001 ≡ Bool.false :: Bool
         loop Bool not (cast 1 wrong Bool.true) 9001 ≢ Bool.false :: Bool",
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
