//! Proofs that nobody trusts: required names, axioms, challenges and trusted libraries.

use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};

use lamrho_lean::{Demands, Reference, Report, Settings, Verdict, judge};
use serde_json::Value;

use crate::literals::STRINGS;
use crate::mutants::Random;
use crate::source::{all_settings, export};

fn reference(source: &str) -> Option<Reference> {
    Some(Reference::read(export(source).as_bytes()).unwrap())
}

fn demands(change: impl FnOnce(&mut Demands)) -> Demands {
    let mut demands = Demands::default();
    change(&mut demands);
    demands
}

fn goal(change: impl FnOnce(&mut Demands)) -> Demands {
    let mut demands = demands(change);
    demands.require.push("goal".into());
    demands
}

/// The report, whose refusals must be the same under all settings.
fn report(source: &str, demands: &Demands) -> Report {
    let export = export(source);
    let mut reports: Vec<_> =
        all_settings().map(|it| judge(export.as_bytes(), &it, demands)).collect();
    assert!(reports.iter().all(|it| it.refusals == reports[0].refusals), "{reports:#?}");
    reports.swap_remove(0)
}

#[track_caller]
fn passes(source: &str, demands: &Demands) -> Report {
    let report = report(source, demands);
    assert_eq!(report.refusals, [], "{source}");
    report
}

#[track_caller]
fn fails(source: &str, demands: &Demands, message: &str) {
    let report = report(source, demands);
    assert_eq!(report.verdict(), Err(Verdict::Rejected), "{source}");
    assert!(
        matches!(&report.refusals[..], [only] if only.to_string().contains(message)),
        "{report:#?}"
    );
}

#[test]
fn a_required_name_is_proved_from_checked_declarations() {
    let (demands, bad) = (goal(|_| {}), "theorem bad : False := True.intro");
    assert_eq!(passes(&format!("{bad} theorem goal : True := True.intro"), &demands).needed, 4);
    fails(&format!("{bad} theorem goal : False := bad"), &demands, "in `bad`: type mismatch");
    fails(
        "theorem goal : False := later  theorem later : False := goal",
        &demands,
        "not declared at",
    );
    fails("axiom goal : False", &demands, "has no proof");
    fails(
        "theorem goal.x : True := True.intro",
        &demands,
        "`goal` is required, and is not declared",
    );
}

#[test]
fn an_axiom_counts_if_it_is_reached() {
    let source = "axiom unused : False  axiom cheat : False  axiom prоpext : False
        theorem step : False := cheat  theorem goal : False := step  theorem other : False := prоpext";
    fails(
        source,
        &goal(|it| it.standard_axioms = true),
        "not permitted\n  path: goal → step → cheat",
    );
    assert_eq!(passes(source, &goal(|it| it.permit.push("cheat".into()))).axioms, ["cheat"]);
    fails(source, &demands(|it| it.permit.push("cheat".into())), "spelt `pr<U+043E>pext`");
}

#[test]
fn each_user_of_a_forbidden_axiom_is_reported() {
    let source = "axiom cheat : False  theorem one : False := cheat  theorem via : False := one
        theorem two : False := cheat";
    let report = report(source, &demands(|it| (it.standard_axioms, it.keep_going) = (true, true)));
    let names: Vec<_> = report.refusals.iter().filter_map(|it| it.declaration.as_deref()).collect();
    assert_eq!(names, ["one", "two"]);

    let chain: String = (0..20).map(|n| format!(" theorem t{} : False := t{n}", n + 1)).collect();
    let source = format!("axiom t0 : False {chain} theorem goal : False := t20");
    fails(&source, &goal(|it| it.standard_axioms = true), "t17 → t16 → ⋯ → t5 → t4");
}

#[test]
fn arithmetic_that_nothing_spells_is_checked_too() {
    let source = "def Nat.pred (n : Nat) : Nat := Bool.true  def goal : Nat := 1";
    fails(source, &goal(|_| {}), "in `Nat.pred`");
}

