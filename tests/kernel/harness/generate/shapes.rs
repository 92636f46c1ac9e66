//! Terms as text, which can be read into a machine's signature and into another for the oracle.

use lamrho::{Node, Signature, Term, Terms, syntax};

/// Fills the holes of a shape, for several texts at once. `_` is a hole, and `@` is one in which
/// the shape's `x` is bound. `part` is told which.
pub(crate) fn fill<const N: usize>(
    shape: &str,
    mut part: impl FnMut(bool) -> [String; N],
) -> [String; N] {
    let mut texts = [const { String::new() }; N];
    for letter in shape.chars() {
        if matches!(letter, '_' | '@') {
            for (text, part) in texts.iter_mut().zip(part(letter == '@')) {
                text.extend(["(", &part, ")"]);
            }
        } else {
            texts.iter_mut().for_each(|text| text.push(letter));
        }
    }
    texts
}

/// Reads a text that is known to be well formed.
pub(crate) fn parse(text: &str, signature: &Signature, terms: &mut Terms) -> Term {
    syntax::parse(text, signature, terms).unwrap_or_else(|error| panic!("{error} in {text}"))
}

/// What gives a constant a meaning.
#[derive(Clone, Debug)]
pub(crate) enum Meaning {
    Definition { name: String, body: String },
    Rule { variables: Vec<String>, left: String, right: String },
}

impl Meaning {
    pub(crate) fn definition(name: &str, body: &str) -> Self {
        Self::Definition { name: name.into(), body: body.into() }
    }

    pub(crate) fn rule(variables: &str, left: &str, right: &str) -> Self {
        let variables = variables.split_whitespace().map(String::from).collect();
        Self::Rule { variables, left: left.into(), right: right.into() }
    }

    /// Adds it to a signature that has declared its constants.
    pub(crate) fn add_to(&self, signature: &Signature) {
        let mut terms = Terms::new();
        let outcome = match self {
            Self::Definition { name, body } => {
                let body = parse(body, signature, &mut terms);
                signature.define(signature.lookup(name).expect(name), &terms, body)
            }
            Self::Rule { variables, left, right } => {
                let binders: String = variables.iter().map(|name| format!(r"\{name}.")).collect();
                let [left, right] = [left, right].map(|side| {
                    let closed = parse(&format!("{binders}{side}"), signature, &mut terms);
                    variables.iter().fold(closed, |term, _| match terms.node(term) {
                        Node::Lambda { body, .. } => body,
                        node => unreachable!("{node:?} is no lambda"),
                    })
                });
                signature.add_rule(&terms, left, right)
            }
        };
        outcome.unwrap_or_else(|error| panic!("{error}: {self:?}"));
    }
}

impl std::fmt::Display for Meaning {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Definition { name, body } => write!(formatter, "{name} = {body}"),
            Self::Rule { left, right, .. } => write!(formatter, "{left} --> {right}"),
        }
    }
}
