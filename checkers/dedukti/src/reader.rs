//! Takes files from text to verdict.
//!
//! The reader adds each entry to the signature before it has been checked, and notes the revision
//! from just before. Checks are then independent, and may run in any order. Their reports are
//! taken in the order of the text, so nothing that rests on a bad entry is ever shown.

use std::fmt::Display;
use std::path::PathBuf;
use std::sync::Arc;

use lamrho::Terms;
use lamrho_command::text::escape_lines;
use lamrho_driver::{Board, Event, Queue};

use crate::checker::{Checker, Job, Report};
use crate::command::Output;
use crate::failure::{Failure, File, Place, Result};
use crate::files::{Files, Storage};
use crate::library::{Library, Role};
use crate::settings::Settings;
use crate::syntax::{Command, Content, Entry, Modules, Next, Parser, Position, Printer};

/// What a run says, besides its verdict.
pub(crate) enum Message<'a> {
    /// What a command prints, made safe for a terminal. It may be too large to hold as a string.
    Output(&'a dyn Display),
    Note(&'a str),
}

/// Checks the files in order, with the modules that they need, up to the first failure.
pub(crate) fn check(
    paths: &[PathBuf],
    storage: &dyn Storage,
    settings: &Settings,
    board: &Board,
    observe: &mut dyn FnMut(Message<'_>) -> Result<()>,
) -> Result<()> {
    let files = Files::new(storage, paths, &settings.folders)?;
    let library = &Library::new();
    let mut deliver = |report| match report {
        Report::Note(note) => observe(Message::Note(&note)),
        Report::Output(Output::Text(text), _) => observe(Message::Output(&escape_lines(&text))),
        Report::Output(Output::Term(terms, term), place) => {
            let printer = Printer { library, module: &place.file.module, context: &[] };
            board.at(place.clone(), || {
                observe(Message::Output(&printer.display(&terms, term, usize::MAX)))
            })
        }
    };
    lamrho_driver::check(
        settings.threads,
        &settings.limits,
        |limits| Checker::new(library, settings.theory, &settings.options, limits, board),
        |queue| Reader { library, files, modules: Modules::default(), board, queue }.read(),
        |event| if let Event::Report(report) = event { deliver(report) } else { Ok(()) },
    )
}

struct Reader<'r, 'q, 'l> {
    library: &'l Library,
    files: Files<'r>,
    modules: Modules,
    board: &'r Board,
    queue: &'r mut Queue<'q, Checker<'l>>,
}

/// A file that has been read in part.
struct Source {
    file: Arc<File>,
    text: String,
    position: Position,
}

impl Reader<'_, '_, '_> {
    fn read(mut self) -> Result<()> {
        for file in self.files.named.clone() {
            // An earlier file may have needed it.
            if !self.modules.is_read(&file.module) {
                self.read_with_dependencies(file)?;
            }
        }
        Ok(())
    }

    fn read_with_dependencies(&mut self, file: Arc<File>) -> Result<()> {
        // Each of these waits for the next.
        let mut sources = vec![self.open(file)?];
        while let Some(source) = sources.last_mut() {
            match self.read_on(source)? {
                Some((module, place)) => {
                    let needed = self.open_needed(&module, &sources);
                    sources.push(needed.map_err(|failure| failure.at(&place))?);
                }
                None => {
                    self.modules.finish(&source.file.module);
                    sources.pop();
                }
            }
        }
        Ok(())
    }

    fn open_needed(&mut self, module: &str, waiting: &[Source]) -> Result<Source> {
        let user = &waiting[waiting.len() - 1].file;
        let file = self.files.find(module, user)?;
        if !self.modules.is_open(module) {
            return self.open(file);
        }
        let names = waiting.iter().map(|source| source.file.module.as_str());
        let circle: Vec<_> = names.skip_while(|&name| name != module).chain([module]).collect();
        Err(Failure::invalid(format!("a module needs itself: {}", circle.join(" needs "))))
    }

    fn open(&mut self, file: Arc<File>) -> Result<Source> {
        let text = self.files.read(&file, self.board)?;
        if text.trim().is_empty() {
            let place = Place { file: Arc::clone(&file), line: 1, subject: String::new() };
            let content = Content::Command(Command::Ignored("the file is empty".into()));
            let entry = Entry { place, terms: Terms::new(), content, notes: Vec::new() };
            add(self.library, self.queue, entry)?;
        }
        self.modules.open(&file.module);
        Ok(Source { file, text, position: Position::START })
    }

    /// Reads to the end of a file, or to an entry that needs a module which has not been read.
    fn read_on(&mut self, source: &mut Source) -> Result<Option<(String, Place)>> {
        let Source { file, text, position } = source;
        let mut parser = Parser::new(self.library, &mut self.modules, file, text, *position);
        loop {
            let next = parser.next();
            // This file may see another file for a module than the one that has been read.
            for (module, line) in parser.take_imports() {
                let place = Place { file: Arc::clone(file), line, subject: String::new() };
                self.files.find(module, file).map_err(|failure| failure.at(&place))?;
            }
            match next? {
                Next::Entry(entry) => {
                    self.queue.advance(parser.position().offset - position.offset);
                    *position = parser.position();
                    add(self.library, self.queue, entry)?;
                }
                Next::Needs(module, place) => {
                    *position = parser.position();
                    return Ok(Some((module.into(), place)));
                }
                Next::End => return Ok(None),
            }
        }
    }
}

/// Adds an entry to the library, and queues its check.
fn add(library: &Library, queue: &mut Queue<Checker>, entry: Entry) -> Result<()> {
    let mut job = Job { entry, revision: library.signature.revision() };
    let (terms, notes) = (&mut job.entry.terms, &mut job.entry.notes);
    match job.entry.content {
        Content::Symbol { constant, role, declared, body } => {
            library.set_type(constant, role, terms, declared);
            if let (Some(body), Role::Definable) = (body, role) {
                library.define(constant, terms, body);
            }
        }
        Content::Abbreviation { constant, role, body } => {
            let (mut terms, type_) = queue.worker()?.infer(&job, body)?;
            library.set_type(constant, role, &mut terms, type_);
            if role == Role::Definable {
                library.define(constant, &job.entry.terms, body);
            }
        }
        Content::Rules(ref rules) => {
            for rule in rules {
                let place = &rule.place;
                let defined = library.add_rule(terms, rule).map_err(|failure| failure.at(place))?;
                notes.extend(defined.map(|name| {
                    format!("{place}: it never applies, because `{name}` is defined with `:=`")
                }));
            }
        }
        Content::Command(_) => {
            // A short command can be a long computation, whose output should not wait for the next.
            queue.push(job)?;
            return queue.flush();
        }
    }
    queue.push(job)
}
