//! Typed programs against a direct evaluator, through each call that can run one.

use lamrho::{
    Error, Head, Limits, Machine, Natural, Node, Options, Signature, Stop, Term, Terms, Unfold,
    Value,
};

use crate::harness::dice::Dice;
use crate::harness::generate::{Data, Program, Style, parse};
use crate::harness::{Report, garbage, tuning};

const STYLES: [Style; 4] = [Style::Lets, Style::Definitions, Style::Rules, Style::Mixed];

/// A call may take this much fuel for each item of a list.
const FUEL_PER_ITEM: u64 = 20_000;

/// Programs on lists of a few items, under any thresholds.
pub fn programs(bytes: &[u8], report: &mut Report) {
    let mut dice = Dice::new(bytes);
    let length = dice.between(1, 24);
    Case::new(dice, length, report).check();
}

/// Programs that take over a million steps, with over 512 KiB alive.
pub fn long_programs(bytes: &[u8], report: &mut Report) {
    let mut dice = Dice::new(bytes);
    let length = dice.between(36_000, 48_000);
    let reductions = Case::new(dice, length, report).check();
    assert!(reductions > 1_000_000, "a long program took {reductions} reductions");
}

struct Case<'a> {
    dice: Dice<'a>,
    report: &'a mut Report,
    program: Program,
    signature: Signature,
    options: Options,
    machine: Machine,
    fuel: u64,
}

impl<'a> Case<'a> {
    fn new(mut dice: Dice<'a>, length: usize, report: &'a mut Report) -> Self {
        let options = tuning::any_tier(&mut dice).eta(dice.one_in(4));
        report.trace(format_args!("{options:?}"));
        let signature = Signature::new();
        ["Item", "End"].into_iter().for_each(|name| _ = signature.declare(name));
        let (program, machine) =
            (Program::new(&mut dice, length), Machine::with_options(&signature, options.clone()));
        Self {
            dice,
            report,
            program,
            signature,
            options,
            machine,
            fuel: FUEL_PER_ITEM * (length as u64 + 50),
        }
    }

    /// Runs the program in every way. Gives the fewest reductions that one took.
    fn check(&mut self) -> u64 {
        let ways: [(_, fn(&mut Self)); 5] = [
            ("normalize", Self::normalize),
            ("compare with the result", Self::compare_with_result),
            ("compare two styles", Self::compare_styles),
            ("walk", Self::walk),
            ("read back", Self::read_back),
        ];
        let (first, mut fewest) = (self.dice.below(ways.len()), u64::MAX);
        for (name, way) in ways.iter().cycle().skip(first).take(ways.len()) {
            self.report.trace(format_args!("== {name}"));
            // A used machine has hot code, but so large a heap that it seldom collects.
            if self.dice.one_in(2) {
                self.report.count_events(&self.machine);
                self.machine = Machine::with_options(&self.signature, self.options.clone());
            }
            self.set_fuel(self.fuel);
            self.machine.reset_stats();
            let scope = self.machine.open_scope();
            way(self);
            self.machine.close_scope(scope, &mut []);
            self.report.trace(format_args!("{:?}", self.machine.stats()));
            fewest = fewest.min(self.machine.stats().reductions());
        }
        self.report.count_events(&self.machine);
        fewest
    }

    fn set_fuel(&mut self, fuel: u64) {
        self.machine.set_limits(Limits::new().fuel(fuel).memory(2 << 30));
    }

    /// Writes the program anew, so that no constant remembers a part of its result.
    fn write(&mut self, terms: &mut Terms) -> Term {
        let manner = (self.dice.pick(&STYLES), self.dice.pick(&[Data::Encoded, Data::Constants]));
        let (meanings, text) = self.program.write(&mut self.dice, manner, &self.signature);
        self.report.trace(format_args!("{manner:?}"));
        meanings.iter().for_each(|meaning| self.report.trace(format_args!("{meaning}")));
        self.report.trace(format_args!("{text}"));
        parse(&text, &self.signature, terms)
    }

    /// The program as a value, whose store is gone.
    fn value(&mut self) -> Value {
        let mut terms = Terms::new();
        let term = self.write(&mut terms);
        self.machine.evaluate(&terms, term, &[]).expect("it is small")
    }

    fn list(&mut self, items: &[u64]) -> Value {
        let mut terms = Terms::new();
        let [item, end] = ["Item", "End"].map(|name| parse(name, &self.signature, &mut terms));
        let list = items.iter().rfold(end, |rest, &number| {
            let number = terms.natural(number);
            terms.apply_all(item, [number, rest])
        });
        self.machine.evaluate(&terms, list, &[]).expect("there is room for it")
    }

