//! Line editing and history.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};
use std::{env, fs};

use lamrho::Signature;
use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{Behavior, CompletionType, Config};

use super::completion::Completion;
use crate::diagnostic::{self, Failure, Outcome};

pub(super) enum Line {
    Text(String),
    /// Ctrl-C, or a line that could not be read.
    Dropped,
    End,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Screen {
    /// The input is no terminal, so there is no prompt and no history.
    None,
    /// The editor draws on the terminal.
    Edited,
    /// The editor would write its prompt into redirected output, so standard error takes it.
    Plain,
}

pub(super) struct Editor {
    editor: rustyline::Editor<Completion, FileHistory>,
    screen: Screen,
    history: Option<PathBuf>,
    /// Whether a line could not be read.
    pub(super) has_lost_a_line: bool,
}

impl Editor {
    pub(super) fn new() -> Outcome<Self> {
        let (screen, behavior) = match (io::stdin().is_terminal(), io::stdout().is_terminal()) {
            (false, _) => (Screen::None, Behavior::Stdio),
            (true, true) => (Screen::Edited, Behavior::Stdio),
            (true, false) if can_edit_on_own_terminal() => (Screen::Edited, Behavior::PreferTerm),
            (true, false) => (Screen::Plain, Behavior::Stdio),
        };
        let config = Config::builder().completion_type(CompletionType::List).auto_add_history(true);
        let config = config.behavior(behavior).max_history_size(1000).map_err(unreadable)?.build();
        let mut editor = rustyline::Editor::with_config(config).map_err(unreadable)?;
        let history = history_file().filter(|_| screen == Screen::Edited);
        if let Some(path) = &history {
            // There is none the first time.
            let _ = editor.load_history(path);
        }
        Ok(Self { editor, screen, history, has_lost_a_line: false })
    }

    /// Whether someone is typing.
    pub(super) fn has_prompt(&self) -> bool {
        self.screen != Screen::None
    }

    pub(super) fn complete_from(&mut self, signature: &Signature) {
        self.editor.set_helper(Some(Completion(signature.clone())));
    }

    /// A paste comes as one line with line ends in it.
    pub(super) fn read(&mut self, prompt: &str) -> Outcome<Line> {
        let line = match self.screen {
            Screen::None => self.editor.readline(""),
            Screen::Edited => self.editor.readline(prompt),
            Screen::Plain => {
                diagnostic::tell(prompt);
                let line = io::stdin().lines().next();
                line.map_or(Err(ReadlineError::Eof), |line| line.map_err(Into::into))
            }
        };
        match line {
            Ok(line) => {
                self.save_history();
                Ok(Line::Text(line))
            }
            Err(ReadlineError::Interrupted) => Ok(Line::Dropped),
            Err(ReadlineError::Eof) => Ok(Line::End),
            Err(ReadlineError::Io(error)) if error.kind() == io::ErrorKind::InvalidData => {
                Failure::bad_input("the line is not valid UTF-8").report();
                self.has_lost_a_line = true;
                Ok(Line::Dropped)
            }
            Err(error) => Err(unreadable(error)),
        }
    }

    /// Saves after each line, so that a killed process loses none.
    fn save_history(&mut self) {
        let Some(path) = &self.history else { return };
        let folder = path.parent().map_or(Ok(()), make_private_folder);
        if let Err(error) =
            folder.map_err(Into::into).and_then(|()| self.editor.append_history(path))
        {
            diagnostic::warn(format!("cannot save {}: {error}", path.display()), None, &[]);
            self.history = None;
        }
    }
}

/// Whether `/dev/tty` is standard input, and of a kind that the editor draws on.
#[cfg(target_os = "linux")]
fn can_edit_on_own_terminal() -> bool {
    let kind = env::var("TERM").unwrap_or_default().to_lowercase();
    !matches!(kind.as_str(), "dumb" | "cons25" | "emacs")
        && rustix::termios::tcgetpgrp(io::stdin()).is_ok()
        && fs::File::options().read(true).write(true).open("/dev/tty").is_ok()
}

/// Other systems are not asked.
#[cfg(not(target_os = "linux"))]
fn can_edit_on_own_terminal() -> bool {
    false
}

/// Also closes a folder that is there already.
#[cfg(unix)]
fn make_private_folder(folder: &Path) -> io::Result<()> {
    use std::os::unix::fs::{DirBuilderExt, PermissionsExt};

    fs::DirBuilder::new().recursive(true).mode(0o700).create(folder)?;
    fs::set_permissions(folder, fs::Permissions::from_mode(0o700))
}

#[cfg(not(unix))]
fn make_private_folder(folder: &Path) -> io::Result<()> {
    fs::create_dir_all(folder)
}

fn unreadable(error: ReadlineError) -> Failure {
    Failure::bad_input(format!("cannot read a line: {error}"))
}

fn history_file() -> Option<PathBuf> {
    let state = env::var_os("XDG_STATE_HOME").map(PathBuf::from).filter(|path| path.is_absolute());
    Some(state.or_else(|| Some(env::home_dir()?.join(".local/state")))?.join("lamrho/history"))
}
