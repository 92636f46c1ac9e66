//! Inductive declarations. Each bad one comes with recursors to match, so only the rule in question
//! can reject it.

use lamrho_lean::Verdict;

use crate::source::{accepts, compares, export, refuses, rejects};

const TREE: &str = "inductive Tree : Type | node : Nat -> List.{0} Tree -> Tree
    nested (List.{0} Tree) : Type | nil : List.{0} Tree | cons : Tree -> List.{0} Tree -> List.{0} Tree";

#[test]
fn indexed_and_reflexive_types_compute() {
    compares(
        "inductive Vector (α : Type) : Nat -> Type
           | nil : Vector α 0 | cons : (n : Nat) -> α -> Vector α n -> Vector α (Nat.succ n)
         def sum (n : Nat) (v : Vector Nat n) : Nat := Vector.rec.{1} Nat (fun (n : Nat) (v : Vector Nat n) => Nat)
           0 (fun (n a : Nat) (v : Vector Nat n) (r : Nat) => Nat.add a r) n v
         inductive W : Type | leaf : Nat -> W | node : (Nat -> W) -> W
         def third (w : W) : Nat :=
           W.rec.{1} (fun (w : W) => Nat) (fun (n : Nat) => n) (fun (f : Nat -> W) (r : Nat -> Nat) => r 3) w",
        "sum 2 (Vector.cons Nat 1 4 (Vector.cons Nat 0 5 (Vector.nil Nat))) ≡ 9 :: Nat
         third (W.node (fun (n : Nat) => W.leaf (Nat.succ n))) ≡ 4 :: Nat
         (w : W) ⊢ third w ≢ 4 :: Nat",
    );
}

#[test]
fn mutual_types_compute() {
    compares(
        "inductive Even : Type | zero : Even | next : Odd -> Even  and Odd : Type | next : Even -> Odd
         def count (e : Even) : Nat := Even.rec.{1} (fun (e : Even) => Nat) (fun (o : Odd) => Nat)
           0 (fun (o : Odd) (r : Nat) => Nat.succ r) (fun (e : Even) (r : Nat) => Nat.add r 10) e",
        "count (Even.next (Odd.next Even.zero)) ≡ 11 :: Nat",
    );
}

#[test]
fn nested_types_compute() {
    let source = format!(
        "{TREE} def sum (t : Tree) : Nat := Tree.rec.{{1}} (fun (t : Tree) => Nat) (fun (l : List.{{0}} Tree) => Nat)
           (fun (n : Nat) (l : List.{{0}} Tree) (r : Nat) => Nat.add n r) 0
           (fun (t : Tree) (l : List.{{0}} Tree) (a b : Nat) => Nat.add a b) t
         def none : List.{{0}} Tree := List.nil.{{0}} Tree"
    );
    compares(&source, "sum (Tree.node 1 (List.cons.{0} Tree (Tree.node 2 none) none)) ≡ 3 :: Nat");
}

#[test]
fn nesting_goes_through_several_types_and_mutual_ones() {
    accepts(
        "inductive T (α : Type) : Type | mk : List.{0} (Pair α (T α)) -> Pair α (T α) -> T α
         nested (List.{0} (Pair α (T α))) : Type | nil : List.{0} (Pair α (T α))
           | cons : Pair α (T α) -> List.{0} (Pair α (T α)) -> List.{0} (Pair α (T α))
         nested (Pair α (T α)) : Type | mk : α -> T α -> Pair α (T α)",
    );
    accepts(
        "inductive A (α : Type) : Type | mk : B α -> A α  and B : Type | mk : α -> B α
         inductive T : Type | mk : B T -> T
         nested (A T) : Type | mk : B T -> A T  nested (B T) : Type | mk : T -> B T",
    );
}

#[test]
fn nesting_goes_through_a_function() {
    let family = "(fun (n : Nat) => T)";
    accepts(&format!(
        "inductive Σ (β : Nat -> Type) : Type | mk : (n : Nat) -> β n -> Σ β
         inductive T : Type | mk : Σ {family} -> T  nested (Σ {family}) : Type | mk : Nat -> T -> Σ {family}"
    ));
}

