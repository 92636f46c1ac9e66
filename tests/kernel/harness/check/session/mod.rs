//! A long life of one machine: random calls to the host interface, with stops and retries, while
//! the signature grows.
//!
//! Each value has a *model*, a term that it must be convertible with. In a model, the loose index
//! `n` stands for the fresh variable in slot `n`.

mod build;
mod inspect;

use std::sync::Arc;

use lamrho::{Error, Limits, Machine, Monitor, Stop, Term, Unfold, Value};

use super::ORACLE_FUEL;
use crate::harness::dice::Dice;
use crate::harness::generate::{Features, Generator, Type};
use crate::harness::{Report, garbage, judge, tuning};

/// How many fresh variables a session may make.
const SLOTS: usize = 5;

#[derive(Clone)]
struct Entry {
    value: Value,
    model: Term,
    of: Type,
    /// What traces call it.
    number: usize,
}

struct Session<'a> {
    generator: Generator<'a>,
    report: &'a mut Report,
    /// The values that are alive, the latest last.
    entries: Vec<Entry>,
    variables: Vec<Entry>,
    made: usize,
    /// A host function that gives back its argument, after taking it apart.
    probe: Value,
    collect_always: bool,
}

/// The host interface of `lazy` against the oracle.
pub fn session(bytes: &[u8], report: &mut Report) {
    let mut dice = Dice::new(bytes);
    let features = Features { loose: false, ..Features::confluent(&mut dice) };
    let collect_always = dice.one_in(3);
    let options = tuning::any_tier(&mut dice).eta(features.eta).collect_always(collect_always);
    report.trace(format_args!("{features:?} {options:?}"));
    let generator = Generator::new(dice, features);
    let probe = generator.signature.declare("probe");
    generator.signature.define_host(probe, 1, take_apart).expect("it is opaque");
    let mut machine = Machine::with_options(&generator.signature, options);
    let probe = machine.constant(probe).expect("there is no limit yet");
    let (entries, variables) = (Vec::new(), Vec::new());
    let mut session =
        Session { generator, report, entries, variables, made: 0, probe, collect_always };
    session.steps(&mut machine, 60);
    report.count_events(&machine);
}

fn take_apart(machine: &mut Machine, arguments: &[Value]) -> Result<Option<Value>, Error> {
    let marker = machine.host_value(Arc::new(()))?;
    machine.apply(arguments[0], &[marker])?;
    machine.view(arguments[0], Unfold::Definitions)?;
    Ok(Some(arguments[0]))
}

