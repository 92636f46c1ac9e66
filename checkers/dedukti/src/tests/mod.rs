//! Tests, and what they share.

mod commands;
mod corpus;
mod modules;
mod rules;
mod scale;
mod syntax;
mod tiers;
mod typing;

use std::num::NonZeroUsize;
use std::path::PathBuf;

use lamrho::Limits;
use lamrho_driver::Board;

use crate::files::{Disk, Storage};
use crate::reader::{self, Message};
use crate::settings::{Settings, Theory};

#[derive(Debug, Default, PartialEq, Eq)]
struct Outcome {
    status: u8,
    error: String,
    output: Vec<String>,
    notes: Vec<String>,
}

fn settings() -> Settings {
    Settings::new(Limits::new().memory(2 << 30))
}

fn on_threads(count: usize, settings: Settings) -> Settings {
    Settings { threads: NonZeroUsize::new(count).unwrap(), ..settings }
}

fn with_theory(change: fn(&mut Theory)) -> Settings {
    let mut settings = settings();
    change(&mut settings.theory);
    settings
}

fn run_with(paths: &[PathBuf], storage: &dyn Storage, settings: &Settings) -> Outcome {
    let mut outcome = Outcome::default();
    let verdict = reader::check(paths, storage, settings, &Board::default(), &mut |message| {
        match message {
            Message::Output(line) => outcome.output.push(line.to_string()),
            Message::Note(note) => outcome.notes.push(note.into()),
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

/// Checks the named files among pairs of a path and a text, on one thread and on three.
fn run_named(named: &[&str], texts: &[(&str, &str)], settings: Settings) -> Outcome {
    let paths: Vec<_> = named.iter().map(PathBuf::from).collect();
    let outcome = run_with(&paths, &texts, &settings);
    assert_eq!(outcome, run_with(&paths, &texts, &on_threads(3, settings)));
    outcome
}

fn run_files(texts: &[(&str, &str)], settings: Settings) -> Outcome {
    run_named(&texts.iter().map(|&(path, _)| path).collect::<Vec<_>>(), texts, settings)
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
    let outcome = run_as(text, with_theory(|theory| theory.eta = true));
    assert_eq!(outcome.status, 0, "{}", outcome.error);
    rejects(text, reason);
}
