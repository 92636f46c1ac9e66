//! Judges an export from someone who is not trusted: what it proves, and from which axioms.

mod axioms;
mod reach;
mod recovery;
mod reference;
mod sameness;

use std::cmp::Reverse;
use std::io::Read;
use std::sync::{Arc, Mutex, PoisonError};

use lamrho::Monitor;
use lamrho_command::text::escape;
use lamrho_driver::Board;

use self::reach::Reach;
pub use self::reference::Reference;
use crate::export::{Export, Id, Interner, Kind};
use crate::run::{self, News, Run, Settings};
use crate::standard::Standard;
use crate::verdict::{Refusal, Report, Timing, Verdict};

/// How many of the slowest declarations a report names.
const SLOWEST: usize = 10;

/// What an export must show, beyond being well typed. The default asks for nothing.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Demands {
    /// The names that it must prove. If there are any, only what they rest on is checked.
    pub require: Vec<String>,
    /// Permits `propext`, `Quot.sound` and `Classical.choice`, and forbids other axioms.
    pub standard_axioms: bool,
    /// Permits these axioms, and forbids others. If this is empty and `standard_axioms` is not
    /// set, any axiom may be used.
    pub permit: Vec<String>,
    /// The export whose statements the required names must have. It needs at least one such name.
    pub challenge: Option<Reference>,
    /// An export whose declarations are not checked again.
    pub trust: Option<Reference>,
    /// Reports every wrong declaration, and not just the first.
    pub keep_going: bool,
}

/// Checks an export, and holds it to some demands. Every way of failing is in the report.
///
/// ```
/// use lamrho_lean::{Demands, Reference, Settings, Verdict, judge};
///
/// // axiom p : Prop   axiom cheat : p   theorem goal : p := cheat
/// let export = r#"{"meta":{"format":{"version":"3.1.0"}}}
/// {"in":1,"str":{"pre":0,"str":"p"}}
/// {"in":2,"str":{"pre":0,"str":"cheat"}}
/// {"in":3,"str":{"pre":0,"str":"goal"}}
/// {"ie":0,"sort":0}
/// {"ie":1,"const":{"name":1,"us":[]}}
/// {"ie":2,"const":{"name":2,"us":[]}}
/// {"axiom":{"name":1,"levelParams":[],"type":0}}
/// {"axiom":{"name":2,"levelParams":[],"type":1}}
/// {"thm":{"name":3,"levelParams":[],"type":1,"value":2}}"#;
///
/// let mut demands = Demands::default();
/// demands.require = vec!["goal".into()];
/// demands.challenge = Some(Reference::read(export.as_bytes())?);
/// demands.permit = vec!["p".into()];
/// let report = judge(export.as_bytes(), &Settings::default(), &demands);
/// assert_eq!(report.verdict(), Err(Verdict::Rejected));
/// assert!(report.refusals[0].reason.ends_with("path: goal → cheat"));
///
/// demands.permit.push("cheat".into());
/// let report = judge(export.as_bytes(), &Settings::default(), &demands);
/// assert_eq!((report.verdict(), report.axioms), (Ok(()), vec!["p".into(), "cheat".into()]));
/// # Ok::<(), lamrho_lean::Refusal>(())
/// ```
pub fn judge(input: impl Read, settings: &Settings, demands: &Demands) -> Report {
    judge_on(input, settings, demands, &Board::default(), &|_| {})
}

