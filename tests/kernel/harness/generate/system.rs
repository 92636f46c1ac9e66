//! Untyped rewrite systems over a few constants, so that the terms of a case keep meeting the same
//! rules. The rules of one constant overlap, and have different numbers of patterns or none.

use super::shapes::{Meaning, fill};
use crate::harness::dice::Dice;

/// The constants that stay opaque. A hook may equate `Pa` with `Pb`, and `\y. Fa t` with
/// `\y. Fb t`. No pattern mentions those, and no rule takes a `Fun` apart.
const CONSTRUCTORS: &str = "Leaf Unit Wrap Pair Fun Pa Pb Fa Fb";

/// The host functions: `strict` and `renew` give their argument, and `fail` gives an error.
pub(crate) const CALLBACKS: [&str; 3] = ["strict", "renew", "fail"];

const SHAPES: [&str; 14] = [
    "Wrap _",
    "Pair _ _",
    "_ _",
    r"\x.@",
    r"(\x.@) _",
    r"(\x.Pair (x _) x) _",
    r"(\x.Pair x (x _)) _",
    "K _ _",
    "second _ _",
    "down #2 _",
    "down #40 _",
    "#succ _",
    "#add _ _",
    r"3 (\x.@) _",
];

/// These compare or force a term apart from its arguments, which only confluent rules allow.
const CONFLUENT_SHAPES: [&str; 6] = [
    "same _ _",
    r"(\x.same x @) _",
    "same Pa Pb _",
    "same (Wrap Pb) (Wrap Pa)",
    "strict _",
    "renew _",
];

/// Some are applications, which a spine alone keeps alive, unlike constants and numbers.
const LEAVES: [&str; 12] = [
    "Leaf",
    "Unit",
    "a",
    "#0",
    "#1",
    "Pa",
    "Pb",
    r"\z.z",
    r"\z.z Unit",
    "Wrap Leaf",
    "a Unit",
    "Pair Leaf #1",
];

/// Pairs that have no normal form. Most end in an error, which takes no time.
const FAULTS: [[&str; 2]; 5] = [
    ["#pow #2 #9999999", "#pow #3 #9999999"],
    ["#pow #2 #9999999", "Leaf"],
    ["fail Leaf", "fail Unit"],
    ["Unit", "fail Unit"],
    [r"(\w.w w) (\w.w w)", r"(\w.w w) (\w.K w w w)"],
];

/// Patterns that exclude each other.
const RIGID: [&str; 5] = ["Leaf", "Wrap _", "Pair _ _", "#0", "#succ _"];

pub(crate) struct System {
    /// If so, rules that overlap agree. Otherwise the first that matches wins, and they are linear.
    pub(crate) is_confluent: bool,
    /// The meanings that every case has from the start.
    pub(crate) library: Vec<Meaning>,
    /// Those of the generated constants.
    pub(crate) meanings: Vec<Meaning>,
    /// For each generated constant, the numbers of arguments that its rules take.
    arities: Vec<Vec<usize>>,
    /// One argument in so many has no normal form.
    fault_odds: usize,
}

/// A rule in the making.
#[derive(Clone, Default)]
struct Rule {
    variables: Vec<String>,
    patterns: Vec<String>,
    right: String,
}

impl System {
    pub(crate) fn new(dice: &mut Dice<'_>) -> Self {
        let library = vec![
            Meaning::definition("K", r"\x y.x"),
            Meaning::definition("down", r"\n x. #eq n #0 x (down (#pred n) x)"),
            Meaning::rule("X Y", "second X Y", "Y"),
            Meaning::rule("X", "same X X", "X"),
        ];
        let is_confluent = !dice.one_in(3);
        let mut system = Self {
            is_confluent,
            library,
            meanings: Vec::new(),
            arities: Vec::new(),
            fault_odds: dice.pick(&[40, 40, 3]),
        };
        for _ in 0..dice.pick(&[1, 1, 2, 2, 3, 4]) {
            system.add_constant(dice);
        }
        system
    }

