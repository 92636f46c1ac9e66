//! Makes exports from short sources, and checks them.

mod inductive;
mod parse;
mod write;

use lamrho::{Limits, Tier};
use lamrho_lean::{Accepted, Refusal, Settings, Verdict, check};
use serde_json::json;

use self::parse::{Parser, Term};
use self::write::Writer;

pub(crate) const PRELUDE: &str = "
    inductive Eq.{u} (α : Sort u) (a : α) : α -> Prop | refl : Eq.{u} α a a
    inductive False : Prop
    inductive True : Prop | intro : True
    inductive And (p q : Prop) : Prop | intro : p -> q -> And p q
    inductive Bool : Type | false : Bool | true : Bool
    inductive Nat : Type | zero : Nat | succ : (n : Nat) -> Nat
    inductive Unit : Type | unit : Unit
    inductive Pair (α β : Type) : Type | mk : α -> β -> Pair α β
    inductive List.{u} (α : Sort (succ u)) : Sort (succ u)
      | nil : List.{u} α | cons : α -> List.{u} α -> List.{u} α
    def Nat.add (m n : Nat) : Nat :=
      Nat.rec.{1} (fun (n : Nat) => Nat) m (fun (n r : Nat) => Nat.succ r) n
";

/// The export of the prelude and then `source`.
pub(crate) fn export(source: &str) -> String {
    export_alone(&format!("{PRELUDE} {source}"))
}

pub(crate) fn export_alone(source: &str) -> String {
    let (mut parser, mut writer) = (Parser::new(source), Writer::new());
    while !parser.is_done() {
        let keyword = parser.next();
        let (key, mut more) = match keyword.as_str() {
            "inductive" => {
                inductive::write(&mut parser, &mut writer);
                continue;
            }
            "quot" => ("quot", json!({"kind": parser.next()})),
            "def" => ("def", json!({"hints": {"regular": 1}, "safety": "safe"})),
            "theorem" => ("thm", json!({})),
            other => (other, json!({})),
        };
        let (name, levels, binders) = (parser.next(), parser.levels(), parser.binders());
        parser.expect(":");
        let type_ = Term::bind("forallE", &binders, parser.term());
        if parser.take(":=") {
            more["value"] = writer.term(&Term::bind("lam", &binders, parser.term()), &[]).into();
            more["all"] = json!([writer.name(&name)]);
        }
        let record = writer.declaration(&name, &levels, &type_, more);
        writer.line(&json!({key: record}));
    }
    writer.text
}

/// Every tier, and two threads.
pub(crate) fn all_settings() -> impl Iterator<Item = Settings> {
    Tier::ALL.iter().map(|&tier| (tier, 1)).chain([(Tier::default(), 2)]).map(|(tier, threads)| {
        let mut settings = Settings::default();
        (settings.tier, settings.threads) = (tier, threads.try_into().unwrap());
        settings.limits = Limits::new().fuel(100_000_000);
        settings
    })
}

/// The outcome, which must be the same under all settings.
#[track_caller]
pub(crate) fn outcome(export: &str) -> Result<Accepted, Refusal> {
    let mut outcomes: Vec<_> =
        all_settings().map(|settings| check(export.as_bytes(), &settings)).collect();
    let place = |outcome: &Result<_, Refusal>| outcome.clone().map_err(|it| (it.verdict, it.line));
    assert!(outcomes.iter().all(|other| place(other) == place(&outcomes[0])), "{outcomes:#?}");
    outcomes.swap_remove(0)
}

#[track_caller]
pub(crate) fn accepts(source: &str) {
    if let Err(refusal) = outcome(&export(source)) {
        panic!("{refusal}\nin {source}");
    }
}

/// The export must fail at its last line, for a reason that contains `reason`.
#[track_caller]
pub(crate) fn refuses(export: &str, verdict: Verdict, reason: &str) {
    let refusal = outcome(export).expect_err("it is accepted");
    assert!(refusal.verdict == verdict && refusal.reason.contains(reason), "{refusal}");
    assert_eq!(refusal.line, Some(export.lines().count() as u64), "{refusal}");
}

#[track_caller]
pub(crate) fn rejects(source: &str, reason: &str) {
    refuses(&export(source), Verdict::Rejected, reason);
}

/// For `binders ⊢ left ≡ right :: type`, a declaration for each order of the sides that is right
/// exactly if they are definitionally equal.
fn equation(name: &str, line: &str) -> [String; 2] {
    let (binders, rest) = line.split_once('⊢').unwrap_or(("", line));
    let (left, rest) = rest.split_once(['≡', '≢']).unwrap();
    let (right, type_) = rest.split_once(" :: ").unwrap();
    [(0, left, right), (1, right, left)].map(|(order, left, right)| {
        format!(
            "def {name}_{order}.{{u, v}} {binders} (F : ({type_}) -> Type) (it : F ({left})) : F ({right}) := it "
        )
    })
}

/// Declarations that are right exactly if each line's equation holds.
pub(crate) fn equations(lines: &str) -> String {
    lines.lines().enumerate().flat_map(|(n, line)| equation(&format!("test{n}"), line)).collect()
}

/// Like [`compares`] with `≡` alone, in one export.
#[track_caller]
pub(crate) fn all_hold(source: &str, lines: &str) -> Accepted {
    match outcome(&export(&format!("{source} {}", equations(lines)))) {
        Ok(accepted) => accepted,
        Err(refusal) => panic!("{refusal}"),
    }
}

/// Sides are given as `binders ⊢ left ≡ right :: type`, or with `≢`, one a line.
#[track_caller]
pub(crate) fn compares(source: &str, lines: &str) {
    let lines = lines.lines().filter(|line| !line.trim().is_empty());
    let (equal, different): (Vec<_>, Vec<_>) = lines.partition(|line| line.contains('≡'));
    // Each order has an export of its own, so that it finds nothing evaluated by the other.
    for order in 0..2 {
        let test = |(n, line): (usize, &&str)| equation(&format!("test{n}"), line)[order].clone();
        accepts(&format!("{source} {}", equal.iter().enumerate().map(test).collect::<String>()));
        for test in different.iter().enumerate().map(test) {
            let refusal = outcome(&export(&format!("{source} {test}"))).expect_err(&test);
            assert!(refusal.reason.contains("term: it\n"), "{refusal}\nin {test}");
        }
    }
}
