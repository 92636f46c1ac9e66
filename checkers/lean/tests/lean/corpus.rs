//! The exports in the folder that `LAMRHO_SHARED` names.

use std::fs::{self, File};
use std::path::PathBuf;
use std::process::{Command, Stdio};

use lamrho::Tier;
use lamrho_lean::{Settings, Verdict, check};
use serde_json::{Value, json};

use crate::source::all_settings;

fn folder() -> PathBuf {
    PathBuf::from(std::env::var_os("LAMRHO_SHARED").expect("LAMRHO_SHARED is set")).join("lean")
}

fn check_folder(name: &str, count: usize, expected: Option<Verdict>) {
    let paths = fs::read_dir(folder().join(name)).unwrap().map(|entry| entry.unwrap().path());
    let paths: Vec<_> = paths
        .filter(|path| path.extension().is_some_and(|it| it == "ndjson" || it == "xz"))
        .collect();
    assert_eq!(paths.len(), count);
    for path in paths {
        for settings in all_settings() {
            let outcome = check(File::open(&path).unwrap(), &settings);
            let verdict = outcome.as_ref().err().map(|refusal| refusal.verdict);
            assert_eq!(verdict, expected, "{}: {outcome:?}", path.display());
            assert!(
                outcome.iter().all(|it| it.notes.is_empty()),
                "{}: {outcome:?}",
                path.display()
            );
        }
    }
}

#[test]
#[ignore = "needs LAMRHO_SHARED"]
fn the_arena_tests_get_their_verdicts() {
    check_folder("accept", 96, None);
    check_folder("reject", 51, Some(Verdict::Rejected));
}

#[test]
#[ignore = "needs LAMRHO_SHARED"]
fn proofs_by_computation_are_accepted() {
    check_folder("reflection", 5, None);
}

#[test]
#[ignore = "needs LAMRHO_SHARED"]
fn ordinary_proofs_are_accepted() {
    check_folder("ordinary", 19, None);
    check_folder("reported/accept", 10, None);
}

fn init() -> String {
    let mut xz = Command::new("xz");
    xz.arg("-dc").arg(folder().join("init-4.33.ndjson.xz")).stderr(Stdio::inherit());
    let output = xz.output().unwrap();
    assert!(output.status.success());
    String::from_utf8(output.stdout).unwrap()
}

/// Each operation, and operands for which it changes if the first grows by one.
const OPERATIONS: [(&str, u8, u8); 14] = [
    ("add", 5, 3),
    ("sub", 5, 3),
    ("mul", 5, 3),
    ("div", 5, 3),
    ("mod", 5, 3),
    ("pow", 5, 3),
    ("gcd", 5, 3),
    ("beq", 3, 3),
    ("ble", 3, 3),
    ("land", 5, 3),
    ("lor", 3, 3),
    ("xor", 5, 3),
    ("shiftLeft", 5, 3),
    ("shiftRight", 5, 1),
];

#[test]
#[ignore = "needs LAMRHO_SHARED and xz"]
fn init_is_accepted_with_native_arithmetic() {
    let export = init();
    for &tier in Tier::ALL {
        let mut settings = Settings::default();
        (settings.tier, settings.threads) = (tier, 2.try_into().unwrap());
        let accepted = check(export.as_bytes(), &settings).unwrap();
        assert_eq!((accepted.declarations, accepted.axioms.len()), (59_433, 7));
        assert_eq!(accepted.notes, [""; 0]);
    }
}

/// It also shows that `Init` has all fourteen, so that having no note means that all are native.
/// `Nat.pred` is then native too, since the laws of `Nat.sub` mention it.
#[test]
#[ignore = "needs LAMRHO_SHARED and xz"]
fn a_wrong_definition_in_init_is_caught() {
    let export = init();
    let mut trusting = Settings::default();
    trusting.trust_arithmetic = true;
    for (name, m, n) in OPERATIONS {
        let wrong = with_wrong_definition(&export, name, [m, n]);
        let notes = check(wrong.as_bytes(), &Settings::default()).unwrap().notes;
        assert!(
            matches!(&notes[..], [note] if note.starts_with(&format!("`Nat.{name}`"))),
            "{notes:?}"
        );
        let refusal = check(wrong.as_bytes(), &trusting).unwrap_err();
        assert_eq!(
            (refusal.verdict, refusal.declaration.unwrap()),
            (Verdict::Rejected, format!("Nat.{name}.test"))
        );
    }
}

/// The export up to `Nat.name`, which becomes `fun m => right (Nat.succ m)`. A last declaration is
/// well typed only if the operation is computed by that definition.
fn with_wrong_definition(export: &str, name: &str, [m, n]: [u8; 2]) -> String {
    let record = |at: usize| {
        let start = export[..at].rfind('\n').unwrap() + 1;
        let line = export[start..].lines().next().unwrap();
        (start, serde_json::from_str::<Value>(line).unwrap())
    };
    let child = |prefix: &Value, text: &str| {
        record(export.find(&format!(r#"{{"pre":{prefix},"str":"{text}"}}"#)).unwrap()).1["in"]
            .take()
    };
    let natural = child(&json!(0), "Nat");
    let own = child(&natural, name);
    let result =
        if ["beq", "ble"].contains(&name) { child(&json!(0), "Bool") } else { natural.clone() };
    let (start, mut definition) =
        record(export.find(&format!(r#"{{"def":{{"all":[{own}],"#)).unwrap());
    let right = definition["def"]["value"].take();

    let (mut text, mut next) = (export[..start].to_owned(), 1_u64 << 40);
    let mut add = |table: &str, mut record: Value| {
        next += 1;
        record[table] = next.into();
        text += &format!("{record}\n");
        json!(next)
    };
    let (test, one) =
        (add("in", json!({"str": {"pre": own, "str": "test"}})), add("il", json!({"succ": 0})));
    let mut term = |record| add("ie", record);
    let apply =
        |function: &Value, argument: &Value| json!({"app": {"fn": function, "arg": argument}});
    let bind = |kind: &str, domain: &Value, body: &Value| json!({kind: {"name": test, "type": domain, "body": body}});
    let [successor, natural, operation, result] = [child(&natural, "succ"), natural, own, result]
        .map(|name| term(json!({"const": {"name": name, "us": []}})));
    let [inner, outer] = [0, 1].map(|index| term(json!({"bvar": index})));
    let next_one = term(apply(&successor, &inner));
    let body = term(apply(&right, &next_one));
    let wrong = term(bind("lam", &natural, &body));
    // test : (F : result → Type) → F (operation m n) → F (wrong m n) := fun F x => x
    let [m, n] = [m, n].map(|number| term(json!({"natVal": number.to_string()})));
    let [given, goal] = [(&operation, &inner), (&wrong, &outer)].map(|(function, family)| {
        let partial = term(apply(function, &m));
        let whole = term(apply(&partial, &n));
        term(apply(family, &whole))
    });
    let sort = term(json!({"sort": one}));
    let family = term(bind("forallE", &result, &sort));
    let [type_, value] = [("forallE", &goal), ("lam", &inner)].map(|(kind, body)| {
        let body = term(bind(kind, &given, body));
        term(bind(kind, &family, &body))
    });
    definition["def"]["value"] = wrong;
    let test = json!({"opaque": {"name": test, "levelParams": [], "type": type_, "value": value}});
    format!("{text}{definition}\n{test}\n")
}
