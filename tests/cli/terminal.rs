//! What happens on a terminal only.

use std::fs::File;
use std::io::{BufReader, Read, Write};
use std::process::{Child, Command};
use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::Duration;

use rustix::pty::{OpenptFlags, ioctl_tiocgptpeer, openpt, unlockpt};

use crate::harness::{OMEGA, command, interrupt};

/// A command that shows nothing for this long fails its test instead of hanging it.
const PATIENCE: Duration = Duration::from_secs(60);

struct Terminal {
    keyboard: File,
    screen: Receiver<u8>,
    child: Child,
}

impl Terminal {
    fn start(line: &str, prepare: impl FnOnce(&mut Command) -> &mut Command) -> Self {
        let flags = OpenptFlags::RDWR | OpenptFlags::NOCTTY | OpenptFlags::CLOEXEC;
        let keyboard = File::from(openpt(flags).unwrap());
        unlockpt(&keyboard).unwrap();
        let stream = || ioctl_tiocgptpeer(&keyboard, flags).unwrap();
        let mut command = command(&format!("{line} --timeout {}", PATIENCE.as_secs()));
        command.stdin(stream()).stdout(stream()).stderr(stream());
        let child = prepare(command.env("TERM", "xterm").env_remove("NO_COLOR")).spawn().unwrap();

        let (sender, screen) = mpsc::channel();
        // A terminal that nothing has open gives an error instead of an end.
        let mut bytes = BufReader::new(keyboard.try_clone().unwrap()).bytes().map_while(Result::ok);
        thread::spawn(move || bytes.try_for_each(|byte| sender.send(byte)));
        Self { keyboard, screen, child }
    }

    #[track_caller]
    fn wait_for(&self, text: &str) {
        let mut seen = Vec::new();
        while !seen.ends_with(text.as_bytes()) {
            let byte = self.screen.recv_timeout(PATIENCE);
            assert!(byte.is_ok(), "no {text:?} in {:?}", String::from_utf8_lossy(&seen));
            seen.extend(byte);
        }
    }

    /// Types once the line editor has turned bracketed paste on, as it does for each line.
    fn enter(&mut self, keys: &str) {
        self.wait_for("\x1b[?2004h");
        self.keyboard.write_all(keys.as_bytes()).unwrap();
    }

    /// The exit status, and the rest of the screen.
    fn finish(mut self) -> (Option<i32>, String) {
        let rest = std::iter::from_fn(|| self.screen.recv_timeout(PATIENCE).ok()).collect();
        (self.child.wait().unwrap().code(), String::from_utf8(rest).unwrap())
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        // It has ended already, unless the test failed.
        let _ = self.child.kill();
    }
}

#[test]
fn long_work_shows_progress_until_ctrl_c() {
    let terminal = Terminal::start(&format!("nf -e '{OMEGA}'"), |command| command);
    terminal.wait_for(" steps, ");
    interrupt(&terminal.child);
    let (status, rest) = terminal.finish();
    assert_eq!(status, Some(130));
    assert!(rest.ends_with("\r\x1b[K"), "the progress line is left: {rest:?}");
}

#[test]
fn a_huge_result_is_cut_short() {
    let line = "nf benches/workloads/explode.lam";
    let (status, screen) = Terminal::start(line, |command| command).finish();
    assert_eq!(status, Some(0));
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
    interrupt(&terminal.child);
    terminal.wait_for("interrupted");
    terminal.enter("kept\r");
    terminal.wait_for("value\r\n");
    terminal.enter(":quit\r");
    assert_eq!(terminal.finish().0, Some(0));
    let history = std::fs::read_to_string(state.path().join("lamrho/history")).unwrap();
    assert!(history.contains("kept = value\nomega\n"), "{history}");
}
