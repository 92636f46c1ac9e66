//! The interactive loop.

mod completion;
mod editor;
mod entries;
mod names;
mod paths;
mod suggestion;
mod table;

use std::io::{self, IsTerminal};
use std::rc::Rc;

use clap::ValueEnum;
use lamrho::reference::{Steps, Strategy};
use lamrho::{Term, Terms};

use crate::arguments::Settings;
use crate::choices::{InputFormat, MachineName, OutputFormat, word};
use crate::diagnostic::{self, Failure, Outcome, Status};
use crate::input::{Content, Input};
use crate::origin::Origin;
use crate::output::write_line;
use crate::session::Session;
use crate::source::Source;
use crate::watch::Mode;
use editor::Editor;
use entries::{Entries, Trial};
use names::Adviser;
use suggestion::nearest;

/// The name of a source that was typed.
const ENTRY: &str = "<entry>";

struct Repl {
    session: Session,
    adviser: Adviser,
    machine: MachineName,
    strategy: Strategy,
    eta: bool,
    from: Option<InputFormat>,
    to: OutputFormat,
    /// The reduction that `:step` goes on with.
    steps: Option<Steps>,
    /// Whether the last entry took a step, and another follows.
    is_stepping: bool,
    /// Whether someone is typing, so that an empty line is a key that was pressed.
    has_prompt: bool,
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
    session.shows_meanings = io::stdout().is_terminal();
    let has_prompt = editor.has_prompt();
    if has_prompt {
        let example = if settings.prelude { "mul 2 3" } else { r"(\x.x) a" };
        let version = env!("CARGO_PKG_VERSION");
        diagnostic::tell(format_args!("lamrho {version}. Try `{example}`, or :help.\n"));
    }

    let mut repl = Repl {
        session,
        adviser: Adviser::new(has_prompt),
        machine,
        strategy: Strategy::NormalOrder,
        eta: false,
        from,
        to,
        steps: None,
        is_stepping: false,
        has_prompt,
        has_quit: false,
    };
    let mut entries = Entries::new(editor);
    let mut first_failure = None;
    while !repl.has_quit
        && let Some(entry) = entries.next(&repl.trial())?
    {
        repl.session.watch.set_busy(true);
        let outcome = repl.enter(&entry);
        repl.session.watch.set_busy(false);
        // A new store, so that a large result gives its memory back.
        repl.session.terms = Terms::new();
        match outcome.map_err(|failure| failure.report()) {
            Err(Status::Done) => break,
            Err(Status::Interrupted) => entries.discard(),
            Err(status) => _ = first_failure.get_or_insert(status),
            Ok(()) => {}
        }
    }
    repl.session.watch.finish();
    // Someone at the prompt has seen each failure, and a caller of a script has not.
    let failure = first_failure.or(entries.editor.has_lost_a_line.then_some(Status::BadInput));
    Ok(failure.filter(|_| !has_prompt).unwrap_or(Status::Done))
}

impl Repl {
    fn enter(&mut self, entry: &str) -> Outcome {
        let was_stepping = std::mem::take(&mut self.is_stepping);
        match entry.trim() {
            "" if was_stepping && self.has_prompt => self.step(),
            line if line.starts_with(':') => self.command(line),
            word if table::BARE_WORDS.contains(&word)
                && self.session.signature.lookup(word).is_none() =>
            {
                self.command(&format!(":{word}"))
            }
            // The indentation of the first line tells where a definition ends.
            lines if lines.contains('\n') => self.normalize(&self.entry(entry)),
            line => self.normalize(&self.entry(line)),
        }
    }

    fn command(&mut self, line: &str) -> Outcome {
        let (command, argument) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
        match (table::find(command)?, argument.trim()) {
            (":load", "") => Err(Failure::bad_input("expected a file after :load")),
            (":load", path) => {
                let origin = Origin::File(paths::resolve(path));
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
                repl.step()?;
                if repl.is_stepping && repl.has_prompt {
                    diagnostic::note("Enter takes the next step");
                }
                Ok(())
            }),
            (":trace", text) => self.with_term(text, |repl, _, term| {
                repl.session.reduce(term, repl.strategy, true, repl.step_format())
            }),
            (":machine", name) => choose(&mut self.machine, name),
            (":strategy", name) => self.choose_strategy(name),
            (":from", name) => {
                let mut from = self.format();
                choose(&mut from, name)?;
                // By default, a file's extension decides.
                self.from = Some(from).filter(|&from| from != InputFormat::Lam);
                Ok(())
            }
            (":to", "blc8") => Err(Failure::bad_input("blc8 is bytes; blc shows the same bits")),
            (":to", name) => choose(&mut self.to, name),
            (":eta", word) => switch(&mut self.eta, "eta", word),
            (":stats", word) => switch(&mut self.session.shows_stats, "stats", word),
            (":help", _) => table::help(),
            _ => {
                self.has_quit = true;
                Ok(())
            }
        }
    }

    fn format(&self) -> InputFormat {
        self.from.unwrap_or(InputFormat::Lam)
    }

    fn trial(&self) -> Trial<'_> {
        Trial { signature: &self.session.signature, dialect: self.format().dialect() }
    }

    /// What was typed, as a source.
    fn entry(&self, text: &str) -> Rc<Source> {
        Source::new(ENTRY, self.format(), self.trial().finish(text).into_owned())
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
        self.adviser.learn(&self.session.signature, false);
        let term = self.session.read(&mut input)?;
        if source.name == ENTRY {
            self.adviser.suggest_for(input.free_names(), &self.session.signature);
            self.adviser.learn(&self.session.signature, true);
        }
        let outcome = term.map_or(Ok(()), |term| work(self, &input, term));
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
        self.is_stepping = step.redex().is_some();
        if !self.is_stepping {
            diagnostic::note("this is the result");
        }
        Ok(())
    }

    fn step_format(&self) -> OutputFormat {
        match self.to {
            OutputFormat::Debruijn | OutputFormat::Debruijn1 => self.to,
            _ => OutputFormat::Lam,
        }
    }

    fn show(&mut self, name: &str) -> Outcome {
        if name.is_empty() {
            return write_line(names::defined(&self.session.signature).join(" "));
        }
        match self.session.signature.lookup(name) {
            Some(constant) => self.session.write_definition(constant),
            None => {
                let failure = Failure::bad_input(format!("`{name}` is not defined"));
                let known =
                    self.adviser.may_search().then(|| names::defined(&self.session.signature));
                let question = known.and_then(|known| nearest(name, known.iter()));
                Err(question.into_iter().fold(failure, Failure::help))
            }
        }
    }

    fn choose_strategy(&mut self, name: &str) -> Outcome {
        if let Some(strategy) = Strategy::from_name(name) {
            self.strategy = strategy;
        } else {
            list_strategies();
            if !name.is_empty() {
                return Err(unknown(name, Strategy::ALL.iter().map(|known| known.name().into())));
            }
        }
        write_line(format_args!("{}: {}", self.strategy.name(), self.strategy.description()))
    }
}

/// On standard error, since the result of `:strategy` is the one in use.
fn list_strategies() {
    for strategy in Strategy::ALL {
        diagnostic::tell(format_args!("  {:10}{}\n", strategy.name(), strategy.description()));
    }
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
