//! Checks entries on one machine, each against the signature as it was just before that entry.

use lamrho::{Limits, Machine, Options, Revision, Term, Terms};

use crate::command;
use crate::context::{Context, Lasting};
use crate::failure::{Cause, Result};
use crate::library::Library;
use crate::rule::OpenRule;
use crate::syntax::{Command, Content, Entry, Rule};

pub(crate) struct Job<'a> {
    pub(crate) entry: Entry<'a>,
    pub(crate) revision: Revision,
}

#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Event {
    /// A line printed by a command.
    Output(String),
    /// A remark that does not affect the verdict.
    Note(String),
    /// This many more bytes of input have been accepted.
    Progress(usize),
}

pub(crate) struct Checker<'l> {
    machine: Machine,
    lasting: Lasting<'l>,
    eta: bool,
}

impl<'l> Checker<'l> {
    pub(crate) fn new(library: &'l Library, eta: bool, limits: &Limits) -> Self {
        let mut machine = Machine::with_options(&library.signature, Options::new().eta(eta));
        machine.set_limits(limits.clone());
        Self { machine, lasting: Lasting::new(library, limits.clone()), eta }
    }

    /// Jobs must come in the order of their revisions.
    pub(crate) fn check(&mut self, job: &Job, events: &mut Vec<Event>) -> Result<()> {
        let place = &job.entry.place;
        match job.entry.content {
            Content::Symbol { declared, body, .. } => self.within(job, |context| {
                let type_ = context.check_type(declared)?;
                body.map_or(Ok(()), |body| context.check(body, type_))
            }),
            Content::Abbreviation { body, .. } => return self.infer(job, body).map(drop),
            Content::Rules(ref rules) => {
                return rules.iter().try_for_each(|rule| {
                    self.check_rule(job, rule, events).map_err(|failure| failure.at(&rule.place))
                });
            }
            // What is left unreduced must not depend on what this machine has done before.
            Content::Command(ref command) if command.may_stop_short() => {
                self.scratch().run(job, command, events)
            }
            Content::Command(ref command) => self.run(job, command, events),
        }
        .map_err(|failure| failure.at(place))
    }

    /// The type of a definition's body, in a store of its own.
    pub(crate) fn infer(&mut self, job: &Job, body: Term) -> Result<(Terms, Term)> {
        self.within(job, |context| {
            let typed = context.infer(body)?;
            context.refuse_kind(body, typed)?;
            let mut terms = Terms::new();
            let type_ = context.machine.quote(typed.type_, &[], &mut terms)?;
            Ok((terms, type_))
        })
        .map_err(|failure| failure.at(&job.entry.place))
    }

    fn run(&mut self, job: &Job, command: &Command, events: &mut Vec<Event>) -> Result<()> {
        let mut note =
            |note: &str| events.push(Event::Note(format!("{}: {note}", job.entry.place)));
        let output = self.within(job, |context| command::run(context, command, &mut note))?;
        events.extend(output.map(Event::Output));
        Ok(())
    }

    fn check_rule(&mut self, job: &Job, rule: &Rule, events: &mut Vec<Event>) -> Result<()> {
        let eta = self.eta;
        let mut has_unsolved = false;
        let plain = self.within(job, |context| {
            let open = OpenRule::new(context, rule, eta)?;
            has_unsolved = open.has_unsolved();
            if open.vacuous {
                let note = format!("{}: no well-typed term matches the left side", rule.place);
                events.push(Event::Note(note));
            }
            open.check(context)
        });
        match plain {
            Err(failure) if failure.cause == Cause::IllTyped && has_unsolved => {
                self.scratch().within(job, |context| {
                    let open = OpenRule::new(context, rule, eta)?;
                    open.assume_unsolved(context.machine);
                    open.check(context)
                })
            }
            plain => plain,
        }
    }

    /// A checker whose machine remembers nothing, and will be forgotten.
    fn scratch(&self) -> Self {
        Self::new(self.lasting.library, self.eta, &self.lasting.limits)
    }

    fn within<'t, T>(
        &mut self,
        job: &'t Job,
        work: impl FnOnce(&mut Context<'_, 't, 'l>) -> Result<T>,
    ) -> Result<T> {
        let Entry { terms, place, .. } = &job.entry;
        self.machine.pin(job.revision);
        self.machine.scope(|machine| {
            work(&mut Context::new(machine, &mut self.lasting, terms, place.file.module))
        })
    }
}
