//! Values in Lean's notation, for messages. Every argument is shown, and long terms are cut short.

use lamrho::graph::{Shape, Vertex};

use crate::export::{Leaf, show_component};
use crate::failure::{Failure, Result};
use crate::theory::value::{arguments, head_symbol};
use crate::theory::{Kernel, Symbol};
use crate::universe::{Universe, enclose};

/// How many nodes one term shows.
const MOST_NODES: usize = 200;
/// The reductions that may go into tidying one part of a type.
const FUEL: u64 = 100;
/// A type that is longer is hard to compare with another by eye.
const LONGEST_LINE: usize = 100;
const DIFFERENCE_FUEL: u64 = 100_000;
const DEEPEST_DIFFERENCE: usize = 1_000;
const LONGEST_LITERAL: usize = 80;
const OMITTED: &str = "⋯";

/// What a text may stand beside without parentheses.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Tightness {
    Binder,
    Application,
    Atom,
}

type Shown = (String, Tightness);

fn at_least(tightness: Tightness, (text, own): Shown) -> String {
    if own >= tightness { text } else { format!("({text})") }
}

fn atom(text: impl Into<String>) -> Shown {
    (text.into(), Tightness::Atom)
}

/// A value as it was written.
pub(crate) fn show_term(kernel: &mut Kernel, value: Vertex) -> String {
    show(kernel, value, false)
}

/// A value without the redexes that substitution has left in it.
pub(crate) fn show_type(kernel: &mut Kernel, value: Vertex) -> String {
    show(kernel, value, true)
}

fn show(kernel: &mut Kernel, value: Vertex, reduces: bool) -> String {
    let mut notation = Notation { kernel, reduces, variables: Vec::new(), nodes_left: MOST_NODES };
    notation.term(value).map_or_else(|_| OMITTED.into(), |shown| shown.0)
}

/// The failure of a term whose type is not what `expected` describes.
#[cold]
pub(crate) fn mismatch(
    kernel: &mut Kernel,
    term: Vertex,
    found: Vertex,
    expected: &str,
) -> Failure {
    let (term, found) = (show_term(kernel, term), show_type(kernel, found));
    Failure::rejected(format!(
        "type mismatch\n      term: {term}\n  has type: {found}\n  expected: {expected}"
    ))
}

/// The failure of a term whose type is not `expected`. Long types give way to the parts that differ.
#[cold]
pub(crate) fn disagreement(
    kernel: &mut Kernel,
    term: Vertex,
    found: Vertex,
    expected: Vertex,
) -> Failure {
    let whole = [show_term(kernel, term), show_type(kernel, found), show_type(kernel, expected)];
    let is_long = whole[1..].iter().any(|text| text.chars().count() > LONGEST_LINE);
    let parts = is_long.then(|| difference(kernel, [found, expected]).ok()).flatten();
    let parts = parts.map(|parts| parts.map(|part| show_type(kernel, part)));
    let Some([left, right]) = parts.filter(|parts| *parts != whole[1..]) else {
        return mismatch(kernel, term, found, &whole[2]);
    };
    let [term, found, expected] = whole.map(|text| cut(text, LONGEST_LINE));
    let [left, right] = [left, right].map(|text| cut(text, 3 * LONGEST_LINE));
    Failure::rejected(format!(
        "type mismatch\n      term: {term}\n  has type: {found}\n  expected: {expected}\n\
         \x20  differs: {left}\n      from: {right}"
    ))
}

fn cut(text: String, most: usize) -> String {
    text.char_indices()
        .nth(most)
        .map_or(text.clone(), |(end, _)| format!("{}{OMITTED}", &text[..end]))
}

/// The innermost parts in which two values differ, by going into the first such part each time.
fn difference(kernel: &mut Kernel, mut sides: [Vertex; 2]) -> Result<[Vertex; 2]> {
    // The budget is for the whole descent, which stops where it has got to.
    kernel.attempt(DIFFERENCE_FUEL, |kernel| {
        for _ in 0..DEEPEST_DIFFERENCE {
            let Some(inner) = differing_part(kernel, sides)? else { break };
            sides = inner;
        }
        Ok(())
    })?;
    Ok(sides)
}

fn differing_part(kernel: &mut Kernel, [left, right]: [Vertex; 2]) -> Result<Option<[Vertex; 2]>> {
    let [left, right] = [kernel.reduce(left)?, kernel.reduce(right)?];
    let pairs: Vec<_> = match [left, right].map(|side| kernel.shape(side)) {
        [Shape::Product, Shape::Product] | [Shape::Lambda, Shape::Lambda] => {
            let domains = [kernel.domain(left)?, kernel.domain(right)?];
            let variable = kernel.enter(left, right)?.variable;
            vec![
                domains,
                [kernel.instantiate(left, variable)?, kernel.instantiate(right, variable)?],
            ]
        }
        _ if kernel.head(left) == kernel.head(right) => arguments(kernel, left)
            .into_iter()
            .zip(arguments(kernel, right))
            .map(Into::into)
            .collect(),
        _ => Vec::new(),
    };
    for [left, right] in pairs {
        if !kernel.compare(left, right)? {
            return Ok(Some([left, right]));
        }
    }
    Ok(None)
}

/// The name that a binder gives its variable, or that a variable has from its binder.
pub(crate) fn hint(kernel: &Kernel, value: Vertex) -> String {
    let export = &kernel.theory().export;
    let name = kernel.origin(value).map(|binder| export.expressions.binder_name(binder));
    show_component(name.map_or("x", |name| export.names.hint(name))).into()
}

