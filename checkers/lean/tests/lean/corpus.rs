//! The exports in the folder that `LAMRHO_SHARED` names.

use std::fs::{self, File};
use std::path::PathBuf;
use std::process::{Command, Stdio};

use lamrho_lean::{Verdict, check};

use crate::source::all_settings;

fn folder() -> PathBuf {
    PathBuf::from(std::env::var_os("LAMRHO_SHARED").expect("LAMRHO_SHARED is set")).join("lean")
}

fn check_folder(name: &str, count: usize, expected: Option<Verdict>) {
    let paths = fs::read_dir(folder().join(name)).unwrap().map(|entry| entry.unwrap().path());
    let paths: Vec<_> =
        paths.filter(|path| path.extension().is_some_and(|it| it == "ndjson")).collect();
    assert_eq!(paths.len(), count);
    for path in paths {
        for settings in all_settings() {
            let refusal = check(File::open(&path).unwrap(), &settings).err();
            assert_eq!(
                refusal.as_ref().map(|it| it.verdict),
                expected,
                "{}: {refusal:?}",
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
#[ignore = "needs LAMRHO_SHARED and xz"]
fn init_is_accepted() {
    let mut xz = Command::new("xz");
    let export = xz
        .arg("-dc")
        .arg(folder().join("init.ndjson.xz"))
        .stderr(Stdio::inherit())
        .output()
        .unwrap();
    for settings in all_settings() {
        let accepted = check(&export.stdout[..], &settings).unwrap();
        assert_eq!((accepted.declarations, accepted.axioms.len()), (40_185, 27_585));
    }
}
