//! Exports that once got a wrong verdict. They are in `tests/reported`, under the right one.

use std::fs;
use std::path::Path;

use lamrho_lean::Verdict::{self, Declined, Rejected};
use lamrho_lean::{Accepted, Refusal};

use crate::source::outcome;

fn read(name: &str) -> Result<Accepted, Refusal> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/reported");
    outcome(&fs::read_to_string(folder.join(name).with_extension("ndjson")).unwrap())
}

#[track_caller]
fn refuses(name: &str, verdict: Verdict, declaration: Option<&str>, reason: &str) -> Refusal {
    let refusal = read(name).unwrap_err();
    assert_eq!((refusal.verdict, refusal.declaration.as_deref()), (verdict, declaration));
    assert!(refusal.reason.contains(reason), "{refusal}");
    refusal
}

#[test]
fn valid_exports_are_accepted() {
    for name in [
        "arguments-add-succ",
        "k-by-type-of-proof",
        "m-borrowed",
        "n-discard-first",
        "n-reflexive-vanishes",
        "n-two-spellings",
        "ordinary-tree",
        "strict-ble-zero",
        "strict-mul-zero",
    ] {
        assert_eq!(read(&format!("accept/{name}")).map(|it| it.notes), Ok(Vec::new()), "{name}");
    }
}

#[test]
fn no_data_comes_from_a_proof_whose_sort_is_stuck() {
    refuses("reject/false-by-stuck-sort-small", Rejected, Some("peek"), "what may be a proof");
}

#[test]
fn a_redefined_gcd_is_not_the_real_one() {
    let notes = refuses("reject/fake-gcd", Rejected, Some("one"), "type mismatch").notes;
    assert!(matches!(&notes[..], [note] if note.starts_with("`Nat.gcd`")), "{notes:?}");
}

#[test]
fn the_flags_of_format_3_2_are_declined() {
    let flags = "`isImpredicative`, `isK`, `hasProjections`, `hasEta`, `hasLargeElim`";
    refuses("decline/format32-plain", Declined, Some("Eq"), flags);
    refuses("decline/format32-flags-lie", Declined, Some("Eq"), flags);
}

#[test]
fn an_export_of_nothing_is_declined() {
    assert_eq!(refuses("decline/no-declaration", Declined, None, "no declaration").line, Some(1));
}