struct Notation<'a> {
    kernel: &'a mut Kernel,
    reduces: bool,
    /// Each variable that the term binds, its name, and whether it has been shown.
    variables: Vec<(Vertex, String, bool)>,
    nodes_left: usize,
}

impl Notation<'_> {
    fn universe(&self, level: Universe) -> String {
        let lean = self.kernel.theory();
        let name = |position: usize| match lean.level_names.get(position) {
            Some(&name) => lean.export.names.show(name),
            None => "_".into(),
        };
        lean.levels.universes.show(level, name)
    }

    fn term(&mut self, mut value: Vertex) -> Result<Shown> {
        self.nodes_left = self.nodes_left.saturating_sub(1);
        if self.nodes_left == 0 {
            return Ok(atom(OMITTED));
        }
        if self.reduces {
            value = self.kernel.attempt(FUEL, |kernel| kernel.reduce(value))?.unwrap_or(value);
        }
        let arguments = arguments(self.kernel, value);
        let (head, rest) = match (head_symbol(self.kernel, value), &arguments[..]) {
            (Some(Symbol::Ascription), [_, inner, rest @ ..]) => (self.term(*inner)?, rest),
            (Some(Symbol::ErasedProof), [_, rest @ ..]) => (atom(OMITTED), rest),
            (Some(Symbol::Projection { field, .. }), [subject, rest @ ..]) => {
                let subject = at_least(Tightness::Atom, self.term(*subject)?);
                (atom(format!("{subject}.{}", u64::from(field) + 1)), rest)
            }
            (Some(symbol), all) => (self.symbol(symbol), all),
            (None, all) => (self.head(self.kernel.head(value))?, all),
        };
        if rest.is_empty() {
            return Ok(head);
        }
        let mut text = at_least(Tightness::Application, head);
        for &argument in rest {
            text.push(' ');
            text += &at_least(Tightness::Atom, self.term(argument)?);
            if self.nodes_left == 0 {
                break;
            }
        }
        Ok((text, Tightness::Application))
    }

    fn symbol(&self, symbol: Symbol) -> Shown {
        let lean = self.kernel.theory();
        match symbol {
            Symbol::Sort(level) => sort(&self.universe(level)),
            Symbol::Text(leaf) => {
                let Leaf::Text(text) = lean.export.expressions.leaf(leaf) else {
                    return atom(OMITTED);
                };
                let mut characters = text.chars();
                let start: String = characters.by_ref().take(LONGEST_LITERAL).collect();
                atom(format!("{start:?}{}", characters.next().map_or("", |_| OMITTED)))
            }
            Symbol::Constant(id, levels) => {
                let levels: Vec<_> =
                    lean.levels.values(levels).iter().map(|&it| self.universe(it)).collect();
                match &levels[..] {
                    [] => atom(lean.export.show(id)),
                    _ => atom(format!("{}.{{{}}}", lean.export.show(id), levels.join(", "))),
                }
            }
            _ => atom(OMITTED),
        }
    }

    fn head(&mut self, value: Vertex) -> Result<Shown> {
        let text = match self.kernel.shape(value) {
            Shape::Variable => {
                return Ok(match self.variables.iter_mut().find(|bound| bound.0 == value) {
                    Some((_, name, is_shown)) => {
                        *is_shown = true;
                        atom(name.clone())
                    }
                    None => atom(hint(self.kernel, value)),
                });
            }
            Shape::Lambda => {
                let domain = self.kernel.domain(value)?;
                let (shown, (name, _, body)) = (self.term(domain)?.0, self.under(value, domain)?);
                format!("fun ({name} : {shown}) => {body}")
            }
            Shape::Product => {
                let domain = self.kernel.domain(value)?;
                let (shown, (name, is_used, body)) =
                    (self.term(domain)?, self.under(value, domain)?);
                match is_used || self.nodes_left == 0 {
                    true => format!("({name} : {}) → {body}", shown.0),
                    false => format!("{} → {body}", at_least(Tightness::Application, shown)),
                }
            }
            Shape::Let => {
                let [domain, bound] = self.kernel.binding(value)?;
                let (shown, (name, _, body)) = (self.term(bound)?.0, self.under(value, domain)?);
                format!("let {name} := {shown}; {body}")
            }
            _ => {
                let number =
                    self.kernel.as_natural(value).filter(|it| it.bits() <= 3 * LONGEST_LITERAL);
                return Ok(atom(number.map_or(OMITTED.into(), |number| number.to_string())));
            }
        };
        Ok((text, Tightness::Binder))
    }

    /// Gives a name that hides no other, whether the body uses it, and the body.
    fn under(&mut self, binder: Vertex, domain: Vertex) -> Result<(String, bool, String)> {
        let mut name = hint(self.kernel, binder);
        while self.variables.iter().any(|(_, other, _)| *other == name) {
            name.push('\'');
        }
        let variable = self.kernel.fresh(domain)?;
        let body = self.kernel.instantiate(binder, variable)?;
        self.variables.push((variable, name, false));
        let body = self.term(body)?.0;
        let (_, name, is_used) = self.variables.pop().expect("it was pushed above");
        Ok((name, is_used, body))
    }
}

fn sort(level: &str) -> Shown {
    match level {
        "0" => atom("Prop"),
        "1" => atom("Type"),
        _ => {
            let below = match level.parse::<u64>() {
                Ok(number) => Some((number - 1).to_string()),
                Err(_) => {
                    level.strip_suffix(" + 1").filter(|name| !name.contains(' ')).map(String::from)
                }
            };
            let text = below.map_or_else(
                || format!("Sort {}", enclose(level)),
                |below| format!("Type {below}"),
            );
            (text, Tightness::Application)
        }
    }
}
