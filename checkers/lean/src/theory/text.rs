//! A string literal stands for `String.ofList [Char.ofNat c₁, …]`.

use std::sync::Arc;

use lamrho::graph::Vertex;

use super::state::Kernel;
use super::value::{constant, declared_type, product, sort};
use crate::export::Leaf;
use crate::failure::{Failure, Result, some};
use crate::standard::is_small_type;
use crate::universe::Universe;

const SMALL: &[Universe] = &[Universe::ZERO];

/// The values from which a string is made.
struct Makers {
    string: Vertex,
    character: Vertex,
    nil: Vertex,
    cons: Vertex,
}

/// Declines a literal that cannot be spelt with the declarations so far. It could be of an empty
/// type, or be defined by itself.
pub(crate) fn allow_text(kernel: &mut Kernel) -> Result<()> {
    require_makers(kernel).map(drop)
}

pub(crate) fn expand(kernel: &mut Kernel, leaf: u32) -> Result<Vertex> {
    let (makers, export) = (require_makers(kernel)?, Arc::clone(&kernel.theory().export));
    let Leaf::Text(text) = export.expressions.leaf(leaf) else { unreachable!("it is a string") };
    let mut list = makers.nil;
    for character in text.chars().rev() {
        let code = kernel.small(character.into())?;
        let character = kernel.apply(makers.character, &[code])?;
        list = kernel.apply(makers.cons, &[character, list])?;
    }
    Ok(kernel.apply(makers.string, &[list])?)
}

fn require_makers(kernel: &mut Kernel) -> Result<Makers> {
    let makers = makers(kernel)?.ok_or_else(|| {
        Failure::declined("a string literal needs the standard `String.ofList`, `List` and `Char.ofNat` before it")
    })?;
    kernel.theory_mut().allows_text = true;
    Ok(makers)
}

/// `None` unless each is declared, with the type that its name leads one to expect.
fn makers(kernel: &mut Kernel) -> Result<Option<Makers>> {
    let lean = kernel.theory();
    let export = &*lean.export;
    let is_usable = |id, levels: usize| id < lean.visible && export[id].levels.len() == levels;
    let find = |name, levels| export.find(name).filter(|&id| is_usable(id, levels));
    let small = |name| find(name, 0).filter(|&id| is_small_type(export, id));
    let (string, character) = (some!(small("String")), some!(small("Char")));
    let of_list = some!(lean.standard.text_maker.filter(|&id| is_usable(id, 0)));
    let of_natural = some!(find("Char.ofNat", 0));
    let [Some(list), Some(nil), Some(cons)] =
        ["List", "List.nil", "List.cons"].map(|name| find(name, 1))
    else {
        return Ok(None);
    };
    if !export.has_simple_type(of_natural, &[some!(lean.standard.natural).type_], character) {
        return Ok(None);
    }
    let character = constant(kernel, character, &[], &[])?;
    if !kernel.theory().allows_text {
        let small = sort(kernel, Universe::ONE)?;
        let element = kernel.fresh(small)?;
        let elements = constant(kernel, list, SMALL, &[element])?;
        let extender = kernel.arrow(elements, elements)?;
        let extender = kernel.arrow(element, extender)?;
        let characters = constant(kernel, list, SMALL, &[character])?;
        let string = constant(kernel, string, &[], &[])?;
        let types = [
            (list, SMALL, kernel.arrow(small, small)?),
            (nil, SMALL, product(kernel, &[element], elements)?),
            (cons, SMALL, product(kernel, &[element], extender)?),
            (of_list, &[], kernel.arrow(characters, string)?),
        ];
        for (id, levels, expected) in types {
            let found = declared_type(kernel, id, levels)?;
            if !kernel.compare(found, expected)? {
                return Ok(None);
            }
        }
    }
    Ok(Some(Makers {
        string: constant(kernel, of_list, &[], &[])?,
        character: constant(kernel, of_natural, &[], &[])?,
        nil: constant(kernel, nil, SMALL, &[character])?,
        cons: constant(kernel, cons, SMALL, &[character])?,
    }))
}
