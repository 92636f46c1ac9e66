//! One step of a [case](super::cases): what to do with the arguments that it has.

use super::cases::{Branch, Fields, Table};
use super::link::{hot_body, link};
use crate::error::Stop;
use crate::machine::code::{Linking, Meaning, Origin, Symbol};
use crate::machine::heap::{Kind, Ref};
use crate::machine::tuning::Event;
use crate::machine::value::{Arguments, Choice, Core};
use crate::term::Primitive;

/// The table of each symbol that a case has run for.
#[derive(Default)]
pub(super) struct Cases(Vec<Option<Table>>);

impl Cases {
    #[inline(always)]
    pub(super) fn choose(
        &mut self,
        core: &mut Core,
        symbol: Symbol,
        arguments: impl Arguments,
    ) -> Result<Choice, Stop> {
        if let Origin::Primitive(primitive) = core.code.symbols[symbol].origin {
            return compute(core, primitive, arguments);
        }
        let table = self.table(core, symbol)?;
        let (arity, mut fields) = (table.arity, Fields::new());
        let branch = match table.tested {
            _ if !arguments.has(arity) || table.branches.is_empty() => None,
            None => Some(0),
            Some(position) => match subject(core, arguments.get(position))? {
                Err(object) => return Ok(Choice::Evaluate { position, object }),
                Ok(value) => table.select(core, value, &mut fields)?,
            },
        };
        let Some(branch) = branch.map(|position| &mut table.branches[position]) else {
            return Ok(Choice::Inert);
        };
        if !branch.is_linked() {
            link_branch(core, branch)?;
        }
        core.budget.afford(1)?;
        let part = |position: usize| match position.checked_sub(arity) {
            None => arguments.get(position),
            Some(field) => fields[fields.len() - 1 - field],
        };
        Ok(Choice::Rewrite { arity, object: branch.instantiate(core, part)? })
    }

    #[inline]
    fn table(&mut self, core: &mut Core, symbol: Symbol) -> Result<&mut Table, Stop> {
        let position = symbol.0 as usize;
        if self.0.len() <= position {
            self.0.resize_with(position + 1, || None);
        }
        Ok(match &mut self.0[position] {
            Some(table) => table,
            vacant => vacant.insert(Table::new(core, symbol)?),
        })
    }

    /// A symbol has gained a meaning or a rule, so it may no longer be a constructor.
    pub(super) fn forget(&mut self) {
        self.0.clear();
    }
}

#[cold]
fn link_branch(core: &mut Core, branch: &mut Branch) -> Result<(), Stop> {
    let signature = core.code.symbols.signature.clone();
    let right = core.code.import_meaning(
        &mut core.heap,
        &mut core.budget,
        (signature.read().terms(), branch.right),
    )?;
    let node = link(core, right, Linking::Everything)?;
    branch.set_node(core, node);
    Ok(())
}

#[inline(always)]
fn compute(
    core: &mut Core,
    primitive: Primitive,
    arguments: impl Arguments,
) -> Result<Choice, Stop> {
    let (arity, mut numbers) = (primitive.arity(), [Ref::NULL; 2]);
    if !arguments.has(arity) {
        return Ok(Choice::Inert);
    }
    for (position, number) in numbers.iter_mut().enumerate().take(arity) {
        match subject(core, arguments.get(position))? {
            Err(object) => return Ok(Choice::Evaluate { position, object }),
            Ok(value) if core.heap.header(value).is(Kind::Natural) => *number = value,
            Ok(_) => return Ok(Choice::Inert),
        }
    }
    core.budget.afford(1)?;
    Ok(Choice::Rewrite { arity, object: core.compute(primitive, numbers[0], numbers[arity - 1])? })
}

/// The value of an argument, or else what must be evaluated in its place. A spine comes from code
/// that is not fully linked: it is followed to what it has become, or unfolded.
#[inline(always)]
fn subject(core: &mut Core, argument: Ref) -> Result<Result<Ref, Ref>, Stop> {
    let (object, header) = core.heap.inspect(argument);
    if !header.is(Kind::Spine) {
        return Ok(if header.is_value() { Ok(object) } else { Err(object) });
    }
    let symbol = core.symbol_of(object);
    // A rewrite that is not for good may be undone by a new hook, or by more arguments.
    let can_follow =
        core.heap.is_rewritten(object) || matches!(core.meaning(symbol), Meaning::Defined { .. });
    if !core.budget.tally.when(can_follow, Event::CaseUnfolded) {
        return Ok(Ok(object));
    }
    follow(core, object).map(Err)
}

#[inline(never)]
fn follow(core: &mut Core, spine: Ref) -> Result<Ref, Stop> {
    let symbol = core.symbol_of(spine);
    core.unfold(spine, true, |core| hot_body(core, symbol))
}
