//! Programs whose host functions call back, run on a little fuel at a time.

use lamrho::{Engine, Error, Machine, Signature, Stop, Terms, Unfold, Value};

use super::ORACLE_FUEL;
use crate::harness::dice::Dice;
use crate::harness::generate::{Meaning, fill, parse};
use crate::harness::judge::{self, Expected, Task};
use crate::harness::{Report, tuning};

/// Each has a number in every hole, and is one.
const SHAPES: [&str; 9] = [
    "#succ _",
    "#add _ _",
    r"(\x.@) _",
    r"call (\x.@) _",
    r"call (\x.call (\y.#add x y) @) _",
    r"3 (call (\x.@)) _",
    r"2 (\x.@) _",
    "40 #succ _",
    r"#lt _ _ (\x.@) (\x.@) _",
];

/// However small the slices are, the run ends, and with the oracle's result.
pub fn slices(bytes: &[u8], report: &mut Report) {
    let mut dice = Dice::new(bytes);
    let task = dice.pick(&[Task::Run, Task::Normalize(Engine::Cek), Task::Normalize(Engine::Lazy)]);
    let options = tuning::any_tier(&mut dice).engine(task.engine());
    let (fuel, depth) = (dice.pick(&[10, 1, 3, 30, 100]), dice.between(1, 4));
    let [text] = number(&mut dice, depth, false);
    report.trace(format_args!("{options:?}\n{task:?} on fuel {fuel}: {text}"));

    let [model, signature] = [(); 2].map(|()| Signature::new());
    model.declare("call");
    Meaning::definition("call", r"\f x.f x").add_to(&model);
    signature.define_host(signature.declare("call"), 2, call).expect("it is opaque");
    let mut models = Terms::new();
    let program = parse(&text, &model, &mut models);
    let oracle = judge::oracle(&model, false, ORACLE_FUEL);
    // These programs end, so the order does not matter, and by value it repeats no work.
    let Expected { result: Ok(expected), stats, .. } =
        Expected::new(oracle, Task::Run, &mut models, program)
    else {
        return;
    };

    let (mut machine, mut terms) = (Machine::with_options(&signature, options), Terms::new());
    machine.set_limits(judge::limits(fuel));
    let mut program = Some(parse(&text, &signature, &mut terms));
    // A callback starts again when it is resumed, so its slices may be lost to each one around it.
    let most = 2 * (depth as u64 + 1) * (stats.reductions() + 10);
    for slice in 1..=most {
        match task.attempt(&mut machine, &mut terms, program.take()) {
            Err(Error::Stopped(Stop::Fuel)) => continue,
            found => assert_eq!(terms.node(found.expect("it is typed")), models.node(expected)),
        }
        report.count("called back across slices", slice > 2 && text.contains("call"));
        return report.count_events(&machine);
    }
    panic!("no result after {most} slices, for {} reductions", stats.reductions());
}

fn call(machine: &mut Machine, arguments: &[Value]) -> Result<Option<Value>, Error> {
    let result = machine.apply(arguments[0], &arguments[1..])?;
    machine.force(result, Unfold::Definitions).map(Some)
}

fn number(dice: &mut Dice<'_>, depth: usize, has_variable: bool) -> [String; 1] {
    if depth == 0 {
        return [if has_variable { "x".into() } else { format!("#{}", dice.below(9)) }];
    }
    fill(dice.pick(&SHAPES), |is_bound| {
        let depth = dice.below(depth);
        number(dice, depth, has_variable || is_bound)
    })
}
