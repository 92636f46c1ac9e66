//! Typed programs over numbers, lists and trees, each with the result that it must have.
//!
//! The result is worked out directly, on Rust's own numbers and vectors, while the text is
//! written. So a program may run for far longer than the oracle could follow it.

mod library;
mod scalar;
mod style;

use std::rc::Rc;

use crate::harness::dice::Dice;
use scalar::{Function, Scalars};
pub(crate) use style::{Data, Style};

/// A name that a program binds.
#[derive(Clone)]
struct Binding {
    name: String,
    parameters: Vec<String>,
    body: Body,
}

#[derive(Clone)]
enum Body {
    Plain(String),
    /// A choice on one more parameter. Its branches may call the binding itself.
    Cases(library::Cases),
}

pub(crate) struct Program {
    bindings: Vec<Binding>,
    /// The name of the last list.
    output: String,
    /// The items of that list.
    pub(crate) result: Vec<u64>,
}

/// A list, or a complete tree as the list of its leaves.
#[derive(Clone)]
struct Sequence {
    name: String,
    items: Rc<[u64]>,
}

struct Builder<'a, 'd> {
    dice: &'a mut Dice<'d>,
    scalars: Scalars,
    bindings: Vec<Binding>,
    lists: Vec<Sequence>,
    length: usize,
}

impl Program {
    /// A chain of lists of about `length` items, each made from earlier ones.
    pub(crate) fn new(dice: &mut Dice<'_>, length: usize) -> Self {
        let scalars = Scalars::new(dice);
        let mut builder =
            Builder { dice, scalars, bindings: library::bindings(), lists: Vec::new(), length };
        builder.start();
        for _ in 0..builder.dice.between(2, 5) {
            builder.transform();
        }
        builder.finish();
        let last = builder.last();
        Self { bindings: builder.bindings, output: last.name, result: last.items.to_vec() }
    }
}

impl Builder<'_, '_> {
    fn bind(&mut self, parameters: Vec<String>, body: String) -> String {
        let name = format!("v{}", self.bindings.len());
        self.bindings.push(Binding { name: name.clone(), parameters, body: Body::Plain(body) });
        name
    }

    fn bind_list(&mut self, body: String, items: impl IntoIterator<Item = u64>) {
        let name = self.bind(Vec::new(), body);
        self.lists.push(Sequence { name, items: items.into_iter().collect() });
    }

    /// Binds a number, which later functions may use.
    fn bind_number(&mut self, body: String, number: u64) {
        let name = self.bind(Vec::new(), body);
        self.scalars.add_global(Function::constant(&name, number));
    }

    /// A function on numbers, by its name or as a lambda.
    fn function(&mut self, arity: usize) -> Function {
        let (parameters, body, function) = self.scalars.function(self.dice, arity);
        if self.dice.one_in(3) {
            return function;
        }
        let function = Function { text: self.bind(parameters, body), ..function };
        self.scalars.add_global(function.clone());
        function
    }

    fn last(&self) -> Sequence {
        self.lists[self.lists.len() - 1].clone()
    }

    fn start(&mut self) {
        let (first, step) = (self.dice.below(100) as u64, self.dice.between(1, 9) as u64);
        let text = format!("iterate (#add #{step}) #{first} #{}", self.length);
        self.bind_list(text, (0..self.length as u64).map(|position| first + position * step));
    }

