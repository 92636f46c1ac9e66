//! Functions on numbers that take a few steps each, as text and as Rust closures.

use std::rc::Rc;

use crate::harness::dice::Dice;

/// Some are beside a power of two at which a natural's representation may change.
const MODULI: [u64; 5] = [10_007, 1_000_003, (1 << 32) + 15, (1 << 61) - 1, u64::MAX - 58];

type Operation = fn(u128, u128) -> u128;

const OPERATIONS: [(&str, Operation); 9] = [
    ("#add", |m, n| m + n),
    ("#mul", |m, n| m * n),
    ("#xor", |m, n| m ^ n),
    ("#add", |m, n| m + n),
    ("#sub", |m, n| m.saturating_sub(n)),
    ("#div", |m, n| m.checked_div(n).unwrap_or(0)),
    ("#mod", |m, n| m.checked_rem(n).unwrap_or(m)),
    ("#and", |m, n| m & n),
    ("#or", |m, n| m | n),
];

type Evaluator = Rc<dyn Fn(&[u64]) -> u64>;

/// A number is a function of no arguments. An open expression is one of the variables in scope.
#[derive(Clone)]
pub(super) struct Function {
    pub(super) text: String,
    pub(super) arity: usize,
    /// A bound on the operations that one call takes.
    pub(super) cost: usize,
    pub(super) meaning: Evaluator,
}

impl Function {
    fn new(
        text: String,
        arity: usize,
        cost: usize,
        meaning: impl Fn(&[u64]) -> u64 + 'static,
    ) -> Self {
        Self { text: format!("({text})"), arity, cost, meaning: Rc::new(meaning) }
    }

    pub(super) fn constant(text: &str, number: u64) -> Self {
        Self::new(text.into(), 0, 0, move |_| number)
    }

    pub(super) fn call(&self, arguments: &[u64]) -> u64 {
        (self.meaning)(arguments)
    }

    /// The value of an open expression, with one more variable in scope.
    fn with(&self, scope: &[u64], number: u64) -> u64 {
        self.call(&[scope, &[number]].concat())
    }
}

pub(super) struct Scalars {
    modulus: u64,
    /// Whether every function spends most of its steps on encoded data, which makes native code pay.
    is_busy: bool,
    /// The numbers and functions that have names.
    globals: Vec<Function>,
}

impl Scalars {
    pub(super) fn new(dice: &mut Dice<'_>) -> Self {
        Self { modulus: dice.pick(&MODULI), is_busy: dice.one_in(2), globals: Vec::new() }
    }

    pub(super) fn add_global(&mut self, function: Function) {
        self.globals.push(function);
    }

    pub(super) fn last_global(&self) -> Function {
        self.globals[self.globals.len() - 1].clone()
    }

    /// The parameters and the body of a new function, and the whole as a lambda.
    pub(super) fn function(
        &self,
        dice: &mut Dice<'_>,
        arity: usize,
    ) -> (Vec<String>, String, Function) {
        let depth = dice.between(1, 3);
        let mut core = self.expression(dice, depth, arity);
        if self.is_busy {
            let times = dice.between(20, 40);
            core = self.shuffle(dice, core, times, arity);
        }
        // Adding the parameters keeps a function from ignoring them.
        let body = (0..arity)
            .fold(core, |body, level| self.operation(OPERATIONS[0], body, variable(level)));
        let parameters: Vec<_> = (0..arity).map(|level| format!("x{level}")).collect();
        let text = format!(r"(\{}. {})", parameters.join(" "), body.text);
        (parameters, body.text.clone(), Function { text, arity, ..body })
    }

