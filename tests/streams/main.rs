//! Results that are consumed as they are produced: numerals, and the output of programs.

mod counting;
#[allow(dead_code)]
#[path = "../kernel/harness/dice.rs"]
mod dice;
mod programs;
#[allow(dead_code, unreachable_pub)]
#[path = "../kernel/harness/tuning.rs"]
mod tuning;
