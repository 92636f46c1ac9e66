//! Runs a command with a terminal of its own, types on it and reads its screen.

use std::fs::File;
use std::io::{BufReader, Read, Write};
use std::process::{Child, Command, ExitStatus};
use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::Duration;

use rustix::pty::{OpenptFlags, ioctl_tiocgptpeer, openpt, unlockpt};

use crate::harness::{BINARY, words};

/// A command that shows nothing for this long fails its test instead of hanging it.
const PATIENCE: Duration = Duration::from_secs(60);

pub(crate) struct Terminal {
    keyboard: File,
    screen: Receiver<u8>,
    pub(crate) child: Child,
}

impl Terminal {
    /// The binary with these arguments.
    pub(crate) fn start(line: &str, prepare: impl FnOnce(&mut Command) -> &mut Command) -> Self {
        let line = format!("{line} --timeout {}", PATIENCE.as_secs());
        Self::run([BINARY].into_iter().chain(words(&line)), prepare)
    }

    pub(crate) fn run<'a>(
        words: impl IntoIterator<Item = &'a str>,
        prepare: impl FnOnce(&mut Command) -> &mut Command,
    ) -> Self {
        let flags = OpenptFlags::RDWR | OpenptFlags::NOCTTY | OpenptFlags::CLOEXEC;
        let keyboard = File::from(openpt(flags).unwrap());
        unlockpt(&keyboard).unwrap();
        let stream = || ioctl_tiocgptpeer(&keyboard, flags).unwrap();
        // Only a controlling terminal turns Ctrl-C into a signal. A shell does not heed one that
        // was ignored when it began, as it is where the tests run in the background.
        let mut command = Command::new("setsid");
        command.args(["--ctty", "env", "--default-signal=INT"]).args(words);
        command.current_dir(env!("CARGO_MANIFEST_DIR")).env_remove("CLICOLOR_FORCE");
        command.stdin(stream()).stdout(stream()).stderr(stream());
        let child = prepare(command.env("TERM", "xterm").env_remove("NO_COLOR")).spawn().unwrap();

        let (sender, screen) = mpsc::channel();
        // A terminal that nothing has open gives an error instead of an end.
        let mut bytes = BufReader::new(keyboard.try_clone().unwrap()).bytes().map_while(Result::ok);
        thread::spawn(move || bytes.try_for_each(|byte| sender.send(byte)));
        Self { keyboard, screen, child }
    }

    /// Gives what was shown up to there.
    #[track_caller]
    pub(crate) fn wait_for(&self, text: &str) -> String {
        let mut seen = Vec::new();
        while !seen.ends_with(text.as_bytes()) {
            let byte = self.screen.recv_timeout(PATIENCE);
            assert!(byte.is_ok(), "no {text:?} in {:?}", String::from_utf8_lossy(&seen));
            seen.extend(byte);
        }
        String::from_utf8_lossy(&seen).into_owned()
    }

    pub(crate) fn press(&mut self, keys: &str) {
        self.keyboard.write_all(keys.as_bytes()).unwrap();
    }

    /// Types once the line editor has turned bracketed paste on, as it does for each line.
    #[track_caller]
    pub(crate) fn enter(&mut self, keys: &str) {
        self.wait_for("\x1b[?2004h");
        self.press(keys);
    }

    /// How the command ended, and the rest of the screen.
    pub(crate) fn finish(mut self) -> (ExitStatus, String) {
        let rest = std::iter::from_fn(|| self.screen.recv_timeout(PATIENCE).ok()).collect();
        (self.child.wait().unwrap(), String::from_utf8(rest).unwrap())
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        // It has ended already, unless the test failed or left it at its prompt.
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