    /// An expression in which the variables below `x{level}` may occur.
    fn expression(&self, dice: &mut Dice<'_>, depth: usize, level: usize) -> Function {
        if depth == 0 {
            let number = dice.pick(&[1, 2, 3, 7, 255, 65_537, self.modulus - 1]);
            return match dice.one_in(3) {
                true => Function::constant(&format!("#{number}"), number),
                false => variable(level - 1 - dice.below(level)),
            };
        }
        let kind = dice.below(8);
        if kind == 7
            && let Some(call) = self.call_global(dice, level)
        {
            return call;
        }
        if kind == 2 {
            let (first, times) = (self.expression(dice, depth - 1, level), dice.between(1, 5));
            return self.shuffle(dice, first, times, level);
        }
        let mut part = |level| {
            let depth = dice.below(depth);
            self.expression(dice, depth, level)
        };
        let (a, x) = (part(level), format!("x{level}"));
        match kind {
            3 => {
                let body = part(level + 1);
                let text = format!("let {x} = {} in {}", a.text, body.text);
                Function::new(text, 0, a.cost + body.cost, move |scope| {
                    body.with(scope, a.call(scope))
                })
            }
            4 => {
                let [b, yes, no] = [(); 3].map(|()| part(level));
                let text = format!("#lt {} {} {} {}", a.text, b.text, yes.text, no.text);
                Function::new(text, 0, 1 + a.cost + b.cost + yes.cost + no.cost, move |scope| {
                    if a.call(scope) < b.call(scope) { yes.call(scope) } else { no.call(scope) }
                })
            }
            // A function that is known only when the program runs.
            5 => {
                let [even, odd] = [(); 2].map(|()| part(level + 1));
                let text = format!(
                    r"(\n. #eq (#and n #1) #0 (\{x}. {}) (\{x}. {}) n) {}",
                    even.text, odd.text, a.text
                );
                Function::new(text, 0, 2 + a.cost + even.cost + odd.cost, move |scope| {
                    let number = a.call(scope);
                    if number % 2 == 0 { &even } else { &odd }.with(scope, number)
                })
            }
            6 => {
                let (body, times) = (part(level + 1), dice.between(2, 4));
                let text = format!(r"{times} (\{x}. {}) {}", body.text, a.text);
                Function::new(text, 0, a.cost + times * (1 + body.cost), move |scope| {
                    (0..times).fold(a.call(scope), |number, _| body.with(scope, number))
                })
            }
            _ => {
                let b = part(level);
                self.operation(dice.pick(&OPERATIONS), a, b)
            }
        }
    }

    /// Rearranges an encoded triple and flips an encoded truth, each so many times, and then picks
    /// a field.
    fn shuffle(
        &self,
        dice: &mut Dice<'_>,
        first: Function,
        times: usize,
        level: usize,
    ) -> Function {
        let fields = [first, self.expression(dice, 0, level), variable(level - 1)];
        let order = dice.pick(&[[1, 2, 0], [2, 0, 1], [1, 0, 2], [2, 1, 0], [1, 0, 0]]);
        let ([a, b, c], [p, q, r]) = (&fields, order.map(|field| ["a", "b", "c"][field]));
        let text = format!(
            r"{times} (\s. s (\a b c k. k {p} {q} {r})) (\k. k {} {} {}) (\a b c. {times} (\p t f. p f t) (#lt b c) a b)",
            a.text, b.text, c.text
        );
        let end = (0..times).fold([0, 1, 2], |state, _| order.map(|field| state[field]));
        Function::new(text, 0, a.cost + times / 4, move |scope| {
            let [a, b, c] = end.map(|field| fields[field].call(scope));
            if (b < c) == times.is_multiple_of(2) { a } else { b }
        })
    }

    fn call_global(&self, dice: &mut Dice<'_>, level: usize) -> Option<Function> {
        let cheap: Vec<_> =
            self.globals.iter().filter(|global| global.cost < 16).cloned().collect();
        let global = (!cheap.is_empty()).then(|| dice.pick(&cheap))?;
        let arguments: Vec<_> =
            (0..global.arity).map(|_| self.expression(dice, 0, level)).collect();
        let text = arguments.iter().fold(global.text.clone(), |text, next| text + " " + &next.text);
        Some(Function::new(text, 0, 1 + global.cost, move |scope| {
            global.call(&arguments.iter().map(|argument| argument.call(scope)).collect::<Vec<_>>())
        }))
    }

    fn operation(
        &self,
        (name, operation): (&str, Operation),
        a: Function,
        b: Function,
    ) -> Function {
        let modulus = self.modulus;
        let text = format!("#mod ({name} {} {}) #{modulus}", a.text, b.text);
        Function::new(text, 0, 2 + a.cost + b.cost, move |scope| {
            (operation(a.call(scope).into(), b.call(scope).into()) % u128::from(modulus)) as u64
        })
    }
}

fn variable(level: usize) -> Function {
    Function::new(format!("x{level}"), 0, 0, move |scope| scope[level])
}
