#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| lamrho_dedukti::fuzz(bytes));
