//! Tests, and what they share.

mod commands;
mod corpus;
mod rules;
mod scale;
mod syntax;
mod typing;

use lamrho::Limits;

use crate::checker::Event;
use crate::driver::{self, Load, Settings};
use crate::failure::File;

#[derive(Debug, Default, PartialEq, Eq)]
struct Outcome {
    status: u8,
    error: String,
    output: Vec<String>,
    notes: Vec<String>,
}

fn settings() -> Settings {
    Settings { eta: false, threads: 1, limits: Limits::new().memory(2 << 30) }
}

fn run_with(files: &[File], load: Load, settings: &Settings) -> Outcome {
    let mut outcome = Outcome::default();
    let verdict = driver::check(files, load, settings, &mut |event| {
        match event {
            Event::Output(line) => outcome.output.push(line),
            Event::Note(note) => outcome.notes.push(note),
            Event::Progress(_) => {}
        }
        Ok(())
    });
    match verdict {
        Ok(()) => outcome,
        Err(failure) => {
            Outcome { status: failure.exit_status(), error: failure.message, ..outcome }
        }
    }
}

/// Checks pairs of a path and a text, on one thread and on three, which must agree.
fn run_files(texts: &[(&str, &str)], settings: Settings) -> Outcome {
    let paths: Vec<_> = texts.iter().map(|&(path, _)| path.to_owned()).collect();
    let files = crate::name_modules(&paths).unwrap();
    let load = |file: File| Ok(texts.iter().find(|text| text.0 == file.path).unwrap().1.to_owned());
    let outcome = run_with(&files, &load, &settings);
    assert_eq!(outcome, run_with(&files, &load, &Settings { threads: 3, ..settings }));
    outcome
}

/// One line of declarations that every small test may use.
const PRELUDE: &str = "N : Type. 0 : N. S : N -> N. B : Type. yes : B. no : B. \
    V : N -> Type. nil : V 0. cons : n : N -> B -> V n -> V (S n). \
    def add : N -> N -> N. [n] add 0 n --> n [m, n] add (S m) n --> S (add m n).\n";

fn run_as(text: &str, settings: Settings) -> Outcome {
    run_files(&[("test.dk", &format!("{PRELUDE}{text}"))], settings)
}

fn run(text: &str) -> Outcome {
    run_as(text, settings())
}

#[track_caller]
fn accepts(text: &str) {
    let outcome = run(text);
    assert_eq!(outcome.status, 0, "{}", outcome.error);
}

#[track_caller]
fn fails(text: &str, status: u8, reason: &str) {
    let outcome = run(text);
    assert!(outcome.status == status && outcome.error.contains(reason), "{outcome:#?}");
}

#[track_caller]
fn rejects(text: &str, reason: &str) {
    fails(text, 1, reason);
}

#[track_caller]
fn prints(text: &str, lines: &[&str]) {
    let outcome = run(text);
    assert_eq!((outcome.status, outcome.error.as_str()), (0, ""));
    assert_eq!(outcome.output, lines);
}

/// The text is accepted with `--eta` and rejected without.
#[track_caller]
fn needs_eta(text: &str, reason: &str) {
    let outcome = run_as(text, Settings { eta: true, ..settings() });
    assert_eq!(outcome.status, 0, "{}", outcome.error);
    rejects(text, reason);
}
