//! The REPL, fed through a pipe.

use crate::harness::{Folder, OMEGA, pipe};

#[test]
fn defines_normalises_and_compares() {
    let entries = r"
        double = \n.add n n -- no semicolon
        four = double 2;
        :to nat
        double four
        :eq four == 4
        :eq \x.f x == f
        :eta off
        :eta
        :eta on
        :eq \x.f x == f
        :machine kn
        :show four
        :run #add #1 #2
        :quit
        0";
    let expected = "nat\n8\nequal\ndifferent\neta off\neta on\neta on\nequal\nkn\nfour = double (\\s.\\z.s (s z));\n3";
    pipe("repl", entries).gives(expected);
}

#[test]
fn steps_through_a_reduction() {
    pipe("repl", ":step I a\n:step\n:step\n:step")
        .exits(2)
        .prints("[I] a\n[(\\x.x) a]\na")
        .says("this is the result")
        .says("there is no step to take");
    let run = pipe("repl", ":strategy bn\n:trace \\y.(\\x.x) y").exits(0);
    assert!(run.output.ends_with(b"\n\\y.(\\x.x) y\n"));
}

#[test]
fn loads_files() {
    let folder = Folder::with(&[("my defs.lam", b"a = b;"), ("t.lam", br"(\x x) a")]);
    folder.pipe("repl", ":load my defs.lam\n:from ait\n:l t.lam").gives("ait\nb");
}

#[test]
fn a_failed_entry_keeps_the_definitions() {
    let entries = format!(
        "a = b\na = (c\n:nope\n:load missing\n:machine x\n{OMEGA}\nf = \\x.x x\n:run f #1\na"
    );
    let run = pipe("repl --timeout 0.5", entries).exits(2).prints("b");
    let parts =
        ["never closed", "not a command", "cannot read", "not one of", "--timeout", "<entry>:1:8"];
    parts.into_iter().fold(run, |run, part| run.says(part));
}

#[test]
fn an_unfinished_definition_takes_the_indented_lines() {
    let entries = "/* one\ntwo */\ntwo = \\f x.\n  f (f\n   x\n)\na = b; c = two\n:to nat\nc c";
    pipe("repl", entries).gives("nat\n4");
    pipe("repl", "a = \\x.").exits(2).says("expected a term");
}

#[test]
fn a_defined_word_is_no_command_and_a_recursive_function_no_mistake() {
    pipe("repl", "help = a\nhelp\ngo n = n go\nexit\nb").gives("a");
    pipe("repl", "not b = not b").exits(0).says("`not` is recursive");
}

#[cfg(unix)]
#[test]
fn ctrl_c_stops_the_computation_and_keeps_the_definitions() {
    use std::io::{BufRead, BufReader, Write};

    let mut child = crate::harness::command("repl").spawn().unwrap();
    // The warning comes once the entry is under way.
    write!(child.stdin.take().unwrap(), "a = b\nlet x = x in omega\na\n").unwrap();
    let mut errors = BufReader::new(child.stderr.take().unwrap()).lines().map(Result::unwrap);
    assert!(errors.next().unwrap().starts_with("warning"));
    crate::harness::interrupt(&child);
    assert_eq!(errors.last().unwrap(), "error: interrupted");
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), &output.stdout[..]), (Some(0), &b"b\n"[..]));
}

#[test]
fn a_script_exits_as_its_first_failed_entry() {
    pipe("repl", ":load missing.lam").fails(2, "cannot read");
    pipe("repl --fuel 9", format!("{OMEGA}\n:nope\na")).exits(3).prints("a");
}

/// Each search for a near name passes all definitions, so a script gets only so many.
#[test]
fn a_long_script_does_not_search_its_definitions_at_each_entry() {
    let entries: String = (0..8_000).map(|it| format!("d{it} = \\x.x\nd{it} nott\n")).collect();
    let run = pipe("repl", entries).exits(0).prints(&["nott"; 8_000].join("\n"));
    assert_eq!(run.errors.matches("did you mean `not`?").count(), 64);
}
