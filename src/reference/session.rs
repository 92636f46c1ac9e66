//! What one computation works with: its budget, and the signature as it was at the start.

use std::cell::RefCell;

use super::support::{Map, Meter, Reduction, Shared, Stack};
use super::tree::{Domains, Kind, Tree};
use crate::error::{Error, Stop};
use crate::limits::{Limits, Stats};
use crate::signature::{self, Signature};
use crate::term::{Constant, Primitive, Term, Terms};

pub(super) struct Session {
    pub(super) meter: Meter,
    pub(super) signature: Signature,
    revision: usize,
    domains: Domains,
    meanings: RefCell<Map<Constant, Meaning>>,
}

#[derive(Clone)]
pub(super) enum Meaning {
    Opaque,
    Defined(Tree),
    Rules(Shared<Stack<Rule>>),
}

pub(super) struct Rule {
    pub(super) left: Tree,
    pub(super) right: Tree,
}

impl Session {
    pub(super) fn new(signature: &Signature, limits: Limits, stats: Stats) -> Self {
        Self {
            meter: Meter::new(limits, stats),
            signature: signature.clone(),
            revision: signature.revision().changes,
            domains: Domains::Keep,
            meanings: Map::new().into(),
        }
    }

    /// A session for the semantics of the papers, whose lambdas have no domains.
    pub(super) fn untyped(signature: &Signature, limits: Limits) -> Self {
        Self { domains: Domains::Erase, ..Self::new(signature, limits, Stats::default()) }
    }

    pub(super) fn import(&self, terms: &Terms, term: Term) -> Result<Tree, Stop> {
        terms.check_signature(self.signature.stamp());
        Tree::import(terms, terms.id(term), self.domains, &self.meter)
    }

    /// Contracts `(\.body) argument`.
    pub(super) fn beta(&self, body: &Tree, argument: &Tree) -> Result<Tree, Stop> {
        self.meter.spend(Reduction::Beta)?;
        body.instantiate(argument, &self.meter)
    }

    /// Contracts a beta redex or a defined constant.
    pub(super) fn contract(&self, redex: &Tree) -> Result<Tree, Error> {
        if let Kind::Application(operator, operand) = redex.kind()
            && let Kind::Lambda { body, .. } = operator.kind()
        {
            return Ok(self.beta(body, operand)?);
        }
        Ok(self.unfold(redex)?.expect("any other redex is a defined constant"))
    }

    /// The [`unfolding`](Self::unfolding) of a term, paid for.
    pub(super) fn unfold(&self, tree: &Tree) -> Result<Option<Tree>, Error> {
        let Some(body) = self.unfolding(tree)? else { return Ok(None) };
        self.meter.spend(Reduction::Unfolding)?;
        Ok(Some(body))
    }

    /// The body of a defined constant, for a semantics that has no rules and no primitives.
    pub(super) fn unfolding(&self, tree: &Tree) -> Result<Option<Tree>, Error> {
        match *tree.kind() {
            Kind::Primitive(primitive) => Err(Error::Unsupported(format!(
                "{primitive} is a primitive, and this semantics has the pure lambda calculus only"
            ))),
            Kind::Constant(constant) => match self.meaning(constant)? {
                Meaning::Opaque => Ok(None),
                Meaning::Defined(body) => Ok(Some(body)),
                Meaning::Rules(_) => Err(self.unsupported(constant, "has rewrite rules")),
            },
            _ => Ok(None),
        }
    }

    pub(super) fn meaning(&self, constant: Constant) -> Result<Meaning, Error> {
        if let Some(meaning) = self.meanings.borrow().get(&constant) {
            return Ok(meaning.clone());
        }
        let meaning = self.import_meaning(constant)?;
        let meaning = meaning.ok_or_else(|| self.unsupported(constant, "is a host function"))?;
        self.meanings.borrow_mut().insert(constant, meaning.clone());
        Ok(meaning)
    }

    /// Gives `None` for a host function.
    fn import_meaning(&self, constant: Constant) -> Result<Option<Meaning>, Stop> {
        let table = self.signature.read();
        let import = |id| Tree::import(table.terms(), id, self.domains, &self.meter);
        Ok(Some(match table.meaning(self.signature.index(constant), self.revision) {
            signature::Meaning::Opaque => Meaning::Opaque,
            signature::Meaning::Defined { body, .. } => Meaning::Defined(import(body)?),
            signature::Meaning::Rules(stored) => {
                let mut rules = Stack::new();
                for rule in stored {
                    rules.push(Rule { left: import(rule.left)?, right: import(rule.right)? });
                }
                Meaning::Rules(Shared::new(rules))
            }
            signature::Meaning::Host { .. } => return Ok(None),
        }))
    }

    fn unsupported(&self, constant: Constant, reason: &str) -> Error {
        let name = self.signature.name(constant);
        let name = name.escape_debug();
        Error::Unsupported(format!("`{name}` {reason}, which this reference semantics cannot use"))
    }
}

/// The error for a control primitive where it has no meaning.
pub(super) fn misplaced(primitive: Primitive) -> Error {
    Error::Unsupported(match primitive {
        Primitive::Continuation => format!("{primitive} marks a result and cannot be evaluated"),
        _ => format!("{primitive} has a meaning only in a program that is run"),
    })
}
