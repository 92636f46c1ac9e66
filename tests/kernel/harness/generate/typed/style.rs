//! Writes one program in many ways: with lets, definitions or rules, on encoded data or constants.

use lamrho::Signature;

use super::library::{Cases, Subject};
use super::{Binding, Body, Program};
use crate::harness::dice::Dice;
use crate::harness::generate::Meaning;

const FIX: &str = r"(\f.(\w.f (w w)) (\w.f (w w)))";

/// What lists and trees are made of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Data {
    /// Lambdas, in Scott's encoding.
    Encoded,
    /// Opaque constants, which only rules take apart.
    Constants,
}

/// What binds the names of a program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Style {
    Lets,
    Definitions,
    /// Rules for each function that can have them, and definitions for the rest.
    Rules,
    /// Either of those for each name up to some point, and lets from there.
    Mixed,
}

const ENCODED: [(&str, &str); 6] = [
    ("nil", r"\n c.n"),
    ("cons", r"\h t n c.c h t"),
    ("leaf", r"\v e n.e v"),
    ("node", r"\l r e n.n l r"),
    ("listCase", r"\n c xs.xs n c"),
    ("treeCase", r"\e n xs.xs e n"),
];

const CASE_RULES: [[&str; 3]; 4] = [
    ["n c", "listCase n c nil", "n"],
    ["n c h t", "listCase n c (cons h t)", "c h t"],
    ["e n v", "treeCase e n (leaf v)", "e v"],
    ["e n l r", "treeCase e n (node l r)", "n l r"],
];

impl Program {
    /// Declares the program's constants, which hide any earlier ones of their names. Gives those
    /// meanings, and a term whose normal form is the result as `Item … (Item … End)`.
    pub(crate) fn write(
        &self,
        dice: &mut Dice<'_>,
        (style, data): (Style, Data),
        signature: &Signature,
    ) -> (Vec<Meaning>, String) {
        let (mut meanings, mut text) = (Vec::new(), String::new());
        for (name, body) in ENCODED {
            if (style, data) == (Style::Lets, Data::Encoded) {
                text += &format!("let {name} = {body} in\n");
            } else {
                signature.declare(name);
                meanings.extend((data == Data::Encoded).then(|| Meaning::definition(name, body)));
            }
        }
        if data == Data::Constants {
            meanings
                .extend(CASE_RULES.map(|[names, left, right]| Meaning::rule(names, left, right)));
        }
        let constants = match style {
            Style::Lets => 0,
            Style::Mixed => dice.between(0, self.bindings.len()),
            _ => self.bindings.len(),
        };
        for binding in &self.bindings[..constants] {
            signature.declare(&binding.name);
            let wants_rules = style == Style::Rules || (style == Style::Mixed && dice.one_in(2));
            let rules = if wants_rules { binding.rules(dice, data) } else { None };
            meanings
                .extend(rules.unwrap_or_else(|| {
                    vec![Meaning::definition(&binding.name, &binding.lambda())]
                }));
        }
        for binding @ Binding { name, body, .. } in &self.bindings[constants..] {
            text += &match body {
                Body::Plain(_) => format!("let {name} = {} in\n", binding.lambda()),
                Body::Cases(_) => {
                    format!("let {name} = {FIX} (\\{name}. {}) in\n", binding.lambda())
                }
            };
        }
        meanings.iter().for_each(|meaning| meaning.add_to(signature));
        (meanings, text + &format!(r"listRec End (\h t ih. Item h ih) {}", self.output))
    }
}

impl Binding {
    fn lambda(&self) -> String {
        let body = match &self.body {
            Body::Plain(body) => body.clone(),
            Body::Cases(Cases { subject, branches }) => {
                let [first, second] =
                    [0, 1].map(|case| abstracted(subject.constructors()[case].1, branches[case]));
                match subject {
                    Subject::List => format!(r"\it. listCase {first} {second} it"),
                    Subject::Tree => format!(r"\it. treeCase {first} {second} it"),
                    Subject::Number => format!(r"\it. #eq it #0 {first} ({second} (#pred it))"),
                }
            }
        };
        abstracted(&self.parameters.join(" "), &body)
    }

    /// The same as rules, if it is a function that they can express.
    fn rules(&self, dice: &mut Dice<'_>, data: Data) -> Option<Vec<Meaning>> {
        let Self { name, parameters, body } = self;
        match body {
            Body::Plain(_) if parameters.is_empty() => None,
            // Any number of the parameters may be patterns, and the others stay lambdas.
            Body::Plain(body) => {
                let (patterns, rest) = parameters.split_at(dice.between(0, parameters.len()));
                let (patterns, right) = (patterns.join(" "), abstracted(&rest.join(" "), body));
                Some(vec![Meaning::rule(&patterns, &format!("{name} {patterns}"), &right)])
            }
            Body::Cases(cases) if cases.subject != Subject::Number && data == Data::Encoded => None,
            Body::Cases(Cases { subject, branches }) => {
                let parameters = parameters.join(" ");
                let rule = |case: usize| {
                    let (constructor, fields) = subject.constructors()[case];
                    let left = format!("{name} {parameters} ({constructor} {fields})");
                    Meaning::rule(&format!("{parameters} {fields}"), &left, branches[case])
                };
                Some(dice.pick(&[[0, 1], [1, 0]]).map(rule).into())
            }
        }
    }
}

fn abstracted(parameters: &str, body: &str) -> String {
    if parameters.is_empty() { format!("({body})") } else { format!(r"(\{parameters}. {body})") }
}
