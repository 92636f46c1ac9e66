//! The check that a program has no free variable.

use crate::error::{Error, Fault, Stop};
use crate::machine::budget::Account;
use crate::machine::value::Core;
use crate::signature::Meaning;
use crate::term::{Fold, Id, Shape, Table, Terms};

/// What a term with a free name needs.
const NEVER_CLOSED: u32 = u32::MAX;

/// How many binders each node needs around it to be closed.
struct Needs<'a> {
    core: &'a mut Core,
    terms: &'a Terms,
    known: Table<Option<u32>>,
}

impl Fold for Needs<'_> {
    type Result = u32;
    type Error = Stop;

    fn recall(&mut self, cell: usize) -> Option<u32> {
        *self.known.at(cell)
    }

    fn keep(&mut self, cell: usize, need: u32) {
        *self.known.at(cell) = Some(need);
    }

    fn watch(&mut self, stack_bytes: usize) -> Result<(), Stop> {
        self.core.budget.set_usage(Account::Walk, self.known.bytes() + stack_bytes);
        self.core.poll()
    }

    fn combine(&mut self, id: Id, first: Option<u32>, last: Option<u32>) -> Result<u32, Stop> {
        let (first, last) = (first.unwrap_or(0), last.unwrap_or(0));
        Ok(match self.terms.shape(id) {
            Shape::Variable(index) => index + 1,
            Shape::Free(_) => NEVER_CLOSED,
            Shape::Lambda { .. } if last != NEVER_CLOSED => first.max(last.saturating_sub(1)),
            _ => first.max(last),
        })
    }
}

impl Needs<'_> {
    /// The fault of the leftmost free name or loose index, if there is one.
    fn first_unbound(&mut self, mut id: Id) -> Result<Option<Fault>, Stop> {
        let (terms, mut pending, mut depth) = (self.terms, Vec::new(), 0);
        if self.run(terms, id, &mut pending)? == 0 {
            return Ok(None);
        }
        loop {
            let (first, last, binders) = match terms.shape(id) {
                Shape::Application(function, argument) => (Some(function), argument, 0),
                Shape::Lambda { domain, body, .. } => (domain, body, 1),
                Shape::Variable(index) => return Ok(Some(Fault::LooseIndex(index - depth))),
                Shape::Free(name) => return Ok(Some(Fault::Unbound(terms.text(name).into()))),
                _ => unreachable!("other leaves are closed"),
            };
            (id, depth) = match first {
                Some(first) if self.run(terms, first, &mut pending)? > depth => (first, depth),
                _ => (last, depth + binders),
            };
        }
    }
}

pub(crate) fn check_is_closed(core: &mut Core, terms: &Terms, root: Id) -> Result<(), Error> {
    let unbound = Needs { core, terms, known: Table::default() }.first_unbound(root);
    core.budget.set_usage(Account::Walk, 0);
    unbound?.map_or(Ok(()), |fault| Err(Error::Wrong(fault)))
}

pub(super) fn check_definition_is_closed(core: &mut Core, constant: u32) -> Result<(), Error> {
    let signature = core.code.symbols().signature().clone();
    let table = signature.read();
    match table.meaning(constant, usize::MAX) {
        Meaning::Defined { body, .. } => check_is_closed(core, table.terms(), body),
        _ => Ok(()),
    }
}
