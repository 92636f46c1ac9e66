//! Deep terms read, normalise, compare and print on a stack of the default size.

use crate::harness::{Folder, lamrho, pipe};

const MILLION: usize = 1_000_000;

fn check(text: &str, normal: &str) {
    let folder = Folder::with(&[("term.lam", text.as_bytes()), ("normal.lam", normal.as_bytes())]);
    for machine in ["lazy", "kn", "cek"] {
        let run = folder.lamrho(&format!("nf term.lam --machine {machine}")).exits(0);
        assert!(run.output.strip_suffix(b"\n") == Some(normal.as_bytes()), "{machine}");
        folder.lamrho(&format!("eq term.lam normal.lam --machine {machine}")).gives("equal");
    }
}

fn each(piece: impl Fn(usize) -> String) -> String {
    (0..MILLION).map(piece).collect()
}

#[test]
fn lambdas() {
    let text = r"\x.".repeat(MILLION) + "x";
    check(&text, &text);
}

#[test]
fn lambdas_whose_variables_are_all_used() {
    let text = each(|n| format!(r"\x{n}.")) + "f" + &each(|n| format!(" x{n}"));
    check(&text, &text);
}

#[test]
fn parentheses() {
    check(&("(".repeat(MILLION) + "a" + &")".repeat(MILLION)), "a");
}

#[test]
fn left_applications() {
    let text = "f".to_owned() + &" a".repeat(MILLION);
    check(&text, &text);
}

#[test]
fn right_applications() {
    let text = "f (".repeat(MILLION) + "f a" + &")".repeat(MILLION);
    check(&text, &text);
}

#[test]
fn lets() {
    let text = each(|n| format!("let x{} = f x{n} in ", n + 1)) + &format!("x{MILLION}");
    check(&text, &("f (".repeat(MILLION - 1) + "f x0" + &")".repeat(MILLION - 1)));
}

#[test]
fn a_numeral_ten_million_deep_reads_back() {
    let printed = lamrho("nf benches/workloads/nat-10m.lam").exits(0).output;
    pipe("nf --to nat", printed).gives("10000000");
}
