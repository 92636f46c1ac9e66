//! A few values, asked about again and again while all that could upset them happens in between:
//! collections, stops, new rules, new hooks and panics.

mod host;
mod model;
mod steps;

use std::mem;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use lamrho::{Error, Machine, Options, Signature, Stop, Value};

use crate::harness::dice::Dice;
use crate::harness::generate::{Meaning, System};
use crate::harness::{Report, garbage, judge, tuning};
use host::{CallbackPanic, DestructorPanic, Hook, Host};
use model::Model;

#[derive(Clone)]
struct Entry {
    value: Value,
    /// A term that it must behave as.
    text: String,
    /// Whether it was made from a result, which may rest on the hook of that time.
    is_derived: bool,
}

struct Case<'a> {
    dice: Dice<'a>,
    report: &'a mut Report,
    system: System,
    /// The meanings that the signature has got. The system keeps the others.
    added: Vec<Meaning>,
    signature: Signature,
    options: Options,
    eta: bool,
    machine: Machine,
    host: Arc<Host>,
    hook: Hook,
    /// How often the hook has changed.
    hooks: usize,
    model: Model,
    entries: Vec<Entry>,
    /// One call in so many comes after a collection.
    collection_odds: usize,
    destructors_panic: bool,
}

/// Overlapping rules of any length, on a machine with an awkward host, against the oracle.
pub fn rewriting(bytes: &[u8], report: &mut Report) {
    let mut case = Case::new(Dice::new(bytes), report);
    for _ in 0..case.dice.pick(&[1, 2, 3, 5, 8, 15, 30]) {
        if !case.dice.is_spent() {
            case.step();
        }
    }
    case.review();
    let Case { machine, host, report, .. } = case;
    report.count_events(&machine);
    drop(machine);
    assert_eq!(host.tokens.load(Relaxed), 0, "host values outlive their machine");
}

impl<'a> Case<'a> {
    fn new(mut dice: Dice<'a>, report: &'a mut Report) -> Self {
        let (options, system) = (tuning::any_tier(&mut dice), System::new(&mut dice));
        // Eta supplies arguments, and so would choose among rules that disagree.
        let eta = system.is_confluent && dice.one_in(4);
        let options = options.eta(eta).collect_always(dice.one_in(8));
        report.trace(format_args!("{options:?}"));
        let (signature, host) = (model::declare(&system), Arc::new(Host::default()));
        host.define_callbacks(&signature);
        let mut case = Self {
            machine: Machine::with_options(&signature, options.clone()),
            model: Model::new(&system, &[], Hook::default(), eta),
            collection_odds: dice.pick(&[16, 6, 3]),
            destructors_panic: !dice.one_in(4),
            added: Vec::new(),
            entries: Vec::new(),
            hook: Hook::default(),
            hooks: 0,
            dice,
            report,
            system,
            signature,
            options,
            eta,
            host,
        };
        // A rewrite stays when rules are added, so rules that disagree must all be there at first.
        let late = if case.system.is_confluent { case.dice.pick(&[0, 1, 1, 2, 3]) } else { 0 };
        while case.system.meanings.len() > late {
            case.grow();
        }
        if case.system.is_confluent && case.dice.one_in(2) {
            case.set_hook();
        }
        case
    }

    /// Does something with the machine, and gives its result unless the host panics.
    fn guard<T>(&mut self, work: impl FnOnce(&mut Machine) -> T) -> Option<T> {
        let before = self.host.panics.load(Relaxed);
        self.host.is_armed.store(self.destructors_panic, Relaxed);
        let outcome = catch_unwind(AssertUnwindSafe(|| work(&mut self.machine)));
        self.host.is_armed.store(false, Relaxed);
        let has_panicked = self.host.panics.load(Relaxed) > before;
        let (was_hook_set, planned) = {
            let mut plans = self.host.plans();
            (mem::take(&mut plans.was_hook_set), plans.hook)
        };
        if was_hook_set {
            self.report.count("a callback set the hook", true);
            self.follow_hook(planned);
        }
        match outcome {
            Ok(result) => {
                assert!(!has_panicked, "a destructor's panic was lost");
                return Some(result);
            }
            Err(panic) if panic.is::<DestructorPanic>() => {
                self.report.trace(format_args!("  a destructor panics"));
                self.report.count("a destructor panicked", true);
            }
            Err(panic) if panic.is::<CallbackPanic>() => self.replace_machine(),
            Err(panic) => resume_unwind(panic),
        }
        None
    }

    /// After a callback's panic the machine is fit only to be dropped, but the signature is whole.
    fn replace_machine(&mut self) {
        self.report.trace(format_args!("  a callback panics, so there is a new machine"));
        self.report.count("a callback panicked", true);
        self.machine = Machine::with_options(&self.signature, self.options.clone());
        assert_eq!(self.host.tokens.load(Relaxed), 0, "host values outlive their machine");
        self.entries.clear();
        self.follow_hook(Hook::default());
    }

    fn follow_hook(&mut self, hook: Hook) {
        self.report.trace(format_args!("  the hook is now {hook:?}"));
        (self.hook, self.hooks) = (hook, self.hooks + 1);
        self.model = Model::new(&self.system, &self.added, hook, self.eta);
        self.entries.retain(|entry| !entry.is_derived);
    }

    fn collect(&mut self) {
        self.report.trace(format_args!("  a collection"));
        self.machine.set_limits(judge::limits(0));
        self.guard(garbage::collect);
    }

    /// Makes a call, perhaps after a collection. It must answer on `fuel`, if that is known, but
    /// may be given less.
    fn call<T>(
        &mut self,
        fuel: Option<u64>,
        call: impl FnOnce(&mut Machine) -> Result<T, Error>,
    ) -> Option<T> {
        if self.dice.one_in(self.collection_odds) {
            self.collect();
        }
        let little = self.dice.one_in(8).then(|| self.dice.below(30) as u64);
        let granted = little.or(fuel).unwrap_or(300);
        if little.is_some() {
            self.report.trace(format_args!("  with fuel {granted}"));
        }
        self.machine.set_limits(judge::limits(granted));
        match self.guard(call)? {
            Ok(result) => return Some(result),
            Err(Error::Stopped(Stop::Fuel)) if little.is_some() => {
                self.report.count("stopped", true)
            }
            Err(_) if fuel.is_none() => {}
            Err(error) => panic!("a call that the oracle can answer gave {error:?}"),
        }
        None
    }
}