#[test]
fn one_type_may_be_nested_under_two_spellings() {
    compares(
        "inductive Box.{u} (α : Type) : Type | mk : α -> Box.{u} α
         inductive T : Type | leaf : T | first : Box.{0} T -> T | second : Box.{0} ((fun (n : Nat) => T) 0) -> T
         nested (Box.{0} T) : Type | mk : T -> Box.{0} T
         nested (Box.{0} ((fun (n : Nat) => T) 0)) : Type | mk : T -> Box.{0} ((fun (n : Nat) => T) 0)
         def N (b : Box.{0} T) : Type := Nat
         def pass (b : Box.{0} T) (r : Nat) : Nat := r
         def way (t : T) : Nat := T.rec.{1} (fun (t : T) => Nat) N N 0 pass pass
           (fun (t : T) (r : Nat) => 1) (fun (t : T) (r : Nat) => 2) t",
        "way (T.first (Box.mk.{0} T T.leaf)) ≡ 1 :: Nat
         way (T.second (Box.mk.{0} T T.leaf)) ≡ 2 :: Nat",
    );
}

#[test]
fn nesting_counts_even_if_reduction_removes_the_type() {
    let list = "List.{0} ((fun (α : Type) => Nat) T)";
    accepts(&format!(
        "inductive T : Type | mk : {list} -> T
         nested ({list}) : Type | nil : {list} | cons : Nat -> {list} -> {list}"
    ));
}

#[test]
fn only_nested_types_have_recursors() {
    let list = |item| {
        let list = format!("List.{{0}} {item}");
        format!("nested ({list}) : Type | nil : {list} | cons : {item} -> {list} -> {list}")
    };
    let with = |field, item| format!("inductive T : Type | mk : {field} -> T  {}", list(item));
    rejects(&with("T", "T"), "`List` has a recursor here, but is not nested");
    rejects(&with("List.{0} Nat", "Nat"), "motive 2 of `T.rec` is not about a nested type");
    rejects(&with("List.{0} (List.{0} T)", "T"), "nesting in `List` has no recursor");
    rejects(&with("List.{0} T", "(T T)"), "too many arguments");
}

#[test]
fn occurrences_are_strictly_positive() {
    rejects("inductive T : Type | mk : (T -> Nat) -> T", "non-positive");
    rejects("inductive T : Type | mk : ((T -> Nat) -> Nat) -> T", "non-positive");
    rejects(
        "inductive T : Type | mk : (U -> Nat) -> T  and U : Type | mk : T -> U",
        "non-positive",
    );
    rejects(
        "def Not (α : Type) : Type := α -> Nat  inductive T : Type | mk : Not T -> T",
        "non-positive",
    );
    rejects("axiom F : Type -> Type  inductive T : Type | mk : F T -> T", "invalid occurrence");
    rejects("inductive T (F : Type -> Type) : Type | mk : F (T F) -> T F", "invalid occurrence");
    rejects(
        "inductive Not (α : Type) : Type | mk : (α -> False) -> Not α
         inductive T : Type | mk : Not T -> T  nested (Not T) : Type | mk : (T -> False) -> Not T",
        "non-positive",
    );
}

#[test]
fn indices_do_not_mention_the_type() {
    rejects("inductive T : Type -> Type | mk : T (T Nat)", "must give its type");
    rejects("inductive T : Type -> Type | mk : T (T Nat) -> T Nat", "invalid occurrence");
    rejects("inductive T : Prop | mk : Eq.{1} Prop True T -> T", "invalid occurrence");
    rejects("inductive T : Type  and U : T -> Type", "`T` is not declared");
}

#[test]
fn parameters_are_uniform() {
    rejects("inductive T (α : Type) : Type | mk : T Nat", "must give its type");
    rejects("inductive T (α β : Type) : Type | mk : T β α -> T α β", "invalid occurrence");
    rejects("inductive T.{u} : Type | mk : T.{0}", "must give its type");
    rejects("inductive T.{u} : Type | mk : T.{0} -> T.{u}", "invalid occurrence");
    rejects(
        "inductive T : Nat -> Type | mk : (n : Nat) -> List.{0} (T n) -> T n",
        "invalid occurrence",
    );
    rejects("inductive T : Type | mk : Nat", "does not end in `T`");
    rejects("inductive T : Nat", "does not end in a sort");
}

#[test]
fn fields_fit_the_universe() {
    accepts("inductive T.{u} : Sort (succ u) | mk : Sort u -> T.{u}");
    accepts("inductive small P : Prop | mk : Sort 5 -> P");
    rejects("inductive T : Type | mk : Type -> T", "too large");
    rejects("inductive T : Type | mk : (Type -> Nat) -> T", "too large");
    rejects("inductive small T.{u} : Sort u | mk : Nat -> T.{u}", "too large");
    rejects("inductive T : Type  and U : Sort 2", "not in the universe");
    rejects(
        "inductive small Some (α : Type) : Prop | mk : α -> Some α
         inductive T : Type | mk : Some T -> T  nested (Some T) : Prop | mk : T -> Some T",
        "not in the universe",
    );
}

