//! The gradually typed lambda calculus with eager-downcast coercions and blame, on the CEK machine.
//!
//! The calculus is that of chapter 7 of García Pérez's thesis, "Operational Aspects of Full
//! Reduction in Lambda Calculi". Programs borrow the `lam` syntax:
//!
//! ```text
//! T ::= Int | Bool | Dyn | To T T
//! e ::= #n | true | false | inc e | dec e | is_zero e | if e e e
//!     | x | fun T \x.e | e e | cast LABEL FROM TO e
//! ```
//!
//! `cargo run --example gradual` runs some samples, and `cargo run --example gradual -- PROGRAM`
//! runs yours.

mod check;
mod coercion;
mod engine;
mod language;
#[cfg(test)]
mod small_step;
#[cfg(test)]
mod tests;

use std::env;
use std::error::Error;
use std::process::ExitCode;

use engine::Outcome;
use lamrho::Limits;

const SAMPLES: &[&str] = &[
    r"(fun Dyn \x.inc (cast use Dyn Int x)) (cast pass Int Dyn #41)",
    r"(fun Dyn \x.inc (cast use Dyn Int x)) (cast pass Bool Dyn true)",
    r"cast loosen (To Int Int) (To Dyn Dyn) (fun Int \n.inc n)",
    r"cast loosen (To Int Int) (To Dyn Dyn) (fun Int \n.inc n) (cast pass Bool Dyn true)",
    r"cast claim Dyn (To Bool Int) (cast forget (To Int Int) Dyn (fun Int \n.n))",
];

/// Checks and runs a program, prints its outcome, and tells whether that is a value.
fn report(text: &str) -> Result<bool, Box<dyn Error>> {
    let (program, its_type) = check::check(text)?;
    let outcome = engine::run(&program, Limits::new().fuel(100_000_000).memory(1 << 30))?;
    println!("{outcome} : {its_type}");
    Ok(!matches!(outcome, Outcome::Blame(_)))
}

fn main() -> ExitCode {
    let arguments: Vec<_> = env::args_os().skip(1).collect();
    let result = match &arguments[..] {
        [] => SAMPLES.iter().try_fold(true, |_, sample| {
            print!("{sample}\n  = ");
            report(sample).map(|_| true)
        }),
        [program] => report(&program.to_string_lossy()),
        _ => Err("expected one program, in quotes".into()),
    };
    match result {
        Ok(is_value) => ExitCode::from(u8::from(!is_value)),
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::from(2)
        }
    }
}