    /// The names of all constants.
    pub(crate) fn constants(&self) -> impl Iterator<Item = String> {
        let fixed = CONSTRUCTORS.split(' ').chain(["K", "down", "second", "same"]).chain(CALLBACKS);
        fixed.map(String::from).chain((0..self.arities.len()).map(|number| format!("c{number}")))
    }

    fn add_constant(&mut self, dice: &mut Dice<'_>) {
        let name = format!("c{}", self.arities.len());
        if !self.arities.is_empty() && dice.one_in(3) {
            let [body, _] = self.call(dice, 2, &[]);
            self.meanings.push(Meaning::Definition { name, body });
            return self.arities.push(vec![0, 1]);
        }
        let mut rules = Vec::new();
        if !self.is_confluent {
            rules.extend((0..dice.between(2, 4)).map(|_| self.rule(dice, &name, None)));
        } else if dice.one_in(2) {
            let column = dice.below(2);
            let cases = &RIGID[dice.below(2)..dice.between(3, 5)];
            rules.extend(cases.iter().map(|&case| self.rule(dice, &name, Some((column, case)))));
        } else {
            rules.push(self.rule(dice, &name, None));
        }
        for _ in 0..dice.below(3) {
            let instance = dice.pick(&rules).instance(dice);
            rules.insert(dice.between(0, rules.len()), instance);
        }
        // A longer rule matters most if it is added to rules that agree, or hides one that does not.
        if dice.one_in(2) {
            rules.sort_by_key(|rule| match self.is_confluent {
                true => rule.patterns.len(),
                false => usize::MAX - rule.patterns.len(),
            });
        }
        self.arities.push(rules.iter().map(|rule| rule.patterns.len()).collect());
        self.meanings.extend(rules.into_iter().map(|Rule { variables, patterns, right }| {
            Meaning::Rule { variables, left: applied(&name, &patterns), right }
        }));
    }

    /// A rule, perhaps with a given pattern in a given column.
    fn rule(&self, dice: &mut Dice<'_>, name: &str, case: Option<(usize, &str)>) -> Rule {
        let (mut rule, mut smaller) = (Rule::default(), None);
        let length = dice.pick(&[1, 2, 1, 2, 3, 0]).max(case.map_or(0, |case| case.0 + 1));
        for position in 0..length {
            let before = rule.variables.len();
            let pattern = match case {
                Some((column, shape)) if column == position => {
                    let pattern = rule.rigid(dice, shape);
                    smaller = rule.variables.get(before).cloned().map(|part| (column, part));
                    pattern
                }
                _ if self.is_confluent && before > 0 && dice.one_in(8) => {
                    dice.pick(&rule.variables)
                }
                _ => rule.pattern(dice),
            };
            rule.patterns.push(pattern);
        }
        let mut scope = rule.variables.clone();
        if let Some((column, part)) = smaller {
            let mut arguments = rule.patterns.clone();
            arguments[column] = part;
            scope.push(applied(name, &arguments));
        }
        let depth = dice.below(3);
        let [right, _] = self.twins(dice, depth, &scope);
        rule.right = match dice.below(8) {
            5 | 6 if length > 0 => name.into(),
            7 => format!("down #40 ({right})"),
            _ => right,
        };
        rule
    }

    /// Two nearly equal closed terms.
    pub(crate) fn query(&self, dice: &mut Dice<'_>) -> [String; 2] {
        let depth = dice.between(1, 3);
        let texts =
            if dice.one_in(2) { self.twins(dice, depth, &[]) } else { self.call(dice, depth, &[]) };
        if !dice.one_in(self.fault_odds) {
            return texts;
        }
        // Each drops a part that has no normal form.
        let (shape, faults) = (dice.pick(&["second (!) (_)", "K (_) (!)"]), dice.pick(&FAULTS));
        [0, 1].map(|side| shape.replace('!', faults[side]).replace('_', &texts[side]))
    }