impl Session<'_> {
    fn steps(&mut self, machine: &mut Machine, count: usize) {
        for _ in 0..count {
            if self.generator.dice.is_spent() {
                break;
            }
            if self.generator.dice.one_in(16) {
                self.report.trace(format_args!("collect"));
                machine.set_limits(judge::limits(0));
                garbage::collect(machine);
            }
            let choice = self.generator.dice.below(24);
            match if self.entries.is_empty() { 0 } else { choice } {
                0..3 => self.evaluate(machine),
                3 if self.generator.dice.one_in(2) => self.move_handle(machine),
                3 => self.evaluate(machine),
                4 => self.twins(machine),
                5 | 6 => self.apply(machine),
                7 => self.fresh(machine),
                8 | 9 => self.abstraction(machine),
                10 => self.probe(machine),
                11 | 12 => self.force(machine),
                13 | 14 => self.view(machine),
                15 | 16 => self.compare(machine),
                17..20 => self.read_back(machine),
                20 => self.normalize(machine),
                21 => self.scope(machine, count / 6),
                22 if self.generator.dice.one_in(8) => self.churn(machine),
                _ => {
                    for _ in 0..self.generator.dice.between(1, 8) {
                        let grew = self.generator.grow(self.report);
                        self.report.count("grew the signature", grew);
                    }
                }
            }
        }
    }

    /// Some steps in a scope, of whose values only the last survives.
    fn scope(&mut self, machine: &mut Machine, count: usize) {
        self.report.trace(format_args!("scope {{"));
        let outside = self.entries.len();
        let scope = machine.open_scope();
        self.steps(machine, count);
        let mut last = self.entries.last().expect("there was one before").clone();
        machine.close_scope(scope, std::slice::from_mut(&mut last.value));
        self.report.trace(format_args!("}}"));
        self.entries.truncate(outside);
        self.entries.push(last);
    }

    /// Gives a value a new handle in the place of one that has been released, and then replaced.
    fn move_handle(&mut self, machine: &mut Machine) {
        let Entry { value, model, of, number } = self.pick();
        self.report.trace(format_args!("move v{number}"));
        let spare = self.lazily(machine, |machine| machine.natural(0));
        machine.release(spare);
        let moved = self.lazily(machine, |machine| machine.natural(1));
        machine.replace(moved, value);
        self.remember(moved, model, of);
    }

    /// One of the values, a recent one more often.
    fn pick(&mut self) -> Entry {
        let (dice, last) = (&mut self.generator.dice, self.entries.len() - 1);
        let age = if dice.one_in(2) { dice.between(0, last) } else { dice.between(0, last.min(2)) };
        self.entries[last - age].clone()
    }

    fn remember(&mut self, value: Value, model: Term, of: Type) {
        self.report.trace(format_args!("  gives v{}", self.made));
        self.entries.push(Entry { value, model, of, number: self.made });
        self.made += 1;
    }

    /// The normal form of a model and fuel that is plenty for it, if the oracle finds a small one.
    fn expect(&mut self, model: Term) -> Option<(Term, u64)> {
        let Generator { signature, terms, features, .. } = &mut self.generator;
        let (fuel, size) = if self.collect_always { (300, 500) } else { (ORACLE_FUEL, 20_000) };
        let mut oracle = judge::oracle(signature, features.eta, fuel);
        let normal = oracle.normalize(terms, model).ok()?;
        let fuel = judge::fuel_to_compare(oracle.stats().reductions());
        (terms.size(normal) < size.into()).then_some((normal, fuel))
    }

    /// Makes a call that must succeed on `fuel`, after trying it under limits that may stop it.
    /// If no fuel is known to suffice, it may be stopped in the end too.
    fn persist<T>(
        &mut self,
        machine: &mut Machine,
        fuel: Option<u64>,
        mut call: impl FnMut(&mut Machine, &mut Generator<'_>) -> Result<T, Error>,
    ) -> Option<T> {
        let enough = judge::limits(fuel.unwrap_or(200));
        while self.generator.dice.one_in(2) {
            let (limits, stop) = self.tighten(enough.clone());
            machine.set_limits(limits);
            match call(machine, &mut self.generator) {
                Ok(result) => return Some(result),
                Err(Error::Stopped(found)) if found == stop || fuel.is_none() => {
                    self.report.count("stopped", true);
                }
                Err(Error::Unsupported(why)) if fuel.is_none() && why.contains("needs itself") => {}
                Err(error) => panic!("under a limit for {stop:?}, a call gave {error:?}"),
            }
        }
        machine.set_limits(enough);
        match call(machine, &mut self.generator) {
            Ok(result) => Some(result),
            Err(Error::Stopped(_)) if fuel.is_none() => None,
            Err(Error::Unsupported(why)) if fuel.is_none() && why.contains("needs itself") => None,
            Err(error) => panic!("a call that the oracle can answer gave {error:?}"),
        }
    }

    fn tighten(&mut self, limits: Limits) -> (Limits, Stop) {
        let dice = &mut self.generator.dice;
        let (stop, amount) = match dice.below(6) {
            0..4 => (Stop::Fuel, dice.below(12) * dice.between(1, 4)),
            4 => (Stop::Memory, 1 << dice.between(6, 20)),
            _ => (Stop::Cancelled, 0),
        };
        self.report.trace(format_args!("  first with a limit: {stop:?} {amount}"));
        let limits = match stop {
            Stop::Fuel => limits.fuel(amount as u64),
            Stop::Memory => limits.memory(amount),
            _ => {
                let monitor = Monitor::new();
                monitor.cancel();
                limits.monitor(&monitor)
            }
        };
        (limits, stop)
    }

    /// Makes a call that reduces nothing.
    fn lazily(
        &mut self,
        machine: &mut Machine,
        mut call: impl FnMut(&mut Machine) -> Result<Value, Error>,
    ) -> Value {
        self.persist(machine, Some(0), |machine, _| call(machine)).expect("fuel was given")
    }
}
