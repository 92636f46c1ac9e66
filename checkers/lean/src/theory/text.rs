//! A string literal stands for `String.ofList [Char.ofNat c₁, …]`.

use lamrho::{Machine, Value};

use super::shape::{Bound, Shape, Theory};
use crate::encoding::Type;
use crate::export::{Entry, Id};
use crate::failure::{Failure, Result};
use crate::standard::is_small_type;
use crate::universe::Universe;

const SMALL: &[Universe] = &[Universe::ZERO];

/// The values from which a string is made.
struct Makers {
    string: Value,
    character: Value,
    nil: Value,
    cons: Value,
}

fn lacks_makers() -> Failure {
    Failure::declined(
        "a string literal needs the standard `String.ofList`, `List` and `Char.ofNat` before it",
    )
}

impl Theory {
    /// Declines a literal that cannot be spelt with the declarations before `visible`. It could be
    /// of an empty type, or be defined by itself.
    pub(crate) fn allow_text(&self, machine: &mut Machine, visible: Id) -> Result<()> {
        self.makers(machine, visible)?.map(drop).ok_or_else(lacks_makers)
    }

    pub(super) fn expand_text(
        &self,
        machine: &mut Machine,
        number: Value,
        visible: Id,
    ) -> Result<Option<Value>> {
        let Shape::Literal(number) = self.shape(machine, number)? else { return Ok(None) };
        let Some(entry) = number.to_u64().map(|number| Entry(number as u32)) else {
            return Ok(None);
        };
        let makers = self.makers(machine, visible)?.ok_or_else(lacks_makers)?;
        let mut list = makers.nil;
        for character in self.export.expressions.text(entry).chars().rev() {
            let scope = machine.open_scope();
            let code = machine.natural(u64::from(character))?;
            let character = machine.apply(makers.character, &[code])?;
            let mut longer = [machine.apply(makers.cons, &[character, list])?];
            machine.close_scope(scope, &mut longer);
            [list] = longer;
        }
        Ok(Some(machine.apply(makers.string, &[list])?))
    }

    /// `None` unless each is declared, with the type that its name leads one to expect.
    fn makers(&self, machine: &mut Machine, visible: Id) -> Result<Option<Makers>> {
        let export = &*self.export;
        let find = |name, levels: usize| {
            export.find(name).filter(|&id| id < visible && export[id].levels.len() == levels)
        };
        let small = |name| find(name, 0).filter(|&id| is_small_type(export, id));
        // Lean has called it `String.mk`.
        let of_list =
            if export.find("String.ofList").is_some() { "String.ofList" } else { "String.mk" };
        let found = (
            [small("String"), small("Char"), self.standard.natural.map(|natural| natural.type_)],
            [find(of_list, 0), find("Char.ofNat", 0)],
            ["List", "List.nil", "List.cons"].map(|name| find(name, 1)),
        );
        let (
            [Some(string), Some(character), Some(natural)],
            [Some(of_list), Some(of_natural)],
            [Some(list), Some(nil), Some(cons)],
        ) = found
        else {
            return Ok(None);
        };
        if !export.has_simple_type(of_natural, &[natural], character) {
            return Ok(None);
        }

        let small = self.value(machine, Type::Sort(Universe::ONE))?;
        let element = Bound::new(machine, "α", small)?;
        let elements = self.apply(machine, list, SMALL, &[element.value])?;
        let extender = self.encoding().arrow(machine, elements, elements)?;
        let extender = self.encoding().arrow(machine, element.value, extender)?;
        let character = self.apply(machine, character, &[], &[])?;
        let characters = self.apply(machine, list, SMALL, &[character])?;
        let string = self.apply(machine, string, &[], &[])?;
        let former = self.encoding().arrow(machine, small, small)?;
        let maker = self.encoding().arrow(machine, characters, string)?;
        let expected = [
            (list, SMALL, former),
            (nil, SMALL, self.pi(machine, &[element], elements)?),
            (cons, SMALL, self.pi(machine, &[element], extender)?),
            (of_list, &[], maker),
        ];
        for (id, levels, expected) in expected {
            if !self.has_type(machine, id, levels, expected)? {
                return Ok(None);
            }
        }
        Ok(Some(Makers {
            string: self.apply(machine, of_list, &[], &[])?,
            character: self.apply(machine, of_natural, &[], &[])?,
            nil: self.apply(machine, nil, SMALL, &[character])?,
            cons: self.apply(machine, cons, SMALL, &[character])?,
        }))
    }
}
