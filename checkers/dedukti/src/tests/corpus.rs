//! The Deducteam's libraries and tests, in the folder `dedukti` under `LAMRHO_SHARED`.

use std::path::Path;
use std::{env, fs, io};

use super::*;

fn corpus(path: &str) -> PathBuf {
    format!("{}/dedukti/{path}", env::var("LAMRHO_SHARED").expect("LAMRHO_SHARED is set")).into()
}

fn run_library(name: &str, storage: &dyn Storage, threads: usize) -> Outcome {
    let order = fs::read_to_string(corpus(&format!("{name}/ORDER"))).unwrap();
    let paths: Vec<_> = order.lines().map(|file| corpus(&format!("{name}/{file}"))).collect();
    run_with(&paths, storage, &on_threads(threads, settings()))
}

fn accepts_library(name: &str) -> Outcome {
    let outcome = run_library(name, &Disk, 1);
    assert_eq!(outcome.status, 0, "{}", outcome.error);
    assert_eq!(outcome, run_library(name, &Disk, 2));
    outcome
}

/// The disk, but for the first `old` in the body of one definition.
struct Broken<'a> {
    module: &'a str,
    name: &'a str,
    old: &'a str,
    new: &'a str,
}

impl Storage for Broken<'_> {
    fn open(&self, path: &Path) -> io::Result<Box<dyn io::Read + '_>> {
        if path.file_stem().unwrap() != self.module {
            return Disk.open(path);
        }
        let mut text = fs::read_to_string(path)?;
        let start = text.find(&format!("def {} :", self.name)).unwrap();
        let body = start + text[start..].find(":=").unwrap();
        let at = body + text[body..].find(self.old).unwrap();
        text.replace_range(at..at + self.old.len(), self.new);
        Ok(Box::new(io::Cursor::new(text)))
    }

    fn identify(&self, path: &Path) -> Option<PathBuf> {
        Disk.identify(path)
    }
}

/// Breaks a definition, which must then be the one rejected.
fn rejects_broken(library: &str, module: &str, name: &str, old: &str, new: &str) {
    let broken = Broken { module, name, old, new };
    let outcome = run_library(library, &broken, 1);
    assert_eq!(outcome.status, 1);
    assert!(outcome.error.contains(&format!("{module}.dk:")), "{}", outcome.error);
    assert!(outcome.error.contains(&format!("in `{name}`: type mismatch")), "{}", outcome.error);
    assert_eq!(outcome, run_library(library, &broken, 2));
}

#[test]
#[ignore = "needs LAMRHO_SHARED"]
fn fermat() {
    accepts_library("fermat-sttfa");
    let (old, new) = ("nat.commutative_times", "nat.commutative_plus");
    rejects_broken("fermat-sttfa", "fermat", "congruent_exp_pred_SO", old, new);
}

#[test]
#[ignore = "needs LAMRHO_SHARED"]
fn matita() {
    accepts_library("matita-light");
    let (old, new) = ("nat.plus_n_O", "nat.times_n_O");
    rejects_broken("matita-light", "matita_arithmetics_factorial", "lt_4_to_fact", old, new);
}

#[test]
#[ignore = "needs LAMRHO_SHARED"]
fn focalide() {
    accepts_library("focalide");
    rejects_broken("focalide", "dk_logic", "equal_congr", "refl B (f x)", "refl B (f y)");
}

#[test]
#[ignore = "needs LAMRHO_SHARED"]
fn sudoku() {
    let outcome = accepts_library("sudoku");
    assert_eq!(outcome.output.len(), 3);
    for solution in outcome.output {
        let cells: Vec<_> = solution.chars().filter_map(|cell| cell.to_digit(10)).collect();
        assert_eq!(cells.len(), 81, "{solution}");
        let groups = |cell: usize| [cell / 9, 9 + cell % 9, 18 + cell / 27 * 3 + cell % 9 / 3];
        for group in 0..27 {
            let members = (0..81).filter(|&cell| groups(cell).contains(&group));
            assert_eq!(members.map(|cell| 1 << cells[cell]).sum::<u32>(), 0b11_1111_1110);
        }
    }
}

#[test]
#[ignore = "needs LAMRHO_SHARED"]
fn single_files() {
    let table = fs::read_to_string(corpus("EXPECTED.tsv")).unwrap();
    let mut counts = [0; 3];
    for row in table.lines().map(|line| line.split('\t').collect::<Vec<_>>()) {
        if row[0].ends_with(".dk") {
            let mut settings = settings();
            settings.theory.eta = row[2] == "--eta";
            let outcome = run_with(&[corpus(row[0])], &Disk, &settings);
            // This one is refused because a module is missing.
            let status =
                if row[0].ends_with("scoping_ext.dk") { 2 } else { (row[1] == "reject").into() };
            assert_eq!(outcome.status, status, "{}: {}", row[0], outcome.error);
            counts[usize::from(status)] += 1;
        }
    }
    assert_eq!(counts, [81, 48, 1]);
}
