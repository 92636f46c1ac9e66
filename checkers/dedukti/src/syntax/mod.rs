//! The `.dk` syntax. The parser resolves names as it goes and builds the kernel's own terms.

mod builder;
mod command;
mod entry;
mod lexer;
mod print;
mod rule;
mod scope;
mod term;
mod walk;

use lamrho::{Constant, Term, Terms};

pub(crate) use entry::{Next, Parser};
pub(crate) use lexer::{Position, qualifier};
pub(crate) use print::Printer;
pub(crate) use scope::Modules;
pub(crate) use walk::{heads, loose_variables, replace_constants, spine};

use crate::failure::Place;
use crate::library::Role;

/// Everything up to a full stop, with the store that holds its terms.
pub(crate) struct Entry {
    pub(crate) place: Place,
    pub(crate) terms: Terms,
    pub(crate) content: Content,
    /// Remarks from reading it, each with its place.
    pub(crate) notes: Vec<String>,
}

pub(crate) enum Content {
    /// `body` is the proof of a theorem if the role is static, and else a definition.
    Symbol {
        constant: Constant,
        role: Role,
        declared: Term,
        body: Option<Term>,
    },
    /// The same with no type, which must be inferred before later entries can be checked.
    Abbreviation {
        constant: Constant,
        role: Role,
        body: Term,
    },
    Rules(Vec<Rule>),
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
    /// A command that only another tool can run, and the note that says so.
    Ignored(String),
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

pub(crate) struct Rule {
    pub(crate) place: Place,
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
    /// A type in the scope of all the variables.
    pub(crate) annotation: Option<Term>,
}

/// `{term}` on a left side: a variable whose match must turn out convertible to `term`.
#[derive(Clone, Copy)]
pub(crate) struct Bracket {
    pub(crate) index: u32,
    pub(crate) term: Term,
}

impl Rule {
    /// Where the variable with this loose index is in `variables`.
    pub(crate) fn position(&self, index: u32) -> usize {
        self.variables.len() - 1 - index as usize
    }

    pub(crate) fn name(&self, index: u32) -> &str {
        &self.variables[self.position(index)].name
    }
}
