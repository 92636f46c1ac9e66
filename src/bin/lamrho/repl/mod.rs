//! The interactive loop.

mod editor;

use std::io::{self, IsTerminal};
use std::rc::Rc;

use clap::ValueEnum;
use lamrho::reference::{Steps, Strategy};
use lamrho::{Term, Terms};

use crate::arguments::{Settings, word};
use crate::diagnostic::{self, Failure, Outcome, Status};
use crate::engine::MachineName;
use crate::input::{Content, Input};
use crate::output::{OutputFormat, write_line};
use crate::session::Session;
use crate::source::{InputFormat, Origin, Source};
use crate::watch::Mode;
use editor::Editor;

/// Each command, its argument and what it does.
const COMMANDS: &[(&str, &str, &str)] = &[
    (":load", "FILE", "read definitions, and normalise the file's term if it has one"),
    (":show", "[NAME]", "print a definition, or list the defined names"),
    (":eq", "TERM == TERM", "compare two terms"),
    (":run", "TERM", "run a program by value"),
    (":step", "[TERM]", "show a term's redex; without a term, take the next step"),
    (":trace", "TERM", "show every step"),
    (":machine", "[NAME]", "switch the machine"),
    (":strategy", "[NAME]", "switch the strategy of :step and :trace"),
    (":from", "[FORMAT]", "switch the format of terms and loaded files"),
    (":to", "[FORMAT]", "switch the format of results"),
    (":eta", "", "turn eta on or off for :eq"),
    (":stats", "", "turn statistics on or off"),
    (":help", "", "show this"),
    (":quit", "", "leave, as Ctrl-D does"),
];

struct Repl {
    session: Session,
    machine: MachineName,
    strategy: Strategy,
    eta: bool,
    from: Option<InputFormat>,
    to: OutputFormat,
    /// The reduction that `:step` goes on with.
    steps: Option<Steps>,
    has_quit: bool,
}

pub(crate) fn run(
    settings: &Settings,
    machine: MachineName,
    from: Option<InputFormat>,
    to: OutputFormat,
) -> Outcome<Status> {
    to.check(None)?;
    // The editor comes first: it replaces the handler of Ctrl-C, while the session adds to it.
    let mut editor = Editor::new()?;
    let mut session = Session::new(settings, Mode::Interactive)?;
    session.watch.set_busy(true);
    session.load(settings)?;
    session.watch.set_busy(false);
    editor.complete_from(&session.signature);
    if io::stdin().is_terminal() {
        let example = if settings.prelude { "mul 2 3" } else { r"(\x.x) a" };
        let version = env!("CARGO_PKG_VERSION");
        diagnostic::tell(format_args!("lamrho {version}. Try `{example}`, or :help.\n"));
    }

    let (strategy, steps) = (Strategy::NormalOrder, None);
    let mut repl =
        Repl { session, machine, strategy, eta: false, from, to, steps, has_quit: false };
    while !repl.has_quit
        && let Some(line) = editor.read()?
    {
        repl.session.watch.set_busy(true);
        let outcome = repl.enter(line.trim());
        repl.session.watch.set_busy(false);
        // A new store, so that a large result gives its memory back.
        repl.session.terms = Terms::new();
        if outcome.is_err_and(|failure| failure.report() == Status::Done) {
            break;
        }
    }
    Ok(Status::Done)
}

impl Repl {
    fn enter(&mut self, line: &str) -> Outcome {
        if !line.starts_with(':') {
            return self.normalize(&self.entry(line));
        }
        let (command, argument) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
        match (complete_command(command)?, argument.trim()) {
            (":load", "") => Err(Failure::bad_input("expected a file after :load")),
            (":load", path) => {
                let origin = Origin::File(editor::unescape(path).into());
                self.normalize(&self.session.open(&origin, self.from)?)
            }
            (":show", name) => self.show(name),
            (":eq", sides) => self.compare(sides),
            (":run", text) => self.with_term(text, |repl, input, term| {
                let mut evaluator = repl.session.evaluator(MachineName::Cek, false);
                repl.session.run(&mut evaluator, input, term, repl.to)
            }),
            (":step", "") => self.step(),
            (":step", text) => self.with_term(text, |repl, _, term| {
                repl.steps = Some(repl.session.steps(term, repl.strategy)?);
                repl.step()
            }),
            (":trace", text) => self.with_term(text, |repl, _, term| {
                repl.session.reduce(term, repl.strategy, true, repl.step_format())
            }),
            (":machine", name) => choose(&mut self.machine, name),
            (":strategy", name) => self.choose_strategy(name),
            (":from", name) => {
                let mut from = self.from.unwrap_or(InputFormat::Lam);
                choose(&mut from, name)?;
                // By default, a file's extension decides.
                self.from = Some(from).filter(|&from| from != InputFormat::Lam);
                Ok(())
            }
            (":to", "blc8") => Err(Failure::bad_input("blc8 is bytes; blc shows the same bits")),
            (":to", name) => choose(&mut self.to, name),
            (":eta", word) => switch(&mut self.eta, "eta", word),
            (":stats", word) => switch(&mut self.session.shows_stats, "stats", word),
            (":help", _) => help(),
            _ => {
                self.has_quit = true;
                Ok(())
            }
        }
    }

