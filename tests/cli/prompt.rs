//! The REPL, as someone at a terminal meets it.

use std::fs::{self, File, Permissions};
use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::process::Command;

use tempfile::{TempDir, tempdir};

use crate::pseudo_terminal::Terminal;

fn at_home<'a>(command: &'a mut Command, home: &Path) -> &'a mut Command {
    command.env("HOME", home).env_remove("XDG_STATE_HOME").env("NO_COLOR", "1")
}

fn start() -> (Terminal, TempDir) {
    let home = tempdir().unwrap();
    (Terminal::start("repl", |command| at_home(command, home.path())), home)
}

/// Types each row's keys and Enter, and waits for its answer.
#[track_caller]
fn converse(terminal: &mut Terminal, rows: &[(&str, &str)]) -> String {
    let mut screen = String::new();
    for (keys, answer) in rows {
        terminal.enter(&format!("{keys}\r"));
        // The editor turns bracketed paste off when it has the line, so an echo is no answer.
        screen += &terminal.wait_for("\x1b[?2004l");
        screen += &terminal.wait_for(&answer.replace('\n', "\r\n"));
    }
    screen
}

fn pasted(text: &str) -> String {
    format!("\x1b[200~{}\x1b[201~", text.replace('\n', "\r"))
}

#[test]
fn a_result_says_what_it_encodes() {
    let (mut terminal, _home) = start();
    let rows = [
        ("add 1 1", "\\s.\\z.s (s z)  -- 2\n"),
        ("not false", "\\t.\\f.t  -- true\n"),
        ("not true", "  -- 0, false or []\n"),
        ("range 3", "  -- [0, 1, 2]\n"),
        ("map even (range 3)", "  -- [true, false, true]\n"),
        ("cons false nil", "  -- [false]\n"),
        ("map range (range 3)", "  -- [[], [0], [0, 1]]\n"),
        ("range 101", "98, 99, ...]\n"),
        ("pow 10 4", " ...  -- 10000\n"),
        ("cons a nil", "\\c.\\n.c a n\n"),
    ];
    converse(&mut terminal, &rows);
}

#[test]
fn help_quit_and_exit_need_no_colon() {
    for word in ["quit\r", "exit\r", ":exit\r"] {
        let (mut terminal, _home) = start();
        converse(&mut terminal, &[("help", ":load FILE")]);
        terminal.enter(word);
        assert_eq!(terminal.finish().0.code(), Some(0));
    }
}

#[test]
fn a_slip_is_explained() {
    let (mut terminal, _home) = start();
    let rows = [
        ("scuc 1", "`scuc` is not defined; did you mean `succ`?"),
        ("iszero 1", "did you mean `isZero`?"),
        (":show mult", "did you mean `mul`?"),
        (":laod", "did you mean `:load`?"),
        ("x = succ x", "warning: `x` is recursive"),
        ("λab.ba", ":from letters"),
        (":strategy", "call by value, to weak normal form\n"),
        (":strategy lazy", "applicative order, to normal form\n"),
    ];
    converse(&mut terminal, &rows);
}

#[test]
fn pasted_definitions_load() {
    let (mut terminal, _home) = start();
    let rows = [
        (&*pasted("-- two\ntwo = \\f x.\n  f (f x)\nfour = two two\n"), ""),
        ("four two", "-- 16\n"),
        (&pasted("a = succ\n4;\nb = succ a;\nb"), "-- 6\n"),
        (&pasted("  c = 1;\n  d n = add\n    n c\n  d 1\n  :to nat\n  d 2"), "-- 2\nnat\n3\n"),
        ("e = \\n.", ""),
        ("mul n n", ""),
        ("e 7", "49\n"),
        ("f = (", ""),
        ("", "error: expected a term"),
    ];
    let screen = converse(&mut terminal, &rows);
    assert!(screen.matches("error").count() == 1 && !screen.contains("warning"), "{screen}");
}

#[test]
fn enter_takes_the_next_step() {
    let (mut terminal, _home) = start();
    let rows =
        [(":step I a", "[I] a\n"), ("", "[(\\x.x) a]\n"), ("", "a\nnote: this is the result")];
    converse(&mut terminal, &rows);
    assert!(!converse(&mut terminal, &[("", ""), ("b", "b\n")]).contains("error"));
}

#[test]
fn completion_knows_the_words_of_each_command() {
    let (mut terminal, home) = start();
    fs::write(home.path().join("my defs.lam"), "a = loaded\na").unwrap();
    let rows = [
        (":strat\t by-v\t", "by-value: strong"),
        (":eta of\t", "eta off\n"),
        (":stats of\t", "stats off\n"),
        (":machine su\t", "subst\n"),
        (":show scottZ\t", "scottZero = "),
        (":run #su\tcc #1", "#2\n"),
        (":load ~/my\t", "loaded\n"),
        (":load '~/my d\t", "loaded\n"),
        ("hel\t", ":load FILE"),
        (":to bi\t", "bits\n"),
        (":from let\t", "letters\n"),
    ];
    converse(&mut terminal, &rows);
}

#[test]
fn completion_writes_no_escape_sequence_of_a_file_name() {
    let (mut terminal, home) = start();
    for name in ["only\x1b]0;title\x07", "a\x1b]0;title\x07", "aa", "ab"] {
        fs::write(home.path().join(name), "").unwrap();
    }
    let screen = converse(
        &mut terminal,
        &[(":load ~/on\t", "cannot read"), (":load ~/a\t\t", "cannot read")],
    );
    assert!(screen.contains("ab") && !screen.contains("\x1b]"), "{screen:?}");
}

#[test]
fn redirected_output_holds_only_results() {
    for kind in ["xterm", "dumb"] {
        let home = tempdir().unwrap();
        let path = home.path().join("output");
        let mut terminal = Terminal::start("repl", |command| {
            at_home(command, home.path()).env("TERM", kind).stdout(File::create(&path).unwrap())
        });
        terminal.wait_for("λ> ");
        terminal.press("succ 0\rquit\r");
        assert_eq!(terminal.finish().0.code(), Some(0));
        assert_eq!(fs::read_to_string(path).unwrap(), "\\s.\\z.s z\n");
    }
}

#[test]
fn the_history_is_private() {
    for is_there in [false, true] {
        let (mut terminal, home) = start();
        let folder = home.path().join(".local/state/lamrho");
        if is_there {
            fs::create_dir_all(&folder).unwrap();
            fs::set_permissions(&folder, Permissions::from_mode(0o755)).unwrap();
        }
        converse(&mut terminal, &[("a", "a\n")]);
        let mode = |path: &Path| path.metadata().unwrap().permissions().mode() & 0o777;
        assert_eq!([mode(&folder), mode(&folder.join("history"))], [0o700, 0o600]);
    }
}
