//! The fuzz target: any bytes as a file, under small limits and with no use of the disk.

use lamrho::{Limits, Options, Tier};
use lamrho_driver::Board;

use crate::failure::Cause;
use crate::reader::{self, Message};
use crate::settings::{Settings, Theory};

/// What a run has printed, and why it has failed.
struct Run {
    output: Vec<String>,
    cause: Option<Cause>,
}

/// Checks a file on each tier of a kernel with these options, and panics if two disagree.
#[doc(hidden)]
pub fn fuzz(bytes: &[u8], options: &Options) {
    let plain = run(bytes, options.clone().tier(Tier::Plain));
    for &tier in Tier::ALL.iter().filter(|&&tier| tier != Tier::Plain) {
        let other = run(bytes, options.clone().tier(tier));
        // A weak head form shows how far its parts have been evaluated, which a tier may change.
        let shows_work = bytes.windows(4).any(|word| word == b"WHNF");
        for (expected, found) in plain.output.iter().zip(&other.output) {
            let is_answer = |line: &str| match line {
                "YES" | "NO" => true,
                line => !shows_work && !line.starts_with("(;"),
            };
            if is_answer(expected) && is_answer(found) {
                assert_eq!(expected, found, "what `plain` prints, and what {tier:?} does");
            }
        }
        // A tier may change whether the fuel is enough.
        if ![plain.cause, other.cause].contains(&Some(Cause::Undecided)) {
            let [expected, found] = [&plain, &other].map(|run| (run.cause, run.output.len()));
            assert_eq!(expected, found, "how `plain` ends, and how {tier:?} does");
        }
    }
}

fn run(bytes: &[u8], options: Options) -> Run {
    let files = [("main.dk", bytes), ("base.dk", b"T : Type. t : T. private p : T -> T.")];
    let [eta, coc, lax_rules] = [1, 2, 4].map(|bit| bytes.len() & bit != 0);
    let settings = Settings {
        theory: Theory { eta, coc, lax_rules },
        options,
        ..Settings::new(Limits::new().fuel(2_000).memory(64 << 20))
    };
    let mut output = Vec::new();
    let verdict = reader::check(
        &["main.dk".into()],
        &&files[..],
        &settings,
        &Board::default(),
        &mut |message| {
            if let Message::Output(line) = message {
                output.push(line.to_string());
            }
            Ok(())
        },
    );
    Run { output, cause: verdict.err().map(|failure| failure.cause) }
}
