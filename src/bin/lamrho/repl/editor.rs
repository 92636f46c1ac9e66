//! Line editing, history and completion.

use std::collections::BTreeSet;
use std::io::{self, IsTerminal};
use std::path::PathBuf;
use std::{env, fs};

use clap::ValueEnum;
use lamrho::reference::Strategy;
use lamrho::{Primitive, Signature};
use rustyline::completion::{self, Completer, FilenameCompleter, Pair};
use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{CompletionType, Config, Context, Helper};

use super::{COMMANDS, complete_command};
use crate::arguments::word;
use crate::diagnostic::{self, Failure, Outcome};
use crate::engine::MachineName;
use crate::output::OutputFormat;
use crate::source::InputFormat;

pub(super) struct Editor {
    editor: rustyline::Editor<Completion, FileHistory>,
    prompt: &'static str,
    history: Option<PathBuf>,
}

impl Editor {
    /// With no terminal there is no prompt and no history.
    pub(super) fn new() -> Outcome<Self> {
        let config = Config::builder().completion_type(CompletionType::List).auto_add_history(true);
        let config = config.max_history_size(1000).map_err(unreadable)?.build();
        let mut editor = rustyline::Editor::with_config(config).map_err(unreadable)?;
        if !io::stdin().is_terminal() {
            return Ok(Self { editor, prompt: "", history: None });
        }
        let history = history_file();
        if let Some(path) = &history {
            // There is none the first time.
            let _ = editor.load_history(path);
        }
        Ok(Self { editor, prompt: "λ> ", history })
    }

    pub(super) fn complete_from(&mut self, signature: &Signature) {
        self.editor.set_helper(Some(Completion(signature.clone())));
    }

    /// The next line; `None` at the end of the input.
    pub(super) fn read(&mut self) -> Outcome<Option<String>> {
        loop {
            match self.editor.readline(self.prompt) {
                Ok(line) => {
                    self.save_history();
                    return Ok(Some(line));
                }
                Err(ReadlineError::Interrupted) => {}
                Err(ReadlineError::Eof) => return Ok(None),
                Err(ReadlineError::Io(error)) if error.kind() == io::ErrorKind::InvalidData => {
                    Failure::bad_input("the line is not valid UTF-8").report();
                }
                Err(error) => return Err(unreadable(error)),
            }
        }
    }

    /// Saves after each line, so that a killed process loses none.
    fn save_history(&mut self) {
        let Some(path) = &self.history else { return };
        let folder = path.parent().map_or(Ok(()), fs::create_dir_all);
        if let Err(error) =
            folder.map_err(Into::into).and_then(|()| self.editor.append_history(path))
        {
            diagnostic::warn(format!("cannot save {}: {error}", path.display()), None, &[]);
            self.history = None;
        }
    }
}

fn unreadable(error: ReadlineError) -> Failure {
    Failure::bad_input(format!("cannot read a line: {error}"))
}

fn history_file() -> Option<PathBuf> {
    let state = env::var_os("XDG_STATE_HOME").map(PathBuf::from).filter(|path| path.is_absolute());
    Some(state.or_else(|| Some(env::home_dir()?.join(".local/state")))?.join("lamrho/history"))
}

/// A path as it was typed or completed: in quotes, or with its spaces escaped.
pub(super) fn unescape(path: &str) -> String {
    match path.strip_prefix(['"', '\'']) {
        Some(quoted) => quoted.trim_end_matches(['"', '\'']).to_owned(),
        None => completion::unescape(path, cfg!(unix).then_some('\\')).into_owned(),
    }
}

pub(super) fn defined_names(signature: &Signature) -> Vec<String> {
    let names = signature.constants().map(|constant| signature.name(constant).to_string());
    names.collect::<BTreeSet<_>>().into_iter().collect()
}

struct Completion(Signature);

impl Completer for Completion {
    type Candidate = Pair;

    fn complete(
        &self,
        line: &str,
        position: usize,
        _: &Context<'_>,
    ) -> rustyline::Result<(usize, Vec<Pair>)> {
        fn words<T: ValueEnum>() -> Vec<String> {
            T::value_variants().iter().map(word).collect()
        }
        let before = &line[..position];
        let in_word = |c: char| c != 'λ' && (c.is_alphanumeric() || "_'#:".contains(c));
        let start = before.trim_end_matches(in_word).len();
        let command = before.split_whitespace().next().and_then(|word| complete_command(word).ok());
        let candidates = match command {
            Some(_) if start == 0 => COMMANDS.iter().map(|&(name, ..)| name.to_owned()).collect(),
            Some(":load") => return FilenameCompleter::new().complete_path(line, position),
            Some(":machine") => words::<MachineName>(),
            Some(":from") => words::<InputFormat>(),
            Some(":to") => words::<OutputFormat>(),
            Some(":strategy") => Strategy::ALL.iter().map(|known| known.name().into()).collect(),
            _ if before[start..].starts_with('#') => {
                Primitive::ALL.iter().map(Primitive::to_string).collect()
            }
            _ => defined_names(&self.0),
        };
        let fitting = candidates.into_iter().filter(|name| name.starts_with(&before[start..]));
        Ok((start, fitting.map(|name| Pair { display: name.clone(), replacement: name }).collect()))
    }
}

impl Helper for Completion {}
impl rustyline::highlight::Highlighter for Completion {}
impl rustyline::validate::Validator for Completion {}

impl rustyline::hint::Hinter for Completion {
    type Hint = String;
}
