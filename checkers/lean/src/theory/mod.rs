//! What Lean's theory says about values, as the callbacks of the kernel's graph.

mod arithmetic;
mod computation;
mod definition;
mod eliminator;
mod equality;
mod machine;
mod rules;
mod state;
mod symbol;
mod text;
mod translate;
mod type_of;
pub(crate) mod value;

use lamrho::graph::{Acceleration, Leaf, Shortcut, Theory, Unfolding, Vertex};

pub(crate) use self::state::{Fact, Kernel, Lean, clear, follow, new_kernel};
pub(crate) use self::symbol::Symbol;
pub(crate) use self::text::allow_text;
pub(crate) use self::type_of::{
    Contents, contents, field_type, let_body, level_of, result_type, type_of,
};
use crate::failure::{Failure, Result};
use crate::levels::Assignment;

impl Theory for Lean {
    type Error = Failure;

    fn leaf(&mut self, leaf: u32, instance: u32) -> Result<Leaf> {
        self.leaf_value(leaf, Assignment(instance))
    }

    fn rewrite(kernel: &mut Kernel, value: Vertex) -> Result<Option<Vertex>> {
        eliminator::rewrite(kernel, value)
    }

    fn unfold(kernel: &mut Kernel, value: Vertex, is_forced: bool) -> Result<Unfolding> {
        definition::unfold(kernel, value, is_forced)
    }

    fn is_irrelevant(kernel: &mut Kernel, value: Vertex) -> Result<bool> {
        type_of::is_proof(kernel, value)
    }

    #[inline]
    fn has_typed_arguments(kernel: &Kernel, head: Vertex) -> bool {
        !matches!(kernel.words(head).map(Symbol::new), Some(Symbol::Projection { .. }))
    }

    fn shortcut(kernel: &mut Kernel, left: Vertex, right: Vertex) -> Result<Shortcut> {
        equality::shortcut(kernel, left, right)
    }

    fn equate(kernel: &mut Kernel, left: Vertex, right: Vertex) -> Result<bool> {
        equality::equate(kernel, left, right)
    }

    fn accelerate(kernel: &mut Kernel, goals: &[Vertex], budget: u64) -> Result<Acceleration> {
        computation::accelerate(kernel, goals, budget)
    }
}
