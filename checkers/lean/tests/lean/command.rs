//! The command: its flags, output and exit codes.

use std::fs::{self, File};
use std::process::Command;

use crate::source::export;

/// Runs the command with the export as `input.ndjson` and as standard input.
fn run(source: &str, arguments: &str) -> (i32, String, String) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("input.ndjson");
    fs::write(&path, export(source)).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_lamrho-lean"));
    command
        .args(arguments.split_whitespace())
        .current_dir(&folder)
        .stdin(File::open(path).unwrap());
    let output = command.output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    (output.status.code().unwrap(), text(output.stdout), text(output.stderr))
}

#[test]
fn acceptance() {
    let source = "axiom Classical.em : True  def a : Nat := 1  axiom b : Nat";
    let summary = "accepted 33 declarations, including 2 axioms\n";
    assert_eq!(run(source, "input.ndjson"), (0, String::new(), format!("input.ndjson: {summary}")));
    let listed = (0, "Classical.em\nb\n".into(), format!("standard input: {summary}"));
    assert_eq!(run(source, "-j 2 --tier plain --axioms -"), listed);
}

#[test]
fn rejection() {
    let source = "axiom a : Nat  theorem bad : False := True.intro";
    let line = export(source).lines().count();
    let message = format!(
        "input.ndjson: rejected at line {line}, in `bad`: type mismatch
      term: True.intro
  has type: True
  expected: False\n"
    );
    assert_eq!(run(source, "--axioms input.ndjson"), (1, String::new(), message));
}

#[test]
fn arithmetic_is_trusted_only_on_request() {
    let source = "def Nat.mul (m n : Nat) : Nat := 0
                  def a (F : Nat -> Type) (x : F 6) : F (Nat.mul 2 3) := x";
    let (code, _, message) = run(source, "-");
    let start = "standard input: note: `Nat.mul` is computed by its definition, which can be slow, \
                 since that was not shown to obey `mul m (succ n) = add (mul m n) m` \
                 (see --trust-arithmetic)\nstandard input: rejected";
    assert!(code == 1 && message.starts_with(start), "{message}");
    let (code, _, message) = run(source, "--trust-arithmetic -");
    assert!(code == 0 && !message.contains("note"), "{message}");
}

#[test]
fn limits_decline() {
    let source = "def a (F : Nat -> Type) (x : F 0) : F (Nat.rec.{1} (fun (n : Nat) => Nat) 0
                    (fun (n r : Nat) => Nat.add r r) 1000000000000) := x";
    for (flag, value) in [("--fuel", "1000"), ("--max-memory", "16M")] {
        let (code, _, message) = run(source, &format!("{flag} {value} -"));
        assert!(
            code == 2 && message.contains("declined at line") && message.contains(flag),
            "{message}"
        );
    }
}

#[test]
fn usage() {
    for arguments in
        ["", "absent", ".", "- -", "-j 0 -", "--tier fast -", "--max-memory lots -", "--fuel -1 -"]
    {
        let (code, output, message) = run("", arguments);
        assert!(code == 3 && output.is_empty() && !message.is_empty(), "{arguments}: {message}");
    }
    for arguments in ["--help", "--version"] {
        let (code, output, _) = run("", arguments);
        assert!(code == 0 && output.contains("lamrho-lean"), "{output}");
    }
}

#[test]
fn json_has_the_verdict_the_axioms_and_the_slowest() {
    let source =
        "axiom a : True  axiom b : True  theorem good : True := a  theorem bad : False := good";
    let json = |arguments| {
        let (code, output, _) = run(source, arguments);
        (code, serde_json::from_str::<serde_json::Value>(&output).unwrap())
    };
    let (code, accepted) = json("--json --require good -");
    assert_eq!(
        (code, &accepted["verdict"], &accepted["axioms"]),
        (0, &"accepted".into(), &["a"].into())
    );
    assert_eq!(accepted["slowest"].as_array().unwrap().len(), 3);
    let (code, rejected) = json("--json -");
    assert_eq!((code, &rejected["refusals"][0]["declaration"]), (1, &"bad".into()));
    assert_eq!(rejected["reason"], rejected["refusals"][0]["reason"]);
    let (code, unreadable) = json("--json --trust absent -");
    assert_eq!((code, &unreadable["verdict"]), (3, &"unreadable".into()));
    assert_eq!(run(source, "--challenge input.ndjson -").0, 3);
}
