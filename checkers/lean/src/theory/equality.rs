//! The equalities that need types. The kernel asks about each two weak head forms that differ.
//!
//! ```text
//! p, q : P : Prop                     p ≡ q
//! s, t : S, a structure with no field s ≡ t
//! s : S, a structure                  s ≡ S.mk s.1 … s.n
//! ```
//!
//! The two sides are not assumed to have one type. Under two projections, they need not.

use lamrho::{Machine, Primitive, Terms, Value};

use super::shape::{Shape, Theory};
use super::type_of::Contents;
use crate::failure::Result;

impl Theory {
    pub(super) fn equate(&self, machine: &mut Machine, left: Value, right: Value) -> Result<bool> {
        let shapes = [self.shape(machine, left)?, self.shape(machine, right)?];
        match &shapes {
            // The kernel has compared their arguments already, as it has those of like successors.
            [Shape::Suspended(_), Shape::Suspended(_)] => return Ok(false),
            [Shape::Suspended(left), _] => return Ok(machine.compare(*left, right)?),
            [_, Shape::Suspended(right)] => return Ok(machine.compare(left, *right)?),
            [Shape::Successor { is_lazy, .. }, Shape::Successor { is_lazy: other, .. }]
                if is_lazy == other =>
            {
                return Ok(false);
            }
            [Shape::Successor { predecessor, .. }, Shape::Successor { predecessor: other, .. }] => {
                return Ok(machine.compare(*predecessor, *other)?);
            }
            [Shape::Literal(_), Shape::Successor { .. }] => {
                return self.count_down(machine, left, right);
            }
            [Shape::Successor { .. }, Shape::Literal(_)] => {
                return self.count_down(machine, right, left);
            }
            _ if !shapes.iter().all(|shape| self.may_be_equated(shape)) => return Ok(false),
            _ => {}
        }
        let Some(type_) = self.type_of_shape(machine, left, &shapes[0])? else { return Ok(false) };
        let have_one_type =
            |machine: &mut Machine| match self.type_of_shape(machine, right, &shapes[1])? {
                Some(other) => self.are_equal(machine, type_, other),
                None => Ok(false),
            };
        match self.contents(machine, type_)? {
            Contents::Proofs => return have_one_type(machine),
            Contents::Unknown => return Ok(false),
            Contents::Data => {}
        }
        let Some(structure) = self.as_constant(machine, type_)?.map(|type_| type_.id) else {
            return Ok(false);
        };
        let Some((maker, constructor)) = self.export.structure(structure) else { return Ok(false) };
        let fields = shapes.each_ref().map(|shape| match shape {
            Shape::Constant(applied) if applied.id == maker => {
                applied.arguments().get(constructor.parameters..)
            }
            _ => None,
        });
        let (fields, other) = match fields {
            _ if constructor.fields == 0 => return have_one_type(machine),
            [Some(fields), None] => (fields, right),
            [None, Some(fields)] => (fields, left),
            _ => return Ok(false),
        };
        if !have_one_type(machine)? {
            return Ok(false);
        }
        for (position, &field) in (0..).zip(fields) {
            let projection = self.encoding().project(machine, structure, position, other)?;
            if !machine.compare(field, projection)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Whether a value may be a proof or a structure. A function has been applied to a variable
    /// already, and that result asked about.
    fn may_be_equated(&self, shape: &Shape) -> bool {
        match shape {
            Shape::Constant(applied) => self.export.inductive(applied.id).is_none(),
            Shape::Variable(_) | Shape::Projection { .. } | Shape::Exposed(_) => true,
            _ => false,
        }
    }

    /// Whether a chain of successors is as long as a literal.
    fn count_down(
        &self,
        machine: &mut Machine,
        mut literal: Value,
        mut chain: Value,
    ) -> Result<bool> {
        let terms = Terms::new();
        let decrement = machine.evaluate(&terms, terms.primitive(Primitive::Predecessor), &[])?;
        while let Shape::Successor { predecessor, .. } = self.shape(machine, chain)? {
            if !matches!(self.shape(machine, literal)?, Shape::Literal(number) if number.bits() > 0)
            {
                return Ok(false);
            }
            (literal, chain) = (machine.apply(decrement, &[literal])?, predecessor);
        }
        Ok(machine.compare(literal, chain)?)
    }
}
