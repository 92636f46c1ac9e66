//! Quotients.

use lamrho_lean::Verdict;

use crate::source::{compares, export, export_alone, outcome, refuses, rejects};

pub(crate) const QUOTIENTS: &str = "
    quot type Quot.{u} (α : Sort u) (r : α -> α -> Prop) : Sort u
    quot ctor Quot.mk.{u} (α : Sort u) (r : α -> α -> Prop) (a : α) : Quot.{u} α r
    quot ind Quot.ind.{u} (α : Sort u) (r : α -> α -> Prop) (β : Quot.{u} α r -> Prop)
      (mk : (a : α) -> β (Quot.mk.{u} α r a)) (q : Quot.{u} α r) : β q
    quot lift Quot.lift.{u, v} (α : Sort u) (r : α -> α -> Prop) (β : Sort v) (f : α -> β)
      (h : (a b : α) -> r a b -> Eq.{v} β (f a) (f b)) (q : Quot.{u} α r) : β";

#[test]
fn eliminators_compute() {
    let source = format!(
        "{QUOTIENTS}
         axiom r.{{u}} (α : Sort u) : α -> α -> Prop
         axiom respects.{{u}} (α : Sort u) (f : α -> Nat) (a b : α) (h : r.{{u}} α a b) : Eq.{{1}} Nat (f a) (f b)
         def Q.{{u}} (α : Sort u) : Sort u := Quot.{{u}} α (r.{{u}} α)
         def mk.{{u}} (α : Sort u) (a : α) : Q.{{u}} α := Quot.mk.{{u}} α (r.{{u}} α) a
         def lift.{{u}} (α : Sort u) (f : α -> Nat) (q : Q.{{u}} α) : Nat :=
           Quot.lift.{{u, 1}} α (r.{{u}} α) Nat f (respects.{{u}} α f) q
         theorem proof : Q.{{0}} True := mk.{{0}} True True.intro
         theorem induced : Q.{{0}} True := Quot.ind.{{1}} Nat (r.{{1}} Nat)
           (fun (q : Q.{{1}} Nat) => Q.{{0}} True) (fun (n : Nat) => proof) (mk.{{1}} Nat 1)"
    );
    compares(
        &source,
        "lift.{1} Nat Nat.succ (mk.{1} Nat 1) ≡ 2 :: Nat
         (q : Q.{1} Nat) ⊢ lift.{1} Nat (fun (n : Nat) => 2) q ≢ 2 :: Nat
         mk.{1} Nat 1 ≢ mk.{1} Nat 2 :: Q.{1} Nat
         lift.{0} True (fun (h : True) => 2) proof ≡ 2 :: Nat
         lift.{0} True (fun (h : True) => 2) induced ≡ 2 :: Nat",
    );
}

#[test]
fn each_has_its_own_type() {
    for (right, wrong) in [
        ("Prop) : Sort u", "Prop) : Sort (succ u)"),
        ("(a : α) : Quot", ": Quot"),
        (": β q", ": False"),
        ("r a b ->", "False ->"),
    ] {
        let refusal = outcome(&export(&QUOTIENTS.replacen(right, wrong, 1))).unwrap_err();
        assert!(refusal.reason.starts_with("its type must be"), "{refusal}");
    }
    rejects(
        "quot type Other.{u} (α : Sort u) (r : α -> α -> Prop) : Sort u",
        "must be named `Quot`",
    );
    let refusal = outcome(&export(&QUOTIENTS.replacen("quot type", "axiom", 1))).unwrap_err();
    assert_eq!(refusal.reason, "`Quot` must be declared before it");
}

#[test]
fn lifting_needs_real_equality() {
    for equality in [
        "axiom Eq.{u} (α : Sort u) (a b : α) : Prop",
        "inductive Eq.{u} (α : Sort u) (a : α) : α -> Prop | refl : (b : α) -> Eq.{u} α a b",
    ] {
        refuses(
            &export_alone(&format!("{equality} {QUOTIENTS}")),
            Verdict::Rejected,
            "standard `Eq`",
        );
    }
}
