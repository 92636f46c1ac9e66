#![no_main]

use lamrho_fuzz::{harness::check, run};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| run(check::graph, bytes));