#[test]
fn a_proposition_gives_data_only_if_its_proofs_hold_none() {
    accepts("inductive P : Nat -> Prop | mk : (n : Nat) -> True -> P n");
    for declaration in [
        "P : Prop | left : P | right : P",
        "P : Prop | mk : Nat -> P",
        "P : Nat -> Prop | mk : (n : Nat) -> P (Nat.succ n)",
        "P : Prop | mk : P  and Q : Prop",
        "P.{u} : Sort u | left : P.{u} | right : P.{u}",
        "P.{u} (α : Sort u) : Sort u | mk : α -> P.{u} α",
    ] {
        accepts(&format!("inductive small {declaration}"));
        rejects(&format!("inductive {declaration}"), "`Prop` only");
    }
    rejects("inductive small T : Type | mk : T", "any sort");
}

#[test]
fn recursors_are_the_derived_ones() {
    let tamper = |declaration: &str, change: &str, reason| {
        rejects(&format!("{declaration} where {change}"), reason)
    };
    let (two, not_derived) =
        ("inductive T : Type | a : T | b : (x y : T) -> T", "is not the derived one");
    tamper(two, "type motive0 T.a => motive0 (T.b T.a T.a)", not_derived);
    tamper(two, "type motive0 x => motive0 y", not_derived);
    tamper(two, "type motive0 t => False", "does not end in its motive");
    tamper(two, "rule motive0 x => motive0 y", not_derived);
    tamper(two, "rule minor0 => T.rec.{m} motive0 minor0 minor1 T.a", not_derived);
    tamper(
        two,
        "rule T.rec.{m} motive0 minor0 minor1 x => T.rec.{m} motive0 minor0 minor1 y",
        not_derived,
    );
    tamper(TREE, "rule Tree.rec_1.{m} => Tree.rec.{m}", not_derived);
    // These are well typed, and by proof irrelevance even equal to the right ones.
    let either = "inductive small P : Prop | a : P | b : P";
    tamper(either, "rule minor0 => minor1", not_derived);
    let indexed = "inductive I : Nat -> Type | mk : (n : Nat) -> I 7 -> I n";
    let call = |index| format!("I.rec.{{m}} motive0 minor0 {index} x");
    let named = indexed.replace("I 7 ->", "(x : I 7) ->");
    tamper(&named, &format!("rule {} => {}", call(7), call(8)), "type mismatch");
}

#[test]
fn no_claim_is_trusted() {
    let export = export(TREE);
    let (before, last) = export.trim_end().rsplit_once('\n').unwrap();
    for (claim, lie, reason) in [
        (r#""isRec":true"#, r#""isRec":false"#, "`isRec` must be true"),
        (r#""numNested":1"#, r#""numNested":0"#, "`numNested` must be 1"),
        (r#""k":false"#, r#""k":true"#, "`k` must be false"),
        (r#""cidx":0"#, r#""cidx":1"#, "position"),
        (r#""numFields":2"#, r#""numFields":1"#, "1 fields"),
        (r#""nfields":2"#, r#""nfields":1"#, "wrong number of arguments"),
        (r#""numIndices":0,"numNested""#, r#""numIndices":1,"numNested""#, "has 0 indices"),
        (
            r#""numMinors":3,"numMotives":2"#,
            r#""numMinors":2,"numMotives":3"#,
            "must have 2 motives",
        ),
        (r#""numMinors":3"#, r#""numMinors":4294967295"#, "binders"),
        (r#""all":["#, r#""all":[1,"#, "does not list the types"),
        (r#""rules":["#, r#""rules":[],"other":["#, "one rule for each constructor"),
        (r#""recs":["#, r#""recs":[],"other":["#, "has no recursor"),
    ] {
        assert!(last.contains(claim), "{claim}");
        refuses(&format!("{before}\n{}", last.replacen(claim, lie, 1)), Verdict::Rejected, reason);
    }
}

#[test]
fn a_constructor_gives_its_type_at_the_very_parameters() {
    rejects("inductive T (p : Unit) : Prop | mk : (x : Unit) -> T x", "same levels and parameters");
}

#[test]
fn the_universe_of_a_field_is_found_without_unfolding_its_type() {
    let doubling = |n: usize| format!("def A{} : Type := A{n} -> A{n}  ", n + 1);
    let types: String = (0..60).map(doubling).collect();
    accepts(&format!("def A0 : Type := Nat  {types} inductive T : Type | mk : A60 -> T"));
}
