#![no_main]

use lamrho::{Limits, Tier};
use lamrho_lean::{Settings, Verdict, check};

/// `None` if a limit or a missing feature kept the checker from a verdict.
fn is_accepted(bytes: &[u8], tier: Tier) -> Option<bool> {
    let mut settings = Settings::default();
    (settings.tier, settings.limits) = (tier, Limits::new().fuel(20_000).memory(64 << 20));
    match check(bytes, &settings) {
        Ok(_) => Some(true),
        Err(refusal) => (refusal.verdict == Verdict::Rejected).then_some(false),
    }
}

// A carriage return keeps a line from the reader's short cut, so the second run uses the JSON
// parser throughout, and the other tier too.
libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let lines: Vec<_> = bytes.split(|&byte| byte == b'\n').collect();
    let first = is_accepted(bytes, Tier::default());
    let second = is_accepted(&lines.join(&b"\r\n"[..]), Tier::Plain);
    if let (Some(first), Some(second)) = (first, second) {
        assert_eq!(first, second);
    }
});