    /// Two nearly equal terms, in which the texts of `scope` may occur.
    pub(crate) fn twins(&self, dice: &mut Dice<'_>, depth: usize, scope: &[String]) -> [String; 2] {
        if depth == 0 {
            return self.leaves(dice, scope);
        }
        let (shape, heads) = match dice.below(12) {
            0..6 if !self.arities.is_empty() => return self.call(dice, depth, scope),
            6 | 7 if self.is_confluent => (dice.pick(&CONFLUENT_SHAPES), None),
            8 => {
                let shape = dice.pick(&[r"Fun (\x.F @)", r"Fun (\x y.F @)", r"Fun (\y z x.F @)"]);
                (shape, Some([(); 2].map(|()| dice.pick(&[".Fa ", ".Fb "]))))
            }
            _ => (dice.pick(&SHAPES), None),
        };
        let texts = self.fill(dice, shape, depth, scope);
        heads.map_or(texts.clone(), |heads| {
            [0, 1].map(|side| texts[side].replacen(".F ", heads[side], 1))
        })
    }

    /// A generated constant with the arguments of one of its rules, or one more or fewer.
    fn call(&self, dice: &mut Dice<'_>, depth: usize, scope: &[String]) -> [String; 2] {
        let number = dice.below(self.arities.len());
        let count =
            (dice.pick(&self.arities[number]) + dice.pick(&[1, 1, 1, 1, 0, 2])).saturating_sub(1);
        let shape = format!("c{number}{}", " _".repeat(count));
        self.fill(dice, &shape, depth, scope)
    }

    fn fill(
        &self,
        dice: &mut Dice<'_>,
        shape: &str,
        depth: usize,
        scope: &[String],
    ) -> [String; 2] {
        let inner = [scope, &["x".into()]].concat();
        fill(shape, |is_bound| {
            if scope.is_empty() && dice.one_in(self.fault_odds) {
                return dice.pick(&FAULTS).map(String::from);
            }
            let depth = dice.below(depth);
            self.twins(dice, depth, if is_bound { &inner } else { scope })
        })
    }

    fn leaves(&self, dice: &mut Dice<'_>, scope: &[String]) -> [String; 2] {
        if !scope.is_empty() && !dice.one_in(3) {
            let leaf = dice.pick(scope);
            return [leaf.clone(), leaf];
        }
        let leaf = dice.pick(&LEAVES);
        let leaves = match dice.below(16) {
            12 => [leaf, dice.pick(&LEAVES)],
            13 => ["Pa", "Pb"],
            15 => return ["#3", "#5"].map(|count| format!("down {count} ({leaf})")),
            _ => [leaf; 2],
        };
        leaves.map(String::from)
    }
}

impl Rule {
    fn variable(&mut self) -> String {
        // With as many digits in each, no name is a part of another.
        self.variables.push(format!("X{:02}", self.variables.len()));
        self.variables[self.variables.len() - 1].clone()
    }

    fn pattern(&mut self, dice: &mut Dice<'_>) -> String {
        if self.variables.len() > 8 || !dice.one_in(5) {
            return self.variable();
        }
        let shape = dice.pick(&RIGID[..4]);
        self.rigid(dice, shape)
    }

    fn rigid(&mut self, dice: &mut Dice<'_>, shape: &str) -> String {
        let [pattern] = fill(shape, |_| [self.pattern(dice)]);
        pattern
    }

    /// A rule that follows from this one: it has a further argument, or a pattern for a variable.
    fn instance(mut self, dice: &mut Dice<'_>) -> Self {
        let is_used = |name: &&String| self.patterns.iter().any(|pattern| pattern.contains(*name));
        let used: Vec<_> = self.variables.iter().filter(is_used).cloned().collect();
        if used.is_empty() || !dice.one_in(3) {
            let argument = self.pattern(dice);
            self.right = format!("({}) ({argument})", self.right);
            self.patterns.push(argument);
        } else {
            let (variable, shape) = (dice.pick(&used), dice.pick(&RIGID[..4]));
            let pattern = format!("({})", self.rigid(dice, shape));
            for text in self.patterns.iter_mut().chain([&mut self.right]) {
                *text = text.replace(&variable, &pattern);
            }
        }
        self
    }
}

fn applied(head: &str, arguments: &[String]) -> String {
    arguments.iter().fold(head.into(), |text, argument| format!("{text} ({argument})"))
}
