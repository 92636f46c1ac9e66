//! Higher-order rules, host functions and the hook, all at once, against the oracle.
//!
//! The oracle runs no callback, so it has a signature of its own. There the host function `strict`
//! and the costly `Slow` are the identity, and `Q` is the `P` that the hook equates it with.

use lamrho::{Constant, Error, Head, Machine, Node, Signature, Term, Terms, Unfold, Value, syntax};

use super::ORACLE_FUEL;
use crate::harness::dice::Dice;
use crate::harness::{Report, judge, tuning};

const CONSTANTS: &str =
    "Leaf Wrap Node Bind P Q K strict same drop walk swap first copy times D N Slow";

/// Each rule as a function of its pattern variables, which gives a pair of its sides.
const RULES: [&str; 13] = [
    r"\X.same X X X",
    r"\C.drop (\x.C) C",
    r"walk (\x.x) Leaf",
    r"\F.walk (\x.Wrap (F x)) (Wrap (walk F))",
    r"\F G.walk (\x.Node (F x) (G x)) (Node (walk F) (G P))",
    r"\F.walk (\x.Bind (\y.F x y)) (Bind (\y.walk (\x.F x y)))",
    r"\F.swap (\x y.F y x) (Bind (\a.Bind (F a)))",
    r"\X Y.first (Node X Y) X",
    r"copy Leaf Leaf",
    r"\X.copy (Wrap X) (Wrap (copy X))",
    r"\X Y.copy (Node X Y) (Node (copy Y) (first (Node X Y)))",
    r"\X.times #0 X X",
    r"\X Y.times (#succ Y) X (copy (Wrap (times Y X)))",
];

const DEFINITIONS: [(&str, &str); 3] = [
    ("K", r"\x y.x"),
    ("D", r"\x.copy (first (Node (copy (K x x)) x))"),
    ("N", r"times (#add #1 (#log2 #5))"),
];

/// `_` is a subterm. One after a binder may use it.
const SHAPES: [&str; 21] = [
    "Wrap _",
    "Wrap (Wrap _)",
    "Node _ _",
    "Node _ _",
    r"Bind (\x._)",
    "K _ _",
    "strict _",
    "same _ _",
    r"(\x.same x (K x _)) Q",
    r"drop (\x._)",
    r"drop (\x.Node _ (K _ x))",
    r"walk (\x._)",
    r"swap (\x y._)",
    "first _",
    "copy _",
    "D _",
    "copy (N _)",
    "first (D (Node _ _))",
    r"drop (\x.Bind (\(y:_)._))",
    r"(\x._) P",
    r"3 (\x.Wrap _) Leaf",
];

/// Two nearly equal terms: their normal forms, and their verdict with the hook and then without.
pub fn patterns(bytes: &[u8], report: &mut Report) {
    let mut dice = Dice::new(bytes);
    let eta = dice.one_in(2);
    let options = tuning::any_tier(&mut dice).eta(eta);
    let depth = dice.between(2, 6);
    let texts = twins(&mut dice, depth, "");
    report.trace(format_args!("{options:?}\n{}\n{}", texts[0], texts[1]));

    let (signature, mut terms, sides) = read(&texts, &[("Slow", r"\x.5 5 (\y.y) x")]);
    let [strict, p, q] = ["strict", "P", "Q"].map(|name| signature.lookup(name).expect(name));
    let force = |machine: &mut Machine, values: &[Value]| {
        machine.force(values[0], Unfold::Definitions).map(Some)
    };
    signature.define_host(strict, 1, force).expect("it is opaque");
    let mut machine = Machine::with_options(&signature, options);
    let [left, right] = sides.map(|side| machine.evaluate(&terms, side, &[]).expect("it is small"));

    let [strict, slow] = ["strict", "Slow"].map(|name| (name, r"\x.x"));
    let mut verdicts = Vec::new();
    for definitions in [&[strict, slow, ("Q", "P")][..], &[strict, slow]] {
        let (model, mut models, sides) = read(&texts, definitions);
        let mut oracle = judge::oracle(&model, eta, ORACLE_FUEL);
        let Ok(expected) = oracle.convertible(&models, sides[0], sides[1]) else { return };
        let equates = definitions.len() > 2;
        machine.set_hook(move |machine, left, right| {
            Ok(equates && are_among(machine, [p, q], [left, right])?)
        });
        machine.set_limits(judge::limits(dice.below(40) as u64));
        assert!(machine.compare(left, right).ok().is_none_or(|found| found == expected));
        machine.set_limits(judge::limits(judge::fuel_to_compare(ORACLE_FUEL)));
        let found = machine.compare(left, right).expect("the oracle has a verdict");
        assert_eq!(found, expected, "the hook equates P and Q: {equates}");
        verdicts.push(found);
        if !equates && let Ok(expected) = oracle.normalize(&mut models, sides[0]) {
            let found = machine.read_back(left, &[], Unfold::Definitions, &mut terms);
            let text = |terms, term, signature| {
                syntax::display(terms, term, signature).de_bruijn().to_string()
            };
            assert_eq!(
                text(&terms, found.expect("it is closed"), &signature),
                text(&models, expected, &model)
            );
        }
    }
    report.count("equal", verdicts[1] && texts[0] != texts[1]);
    report.count("equal by the hook", verdicts == [true, false]);
    report.count("different", !verdicts[0]);
    report.count_events(&machine);
}

