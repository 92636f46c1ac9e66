//! What happens on a terminal only.

use std::os::unix::process::ExitStatusExt;
use std::process::Stdio;

use crate::harness::{BINARY, OMEGA, interrupt};
use crate::pseudo_terminal::Terminal;

const CTRL_C: &str = "\x03";
const SIGINT: i32 = 2;

#[test]
fn long_work_shows_progress_until_a_program_interrupts_it() {
    let terminal = Terminal::start(&format!("nf -e '{OMEGA}'"), |command| command);
    terminal.wait_for(" steps, ");
    interrupt(&terminal.child);
    let (status, rest) = terminal.finish();
    assert_eq!(status.code(), Some(130));
    assert!(rest.ends_with("\r\x1b[K"), "the progress line is left: {rest:?}");
}

#[test]
fn a_huge_result_is_cut_short() {
    let line = "nf benches/workloads/explode.lam";
    let (status, screen) = Terminal::start(line, |command| command).finish();
    assert_eq!(status.code(), Some(0));
    assert!(screen.len() < 5000 && screen.contains(" ...\r\n") && screen.contains("--to shared"));
}

#[test]
fn no_color_turns_colour_off() {
    let (_, coloured) = Terminal::start("nf -e (", |command| command).finish();
    let (_, plain) = Terminal::start("nf -e (", |command| command.env("NO_COLOR", "1")).finish();
    assert!(coloured.contains('\x1b') && plain.starts_with("error: ") && !plain.contains('\x1b'));
}

#[test]
fn the_repl_completes_outlives_ctrl_c_and_keeps_a_history() {
    let state = tempfile::tempdir().unwrap();
    let mut terminal =
        Terminal::start("repl", |command| command.env("XDG_STATE_HOME", state.path()));
    terminal.enter("kept = value\romeg\t\r");
    terminal.wait_for(" steps, ");
    terminal.press(CTRL_C);
    terminal.wait_for("interrupted");
    terminal.enter("kept\r");
    terminal.wait_for("value\r\n");
    terminal.enter(":quit\r");
    assert_eq!(terminal.finish().0.code(), Some(0));
    let history = std::fs::read_to_string(state.path().join("lamrho/history")).unwrap();
    assert!(history.contains("kept = value\nomega\n"), "{history}");
}

#[test]
fn ctrl_c_kills_by_the_signal() {
    let line = format!("nf --lines -e 'ready\n{OMEGA}'");
    for shows_progress in [true, false] {
        let mut terminal = Terminal::start(&line, |command| match shows_progress {
            true => command,
            false => command.stderr(Stdio::null()),
        });
        terminal.wait_for("ready");
        terminal.press(CTRL_C);
        assert_eq!(terminal.finish().0.signal(), Some(SIGINT));
    }
}

#[test]
fn ctrl_c_stops_a_loop_of_the_shell() {
    for work in [r#""$0" nf -e "$1""#, r#"echo "$1" | "$0" repl"#] {
        let script = format!("for turn in 1 2; do {work} --timeout 60; echo survived; done");
        let mut terminal = Terminal::run(["bash", "-c", &script, BINARY, OMEGA], |command| command);
        terminal.wait_for(" steps, ");
        terminal.press(CTRL_C);
        let (status, rest) = terminal.finish();
        assert!(status.signal() == Some(SIGINT) && !rest.contains("survived"), "{status}: {rest}");
    }
}

#[test]
fn no_escape_sequence_of_an_argument_reaches_the_screen() {
    for line in ["@", "nf @", "nf --@", "nf --to @", "nf --fuel @", "nf -e @", "nf --load @ -e a"] {
        for sequence in ["\x1b]0;title\x07", "\u{9b}2J"] {
            let line = line.replace('@', sequence);
            let (status, screen) = Terminal::start(&line, |command| command).finish();
            assert_eq!(status.code(), Some(2), "{screen:?}");
            assert!(screen.contains('\u{fffd}'), "{screen:?}");
            assert!(
                !screen.contains(['\x07', '\u{9b}']) && !screen.contains("\x1b]"),
                "{screen:?}"
            );
        }
    }
}