    /// What was typed, as a source. A definition may go without its `;`.
    fn entry(&self, text: &str) -> Rc<Source> {
        let format = self.from.unwrap_or(InputFormat::Lam);
        let source = |text: String| Source::new("<entry>", format, text);
        let code = text.lines().map(|line| line.split("--").next().unwrap_or_default());
        let code = code.collect::<Vec<_>>().join(" ");
        let is_definition = code.split_once('=').is_some_and(|(name, _)| {
            name.split_whitespace().count() == 1 && !name.contains(['"', '\\', 'λ'])
        });
        match is_definition && !code.trim_end().ends_with(';') {
            true if code.len() == text.len() => source(format!("{text};")),
            true => source(format!("{text}\n;")),
            false => source(text.to_owned()),
        }
    }

    /// Reads a source and works on its term, if it has one. Its definitions stay in any case.
    fn read(
        &mut self,
        source: &Rc<Source>,
        content: Content,
        work: impl FnOnce(&mut Self, &Input, Term) -> Outcome,
    ) -> Outcome {
        let before = self.session.signature.revision();
        let mut input = self.session.input(source, content);
        let outcome =
            self.session.read(&mut input)?.map_or(Ok(()), |term| work(self, &input, term));
        if self.session.signature.revision() != before {
            self.session.library.push(Rc::clone(source));
        }
        outcome
    }

    fn with_term(
        &mut self,
        text: &str,
        work: impl FnOnce(&mut Self, &Input, Term) -> Outcome,
    ) -> Outcome {
        self.read(&self.entry(text), Content::Term, work)
    }

    /// Each entry has a machine of its own, so that its counts do not depend on earlier ones.
    fn normalize(&mut self, source: &Rc<Source>) -> Outcome {
        self.read(source, Content::TermOrNothing, |repl, _, term| {
            let mut evaluator = repl.session.evaluator(repl.machine, false);
            repl.session.normalize(&mut evaluator, term, repl.to)
        })
    }

    fn compare(&mut self, sides: &str) -> Outcome {
        let Some((left, right)) = sides.split_once("==") else {
            return Err(Failure::bad_input("expected two terms with `==` between them"));
        };
        let outcome = self.with_term(left.trim(), |repl, _, left| {
            repl.with_term(right.trim(), |repl, _, right| {
                let mut evaluator = repl.session.evaluator(repl.machine, repl.eta);
                repl.session.compare(&mut evaluator, [left, right]).map(drop)
            })
        });
        if outcome.as_ref().is_err_and(|failure| failure.status == Status::Stopped) {
            write_line("unknown")?;
        }
        outcome
    }

    fn step(&mut self) -> Outcome {
        let Some(step) = self.steps.as_mut().and_then(Steps::next) else {
            return Err(
                Failure::bad_input("there is no step to take").help("start with :step TERM")
            );
        };
        let step = step.map_err(|error| self.session.explain(error))?;
        self.session.write_step(&step, self.step_format())?;
        if step.redex().is_none() {
            diagnostic::note("this is the result");
        }
        Ok(())
    }

    fn step_format(&self) -> OutputFormat {
        if self.to == OutputFormat::Debruijn { self.to } else { OutputFormat::Lam }
    }

    fn show(&mut self, name: &str) -> Outcome {
        if name.is_empty() {
            return write_line(editor::defined_names(&self.session.signature).join(" "));
        }
        match self.session.signature.lookup(name) {
            Some(constant) => self.session.write_definition(constant),
            None => Err(Failure::bad_input(format!("`{name}` is not defined"))),
        }
    }

    fn choose_strategy(&mut self, name: &str) -> Outcome {
        if !name.is_empty() {
            let known = Strategy::ALL.iter().map(|strategy| strategy.name().to_owned());
            self.strategy = Strategy::from_name(name).ok_or_else(|| unknown(name, known))?;
        }
        write_line(format_args!("{}: {}", self.strategy.name(), self.strategy.description()))
    }
}

/// The first command that starts with what was typed.
fn complete_command(typed: &str) -> Outcome<&'static str> {
    let typed = if matches!(typed, ":" | ":?") { ":help" } else { typed };
    let command = COMMANDS.iter().map(|&(name, ..)| name).find(|name| name.starts_with(typed));
    command.ok_or_else(|| {
        Failure::bad_input(format!("`{typed}` is not a command")).help(":help lists the commands")
    })
}

/// Changes a setting if a name is given, and prints it.
fn choose<T: ValueEnum>(setting: &mut T, name: &str) -> Outcome {
    if !name.is_empty() {
        let known = T::value_variants().iter().map(word);
        *setting = T::from_str(name, false).map_err(|_| unknown(name, known))?;
    }
    write_line(word(setting))
}

fn unknown(name: &str, known: impl Iterator<Item = String>) -> Failure {
    Failure::bad_input(format!("`{name}` is not one of {}", known.collect::<Vec<_>>().join(", ")))
}

fn switch(setting: &mut bool, name: &str, word: &str) -> Outcome {
    *setting = match word {
        "" => !*setting,
        "on" | "off" => word == "on",
        _ => return Err(unknown(word, ["on", "off"].into_iter().map(String::from))),
    };
    write_line(format_args!("{name} {}", if *setting { "on" } else { "off" }))
}

fn help() -> Outcome {
    let entries = [("TERM", "", "normalise a term"), ("NAME = TERM", "", "define a name")];
    entries.iter().chain(COMMANDS).try_for_each(|(command, argument, meaning)| {
        write_line(format_args!("{:20}{meaning}", format!("{command} {argument}")))
    })?;
    write_line("Tab completes. Ctrl-C stops a computation and keeps the definitions.")
}
