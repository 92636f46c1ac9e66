//! The command on inputs as people have them, and at its limits. A shell makes the pipes.

#![cfg(unix)]

use std::path::{Path, PathBuf};
use std::process::Command;

const ENDLESS: &str = "A : Type. def a : A. [] a --> a. #EVAL a.";

/// The output and the messages of a script, in which `check` is the command.
#[track_caller]
fn ends_in(folder: &Path, script: &str, status: i32, parts: &[&str]) -> (Vec<u8>, String) {
    let script = format!("check() {{ \"$0\" \"$@\"; }}; {script}");
    let mut shell = Command::new("sh");
    shell.args(["-c", &script, env!("CARGO_BIN_EXE_lamrho-dedukti")]).current_dir(folder);
    let output = shell.output().unwrap();
    let errors = String::from_utf8(output.stderr).unwrap();
    assert_eq!(output.status.code(), Some(status), "{script}: {errors}");
    assert!(parts.iter().all(|part| errors.contains(part)), "{script}: {errors}");
    (output.stdout, errors)
}

#[track_caller]
fn ends(script: &str, status: i32, parts: &[&str]) -> (Vec<u8>, String) {
    ends_in(tempfile::tempdir().unwrap().path(), script, status, parts)
}

#[test]
fn standard_input_and_compressed_modules_are_read() {
    assert_eq!(ends("printf 'A : Type.' | check -", 0, &[]).1, "");
    ends("printf 'A : B.' | check -", 1, &["standard input:1"]);
    let base = "echo 'A : Type. a : A.' | gzip > base.dk.gz; echo '#INFER base.a.'";
    for rest in ["| check -", "| gzip | check base.dk.gz -"] {
        assert_eq!(ends(&format!("{base} {rest}"), 0, &[]).0, b"base.A\n");
    }
}

#[test]
fn what_is_no_source_is_named() {
    ends("echo > a.dk; check a.dk", 0, &["note: a.dk:1: the file is empty"]);
    ends("echo 'version https://git-lfs.github.com/spec/v1' | check -", 2, &["Git LFS"]);
}

#[test]
fn no_name_breaks_a_message() {
    let script = "printf 'A : Type. def {|a\\rb\u{202e}|} : A := A.' > 'x\ny.dk'; check x*";
    let (_, message) = ends(script, 1, &[r"x\ny.dk:1: in `{|a\rb\u{202e}|}`: type mismatch"]);
    assert_eq!(message.lines().count(), 4);
}

#[test]
fn a_stop_names_its_flag_and_the_entry() {
    for (flag, named) in [("--timeout 0.3", "0.3 s (--timeout)"), ("--fuel 99", "99 (--fuel)")] {
        ends(&format!("echo '{ENDLESS}' | check {flag} -"), 3, &[":1: in #EVAL: stopped", named]);
    }
}

#[test]
fn ctrl_c_names_the_entry() {
    use std::io::{BufRead, BufReader};
    use std::process::Stdio;

    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.dk");
    std::fs::write(&path, format!("#PRINT \"started\".\n{ENDLESS}")).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_lamrho-dedukti"));
    let mut child =
        command.arg(path).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    assert_eq!(
        BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap(),
        "started"
    );
    ends(&format!("sleep 0.5; kill -INT {}", child.id()), 0, &[]);
    let output = child.wait_with_output().unwrap();
    assert_eq!(output.status.code(), Some(130));
    assert!(output.stderr.ends_with(b":2: in #EVAL: stopped: interrupted\n"), "{output:?}");
}

#[test]
#[cfg(target_os = "linux")]
fn an_input_that_expands_without_end_is_stopped() {
    ends("yes '' | gzip | check --max-memory 1M -", 3, &["1 MiB (--max-memory)"]);
}

#[test]
#[cfg(target_os = "linux")]
#[ignore = "needs LAMRHO_SHARED"]
fn the_shared_cases_hold() {
    let root = PathBuf::from(std::env::var_os("LAMRHO_SHARED").expect("LAMRHO_SHARED is set"));
    let ends = |script, status, parts| ends_in(&root.join("cases/commands"), script, status, parts);
    let doubled = (0..23).fold("a".to_owned(), |inner, depth| match depth {
        0 => "g a a".into(),
        _ => format!("g ({inner}) ({inner})"),
    });
    assert!(
        ends("check --max-memory 64M large-result.dk", 0, &[]).0 == (doubled + "\n").as_bytes()
    );
    ends("ulimit -v 1500000; check endless-result.dk", 3, &["in #EVAL", "`ulimit -v` is 1.4 GiB"]);
    let (_, message) = ends("check reversing-name.dk", 1, &[r"{|\u{202e}abc|}"]);
    assert!(!message.contains('\u{202e}'));
}