    fn transform(&mut self) {
        let Sequence { name, items } = self.last();
        let (seed, kind) = (self.dice.below(100) as u64, self.dice.below(9));
        let f = self.function(if matches!(kind, 0 | 1 | 7) { 1 } else { 2 });
        let (text, all) = (&f.text, || items.iter().copied());
        let from_right = || all().rev().fold(seed, |rest, item| f.call(&[item, rest]));
        match kind {
            0 => self.bind_list(format!("map {text} {name}"), all().map(|item| f.call(&[item]))),
            1 => {
                let part = |test| format!(r"(filter (\x. {test} #0 (#mod ({text} x) #3)) {name})");
                let (zero, other): (Vec<_>, _) =
                    all().partition(|&item| f.call(&[item]).is_multiple_of(3));
                let both = format!("append {} {}", part("#eq"), part("#lt"));
                self.bind_list(both, other.into_iter().chain(zero));
            }
            2 => self.zip(&f),
            3 => {
                let sums = all().scan(seed, |sum, item| {
                    *sum = f.call(&[*sum, item]);
                    Some(*sum)
                });
                self.bind_list(format!("scan {text} #{seed} {name}"), sums);
            }
            4 => {
                let sum = all().fold(seed, |sum, item| f.call(&[sum, item]));
                self.bind_number(format!("foldLeft {text} #{seed} {name}"), sum);
                self.mix_in_last_number();
            }
            5 => {
                let fold = format!(r"listRec #{seed} (\h t ih. {text} h ih) {name}");
                self.bind_number(fold, from_right());
                self.mix_in_last_number();
            }
            6 => self.tree(&f, seed),
            7 => {
                let count = self.length;
                let number = (0..count).fold(seed, |number, _| f.call(&[number]));
                let repeat = match self.dice.one_in(2) {
                    true => format!(r"numberRec #{seed} (\m ih. {text} ih) #{count}"),
                    false => format!("{count} {text} #{seed}"),
                };
                self.bind_number(repeat, number);
                self.mix_in_last_number();
            }
            _ => {
                let reverse = format!(r"map (\x. {text} x x) (reverseOnto nil {name})");
                self.bind_list(reverse, all().rev().map(|item| f.call(&[item, item])));
            }
        }
    }

    /// Combines the last list with any list.
    fn zip(&mut self, f: &Function) {
        let (last, other) = (self.last(), self.dice.pick(&self.lists));
        let items = last.items.iter().zip(&*other.items).map(|(&x, &y)| f.call(&[x, y]));
        self.bind_list(format!("zip {} {} {}", f.text, other.name, last.name), items);
    }

    /// Makes sure that the result depends on the number that was bound last.
    fn mix_in_last_number(&mut self) {
        let (number, Sequence { name, items }) = (self.scalars.last_global(), self.last());
        let mixed = items.iter().map(|item| item ^ number.call(&[]));
        self.bind_list(format!("map (#xor {}) {name}", number.text), mixed);
    }

    /// Grows a tree, and uses it twice: to fold, and to put its leaves before the last list.
    fn tree(&mut self, f: &Function, seed: u64) {
        let (depth, text) = (self.length.max(2).ilog2() - 1, &f.text);
        let mut leaves = vec![seed];
        for _ in 0..depth {
            leaves =
                leaves.iter().flat_map(|&leaf| [1, 2].map(|side| f.call(&[leaf, side]))).collect();
        }
        let tree = self.bind(Vec::new(), format!("grow {text} #{seed} #{depth}"));
        let mut level = leaves.clone();
        while level.len() > 1 {
            level = level.chunks(2).map(|pair| f.call(pair)).collect();
        }
        let Sequence { name, items } = self.last();
        let joined = leaves.iter().rev().chain(&*items).take(self.length).copied();
        self.bind_list(format!("take (flatten {name} (mirror {tree})) #{}", self.length), joined);
        self.bind_number(format!(r"treeRec (\x.x) {text} {tree}"), level[0]);
        self.mix_in_last_number();
    }

    /// The first item needs the whole of a list that the others need too, so that list stays alive.
    fn finish(&mut self) {
        let Sequence { name, items } = self.last();
        let sum = items.iter().fold(0, |sum, item| sum ^ item);
        let items = [sum].into_iter().chain(items.iter().copied());
        self.bind_list(format!("cons (foldLeft #xor #0 {name}) {name}"), items);
    }
}
