//! Each row of `cases.tsv` stands for a kind of fault that normalisers are known to have.

use crate::harness::lamrho;

fn rows() -> impl Iterator<Item = Vec<&'static str>> {
    include_str!("cases.tsv").lines().skip(1).map(|row| row.split('\t').collect())
}

fn check(name: &str) {
    let row = rows().find(|row| row[0].replace('-', "_") == name).unwrap();
    let line = format!("{} --load tests/cli/cases/defs.lam --max-memory 1G", row[1]);
    lamrho(&line).exits(row[2].parse().unwrap()).prints(row.get(3).unwrap_or(&""));
}

macro_rules! cases {
    ($($name:ident,)*) => {
        $(
            #[test]
            fn $name() {
                check(stringify!($name));
            }
        )*

        #[test]
        fn every_row_has_a_test() {
            assert_eq!(rows().count(), [$(stringify!($name)),*].len());
        }
    };
}

cases! {
    capture,
    trailing_lambda,
    no_unasked_eta,
    unused_divergence,
    deep_result,
    argument_evaluated_once,
    shared_result,
    out_of_fuel,
    needless_unfolding,
    shared_trees,
    difference_after_sharing,
    early_exit,
    arguments_before_unfolding,
    unfolding_before_arguments,
    eta_off,
    eta_on,
    undecided,
}
