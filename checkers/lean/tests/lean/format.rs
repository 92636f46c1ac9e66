//! The NDJSON format, well formed and not.

use lamrho_lean::Verdict::{Declined, Rejected};
use lamrho_lean::{Settings, check};

use crate::source::{export, outcome, refuses};

pub(crate) const START: &str = r#"{"meta":{"format":{"version":"3.1.0"}}}
{"in":1,"str":{"pre":0,"str":"a"}}
{"ie":0,"sort":0}
"#;

#[test]
fn spacing_and_line_ends_do_not_matter() {
    let export = export("axiom a : Nat");
    let expected = outcome(&export).unwrap();
    assert_eq!(expected.axioms, ["a"]);
    for variant in [
        export.replace('\n', "\r\n"),
        export.replace('\n', "\n\n"),
        export.replace(':', " : "),
        export.replace("3.1.0", "3.2.0"),
        export.trim_end().into(),
        format!("\u{feff}{export}"),
    ] {
        assert_eq!(outcome(&variant).as_ref(), Ok(&expected));
    }
}

#[test]
fn the_size_of_reads_does_not_matter() {
    struct Trickle<'a>(&'a [u8], usize);
    impl std::io::Read for Trickle<'_> {
        fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
            let size = self.1.min(buffer.len());
            self.0.read(&mut buffer[..size])
        }
    }
    let export = export("def a : Nat := Bool.true");
    for size in [1, 7, 100] {
        assert_eq!(check(Trickle(export.as_bytes(), size), &Settings::default()), outcome(&export));
    }
}

#[test]
fn indices_may_come_in_any_order_and_annotations_mean_nothing() {
    let rest = r#"{"in":18446744073709551615,"num":{"pre":1,"i":7}}
{"il":9,"succ":0}
{"ie":2,"sort":9}
{"ie":1,"mdata":{"expr":2,"data":{"key":[[1]]}}}
{"def":{"name":18446744073709551615,"levelParams":[],"type":1,"value":0,"hints":"abbrev","safety":"safe"}}"#;
    assert_eq!(outcome(&format!("{START}{rest}")).unwrap().declarations, 1);
}

