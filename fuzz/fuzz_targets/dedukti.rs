#![no_main]

use lamrho_fuzz::harness::tuning;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| lamrho_dedukti::fuzz(bytes, &tuning::at_once()));
