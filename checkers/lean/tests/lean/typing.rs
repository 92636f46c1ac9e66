//! Declarations, and the typing of each kind of expression.

use lamrho_lean::Verdict;

use crate::source::{accepts, compares, export, outcome, refuses, rejects};

#[test]
fn sorts_and_products() {
    accepts(
        "def a : Type := Prop  def b : Sort 2 := Type -> Type  def c : Prop := (α : Sort 5) -> True",
    );
    accepts("def a.{u, v} (α : Sort u) (β : Sort v) : Sort (imax u v) := α -> β");
    rejects("def a : Type := Type", "has type: Type 1\n");
    rejects("def a.{u} : Sort u := Sort u", "has type: Type u\n  expected: Sort u");
    rejects("def a : Sort 2 := Prop", "type mismatch");
    rejects("def a.{u, v} (α : Sort u) (β : Sort v) : Sort (max u v) := α -> β", "type mismatch");
    rejects("axiom a : Nat.zero", "expected: a sort");
    rejects("axiom a : Nat.zero -> Nat", "expected: a sort");
    rejects("axiom a : Nat -> Nat.zero", "expected: a sort");
}

#[test]
fn functions() {
    accepts("def id.{u} (α : Sort u) (a : α) : α := a  def b : Type := id.{2} Type Nat");
    accepts("def a : Nat := (fun (α : Type) (a : α) => a) Nat 1");
    rejects("def a : Nat -> Nat := fun (b : Bool) => 1", "type mismatch");
    rejects("def a : Nat := fun (n : Nat) => n", "type mismatch");
    rejects("def a : Nat := (fun (n : 1) => 1) 1", "expected: a sort");
    rejects("def a : Nat := Nat.succ Bool.true", "type mismatch");
    rejects("def a : Nat := Nat.succ 1 1", "too many arguments");
}

#[test]
fn an_argument_that_is_thrown_away_is_checked() {
    rejects("axiom a : (fun (n : Nat) => Nat) Bool.true", "type mismatch");
    rejects("def a : Nat := let n : Nat := Bool.true; 1", "type mismatch");
}

#[test]
fn variables_of_one_type_are_distinct() {
    rejects("def cast (α β : Type) (a : α) : β := a", "type mismatch");
    // The closed function is inferred among the variables that the outer binders use too.
    rejects(
        "def f (α : Type) : (β : Type) -> β -> α := fun (β : Type) (b : β) => b",
        "type mismatch",
    );
    let constant = "(fun (α : Type) (a : α) => a)";
    accepts(&format!("def f (α : Type) (a : α) : α := {constant} α ({constant} α a)"));
    rejects(
        &format!("def f (α : Type) (a : α) : Nat := {constant} Nat ({constant} α a)"),
        "type mismatch",
    );
}

#[test]
fn a_let_is_its_value() {
    accepts("def a : Nat := let α : Type := Nat; let n : α := 1; n");
    rejects("def a : Nat := (fun (α : Type) => (fun (n : α) => 1) 1) Nat", "type mismatch");
    rejects("def a : Nat := let n : 1 := 1; 1", "expected: a sort");
    compares("", "let n : Nat := 2; Nat.succ n ≡ 3 :: Nat");
}

#[test]
fn levels_are_equal_if_they_are_for_all_values() {
    let cases = [
        ("max u v", "max v u", true),
        ("max u (max u 0)", "u", true),
        ("max (succ u) 1", "succ u", true),
        ("succ (max u v)", "max (succ u) (succ v)", true),
        ("imax u 0", "0", true),
        ("imax 1 u", "u", true),
        ("imax u u", "u", true),
        ("imax u (succ v)", "max u (succ v)", true),
        ("max (imax u v) u", "max u v", true),
        ("imax u (imax v u)", "imax v u", true),
        ("imax u v", "max u v", false),
        ("imax 2 u", "u", false),
        ("max u 1", "u", false),
        ("succ (imax u v)", "imax (succ u) (succ v)", false),
        ("u", "v", false),
    ];
    for (left, right, are_equal) in cases {
        let result =
            outcome(&export(&format!("def a.{{u, v}} (α : Sort ({left})) : Sort ({right}) := α")));
        assert_eq!(result.is_ok(), are_equal, "{left} and {right}: {result:?}");
    }
}