#[test]
fn names_are_equal_by_their_parts() {
    let axiom = |name| format!(r#"{{"axiom":{{"name":{name},"levelParams":[],"type":0}}}}"#);
    let with = |name: &str| format!("{START}{name}\n{}\n{}", axiom(1), axiom(2));
    refuses(&with(r#"{"in":2,"str":{"pre":0,"str":"\u0061"}}"#), Rejected, "already declared");
    let odd = outcome(&with(r#"{"in":2,"str":{"pre":1,"str":"b.c\u001b\n"}}"#)).unwrap();
    assert_eq!(odd.axioms, ["a", r"a.«b.c\u{1b}\n»"]);
}

#[test]
fn a_bad_line_is_named() {
    for (line, reason) in [
        ("[]", "expected an object"),
        ("{}", "no record"),
        ("nonsense", "column 2"),
        (r#"{"ie":1,"sort":0} x"#, "trailing characters"),
        (r#"{"ie":1,"sort":0,"bvar":0}"#, "two records"),
        (r#"{"ie":1,"ie":2,"sort":0}"#, "two indices"),
        (r#"{"il":1,"sort":0}"#, "index"),
        (r#"{"ie":1,"mvar":0}"#, "no record `mvar`"),
        (r#"{"ie":0,"sort":0}"#, "expression 0 is defined twice"),
        (r#"{"il":0,"succ":0}"#, "level 0 is defined twice"),
        (r#"{"ie":1,"sort":1}"#, "level 1 is not defined"),
        (r#"{"ie":1,"sort":-1}"#, "invalid value"),
        (r#"{"ie":1,"bvar":18446744073709551615}"#, "nothing can bind"),
        (r#"{"ie":1,"natVal":"-1"}"#, "decimal digits"),
        (r#"{"ie":1,"strVal":"\ud800"}"#, "malformed"),
        (r#"{"app":{"arg":0,"fn":1},"ie":1}"#, "expression 1 is not defined"),
        (r#"{"app":{"arg":00,"fn":0},"ie":1}"#, "invalid number"),
        (r#"{"app":{"arg":18446744073709551616,"fn":0},"ie":1}"#, "invalid type"),
        (r#"{"app":{"arg":0},"ie":1}"#, "missing field `fn`"),
        (r#"{"app":{"arg":0,"fn":0,"fn":0},"ie":1}"#, "duplicate field"),
        (r#"{"meta":{"format":{"version":"3.1.0"}}}"#, "second `meta`"),
        (r#"{"inductive":{"types":[],"ctors":[],"recs":[]}}"#, "has no type"),
        (
            "{\"ie\":1,\"bvar\":0}\n{\"axiom\":{\"name\":1,\"levelParams\":[],\"type\":1}}",
            "nothing binds",
        ),
    ] {
        refuses(&format!("{START}{line}\n"), Rejected, reason);
    }
    refuses(r#"{"ie":0,"sort":0}"#, Rejected, "must start with");
    refuses("{2", Rejected, "not an NDJSON export");
    assert_eq!(outcome("").unwrap_err().reason, "the export is empty");
}

#[test]
fn a_file_that_is_cut_off_within_a_line_is_rejected() {
    let export = crate::source::export_alone("inductive T : Type | mk : T -> T");
    for end in (1..export.len()).filter(|&end| !export[end - 1..=end].contains('\n')) {
        let refusal = check(&export.as_bytes()[..end], &Settings::default()).unwrap_err();
        assert_eq!((refusal.verdict, &*refusal.reason), (Rejected, "the line is cut off"), "{end}");
    }
}

#[test]
fn records_after_the_last_declaration_get_a_note() {
    let whole = export("axiom a : Nat");
    let next = whole.lines().count() + 1;
    assert_eq!(outcome(&format!("{whole}\n \n")).unwrap().notes, [""; 0]);
    // The first is read by the short cut, and the second by the parser.
    for record in [r#"{"app":{"arg":0,"fn":0},"ie":9999}"#, r#"{"ie":9999,"sort":0}"#] {
        let notes = outcome(&format!("{whole}{record}\n{{\"il\":99,\"succ\":0}}\n")).unwrap().notes;
        assert!(
            matches!(&notes[..], [note] if note.contains(&format!("line {next} on"))),
            "{notes:?}"
        );
    }
}

#[test]
fn each_flag_of_format_3_2_is_declined_in_any_format() {
    let export = crate::source::export_alone("inductive T : Type");
    for flag in ["isImpredicative", "isK", "hasProjections", "hasEta", "hasLargeElim"] {
        let flagged = export.replace(r#""isRec""#, &format!(r#""{flag}":false,"isRec""#));
        refuses(&flagged, Declined, &format!("supported: `{flag}`"));
    }
}

#[test]
fn what_is_missing_is_declined() {
    for version in ["3.0.0", "3.10.0", "4.1.0", ""] {
        refuses(
            &START.lines().next().unwrap().replace("3.1.0", version),
            Declined,
            "only 3.1 and 3.2",
        );
    }
    refuses(START, Declined, "no declaration");
    refuses(&format!("{}{{\"novel\":1}}", START.replace("3.1.0", "3.2.0")), Declined, "`novel`");
    let axiom = r#"{"axiom":{"name":1,"levelParams":[],"type":0,"isUnsafe":true}}"#;
    refuses(&format!("{START}{axiom}"), Declined, "unsafe");
    let definition = r#"{"def":{"name":1,"levelParams":[],"type":0,"value":0,"hints":"opaque","safety":"partial"}}"#;
    refuses(&format!("{START}{definition}"), Declined, "partial");
}
