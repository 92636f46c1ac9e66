//! The command, on the inputs in `reported` and with its flags.

use std::fs;
use std::process::{Command, Output};

use lamrho::Tier;

fn run(arguments: &[&str]) -> Output {
    let mut command = Command::new(env!("CARGO_BIN_EXE_lamrho-dedukti"));
    command.current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/reported"));
    command.args(arguments).output().unwrap()
}

#[track_caller]
fn exits(arguments: &[&str], status: i32) -> Output {
    let output = run(arguments);
    let errors = String::from_utf8_lossy(&output.stderr);
    assert_eq!(output.status.code(), Some(status), "{arguments:?}: {errors}");
    output
}

fn exit_on_every_tier(folder: &str, names: &[&str], status: i32) {
    for name in names {
        for tier in Tier::ALL {
            exits(&["--tier", tier.name(), &format!("{folder}/{name}.dk")], status);
        }
    }
}

#[test]
fn accepted() {
    let names = [
        "assertnot_untypable",
        "dropped_variable",
        "endless_rule",
        "lower_case_pragma",
        "nested_binders",
        "private_is_definable",
        "repeated_lemma",
        "symbolic_names",
        "theorem_without_type",
    ];
    exit_on_every_tier("accept", &names, 0);
    exit_on_every_tier("modules", &["quoted"], 0);
}

#[test]
fn rejected() {
    exit_on_every_tier(
        "reject",
        &["command_swallows_entry", "false_when_hot", "rule_breaks_typing"],
        1,
    );
}

#[test]
fn the_error_for_a_lax_rule_names_the_flag() {
    let errors = exits(&["reject/rule_breaks_typing.dk"], 1).stderr;
    assert!(String::from_utf8(errors).unwrap().contains("--lax-rules"));
    exits(&["--lax-rules", "reject/rule_breaks_typing.dk"], 0);
}

#[test]
fn folders() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("main.dk");
    fs::write(&path, "F : Type -> Type. #INFER quoted.t.").unwrap();
    let path = path.to_str().unwrap();
    assert_eq!(exits(&["--coc", "-I", "modules", "-j2", path], 0).stdout, b"{|my-base|}.T\n");
    exits(&["-I", "modules", path], 1);
    exits(&["--coc", path], 2);
    exits(&["-I", "gone", "modules/quoted.dk"], 2);
}

#[test]
#[cfg(unix)]
fn a_file_is_checked_once_for_each_name_that_it_is_given() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name).to_str().unwrap().to_owned();
    fs::write(path("base.dk"), "T : Type. #PRINT \"checked\".").unwrap();
    std::os::unix::fs::symlink(path("base.dk"), path("copy.dk")).unwrap();
    assert_eq!(exits(&[&path("base.dk"), &path("./base.dk")], 0).stdout, b"checked\n");
    assert_eq!(exits(&[&path("base.dk"), &path("copy.dk")], 0).stdout, b"checked\nchecked\n");
}

#[test]
fn quiet_keeps_the_output_and_drops_the_notes() {
    let files = ["accept/lower_case_pragma.dk", "accept/theorem_without_type.dk"];
    assert!(exits(&files, 0).stderr.starts_with(b"note: "));
    let output = exits(&["-q", files[0], files[1]], 0);
    assert_eq!((&output.stdout[..], &output.stderr[..]), (&b"NO\n"[..], &b""[..]));
}

#[test]
fn sizes() {
    for (size, status) in [("2G", 0), ("64", 0), ("64B", 3), ("lots", 2)] {
        exits(&["--max-memory", size, "accept/symbolic_names.dk"], status);
    }
}

#[test]
fn version() {
    let expected = format!("lamrho-dedukti {}\n", env!("CARGO_PKG_VERSION"));
    assert_eq!(exits(&["--version"], 0).stdout, expected.as_bytes());
}