/// Whether both sides apply one of two constants, and to equal arguments.
pub(super) fn are_among(
    machine: &mut Machine,
    among: [Constant; 2],
    sides: [Value; 2],
) -> Result<bool, Error> {
    let [left, right] = sides.map(|side| machine.view(side, Unfold::Definitions));
    let (left, right) = (left?, right?);
    let is_among =
        |head: &Head| matches!(head, Head::Constant(constant) if among.contains(constant));
    let mut equal = is_among(left.head())
        && is_among(right.head())
        && left.arguments().len() == right.arguments().len();
    for (&left, &right) in left.arguments().iter().zip(right.arguments()) {
        equal = equal && machine.compare(left, right)?;
    }
    Ok(equal)
}

fn read(texts: &[String; 2], definitions: &[(&str, &str)]) -> (Signature, Terms, [Term; 2]) {
    let (signature, mut terms) = (Signature::new(), Terms::new());
    CONSTANTS.split(' ').for_each(|name| _ = signature.declare(name));
    let parse = |text: &str, terms: &mut Terms| syntax::parse(text, &signature, terms).expect(text);
    for (name, body) in DEFINITIONS.iter().chain(definitions) {
        let body = parse(body, &mut terms);
        signature.define(signature.lookup(name).expect(name), &terms, body).expect(name);
    }
    for text in RULES {
        let mut rule = parse(text, &mut terms);
        while let Node::Lambda { body, .. } = terms.node(rule) {
            rule = body;
        }
        let Node::Application(left, right) = terms.node(rule) else { panic!("{text} is no pair") };
        signature.add_rule(&terms, left, right).expect(text);
    }
    let sides = [0, 1].map(|side| parse(&texts[side], &mut terms));
    (signature, terms, sides)
}

/// Two texts of one shape, in which the variables of `scope` may occur.
fn twins(dice: &mut Dice<'_>, depth: usize, scope: &str) -> [String; 2] {
    let mut texts = [String::new(), String::new()];
    if depth == 0 || dice.one_in(8) {
        let variables = scope.chars().chain(scope.chars()).map(String::from);
        let leaves: Vec<_> =
            ["Leaf", "P", "Q"].map(String::from).into_iter().chain(variables).collect();
        let leaf = dice.pick(&leaves);
        return match dice.below(12) {
            10 => [leaf, dice.pick(&leaves)],
            11 => ["P".into(), "Q".into()],
            _ => [leaf.clone(), leaf],
        };
    }
    let mut scope = scope.to_owned();
    for (position, piece) in dice.pick(&SHAPES).split('_').enumerate() {
        let part = (position > 0).then(|| twins(dice, depth - 1, &scope));
        for (side, text) in texts.iter_mut().enumerate() {
            *text += &part.as_ref().map_or(piece.into(), |part| format!("({}){piece}", part[side]));
        }
        let binders = piece
            .split_once('\\')
            .filter(|(_, rest)| !rest.starts_with('('))
            .and_then(|(_, rest)| rest.split_once('.'));
        scope.extend(
            binders.into_iter().flat_map(|(names, _)| names.chars().filter(|&name| name != ' ')),
        );
    }
    if dice.one_in(12) {
        // `Slow` unfolds first, and so goes past the form that the other side comes to.
        texts = [format!("Slow ({})", texts[0]), format!("K (Slow ({})) Leaf", texts[1])];
    } else if dice.one_in(8) {
        texts[1] = format!(
            "{} ({})",
            dice.pick(&["strict", r"(\x.K x Leaf)", r"(\x.K x x)", r"(\x y.x y)"]),
            texts[1]
        );
    }
    texts
}
