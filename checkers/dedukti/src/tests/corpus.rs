//! The Deducteam's libraries and tests, in the folder `dedukti` under `LAMRHO_SHARED`.

use std::{env, fs};

use super::*;

fn corpus(path: &str) -> String {
    format!("{}/dedukti/{path}", env::var("LAMRHO_SHARED").expect("LAMRHO_SHARED is set"))
}

fn run_library(name: &str, load: Load, threads: usize) -> Outcome {
    let order = fs::read_to_string(corpus(&format!("{name}/ORDER"))).unwrap();
    let paths: Vec<_> = order.lines().map(|file| corpus(&format!("{name}/{file}"))).collect();
    run_with(&crate::name_modules(&paths).unwrap(), load, &Settings { threads, ..settings() })
}

fn accepts_library(name: &str) -> Outcome {
    let outcome = run_library(name, &driver::load_from_disk, 1);
    assert_eq!(outcome.status, 0, "{}", outcome.error);
    assert_eq!(outcome, run_library(name, &driver::load_from_disk, 2));
    outcome
}

/// Replaces the first `old` in the body of a definition, which must then be the one rejected.
fn rejects_broken(library: &str, module: &str, name: &str, old: &str, new: &str) {
    let load = |file: File| {
        let mut text = driver::load_from_disk(file)?;
        if file.module == module {
            let start = text.find(&format!("def {name} :")).unwrap();
            let body = start + text[start..].find(":=").unwrap();
            let at = body + text[body..].find(old).unwrap();
            text.replace_range(at..at + old.len(), new);
        }
        Ok(text)
    };
    let outcome = run_library(library, &load, 1);
    assert_eq!(outcome.status, 1);
    assert!(outcome.error.contains(&format!("{module}.dk:")), "{}", outcome.error);
    assert!(outcome.error.contains(&format!("in `{name}`: type mismatch")), "{}", outcome.error);
    assert_eq!(outcome, run_library(library, &load, 2));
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
    let mut counts = [0, 0];
    for row in table.lines().map(|line| line.split('\t').collect::<Vec<_>>()) {
        if row[0].ends_with(".dk") {
            let paths = [corpus(row[0])];
            let files = crate::name_modules(&paths).unwrap();
            let settings = Settings { eta: row[2] == "--eta", ..settings() };
            let outcome = run_with(&files, &driver::load_from_disk, &settings);
            let status = u8::from(row[1] == "reject");
            assert_eq!(outcome.status, status, "{}: {}", row[0], outcome.error);
            counts[usize::from(status)] += 1;
        }
    }
    assert_eq!(counts, [81, 49]);
}
