//! The commands of the REPL.

use super::suggestion::nearest;
use crate::diagnostic::{Failure, Outcome};
use crate::output::write_line;

/// Each command, its argument and what it does.
const COMMANDS: &[(&str, &str, &str)] = &[
    (":load", "FILE", "read definitions, and normalise the file's term if it has one"),
    (":show", "[NAME]", "print a definition, or list the defined names"),
    (":eq", "TERM == TERM", "compare two terms"),
    (":run", "TERM", "run a program by value"),
    (":step", "[TERM]", "show a term's redex; then Enter takes the next step"),
    (":trace", "TERM", "show every step"),
    (":machine", "[NAME]", "switch the machine"),
    (":strategy", "[NAME]", "switch the strategy of :step and :trace, or list them all"),
    (":from", "[FORMAT]", "switch the format of terms and loaded files"),
    (":to", "[FORMAT]", "switch the format of results"),
    (":eta", "", "turn eta on or off for :eq"),
    (":stats", "", "turn statistics on or off"),
    (":help", "", "show this"),
    (":quit", "", "leave, as Ctrl-D does"),
];

/// The words that are commands without a colon, unless they are defined.
pub(super) const BARE_WORDS: [&str; 3] = ["exit", "help", "quit"];

pub(super) fn names() -> impl Iterator<Item = &'static str> {
    COMMANDS.iter().map(|&(name, ..)| name)
}

/// The first command that starts with what was typed.
pub(super) fn find(typed: &str) -> Outcome<&'static str> {
    let typed = match typed {
        ":" | ":?" => ":help",
        ":exit" => ":quit",
        _ => typed,
    };
    names().find(|name| name.starts_with(typed)).ok_or_else(|| {
        let failure = Failure::bad_input(format!("`{typed}` is not a command"));
        nearest(typed, names())
            .into_iter()
            .fold(failure, Failure::help)
            .help(":help lists the commands")
    })
}

pub(super) fn help() -> Outcome {
    let entries = [
        ("TERM", "", r"normalise a term, such as (\x.x) a"),
        ("NAME = TERM", "", r"define a name, as in twice f x = f (f x)"),
    ];
    entries.iter().chain(COMMANDS).try_for_each(|(command, argument, meaning)| {
        write_line(format_args!("{:20}{meaning}", format!("{command} {argument}")))
    })?;
    write_line("Tab completes. Ctrl-C stops a computation and keeps the definitions.")
}
