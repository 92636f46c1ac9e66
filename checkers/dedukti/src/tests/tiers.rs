//! The tiers agree on files that are far too small to get hot under the usual thresholds.

use lamrho::{Options, Tuning};

use crate::fuzz;

#[test]
fn the_tiers_agree_on_code_that_is_hot_at_once() {
    let options = Options::new().tuning(Tuning::draw(|name, least, usual| {
        let is_wait = name.ends_with("heat") || name == "folded_steps";
        if is_wait || matches!(name, "native_window" | "native_lead") { least } else { usual }
    }));
    let files: [&[u8]; 3] = [
        include_bytes!("../../tests/reported/reject/false_when_hot.dk"),
        include_bytes!("../../tests/reported/accept/nested_binders.dk"),
        b"N : Type. 0 : N. S : N -> N. def add : N -> N -> N. def 2 := S (S 0).
          [n] add 0 n --> n [m, n] add (S m) n --> S (add m n).
          def twice (f : N -> N) (x : N) := f (f x). def double (n : N) := add n n.
          #EVAL twice (twice double) 2. #CHECK twice double 2 == add (double 2) (double 2).",
    ];
    files.iter().for_each(|file| fuzz(file, &options));
}
