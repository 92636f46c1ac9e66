//! The command on inputs as people have them, and at its limits. A shell makes the pipes.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::arithmetic::DEFINITIONS;
use crate::source::export;

/// The exit code and the messages of a script, in which `check` is the command.
#[track_caller]
fn ends(folder: &Path, script: &str, code: i32, parts: &[&str]) -> String {
    let script = format!("check() {{ \"$0\" \"$@\"; }}; {script}");
    let mut shell = Command::new("sh");
    shell.args(["-c", &script, env!("CARGO_BIN_EXE_lamrho-lean")]).current_dir(folder);
    let output = shell.output().unwrap();
    let errors = String::from_utf8(output.stderr).unwrap();
    assert_eq!(output.status.code(), Some(code), "{script}: {errors}");
    assert!(parts.iter().all(|part| errors.contains(part)), "{script}: {errors}");
    errors
}

fn folder(files: &[(&str, &[u8])]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, bytes)| fs::write(folder.path().join(name), bytes).unwrap());
    folder
}

#[test]
fn compressed_and_wide_exports_are_read() {
    let text = export("axiom a : Nat");
    let wide: Vec<_> =
        format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let folder = folder(&[("plain", text.as_bytes()), ("wide", &wide)]);
    for script in ["check wide", "gzip < plain | check -j2 -", "gzip < wide | check -"] {
        ends(folder.path(), script, 0, &["accepted"]);
    }
    ends(folder.path(), "gzip < plain | head -c 200 | check -", 3, &["gzip data is damaged"]);
    ends(folder.path(), "(echo '{x'; cat plain) | gzip | head -c -4 | check -", 3, &["damaged"]);
    assert_eq!(ends(folder.path(), "check -q plain", 0, &[]), "");
}

#[test]
fn what_is_no_export_is_named() {
    for (name, content, code, reason) in [
        ("a", "import Std\n", 3, "Lean source"),
        ("a.lean", "@[simp] theorem", 3, "Lean source"),
        ("a", "olean\x02\x01", 3, "`.olean`"),
        ("a", "version https://git-lfs.github.com/spec/v1\n", 3, "Git LFS"),
        ("a", "2.0.0\n1 #NS 0 a\n", 2, "old text format"),
        ("a", "1 #NS 0 a\n", 2, "old text format"),
        (
            "a",
            "\nBuilt \x1b[1mA\n{}",
            1,
            r"line 2: this line is not part of an export: `Built \u{1b}[1mA`",
        ),
    ] {
        let folder = folder(&[(name, content.as_bytes())]);
        ends(folder.path(), &format!("check {name}"), code, &[reason]);
    }
}

#[test]
fn no_name_breaks_a_message() {
    let forged = export("def a : Nat := 1").replace(r#""safe""#, r#""\n\u202e""#);
    let folder = folder(&[("a\nb", forged.as_bytes())]);
    let message = ends(folder.path(), "check a*", 1, &[r"a\nb: rejected", r"`\n\u{202e}`"]);
    assert_eq!(message.lines().count(), 1);
}

#[test]
fn a_stop_names_its_flag_and_the_declaration() {
    let slow = export(&format!(
        "{DEFINITIONS} def slow (F : Nat -> Type) (x : F 1) :
           F (Nat.gcd (Nat.pow 3 30000000) (Nat.pow 7 30000000)) := x",
    ));
    let folder = folder(&[("slow", slow.as_bytes())]);
    ends(folder.path(), "check -j2 --timeout 1 slow", 2, &["in `slow`", "1 s (--timeout)"]);
}

#[test]
#[cfg(target_os = "linux")]
fn an_input_that_expands_without_end_is_stopped() {
    let script = r"tr '\0' a < /dev/zero | gzip -1 | check --max-memory 1M -";
    ends(Path::new("."), script, 2, &["1 MiB (--max-memory)"]);
}

#[test]
#[cfg(target_os = "linux")]
#[ignore = "needs LAMRHO_SHARED"]
fn the_shared_cases_hold() {
    let root = PathBuf::from(std::env::var_os("LAMRHO_SHARED").expect("LAMRHO_SHARED is set"));
    let ends = |script, code, parts| ends(&root.join("cases/commands"), script, code, parts);
    ends("check --max-memory 64M many-binders.ndjson", 2, &["in `d`", "64 MiB (--max-memory)"]);
    ends("ulimit -v 500000; check many-binders.ndjson", 2, &["in `d`", "ulimit -v"]);
    ends("check --timeout 1 many-levels.ndjson", 2, &["in `d`", "1 s (--timeout)"]);
    assert_eq!(ends("check forged-line.ndjson", 1, &["rejected"]).lines().count(), 1);
    ends("check utf16.ndjson", 0, &["accepted"]);
    ends("check build-log-first.ndjson", 1, &["line 1", "not part of an export: `Build completed"]);
    ends("check text-format.export", 2, &["old text format"]);
}

#[test]
#[ignore = "needs LAMRHO_SHARED"]
fn dishonest_solutions_get_their_verdicts() {
    let root = PathBuf::from(std::env::var_os("LAMRHO_SHARED").expect("LAMRHO_SHARED is set"));
    let folder = root.join("lean/judge");
    let table = fs::read_to_string(folder.join("EXPECTED.tsv")).unwrap();
    assert_eq!(table.lines().count(), 16);
    for row in table.lines().skip(1) {
        let [_, arguments, code, part] = row.split('\t').collect::<Vec<_>>()[..] else {
            panic!("{row}")
        };
        ends(&folder, &format!("check {arguments}"), code.parse().unwrap(), &[part]);
    }
}
