//! Terms as textbooks and other tools write them.

use crate::harness::{lamrho, pipe};

/// `⏎` is a line end. Standard error holds the last column, or is empty if that is `-`.
#[test]
fn every_row_of_the_table_holds() {
    let rows: Vec<_> = include_str!("cases/notations.tsv").lines().skip(1).collect();
    assert_eq!(rows.len(), 20);
    for row in rows {
        let columns: Vec<_> = row.split('\t').collect();
        let [name, arguments, status, output, errors] = columns[..] else { panic!("{row}") };
        let run = lamrho(&arguments.replace('⏎', "\n")).exits(status.parse().unwrap());
        match errors {
            "-" => assert_eq!(run.prints(output).errors, "", "{name}"),
            _ => drop(run.prints(output).says(errors)),
        }
    }
}

/// Sizes in bits that John Tromp publishes for busy beavers and for their normal forms.
#[test]
fn busy_beavers_have_their_published_sizes() {
    for (term, size, normal_size) in [
        (r"\\2", "7", "7"),
        (r"(\1 1) (\\2 (1 2))", "26", "52"),
        (r"\(\1 1) (\1 (1 (1 (2 1))))", "33", "1812"),
        (r"(\1 1) (\1 (\\2 (2 1)) 1)", "36", "1441774"),
    ] {
        for text in [term.into(), term.replace(' ', "")] as [String; 2] {
            pipe("print --from debruijn1 --to bits", &text).gives(size);
            pipe("nf --from debruijn1 --to bits", &text).gives(normal_size);
        }
    }
}

#[test]
fn an_error_names_the_flag_to_use() {
    for (arguments, text, status, advice) in [
        ("", &br"\ \ 1 (1 0)"[..], 2, "--from debruijn\n"),
        ("", "λλ2(21)".as_bytes(), 2, "--from debruijn1"),
        ("--from debruijn1", br"\ \ 1 0", 2, "--from debruijn\n"),
        ("--from debruijn", br"\x.x", 2, "--from lam"),
        ("--from blc", br"\x.x", 2, "--from lam"),
        ("", b"0000011100111010\n", 3, "--from blc\n"),
        ("", b"\x07\x3a", 2, "--from blc8"),
        ("--from blc", b"\x07\x3a", 2, "--from blc8"),
        ("", b"\x01\x7a\x74", 2, "--from blc8"),
        ("", b"a = b\na c\na d", 2, "--lines"),
        ("", "let a = b; in a -- (λ (λ 1) 1)".as_bytes(), 2, "--from ait"),
        ("", b"a;\nb;", 2, "--lines"),
        ("", "((λ (x) x) y)".as_bytes(), 2, "s-expression"),
    ] {
        pipe(&format!("nf {arguments}"), text).fails(status, advice);
    }
    for text in [&b"(\\x.x"[..], b"caf\xe9", b"a )", b"# a long comment\na \0"] {
        assert!(!pipe("nf", text).exits(2).errors.contains("help"));
    }
}

#[test]
fn a_warning_names_the_flag_once() {
    lamrho("eq -e '(λx.λy.xy) a' -e '(λx.λy.xy) b'").exits(0).says("--from letters");
    lamrho("eq --from letters -e '(λx.λy.xy) a' -e '(λx.λy.xy) b'").exits(1).prints("different");
    pipe("nf --from blc8", "0010").exits(0).says("--from blc\n");
    let run = pipe("nf --lines --to nat", "0010\n0010").exits(0).prints("10\n10");
    assert_eq!(run.errors.matches("--from blc").count(), 1);
    pipe("nf --lines --to nat", "10\n110\n007").gives("10\n110\n7");
}

#[test]
fn lines_take_long_comments_and_indented_definitions() {
    let text = "/* one\n   two */\nk x =\n  \\y.x -- /*\nk a b\nk \"/*\" b /* three\n*/\n  k c d";
    pipe("nf --lines", text).gives("a\n\"/*\"\nc");
}
