//! Checks entries on one machine, each against the signature as it was just before that entry.

use lamrho::{Limits, Machine, Options, Revision, Term, Terms};
use lamrho_driver::{Board, Worker};

use crate::command::{self, Output};
use crate::context::{Context, Lasting};
use crate::failure::{Cause, Failure, Place, Result};
use crate::library::Library;
use crate::rule::{OpenRule, Rigour};
use crate::settings::Theory;
use crate::syntax::{Command, Content, Entry, Rule};

/// The reductions in one call that are spent to learn whether `--lax-rules` would help.
const HINT_FUEL: u64 = 10_000_000;

pub(crate) struct Job {
    pub(crate) entry: Entry,
    pub(crate) revision: Revision,
}

pub(crate) enum Report {
    /// A line printed by a command.
    Output(Output, Place),
    /// A remark that does not affect the verdict.
    Note(String),
}

pub(crate) struct Checker<'l> {
    machine: Machine,
    lasting: Lasting<'l>,
    options: Options,
    board: &'l Board,
}

impl Worker for Checker<'_> {
    type Job = Job;
    type Report = Report;
    type Failure = Failure;

    fn check(&mut self, job: Job, reports: &mut Vec<Report>) -> Result<()> {
        let board = self.board;
        board.at(job.entry.place.clone(), || self.check_entry(job, reports))?;
        board.advance(1);
        Ok(())
    }
}

impl<'l> Checker<'l> {
    pub(crate) fn new(
        library: &'l Library,
        theory: Theory,
        options: &Options,
        limits: &Limits,
        board: &'l Board,
    ) -> Self {
        let options = options.clone().eta(theory.eta);
        let mut machine = Machine::with_options(&library.signature, options.clone());
        machine.set_limits(limits.clone());
        Self { machine, lasting: Lasting::new(library, theory, limits.clone()), options, board }
    }

    /// The type of a definition's body, in a store of its own.
    pub(crate) fn infer(&mut self, job: &Job, body: Term) -> Result<(Terms, Term)> {
        let (board, place) = (self.board, &job.entry.place);
        let infer = |context: &mut Context| {
            let typed = context.infer(body)?;
            context.refuse_kind(body, typed)?;
            let mut terms = Terms::new();
            let type_ = context.machine.quote(context.type_of(typed), &[], &mut terms)?;
            Ok((terms, type_))
        };
        board.at(place.clone(), || self.within(job, infer)).map_err(|failure| failure.at(place))
    }

    fn check_entry(&mut self, mut job: Job, reports: &mut Vec<Report>) -> Result<()> {
        let unseen = &mut Vec::new();
        let reports = if job.entry.place.file.is_named { reports } else { unseen };
        reports.extend(job.entry.notes.drain(..).map(Report::Note));
        let job = &job;
        match job.entry.content {
            Content::Symbol { declared, body, .. } => self.within(job, |context| {
                let type_ = context.check_type(declared)?;
                body.map_or(Ok(()), |body| context.check(body, type_))
            }),
            // The reader checked it, to learn its type.
            Content::Abbreviation { .. } => Ok(()),
            Content::Rules(ref rules) => {
                return rules.iter().try_for_each(|rule| {
                    self.check_rule(job, rule, reports).map_err(|failure| failure.at(&rule.place))
                });
            }
            // What is left unreduced must not depend on what this machine has done before.
            Content::Command(ref command) if command.may_stop_short() => {
                self.scratch().run(job, command, reports)
            }
            Content::Command(ref command) => self.run(job, command, reports),
        }
        .map_err(|failure| failure.at(&job.entry.place))
    }

    fn run(&mut self, job: &Job, command: &Command, reports: &mut Vec<Report>) -> Result<()> {
        let mut note =
            |note: &str| reports.push(Report::Note(format!("{}: {note}", job.entry.place)));
        let output = self.within(job, |context| command::run(context, command, &mut note))?;
        reports.extend(output.map(|output| Report::Output(output, job.entry.place.clone())));
        Ok(())
    }

    fn check_rule(&mut self, job: &Job, rule: &Rule, reports: &mut Vec<Report>) -> Result<()> {
        let mut note = |note| reports.push(Report::Note(format!("{}: {note}", rule.place)));
        let mut failure = match self.check_rule_with(job, rule, Rigour::Sound) {
            Err(failure) if failure.cause == Cause::IllTyped => failure,
            Ok(true) => {
                note("no well-typed term matches the left side");
                return Ok(());
            }
            verdict => return verdict.map(drop),
        };
        if self.lasting.theory.lax_rules {
            self.check_rule_with(job, rule, Rigour::Lax)?;
            note("it is accepted by --lax-rules, and may not preserve types");
            return Ok(());
        }
        // The verdict is known, so a hint is not worth a computation that may never end.
        let Lasting { library, theory, ref limits, .. } = self.lasting;
        let mut bounded =
            Self::new(library, theory, &self.options, &limits.clone().fuel(HINT_FUEL), self.board);
        if bounded.check_rule_with(job, rule, Rigour::Lax).is_ok() {
            failure = failure.with_line(
                "--lax-rules accepts this rule by assuming what `dk` does, such as \
                that a repeated variable has one type; that can break typing",
            );
        }
        Err(failure)
    }

    /// Checks a rule, and tells whether it holds only because nothing well typed matches it.
    fn check_rule_with(&mut self, job: &Job, rule: &Rule, rigour: Rigour) -> Result<bool> {
        let mut has_unsolved = false;
        let plain = self.within(job, |context| {
            let open = OpenRule::new(context, rule, rigour)?;
            has_unsolved = open.has_unsolved();
            open.check(context).map(|()| open.vacuous)
        });
        match plain {
            Err(failure) if failure.cause == Cause::IllTyped && has_unsolved => {
                self.scratch().within(job, |context| {
                    let open = OpenRule::new(context, rule, rigour)?;
                    open.assume_unsolved(context.machine);
                    open.check(context).map(|()| open.vacuous)
                })
            }
            plain => plain,
        }
    }

    /// A checker whose machine remembers nothing, and will be forgotten.
    fn scratch(&self) -> Self {
        Self::new(
            self.lasting.library,
            self.lasting.theory,
            &self.options,
            &self.lasting.limits,
            self.board,
        )
    }

    fn within<'t, T>(
        &mut self,
        job: &'t Job,
        work: impl FnOnce(&mut Context<'_, 't, 'l>) -> Result<T>,
    ) -> Result<T> {
        let Entry { terms, place, .. } = &job.entry;
        self.machine.pin(job.revision);
        self.machine.scope(|machine| {
            work(&mut Context::new(machine, &mut self.lasting, terms, &place.file.module))
        })
    }
}