#[test]
fn a_standard_axiom_has_its_standard_meaning() {
    let source = "inductive Iff (a b : Prop) : Prop | intro : (a -> b) -> (b -> a) -> Iff a b
        axiom propext (a b : Prop) (h : Iff a b) : Eq.{1} Prop a b
        inductive small Nonempty.{u} (α : Sort u) : Prop | intro : α -> Nonempty.{u} α
        axiom Classical.choice.{u} (α : Sort u) (h : Nonempty.{u} α) : α
        def goal : True := let a := propext; let b := Classical.choice.{1}; True.intro"
        .replace("let a :=", "let a : (a b : Prop) -> Iff a b -> Eq.{1} Prop a b :=")
        .replace("let b :=", "let b : (α : Type) -> Nonempty.{1} α -> α :=");
    let demands = goal(|it| it.standard_axioms = true);
    assert_eq!(passes(&source, &demands).axioms, ["propext", "Classical.choice"]);
    for (old, new, message) in [
        ("(h : Iff a b)", "(h : Iff a a)", "`propext` that does not have the standard statement"),
        ("(b -> a) -> Iff", "(b -> b) -> Iff", "`Iff.intro` that is not"),
        ("-> Iff a b\n", "-> Iff a b | any : Iff a b\n", "`Iff` that is not"),
        ("intro : α -> Nonempty", "intro : Nonempty", "`Nonempty.intro` that is not"),
    ] {
        fails(&source.replacen(old, new, 1), &demands, message);
    }
}

#[test]
fn a_statement_means_what_it_does_in_the_challenge() {
    let statement = "def two : Nat := 2  def Claim : Prop := (n : Nat) -> Eq.{1} Nat two 2
        axiom given : True  theorem goal : Claim :=";
    let challenge = format!("axiom sorry (p : Prop) : p {statement} sorry Claim");
    let demands =
        goal(|it| (it.challenge, it.permit) = (reference(&challenge), vec!["given".into()]));
    let solution = format!("def pad : Nat := 7 {statement} fun (k : Nat) => Eq.refl.{{1}} Nat 2");
    passes(&solution.replace("(n : Nat)", "(renamed : Nat)"), &demands);
    for (old, new, message) in [
        ("two : Nat := 2", "two : Nat := Nat.succ 1", "in `two`: it is not the same"),
        ("def two", "opaque two", "in `two`"),
        ("goal : Claim", "goal : (n : Nat) -> Eq.{1} Nat 2 2", "in `goal`: its statement"),
        ("given : True", "given : False", "in `given`"),
    ] {
        fails(&solution.replacen(old, new, 1), &demands, message);
    }
}

