//! Terms far deeper than a native stack could follow.

use super::*;

const DEPTH: usize = 100_000;

fn nested(open: &str, middle: &str, close: &str) -> String {
    format!("{}{middle}{}", open.repeat(DEPTH), close.repeat(DEPTH))
}

#[test]
fn deep_arguments() {
    let number = nested("S (", "S 0", ")");
    prints(&format!("def n := {number}. #EVAL add n 0."), &[&number]);
    accepts(&format!("def n := {}.", nested("(", "0", ")")));
}

#[test]
fn deep_binders() {
    let type_ = nested("N -> ", "N", "");
    accepts(&format!("def f : {type_} := {}.", nested("x => ", "x", "")));
    prints(&format!("f : {type_}. #INFER f. #INFER f {}.", "0 ".repeat(DEPTH)), &[&type_, "N"]);
    accepts(&format!("F : (N -> N) -> N. def n := {}.", nested("F (x => ", "x", ")")));
}

#[test]
fn deep_lets() {
    prints(&format!("#EVAL {}.", nested("(0 : N := 0) => ", "0", "")), &["0"]);
}

#[test]
fn deep_patterns() {
    let (pattern, number) = (nested("S (", "n", ")"), nested("S (", "0", ")"));
    prints(&format!("def f : N -> N. [n] f ({pattern}) --> n. #EVAL f ({number})."), &["0"]);
}

#[test]
fn a_deep_term_is_cut_short_in_an_error() {
    let error = run(&format!("def n : B := {}.", nested("S (", "0", ")"))).error;
    assert!(error.len() < 10_000 && error.contains("...\n  has type: N"), "{error}");
}