    /// Makes a call with too little fuel a few times, and then with enough.
    fn persist<T>(&mut self, mut call: impl FnMut(&mut Machine, bool) -> Result<T, Error>) -> T {
        let stops = self.dice.below(3);
        for attempt in 0..=stops {
            let little = self.fuel / FUEL_PER_ITEM * self.dice.between(1, 40) as u64 / 4;
            self.set_fuel(if attempt < stops { little } else { self.fuel });
            match call(&mut self.machine, attempt > 0) {
                Err(Error::Stopped(Stop::Fuel)) if attempt < stops => {
                    self.report.count("stopped", true)
                }
                result => {
                    self.set_fuel(self.fuel);
                    return result.expect("the program ends");
                }
            }
        }
        unreachable!("the last attempt returns")
    }

    fn normalize(&mut self) {
        let mut terms = Terms::new();
        let term = self.write(&mut terms);
        let normal = self.persist(|machine, is_resumed| match is_resumed {
            true => machine.resume_normalize(&mut terms),
            false => machine.normalize(&mut terms, term),
        });
        self.assert_is_result(&terms, normal);
    }

    fn read_back(&mut self) {
        let (value, mut terms) = (self.value(), Terms::new());
        let normal = self
            .persist(|machine, _| machine.read_back(value, &[], Unfold::Definitions, &mut terms));
        self.assert_is_result(&terms, normal);
    }

    fn compare_with_result(&mut self) {
        let (value, result) = (self.value(), self.program.result.clone());
        let mut wrong = result.clone();
        wrong[self.dice.below(result.len())] ^= 1;
        let mut questions = [(wrong, false), (result, true)];
        questions.rotate_left(self.dice.below(2));
        for (items, expected) in questions {
            let mut sides = [value, self.list(&items)];
            sides.rotate_left(self.dice.below(2));
            assert_eq!(self.persist(|machine, _| machine.compare(sides[0], sides[1])), expected);
        }
    }

    fn compare_styles(&mut self) {
        let mut terms = Terms::new();
        let [left, right] = [(); 2].map(|()| self.write(&mut terms));
        let machine = &mut self.machine;
        assert!(machine.convertible(&terms, left, right).expect("both end"), "two styles differ");
    }

    /// Takes the result apart call by call, with other queries while most of it is still to come.
    fn walk(&mut self) {
        let (rest, result) = (self.value(), self.program.result.clone());
        let (forces, pause) = (self.dice.one_in(2), self.dice.below(result.len()));
        let [item, end] = ["Item", "End"].map(|name| self.signature.lookup(name).expect(name));
        let view = |machine: &mut Machine, mut value| {
            if forces {
                value = machine.force(value, Unfold::Definitions).expect("the program ends");
            }
            machine.view(value, Unfold::Definitions).expect("the program ends")
        };
        for (position, &expected) in result.iter().enumerate() {
            if position == pause {
                garbage::churn(&mut self.machine, result.len() as u64);
            }
            self.machine.scope(|machine| {
                let cell = view(machine, rest);
                assert!(matches!(cell.head(), Head::Constant(head) if *head == item), "{cell:?}");
                let &[first, others] = cell.arguments() else { panic!("{cell:?} is no item") };
                let (first, expected) = (view(machine, first), Natural::from(expected));
                let is_right = matches!(first.head(), Head::Natural(found) if *found == expected);
                assert!(is_right, "item {position} is {first:?}, and not {expected}");
                machine.replace(rest, others);
            });
        }
        let last = view(&mut self.machine, rest);
        assert!(matches!(last.head(), Head::Constant(head) if *head == end), "{last:?}");
    }

    fn assert_is_result(&self, terms: &Terms, mut list: Term) {
        let [item, end] = ["Item", "End"].map(|name| self.signature.lookup(name).expect(name));
        for (position, &expected) in self.program.result.iter().enumerate() {
            let Node::Application(function, rest) = terms.node(list) else {
                panic!("there is no item {position}")
            };
            let Node::Application(head, number) = terms.node(function) else {
                panic!("item {position} has one argument")
            };
            let found = (terms.node(head), terms.node(number));
            let expected = (Node::Constant(item), Node::Natural(&expected.into()));
            assert_eq!(found, expected, "item {position}");
            list = rest;
        }
        assert_eq!(terms.node(list), Node::Constant(end));
    }
}
