//! `--from` and `--to`.

use crate::harness::{Folder, lamrho, pipe};

const EXPLODE: &str = "benches/workloads/explode.lam";

/// 5 * 2^100 - 3.
const EXPLODE_SIZE: &str = "6338253001141147007483516026877";

#[test]
fn each_output_format() {
    for (format, expected) in [
        ("lam", r"\s.\z.s (s z)"),
        ("shared", r"\s.\z.s (s z)"),
        ("debruijn", r"\ \ 1 (1 0)"),
        ("debruijn1", r"\ \ 2 (2 1)"),
        ("bits", "16"),
        ("blc", "0000011100111010"),
        ("nat", "2"),
        ("size", "7"),
    ] {
        lamrho(&format!("print -e 2 --to {format}")).gives(expected);
    }
    assert_eq!(lamrho("print -e 2 --to blc8").output, [0b0000_0111, 0b0011_1010]);
    assert!(lamrho("print -e 2 --to svg").exits(0).output.ends_with(b"</svg>\n"));
}

#[test]
fn each_format_reads_back() {
    let term = r"\x.\x1.x (\x2.x2 x1 ^0)";
    for (to, from) in [
        ("lam", "ait"),
        ("shared", "lam"),
        ("debruijn", "debruijn"),
        ("debruijn1", "debruijn1"),
        ("blc", "blc"),
        ("blc8", "blc8"),
    ] {
        let written = pipe(&format!("print --to {to}"), term).exits(0).output;
        pipe(&format!("print --from {from}"), written).gives(term);
    }
}

#[test]
fn a_result_that_the_format_cannot_hold_is_refused() {
    lamrho(r"nf -e '\x.x' --to nat").fails(2, r"not a Church numeral: \x.x");
    lamrho(r"nf -e '\x.x free' --to blc").fails(2, "`free`");
    lamrho(r"print -e 'a = \x.a; a' --to blc").fails(2, "`a` is recursive");
}

#[test]
fn binary_files_are_known_by_their_names() {
    let folder = Folder::with(&[
        ("i.blc", b"0010\n"),
        ("i.blc8", b" "),
        ("more.BLC8", b" hi"),
        ("a.blc", b"a"),
    ]);
    folder.lamrho("eq i.blc i.blc8").gives("equal");
    folder.lamrho("nf more.BLC8").exits(0).prints(r"\x.x").says("2 more byte");
    folder.lamrho("nf a.blc --from lam").gives("a");
    pipe("nf --from blc8", [0, 0]).fails(2, "byte 2");
    pipe("nf --from blc --lines --to size", "0010\n\n000010\n").gives("2\n3");
}

#[test]
fn print_keeps_the_meaning_of_definitions() {
    let text = "a = \\x.x;\nb = a@0 a@0;\na = b;\na b";
    pipe("print", r"a = \x.x; b = a a; a = b; a b").gives(text);
    pipe("print", text).gives(text);
    lamrho("print --prelude -e 'K I'").gives("K I");
    lamrho("print --prelude -e 'const id' --to debruijn").gives(r"(\ \ 1) (\ 0)");
}

#[test]
fn an_exponential_result_is_counted_and_shared_but_not_written_out() {
    lamrho(&format!("nf {EXPLODE} --to size")).gives(EXPLODE_SIZE);
    for format in ["lam", "debruijn", "blc", "blc8", "svg"] {
        lamrho(&format!("nf {EXPLODE} --to {format}")).fails(3, "too large").says("--to shared");
    }
    let shared = lamrho(&format!("nf {EXPLODE} --to shared")).exits(0).output;
    assert!(shared.len() < 5000);
    pipe("nf --to size", &shared).gives(EXPLODE_SIZE);
    pipe(&format!("eq - {EXPLODE}"), &shared).gives("equal");
}

#[test]
fn the_ait_dialect_is_read_and_never_misread_in_silence() {
    let triangle =
        "let\n  2x = \\n add n n;\n  go = \\n isZero n 0 (add n (go (pred n)));\nin 2x (go 4)";
    pipe("nf --prelude --from ait --to nat", triangle).gives("20");
    for text in [triangle, r"\x x \y.y", "let a = b; in a"] {
        pipe("nf", text).fails(2, "--from ait");
    }
    pipe("print", r"let go = \n.go n in go").exits(0).says("--from ait").says("<stdin>:1:13");
    assert!(!pipe("nf", r"(\x.x").exits(2).errors.contains("ait"));
}
