//! Definitional equality.

use crate::source::{accepts, compares, export, outcome};

#[test]
fn beta_and_eta() {
    compares(
        "",
        "(f : Nat -> Nat) ⊢ (fun (n : Nat) => f n) 1 ≡ f 1 :: Nat
         (f : Nat -> Nat) ⊢ fun (n : Nat) => f n ≡ f :: Nat -> Nat
         fun (n : Nat) => Nat.succ n ≡ Nat.succ :: Nat -> Nat
         (f : Nat -> Nat) ⊢ fun (n : Nat) => f 1 ≢ f :: Nat -> Nat
         Nat -> Nat ≢ Bool -> Nat :: Type
         (α β : Type) -> α ≢ (α β : Type) -> β :: Sort 2",
    );
}

#[test]
fn hints_change_no_verdict() {
    let export =
        export("def a : Nat := 1  def b : Nat := a  def c (F : Nat -> Type) (x : F a) : F b := x");
    for hint in [r#""abbrev""#, r#""opaque""#, r#"{"regular":4294967295}"#] {
        for count in 1..4 {
            assert!(outcome(&export.replacen(r#"{"regular":1}"#, hint, count)).is_ok());
        }
    }
}

#[test]
fn proofs_are_irrelevant() {
    compares(
        "axiom P : Prop  axiom p : P  theorem q : P := p  def Hidden : Type := Prop",
        "(a b : P) ⊢ a ≡ b :: P
         (a : P) ⊢ a ≡ q :: P
         (a b : Nat -> P) ⊢ a ≡ b :: Nat -> P
         (a : Nat -> P) ⊢ a ≡ fun (n : Nat) => p :: Nat -> P
         (a b : Nat -> P) ⊢ a 1 ≡ b 2 :: P
         (h : And P P) ⊢ And#0 h ≡ And#1 h :: P
         (Q : Hidden) (a b : Q) ⊢ a ≡ b :: Q
         (f : P -> Nat) ⊢ fun (a b : P) => f a ≡ fun (a b : P) => f b :: P -> P -> Nat
         (a b : Prop) ⊢ a ≢ b :: Prop
         (a b : P -> Nat) ⊢ a ≢ b :: P -> Nat
         (α : Sort u) (a b : α) ⊢ a ≢ b :: α
         (f : (Q : Prop) -> Q -> Nat) ⊢ f P p ≢ f True True.intro :: Nat",
    );
}

#[test]
fn structures_have_eta() {
    compares(
        "inductive Stream : Type | mk : Nat -> Stream -> Stream
         inductive Indexed : Nat -> Type | mk : Bool -> Indexed 0",
        "(p : Pair Nat Nat) ⊢ Pair.mk Nat Nat (Pair#0 p) (Pair#1 p) ≡ p :: Pair Nat Nat
         (p : Pair Nat Nat) ⊢ Pair.mk Nat Nat (Pair#1 p) (Pair#0 p) ≢ p :: Pair Nat Nat
         (p : Pair Nat Unit) ⊢ Pair.mk Nat Unit (Pair#0 p) Unit.unit ≡ p :: Pair Nat Unit
         (p q : Pair Nat Nat) ⊢ p ≢ q :: Pair Nat Nat
         (s : Stream) ⊢ Stream.mk (Stream#0 s) (Stream#1 s) ≢ s :: Stream
         (s : Indexed 0) ⊢ Indexed.mk (Indexed#0 s) ≢ s :: Indexed 0
         (p : Pair Nat Nat) ⊢ Pair.rec.{1} Nat Nat (fun (p : Pair Nat Nat) => Nat) (fun (a b : Nat) => b) p ≡ Pair#1 p :: Nat
         (s : Indexed 0) ⊢ Indexed.rec.{1} (fun (n : Nat) (s : Indexed n) => Nat) (fun (b : Bool) => 1) 0 s ≢ 1 :: Nat",
    );
}

#[test]
fn a_recursor_has_eta_only_on_data() {
    let one = |level| format!("One.rec.{{1, {level}}} (fun (o : One.{{{level}}}) => Nat) 1 o");
    let lines = format!(
        "(o : One.{{1}}) ⊢ {} ≡ 1 :: Nat
         (o : One.{{u}}) ⊢ {} ≡ 1 :: Nat
         (h : And True True) ⊢ And.rec.{{1}} True True (fun (h : And True True) => Nat) (fun (a b : True) => 1) h ≢ 1 :: Nat",
        one("1"),
        one("u")
    );
    compares("inductive One.{a} : Sort a | mk : One.{a}", &lines);
}

#[test]
fn unit_types_have_one_value() {
    compares(
        "inductive Tag (n : Nat) : Type | mk : Tag n  inductive At : Nat -> Type | mk : At 0",
        "(a b : Unit) ⊢ a ≡ b :: Unit
         (a : Nat -> Tag 1) ⊢ a 1 ≡ Tag.mk 1 :: Tag 1
         (p : Pair Unit Unit) ⊢ Pair#0 p ≡ Pair#1 p :: Unit
         (a b : At 0) ⊢ a ≢ b :: At 0
         (a b : Bool) ⊢ a ≢ b :: Bool",
    );
}

#[test]
fn k_needs_equal_indices() {
    compares(
        "def cast (a b : Nat) (h : Eq.{1} Nat a b) : Nat :=
           Eq.rec.{1, 1} Nat a (fun (b : Nat) (h : Eq.{1} Nat a b) => Nat) 7 b h
         inductive IsTwo : Nat -> Prop | mk : IsTwo 2
         def use (n : Nat) (h : IsTwo n) : Nat := IsTwo.rec.{1} (fun (n : Nat) (h : IsTwo n) => Nat) 7 n h",
        "(n : Nat) (h : Eq.{1} Nat n n) ⊢ cast n n h ≡ 7 :: Nat
         (h : Eq.{1} Nat 2 2) ⊢ cast 2 (Nat.add 1 1) h ≡ 7 :: Nat
         (h : Eq.{1} Nat 1 2) ⊢ cast 1 2 h ≢ 7 :: Nat
         (h g : Eq.{1} Nat 1 2) ⊢ cast 1 2 h ≡ cast 1 2 g :: Nat
         (h : IsTwo 2) ⊢ use (Nat.add 1 1) h ≡ 7 :: Nat
         (h : IsTwo 3) ⊢ use 3 h ≢ 7 :: Nat
         (h g : IsTwo 3) ⊢ use 3 h ≡ use 3 g :: Nat
         (h : True) ⊢ True.rec.{1} (fun (h : True) => Nat) 7 h ≡ 7 :: Nat",
    );
}

/// `a ≡ mid` and `mid ≡ b` by eta, but `a ≢ b`. So `sortOf pinB` is stuck, though `sortOf h` is `Prop`.
const STUCK_SORT: &str = "
    inductive W : Type | mk : Unit -> W
    opaque a : W := W.mk Unit.unit  def mid : W := W.mk Unit.unit  opaque b : W := W.mk Unit.unit
    inductive Pin : W -> Prop | here : Pin a
    theorem pinMid : Pin mid := Pin.here
    opaque pinB : Pin b := pinMid
    def sortOf (h : Pin mid) : Type := Pin.rec.{2} (fun (x : W) (h : Pin x) => Type) Prop mid h";

#[test]
fn a_proof_whose_sort_is_stuck_has_no_eta() {
    compares(
        &format!(
            "{STUCK_SORT} inductive Both (h : Pin mid) : sortOf h | mk : True -> True -> Both h
             def AsProp (h : Pin mid) : Prop := Both h
             axiom pass (h : Pin mid) (p : AsProp h) : Both h
             def use (h : Pin mid) (p : AsProp h) : Nat :=
               Both.rec.{{1}} h (fun (p : Both h) => Nat) (fun (x y : True) => 1) (pass h p)",
        ),
        "(p : AsProp pinB) ⊢ use pinB p ≢ 1 :: Nat
         (p : AsProp pinMid) ⊢ use pinMid p ≢ 1 :: Nat",
    );
}

#[test]
fn a_theorem_unfolds_where_it_blocks_a_recursor() {
    compares(
        "def Both : Prop := And True True
         def use (h : Both) : Nat := And.rec.{1} True True (fun (h : Both) => Nat) (fun (a b : True) => 7) h
         theorem both : Both := And.intro True True True.intro True.intro
         theorem again.{a} (α : Sort a) : Both := both
         theorem pair : And Both Both := And.intro Both Both both (again.{1} Nat)
         theorem second : Both := And.rec.{0} Both Both (fun (h : And Both Both) => Both) (fun (a b : Both) => b) pair
         inductive small Or (p q : Prop) : Prop | left : p -> Or p q | right : q -> Or p q
         theorem either : Or Both Both := Or.right Both Both both
         theorem chosen : Both :=
           Or.rec Both Both (fun (h : Or Both Both) => Both) (fun (a : Both) => a) (fun (a : Both) => a) either
         opaque hidden : Both := both",
        "use both ≡ 7 :: Nat
         use (again.{2} Type) ≡ 7 :: Nat
         use (And#1 pair) ≡ 7 :: Nat
         use second ≡ 7 :: Nat
         use chosen ≡ 7 :: Nat
         use hidden ≢ 7 :: Nat",
    );
}

#[test]
fn well_founded_recursion_computes() {
    let source = "
        inductive Acc (r : Nat -> Nat -> Prop) : Nat -> Prop
          | intro : (x : Nat) -> (h : (y : Nat) -> r y x -> Acc r y) -> Acc r x
        def R (y x : Nat) : Prop := Eq.{1} Nat x (Nat.succ y)
        axiom none (y : Nat) (h : R y 0) : Acc R y
        axiom step (n : Nat) (a : Acc R n) (y : Nat) (h : R y (Nat.succ n)) : Acc R y
        theorem start : Acc R 0 := Acc.intro R 0 none
        theorem all (n : Nat) : Acc R n :=
          Nat.rec.{0} (Acc R) start (fun (n : Nat) (a : Acc R n) => Acc.intro R (Nat.succ n) (step n a)) n
        def peek (n : Nat) (a : Acc R n) : Nat := Acc.rec.{1} R (fun (n : Nat) (a : Acc R n) => Nat)
          (fun (x : Nat) (h : (y : Nat) -> R y x -> Acc R y) (ih : (y : Nat) -> R y x -> Nat) => Nat.succ x) n a";
    accepts(source);
    compares(
        source,
        "peek 0 (all 0) ≡ 1 :: Nat
         peek 5 (all 5) ≡ 6 :: Nat
         (a : Acc R 5) ⊢ peek 5 a ≢ 6 :: Nat
         (a b : Acc R 5) ⊢ peek 5 a ≡ peek 5 b :: Nat",
    );
}

#[test]
fn proofs_are_equal_without_unfolding_them_or_their_type() {
    let heavy = |level, motive, base| {
        format!(
            "Nat.rec.{{{level}}} (fun (n : Nat) => {motive}) {base} (fun (n : Nat) (r : {motive}) => r) 1000000000000"
        )
    };
    let (type_, proof) = (heavy(1, "Prop", "True"), heavy(0, "True", "True.intro"));
    compares(
        &format!("def P : Prop := {type_}  def d : True := {proof}"),
        "(a b : P) ⊢ a ≡ b :: P
         d ≡ True.intro :: True",
    );
}

#[test]
fn a_proof_that_is_a_definition_unfolds_for_a_recursor() {
    compares(
        "def both : And True True := And.intro True True True.intro True.intro",
        "And.rec.{1} True True (fun (h : And True True) => Nat) (fun (a b : True) => 5) both ≡ 5 :: Nat",
    );
}