#[test]
fn a_literal_rests_on_what_spells_it() {
    let source =
        format!(r#"{STRINGS} theorem goal : Eq.{{1}} String "a" "a" := Eq.refl.{{1}} String "a""#);
    let demands = goal(|it| it.challenge = reference(&source));
    passes(&source, &demands);
    fails(&source.replace("Char.mk n", "Char.mk 0"), &demands, "in `Char.ofNat`");
    let maker = "def String.ofList (l : List.{0} Char) : String := String.mk (List.nil.{0} Char)";
    fails(&source.replace("theorem", &format!("{maker} theorem")), &demands, "in `goal`");
}

#[test]
fn only_the_same_on_the_same_is_trusted() {
    let library = "def two : Nat := 2  theorem fact : Eq.{1} Nat two 2 := Eq.refl.{1} Nat 2
        theorem unchecked : False := True.intro";
    let demands = demands(|it| it.trust = reference(library));
    assert_eq!(passes(&format!("{library} def new : Nat := two"), &demands).needed, 1);
    fails(&library.replace(":= 2", ":= 3"), &demands, "in `fact`: type mismatch");
    fails(&library.replace("unchecked", "renamed"), &demands, "in `renamed`");
}

#[test]
fn every_wrong_declaration_is_reported_and_none_for_the_fault_of_another() {
    let source = "theorem first : False := True.intro  theorem user : False := first
        def second : Nat := Bool.true  def skipped : Bool := second  def too : Nat := skipped
        theorem third : True := user";
    let report = report(source, &demands(|it| it.keep_going = true));
    let names: Vec<_> = report.refusals.iter().filter_map(|it| it.declaration.as_deref()).collect();
    assert_eq!((names, report.skipped), (vec!["first", "second", "third"], 2));
}

#[test]
fn a_long_mismatch_shows_the_parts_that_differ() {
    let sum =
        |last| (0..12).fold(format!("Nat.add x {last}"), |sum, _| format!("f ({sum}) Bool.true"));
    let source = format!(
        "axiom f : Nat -> Bool -> Nat  def goal (F : Nat -> Type) (x : Nat) (h : F ({})) : F ({}) := h",
        sum(41),
        sum(42)
    );
    fails(&source, &goal(|_| {}), "⋯\n   differs: 41\n      from: 42");
}

/// A hash of the declarations of an export, with their indices resolved and no binder's name.
fn meaning(export: &str) -> Vec<u64> {
    fn hash(key: &str, value: &Value, known: &HashMap<(&str, u64), u64>, into: &mut DefaultHasher) {
        let table = match key {
            "name" | "pre" | "levelParams" | "param" | "typeName" | "ctors" | "ctor" | "induct" => {
                "in"
            }
            "sort" | "us" | "succ" | "max" | "imax" => "il",
            "fn" | "arg" | "type" | "body" | "value" | "struct" | "rhs" => "ie",
            _ => "",
        };
        match value {
            Value::Object(fields) => {
                let is_binder = fields.contains_key("body");
                let counts = |key: &str| {
                    !(matches!(key, "in" | "il" | "ie" | "all") || is_binder && key == "name")
                };
                for (key, field) in fields.iter().filter(|(key, _)| counts(key)) {
                    key.hash(into);
                    hash(key, field, known, into);
                }
            }
            Value::Array(items) => items.iter().for_each(|item| hash(key, item, known, into)),
            _ => match value.as_u64().and_then(|index| known.get(&(table, index))) {
                Some(resolved) => resolved.hash(into),
                None => value.to_string().hash(into),
            },
        }
    }
    let (mut known, mut declarations) = (HashMap::new(), Vec::new());
    for line in export.lines().skip(1) {
        let (record, mut hasher) = (serde_json::from_str(line).unwrap(), DefaultHasher::new());
        hash("", &record, &known, &mut hasher);
        match ["in", "il", "ie"]
            .into_iter()
            .find_map(|table| Some((table, record[table].as_u64()?)))
        {
            Some(index) => _ = known.insert(index, hasher.finish()),
            None => declarations.push(hasher.finish()),
        }
    }
    declarations
}

#[test]
fn no_mutant_that_changes_anything_under_the_statement_is_accepted() {
    let honest = crate::source::export_alone(
        "inductive Eq.{u} (α : Sort u) (a : α) : α -> Prop | refl : Eq.{u} α a a
         inductive Nat : Type | zero : Nat | succ : (n : Nat) -> Nat
         inductive Pair : Type | mk : Nat -> Nat -> Pair
         def first (a b : Nat) : Nat := let c : Nat := 5; Pair#0 (Pair.mk a c)
         def twice (n : Nat) : Nat := Nat.rec.{1} (fun (n : Nat) => Nat) 3 (fun (k r : Nat) => first r k) n
         theorem goal : Eq.{1} Nat (twice 2) (twice 2) := Eq.refl.{1} Nat (twice 2)",
    );
    let demands = goal(|it| it.challenge = Reference::read(honest.as_bytes()).ok());
    let is_digit = |at: usize| honest.as_bytes()[at].is_ascii_digit();
    let starts: Vec<_> =
        (1..honest.len()).filter(|&at| is_digit(at) && !is_digit(at - 1)).collect();
    let (mut random, expected, mut caught) = (Random(1), meaning(&honest), 0);
    for _ in 0..2_000 {
        let start = starts[random.below(starts.len())];
        let end = (start..).find(|&at| !is_digit(at)).unwrap();
        let number = random.below(honest[start..end].parse::<usize>().unwrap() + 2);
        let mutant = format!("{}{number}{}", &honest[..start], &honest[end..]);
        match &judge(mutant.as_bytes(), &Settings::default(), &demands).refusals[..] {
            // The last declaration has the proof, which may change.
            [] => assert_eq!(
                meaning(&mutant)[..expected.len() - 1],
                expected[..expected.len() - 1],
                "{mutant}"
            ),
            refusals => caught += usize::from(refusals[0].reason.contains("challenge")),
        }
    }
    assert!(caught > 200, "{caught}");
}
