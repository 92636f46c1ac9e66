//! The check that a rewrite rule is well formed.

use rustc_hash::{FxHashMap, FxHashSet};

use super::error::SignatureError;
use super::rule::{MAX_PATTERNS, Pattern, Rule};
use crate::term::{Id, Primitive, Shape, Terms};

/// Checks a rule of `terms`, to which the result's `left` and `right` still refer. `defined`
/// gives the name of a constant that has a definition.
pub(super) fn check(
    defined: &impl Fn(u32) -> Option<String>,
    terms: &Terms,
    left: Id,
    right: Id,
) -> Result<Rule, SignatureError> {
    if terms.checked_size(terms.term(left)).is_none_or(|size| size > MAX_PATTERNS) {
        return Err(SignatureError::PatternTooLarge);
    }
    let (Shape::Constant(head), arguments) = spine(terms, left) else {
        return Err(SignatureError::HeadNotConstant);
    };
    let arity = arguments.len();
    let mut patterns = Vec::new();
    let mut arities = FxHashMap::default();
    let mut pending: Vec<_> = arguments.into_iter().rev().map(|id| (id, 0)).collect();
    while let Some((id, depth)) = pending.pop() {
        let (head, arguments) = spine(terms, id);
        let pattern = classify(defined, terms, head, &arguments, depth)?;
        match (&pattern, head) {
            (Pattern::Variable { index, parameters }, _) => {
                if *arities.entry(*index).or_insert(parameters.len()) != parameters.len() {
                    return Err(SignatureError::ArityMismatch(*index));
                }
            }
            (_, Shape::Lambda { body, .. }) => pending.push((body, depth + 1)),
            _ => pending.extend(arguments.into_iter().rev().map(|id| (id, depth))),
        }
        patterns.push(pattern);
    }
    let unbound = terms.find_leaf(right, |leaf, depth| match leaf {
        Shape::Variable(index) => {
            index.checked_sub(depth).filter(|index| !arities.contains_key(index))
        }
        _ => None,
    });
    match unbound {
        Some(index) => Err(SignatureError::UnboundOnRight(index)),
        None => Ok(Rule { head, left, right, arity, patterns }),
    }
}

/// The pattern node for `head` applied to `arguments` under `depth` lambdas.
fn classify(
    defined: &impl Fn(u32) -> Option<String>,
    terms: &Terms,
    head: Shape<'_>,
    arguments: &[Id],
    depth: u32,
) -> Result<Pattern, SignatureError> {
    let level = |index: u32| (depth - 1 - index) as usize;
    let refuse = |what| Err(SignatureError::NotAPattern(what));
    match (head, arguments.len()) {
        (Shape::Variable(index), arguments) if index < depth => {
            Ok(Pattern::Bound { level: level(index), arguments })
        }
        (Shape::Variable(index), _) => {
            let mut seen = FxHashSet::default();
            let parameters = arguments.iter().map(|&argument| match terms.shape(argument) {
                Shape::Variable(bound) if bound < depth && seen.insert(bound) => Ok(level(bound)),
                _ => Err(SignatureError::NotMiller(index - depth)),
            });
            let parameters = parameters.collect::<Result<_, _>>()?;
            Ok(Pattern::Variable { index: index - depth, parameters })
        }
        (Shape::Constant(constant), arguments) => match defined(constant) {
            Some(name) => Err(SignatureError::DefinedInPattern(name)),
            None => Ok(Pattern::Constant { constant, arguments }),
        },
        (Shape::Lambda { .. }, 0) => Ok(Pattern::Lambda),
        (Shape::Natural(number), 0) => Ok(Pattern::Natural(number.clone())),
        (Shape::Primitive(Primitive::Successor), 1) => Ok(Pattern::Successor),
        (Shape::Natural(_), _) => refuse("a natural applied to arguments"),
        (Shape::Primitive(_), _) => refuse("a primitive, other than #succ of one argument,"),
        (Shape::Free(_), _) => refuse("a named free variable"),
        (Shape::Lambda { .. } | Shape::Application(..), _) => refuse("a beta redex"),
    }
}

fn spine(terms: &Terms, mut id: Id) -> (Shape<'_>, Vec<Id>) {
    let mut arguments = Vec::new();
    while let Shape::Application(function, argument) = terms.shape(id) {
        arguments.push(argument);
        id = function;
    }
    arguments.reverse();
    (terms.shape(id), arguments)
}
