//! One program takes about the same work however it is written, whichever call runs it, on any tier.
//!
//! The work is all that a machine counts: reductions, the solver's steps, instructions compiled, and
//! words that are allocated, copied or traced. The thresholds are those that ship.

use lamrho::{Limits, Machine, Options, Signature, Term, Terms, Tier, Unfold, syntax};

use crate::harness::Report;
use crate::harness::dice::Dice;
use crate::harness::generate::{Data, Program, Style, parse};

/// The bound on definitions against lets, any call against `normalize`, and a tier against `plain`.
const FACTOR: u64 = 2;
/// What a call may spend on folded forms before it goes on directly, whatever the program's size.
const START: u64 = 100_000;

/// A program in a signature of its own.
struct Written {
    signature: Signature,
    text: String,
}

#[derive(Clone, Copy, Debug)]
enum Call {
    Normalize,
    ReadBack,
    /// With its normal form.
    Compare,
}

/// Measures a typed program, or arithmetic on the prelude's numerals and lists.
pub fn costs(bytes: &[u8], report: &mut Report) {
    let mut dice = Dice::new(bytes);
    let is_typed = dice.one_in(2);
    report.count("typed", is_typed);
    report.count("from the prelude", !is_typed);
    let [lets, names] = if is_typed { typed(&mut dice) } else { from_prelude(&mut dice) };
    report.trace(format_args!("{}", names.text));

    let within = |what: &str, work: u64, base: u64| {
        report.trace(format_args!("{what}: {work} against {base}"));
        assert!(work <= FACTOR * base + START, "{what}: {work} against {base}, for {}", names.text);
    };
    let plain = names.work(Tier::Plain, Call::Normalize);
    for &tier in Tier::ALL {
        let named = names.work(tier, Call::Normalize);
        within(&format!("names on {tier:?}"), named, lets.work(tier, Call::Normalize));
        within(&format!("{tier:?} against plain"), named, plain);
        for call in [Call::ReadBack, Call::Compare] {
            within(&format!("{call:?} on {tier:?}"), names.work(tier, call), named);
        }
    }
}

impl Written {
    fn work(&self, tier: Tier, call: Call) -> u64 {
        let mut terms = Terms::new();
        let term = parse(&self.text, &self.signature, &mut terms);
        let mut machine = self.machine(tier);
        match call {
            Call::Normalize => drop(machine.normalize(&mut terms, term).expect("it ends")),
            Call::ReadBack => {
                let value = machine.evaluate(&terms, term, &[]).expect("it is small");
                machine.read_back(value, &[], Unfold::Definitions, &mut terms).expect("it ends");
            }
            Call::Compare => {
                let normal = self.normal_form(&mut terms, term);
                // Going through the normal form is work that no call on the program alone has.
                let mut alone = self.machine(tier);
                alone.normalize(&mut terms, normal).expect("it is normal");
                assert!(machine.convertible(&terms, term, normal).expect("it ends"));
                return machine.work().saturating_sub(alone.work());
            }
        }
        machine.work()
    }

    fn normal_form(&self, terms: &mut Terms, term: Term) -> Term {
        self.machine(Tier::default()).normalize(terms, term).expect("it ends")
    }

    fn machine(&self, tier: Tier) -> Machine {
        let mut machine = Machine::with_options(&self.signature, Options::new().tier(tier));
        machine.set_limits(Limits::new().fuel(200_000_000).memory(1 << 30));
        machine
    }
}

fn typed(dice: &mut Dice<'_>) -> [Written; 2] {
    let length = dice.between(300, 900);
    let program = Program::new(dice, length);
    let (data, style) = match dice.one_in(2) {
        true => (Data::Encoded, Style::Definitions),
        false => (Data::Constants, dice.pick(&[Style::Definitions, Style::Rules])),
    };
    [Style::Lets, style].map(|style| {
        let signature = Signature::new();
        ["Item", "End"].into_iter().for_each(|name| _ = signature.declare(name));
        let text = program.write(dice, (style, data), &signature).1;
        Written { signature, text }
    })
}

/// These keep very many arguments on the stack, which an unfolding must not copy.
fn from_prelude(dice: &mut Dice<'_>) -> [Written; 2] {
    let [a, b] = [(); 2].map(|()| dice.between(100, 250));
    let number = match dice.below(5) {
        0 => format!("mul {a} {b}"),
        1 => format!("sum (range {a})"),
        2 => format!("fromScott (scottMul (toScott {a}) (toScott {b}))"),
        3 => format!("fromBinary (binMul (toBinary {a}) (toBinary {b}))"),
        _ => format!("length (concat (map range (range {a})))"),
    };
    let text = dice
        .pick(&["even (#)", "odd (pred (#))", "le (#) (succ (#))", "fst (# swap (pair a b))", "#"])
        .replace('#', &number);
    let definitions = syntax::PRELUDE.trim_end().trim_end_matches(';');
    let lets =
        Written { signature: Signature::new(), text: format!("let\n{definitions}\nin {text}") };
    let signature = Signature::new();
    syntax::load(syntax::PRELUDE, &signature).expect("the prelude is right");
    [lets, Written { signature, text }]
}