#[test]
fn levels_pass_through_definitions() {
    let source = "def S.{a, b} : Sort (succ (imax a b)) := Sort (imax a b)
                  def T.{a} : Sort (succ (succ a)) := S.{a, succ a}
                  axiom c.{a} : Nat  def d.{a} : Nat := c.{max a 1}";
    compares(
        source,
        "S.{3, 0} ≡ Prop :: Type
         T.{u} ≡ Sort (succ u) :: Sort (succ (succ u))
         d.{0} ≡ c.{1} :: Nat
         d.{0} ≡ d.{1} :: Nat
         d.{u} ≢ c.{u} :: Nat
         c.{u} ≢ c.{v} :: Nat",
    );
}

#[test]
fn level_parameters() {
    rejects("axiom a : Sort u", "`u` is not declared");
    rejects("axiom a.{u} : Sort u  axiom b.{v} : Sort u", "`u` is not declared");
    rejects("axiom a.{u, u} : Sort u", "declared twice");
    rejects("axiom a : List Nat", "takes 1 levels, and has 0");
    rejects("axiom a : Nat.{0}", "takes 0 levels, and has 1");
    let many: Vec<_> = (0..65).map(|number| format!("u{number}")).collect();
    accepts(&format!("def a.{{{}}} : Sort (succ u63) := Sort u63", many[..64].join(",")));
    let export = export(&format!("axiom a.{{{}}} : Nat", many.join(",")));
    refuses(&export, Verdict::Declined, "64 level parameters");
}

#[test]
fn a_constant_comes_after_its_declaration() {
    rejects("theorem loop : False := loop", "`loop` is not declared");
    rejects("def a : Nat := b", "`b` is not declared");
    let refusal = outcome(&export("def a : Nat := b  def b : Nat := a")).unwrap_err();
    assert_eq!(refusal.declaration.as_deref(), Some("a"));
    rejects("axiom Nat.succ : Nat", "already declared");
}

#[test]
fn a_theorem_states_a_proposition() {
    accepts("theorem a : True := True.intro");
    rejects("theorem a : False := True.intro", "type mismatch");
    rejects("theorem a : Nat := 1", "must state a proposition");
    rejects("theorem a.{u} (α : Sort u) (a : α) : α := a", "must state a proposition");
}

#[test]
fn an_opaque_constant_is_checked_and_never_unfolded() {
    rejects("opaque a : Bool := 1", "type mismatch");
    compares(
        "opaque a : Nat := 1  def b : Nat := 1",
        "a ≢ 1 :: Nat \n b ≡ 1 :: Nat \n a ≢ b :: Nat",
    );
}

#[test]
fn projections() {
    let sigma = "inductive Σ : Sort 2 | mk : (α : Type) -> α -> Σ";
    accepts(&format!("{sigma} def second (s : Σ) : Σ#0 s := Σ#1 s"));
    rejects(&format!("{sigma} def second (s t : Σ) : Σ#0 t := Σ#1 s"), "type mismatch");
    rejects("def a (p : Pair Nat Nat) : Nat := Pair#2 p", "has no field 3");
    rejects("def a (n : Nat) : Nat := Nat#0 n", "has no projections");
    rejects("def a (p : And True True) : True := Pair#0 p", "the structure `Pair`");
    rejects("inductive S : Type | mk : (s : S) -> S#0 s -> S", "has no projections");
}

#[test]
fn no_data_is_projected_from_a_proof() {
    let source =
        "inductive small P : Prop | mk : Nat -> True -> (n : Nat) -> Eq.{1} Nat n n -> True -> P";
    accepts(&format!("{source} def a (p : P) : True := P#1 p"));
    rejects(&format!("{source} def a (p : P) : Nat := P#0 p"), "field 1 is data");
    rejects(&format!("{source} def a (p : P) : True := P#4 p"), "field 3 is data");
    let hidden = "inductive small Q.{u} : Sort (imax 1 0) | mk : Nat -> Q.{u}";
    rejects(&format!("{hidden} def a (q : Q.{{0}}) : Nat := Q#0 q"), "field 1 is data");
}

#[test]
fn messages_are_in_leans_notation() {
    let source = r#"def a.{u} (p : Pair Nat Nat) : (α : Sort (max 1 u)) -> (α -> α) -> Eq.{1} Nat (Pair#1 p) 2 :=
        Pair.mk (Nat -> Nat) Nat (fun (n : Nat) => n) 7"#;
    let refusal = outcome(&export(source)).unwrap_err();
    let expected = "type mismatch
      term: Pair.mk (Nat → Nat) Nat (fun (n : Nat) => n) 7
  has type: Pair (Nat → Nat) Nat
  expected: (α : Sort (max 1 u)) → (α → α) → Eq.{1} Nat p.2 2";
    assert_eq!(refusal.reason, expected);
}