/// What is told at once, since a limit may end the process before there is a report.
pub(crate) enum Finding<'a> {
    Note(&'a str),
    Refusal(&'a Refusal),
}

pub(crate) fn judge_on(
    input: impl Read,
    settings: &Settings,
    demands: &Demands,
    board: &Board,
    tell: &(dyn Fn(Finding<'_>) + Sync),
) -> Report {
    let report = Mutex::new(Report::default());
    let lock = || report.lock().unwrap_or_else(PoisonError::into_inner);
    let refuse = |refusal: Refusal| {
        if demands.keep_going || lock().refusals.is_empty() {
            tell(Finding::Refusal(&refusal));
            lock().refusals.push(refusal);
        }
    };
    let observe = &|news: News<'_>| match news {
        News::Note(note) => {
            tell(Finding::Note(&note));
            lock().notes.push(note);
        }
        News::Checked(export, position, time) => {
            let slowest = &mut lock().slowest;
            if slowest.len() < SLOWEST || time > slowest[SLOWEST - 1].time {
                slowest
                    .push(Timing { declaration: export.show(export.items[position].first), time });
                slowest.sort_by_key(|timing| Reverse(timing.time));
                slowest.truncate(SLOWEST);
            }
        }
        News::Read(_) | News::Malformed => {}
    };
    match run::read(input, board, &mut |_| {}) {
        Err(refusal) => refuse(refusal),
        Ok((export, interner)) => {
            run::cut_off_note(&export).into_iter().for_each(|note| observe(News::Note(note)));
            let Plan { positions, axioms } = plan(&export, &interner, demands, &refuse);
            let needed = positions.iter().map(|&it| Id::each(&export.members(it)).count()).sum();
            board.expect(needed);
            let mut report = lock();
            (report.declarations, report.needed) = (export.declarations.len(), needed);
            report.axioms = axioms.into_iter().map(|id| export.show(id)).collect();
            let goes_on = demands.keep_going || report.refusals.is_empty();
            drop(report);
            if goes_on {
                let run = Run { settings, monitor: &Monitor::new(), board, observe };
                let skipped = check(run, Arc::new(export), &positions, demands.keep_going, &refuse);
                lock().skipped = skipped;
            }
        }
    }
    report.into_inner().unwrap_or_else(PoisonError::into_inner)
}

/// Checks the items at some positions, and gives how many declarations had to be skipped.
fn check(
    run: Run<'_>,
    export: Arc<Export>,
    positions: &[usize],
    keeps_going: bool,
    refuse: &dyn Fn(Refusal),
) -> usize {
    let is_wanted = |position| positions.binary_search(&position).is_ok();
    let Err(refusal) = run.check_all([Arc::clone(&export)], &is_wanted) else { return 0 };
    let failed = positions.iter().position(|&it| Some(export.items[it].line) == refusal.line);
    let failed = failed.filter(|_| keeps_going && !refusal.is_cancellation());
    refuse(refusal);
    let Some(failed) = failed else { return 0 };
    recovery::go_on(run, export, positions[failed], positions[failed + 1..].iter().copied(), refuse)
}

struct Plan {
    /// The items that need checking, in order.
    positions: Vec<usize>,
    /// The axioms that are used.
    axioms: Vec<Id>,
}

/// Judges all that needs no types. It holds only if the items of the plan are then well typed.
fn plan(export: &Export, interner: &Interner, demands: &Demands, refuse: &dyn Fn(Refusal)) -> Plan {
    let find = |name: &str| export.lookup(interner.parse(&export.names, name)?);
    let mut required = Vec::new();
    for name in &demands.require {
        match find(name) {
            Some(id) if export[id].value().is_some() => required.push(id),
            Some(id) => refuse(Refusal::of(export, id, "it is required, and has no proof".into())),
            None => refuse(Refusal::nowhere(
                Verdict::Rejected,
                format!("`{}` is required, and is not declared", escape(name)),
            )),
        }
    }
    let standard = axioms::STANDARD.iter().map(|it| it.0).filter(|_| demands.standard_axioms);
    let permitted = standard.chain(demands.permit.iter().map(String::as_str)).filter_map(find);
    let permitted: Vec<_> =
        permitted.filter(|&id| matches!(export[id].kind, Kind::Axiom)).collect();
    if let Some(challenge) = &demands.challenge {
        if demands.require.is_empty() {
            refuse(Refusal::nowhere(Verdict::Declined, "a challenge needs a required name".into()));
        }
        challenge.hold(export, &required, &permitted).unwrap_or_else(refuse);
    }

    let is_trusted = demands.trust.as_ref().map(|library| library.vouches(export));
    let mut positions: Vec<_> = (0..export.items.len()).collect();
    positions.retain(|&position| is_trusted.as_ref().is_none_or(|it| !it[position]));
    let mut reach = Reach::new(export);
    match demands.require.is_empty() {
        true => reach.extend(positions.iter().copied()),
        false => reach.extend(required.iter().map(|&id| export.position(id))),
    }
    let axioms: Vec<_> = reach.axioms().collect();
    if demands.standard_axioms || !demands.permit.is_empty() {
        let most = if demands.keep_going { usize::MAX } else { 1 };
        axioms::refusals(export, &reach, &permitted).take(most).for_each(refuse);
    }

    // Native arithmetic may bring in operations that nothing spells, so those are checked with `Nat`.
    if export.find("Nat").is_some_and(|id| reach.contains(export.position(id))) {
        let last = (0..export.items.len()).rfind(|&position| reach.contains(position));
        let operations = Standard::new(export).operations.into_iter().map(|(id, _)| id);
        let operations = operations.chain(export.find("Nat.modCore")).map(|id| export.position(id));
        reach.extend(operations.filter(|&position| Some(position) < last));
    }
    positions.retain(|&position| reach.contains(position));
    Plan { positions, axioms }
}
