//! Normal forms and values, against the oracle in result and in counts.

use lamrho::{Engine, Error, Machine, Options, Stop, Term};

use super::ORACLE_FUEL;
use crate::harness::dice::Dice;
use crate::harness::generate::{Features, Generator, Rules};
use crate::harness::judge::{self, Expected, Task};
use crate::harness::{Report, tuning};

/// `lazy` and `kn` against normal order.
pub fn normalize(bytes: &[u8], report: &mut Report) {
    let mut dice = Dice::new(bytes);
    let features = match dice.below(6) {
        0..3 => Features::common(&mut dice),
        3 | 4 => Features::confluent(&mut dice),
        _ => Features { rules: Rules::Ordered, natives: true, ..Features::common(&mut dice) },
    };
    let mut tasks = vec![Task::Normalize(Engine::Lazy)];
    if features.rules == Rules::None && !features.natives {
        tasks.push(Task::Normalize(Engine::Kn));
    }
    Case::new(dice, features, report).check(&tasks, report);
}

/// `cek` against call by value, running programs with `#callcc` and normalising open terms.
pub fn by_value(bytes: &[u8], report: &mut Report) {
    let mut dice = Dice::new(bytes);
    let common = Features { strict: true, natives: !dice.one_in(3), ..Features::common(&mut dice) };
    let (task, features) = if dice.one_in(2) {
        (Task::Normalize(Engine::Cek), Features { control: dice.one_in(30), ..common })
    } else {
        let (open, loose, control) = (dice.one_in(30), dice.one_in(30), !dice.one_in(3));
        (Task::Run, Features { open, loose, control, ..common })
    };
    Case::new(dice, features, report).check(&[task], report);
}

struct Case<'a> {
    generator: Generator<'a>,
    options: Options,
    term: Term,
}

impl<'a> Case<'a> {
    fn new(mut dice: Dice<'a>, features: Features, report: &Report) -> Self {
        let options = tuning::any_tier(&mut dice).eta(features.eta);
        report.trace(format_args!("{features:?} {options:?}"));
        let mut generator = Generator::new(dice, features);
        while generator.grow(report) {}
        let of = generator.query_type();
        let term = generator.query(&of, 30);
        report.show("term", &generator.terms, term, &generator.signature);
        Self { generator, options, term }
    }

    /// Checks tasks that have one oracle.
    fn check(&mut self, tasks: &[Task], report: &mut Report) {
        let Generator { signature, terms, features, .. } = &mut self.generator;
        let oracle = judge::oracle(signature, features.eta, ORACLE_FUEL);
        let expected = Expected::new(oracle, tasks[0], terms, self.term);
        let expected = Expected { names: features.rules == Rules::None, ..expected };
        let (stats, answered) = (expected.stats, expected.result.is_ok());
        let size = expected.result.as_ref().map_or(Some(0), |term| terms.size(*term).to_u64());
        let size = size.unwrap_or(u64::MAX);
        report.count("answered", answered);
        report.count("answered after 10 betas", answered && stats.beta >= 10);
        report.count("answered after 200 betas", answered && stats.beta >= 200);
        report.count("answered with 20 nodes", size >= 20);
        report.count("unfolded", answered && stats.unfoldings > 0);
        report.count("rewrote", answered && stats.rewrites > 0);
        report.count("diverged", !expected.is_final());
        report.count("went wrong", matches!(expected.result, Err(Error::Wrong(_))));

        // A graph can be too large to walk as a tree, which only `lazy` need not do.
        for &task in tasks.iter().filter(|task| size < 100_000 || task.engine() == Engine::Lazy) {
            let mut machine = self.machine(task, false, "a fresh machine", report);
            expected.hold(task, &mut machine, &mut self.generator.terms, self.term);
            if !expected.is_final() {
                continue;
            }
            let needed = machine.stats().reductions();
            report.trace(format_args!("{task:?} again on that machine"));
            expected.hold(task, &mut machine, &mut self.generator.terms, self.term);
            report.count_events(&machine);
            self.fuel_is_exact(task, needed, &expected, report);
            // Each collection copies all that is live, so this is quadratic.
            let collect_always = stats.reductions() < 500 && size < 1_000;
            if collect_always {
                let mut machine = self.machine(task, true, "a fresh machine", report);
                expected.hold(task, &mut machine, &mut self.generator.terms, self.term);
            }
            let collect_always = collect_always && self.generator.dice.one_in(2);
            self.resumes(task, collect_always, &expected, report);
        }
    }

    fn machine(&self, task: Task, collect_always: bool, how: &str, report: &Report) -> Machine {
        report.trace(format_args!("{task:?}, collect_always {collect_always}: {how}"));
        let options = self.options.clone().engine(task.engine());
        Machine::with_options(&self.generator.signature, options.collect_always(collect_always))
    }

    /// With less fuel than it needs the machine stops, and answers when it is asked again.
    ///
    /// Near the end of its fuel `lazy` runs other code, which may save other reductions. So it may
    /// answer instead, but only rightly and within the fuel.
    fn fuel_is_exact(&mut self, task: Task, needed: u64, expected: &Expected, report: &Report) {
        let Some(most) = (needed as usize).checked_sub(1) else { return };
        let dice = &mut self.generator.dice;
        let fuel = if dice.one_in(2) { dice.between(0, most) } else { most };
        let mut machine = self.machine(task, false, &format!("fuel {fuel}, then enough"), report);
        let terms = &mut self.generator.terms;
        machine.set_limits(judge::limits(fuel as u64));
        let result = task.attempt(&mut machine, terms, Some(self.term));
        let stopped = matches!(result, Err(Error::Stopped(Stop::Fuel)));
        if !stopped {
            let is_lazy = task.engine() == Engine::Lazy;
            assert!(is_lazy, "{task:?} needs {needed} reductions, but fuel {fuel} gave {result:?}");
            if let Err(complaint) = expected.review(task, &machine, terms, &result) {
                panic!("{task:?} with fuel {fuel}: {complaint}");
            }
        }
        assert!(machine.stats().reductions() <= fuel as u64, "{task:?} overspent fuel {fuel}");
        expected.hold(task, &mut machine, terms, self.term);
    }

    /// Stopping and resuming changes neither the result nor the counts.
    fn resumes(&mut self, task: Task, collect_always: bool, expected: &Expected, report: &Report) {
        let mut machine = self.machine(task, collect_always, "stopped and resumed", report);
        let Generator { dice, terms, .. } = &mut self.generator;
        let longest = dice.pick(&[1, 3, 10, 100]);
        let mut term = Some(self.term);
        let mut granted = 0;
        let result = loop {
            let fuel = dice.between(1, longest) as u64 + granted / 16;
            report.trace(format_args!("  fuel {fuel}"));
            granted += fuel;
            machine.set_limits(judge::limits(fuel));
            match task.attempt(&mut machine, terms, term.take()) {
                Err(Error::Stopped(Stop::Fuel)) if granted < expected.fuel(task) => {}
                result => break result,
            }
        };
        if let Err(complaint) = expected.review(task, &machine, terms, &result) {
            panic!("{task:?}, stopped and resumed: {complaint}");
        }
    }
}
