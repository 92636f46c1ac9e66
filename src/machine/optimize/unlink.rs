//! Takes an object back from fully linked code to the code that it was linked from.
//!
//! A long computation may return parts that it has not evaluated. In linked code those have no
//! constants left, so conversion could only run them. With the constants back it can find them equal
//! to a folded term, however costly that is.

use crate::error::Stop;
use crate::machine::code::Form;
use crate::machine::heap::{Header, Kind, Ref};
use crate::machine::tuning::Event;
use crate::machine::value::Core;

/// An equal object. A thunk is changed in place, so that its work stays shared.
#[inline(never)]
pub(super) fn unlink(core: &mut Core, object: Ref) -> Result<Ref, Stop> {
    // A function has been unfolded already, and only its body is still to be compared.
    let is_function = core.heap.header(object).is_function();
    let constant = constant(core, object).filter(|_| !is_function);
    let mut allowance = core.budget.tuning.unlinked_parts;
    constant.map_or_else(|| unlink_code(core, object, &mut allowance), Ok)
}

/// Takes back an object's own code, and that of its parts. The allowance bounds the recursion.
fn unlink_code(core: &mut Core, object: Ref, allowance: &mut usize) -> Result<Ref, Stop> {
    let header = core.heap.header(object);
    if !has_code(header) {
        return Ok(object);
    }
    for field in 1..core.code.object_size(header) {
        let (part, header) = core.heap.inspect(core.heap.field(object, field));
        let unlinked = match constant(core, part) {
            Some(constant) => constant,
            None if *allowance > 0 && has_code(header) => {
                *allowance -= 1;
                unlink_code(core, part, allowance)?
            }
            None => part,
        };
        core.heap.set_field(object, field, unlinked);
    }
    relabel(core, object)
}

/// Whether it is a closure or an `Apply`, all of whose fields are references.
#[inline(always)]
fn has_code(header: Header) -> bool {
    header.is_closure() || header.is(Kind::Apply)
}

/// The constant that an object is the case or the linked definition of.
#[inline(always)]
fn constant(core: &mut Core, object: Ref) -> Option<Ref> {
    let header = core.heap.header(object);
    if header.is(Kind::Case) {
        return Some(core.code.symbols[core.symbol_of(object)].bare);
    }
    let original = core.code.originals.get(header.is_closure().then(|| header.node())?)?;
    let Form::Atom(position) = core.code.form(original.constant.get()?) else { return None };
    core.note(Event::Unlinked);
    Some(core.code.atom_at(&core.heap, position))
}

fn relabel(core: &mut Core, object: Ref) -> Result<Ref, Stop> {
    let header = core.heap.header(object);
    let original = header.is_closure().then(|| core.code.originals.get(header.node())).flatten();
    let Some(original) = original else { return Ok(object) };
    core.note(Event::Unlinked);
    if header.is_thunk_closure() {
        core.heap.set_header(object, header.with_node(original.node));
        return Ok(object);
    }
    // Blocks rely on a function's header, so this is a copy.
    let size = core.code.object_size(header);
    let captures: Vec<Ref> = (1..size).map(|field| core.heap.field(object, field)).collect();
    core.heap.allocate(header.with_node(original.node), &[], &captures)
}
