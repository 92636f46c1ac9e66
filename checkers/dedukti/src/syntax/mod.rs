//! The `.dk` syntax. The parser resolves names as it goes and builds the kernel's own terms.

mod builder;
mod entry;
mod lexer;
mod print;
mod scope;
mod term;

use lamrho::{Constant, Term, Terms};

pub(crate) use entry::Parser;
pub(crate) use print::Printer;
pub(crate) use scope::Modules;

use crate::failure::Place;
use crate::library::Role;

/// Everything up to a full stop, with the store that holds its terms.
pub(crate) struct Entry<'a> {
    pub(crate) place: Place<'a>,
    pub(crate) terms: Terms,
    pub(crate) content: Content<'a>,
}

pub(crate) enum Content<'a> {
    /// `body` is the proof of a theorem if the role is static, and else a definition.
    Symbol {
        constant: Constant,
        role: Role,
        declared: Term,
        body: Option<Term>,
    },
    /// `def name := body`, whose type must be inferred before later entries can be checked.
    Abbreviation {
        constant: Constant,
        body: Term,
    },
    Rules(Vec<Rule<'a>>),
    Command(Command),
}

pub(crate) enum Command {
    Evaluate(Term, Reduction),
    Infer(Term, Reduction),
    /// `#CHECK` prints the answer, and `#ASSERT` requires it to be yes.
    Test {
        claim: Claim,
        negated: bool,
        required: bool,
    },
    Print(String),
    /// A command meant for another tool.
    Unknown,
}

impl Command {
    /// Whether it may print something other than a normal form.
    pub(crate) fn may_stop_short(&self) -> bool {
        matches!(self, Self::Evaluate(_, how) | Self::Infer(_, how)
            if how.weak_head || how.has_step_count)
    }
}

#[derive(Clone, Copy)]
pub(crate) enum Claim {
    Convertible(Term, Term),
    HasType(Term, Term),
}

/// The options of `#EVAL` and `#INFER`.
#[derive(Clone, Copy, Default)]
pub(crate) struct Reduction {
    pub(crate) weak_head: bool,
    pub(crate) has_step_count: bool,
    pub(crate) has_strategy: bool,
}

pub(crate) struct Rule<'a> {
    pub(crate) place: Place<'a>,
    pub(crate) head: Constant,
    /// In the order of an environment: the last is loose index 0. Wildcards and brackets, which
    /// are variables named `_`, come first.
    pub(crate) variables: Vec<RuleVariable>,
    pub(crate) left: Term,
    pub(crate) right: Term,
    pub(crate) brackets: Vec<Bracket>,
}

pub(crate) struct RuleVariable {
    pub(crate) name: String,
    /// A type in the scope of the variables before this one.
    pub(crate) annotation: Option<Term>,
}

/// `{term}` on a left side: a variable whose match must turn out convertible to `term`.
#[derive(Clone, Copy)]
pub(crate) struct Bracket {
    pub(crate) index: u32,
    pub(crate) term: Term,
}

impl Rule<'_> {
    /// Where the variable with this loose index is in `variables`.
    pub(crate) fn position(&self, index: u32) -> usize {
        self.variables.len() - 1 - index as usize
    }

    pub(crate) fn name(&self, index: u32) -> &str {
        &self.variables[self.position(index)].name
    }
}

/// The head of an application and its arguments, the last one first.
pub(crate) fn spine(terms: &Terms, mut term: Term) -> (Term, Vec<Term>) {
    let mut arguments = Vec::new();
    while let lamrho::Node::Application(function, argument) = terms.node(term) {
        arguments.push(argument);
        term = function;
    }
    (term, arguments)
}
